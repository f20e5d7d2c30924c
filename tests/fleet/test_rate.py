"""The powers against CVXPY, and the rate against trying every split."""

import itertools
from functools import cache

import cvxpy as cp
import numpy as np
import pytest
from raycast import ray_cast
from scenes import odd_city, odd_radio

import uavlib as uv
from uavlib.channel import dbm_to_watts, gain
from uavlib.fleet import _planning


def links(scene, radio, positions, served_by):
    """The bandwidth and the SNR per watt of the backhauls, and then of the served users' links."""
    served = served_by >= 0
    sizes = np.bincount(served_by[served])
    whole = radio.bs_bandwidth_mhz or served.sum() * radio.user_bandwidth_mhz
    bands = np.r_[whole * sizes / served.sum(), np.full(served.sum(), radio.user_bandwidth_mhz)]
    spans = np.r_[
        positions - scene.base_station, positions[served_by[served]] - scene.users[served]
    ]
    noise = dbm_to_watts(radio.noise_dbm_per_hz) * 1e6 * bands
    return bands, gain(radio, np.linalg.norm(spans, axis=1)) / noise


def solve_powers(scene, radio, fleet):
    """The best common rate by CVXPY, and the least powers that give it by Shannon's formula."""
    uavs, groups = len(fleet.positions), fleet.served_by[fleet.served_by >= 0]
    bands, eta = links(scene, radio, fleet.positions, fleet.served_by)
    budgets = np.r_[[radio.bs_power_w] * uavs, [radio.uav_power_w] * len(groups)]
    streams = np.r_[np.bincount(groups), np.ones(len(groups))]
    share, rate = cp.Variable(len(bands), nonneg=True), cp.Variable()
    nats = np.log(eta * budgets) + cp.log(share + 1 / (eta * budgets))
    limits = [cp.multiply(bands, nats) / np.log(2) >= streams * rate, cp.sum(share[:uavs]) <= 1]
    limits += [cp.sum(share[uavs + np.flatnonzero(groups == n)]) <= 1 for n in range(uavs)]
    cp.Problem(cp.Maximize(rate), limits).solve(solver=cp.CLARABEL)
    return rate.value, (2 ** (streams * rate.value / bands) - 1) / eta


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_powers_equal_cvxpy(seed):
    scene = odd_city(seed, users=7, min_altitude=30, max_altitude=60)
    radio = odd_radio(seed).replace(los_exponent=[2, 2.5, 3][seed % 3])
    radio = radio.replace(bs_bandwidth_mhz=None) if seed % 2 else radio
    fleet = uv.place_fleet(scene, radio, uavs=3)
    rate, powers = solve_powers(scene, radio, fleet)
    assert len(fleet.positions) == 3 and fleet.rate_mbps == pytest.approx(rate, rel=1e-5)
    ours = np.r_[fleet.bs_powers_w, fleet.user_powers_w[fleet.served_by >= 0]]
    np.testing.assert_allclose(ours, powers, rtol=1e-3)


@pytest.mark.parametrize("ceiling", [None, 400])
@pytest.mark.parametrize("uavs", [None, 1])
def test_where_one_uav_suffices_the_answer_is_that_of_place(ceiling, uavs):
    scene, radio = uv.manhattan(8, 1).replace(max_altitude=ceiling), odd_radio(3)
    fleet, alone = (
        uv.place_fleet(scene, radio, uavs=uavs, margin=1),
        uv.place(scene, radio, margin=1),
    )
    assert fleet.proven and np.array_equal(fleet.positions, [alone.position])
    assert fleet.rate_mbps == pytest.approx(alone.rate_mbps)
    assert fleet.bs_powers_w[0] == pytest.approx(alone.bs_power_w)
    np.testing.assert_allclose(fleet.user_powers_w, alone.user_powers_w)


def best_split(scene, radio):
    """Try every split in two, placing each UAV with its users' share of the base station."""
    users = len(scene.users)

    @cache
    def position(group):
        share = len(group) / users
        own = radio.replace(
            bs_power_dbm=radio.bs_power_dbm + 10 * np.log10(share),
            bs_bandwidth_mhz=share * radio.bandwidths_mhz(users)[0],
        )
        try:
            return uv.place(scene.replace(users=scene.users[list(group)]), own).position
        except uv.NoLineOfSight:
            return None

    best = 0
    for flags in list(itertools.product((0, 1), repeat=users - 1))[1:]:
        served_by = np.array((0, *flags))
        positions = [position(tuple(np.flatnonzero(served_by == n))) for n in (0, 1)]
        if positions[0] is not None and positions[1] is not None:
            bands, eta = links(scene, radio, np.array(positions), served_by)
            backhaul = np.log2(1 + radio.bs_power_w / (1 / eta[:2]).sum()) * bands[:2].sum() / users
            worst = np.bincount(served_by, 1 / eta[2:]).max()
            best = max(best, min(backhaul, np.log2(1 + radio.uav_power_w / worst) * bands[2]))
    return best


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "ceiling", "radio"),
    [
        (0, None, uv.Radio()),
        (1, 120, uv.Radio()),
        (2, 120, uv.Radio(bs_power_dbm=42, uav_power_dbm=25)),
        (3, 200, uv.Radio(bs_power_dbm=15, uav_power_dbm=10, bs_bandwidth_mhz=30)),
    ],
)
def test_the_rate_is_within_2_percent_of_trying_every_split(seed, ceiling, radio):
    scene = uv.manhattan(8, seed).replace(max_altitude=ceiling)
    assert uv.place_fleet(scene, radio, uavs=2).rate_mbps > 0.98 * best_split(scene, radio) > 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 10])
def test_a_split_that_the_table_of_spots_underrates_is_still_found(seed):
    """Very short backhauls, and a steep exponent: a few metres matter in both."""
    scene, radio = odd_city(seed, users=8, max_altitude=130), odd_radio(seed)
    assert uv.place_fleet(scene, radio, uavs=2).rate_mbps > 0.98 * best_split(scene, radio) > 0


@pytest.mark.slow
@pytest.mark.parametrize("ceiling", [None, 80])
def test_spare_uavs_raise_the_rate_and_none_flies_idle(ceiling):
    scene = uv.manhattan(5, 1).replace(max_altitude=ceiling)
    fewest = len(uv.place_fleet(scene).positions)
    fleets = [uv.place_fleet(scene, uavs=uavs) for uavs in (fewest, fewest + 1, 4, 5, 1000)]
    assert [len(fleet.positions) for fleet in fleets] == [fewest, fewest + 1, 4, 5, 5]
    gains = np.diff([fleet.rate_mbps for fleet in fleets])
    assert gains[0] > 0.1 and gains.min() > -1e-6
    for fleet in fleets:
        assert fleet.proven and ray_cast(scene, fleet.positions)[fleet.served_by, range(1, 6)].all()


def rates_by_size(scene, radio, most, monkeypatch):
    """What each size of fleet gives, read off on the way to the most."""
    rates, regroup = {}, _planning._Planner._regroup

    def record(planner, layout, uavs, tables):
        layout = regroup(planner, layout, uavs, tables)
        rates[uavs] = layout.rate_mbps
        return layout

    monkeypatch.setattr(_planning._Planner, "_regroup", record)
    uv.place_fleet(scene, radio, uavs=most)
    monkeypatch.undo()
    return rates


@pytest.mark.slow
def test_spare_uavs_do_not_stall_where_the_access_hop_is_the_slower(monkeypatch):
    scene = uv.manhattan(16, 3).replace(max_altitude=120)
    radio = uv.Radio(bs_power_dbm=46, uav_power_dbm=23)
    rates = rates_by_size(scene, radio, 13, monkeypatch)
    assert np.diff(list(rates.values())).min() > 0.01
    assert rates[11] > 70.9  # merging two groups of the best known twelve gives 70.99


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_more_uavs_never_lower_the_rate_and_stall_only_at_the_best(seed, monkeypatch):
    """No fleet beats one with a UAV for each user."""
    scene = odd_city(seed, users=6, min_altitude=30, max_altitude=60)
    radio = uv.Radio(bs_power_dbm=[20, 60][seed % 2], los_exponent=[2, 2.5][seed // 2])
    by_size = rates_by_size(scene, radio, 6, monkeypatch)
    assert (
        uv.place_fleet(scene, radio, uavs=min(by_size) + 1).rate_mbps == by_size[min(by_size) + 1]
    )
    rates = np.array(list(by_size.values()))
    gains = np.diff(rates)
    assert gains.min() > -1e-6
    assert (rates[1:][gains < 1e-6] > 0.999 * rates[-1]).all()


def test_open_ground_with_the_floor_on_it():
    scene = uv.Scene([], [(100, 0, 0), (0, 100, 0)], (0, 0, 0), min_altitude=0)
    fleet = uv.place_fleet(scene, uavs=2)
    # Each UAV on the line to its user, where 2 d² from the base station equals (100 - d)².
    distance = 100 / (1 + np.sqrt(2))
    np.testing.assert_allclose(np.linalg.norm(fleet.positions, axis=1), distance, rtol=0.02)
