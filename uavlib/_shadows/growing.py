"""Allow for a real city by growing the buildings of the map.

A link that misses a building grown by m, sideways and upward, passes at least m from the real
one. Corners and roof edges stay sharp, so that a box is still a box: past one of them a link
keeps somewhat more than m. Every footprint grows by this one rule, and a larger margin never
grows it less, so a larger margin never helps.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .. import _checks
from .._checks import Array
from ..scene import Building, Scene
from .prisms import Prisms, of_buildings, of_polygons

# A link that kept its terminal's whole distance from a wall could never cross over that wall, so
# users on two sides of one building would have no position in common at any altitude.
_SHARE_KEPT_BESIDE_A_WALL = 0.5
_SHARE_KEPT_ON_A_SLOPE = 0.05  # more would make the next step up a wall
_LONGEST_MITRE = 1.5  # a corner then reaches out 1.8 margins at most, so never to its terminal
_TOUCHING = 1e-6  # metres


@dataclass
class Allowances:
    """The three arguments of `place`, checked. Public functions take ``**vars(allowances)``."""

    margin: float = 0
    height_error: float = 0
    standoff: float = 0

    def __post_init__(self) -> None:
        for name, metres in vars(self).items():
            setattr(self, name, _checks.number(name, metres, at_least=0, at_most=1000))

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def __str__(self) -> str:
        return " and ".join(f"a {name} of {m:g} m" for name, m in vars(self).items() if m)


class Terrace(Building):
    """A step of the ground. It blocks like a building, but is no roof for `height_error`."""


class GrownBuildings:
    """What the links must miss. Prism i is building i, grown.

    A terminal on or close to a building meets a stand-in, a further prism that is grown only by
    what that terminal can keep. It sees prism i from ``lifts[i]`` metres above its mapped place.
    `margins` holds the least that each terminal keeps.
    """

    def __init__(self, scene: Scene, allowances: Allowances):
        self.buildings, self.allowances = scene.buildings, allowances
        self.prisms = _grown(scene.buildings, allowances.margin, allowances.height_error)
        self.margins = np.full(len(scene.terminals), allowances.margin)
        self.lifts = np.zeros(len(scene.buildings))
        self.stand_ins: dict[tuple[int, int], int] = {}
        if allowances.margin or allowances.height_error:
            self._add_stand_ins(scene.terminals)

    def prism_for(self, terminal: np.ndarray, building: np.ndarray) -> np.ndarray:
        if not self.stand_ins:
            return building
        prism = building.copy()
        for row in np.flatnonzero(np.isin(building, [index for _, index in self.stand_ins])):
            prism[row] = self.stand_ins.get((terminal[row], building[row]), building[row])
        return prism

    def keep_out(self, floor: float) -> tuple[np.ndarray, Prisms] | None:
        """The buildings that the UAV itself could come too near, and each grown by the stand-off.

        The backhaul already keeps it the margin from all that the base station meets in full.
        """
        margin, height_error, standoff = vars(self.allowances).values()
        which = np.array([index for terminal, index in self.stand_ins if terminal == 0], dtype=int)
        if standoff > margin:
            which = np.arange(len(self.buildings))
        which = which[self.prisms.heights[which] + max(standoff - margin, 0) >= floor]
        tall = tuple(self.buildings[index] for index in which)
        return (which, _grown(tall, max(standoff, margin), height_error)) if tall else None

    def _add_stand_ins(self, terminals: Array) -> None:
        import shapely

        margin, height_error = self.allowances.margin, self.allowances.height_error
        is_ground = np.array([isinstance(b, Terrace) for b in self.buildings])
        shares = np.where(is_ground, _SHARE_KEPT_ON_A_SLOPE, _SHARE_KEPT_BESIDE_A_WALL)
        spots, reach = shapely.points(terminals[:, :2]), margin / shares + _TOUCHING
        terminal, building = self.prisms.tree.query(spots, "dwithin", reach.max(initial=0))
        if len(terminal) == 0:
            return
        near = [self.buildings[index] for index in building]
        polygons = np.fromiter((b.polygon for b in near), dtype=object)
        beside, roofs = shapely.distance(spots[terminal], polygons), _roofs(near, height_error)

        # A terminal stands on the highest roof beneath it, and rises with any that passes that.
        is_over, underfoot = beside <= _TOUCHING, np.zeros(len(terminals))
        np.maximum.at(underfoot, terminal[is_over], _roofs(near, 0)[is_over])
        lifts = np.where(is_over, np.maximum(roofs - underfoot[terminal], 0), 0)
        eyes = terminals[terminal, 2] + lifts

        kept = np.maximum(shares[building] * beside, eyes - roofs).clip(0, margin)
        np.minimum.at(self.margins, terminal, np.where(is_ground[building], margin, kept))
        tops = roofs + kept
        tops = np.where(abs(tops - eyes) < _TOUCHING, eyes, tops)  # rounding must not bury it
        is_near = np.maximum(beside, eyes - roofs) <= reach[building]
        rows = np.flatnonzero((lifts > 0) | is_near)
        if len(rows):
            pairs = zip(terminal[rows].tolist(), building[rows].tolist(), strict=True)
            self.stand_ins = {pair: len(self.buildings) + row for row, pair in enumerate(pairs)}
            footprints = _widened(polygons[rows], kept[rows])
            self.prisms = self.prisms.followed_by(of_polygons(footprints, tops[rows]))
            self.lifts = np.append(self.lifts, lifts[rows])


@lru_cache(maxsize=8)
def _grown(buildings: tuple[Building, ...], margin: float, height_error: float) -> Prisms:
    if margin == height_error == 0:
        return of_buildings(buildings)
    tops = _roofs(buildings, height_error) + margin
    if margin:
        polygons = np.fromiter((building.polygon for building in buildings), dtype=object)
        return of_polygons(_widened(polygons, np.full(len(tops), margin)), tops)
    mapped = of_buildings(buildings)
    corners = np.column_stack([mapped.corners[:, :2], tops.repeat(mapped.wall_counts)])
    return replace(mapped, heights=tops, corners=corners)


def _roofs(buildings: Sequence[Building], height_error: float) -> Array:
    return np.array([b.height + (0 if isinstance(b, Terrace) else height_error) for b in buildings])


def _widened(polygons: np.ndarray, margins: Array) -> np.ndarray:
    """Footprints grown with sharp corners, or with round ones should Shapely's mitres fail."""
    import shapely

    grown = shapely.buffer(polygons, margins, join_style="mitre", mitre_limit=_LONGEST_MITRE)
    kept = shapely.distance(shapely.boundary(grown), polygons)
    failed = (kept < 0.99999 * margins) | (shapely.get_num_geometries(grown) != 1)
    if failed.any():  # the chords of an arc lie inside it, by less than this 1 %
        grown[failed] = shapely.buffer(polygons[failed], 1.01 * margins[failed], quad_segs=16)
    return np.where(margins > _TOUCHING, grown, polygons)
