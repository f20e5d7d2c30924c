"""A piece of a real city, in metres, that remembers where on Earth it is."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer

from .. import _checks, _limits
from .._checks import Array
from ..scene import Building, Scene
from . import _frame
from ._hill import Hill
from ._report import Report

MARGIN = 30.0  # the street round the outermost buildings is still on the map
_PAVEMENT = 2.0


@dataclass(frozen=True, eq=False, repr=False)
class District:
    """What `read_buildings` returns. x is metres east and y north of the south-west corner.

    `buildings` has a prism for each outline or part, with its height above its own ground. For
    each of them, `height_sources` says "measured", "estimated" or "defaulted". `area` is (xmin,
    ymin, xmax, ymax), and `crs` is the local coordinate system, for GeoPandas and pyproj.
    """

    buildings: tuple[Building, ...]
    height_sources: tuple[str, ...]
    area: tuple[float, float, float, float]
    report: Report
    crs: CRS
    _file_crs: Any
    _hill: Hill | None = None

    def ground(self, xy: ArrayLike) -> Array:
        """The ground's z in the scene, for each (x, y) row: metres above its lowest point."""
        return self._hill(xy) if self._hill else np.zeros(len(_checks.rows("xy", xy, "x, y")))

    def to_local(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Any, Any]:
        """Degrees of WGS 84 to (x, y) in metres. Takes numbers or arrays."""
        east, north = _pair("lon and lat", lon, lat)
        if np.any(np.abs(north) > 90):
            raise ValueError(f"lat is {north}, beyond 90 degrees: give the longitude first.")
        return self._projection.transform(east, north)

    def to_lonlat(self, x: ArrayLike, y: ArrayLike) -> tuple[Any, Any]:
        """Metres to (longitude, latitude) in degrees of WGS 84. Takes numbers or arrays."""
        east, north = _pair("x and y", x, y)
        return self._projection.transform(east, north, direction="INVERSE")

    def random_users(self, count: int = 8, seed: int = 0) -> Array:
        """Users spread evenly over open ground, shape (count, 3), at a height of 0.

        They keep 2 m from any wall, and out of closed courtyards. With one seed, more users
        means the same first users.
        """
        if _checks.count("count", count) > _limits.USERS:
            raise ValueError(f"count is {count}, over the limit: give {_limits.USERS} or fewer.")
        rng = np.random.default_rng(_checks.count("seed", seed, at_least=0))
        spots = np.empty((0, 2))
        while len(spots) < count:
            tries = rng.uniform(self.area[:2], self.area[2:], (256, 2))
            built_on = self._blocks.query(shapely.points(tries), predicate="intersects")[0]
            spots = np.vstack([spots, np.delete(tries, built_on, axis=0)])
        return np.column_stack([spots[:count], np.zeros(count)])

    def scene(
        self,
        users: ArrayLike,
        base_station: ArrayLike | None = None,
        *,
        min_altitude: float = 50,
        max_altitude: float | None = None,
    ) -> Scene:
        """These buildings with terminals among them, ready for `uavlib.place`.

        As in the paper, the base station is by default 25 m up at the south-west corner:
        here, on the open ground nearest to it.

        Give every height above the ground beneath it. With terrain, the scene lifts them all, and
        its z counts from the district's lowest ground. Its floor and ceiling are level: the floor
        is `min_altitude` over the highest ground, and the ceiling `max_altitude` over the lowest.
        """
        if base_station is None:
            base_station = (*self._open_ground_nearest_the_corner(), 25)
        scene = Scene(self.buildings, users, base_station, self.area, min_altitude, max_altitude)
        for index in np.flatnonzero(metres_off(self, scene.terminals[:, :2]) > MARGIN):
            name = "base_station" if index == 0 else f"users[{index - 1}]"
            raise ValueError(
                f"{name} at {tuple(scene.terminals[index].tolist())} is off the map, where the "
                f"buildings are unknown: give local metres within {np.round(self.area).tolist()}."
            )
        return self._hill.lift(scene) if self._hill else scene

    def __repr__(self) -> str:
        return (
            f"<District: {len(self.buildings)} buildings and parts, "
            f"{self.area[2]:.0f} m by {self.area[3]:.0f} m>"
        )

    @cached_property
    def _projection(self) -> Transformer:
        return _frame.transformer(target=self.crs)

    @cached_property
    def _blocks(self) -> shapely.STRtree:
        """The built ground, with its pavements and closed courtyards, one block at a time.

        One shape for all the streets would cost the square of the number of blocks.
        """
        built = _merged(building.polygon for building in self.buildings)
        paved = shapely.buffer(built, _PAVEMENT, join_style="mitre")
        blocks = _merged(shapely.Polygon(block.exterior) for block in _merged(paved))
        area = shapely.box(*self.area)
        if shapely.area(shapely.intersection(blocks, area)).sum() > 0.999 * area.area:
            raise ValueError(
                "The district has no open ground between its buildings: "
                "read it with a wider window=, or give the positions yourself."
            )
        return shapely.STRtree(blocks)

    def _open_ground_nearest_the_corner(self) -> tuple[float, ...]:
        corner, reach = shapely.Point(self.area[:2]), 100.0
        while True:
            near = shapely.box(*self.area) & corner.buffer(reach).envelope
            streets = near - shapely.union_all(self._blocks.geometries[self._blocks.query(near)])
            if streets.distance(corner) <= reach:  # not so if it is empty
                return shapely.shortest_line(streets, corner).coords[0]
            reach *= 2


def metres_off(district: District, xy: Array) -> Array:
    """How far each point is outside the district's area."""
    outside = np.hypot(*(xy - np.clip(xy, district.area[:2], district.area[2:])).T)
    return np.where(np.isnan(outside), np.inf, outside)


def projected_crs(district: District) -> Any:
    """The coordinate system of the district's file, or None if that was in degrees."""
    crs = district._file_crs
    return crs if crs is not None and CRS(crs).is_projected else None


def _merged(polygons: Iterable[shapely.Polygon]) -> np.ndarray:
    return shapely.get_parts(shapely.disjoint_subset_union_all(list(polygons)))


def _pair(names: str, first: ArrayLike, second: ArrayLike) -> Any:
    try:
        both = np.array(np.broadcast_arrays(first, second), dtype=float)
    except (TypeError, ValueError):
        both = np.array(np.nan)
    if not np.isfinite(both).all():
        raise ValueError(
            f"{names} are {first!r:.60} and {second!r:.60}: give finite numbers, as many of each."
        )
    return both
