"""Fast path: the best position in a convex region, shadows ignored. Chapter 7 does it in CVXPY.

Why it is right. By Theorem 2 the backhaul's rate falls with the distance to the base station, and
the users' rate with the sum of their distances to the power α. Both costs are convex, so the best
compromise minimises some blend of the two: the blend at which the hops are equally fast, unless one
is slower at every blend. No point beats a blend's minimiser on both hops, so its faster hop bounds
the rate. For α = 2 the users' cost is K times the squared distance to their mean, plus a constant,
and the minimiser is the nearest point to a spot between that mean and the base station.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..channel import Radio, snr_per_watt
from ..scene import Scene
from . import newton, region
from .region import Face, SupportedPoint, Vector


class Best(NamedTuple):
    position: Vector
    promise: float  # no point of the region scores more
    supported: SupportedPoint  # where the work on a part of this region can start
    blend: float = 0


class _Trial(NamedTuple):
    blend: float
    position: Vector
    rates: tuple[float, float]  # backhaul, access
    supported: SupportedPoint

    @property
    def favours_the_slower_hop(self) -> bool:
        """At an end of the range of blends, this means that no other point can do better."""
        backhaul, access = self.rates
        return backhaul <= access if self.blend else access <= backhaul


class BestPointSolver:
    def __init__(self, scene: Scene, radio: Radio):
        self.scene, self.alpha, self.count = scene, radio.los_exponent, len(scene.users)
        mean = scene.users.mean(axis=0)
        self.base, self.mean = scene.base_station.tolist(), mean.tolist()
        self.spread = float(((scene.users - mean) ** 2).sum())
        eta = snr_per_watt(radio, np.ones(self.count + 1)).tolist()
        self.bs_snr, self.uav_snr = eta[0] * radio.bs_power_w, eta[1] * radio.uav_power_w
        self.bs_mhz, self.user_mhz = radio.bandwidths_mhz(self.count)[:2].tolist()

    def best(self, faces: Sequence[Face], parent: Best | None = None) -> Best | None:
        """The best point of the region, which promises its rate. None if the region is empty.

        `parent` is the answer for a region that holds this one. Its slower hop is tried first.
        """
        end = 1 if parent and parent.blend == 1 else 0
        target, start = self.base if end else self.mean, parent.supported if parent else None
        if parent and parent.blend != end:
            start = region.retargeted(parent.supported, target)
        supported = region.nearest(target, faces, start)
        if supported is None:
            return None
        first = self._polished(end, faces, supported)
        if first.favours_the_slower_hop:
            return Best(first.position, min(first.rates), supported, end)
        other = self._try(1 - end, faces, supported)
        if other.favours_the_slower_hop:
            return Best(other.position, min(other.rates), other.supported, other.blend)
        return self._balance(faces, {first.blend: first, other.blend: other})

    def _balance(self, faces: Sequence[Face], tried: dict[float, _Trial]) -> Best:
        def imbalance(blend: float) -> float:
            if blend not in tried:
                tried[blend] = self._try(blend, faces, next(reversed(tried.values())).supported)
            backhaul, access = tried[blend].rates
            return 0.0 if abs(backhaul - access) < 1e-8 * access else backhaul - access

        even = tried[brentq(imbalance, 0.0, 1.0, xtol=1e-15, disp=False)]
        return Best(even.position, max(even.rates), even.supported, even.blend)

    def _try(self, blend: float, faces: Sequence[Face], inside: SupportedPoint) -> _Trial:
        """Minimise a blend, from the users' cost at 0 to the backhaul's at 1."""
        spot = [m + blend * (b - m) for m, b in zip(self.mean, self.base, strict=True)]
        return self._polished(blend, faces, _nearest_in_known_region(spot, faces, inside))

    def _polished(self, blend: float, faces: Sequence[Face], supported: SupportedPoint) -> _Trial:
        """From the blend's minimiser for α = 2 to that for the radio's own α."""
        position = supported.point
        if self.alpha != 2 and blend < 1:
            bottom = newton.minimise(self.scene, self.alpha, blend, position, faces)
            position = _nearest_in_known_region(bottom, faces, supported).point
        return _Trial(blend, position, self._hop_rates(position), supported)

    def _hop_rates(self, point: Vector) -> tuple[float, float]:
        """(40) and (41), in plain floats."""
        if self.alpha == 2:
            users_cost = self.count * math.dist(point, self.mean) ** 2 + self.spread
        else:
            users_cost = (((point - self.scene.users) ** 2).sum(axis=1) ** (self.alpha / 2)).sum()
        base_cost = math.dist(point, self.base) ** self.alpha
        return (
            self.bs_mhz / self.count * math.log1p(self.bs_snr / max(base_cost, 1)) / math.log(2),
            self.user_mhz * math.log1p(self.uav_snr / max(users_cost, 1)) / math.log(2),
        )


def _nearest_in_known_region(
    spot: Vector, faces: Sequence[Face], inside: SupportedPoint
) -> SupportedPoint:
    """A region with no thickness can be found from one side, and missed from another."""
    supported = region.nearest(spot, faces, region.retargeted(inside, spot))
    supported = supported or region.nearest(spot, [(*face[:3], face[3] - 1e-6) for face in faces])
    assert supported is not None
    return supported
