"""Pick the buildings out of a map's features, and lay their footprints out in metres."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from .. import _limits
from .._checks import Array
from . import _frame, _solids
from ._columns import Z, key, word
from ._district import MARGIN
from ._features import CLIPPED, OTHER_THINGS, Feature, Layer, Tags, is_part, pieces, says
from ._heights import SOLID, HeightRule, metres
from ._report import Entry

_STRAY = 100_000  # metres from the rest, at which a corner can only be a mistake


@dataclass
class Log:
    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    ignored: int = 0
    denied: int = 0  # those of the ignored that have a height
    outside: Any = None  # the (x, y) of some building that the window left out

    def add(self, feature: Feature, outcome: str, reason: str) -> None:
        self.entries.append(Entry(feature.name, outcome, reason))


def select(layer: Layer, window: Array | None, rule: HeightRule, log: Log) -> list[Feature]:
    """The buildings and parts above ground that may touch the window. In doubt, it keeps them."""
    near = None if window is None else _window_in(layer.crs, window)
    found: list[tuple[Feature, bool]] = []
    for feature in layer.features:
        tags, shape = feature.tags, feature.shape
        tagged = word(tags.get("building", "no")) not in ("no", "false") or is_part(tags)
        placed = shape is not None and not shape.is_empty
        flat = placed and not pieces(shape, "Polygon")
        other = not OTHER_THINGS.isdisjoint(tags)
        if not tagged and (layer.osm or (flat and other)):
            log.ignored += 1
        elif near is not None and placed and not near.intersects(shapely.envelope(shape)):
            log.outside = log.outside or tuple(shapely.bounds(shape)[:2].tolist())
        else:
            _read_z(feature)
            sure = tagged or rule.of(tags).outcome != "defaulted"
            if sure and not tagged and word(tags.get("building")) in ("no", "false"):
                log.ignored, log.denied = log.ignored + 1, log.denied + 1
            elif sure or not (flat or other or "building" in tags):
                found.append((feature, sure))
                _limits.check_footprints(layer.name, len(found))
            else:
                log.ignored += 1

    # A missing tag, or a land use, tells against a polygon only if the file's buildings differ.
    known = [feature.tags for feature, sure in found if sure]
    uses_tag = any(word(tags.get("building")) == "yes" for tags in known)
    only_land_has_a_use = bool(known) and not any("landuse" in tags for tags in known)
    kept = []
    for feature, sure in found:
        tags = feature.tags
        if not sure and (uses_tag or (only_land_has_a_use and "landuse" in tags)):
            log.ignored += 1
        elif _is_underground(tags, rule):
            tall = rule.of(tags).outcome != "defaulted"
            log.add(feature, "skipped", "underground" + ", though it has a height" * tall)
        elif feature.shape is None or feature.shape.is_empty:
            log.add(feature, "skipped", "no readable position in the file")
        else:
            kept.append(feature)
    return kept


def _is_underground(tags: Tags, rule: HeightRule) -> bool:
    """A negative `layer` is not enough: it only orders things that cross."""
    cellars = metres(tags.get("building_levels_underground", ""))
    only_cellars = cellars and word(tags.get("building_levels")) in ("0", "0_0")
    return (
        word(tags.get("location")) == "underground"
        or says(tags, "is_underground")
        or bool(only_cellars and not rule.of(tags).metres and not rule.height_columns(tags))
    )


def _read_z(feature: Feature) -> None:
    """A solid has a height. A flat shape's Z may as well be the ground's, so it is only offered."""
    corners = shapely.get_coordinates(feature.shape, include_z=True)
    z = np.nan_to_num(corners[:, 2])
    if not z.any():
        return
    feature.tags[Z] = float(z.max())
    if word(feature.tags.get("altitudemode")) == "relativetoground":  # as KML says
        feature.tags[SOLID] = f"{z.max()} m"
    elif np.ptp(z) > 1 and len(np.unique(corners[:, :2], axis=0)) < len(np.unique(corners, axis=0)):
        feature.tags[SOLID], feature.base = float(np.ptp(z)), float(z.min())
        faces = [face for face in pieces(feature.shape, "Polygon") if face.area > 0]
        feature.shape = shapely.GeometryCollection(faces) if faces else feature.shape


def stack_solids(features: list[Feature]) -> None:
    """Measure a solid that stands on another from the foot of that one."""
    solids = [feature for feature in features if feature.base is not None]
    shapes = np.array([solid.shape for solid in solids], dtype=object)
    bases = np.array([solid.base for solid in solids])
    for upper, lower in shapely.STRtree(shapes).query(shapely.point_on_surface(shapes), "within").T:
        tags = solids[upper].tags
        tags[SOLID] = max(tags[SOLID], tags[Z] - float(bases[lower]))
    for solid in solids:  # a column of its own, since it shows how the ground slopes
        solid.tags[key("z_base")] = solid.tags[Z] - solid.tags[SOLID]


def _window_in(crs: Any, window: Array) -> shapely.Polygon:
    west, south, east, north = window
    pad = 2 * MARGIN / 111_000  # in degrees of latitude, with room to spare
    wide = pad / np.cos(np.radians(south))
    padded = (west - wide, south - pad, east + wide, north + pad)
    return shapely.box(*_frame.transformer(target=crs).transform_bounds(*padded))


def lay_out(
    features: list[Feature], crs: Any, name: str, window: Array | None, log: Log
) -> tuple[list[Feature], CRS, tuple[float, float, float, float]]:
    """The features with valid footprints in local metres, the local CRS, and the area."""
    shapes = shapely.force_2d(np.array([feature.shape for feature in features]))
    given, owner = shapely.get_coordinates(shapes, return_index=True)
    lonlat = _frame.moved(given, crs)
    sound = _sound_corners(lonlat, owner, given, name, crs)

    if window is None:
        is_area = np.array([not pieces(shape, "Point") for shape in shapes])[owner]
        extent = lonlat[sound & is_area] if (sound & is_area).any() else lonlat[sound]
    else:
        extent = window[[[0, 1], [2, 1], [2, 3], [0, 3]]]
    local, size = _local_frame(extent, inside=window is not None)
    km, mend = max(size) / 1000, "choose a window=(west, south, east, north)"
    cause = f"The district from {name} is {km:.0f} km across"
    _limits.refuse_over(_limits.SPAN_METRES / 1000, km, cause, mend, " km")
    xy = _frame.moved(lonlat, target=local)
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
    cause = "off the Earth"
    if sound.mean() >= 0.5:
        cause = "over 100 km apart: choose a district with window=(west, south, east, north)"
        firsts = np.unique(owner[sound], return_index=True)[1]  # one vote for each feature
        flat = _frame.local_crs(*_frame.middle(lonlat[sound][firsts]))
        sound &= np.hypot(*_frame.moved(lonlat, target=flat).T) < _STRAY
    if sound.mean() < 0.5:
        system = CRS(crs or _frame.LONLAT)
        raise ValueError(
            f"{name} has coordinates such as {tuple(given[~sound][0].tolist())}, which in "
            f"{':'.join(system.to_authority() or [system.name[:60]])} are {cause}. If that is not "
            "their system, name it, as in crs='EPSG:32635'; if latitude comes first, swap them."
        )
    return sound


def _local_frame(lonlat: Array, inside: bool) -> tuple[CRS, tuple[float, float]]:
    """A CRS with (0, 0) at the south-west corner of the box round the points, and the box's size.

    With `inside`, the four points are a window's corners, and the box fits within them.
    """
    lon, lat = lonlat.T
    lon = lon[0] + (lon - lon[0] + 180) % 360 - 180  # in one piece across the date line
    centre = round((lon.min() + lon.max()) / 2, 7), round((lat.min() + lat.max()) / 2, 7)
    xy = _frame.moved(lonlat, target=_frame.local_crs(*centre))
    low, high = np.sort(xy, axis=0)[[1, -2] if inside else [0, -1]].round(3)
    width, depth = (high - low).round(3).tolist()
    return _frame.local_crs(*centre, *-low), (width, depth)
