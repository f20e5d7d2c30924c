"""Plans made with allowances, flown in cities that are wrong by that much."""

import numpy as np
import pytest
import shapely
from raycast import least_distances, ray_cast
from scenes import box, odd_city, terraces

import uavlib as uv
from uavlib import _limits
from uavlib._shadows.growing import Terrace

ROOF = [box(200, 200, 260, 260, 70)]
TOWER = uv.Scene([box(130, 130, 170, 170, 150)], [(100, 200, 0), (200, 100, 0)], max_altitude=120)
LOUD = uv.Radio(bs_power_dbm=45)


def awkward(seed):
    """A city with its mast on a roof, at times in two overlapping parts, and a user by a wall."""
    rng = np.random.default_rng(seed)
    scene = (uv.manhattan(3, seed, blocks=3), odd_city(seed, 3), terraces(seed))[seed % 3]
    scene = scene.replace(min_altitude=rng.choice([5, 30, 50]))
    host, other = (scene.buildings[i] for i in rng.permutation(len(scene.buildings))[:2])
    x, y = host.polygon.point_on_surface().coords[0]
    podium = [box(x - 9, y - 9, x + 9, y + 9, host.height - 2)] if rng.random() < 0.3 else []
    by_a_wall = other.polygon.buffer(rng.uniform(0.2, 4)).exterior.interpolate(rng.uniform(0, 60))
    for change in (
        {"base_station": (x, y, host.height + rng.choice([0, 0.7, 2, 8]))},
        {"buildings": [*scene.buildings, *podium]},
        {"users": [*scene.users, (by_a_wall.x, by_a_wall.y, rng.choice([0, other.height + 0.3]))]},
    ):
        try:
            scene = scene.replace(**change)
        except ValueError:  # it buried a terminal
            continue
    return scene


def as_built(scene, errors):
    """Each roof higher by its error, and whoever stands on it too."""
    buildings = [
        uv.Building(b.footprint, b.height + error, b.holes)
        for b, error in zip(scene.buildings, errors, strict=True)
    ]

    def underfoot(city, point):
        return max((b.height for b in city if b.polygon.distance(point) < 1e-6), default=0)

    terminals = scene.terminals
    for terminal, point in zip(terminals, shapely.points(terminals[:, :2]), strict=True):
        terminal[2] += underfoot(buildings, point) - underfoot(scene.buildings, point) + 1e-9
    return scene.replace(buildings=buildings, base_station=terminals[0], users=terminals[1:])


def from_buildings(scene, uav):
    spot = shapely.Point(uav[:2])
    return min(
        np.hypot(b.polygon.distance(spot), max(uav[2] - b.height, 0)) for b in scene.buildings
    )


def assert_it_flies(scene, uav, links, margins, allowances, seed):
    raised = np.random.default_rng(seed).random(len(scene.buildings)) < 0.5
    for shares in (raised, ~raised, np.ones(len(raised))):
        real = as_built(scene, shares * allowances["height_error"])
        assert ray_cast(real, uav)[0, links].all()
        assert (least_distances(real, uav, step=0.5) >= margins - 1e-6)[links].all()
        assert from_buildings(real, uav) >= max(allowances["standoff"], allowances["margin"])


def some_allowances(seed):
    rng = np.random.default_rng([seed, 1])
    choices = {"margin": (0, 0.5, 2, 5), "height_error": (0, 3, 6), "standoff": (0, 5, 20)}
    return {name: rng.choice(metres) for name, metres in choices.items()}


@pytest.mark.parametrize("seed", range(24))
def test_a_plan_holds_in_any_city_within_its_allowances(seed):
    scene, allowances = awkward(seed), some_allowances(seed)
    plan = uv.place(scene, method={0: "lr", 6: "lr", 7: "center"}.get(seed, "exact"), **allowances)
    assert plan.margin == allowances["margin"]
    assert_it_flies(scene, plan.position, slice(None), plan.margins, allowances, seed)


@pytest.mark.parametrize("seed", range(6))
def test_so_does_a_fleet(seed):
    scene, allowances = awkward(seed).replace(max_altitude=130), some_allowances(seed)
    fleet = uv.place_fleet(scene, uavs=2, **allowances)
    assert len(fleet.positions) > 0
    for index, uav in enumerate(fleet.positions):
        links = np.append(True, fleet.served_by == index)
        assert_it_flies(scene, uav, links, fleet.margins, allowances, seed)


@pytest.mark.parametrize("name", ["margin", "standoff"])
@pytest.mark.parametrize("seed", range(6))
def test_more_allowance_never_helps(seed, name):
    scene, allowances = awkward(seed), some_allowances(seed)
    plans = [uv.place(scene, **allowances | {name: m}) for m in (0, 0.3, 1, 1.5, 2, 3, 8)]
    assert (np.diff([plan.rate_mbps for plan in plans]) < 1e-3).all()


def test_what_a_terminal_keeps_has_no_jump_on_a_walk_up_to_a_roof_and_over_it():
    for z in (0, 69.9, 70, 70.4, 71.2):
        walk = [(x, 230, z) for x in np.arange(196.5, 203 if z >= 70 else 200, 0.05)[:-1]]
        kept = uv.place(uv.Scene(ROOF, walk), method="center", margin=1).margins[1:]
        assert kept[0] == 1 and abs(np.diff(kept)).max() < 0.0251
        assert kept[-1] == pytest.approx(np.clip(z - 70, 0, 1), abs=0.051)


def test_a_mast_rises_with_its_roof():
    scene = uv.Scene(ROOF, [(100, 100, 0)], (230, 230, 72), max_altitude=120)
    real, plan = as_built(scene, [6]), uv.place(scene, height_error=6)
    assert not ray_cast(real, uv.place(scene).position).all()
    assert ray_cast(real, plan.position).all()
    assert not ray_cast(real, plan.position - (0, 0, 0.01)).all()  # and no more than it must


def test_a_wider_margin_needs_no_fewer_uavs():
    scene = uv.manhattan(8, 9).replace(max_altitude=700)
    counts = [len(uv.place_fleet(scene, margin=margin).positions) for margin in (1, 1.5)]
    assert counts[0] <= counts[1]


def test_a_millimetre_on_the_ground_is_not_kilometres_in_the_air():
    def altitude(gap):
        users = [(100 - gap, 150, 0), (140 + gap, 150, 0)]
        return uv.place(uv.Scene([box(100, 100, 140, 200, 20)], users), margin=1).position[2]

    for gap in (1, 2):
        assert altitude(gap + 0.001) == pytest.approx(altitude(gap), rel=0.002)
        assert altitude(gap) < 900


@pytest.mark.parametrize("planner", [uv.place, uv.place_fleet])
def test_a_uav_that_hugs_a_tower_says_so_and_a_standoff_mends_it(planner):
    assert "the UAV is only 0.001" in repr(planner(TOWER, LOUD))
    assert "only" not in repr(planner(TOWER, LOUD, standoff=5))


@pytest.mark.parametrize("small", [0, _limits.SMALL_SCENE])
def test_the_standoff_is_the_best_of_the_ways_round_the_tower(small, monkeypatch):
    monkeypatch.setattr(_limits, "SMALL_SCENE", small)
    sides = [(0, 0, 125, 500), (175, 0, 500, 500), (0, 0, 500, 125), (0, 175, 500, 500)]
    best = 0
    for side in sides:
        try:
            best = max(best, uv.place(TOWER.replace(area=side), LOUD).rate_mbps)
        except uv.NoLineOfSight:
            continue
    plan = uv.place(TOWER, LOUD, standoff=5)
    assert plan.proven and plan.rate_mbps == pytest.approx(best, abs=1e-3)
    assert plan.rate_mbps < uv.place(TOWER, LOUD).rate_mbps


def test_the_uav_keeps_the_margin_even_where_no_terminal_can():
    on_the_roof = [(210, 210, 60), (250, 250, 60), (210, 250, 60)]
    scene = uv.Scene([box(200, 200, 260, 260, 60)], on_the_roof[1:], on_the_roof[0])
    assert uv.place(scene, margin=3).position[2] == pytest.approx(63, abs=0.01)


@pytest.mark.parametrize("above", [0, 1.5])
def test_a_height_error_does_not_raise_the_ground(above):
    steps = [Terrace(box(x, 0, 500, 500, 0).footprint, x / 100) for x in (100, 200, 300)]
    scene = uv.Scene(steps, [(199, 250, 1 + above), (400, 250, 3 + above)])
    plan = uv.place(scene, margin=1, height_error=6)
    assert plan.rate_mbps == uv.place(scene, margin=1).rate_mbps
    assert plan.margins[1:].tolist() == [1, 1]  # these count only buildings


@pytest.mark.parametrize("allowance", ["margin", "height_error", "standoff"])
def test_on_open_ground_an_allowance_costs_nothing(allowance):
    scene = uv.manhattan(2, seed=1, density=0)
    assert uv.place(scene, **{allowance: 2}).rate_mbps == uv.place(scene).rate_mbps
