"""Buildings, terminals and the region where the UAV may fly (Sections II and VI-A)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Array

if TYPE_CHECKING:
    from shapely import Polygon

__all__ = ["Building", "Scene", "manhattan"]


@dataclass(frozen=True, eq=False, init=False)
class Building:
    """A footprint raised to a flat roof, `height` metres above the ground.

    `footprint` and each courtyard in `holes` list their (x, y) corners in either direction.
    They read back as open rings with the building on the left of every wall.
    """

    footprint: Array
    height: float
    holes: tuple[Array, ...]

    def __init__(self, footprint: ArrayLike, height: float, holes: Sequence[ArrayLike] = ()):
        import shapely

        vars(self).update(
            footprint=_ring("footprint", footprint, anticlockwise=True),
            height=_checks.number("height", height, at_least=0),
            holes=tuple(_ring("hole", hole, anticlockwise=False) for hole in holes),
        )
        if not self.polygon.is_valid:
            raise ValueError(
                f"The footprint is degenerate ({shapely.is_valid_reason(self.polygon)}): list the "
                "corners in order round the outline, and keep holes inside it."
            )

    @cached_property
    def polygon(self) -> Polygon:
        """The footprint, courtyards cut out, as a Shapely polygon."""
        import shapely

        return shapely.Polygon(self.footprint, self.holes)

    @cached_property
    def walls(self) -> Array:
        """Each wall's first and last corner on the ground, shape (walls, 2, 2)."""
        rings = (self.footprint, *self.holes)
        walls = np.concatenate([np.stack([r, np.roll(r, -1, axis=0)], axis=1) for r in rings])
        walls.flags.writeable = False
        return walls

    def __repr__(self) -> str:
        return f"<Building: {len(self.walls)} walls, {self.height:g} m high>"


def _ring(name: str, corners: ArrayLike, anticlockwise: bool) -> Array:
    ring = _checks.rows(name, corners, "x, y")
    ring = ring[(ring != np.roll(ring, -1, axis=0)).any(axis=1)]
    x, y = (ring - ring[:1]).T  # measured from a corner, so that map coordinates keep their digits
    area = (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
    if abs(area) < 1e-9:
        raise ValueError(
            f"The {name} {ring[:5].tolist()} is degenerate, for it encloses no area: "
            "give three or more corners, in order round the outline and not all in line."
        )
    ring = ring if (area > 0) == anticlockwise else ring[::-1].copy()
    ring.flags.writeable = False
    return ring


@dataclass(frozen=True, eq=False, init=False)
class Scene:
    """A city, the terminals in it, and the box in which the UAV may hover.

    `users` are (x, y, z) rows, and `area` is (xmin, ymin, xmax, ymax). The UAV stays over the
    area, from `min_altitude` up to `max_altitude` (None for no ceiling). The ground is z = 0.
    A district with terrain puts its hill among the `buildings` instead, and sets `ground` to the
    z beneath (x, y) rows. That serves only to report heights.
    """

    buildings: tuple[Building, ...]
    users: Array
    base_station: Array
    area: tuple[float, float, float, float]
    min_altitude: float
    max_altitude: float | None
    ground: Callable[[ArrayLike], Array] | None

    def __init__(
        self,
        buildings: Sequence[Building],
        users: ArrayLike,
        base_station: ArrayLike = (0, 0, 25),
        area: ArrayLike = (0, 0, 500, 500),
        min_altitude: float = 50,
        max_altitude: float | None = None,
        *,
        ground: Callable[[ArrayLike], Array] | None = None,
    ):
        if isinstance(buildings, Building):
            raise ValueError("buildings is a single Building: put it in a list.")
        if max_altitude is not None:
            max_altitude = _checks.number("max_altitude", max_altitude)
        vars(self).update(
            buildings=tuple(buildings),
            users=_checks.rows("users", users, "x, y, z"),
            base_station=_checks.row("base_station", base_station, "x, y, z"),
            area=tuple(_checks.row("area", area, "xmin, ymin, xmax, ymax").tolist()),
            min_altitude=_checks.number("min_altitude", min_altitude, at_least=0),
            max_altitude=max_altitude,
            ground=ground,
        )
        for index, building in enumerate(self.buildings):
            if not isinstance(building, Building):
                raise ValueError(
                    f"buildings[{index}] is a {type(building).__name__}: "
                    "make it with Building(footprint, height)."
                )
        if len(self.users) == 0:
            raise ValueError("users is empty, so there is nobody to serve: give at least one.")
        if self.area[0] >= self.area[2] or self.area[1] >= self.area[3]:
            raise ValueError(
                f"area {self.area} is empty: give (xmin, ymin, xmax, ymax), minima first."
            )
        if max_altitude is not None and max_altitude < self.min_altitude:
            raise ValueError(
                f"max_altitude {max_altitude:g} m is below min_altitude {self.min_altitude:g} m: "
                "raise the ceiling or lower the floor."
            )
        self._refuse_buried_terminals()

    @property
    def terminals(self) -> Array:
        """The base station and then the users, shape (K + 1, 3)."""
        return np.concatenate([self.base_station[None], self.users])

    @property
    def bounds(self) -> tuple[Array, Array]:
        """The lowest and highest corner of the flight region. No ceiling reads as infinity."""
        top = np.inf if self.max_altitude is None else self.max_altitude
        return np.array([*self.area[:2], self.min_altitude]), np.array([*self.area[2:], top])

    @property
    def center(self) -> Array:
        """The (x, y) middle of the area."""
        return np.add(self.area[:2], self.area[2:]) / 2

    def replace(self, **changes: Any) -> Scene:
        """A copy with some fields changed, as in ``scene.replace(max_altitude=120)``."""
        return replace(self, **changes)

    def __repr__(self) -> str:
        low, high = self.bounds
        ceiling = "up" if self.max_altitude is None else f"to {self.max_altitude:g} m"
        terraces = " and terraces" if self.ground else ""
        datum = ", z from the lowest ground" if self.ground else ""
        return (
            f"<Scene: {len(self.buildings)} buildings{terraces}, {len(self.users)} users, "
            f"{high[0] - low[0]:.0f} m by {high[1] - low[1]:.0f} m, "
            f"flight from {self.min_altitude:g} m {ceiling}{datum}>"
        )

    def _refuse_buried_terminals(self) -> None:
        terminals = self.terminals

        def describe(index: np.integer) -> str:
            name = "base_station" if index == 0 else f"users[{index - 1}]"
            return f"{name} at {tuple(terminals[index].tolist())}"

        for index in np.flatnonzero(terminals[:, 2] < 0):
            raise ValueError(f"{describe(index)} has a negative height: the ground is z = 0.")
        for index, which in _over_footprints(self.buildings, terminals[:, :2]).T:
            roof = self.buildings[which].height
            if terminals[index, 2] < roof:
                raise ValueError(
                    f"{describe(index)} is inside buildings[{which}] or on its wall: "
                    f"move it outdoors, or up to the roof at {roof:g} m."
                )


def _over_footprints(buildings: Sequence[Building], xy: Array) -> np.ndarray:
    """Two rows: the index of a point, and of a building whose footprint it touches."""
    import shapely

    tree = shapely.STRtree([building.polygon for building in buildings])
    return tree.query(shapely.points(xy), predicate="dwithin", distance=1e-6)


def manhattan(users: int = 8, seed: int = 0, density: float = 0.2, *, blocks: int = 5) -> Scene:
    """The paper's city: a box in each 100 m block, and users at random in the streets.

    Boxes cover the fraction `density` of the ground on average, their sides uniform within
    40 % of the mean (less if they would fill a block). Heights follow a Rayleigh law of mean
    23 m, redrawn until they lie in 3 to 50 m. The area is `blocks` blocks a side.
    With one seed, more users means the same city and the same first users.
    """
    users, blocks = _checks.count("users", users), _checks.count("blocks", blocks)
    density = _checks.number("density", density, at_least=0, at_most=0.9)  # to leave some streets
    rng = np.random.default_rng(_checks.count("seed", seed, at_least=0))

    mean_side = 100 * np.sqrt(density)
    spread = min(0.4 * mean_side, 98 - mean_side)
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
    buildings = []
    for block in np.ndindex(blocks, blocks) if density > 0 else ():
        sides = rng.uniform(mean_side - spread, mean_side + spread, size=2)
        height = 0.0
        while not 3 <= height <= 50:
            height = rng.rayleigh(23 / np.sqrt(np.pi / 2))
        buildings.append(Building(100 * np.array(block) + 50 + sides * square, height))

    size = 100 * blocks
    outdoors = np.empty((0, 2))
    while len(outdoors) < users:
        spots = rng.uniform(0, size, (64, 2))
        indoors = _over_footprints(buildings, spots)[0]
        outdoors = np.vstack([outdoors, np.delete(spots, indoors, axis=0)])
    on_the_ground = np.column_stack([outdoors[:users], np.zeros(users)])
    return Scene(buildings, on_the_ground, area=(0, 0, size, size))
