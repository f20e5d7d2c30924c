"""Sloping ground as a scene can hold it: buildings lifted, and terraces between contour lines."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from contourpy import contour_generator
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator
from scipy.spatial import KDTree

from .. import _checks
from .._checks import Array
from .._shadows.growing import Terrace
from ..scene import Building, Scene
from . import _solids
from ._terrain import HIGHEST, LOWEST, Elevation

_FINEST_CELL, _MOST_CELLS = 2.0, 300  # metres, and along a side
_LOWEST_STEP, _MOST_STEPS = 1.0, 50
_RAMP = 0.05  # how fast the terraces rise above the true ground, away from a terminal


class Hill:
    """The ground within `extent`. In a scene, z = 0 is its lowest point, at elevation `zero`."""

    def __init__(self, elevation: Elevation, extent: Array):
        self.elevation, self.extent = elevation, extent
        low, high = extent.reshape(2, 2)
        self.cell = max(_FINEST_CELL, (high - low).max() / _MOST_CELLS)
        self.axes = list(map(np.linspace, low, high, ((high - low) // self.cell + 2).astype(int)))
        self.nodes = np.stack(np.meshgrid(*self.axes), axis=-1)
        levels = self._elevations(self.nodes.reshape(-1, 2)).reshape(self.nodes.shape[:2])
        # Between nodes, the ground can pass their range by up to half of its bend.
        bend = abs(np.diff(levels, 2, axis=0))[:, 1:-1] + abs(np.diff(levels, 2, axis=1))[1:-1]
        slack = np.pad(bend / 2, 1, "edge")
        self.zero = float((levels - slack).min())
        self.tops = levels + slack - self.zero

    def __call__(self, xy: ArrayLike) -> Array:
        xy = _checks.rows("xy", xy, "x, y").clip(*self.extent.reshape(2, 2))
        return np.maximum(self._elevations(xy) - self.zero, 0)

    def _elevations(self, xy: Array) -> Array:
        try:
            levels = np.broadcast_to(np.asarray(self.elevation(*xy.T.copy()), float), len(xy))
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"terrain failed ({error}): it must take arrays of local x and y, "
                f"anywhere in {self.extent.round().tolist()}, and give metres for each point."
            ) from error
        for x, y in xy[~((levels > LOWEST) & (levels < HIGHEST))][:1]:
            raise ValueError(
                f"terrain has a hole, with no real height at x = {x:.0f}, y = {y:.0f}: "
                "fill it (QGIS has Fill NoData), or choose a window= that leaves it out."
            )
        return levels

    def lift(self, flat: Scene) -> Scene:
        """The scene on this ground. Its floor is over the highest ground in the area, and its
        ceiling over the lowest, so that both hold wherever the UAV goes."""
        low, high = np.reshape(flat.area, (2, 2)) + [[-self.cell], [self.cell]]
        inside = ((self.nodes > low) & (self.nodes < high)).all(axis=-1)
        rise = float(np.ceil(self.tops[inside].max() * 10) / 10)
        if flat.min_altitude + rise > flat.bounds[1][2]:
            raise ValueError(
                f"The ground rises by {rise:g} m, so no altitude is both {flat.min_altitude:g} m "
                f"over its top and within {flat.max_altitude:g} m of its foot, and floor and "
                "ceiling are level: lower min_altitude, or read a smaller window= of the hill."
            )
        terminals = flat.terminals
        terminals[:, 2] += self(terminals[:, :2])
        solids = [*self._lifted(flat.buildings, terminals), *self._terraces(terminals)]
        floor, ceiling = flat.min_altitude + rise, flat.max_altitude
        return Scene(solids, terminals[1:], terminals[0], flat.area, floor, ceiling, ground=self)

    def _lifted(self, buildings: Sequence[Building], terminals: Array) -> Iterator[Building]:
        """Each on the highest ground under it, but with no roof above someone who stands on it."""
        shapes = np.array([building.polygon for building in buildings])
        spots = shapely.point_on_surface(shapes), shapely.segmentize(shapes, self.cell)
        xy, owner = shapely.get_coordinates(np.concatenate(spots), return_index=True)
        roofs = np.zeros(len(shapes))
        np.maximum.at(roofs, owner % len(shapes), self(xy))
        roofs += [building.height for building in buildings]
        feet = shapely.points(terminals[:, :2])
        who, under = shapely.STRtree(shapes).query(feet, "dwithin", 1e-6)
        np.minimum.at(roofs, under, terminals[who, 2])
        return (Building(b.footprint, z, b.holes) for b, z in zip(buildings, roofs, strict=True))

    def _cover(self, terminals: Array, step: float) -> Array:
        """At each node, a height whose contours, `step` apart, block all that the ground does.

        One step above the ground would do, but would wall in a terminal that stands there. So the
        excess ramps down to nothing at each. That could hide a bump between two contours, so the
        terminal's line of sight over each bump is filled in, until it has risen past the next.
        """
        heights = terminals[:, 2] - self(terminals[:, :2])
        spots = terminals[heights < step, :2]
        excess = np.minimum(step, _RAMP * KDTree(spots).query(self.nodes)[0])
        cover = self.tops + excess
        ground = RegularGridInterpolator(
            self.axes, self.tops.T, bounds_error=False, fill_value=None
        )
        shares = np.linspace(0.1, 1, 10)[:, None]  # of the way from the terminal to a node
        for xy, z in zip(spots, ground(spots) + heights[heights < step], strict=True):
            reach = np.linalg.norm(self.nodes - xy, axis=-1)
            near = reach < step / _RAMP + self.cell
            bumps = ground(xy + shares[..., None] * (self.nodes[near] - xy))
            sight = z + (bumps - z) / shares
            counts = (sight > z + _RAMP * reach[near]) & (sight < bumps + 2 * step)
            filled = np.minimum(sight + excess[near], bumps + step).max(0, where=counts, initial=0)
            cover[near] = np.maximum(cover[near], filled)
        return cover

    def _terraces(self, terminals: Array) -> Iterator[Terrace]:
        step = max(_LOWEST_STEP, self.tops.max() / _MOST_STEPS)
        cover = self._cover(terminals, step)
        x, y = self.axes
        contours: Any = contour_generator(x, y, cover, fill_type="OuterOffset")
        clearings = shapely.buffer(shapely.points(terminals[:, :2]), self.cell, quad_segs=2)
        for level in np.arange(step, self.tops.max() + step, step):
            corners, starts = contours.filled(level, np.inf)
            rings = (np.split(xy, at[1:-1]) for xy, at in zip(corners, starts, strict=True))
            shape = shapely.MultiPolygon([(outer, holes) for outer, *holes in rings])
            shape = shape.simplify(self.cell / 4).buffer(self.cell / 4, join_style="mitre")
            shape &= shapely.box(*self.extent)
            shape -= shapely.union_all(clearings[terminals[:, 2] < level])
            for piece in _solids.polygons(shape):
                yield Terrace(piece.exterior.coords, level, [h.coords for h in piece.interiors])
