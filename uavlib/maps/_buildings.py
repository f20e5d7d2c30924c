"""Read a map into a `District`: footprints, then heights, then parts."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS

from .. import _checks
from .._checks import Array
from ..scene import Building
from . import _files, _formats, _solids
from ._district import District
from ._features import Feature
from ._footprints import Log, is_part, lay_out, says, select
from ._heights import FOOT, Height, HeightRule, metres
from ._report import Report
from ._solids import Prism

_LEAST_DEFAULT = 15.0


def read_buildings(
    source: Any,
    *,
    window: ArrayLike | None = None,
    height_column: str | None = None,
    height_unit: str = "m",
    storey_height: float = 3.5,
    default_height: float | None = None,
    crs: Any = None,
    layer: str | None = None,
) -> District:
    """Read the buildings of a map into local metres. `district.report` lists every guess.

    `source` is the path of a GeoJSON, .osm, .osm.pbf, Overpass JSON, GeoPackage or shapefile,
    or a GeoDataFrame, or anything with `__geo_interface__`.

    - `window`: the part to keep, as (west, south, east, north) in degrees. By default, all.
    - `height_column`: where the heights are, if not under a usual name such as "height".
    - `height_unit`: "m" or "ft", for heights that carry no unit of their own.
    - `storey_height`: metres a storey, for buildings that give only their storeys.
    - `default_height`: metres, for those that give nothing. By default it errs on the tall side:
      the upper quartile of the known heights, and at least 15 m.
    - `crs`: the coordinate system, as "EPSG:32635", if the file names none or the wrong one.
    - `layer`: which layer of a GeoPackage, if that is not plain.
    """
    if height_unit not in ("m", "ft"):
        raise ValueError(f"height_unit is {height_unit!r}: give 'm' or 'ft'.")
    storey_height = _checks.number("storey_height", storey_height, above=0)
    if default_height is not None:
        default_height = _checks.number("default_height", default_height, above=0)
    rule = HeightRule(height_column, FOOT if height_unit == "ft" else 1.0, storey_height)
    box = None if window is None else _check_window(window)

    name = "The map"
    content = _formats.in_memory(source, name)
    if content is None:
        path = _files.locate(source)
        name, content = path.name, _formats.read_file(path, layer)
    content.crs = crs or content.crs
    log = Log(notes=content.notes)
    features = select(content, name, box, rule, log)
    if features:
        features, local, area = lay_out(features, content.crs, name, box, log)
    if not features:
        raise ValueError(_why_empty(name, box, log))

    heights = [rule.of(feature.tags) for feature in features]
    _check_heights(features, heights, rule, content.crs, log)
    families = _families(features)
    if default_height is None:
        tops = [_tallest([heights[i] for i in family]) for family in families]
        known = [top.metres for top in tops if top] or [0]
        default_height = max(_LEAST_DEFAULT, round(float(np.quantile(known, 0.75)), 1))

    buildings, sources = [], []
    for family in families:
        members = [(features[i], heights[i]) for i in family]
        for shape, height, outcome in _solids.visible(list(_raise(members, default_height, log))):
            for polygon in _solids.polygons(shapely.normalize(shape)):
                holes = [h.coords for h in polygon.interiors if shapely.Polygon(h).area > 1e-6]
                buildings.append(Building(polygon.exterior.coords, height, holes))
                sources.append(outcome)
    report = Report(
        tuple(log.entries), tuple(log.notes), log.ignored, default_height, storey_height
    )
    return District(tuple(buildings), tuple(sources), area, report, local, content.crs)


def _families(features: list[Feature]) -> list[list[int]]:
    """Indices of each outline and then its parts. A part with no outline is a building itself."""
    parts = [i for i, f in enumerate(features) if is_part(f.tags) and not says(f.tags, "building")]
    outlines = sorted(set(range(len(features))) - set(parts))
    owners = _solids.owners(*([features[i].shape for i in group] for group in (parts, outlines)))
    families = defaultdict(list, {i: [i] for i in outlines})
    for part, owner in zip(parts, owners, strict=True):
        families[part if owner is None else outlines[owner]].append(part)
    return sorted(families.values())


def _tallest(heights: list[Height]) -> Height | None:
    return max((height for height in heights if height.outcome != "defaulted"), default=None)


def _raise(family: list[tuple[Feature, Height]], default: float, log: Log) -> Iterator[Prism]:
    """The prisms of one building, from its outline and its parts."""
    (outline, own), *parts = family
    tallest = _tallest([height for _, height in parts])
    known = own.outcome != "defaulted"
    # What stands wherever no part says otherwise.
    body = own.metres if known else max(own.metres, default, tallest.metres if tallest else 0)
    if known or not tallest:
        log.add(outline, own.outcome, own.reason)
    else:
        log.add(outline, tallest.outcome, "height taken from its parts")

    prisms = []
    for part, height in parts:
        if height.outcome == "defaulted":
            log.add(part, "repaired", "a part has no height: gave it the building's")
            height = Height(max(body, height.metres), own.outcome, "")
        prisms.append(Prism(part.shape, height.metres, height.outcome))

    # An outline's height is that of its highest point, so where parts explain it they take over.
    highest = max((prism.height for prism in prisms), default=0)
    if not tallest or (known and (is_part(outline.tags) or highest < 0.9 * body)):
        if tallest and not is_part(outline.tags):
            log.add(outline, "repaired", "no part is as high as the outline: kept it whole")
        yield Prism(outline.shape, body, own.outcome)
        inside = shapely.buffer(outline.shape, 2 * _solids.GRID)
        yield from (p for p in prisms if p.height > body or not inside.covers(p.shape))
        return
    if known and highest < body:
        prisms = [p._replace(height=body) if p.height == highest else p for p in prisms]
    prisms, rest = _solids.fill(outline.shape, prisms)
    yield from prisms
    if not rest.is_empty:
        log.add(outline, "repaired", "parts do not fill the outline: raised the rest in full")
        yield Prism(rest, body, own.outcome)


def _check_window(window: ArrayLike) -> Array:
    try:
        box = _checks.row("window", window, "west, south, east, north")
    except ValueError:
        box = np.zeros(4)
    if not (-180 <= box[0] < box[2] <= 180 and -90 < box[1] < box[3] < 90):
        raise ValueError(
            f"window is {window!r}, which is no box on the Earth: "
            "give (west, south, east, north) in degrees, longitude first."
        )
    return box


def _check_heights(
    features: list[Feature], heights: list[Height], rule: HeightRule, crs: Any, log: Log
) -> None:
    """Catch heights that are in another column or another unit than the caller thinks."""
    if not any(name in feature.tags for feature in features for name in rule.keys):
        columns = sorted({k for f in features for k, value in f.tags.items() if metres(value)})[:30]
        if rule.column is not None:
            raise ValueError(
                f"height_column is {rule.column!r}, but no building has a value there: "
                f"choose among the columns with numbers, {columns}."
            )
        if columns and not _tallest(heights):
            log.notes.append(f"No heights found. If one of {columns} has them, set height_column=.")
    elif crs and rule.unit == 1 and "foot" in CRS(crs).axis_info[0].unit_name:
        log.notes.append("The map is in feet. If its heights are too, set height_unit='ft'.")
    if raised := sum(map(_is_raised, features)):
        log.notes.append(f"Canopies and raised parts made solid down to the ground: {raised}.")


def _is_raised(feature: Feature) -> bool:
    undersides = (feature.tags.get(k) for k in ("min_height", "building_min_level", "min_floor"))
    return str(feature.tags.get("building")) == "roof" or any(map(metres, filter(None, undersides)))


def _why_empty(name: str, window: Array | None, log: Log) -> str:
    reasons = Counter(entry.reason for entry in log.entries if entry.outcome == "skipped")
    counts = [f"{log.ignored} other features", *(f"{n} skipped: {r}" for r, n in reasons.items())]
    if window is not None:
        return (
            f"{name} has no buildings in the window {tuple(window.tolist())}: check that it is "
            "(west, south, east, north) in degrees and on this map, or leave it out."
        )
    return (
        f"{name} has no buildings with a footprint ({'; '.join(counts)}): export the buildings "
        "as polygons. In an Overpass query, end with `out geom;`."
    )
