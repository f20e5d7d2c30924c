"""Pick the buildings out of a map's features, and lay their footprints out in metres."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from .._checks import Array
from . import _frame, _limits, _solids
from ._district import MARGIN
from ._features import CLIPPED, Feature, Layer, Tags, key, pieces
from ._heights import HeightRule, metres
from ._report import Entry

_STRAY = 100_000  # metres from the rest, at which a corner can only be a mistake
_OTHER_THINGS = {"highway", "railway", "waterway", "natural", "leisure", "barrier", "boundary"}


@dataclass
class Log:
    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    ignored: int = 0

    def add(self, feature: Feature, outcome: str, reason: str) -> None:
        self.entries.append(Entry(feature.name, outcome, reason))


def says(tags: Tags, *names: str) -> bool:
    """Whether any of these tags is present and not a way of saying no."""
    return any(key(tags.get(name, "no")) not in ("no", "false", "0", "0_0") for name in names)


def is_part(tags: Tags) -> bool:
    """As OpenStreetMap, a shapefile of it, or Overture says so."""
    overture = "building_id" in tags and "has_parts" not in tags and "version" in tags
    return (
        says(tags, "building_part", "building_p") or tags.get("type") == "building_part" or overture
    )


def _is_underground(tags: Tags) -> bool:
    """A negative `layer` is not enough: it only orders things that cross."""
    only_cellars = key(tags.get("building_levels")) in ("0", "0_0") and "height" not in tags
    return (
        key(tags.get("location")) == "underground"
        or says(tags, "is_underground", "is_undergr")
        or (only_cellars and metres(tags.get("building_levels_underground")) is not None)
    )


def select(
    layer: Layer, name: str, window: Array | None, rule: HeightRule, log: Log
) -> list[Feature]:
    """The buildings and parts above ground that may touch the window."""
    near = None if window is None else _window_in(layer.crs or _frame.LONLAT, window)
    found, uses_tag = [], layer.osm
    for feature in layer.features:
        tags, shape = feature.tags, feature.shape
        tagged = says(tags, "building") or is_part(tags)
        uses_tag = uses_tag or says(tags, "building")
        placed = shape is not None and not shape.is_empty
        flat = placed and not pieces(shape, "Polygon")
        if not tagged and (layer.osm or flat or "building" in tags or _is_something_else(tags)):
            log.ignored += 1
        elif near is None or not placed or near.intersects(shapely.envelope(shape)):
            found.append(feature)
        if len(found) > _limits.FOOTPRINTS:
            raise ValueError(
                f"{name} has too many buildings, over the limit of {_limits.FOOTPRINTS:,}: "
                "choose a district with window=(west, south, east, north)."
            )

    kept = []
    for feature in found:
        tags = feature.tags
        tagged = says(tags, "building") or is_part(tags)
        if uses_tag and not tagged and rule.of(tags).outcome == "defaulted":
            log.ignored += 1
        elif _is_underground(tags):
            log.add(feature, "skipped", "underground")
        elif feature.shape is None or feature.shape.is_empty:
            log.add(feature, "skipped", "no readable position in the file")
        else:
            kept.append(feature)
    return kept


def _is_something_else(tags: Tags) -> bool:
    # A city's own table may give each building a land use, but then it says more besides.
    only_a_use = bool({"landuse", "amenity"} & {*tags}) and len(tags) <= 4 and "height" not in tags
    return only_a_use or bool(_OTHER_THINGS & {*tags})


def _window_in(crs: Any, window: Array) -> shapely.Polygon:
    west, south, east, north = window
    pad = 2 * MARGIN / 111_000  # in degrees of latitude, with room to spare
    wide = pad / np.cos(np.radians(south))
    padded = (west - wide, south - pad, east + wide, north + pad)
    return shapely.box(*_frame.transformer(_frame.LONLAT, crs).transform_bounds(*padded))


def lay_out(
    features: list[Feature], crs: Any, name: str, window: Array | None, log: Log
) -> tuple[list[Feature], CRS, tuple[float, float, float, float]]:
    """The features with valid footprints in local metres, the local CRS, and the area."""
    shapes = shapely.force_2d(np.array([feature.shape for feature in features]))
    given, owner = shapely.get_coordinates(shapes, return_index=True)
    lonlat = _frame.moved(given, _frame.transformer(crs or _frame.LONLAT))
    sound = _sound_corners(lonlat, owner, given, name, crs)

    if window is None:
        is_area = np.array([not pieces(shape, "Point") for shape in shapes])[owner]
        extent = lonlat[sound & is_area] if (sound & is_area).any() else lonlat[sound]
    else:
        extent = window[[[0, 1], [2, 1], [2, 3], [0, 3]]]
    local, size = _local_frame(extent, inside=window is not None)
    if max(size) > _limits.SPAN_METRES:
        raise ValueError(
            f"The district from {name} is {max(size) / 1000:.0f} km across, over the limit of "
            f"{_limits.SPAN_METRES / 1000:g} km: choose a window=(west, south, east, north)."
        )
    xy = _frame.moved(lonlat, _frame.transformer(_frame.LONLAT, local))
    shapes = shapely.set_coordinates(shapes, np.where(sound[:, None], xy, 0))
    damaged, area = set(owner[~sound].tolist()), shapely.box(0, 0, *size)

    kept = []
    for index, (feature, shape) in enumerate(zip(features, shapes, strict=True)):
        if index in damaged:
            shape = shapely.MultiPoint(xy[sound & (owner == index)]).convex_hull
            feature.repair = CLIPPED
        if shape.is_empty:
            log.add(feature, "skipped", "its coordinates are far from all the others")
            continue
        feature.shape, repair = _solids.mend(shape)
        if window is not None and area.distance(shape) > MARGIN:
            continue
        if feature.shape.is_empty:
            point = not feature.repair and pieces(shape, "Point")
            log.add(feature, "skipped", "only a point" if point else "too few corners for an area")
            continue
        for reason in filter(None, (feature.repair, repair)):
            log.add(feature, "repaired", reason)
        kept.append(feature)
    return kept, local, (0.0, 0.0, *size)


def _sound_corners(
    lonlat: Array, owner: np.ndarray, given: Array, name: str, crs: Any
) -> np.ndarray:
    """Which corners lie on Earth and near the rest. If few do, the coordinates were misread."""
    sound: Any = (np.abs(lonlat) <= (360, 90)).all(axis=1)
    if sound.any():
        firsts = np.unique(owner[sound], return_index=True)[1]  # one vote for each feature
        flat = _frame.local_crs(*_frame.middle(lonlat[sound][firsts]))
        sound &= np.hypot(*_frame.moved(lonlat, _frame.transformer(_frame.LONLAT, flat)).T) < _STRAY
    if sound.mean() < 0.5:
        raise ValueError(
            f"{name} has coordinates such as {tuple(given[~sound][0].tolist())}, which as "
            f"{str(crs or 'longitude and latitude')[:60]} are off the Earth or over 100 km apart. "
            "If they are projected, name the system, as in crs='EPSG:32635'; if latitude comes "
            "first, swap them; if the map is that wide, choose a window=(west, south, east, north)."
        )
    return sound


def _local_frame(lonlat: Array, inside: bool) -> tuple[CRS, tuple[float, float]]:
    """A CRS with (0, 0) at the south-west corner of the box round the points, and the box's size.

    With `inside`, the four points are a window's corners, and the box fits within them.
    """
    lon, lat = lonlat.T
    lon = lon[0] + (lon - lon[0] + 180) % 360 - 180  # in one piece across the date line
    centre = round((lon.min() + lon.max()) / 2, 7), round((lat.min() + lat.max()) / 2, 7)
    xy = _frame.moved(lonlat, _frame.transformer(_frame.LONLAT, _frame.local_crs(*centre)))
    low, high = np.sort(xy, axis=0)[[1, -2] if inside else [0, -1]].round(3)
    width, depth = (high - low).round(3).tolist()
    return _frame.local_crs(*centre, *-low), (width, depth)
