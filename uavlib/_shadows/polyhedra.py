"""One shadow, and many shadows in arrays. `blockage` makes them, and is their public home."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import Array
from .tops import highest

GRAZING = 1e-7  # metres: closes the seam that rounding would open between neighbouring shadows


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
        return slack.max(axis=1) <= GRAZING

    def top(self, x: float, y: float, margin: float = GRAZING) -> float:
        """How high the shadow, grown by `margin`, reaches over (x, y). Negative if it is absent."""
        top = np.inf
        for (ax, ay, az), b in zip(self.normals, self.offsets + margin, strict=True):
            if az > 0:  # a sloping face is a lid, and the lowest lid is the top
                top = min(top, (b - ax * x - ay * y) / az)
            elif ax * x + ay * y > b:  # the whole column is outside an upright face
                return -np.inf
        return top


@dataclass(frozen=True, eq=False)
class Shadows:
    """I shadows in arrays, as made by `cast_shadows`. Index or iterate to get each `Polyhedron`.

    `normals` has shape (I, 4, 3) and `offsets` (I, 4). A shadow of three faces has a fourth
    with an infinite offset, which no point lies outside. `rim`, shape (I, 3, 3), holds the roof
    corners that cast each shadow, and `rays` the direction in which it runs on from each.
    """

    normals: Array
    offsets: Array
    terminal: NDArray[np.intp]
    building: NDArray[np.intp]
    rim: Array
    rays: Array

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
        real = slice(3 if self.offsets[which, 3] == np.inf else 4)
        owners = int(self.terminal[which]), int(self.building[which])
        normals, offsets = self.normals[which, real].copy(), self.offsets[which, real].copy()
        return Polyhedron(normals, offsets, *owners)

    @property
    def faces(self) -> NDArray[np.bool_]:
        """Which of the (I, 4) faces are real."""
        return np.isfinite(self.offsets)

    def slack(self, point: ArrayLike) -> Array:
        """``a @ x - b`` for each face, shape (I, 4): metres by which the point is outside it."""
        return (self.normals.reshape(-1, 3) @ np.asarray(point)).reshape(-1, 4) - self.offsets

    def tops(self, xy: Array, terminals: int, margin: float = GRAZING) -> Array:
        """How high each terminal's shadows reach over each (x, y) row, shape (N, terminals).

        This is the greatest `Polyhedron.top` among each terminal's shadows.
        """
        return highest([self], xy, terminals, margin).T


def joined(parts: Iterable[Shadows]) -> Shadows:
    """All these shadows as one, in order. No parts give no shadows."""
    parts = list(parts)
    if len(parts) == 1:
        return parts[0]
    nobody, nowhere = np.empty(0, dtype=int), np.empty((0, 3, 3))
    none = Shadows(np.empty((0, 4, 3)), np.empty((0, 4)), nobody, nobody, nowhere, nowhere)
    columns = zip(*(vars(part).values() for part in [none, *parts]), strict=True)
    return Shadows(*map(np.concatenate, columns))
