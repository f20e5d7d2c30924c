"""The global optimum of problem (7), by branch and bound over the faces of the shadows.

Solve with no shadows. If the answer lies in one, a clear position must be outside one of its
faces, so split the region by face and solve each part. Always take next the part that promises
most: the first clear answer is then the best of all. This method is not in the paper.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from . import _checks
from ._checks import Array
from ._convex import region
from ._convex.best_point import Best, BestPointSolver
from ._convex.region import Face
from ._edges.nearness import last_resort
from ._rates import distances, rates_given, shared_out
from ._shadows.finder import ShadowFinder
from ._shadows.growing import Allowances
from ._shadows.source import ShadowSource
from .blockage import CLEARANCE, Polyhedron
from .channel import Radio, snr_per_watt
from .placement import NoLineOfSight, Placement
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
        shadow: The shadow that held `position`, by whose faces it was split.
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
            With allowances, these are the shadows of the grown buildings.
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


@dataclass(slots=True)
class _Part:
    """A `Node` while the search runs. Each face (ax, ay, az, b) demands a·x >= b."""

    parent: int | None
    faces: list[Face]
    best: Best | None
    visit: int | None = None
    shadow: Polyhedron | None = None


def branch_and_bound(
    scene: Scene,
    radio: Radio,
    *,
    node_limit: int = 20_000,
    margin: float = 0,
    height_error: float = 0,
    standoff: float = 0,
) -> ExactPlacement:
    """The method "exact": the best position that sees every terminal.

    The search stops splitting once it has made `node_limit` nodes, and then returns the best
    clear position it can find above them. For the three allowances, see `place`.
    """
    node_limit = _checks.count("node_limit", node_limit)
    finder = ShadowFinder(scene, Allowances(margin, height_error, standoff))
    source, solver = finder.source, BestPointSolver(scene, radio)
    parts, best, finished = _search(_sides(scene), solver.best, finder, node_limit)
    if best is None:
        raise no_line_of_sight(scene, finder, node_limit)

    position = np.array(best.position) if finished else _best_above(scene, radio, source, parts)
    position, all_clear = position.clip(*scene.bounds), np.ones(len(scene.terminals), dtype=bool)
    rate, bs_power, user_powers = shared_out(radio, snr_per_watt(radio, distances(scene, position)))
    return ExactPlacement(
        position,
        rate,
        bs_power,
        user_powers,
        all_clear,
        "exact",
        scene=scene,
        radio=radio,
        **source.kept,
        upper_bound_mbps=max(best.promise, rate),
        proven=finished,
        tree=tuple(map(_node, parts)),
    )


def best_position(scene: Scene, radio: Radio, allowances: Allowances) -> Array | None:
    """Only the answer, or None if there is none, for `fleet`, which searches many times."""
    finder = ShadowFinder(scene, allowances, long_search=True)
    _, best, finished = _search(_sides(scene), BestPointSolver(scene, radio).best, finder, 20_000)
    return np.clip(best.position, *scene.bounds) if best and finished else None


def _search(
    region: list[Face],
    best_point: Callable[[Sequence[Face], Best | None], Best | None],
    finder: ShadowFinder,
    node_limit: int,
) -> tuple[list[_Part], Best | None, bool]:
    """All parts, the most promising leaf's best point (None if empty), and whether it is clear."""
    parts: list[_Part] = []
    queue: list[tuple[float, int, Best]] = []

    def add(parent: int | None, faces: list[Face], parents_best: Best | None) -> None:
        best = best_point(faces, parents_best)
        if best is not None:
            heapq.heappush(queue, (-best.promise, len(parts), best))
        parts.append(_Part(parent, faces, best))

    add(None, region, None)
    visits = 0
    while queue:
        _, index, best = heapq.heappop(queue)
        part = parts[index]
        part.visit, visits = visits, visits + 1
        shadow = finder.shadow_at(best.position)
        if shadow is None or len(parts) >= node_limit:
            return parts, best, shadow is None
        part.shadow = shadow
        for faces in _split(part.faces, shadow):
            add(index, faces, best)
    return parts, None, True


def _split(region: list[Face], shadow: Polyhedron) -> Iterator[list[Face]]:
    """A part for each face: outside that one and behind those before it, so no two overlap."""
    for (ax, ay, az), b in zip(shadow.normals.tolist(), shadow.offsets.tolist(), strict=True):
        yield [*region, (ax, ay, az, b + CLEARANCE)]
        region = [*region, (-ax, -ay, -az, -b - CLEARANCE)]


def _sides(scene: Scene, ceiling: bool = True) -> list[Face]:
    """The flight region, (12)."""
    xmin, ymin, xmax, ymax = scene.area
    sides: list[Face] = [(1, 0, 0, xmin), (0, 1, 0, ymin), (0, 0, 1, scene.min_altitude)]
    sides += [(-1, 0, 0, -xmax), (0, -1, 0, -ymax)]
    if ceiling and scene.max_altitude is not None:
        sides.append((0, 0, -1, -scene.max_altitude))
    return [tuple(map(float, side)) for side in sides]


def _node(part: _Part) -> Node:
    faces: Array = np.array(part.faces)
    position = np.array(part.best.position) if part.best else None
    bound = part.best.promise if part.best else -math.inf
    return Node(part.parent, faces[:, :3], faces[:, 3], position, bound, part.visit, part.shadow)


def _best_above(scene: Scene, radio: Radio, source: ShadowSource, parts: list[_Part]) -> Array:
    """For a search cut short: climb from the most promising nodes until clear. Keep the best."""
    bests = sorted((part.best for part in parts if part.best), key=lambda best: -best.promise)
    points = np.array([best.position for best in bests[:1000]])
    for point in points:
        point[2] = source.tops(point[None, :2], CLEARANCE).max(initial=point[2])
    points = points[points[:, 2] <= scene.bounds[1][2]]
    if len(points) == 0:
        raise NoLineOfSight(
            f"The search stopped at {len(parts)} nodes with no clear position under the ceiling "
            f"of {scene.max_altitude:g} m, though there may be one: raise node_limit."
        )
    all_clear = np.ones((len(points), len(scene.users) + 1), dtype=bool)
    return points[rates_given(scene, radio, points, all_clear).argmax()]


def _lowest_point(faces: Sequence[Face], parent: Best | None) -> Best | None:
    """In the search for the lowest ceiling, the lower a point, the more it promises."""
    supported = region.lowest(faces, parent.supported if parent else None)
    return Best(supported.point, -supported.point[2], supported) if supported else None


def no_line_of_sight(scene: Scene, finder: ShadowFinder, node_limit: int) -> NoLineOfSight:
    """The same search with no ceiling, for the lowest clear point instead of the best one."""
    _, lowest, finished = _search(_sides(scene, ceiling=False), _lowest_point, finder, node_limit)
    ceiling = None
    if lowest is None or scene.max_altitude is None:
        mend = "Some terminals all but touch a wall. Move them away from it"
    elif finished:
        ceiling = math.ceil(lowest.position[2] * 100 + 0.01) / 100
        mend = f"The lowest ceiling that would do is {ceiling:.2f} m. Raise max_altitude to that"
    else:
        mend = "Raise max_altitude (or node_limit, to learn how far)"
    limit = region.HORIZON if scene.max_altitude is None else scene.max_altitude
    allowing = f" with {finder.source.allowances}" if finder.source.allowances else ""
    return NoLineOfSight(
        f"It is proven that no position under the ceiling of {limit:g} m sees every terminal"
        f"{allowing}. {mend}, use method='3d-es' for the best blocked position, "
        f"{last_resort(scene)}",
        proven=True,
        lowest_ceiling=ceiling,
    )
