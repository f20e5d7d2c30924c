"""Read a map into a `District`: footprints, then heights, then parts."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from .. import _checks, _limits
from .._checks import Array
from ..scene import Building
from . import _formats, _frame, _solids, _terrain, _warnings
from ._advice import Columns
from ._columns import FOOT, key, letters
from ._district import MARGIN, District
from ._features import Feature, Layer, is_part, says
from ._footprints import Log, lay_out, select, stack_solids
from ._heights import Height, HeightRule, metres
from ._hill import Hill
from ._report import Report
from ._solids import Prism

_LEAST_DEFAULT = 15.0
_UNITS = {"m": 1.0, "ft": FOOT, "cm": 0.01}


class _Assumed(str):
    """A default, as against the same text from the caller, which settles a doubt."""


_METRES = _Assumed("m")


def read_buildings(
    source: Any,
    *,
    window: ArrayLike | None = None,
    height_column: str | None = None,
    height_unit: str = _METRES,
    storeys_column: str | None = None,
    ground_elevation: str | float | None = None,
    storey_height: float = 3.5,
    default_height: float | None = None,
    crs: Any = None,
    layer: str | None = None,
    terrain: str | PathLike[str] | _terrain.Elevation | float | None = None,
) -> District:
    """Read the buildings of a map into local metres. `district.report` lists every guess.

    `source` is the path of a GeoJSON, OpenStreetMap, GeoPackage, shapefile, GeoParquet,
    FlatGeobuf, KML or CSV file, a GeoDataFrame, anything with `__geo_interface__`, or a list of
    these. If buildings may be missing or too low, one `MapWarning` says why, and what to give.

    - `window`: the part to keep, as (west, south, east, north) in degrees. By default, all.
    - `height_column`: where the heights are, if not under a usual name such as "height".
    - `height_unit`: "m" (assumed), "ft" or "cm", where neither a value nor its column says.
    - `storeys_column`: where the storeys are, if not under a usual name such as "floors".
    - `ground_elevation`: a column or a number, to subtract from heights above sea level.
    - `storey_height`: metres a storey, for buildings that give only their storeys.
    - `default_height`: metres, for those that give nothing. By default it errs on the tall side:
      the upper quartile of the known heights, and at least 15 m.
    - `crs`: the coordinate system, as "EPSG:32635", if the file names none or the wrong one.
    - `layer`: which layer of a GeoPackage, or file in a zip, if that is not plain.
    - `terrain`: the ground's height, if it slopes: the path of a GeoTIFF or an SRTM tile, a
      column of the map, or a function of arrays of local x and y that gives metres. 0 is flat.
    """
    _checks.choice("height_unit", height_unit, _UNITS)
    storey_height = _checks.number("storey_height", storey_height, above=0)
    if default_height is not None:
        default_height = _checks.number("default_height", default_height, above=0)
    if isinstance(ground_elevation, str):
        ground_elevation = key(ground_elevation)
    elif ground_elevation is not None:
        ground_elevation = _checks.number("ground_elevation", ground_elevation)
    column, storeys = (None if c is None else key(str(c)) for c in (height_column, storeys_column))
    unit = None if isinstance(height_unit, _Assumed) else _UNITS[height_unit]
    rule = HeightRule(column, storeys, unit, storey_height, ground_elevation)
    box = None if window is None else _check_window(window)

    request = _formats.Request("build", layer, _limits.FILE_BYTES, whole=box is None)
    name, layers = _open(source, request)
    log = Log(notes=[note for content in layers for note in content.notes])
    features, crs = _gather(layers, crs, box, rule, log)
    _limits.check_footprints(name, len(features))
    if features:
        features, local, area = lay_out(features, crs, name, box, log)
    if not features:
        raise ValueError(_why_empty(name, box, crs, any(content.osm for content in layers), log))

    stack_solids(features)
    rule = rule.fitted(features)
    columns = Columns(features, rule, crs)
    _check_columns(rule, columns)
    heights = [rule.of(feature.tags) for feature in features]
    families = _families(features)
    undivided = [features[outline] for outline, *parts in families if not parts]
    default_chosen = default_height is not None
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
    if raised := sum(map(_is_raised, features)):
        log.notes.append(f"Canopies and raised parts made solid down to the ground: {raised}.")
    hill = None
    if not (terrain is None or (isinstance(terrain, int | float) and terrain == 0)):
        extent = np.add(area, [-MARGIN, -MARGIN, MARGIN, MARGIN])
        hill = Hill(_terrain.read(terrain, features, rule, local, extent), extent)
        span = f"{hill.zero:z.1f} to {hill.zero + hill.tops.max():z.1f} m"
        log.notes.append(f"The terrain's elevation is {span}. In a scene, the lowest is z = 0.")
    report = Report(tuple(log.entries), (), log.ignored, default_height, storey_height)
    doubts = [
        *request.doubts(),
        *_warnings.about_counts(report, default_chosen),
        *_warnings.about_omissions(undivided, log.denied),
        *_warnings.about_heights(features, heights, rule),
        *columns.misread(),
        *columns.unread(heights),
        *(columns.slope() if terrain is None else ()),
    ]
    _warnings.warn(name, doubts)
    report = replace(report, notes=(*log.notes, *doubts))
    return District(tuple(buildings), tuple(sources), area, report, local, crs, hill)


def _open(source: Any, request: _formats.Request) -> tuple[str, list[Layer]]:
    """A name for messages, and the layers of the source or sources."""
    several = isinstance(source, list | tuple) and source and all(map(_is_a_map, source))
    names, layers = [], []
    for count, one in enumerate(source if several else [source], 1):
        name, content = _formats.read(one, f"Map {count}" if several else "The map", request)
        names.append(name)
        layers += _formats.as_layers(content, name)
    return " + ".join(names[:3] + ["..."] * (len(names) > 3)), layers


def _is_a_map(item: Any) -> bool:
    """As against one feature, for a list of features is itself a map."""
    if isinstance(item, Mapping):
        return "features" in item or "elements" in item
    return isinstance(item, str | PathLike) or hasattr(type(item), "to_csv")


def _gather(
    layers: list[Layer], crs: Any, window: Array | None, rule: HeightRule, log: Log
) -> tuple[list[Feature], Any]:
    """The buildings of all the layers, in the coordinate system of the first, and that system."""
    features: list[Feature] = []
    common = None
    for index, layer in enumerate(layers):
        layer.crs = crs or layer.crs
        if len(layers) > 1:  # the report tells features apart by name
            twin = f" ({index + 1})" * any(other.name == layer.name for other in layers[:index])
            layer.features = _renamed(layer.features, layer.name + twin)
        found = select(layer, window, rule, log)
        if not features:
            common = layer.crs
        elif layer.crs != common:
            move = _frame.transformer(layer.crs, common)
            for feature in found:
                feature.shape = shapely.transform(feature.shape, move.transform, interleaved=False)
        features += found
    return features, common


def _renamed(features: Iterable[Feature], prefix: str) -> Iterator[Feature]:
    return (replace(feature, name=f"{prefix}, {feature.name}") for feature in features)


def _check_columns(rule: HeightRule, columns: Columns) -> None:
    names = {letters(name): name for feature in columns.features for name in feature.tags}
    given = {"height_column": rule.column, "storeys_column": rule.storeys_column}
    for argument, column in (given | {"ground_elevation": rule.ground}).items():
        if isinstance(column, str) and letters(column) not in names:
            advice = f"Its columns are {sorted(names.values())[:30]}."
            if argument != "ground_elevation":
                advice = " ".join(columns.offers([*columns.numbers])) or advice
            if not (column + "".join(names)).isascii():
                advice += " If the file's names are garbled, save it again in the UTF-8 encoding."
            raise ValueError(
                f"{argument} is {column!r}, but no building has a value there. {advice}"
            )


def _families(features: list[Feature]) -> list[list[int]]:
    """Indices of each outline and then its parts. A part with no outline is a building itself."""
    parts = [i for i, f in enumerate(features) if is_part(f.tags) and not says(f.tags, "building")]
    outlines = sorted(set(range(len(features))) - set(parts))
    tree = shapely.STRtree([features[i].shape for i in outlines])
    families = defaultdict(list, {i: [i] for i in outlines})
    for part in parts:
        owner = _solids.owner(features[part].shape, tree)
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
        elif known and 0 < height.least <= own.metres < height.metres:
            height = height._replace(metres=own.metres)  # no part tops its own building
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


def _is_raised(feature: Feature) -> bool:
    undersides = (feature.tags.get(k) for k in ("min_height", "building_min_level", "min_floor"))
    return str(feature.tags.get("building")) == "roof" or any(map(metres, filter(None, undersides)))


def _why_empty(name: str, window: Array | None, crs: Any, osm: bool, log: Log) -> str:
    if log.outside and not crs and (np.abs(log.outside) > (360, 90)).any():
        return (
            f"{name} names no coordinate system, and has coordinates such as {log.outside}, "
            "which are off the Earth: name the system, as in crs='EPSG:32635', or "
            "if latitude comes first, swap them."
        )
    if log.outside and window is not None:
        lon, lat = _frame.transformer(crs).transform(*log.outside)
        return (
            f"{name} has no buildings in the window {tuple(window.tolist())}, though it has one at "
            f"longitude {lon:.4f}, latitude {lat:.4f}: give (west, south, east, north) in degrees "
            "and on this map, or leave it out."
        )
    reasons = Counter(entry.reason for entry in log.entries if entry.outcome == "skipped")
    counts = [f"{log.ignored} other features", *(f"{n} skipped: {r}" for r, n in reasons.items())]
    mend = "export the buildings as polygons"
    if osm and reasons:
        mend = "export the ways with their nodes, or end an Overpass query with `out geom;`"
    where = "" if window is None else " in the window"
    return f"{name} has no buildings{where} with a footprint ({'; '.join(counts)}): {mend}."
