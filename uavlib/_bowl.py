"""The best position in a convex region, shadows ignored: one node of the exact search.

By Theorem 2 the backhaul's rate falls with the distance to the base station, and the users'
rate with the sum of their distances to the power α. Both costs are convex, so the best
compromise minimises some blend of the two. A region is {x : normals @ x >= offsets}.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq, linprog, nnls

from ._checks import Array
from .channel import Radio, snr_per_watt
from .scene import Scene

Relaxation = Callable[[Array, Array], tuple[Array, float] | None]
"""From a region to its best point and a bound on its value, or None if it is empty."""

_TARGET = np.array([0.0, 0.0, 0.0, 1.0])


def project(point: Array, normals: Array, offsets: Array) -> Array | None:
    """The nearest point of a region, by Lawson and Hanson's reduction to NNLS."""
    shortfall = offsets - normals @ point
    scale = shortfall.max()
    if scale <= 0:
        return point
    matrix = np.empty((4, len(offsets)))
    matrix[:3] = normals.T
    for _ in range(3):  # the reduction is accurate when `scale` is near the distance it finds
        matrix[3] = shortfall / scale
        weights, miss = nnls(matrix, _TARGET, maxiter=30 * len(offsets))
        if miss < 1e-10:
            return None
        if miss > 0.01:
            return point + scale * (matrix[:3] @ weights) / miss**2
        scale /= miss
    return None


def best_rate(scene: Scene, radio: Radio) -> Relaxation:
    """The relaxation whose value is the rate in Mbit/s."""
    base, users, alpha = scene.base_station, scene.users, radio.los_exponent
    count, mean = len(users), users.mean(axis=0)
    eta = snr_per_watt(radio, np.ones(count + 1))
    bs_snr, uav_snr = float(eta[0]) * radio.bs_power_w, float(eta[1]) * radio.uav_power_w
    bs_mhz, user_mhz = (radio.bandwidths_mhz(count)[:2] / (count, 1)).tolist()
    spread = float(((users - mean) ** 2).sum())

    def hop_rates(x: Array) -> tuple[float, float]:
        """(40) and (41) in plain floats, for this is where the search spends its time."""
        point = x.tolist()
        if alpha == 2:
            users_cost = count * math.dist(point, mean) ** 2 + spread
        else:
            users_cost = (((x - users) ** 2).sum(axis=1) ** (alpha / 2)).sum()
        return (
            bs_mhz * math.log2(1 + bs_snr / max(math.dist(point, base) ** alpha, 1)),
            user_mhz * math.log2(1 + uav_snr / max(users_cost, 1)),
        )

    def relax(normals: Array, offsets: Array) -> tuple[Array, float] | None:
        start = project(mean, normals, offsets)
        if start is None:
            return None
        tried: dict[float, tuple[Array, tuple[float, float]]] = {}

        def imbalance(blend: float) -> float:
            if blend not in tried:
                if alpha == 2 and blend == 0:
                    x: Array | None = start
                elif alpha == 2:  # a blend of round bowls is a round bowl
                    x = project((1 - blend) * mean + blend * base, normals, offsets)
                else:
                    x = _newton(scene, alpha, blend, start, normals, offsets)
                x = start if x is None else x
                tried[blend] = x, hop_rates(x)
            backhaul, access = tried[blend][1]
            return 0.0 if abs(backhaul - access) < 1e-7 else backhaul - access

        if imbalance(0.0) >= 0:  # even where the users are best served, the backhaul keeps up
            return tried[0.0][0], tried[0.0][1][1]
        if imbalance(1.0) <= 0:  # even as near the base station as can be, it does not
            return tried[1.0][0], tried[1.0][1][0]
        blend = brentq(imbalance, 0.0, 1.0, xtol=1e-15, disp=False)
        imbalance(blend)
        # No point beats the minimiser of a blend on both hops, so its faster hop is a bound.
        return tried[blend][0], max(tried[blend][1])

    return relax


def _newton(
    scene: Scene, alpha: float, blend: float, x: Array, normals: Array, offsets: Array
) -> Array:
    """Minimise the blend for any α. Each Newton step is a projection in stretched coordinates."""
    base, users = scene.base_station, scene.users
    # Scaled so that, near the start, the users' cost weighs about as much as a squared distance.
    weight = (1 - blend) / ((((x - users) ** 2).sum(axis=1) + 1) ** (alpha / 2 - 1)).sum()

    def squares(x: Array) -> Array:
        return ((x - users) ** 2).sum(axis=1) + 1e-10  # rounds the point of the cone when α = 1

    def cost(x: Array) -> float:
        return weight * (squares(x) ** (alpha / 2)).sum() + blend * (x - base) @ (x - base)

    for _ in range(200):
        away, square = x - users, squares(x)
        pull = weight * alpha * square ** (alpha / 2 - 1)
        gradient = pull @ away + 2 * blend * (x - base)
        hessian = (alpha - 2) * (away.T * pull / square) @ away
        hessian += (pull.sum() * (1 + 1e-6) + 2 * blend) * np.eye(3)
        stretch = np.linalg.inv(np.linalg.cholesky(hessian)).T
        faces = normals @ stretch
        lengths = np.linalg.norm(faces, axis=1)
        shortfall = np.minimum(offsets - normals @ x, 0) / lengths
        goal = project(-gradient @ stretch, faces / lengths[:, None], shortfall)
        step, before = np.zeros(3) if goal is None else stretch @ goal, cost(x)
        while step @ step > 1e-16 and cost(x + step) > before + gradient @ step / 4:
            step /= 2
        x = x + step
        if step @ step < 1e-14:
            break
    return x


def lowest_point(normals: Array, offsets: Array) -> tuple[Array, float] | None:
    """The relaxation whose value is minus the altitude."""
    found = linprog([0, 0, 1], A_ub=-normals, b_ub=-offsets, bounds=(None, None))
    if found.status not in (0, 2):  # solved, or shown to be empty
        raise RuntimeError(f"The search for the lowest ceiling failed: {found.message}")
    return (found.x, -found.x[2]) if found.success else None
