"""A whole town either fits in little memory, or is refused with the mend."""

import tracemalloc

import numpy as np
import pytest
from raycast import ray_cast

import uavlib as uv
from uavlib import _limits, blockage


@pytest.fixture(scope="module")
def town():
    return uv.manhattan(2000, seed=0, blocks=70)


@pytest.mark.slow
def test_4900_buildings_and_2000_users_are_proven_in_100_megabytes(town):
    tracemalloc.start()
    result = uv.place(town)
    rates = uv.rate_map(town, uv.Radio(), [result.position, result.position + (0, 0, 1)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.proven and peak < 100e6
    assert rates[0] == pytest.approx(result.rate_mbps)
    assert ray_cast(town.replace(users=town.users[::40]), result.position).all()


def test_what_cannot_fit_is_refused_with_the_mend(town):
    with pytest.raises(ValueError, match="lr holds every shadow.*method='exact'"):
        uv.place(town, method="lr")
    with pytest.raises(ValueError, match="wider spacing"):
        uv.place(town, method="3d-es")
    for points in (100_000, 1_000_000):
        with pytest.raises(ValueError, match="fewer points"):
            uv.rate_map(town, uv.Radio(), np.full((points, 3), 100))


def test_too_many_shadows_to_hold_or_to_switch_are_refused(monkeypatch):
    monkeypatch.setattr(_limits, "MOST_LR_SWITCHED", 100)
    with pytest.raises(ValueError, match="209 shadows with switches.*prune=True"):
        uv.place(uv.manhattan(8, seed=1), method="lr", prune=False)
    monkeypatch.setattr(_limits, "MOST_SHADOWS", 100)
    with pytest.raises(ValueError, match="too many shadows, over the limit of 100"):
        blockage.cast_shadows(uv.manhattan(8, seed=1))
