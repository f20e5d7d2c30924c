"""From distance to gain to rate: equations (3) to (6), (34) and (35)."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Array

__all__ = ["Radio", "dbm_to_watts", "gain", "rate_mbps", "snr_per_watt"]


@dataclass(frozen=True, kw_only=True)
class Radio:
    """The radio parameters. The defaults are the paper's Table I.

    The two gains are those at 1 m and 5 GHz. Another `carrier_ghz` scales both by
    (5 / carrier)², as in free space, and sets the wavelength for diffraction.
    `bs_bandwidth_mhz` left as None gives the backhaul K times the bandwidth of one user.
    """

    bs_power_dbm: float = 30
    uav_power_dbm: float = 30
    noise_dbm_per_hz: float = -174
    user_bandwidth_mhz: float = 5
    bs_bandwidth_mhz: float | None = None
    los_exponent: float = 2
    los_gain_db: float = -46.43
    nlos_exponent: float = 3.3
    nlos_gain_db: float = -56.43
    carrier_ghz: float = 5

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is None and name == "bs_bandwidth_mhz":
                continue
            if name.endswith(("_mhz", "_ghz")):
                vars(self)[name] = _checks.number(name, value, above=0)
            elif name.endswith("_exponent"):
                vars(self)[name] = _checks.number(name, value, at_least=1, at_most=10)
            else:  # a level this far out is a linear value mistaken for decibels
                vars(self)[name] = _checks.number(name, value, at_least=-300, at_most=300)
        if self.carrier_ghz > 300:
            raise ValueError(f"carrier_ghz is {self.carrier_ghz:g}: give gigahertz, up to 300.")

    @property
    def bs_power_w(self) -> float:
        """The base station's power budget in watts."""
        return float(dbm_to_watts(self.bs_power_dbm))

    @property
    def uav_power_w(self) -> float:
        """The UAV's power budget in watts, for all users together."""
        return float(dbm_to_watts(self.uav_power_dbm))

    @property
    def wavelength(self) -> float:
        """The carrier's wavelength in metres."""
        return 0.299792458 / self.carrier_ghz

    def bandwidths_mhz(self, users: int) -> Array:
        """The bandwidth of each of the K + 1 links, backhaul first."""
        bandwidths = np.full(users + 1, self.user_bandwidth_mhz)
        bandwidths[0] = self.bs_bandwidth_mhz or users * self.user_bandwidth_mhz
        return bandwidths

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, as in ``radio.replace(bs_power_dbm=20)``."""
        return replace(self, **changes)


def dbm_to_watts(dbm: ArrayLike) -> Array:
    """Power in watts from decibels above a milliwatt."""
    return 10 ** ((np.asarray(dbm, dtype=float) - 30) / 10)


def gain(radio: Radio, distance: ArrayLike, line_of_sight: ArrayLike = True) -> Array:
    """The fraction of the power sent that arrives: (3) and (4) in sight, (34) and (35) out of it.

    The model starts at its reference distance, so anything nearer than 1 m counts as 1 m.
    """
    clear, blocked = 10 ** (radio.los_gain_db / 10), 10 ** (radio.nlos_gain_db / 10)
    at_one_metre = np.where(line_of_sight, clear, blocked)
    exponent = np.where(line_of_sight, radio.los_exponent, radio.nlos_exponent)
    return at_one_metre * (5 / radio.carrier_ghz) ** 2 / np.maximum(distance, 1.0) ** exponent


def snr_per_watt(radio: Radio, distances: ArrayLike, line_of_sight: ArrayLike = True) -> Array:
    """The paper's η for each link. The last axis holds the K + 1 links, backhaul first."""
    gains = gain(radio, distances, line_of_sight)
    bandwidths_hz = 1e6 * radio.bandwidths_mhz(gains.shape[-1] - 1)
    return gains / (dbm_to_watts(radio.noise_dbm_per_hz) * bandwidths_hz)


def rate_mbps(bandwidth_mhz: ArrayLike, snr: ArrayLike) -> Array:
    """Shannon's capacity, (5) and (6). The hops have separate bands, so both run all the time."""
    return np.multiply(bandwidth_mhz, np.log1p(snr)) / np.log(2)
