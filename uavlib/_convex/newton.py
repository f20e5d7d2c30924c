"""Fast path: the least of a blend of the two hops' costs in a region, for an exponent other than 2.

Why it is right. The cost is smooth and convex, so Newton's method finds its least value. Each step
goes to the bottom, within the region, of the quadratic that fits the cost where we stand. In
coordinates stretched to make that quadratic round, its bottom is simply a nearest point.
"""

from collections.abc import Sequence

import numpy as np

from .._checks import Array
from ..scene import Scene
from . import region
from .region import Face, Vector


def minimise(
    scene: Scene, alpha: float, blend: float, start: Vector, faces: Sequence[Face]
) -> Vector:
    """Blend the users' distances to the power α with the squared one to the base station.

    `start` must lie in the region.
    """

    def squares(x: Array) -> Array:
        return ((x - scene.users) ** 2).sum(axis=1) + 1e-10  # rounds the cone's point when α = 1

    def cost(x: Array) -> float:
        users_cost = (squares(x) ** (alpha / 2)).sum()
        return users_weight * users_cost + blend * ((x - scene.base_station) ** 2).sum()

    x, planes = np.array(start, dtype=float), np.array(faces, dtype=float)
    # Scaled so that, near the start, the users weigh about as much as a squared distance.
    users_weight = (1 - blend) / ((squares(x) + 1) ** (alpha / 2 - 1)).sum()
    for _ in range(200):
        away, squared = x - scene.users, squares(x)
        pulls = users_weight * alpha * squared ** (alpha / 2 - 1)
        gradient = pulls @ away + 2 * blend * (x - scene.base_station)
        all_round = pulls.sum() * (1 + 1e-6) + 2 * blend  # never quite flat
        hessian = (alpha - 2) * (away.T * pulls / squared) @ away + all_round * np.eye(3)
        step, before = _newton_step(x, gradient, hessian, planes), cost(x)
        while step @ step > 1e-16 and cost(x + step) > before + gradient @ step / 4:
            step /= 2  # until it gains a fair share of what the slope promised
        x = x + step
        if step @ step < 1e-14:
            break
    return x.tolist()


def _newton_step(x: Array, gradient: Array, hessian: Array, planes: Array) -> Array:
    normals, offsets = planes[:, :3], planes[:, 3]
    stretch = np.linalg.inv(np.linalg.cholesky(hessian)).T
    shortfalls = np.minimum(offsets - normals @ x, 0)  # so that staying put is always allowed
    faces = np.column_stack([normals @ stretch, shortfalls])
    faces /= np.linalg.norm(faces[:, :3], axis=1, keepdims=True)
    bottom = region.nearest((-gradient @ stretch).tolist(), faces.tolist())
    assert bottom is not None
    return stretch @ bottom.point
