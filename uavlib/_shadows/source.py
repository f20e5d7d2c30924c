"""Fast path: a city's shadows a batch at a time, without those that cannot reach given points.

Why it is right. Put a circle round a building, and another round the points. A link from a
terminal to one of the points stays in the strip that leads from the terminal to the second circle,
and climbs at least as steeply as one to that circle's far side at the lowest point's altitude. A
building whose circle misses the strip, or whose roof is under that slope, blocks no such link.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import _limits
from .._checks import Array
from ..scene import Scene
from . import casting
from .growing import Allowances, GrownBuildings
from .polyhedra import Shadows
from .tops import highest

_SPARE = 0.01  # metres: far more than rounding, and than the solvers' clearance


class ShadowSource:
    """The source of every shadow of one scene, exact from altitude `floor` up."""

    def __init__(self, scene: Scene, floor: float, allowances: Allowances | None = None):
        self.allowances = allowances or Allowances()
        self.terminals, self.floor, self.buildings = scene.terminals, floor, len(scene.buildings)
        self.grown = GrownBuildings(scene, self.allowances)
        self.margins, self.walls = self.grown.margins, len(self.grown.prisms.corners)
        self.keep_out = self.grown.keep_out(floor) if allowances else None
        self.is_small = len(self.terminals) * self.walls <= _limits.SMALL_SCENE

    @property
    def kept(self) -> dict[str, Any]:
        """What a `Placement` notes of the margin."""
        return {"margin": self.allowances.margin, "margins": self.margins}

    def shadows(self, over: Array | None = None, lowest: float = 0) -> Iterator[Shadows]:
        """Batches of all the shadows, or of those that may rise past `lowest` over (x, y) rows."""
        if not self.buildings or over is not None and len(over) == 0:
            return
        lowest = max(self.floor, lowest)
        yield from self._too_near(over, lowest)
        for rows in _limits.batches(len(self.terminals), _limits.PAIRS_TO_SORT // self.buildings):
            eyes = self.terminals[rows]
            if over is None or self.is_small:
                terminal, building = divmod(np.arange(len(eyes) * self.buildings), self.buildings)
            else:
                terminal, building = self._in_the_way(eyes, over, lowest)
            yield from self._cast(rows.start + terminal, building)

    def tops(self, xy: Array, grown_by: float) -> Array:
        """As `Shadows.tops`, wherever a top is above the floor."""
        return highest(self.shadows(over=xy), xy, len(self.terminals), grown_by).T

    def refuse_too_many(self, points: int, mend: str) -> None:
        links = points * len(self.terminals)
        cause = f"{points:,} points and {len(self.terminals):,} terminals make {links:,} links"
        _limits.refuse_over(_limits.MOST_LINKS, links, cause, mend)
        cause += f". Times {self.walls:,} walls, that is {links * self.walls:,}"
        _limits.refuse_over(_limits.MOST_LINK_WALLS, links * self.walls, cause, mend)

    def _too_near(self, xy: Array | None, lowest: float) -> Iterator[Shadows]:
        """The stand-off: a building's own volume is its shadow under a lamp straight overhead.

        These count as the base station's shadows, since every UAV must keep out of those.
        """
        if self.keep_out is None:
            return
        buildings, prisms = self.keep_out
        near = np.arange(len(buildings))
        if xy is not None:
            centres, radii = prisms.circles
            gaps = np.hypot(*(centres - centres.clip(xy.min(axis=0), xy.max(axis=0))).T) - radii
            near = near[(gaps <= _SPARE) & (prisms.heights + _SPARE >= lowest)]
        if len(near):
            yield casting.interiors(prisms, casting.Pairs(0 * near, buildings[near], near))

    def _in_the_way(self, eyes: Array, xy: Array, lowest: float) -> tuple[np.ndarray, np.ndarray]:
        prisms = self.grown.prisms
        centres, radii = (column[: self.buildings] for column in prisms.circles)
        radii = radii + _SPARE + 0.01 * self.allowances.margin  # round walls stand a little out
        middle = (xy.min(axis=0) + xy.max(axis=0)) / 2
        spread = np.hypot(*(xy - middle).T).max()

        # Every strip's axis passes through the middle, so one product measures across them all.
        away = eyes[:, :2] - middle
        bearing = np.arctan2(away[:, 1], away[:, 0])
        across = np.column_stack([-np.sin(bearing), np.cos(bearing)]) @ (centres - middle).T
        terminal, building = np.nonzero(np.abs(across, out=across) <= radii + spread)

        reach = np.hypot(*away.T)[terminal] + spread
        gap = np.hypot(*(centres[building] - eyes[terminal, :2]).T) - radii[building]
        behind = np.hypot(*(centres - middle).T)[building] - radii[building] > reach
        height = eyes[terminal, 2]
        climbed = (lowest - height) * np.clip(gap, 0, None) / np.maximum(reach, _SPARE)
        link_height = np.where(lowest < height, lowest, height + climbed)
        keep = (gap <= reach) & ~behind & (link_height <= prisms.heights[building] + _SPARE)
        return terminal[keep], building[keep]

    def _cast(self, terminal: np.ndarray, building: np.ndarray) -> Iterator[Shadows]:
        prisms, prism = self.grown.prisms, self.grown.prism_for(terminal, building)
        walls_so_far = prisms.wall_counts[prism].cumsum()
        start = 0
        while start < len(prism):
            stop = int(walls_so_far.searchsorted(walls_so_far[start] + _limits.WALLS_TO_CAST))
            pairs = casting.Pairs(terminal[start:stop], building[start:stop], prism[start:stop])
            eyes = self.terminals[pairs.terminal]
            eyes[:, 2] += self.grown.lifts[pairs.prism]
            yield casting.cast(prisms, eyes, pairs, self.floor)
            start = stop
