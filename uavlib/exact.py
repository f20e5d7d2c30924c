"""The global optimum of problem (7), by branch and bound over the faces of the shadows.

Solve with no shadows. If the answer lies in one, a clear position must be outside one of its
faces, so split the region by face and solve each part. Always take next the part that promises
most: the first clear answer is then the best of all. This method is not in the paper.
"""

import heapq
import math
from dataclasses import dataclass, replace

import numpy as np

from . import _bowl, _checks
from ._checks import Array
from .blockage import CLEARANCE, Polyhedron, Shadows, cast_shadows, lowest_clear_altitude
from .channel import Radio
from .placement import NoLineOfSight, Placement, _achieved, rate_map
from .scene import Scene

__all__ = ["ExactPlacement", "Node", "branch_and_bound"]


@dataclass(frozen=True, eq=False)
class Node:
    """One convex part of the flight region: the points with ``normals @ x >= offsets``.

    Attributes:
        parent: The index in the tree of the part it was split from (None for the root).
        normals: The sides of the flight region, then the faces met on the way down the tree.
        offsets: Their offsets.
        position: Its best point if there were no shadows (None if the part is empty).
        bound_mbps: No point in it gives a higher rate.
        visit: When the search took it up, counting from 0 (None if it never had to).
        shadow: The shadow in which `position` lay deepest, by whose faces it was split.
    """

    parent: int | None
    normals: Array
    offsets: Array
    position: Array | None
    bound_mbps: float
    visit: int | None = None
    shadow: Polyhedron | None = None


@dataclass(frozen=True, eq=False, repr=False)
class ExactPlacement(Placement):
    """A placement with its certificate.

    Attributes:
        upper_bound_mbps: No position that keeps `CLEARANCE` from every shadow does better.
        proven: The search ran to its end. If False, the node limit stopped it.
        tree: Every node. The leaves share out all clear positions among them.
    """

    upper_bound_mbps: float
    proven: bool
    tree: tuple[Node, ...]

    @property
    def gap_mbps(self) -> float:
        """The most by which the rate can fall short of the optimum."""
        return self.upper_bound_mbps - self.rate_mbps

    def _remark(self) -> str:
        if self.proven:
            return ", proven optimal"
        return f", stopped by the node limit within {self.gap_mbps:.2f} Mbit/s of the optimum"


def branch_and_bound(scene: Scene, radio: Radio, *, node_limit: int = 20_000) -> ExactPlacement:
    """The method "exact": the best position that sees every terminal.

    The search stops splitting once it has made `node_limit` nodes, and then returns the best
    clear position it can find above them.
    """
    node_limit = _checks.count("node_limit", node_limit)
    shadows = cast_shadows(scene)
    tree, best, finished = _search(scene, shadows, _bowl.best_rate(scene, radio), node_limit)
    if best is None:
        raise _no_line_of_sight(scene, shadows, node_limit)
    position = best.position if finished else _best_above(scene, radio, tree)
    position = np.clip(np.asarray(position), *scene.bounds)
    clear = np.ones(len(scene.terminals), dtype=bool)
    clear[shadows.terminal[_outside_by(shadows, position) <= 0]] = False
    placement = _achieved(scene, radio, position, clear, "exact")
    bound = max(best.bound_mbps, placement.rate_mbps)
    return ExactPlacement(
        **vars(placement), upper_bound_mbps=bound, proven=finished, tree=tuple(tree)
    )


def _search(
    scene: Scene, shadows: Shadows, relax: _bowl.Relaxation, node_limit: int
) -> tuple[list[Node], Node | None, bool]:
    """The tree, its most promising leaf (None if all are empty), and whether the search ended."""
    tree: list[Node] = []
    queue: list[tuple[float, int]] = []

    def add(parent: int | None, normals: Array, offsets: Array) -> None:
        position, bound = relax(normals, offsets) or (None, -math.inf)
        if position is not None:
            heapq.heappush(queue, (-bound, len(tree)))
        tree.append(Node(parent, normals, offsets, position, float(bound)))

    low, high = scene.bounds
    sides = np.concatenate([low, -high])
    add(None, np.vstack([np.eye(3), -np.eye(3)])[np.isfinite(sides)], sides[np.isfinite(sides)])
    visit = 0
    while queue:
        _, index = heapq.heappop(queue)
        node = tree[index] = replace(tree[index], visit=visit)
        visit += 1
        outside_by = _outside_by(shadows, np.asarray(node.position))
        if outside_by.min(initial=np.inf) > CLEARANCE / 2:
            return tree, node, True
        if len(tree) >= node_limit:
            return tree, node, False
        shadow = shadows[outside_by.argmin()]
        tree[index] = replace(node, shadow=shadow)
        # Each child is outside one face and inside those before it, so no two overlap.
        normals = np.concatenate([node.normals, -shadow.normals])
        offsets = np.concatenate([node.offsets, -shadow.offsets - CLEARANCE])
        for last in range(len(node.offsets), len(offsets)):
            sign = np.ones(last + 1)
            sign[last] = -1
            add(index, sign[:, None] * normals[: last + 1], sign * offsets[: last + 1])
    return tree, None, True


def _outside_by(shadows: Shadows, point: Array) -> Array:
    """How far the point is outside each shadow's most favourable face; negative if inside."""
    # NumPy takes a maximum down four long rows far faster than along many short ones.
    return np.ascontiguousarray(shadows.slack(point).T).max(axis=0)


def _best_above(scene: Scene, radio: Radio, tree: list[Node]) -> Array:
    """For a search cut short: climb from each node until clear, and keep the best."""
    points = np.array([node.position for node in tree if node.position is not None])
    points[:, 2] = np.maximum(points[:, 2], lowest_clear_altitude(scene, points[:, :2]))
    points = points[points[:, 2] <= scene.bounds[1][2]]
    if len(points) == 0:
        raise NoLineOfSight(
            f"The search stopped at {len(tree)} nodes with no clear position under the ceiling "
            f"of {scene.max_altitude:g} m, though there may be one: raise node_limit."
        )
    return points[rate_map(scene, radio, points).argmax()]


def _no_line_of_sight(scene: Scene, shadows: Shadows, node_limit: int) -> NoLineOfSight:
    """The same search, for the lowest clear point instead of the best one."""
    open_sky = scene.replace(max_altitude=None)
    _, lowest, finished = _search(open_sky, shadows, _bowl.lowest_point, node_limit)
    if lowest and finished:
        ceiling = math.ceil(-lowest.bound_mbps * 100 + 0.01) / 100
        mend = f"The lowest ceiling that would do is {ceiling:.2f} m. Raise max_altitude to that"
    else:
        ceiling, mend = None, "Raise max_altitude (or node_limit, to learn how far)"
    return NoLineOfSight(
        f"It is proven that no position under the ceiling of {scene.max_altitude:g} m sees every "
        f"terminal. {mend}, or use method='3d-es' for the best blocked position.",
        proven=True,
        lowest_ceiling=ceiling,
    )
