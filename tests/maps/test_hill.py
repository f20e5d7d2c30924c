"""Plans on sloping ground, against a ray cast of the true hill and houses."""

import json

import numpy as np
import pytest
from maps.hills import holds, rolling, true_city, village, zero
from maps.sketch import house, read
from raycast import ray_cast

import uavlib as uv
from uavlib.maps import write_placement

ALL = {"margin": 1, "height_error": 3, "standoff": 5}
CORNERS = [house(0, 0, 5, 5, height=3), house(295, 295, 300, 300, height=3)]


def on_a_hill(seed, elevation, users=5, **limits):
    district = uv.read_buildings(village(seed), terrain=elevation)
    terminals = district.random_users(1 + users, seed)
    terminals[0, 2] = 15
    return district, terminals, district.scene(terminals[1:], terminals[0], **limits)


@pytest.mark.parametrize("allowances", [{}, ALL], ids=["bare", "allowances"])
@pytest.mark.parametrize("seed", range(2))
def test_a_plan_holds_on_the_true_hill_between_its_floor_and_ceiling(seed, allowances):
    elevation = rolling(seed)
    district, terminals, scene = on_a_hill(seed, elevation, min_altitude=10, max_altitude=250)
    city = true_city(district, elevation, terminals, allowances.get("height_error", 0))
    uav = uv.place(scene, **allowances).position + (0, 0, zero(district, elevation))
    assert holds(city, elevation, uav).all()
    x, y = np.random.default_rng(seed).uniform(scene.area[:2], scene.area[2:], (9999, 2)).T
    ground = elevation(x, y) - zero(district, elevation)
    assert 10 <= scene.min_altitude - ground.max() < 12 and scene.max_altitude - ground.min() <= 250


@pytest.mark.slow
@pytest.mark.parametrize("allowances", [{}, ALL], ids=["bare", "allowances"])
def test_a_fleet_holds_on_the_true_hill(allowances):
    elevation = rolling(4)
    district, terminals, scene = on_a_hill(4, elevation, 8, min_altitude=10, max_altitude=60)
    city = true_city(district, elevation, terminals, allowances.get("height_error", 0))
    fleet = uv.place_fleet(scene, **allowances)
    assert len(fleet.positions) > 1
    for index, uav in enumerate(fleet.positions + (0, 0, zero(district, elevation))):
        assert holds(city, elevation, uav)[np.r_[True, fleet.served_by == index]].all()


def mound(middle, height, width):
    return lambda x, y: height * np.exp(-(((x - middle) / width) ** 2))


@pytest.mark.parametrize(
    "elevation",
    [
        mound(180, 30, 20),
        *(mound(156, height, 4) for height in (0.5, 1.4, 2.4)),
        lambda x, y: np.clip(x - 153, 0, 5),
        lambda x, y: 0.2 * x + 0.99,
    ],
    ids=["ridge", "kerb", "bank", "dyke", "step", "slope"],
)
def test_the_ground_itself_blocks_and_not_much_more(elevation):
    """The user looks east at the ground in front, to a UAV as low as the scene allows."""
    district = read(*CORNERS, terrain=elevation)
    scene = district.scene([(150, 150, 0)], (290, 150, 40), min_altitude=0)
    [lowest] = uv.lowest_clear_altitude(scene.replace(min_altitude=0), (290, 150))
    ahead = np.linspace(0.1, 140, 1400)
    horizon = ((elevation(150 + ahead, 0) - elevation(150, 0)) / ahead).max()
    assert horizon <= (lowest - scene.users[0, 2]) / 140 <= 1.5 * horizon + 0.1


def test_heights_are_given_above_the_ground_and_lifted(tmp_path):
    district = read(*CORNERS, house(100, 100, 160, 160, height=20), terrain=lambda x, y: x / 10)
    (path := tmp_path / "users.csv").write_text("x_m,y_m,height\n50,50,1.5\n110,110,20\n")
    users = np.vstack([uv.read_users(path, district), district.random_users(1)])
    scene = district.scene(users, (250, 30, 10), max_altitude=120)
    assert users[:, 2].tolist() == [1.5, 20, 0]
    # The lowest ground is 30 m west of the area.
    expected = (scene.terminals[:, 0] + 30) / 10 + [10, 1.5, 20, 0]
    np.testing.assert_allclose(scene.terminals[:, 2], expected)
    roofs = [building.height for building in scene.buildings[:3]]
    np.testing.assert_allclose(roofs, [3.5 + 3, 33 + 3, 14 + 20], atol=0.01)  # the last, underfoot
    with pytest.raises(ValueError, match="inside buildings.2.*roof at 20 m"):
        district.scene([(150, 110, 19)])

    result = uv.place(scene)
    path = write_placement(tmp_path / "relay.geojson", district, scene, result)
    points = [
        f for f in json.loads(path.read_bytes())["features"] if f["geometry"]["type"] == "Point"
    ]
    over_ground = result.position[2] - (result.position[0] + 30) / 10
    for found in (
        [f["properties"]["altitude_m"] for f in points],
        [f["geometry"]["coordinates"][2] for f in points],
    ):
        np.testing.assert_allclose(found, [over_ground, 10, 1.5, 20, 0], atol=1e-9)
    flat = uv.Scene(district.buildings, users, area=district.area, base_station=(250, 30, 10))
    with pytest.raises(ValueError, match="other ground than the district"):
        write_placement(path, district, flat, uv.place(flat))


def test_a_floor_that_crosses_the_ceiling_is_explained():
    district = read(*CORNERS, terrain=lambda x, y: x / 4)
    with pytest.raises(ValueError, match="rises by 8[23].*lower min_altitude"):
        district.scene([(50, 50, 0)], max_altitude=120)
    assert uv.place(district.scene([(50, 50, 0)], min_altitude=30, max_altitude=120)).proven


def test_results_and_errors_say_what_z_counts_from_and_when_the_level_limits_bind():
    tower = house(100, 100, 160, 160, height=90)
    district = read(*CORNERS, tower, terrain=lambda x, y: x / 10)
    scene = district.scene([(97, 130, 0), (163, 130, 0)], (130, 10, 20), max_altitude=120)
    free = repr(uv.evaluate(scene, uv.Radio(), (70, 10, 100)))
    assert "Above the ground beneath: 90.0 m" in free and "are level" not in free
    assert "are level" in repr(uv.evaluate(scene, uv.Radio(), (70, 10, 120)))
    boxed_in = scene.replace(area=(0, 120, 300, 140), base_station=(10, 130, 30))
    assert "are level" in repr(uv.place_fleet(boxed_in))
    for method in ("exact", "lr", "center"):
        with pytest.raises(uv.NoLineOfSight, match="place_fleet.*are level"):
            uv.place(boxed_in, method=method)


def test_a_terminal_on_the_ground_is_not_too_near_a_building():
    district = read(*CORNERS, terrain=lambda x, y: x / 10)
    scene = district.scene([(x, 150, 0) for x in range(50, 250, 33)], (150, 10, 20))
    result = uv.place(scene, **ALL)
    assert result.margins.min() == 1 and result.clearance.min() > 10
    assert result.rate_mbps == pytest.approx(uv.place(scene).rate_mbps)


@pytest.mark.slow
def test_terminals_may_stand_at_the_very_edge_of_the_map():
    district = read(*CORNERS, terrain=lambda x, y: (x + y) / 4)
    users = [(x, 150, 0) for x in (-30, *np.linspace(2, 30, 20))] + [(329.9, 99.1, 0)]
    assert uv.place(district.scene(users)).line_of_sight.all()


def test_a_wall_left_by_rounding_hides_no_shadow():
    """Growing a terrace can leave such a wall, whose shadow would have no normal."""
    sliver = uv.Building([(9, 9), (19, 9), (19, 19), (9 + 4e-15, 19), (9, 19)], 40)
    scene = uv.Scene([sliver], [(8, 14, 0), (400, 400, 0)], (400, 14, 25))
    assert ray_cast(scene, uv.place(scene).position).all()
