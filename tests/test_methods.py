import numpy as np
import pytest
from raycast import ray_cast
from scenes import box, odd_city, odd_radio, shifted

import uavlib as uv

TOWER = [box(40, 40, 80, 90, 30)]
AWKWARD = {
    "no buildings": uv.Scene([], [(100, 60, 0), (300, 400, 0)]),
    "base station on a roof": uv.Scene(TOWER, [(100, 60, 0)], (60, 60, 30)),
    "on a roof above the floor": uv.Scene(TOWER, [(100, 60, 0)], (60, 60, 30), min_altitude=10),
    "two users at one spot": uv.Scene(TOWER, [(100, 60, 0)] * 2),
    "in line with a wall": uv.Scene(TOWER, [(80, 120, 0), (100, 90, 0)]),
    "10 cm from a wall": uv.Scene(TOWER, [(80.1, 60, 0)]),
    "10 cm from opposite walls": uv.Scene(TOWER, [(80.1, 60, 0), (39.9, 60, 0)]),
    "terminals in the flight region": uv.Scene(TOWER, [(250, 250, 100)], (250, 250, 100)),
    "user outside the area": uv.Scene(TOWER, [(-300, 60, 0)]),
    "floor at the ground": uv.Scene(TOWER, [(100, 60, 0)], min_altitude=0),
    "floor at the ceiling": uv.Scene(TOWER, [(100, 60, 0)], min_altitude=80, max_altitude=80),
    "a building of no height": uv.Scene([box(40, 40, 80, 90, 0)], [(100, 60, 0)]),
    "map-sized coordinates": shifted(uv.manhattan(4, 1), np.array([5e6, 5e6])),
}


def check(scene, radio, result):
    """The placement is allowed, and its stated powers really give its stated rate."""
    low, high = scene.bounds
    assert (low <= result.position).all() and (result.position <= high).all()
    if result.method in ("exact", "lr", "center"):
        assert result.line_of_sight.all() and ray_cast(scene, result.position).all()
    assert result.bs_power_w <= radio.bs_power_w * (1 + 1e-9)
    assert result.user_powers_w.sum() <= radio.uav_power_w * (1 + 1e-9)

    ranges = np.maximum(np.linalg.norm(scene.terminals - result.position, axis=1), 1)
    gain_db = np.where(
        result.line_of_sight,
        radio.los_gain_db - 10 * radio.los_exponent * np.log10(ranges),
        radio.nlos_gain_db - 10 * radio.nlos_exponent * np.log10(ranges),
    )
    gain_db -= 20 * np.log10(radio.carrier_ghz / 5)
    bandwidths = radio.bandwidths_mhz(len(scene.users))
    noise_w = 1e-3 * 10 ** (radio.noise_dbm_per_hz / 10) * bandwidths * 1e6
    received_w = np.append(result.bs_power_w, result.user_powers_w) * 10 ** (gain_db / 10)
    rates = bandwidths * np.log2(1 + received_w / noise_w)
    assert min(rates[0] / len(scene.users), *rates[1:]) == pytest.approx(result.rate_mbps)


@pytest.mark.parametrize("method", uv.METHODS)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_scenes_work(name, method):
    check(AWKWARD[name], uv.Radio(), uv.place(AWKWARD[name], method=method))


@pytest.mark.parametrize("seed", range(20))
def test_every_method_is_honest_and_no_clear_answer_beats_exact(seed):
    scene, radio = odd_city(100 + seed), odd_radio(100 + seed)
    results = [uv.place(scene, radio, method) for method in uv.METHODS]
    for result in results:
        check(scene, radio, result)
        if result.line_of_sight.all():
            assert result.rate_mbps <= results[0].upper_bound_mbps + 1e-3


@pytest.mark.parametrize("method", uv.METHODS)
def test_moving_the_origin_does_not_change_the_rate(method):
    far = uv.place(AWKWARD["map-sized coordinates"], method=method)
    near = uv.place(uv.manhattan(4, 1), method=method)
    assert far.rate_mbps == pytest.approx(near.rate_mbps, abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"method": "magic"}, "'magic' is unknown: choose from exact, lr"),
        ({"radio": "lr"}, "give a Radio"),
        ({"method": "center", "altitude": 80}, "no option 'altitude'"),
        ({"method": "lr", "radios": 3}, "It takes: multiplier, radius"),
        ({"method": "lr", "shrink": 2}, "shrink is 2"),
        ({"method": "lr", "solver": "other"}, "solver 'other'"),
        ({"method": "2d-es", "altitude": 10}, "give 50 or more"),
        ({"method": "3d-es", "spacing": 0}, "spacing is 0"),
        ({"node_limit": 2.5}, "whole number"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        uv.place(uv.manhattan(1), **arguments)
