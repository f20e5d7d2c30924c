"""Radio shadows as polyhedra, and what they say about line of sight (Section II-A).

A shadow is the set of points x with ``a @ x - b <= 0`` for each of its faces (a, b): equation (1).
A link that only grazes a building counts as blocked.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks
from ._checks import Array
from .scene import Scene

__all__ = [
    "CLEARANCE",
    "Polyhedron",
    "Shadows",
    "cast_shadows",
    "line_of_sight",
    "lowest_clear_altitude",
]

CLEARANCE = 1e-3
"""Metres that every solver keeps from a shadow, since (9) is a strict inequality."""

_GRAZING = 1e-7  # metres: closes the seam that rounding would open between neighbouring shadows


@dataclass(frozen=True, eq=False)
class Polyhedron:
    """One shadow: the points where ``normals @ x - offsets <= 0``.

    The normals are unit vectors that point outward. `terminal` indexes ``scene.terminals``
    (0 is the base station) and `building` indexes ``scene.buildings``.
    """

    normals: Array
    offsets: Array
    terminal: int
    building: int

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """One flag for each (x, y, z) row of `points`."""
        slack = _checks.rows("points", points, "x, y, z") @ self.normals.T - self.offsets
        return slack.max(axis=1) <= _GRAZING


@dataclass(frozen=True, eq=False)
class Shadows:
    """I shadows in arrays, as made by `cast_shadows`. Index or iterate to get each `Polyhedron`.

    `normals` has shape (I, 4, 3) and `offsets` (I, 4). A shadow of three faces has a fourth
    with an infinite offset, which no point lies outside.
    """

    normals: Array
    offsets: Array
    terminal: NDArray[np.intp]
    building: NDArray[np.intp]
    _rim: Array  # (I, 3, 3): the roof corners that cast each shadow
    _rays: Array  # (I, 3, 3): the direction in which the shadow runs on from each of them

    @staticmethod
    def _none() -> Shadows:
        nobody, nowhere = np.empty(0, dtype=int), np.empty((0, 3, 3))
        return Shadows(np.empty((0, 4, 3)), np.empty((0, 4)), nobody, nobody, nowhere, nowhere)

    def __len__(self) -> int:
        return len(self.offsets)

    def __iter__(self) -> Iterator[Polyhedron]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        return f"<Shadows: {len(self)} polyhedra, {self.faces.sum()} faces>"

    @overload
    def __getitem__(self, which: int | np.integer) -> Polyhedron: ...
    @overload
    def __getitem__(self, which: slice | list[int] | np.ndarray) -> Shadows: ...
    def __getitem__(self, which: Any) -> Polyhedron | Shadows:
        if not isinstance(which, int | np.integer):
            return Shadows(*(array[which] for array in vars(self).values()))
        real = np.isfinite(self.offsets[which])
        owners = int(self.terminal[which]), int(self.building[which])
        return Polyhedron(self.normals[which, real], self.offsets[which, real], *owners)

    @property
    def faces(self) -> NDArray[np.bool_]:
        """Which of the (I, 4) faces are real."""
        return np.isfinite(self.offsets)

    def slack(self, point: ArrayLike) -> Array:
        """``a @ x - b`` for each face, shape (I, 4): metres by which the point is outside it."""
        return (self.normals.reshape(-1, 3) @ np.asarray(point)).reshape(-1, 4) - self.offsets

    def tops(self, xy: Array, terminals: int, margin: float = _GRAZING) -> Array:
        """How high each terminal's shadows reach over each (x, y) row, shape (N, terminals).

        Shadows are first grown by `margin` metres. Where there is none, the top is negative.
        """
        # No face looks downward, so the lowest face is the top. An upright one, tilted by a
        # hair, is far overhead on its inner side and far underground on its outer side.
        rise = np.maximum(self.normals[..., 2], 1e-18)
        slope, level = -self.normals[..., :2] / rise[..., None], (self.offsets + margin) / rise
        tops = np.full((terminals, len(xy)), -np.inf)
        batch = 1 + 10_000 // max(len(xy), 1)  # small enough to stay in the processor's cache
        edges = np.flatnonzero(np.diff(self.terminal, prepend=-1, append=-1))
        columns = np.ascontiguousarray(xy.T)
        for first, last in zip(edges[:-1], edges[1:], strict=True):
            top = tops[self.terminal[first]]
            for start in range(first, last, batch):
                some = slice(start, min(start + batch, last))
                heights = slope[some].reshape(-1, 2) @ columns + level[some].reshape(-1, 1)
                lowest = heights.reshape(some.stop - start, 4, len(xy)).min(axis=1)
                np.maximum(top, lowest.max(axis=0), out=top)
        return tops.T


def cast_shadows(scene: Scene, *, floor: float | None = None) -> Shadows:
    """Algorithm 1: the shadow of every building as seen from every terminal.

    The shadows are exact from altitude `floor` up, by default the scene's `min_altitude`.
    A box below the floor gets the paper's polyhedron of three or four planes. Any other
    building gets one polyhedron per wall, bounded by the wall itself where the UAV can fly
    below the roof. A terminal above a roof is shadowed only if the UAV can fly below that roof.
    """
    floor = scene.min_altitude if floor is None else _checks.number("floor", floor)
    if not scene.buildings:
        return Shadows._none()
    terminals = scene.terminals
    walls, following, building = _walls(scene)
    roof = np.array([b.height for b in scene.buildings])[building]
    along = walls[:, 1] - walls[:, 0]
    outward = _unit(along[:, ::-1] * (1, -1))

    in_front = terminals[:, :2] @ outward.T - (walls[:, 0] * outward).sum(axis=1)  # (K + 1, walls)
    below_roof = terminals[:, 2:] < roof
    visible = below_roof & (in_front > _GRAZING)
    # Seen from above, a link dips into the roof and leaves through one of the far walls.
    overlooked = ~below_roof & (roof >= floor) & (roof > 0)
    casts = visible | overlooked & (in_front < -_GRAZING)

    # Two visible walls round a corner share one polyhedron, with no plane on their common edge.
    first_walls = np.flatnonzero(np.diff(building, prepend=-1))
    two_seen = np.add.reduceat(visible, first_walls, axis=1)[:, building] == 2
    convex = (along[following] * outward).sum(axis=1) < 0
    joined = visible & visible[:, following] & two_seen & convex & (roof <= floor)
    casts[:, following] &= ~joined

    terminal, wall = np.nonzero(casts)
    joined, behind = joined[terminal, wall], overlooked[terminal, wall]
    start, end = walls[wall, 0], walls[wall, 1]
    left, middle = np.where(behind[:, None], end, start), np.where(behind[:, None], start, end)
    right = np.where(joined[:, None], walls[following[wall], 1], middle)
    rim = _lift(np.stack([left, middle, right], axis=1), roof[wall])
    rays = rim - terminals[terminal, None]

    normals = np.zeros((len(wall), 4, 3))
    normals[:, 0, :2] = rays[:, 0, 1::-1] * (-1, 1)  # upright, through the left edge
    normals[:, 1, :2] = rays[:, 2, 1::-1] * (1, -1)  # upright, through the right edge
    normals[:, 2] = np.cross(rays[:, 1], rays[:, 0])  # sloping, through the roof edge
    normals[:, 3, :2] = np.where(behind[:, None], -outward[wall], outward[wall])  # the wall
    normals[joined, 3] = np.cross(rays[joined, 2], rays[joined, 1])  # or the second roof edge
    normals = _unit(normals)
    offsets = np.einsum("ijk,ijk->ij", normals, rim[:, [0, 2, 1, 1]])
    unneeded = ~joined & ~behind & (roof[wall] <= floor)
    normals[unneeded, 3], offsets[unneeded, 3] = 0, np.inf

    parts = [Shadows(normals, offsets, terminal, building[wall], rim, rays)]
    for viewer, index in np.argwhere(overlooked[:, first_walls]):
        parts.append(_interior(scene, viewer, index))
    if len(parts) == 1:
        return parts[0]
    return Shadows(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))


def _walls(scene: Scene) -> tuple[Array, NDArray[np.intp], NDArray[np.intp]]:
    """All walls, and for each the index of the next wall in its ring and of its building."""
    rings = [ring for b in scene.buildings for ring in (b.footprint, *b.holes)]
    owners = [index for index, b in enumerate(scene.buildings) for _ in range(1 + len(b.holes))]
    corners, sizes = np.concatenate(rings), np.array([len(ring) for ring in rings])
    following = np.arange(1, len(corners) + 1)
    following[sizes.cumsum() - 1] -= sizes
    return np.stack([corners, corners[following]], axis=1), following, np.repeat(owners, sizes)


def _interior(scene: Scene, terminal: int, index: int) -> Shadows:
    """A building's own volume as triangular prisms, for a terminal that looks down on it."""
    building = scene.buildings[index]
    corners = building._triangles
    normals = np.zeros((len(corners), 4, 3))
    normals[:, :3, :2] = _unit((corners[:, [1, 2, 0]] - corners)[..., ::-1] * (1, -1))
    normals[:, 3, 2] = 1
    rim = _lift(corners, np.full(len(corners), building.height))
    offsets = np.einsum("ijk,ijk->ij", normals, rim[:, [0, 1, 2, 0]])
    owners = np.full(len(rim), terminal), np.full(len(rim), index)
    return Shadows(normals, offsets, *owners, rim, np.zeros_like(rim))


def _unit(vectors: Array) -> Array:
    return vectors / np.sqrt(np.einsum("...k,...k->...", vectors, vectors))[..., None]


def _lift(corners: Array, heights: Array) -> Array:
    return np.dstack([corners, np.repeat(heights[:, None], 3, axis=1)])


def line_of_sight(scene: Scene, points: ArrayLike) -> NDArray[np.bool_]:
    """Which terminals each (x, y, z) point sees: shape (N, K + 1), base station first."""
    points = _checks.rows("points", points, "x, y, z")
    altitudes = points[:, 2:]
    if (altitudes < 0).any():
        raise ValueError(f"A point has the negative height {altitudes.min():g}: the ground is 0.")
    shadows = cast_shadows(scene, floor=altitudes.min() if len(points) else 0)
    return altitudes > shadows.tops(points[:, :2], len(scene.terminals))


def lowest_clear_altitude(scene: Scene, xy: ArrayLike) -> Array:
    """Over each (x, y) row, the lowest altitude that sees every terminal, shape (N,).

    Climbing never breaks a link, so all higher points see them too. The answer keeps
    `CLEARANCE` from the shadows and is at least `min_altitude`; it ignores the ceiling.
    """
    tops = cast_shadows(scene).tops(_checks.rows("xy", xy, "x, y"), len(scene.terminals), CLEARANCE)
    return tops.max(axis=1, initial=scene.min_altitude)
