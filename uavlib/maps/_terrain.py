"""How high the ground is, from a raster, a column or a function. Each gives an `Elevation`."""

import warnings
from collections.abc import Callable
from functools import partial
from os.path import isfile
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree

from .. import _limits
from .._checks import Array
from . import _frame
from ._columns import key
from ._features import Feature
from ._heights import HeightRule

Elevation = Callable[[Array, Array], Any]  # metres, at arrays of local x and y
LOWEST, HIGHEST = -450, 9000  # beyond any land, so that -9999 and 32767 mean "unknown"


def read(
    terrain: Any, features: list[Feature], rule: HeightRule, local: CRS, extent: Array
) -> Elevation:
    if callable(terrain):
        return terrain
    levels = rule.levels(features, key(str(terrain)))
    if (known := ~np.isnan(levels)).any():
        xy = shapely.get_coordinates(shapely.point_on_surface([f.shape for f in features]))[known]
        # The plane that fits best. Across one row of houses, `rcond` leaves it level.
        slope = np.linalg.lstsq(xy - xy.mean(axis=0), levels[known], rcond=0.1)[0]
        return partial(_between_points, KDTree(xy), levels[known] - xy @ slope, slope)
    if not isfile(path := Path(str(terrain)).expanduser()):
        raise ValueError(
            f"terrain is {terrain!r:.200}, which is neither a file in or from {Path.cwd()} nor a "
            "column of elevations: give a raster's path, a column's name or a function."
        )
    import rasterio

    # GDAL gets no choice of format, since some can make it open URLs.
    driver = "SRTMHGT" if ".hgt" in path.name.lower() else "GTiff"
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path, driver=driver) as raster:
            return _Raster(raster, path.name, local, extent)
    except rasterio.errors.RasterioError:
        raise ValueError(
            f"terrain {path.name} is not a whole GeoTIFF, nor an SRTM tile under its own name "
            "(such as N45E009.hgt): get it again, or convert it to GeoTIFF (QGIS can)."
        ) from None


def _between_points(known: KDTree, rest: Array, slope: Array, x: Array, y: Array) -> Array:
    """The plane, bent so as to pass through each known point."""
    xy = np.column_stack([x, y])
    gaps, nearest = known.query(xy, k=9)
    weights = (1 / (gaps[:, :-1] + 1e-9) - 1 / (gaps[:, -1:] + 1e-6)) ** 2  # the ninth has none
    return xy @ slope + np.average(rest.take(nearest[:, :-1], mode="clip"), axis=1, weights=weights)


class _Raster:
    """Reads only the cells under `extent`, and interpolates between their centres."""

    def __init__(self, raster: Any, name: str, local: CRS, extent: Array):
        if raster.count > 2 or not raster.crs or raster.transform.is_identity:
            cause = "is a picture" if raster.count > 2 else "does not say where on Earth it is"
            raise ValueError(f"terrain {name} {cause}: give one band of heights, with its CRS.")
        crs = CRS(raster.crs.to_wkt())
        self.to_raster, self.to_cell = _frame.transformer(local, crs.to_2d()), ~raster.transform
        corners = self._cells(*extent[[[0, 0, 2, 2], [1, 3, 1, 3]]])
        first, last = corners.min(axis=1), corners.max(axis=1)
        if not ((first > -1) & (last < raster.shape)).all():
            spans = _frame.transformer(crs.to_2d()).transform_bounds(*raster.bounds)
            needed = _frame.transformer(local).transform_bounds(*extent)
            raise ValueError(
                f"terrain {name} spans {np.round(spans, 4).tolist()} (west, south, east, north), "
                f"but the district and its edge need {np.round(needed, 4).tolist()}: give a raster "
                "that covers that (merge tiles first), or a window= within this one."
            )
        first, last = np.maximum(first // 1 - 1, 0), np.minimum(last // 1 + 3, raster.shape)
        count, mend = np.prod(last - first), "resample it more coarsely, or give a smaller window="
        cause = f"terrain {name} has {count:,.0f} cells under the district"
        _limits.refuse_over(_limits.TERRAIN_CELLS, count, cause, mend)
        window = tuple(zip(first, last, strict=True))
        cells = raster.read(1, window=window, masked=True).astype("f4")
        # The band's unit, or else that of the CRS's last axis: its vertical, if it has one.
        metres = key(raster.units[0] or crs.axis_info[-1].unit_name).unit or 1
        levels = (cells.filled(np.nan) * raster.scales[0] + raster.offsets[0]) * metres
        levels[(levels < LOWEST) | (levels > HIGHEST)] = np.nan
        self.levels, self.first = levels, first

    def __call__(self, x: Array, y: Array) -> Array:
        cells = self._cells(x, y) - self.first[:, None]
        return map_coordinates(self.levels, cells, output=float, order=1, mode="nearest")

    def _cells(self, x: Array, y: Array) -> Array:
        """Rows and columns, which are whole numbers at the cells' centres."""
        east, north = self.to_raster.transform(x.tolist(), y.tolist())
        return np.reshape(self.to_cell, (3, 3))[[1, 0]] @ [east, north, np.ones(len(x))] - 0.5
