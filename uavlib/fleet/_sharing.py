"""Theorem 2 for a fleet: the best powers for UAVs that stay where they are.

Each user has a band of its own. The backhaul's band is shared out in proportion to the users
that each UAV serves. Each UAV has its own power budget, and all share the base station's.

A *load* is a sum of distances to the power α, with a term for each user: over the backhauls that
carry the users' data for the base station, and over its own links for a UAV.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import Array
from ..channel import Radio, rate_mbps, snr_per_watt
from ..scene import Scene


class Hop(NamedTuple):
    """One hop's bandwidth for each user, and its SNR at full power under a load of 1."""

    bandwidth_mhz: float
    snr: float

    def rate_mbps(self, load: ArrayLike) -> Array:
        """What every user could get from a transmitter under this load: (40) or (41)."""
        return rate_mbps(self.bandwidth_mhz, np.divide(self.snr, load))

    def share_of_budget(self, load: ArrayLike, rate: float) -> Array:
        """The fraction of its power that a transmitter needs to carry a load at this rate."""
        return np.asarray(load) * np.expm1(np.log(2) * rate / self.bandwidth_mhz) / self.snr


class Layout(NamedTuple):
    """Where the UAVs are, whom they serve, and the best powers. `Fleet` describes each field."""

    positions: Array
    served_by: NDArray[np.intp]
    rate_mbps: float
    bs_powers_w: Array
    user_powers_w: Array


def load(radio: Radio, start: Array, end: Array) -> Array:
    """One user's load on each link. As in `channel.gain`, less than 1 m counts as 1 m."""
    return np.maximum((end - start) ** 2 @ np.ones(3), 1) ** (radio.los_exponent / 2)


def hops(radio: Radio, users: int) -> tuple[Hop, Hop]:
    """The backhaul and the access hop, when this many users are served in all."""
    backhaul_mhz, access_mhz = radio.bandwidths_mhz(users)[:2].tolist()
    backhaul_eta, access_eta = snr_per_watt(radio, np.ones(users + 1))[:2].tolist()
    return (
        Hop(backhaul_mhz / users, backhaul_eta * users * radio.bs_power_w),
        Hop(access_mhz, access_eta * radio.uav_power_w),
    )


def lay_out(scene: Scene, radio: Radio, positions: Array, served_by: NDArray[np.intp]) -> Layout:
    """The slowest transmitter sets the rate, and every link gets just the power that it needs.

    User k is served from ``positions[served_by[k]]``, or not at all if that is -1.
    """
    served, user_powers = served_by >= 0, np.zeros(len(served_by))
    if not served.any():
        return Layout(positions, served_by, 0.0, np.empty(0), user_powers)
    groups = served_by[served]
    (backhaul, access), uavs = hops(radio, len(groups)), positions[groups]
    backhaul_loads = np.bincount(groups, load(radio, scene.base_station, uavs), len(positions))
    link_loads = load(radio, uavs, scene.users[served])
    heaviest = np.bincount(groups, link_loads).max()
    rate = float(min(backhaul.rate_mbps(backhaul_loads.sum()), access.rate_mbps(heaviest)))
    bs_powers = radio.bs_power_w * backhaul.share_of_budget(backhaul_loads, rate)
    user_powers[served] = radio.uav_power_w * access.share_of_budget(link_loads, rate)
    return Layout(positions, served_by, rate, bs_powers, user_powers)
