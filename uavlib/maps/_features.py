"""The one form into which every map format is read, and how GeoJSON gets there."""

import json
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

Tags = dict[str, Any]
CLIPPED = "corners are missing: wrapped the rest in their convex hull"


@dataclass
class Feature:
    """Something on the map. `shape` is None if unreadable; `repair` says what reading it took."""

    name: str
    tags: Tags
    shape: Geometry | None
    repair: str = ""


@dataclass
class Layer:
    """The features of a file, which may come one at a time, and what the file says of them."""

    features: Iterable[Feature]
    crs: Any = None
    osm: bool = False
    notes: list[str] = field(default_factory=list)


@lru_cache(maxsize=4096)
def key(name: Any) -> str:
    """One spelling for `Building:Levels`, `building levels` and `building_levels`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", str(name)).lower()).strip("_")


def tidy(properties: Any) -> Tags:
    """Properties under their `key`, blanks dropped, with tags that exporters nest brought up."""
    tags: Tags = {}
    for name, value in properties.items() if isinstance(properties, Mapping) else ():
        if key(name) in ("tags", "other_tags", "properties"):
            tags = tidy(_nested(value)) | tags
        elif str(value).strip() not in ("", "None", "nan", "<NA>", "NULL"):
            tags[key(name)] = value
    return tags


def _nested(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    try:
        return json.loads(value)  # as pyrosm writes them
    except (ValueError, RecursionError):
        return dict(re.findall(r'"([^"]*)"=>"((?:[^"\\]|\\.)*)"', value))  # as QGIS does


def from_geojson(document: Any, name: str) -> Layer:
    if isinstance(document, Mapping) and "features" in document:
        items = document["features"]
    elif isinstance(document, Mapping) and {"geometry", "coordinates", "geometries"} & {*document}:
        items = [document]
    else:
        items = document
    if not isinstance(items, list | tuple):
        raise ValueError(f"{name} is JSON, but has no list of 'features': export it as GeoJSON.")
    if isinstance(document, Mapping) and "spatialReference" in document:
        raise ValueError(f"{name} is Esri JSON: export it as GeoJSON or a shapefile.")
    crs = document.get("crs") if isinstance(document, Mapping) else None
    if isinstance(crs, Mapping):
        said = tidy(crs.get("properties"))
        crs = said.get("name") or (f"EPSG:{said['code']}" if "code" in said else str(crs))
    return Layer((_feature(item, number) for number, item in enumerate(items, 1)), crs)


def _feature(item: Any, number: int) -> Feature:
    item = getattr(item, "__geo_interface__", item)
    if not isinstance(item, Mapping):
        return Feature(f"feature {number}", {}, None)
    tags = tidy(item.get("properties"))
    feature = Feature(label(number, item.get("id", tags.get("id"))), tags, None)
    try:
        feature.shape = _shape(item.get("geometry", item), feature)
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        feature.shape = None  # it will be reported, and the rest of the file still counts
    return feature


def label(number: int, identifier: Any) -> str:
    return f"feature {number}" + ("" if identifier is None else f" ({str(identifier)[:40]})")


def _shape(geometry: Mapping[str, Any], feature: Feature) -> Geometry:
    kind = key(geometry["type"])
    if kind == "geometrycollection":
        return shapely.GeometryCollection([_shape(g, feature) for g in geometry["geometries"]])
    given = geometry["coordinates"]
    if kind in ("polygon", "multipolygon"):
        polygons = [_polygon(rings, feature) for rings in ([given] if kind == "polygon" else given)]
        return polygons[0] if len(polygons) == 1 else shapely.GeometryCollection(polygons)
    if kind in ("linestring", "multilinestring"):
        lines = [given] if kind == "linestring" else given
        return shapely.GeometryCollection([path(_corners(line, feature)) for line in lines])
    points = {"point": [given], "multipoint": given}[kind]
    return shapely.MultiPoint([shapely.Point(np.array(point[:3], float)) for point in points])


def _polygon(rings: Sequence[Any], feature: Feature) -> Geometry:
    shell, *holes = [_corners(ring, feature) for ring in rings or [[]]]
    if feature.repair == CLIPPED or len(shell) < 3:
        return shapely.MultiPoint(shell).convex_hull
    if any(len(hole) < 3 for hole in holes):
        feature.repair = "a courtyard has too few corners: filled it"
    if shell[0] != shell[-1]:
        feature.repair = "the outline is open: closed it"
    whole = [[*hole, hole[0]] for hole in holes if len(hole) >= 3]
    return shapely.Polygon([*shell, shell[0]], whole)


def _corners(ring: Sequence[Any], feature: Feature) -> list[tuple[float, float]]:
    corners = []
    for corner in ring:
        try:
            x, y = float(corner[0]), float(corner[1])
        except (ValueError, TypeError, LookupError):
            x = y = np.nan
        if abs(x) + abs(y) < np.inf:
            corners.append((x, y))
        else:
            feature.repair = CLIPPED
    return corners


def path(corners: Sequence[tuple[float, float]]) -> Geometry:
    return shapely.LineString(corners) if len(corners) > 1 else shapely.MultiPoint(corners)


def from_frame(frame: Any) -> Layer:
    """A GeoDataFrame or GeoSeries. Its `__geo_interface__` would lose the CRS."""

    def features() -> Iterator[Feature]:
        table = frame.to_frame("geometry") if frame.ndim == 1 else frame
        columns = [column for column in table.columns if column != table.geometry.name]
        rows = table[columns].to_numpy(dtype=object)
        for number, (row, shape) in enumerate(zip(rows, table.geometry, strict=True), 1):
            tags = tidy(dict(zip(columns, row, strict=True)))
            yield Feature(label(number, tags.get("id", tags.get("osm_id"))), tags, shape)

    return Layer(features(), frame.crs)


def pieces(shape: Geometry | None, kind: str) -> list[Any]:
    """Every non-empty Polygon, LineString or Point in a shape, however deeply it is nested."""
    if shape is None or shape.is_empty:
        return []
    if hasattr(shape, "geoms"):
        return [piece for member in shape.geoms for piece in pieces(member, kind)]
    return [shape] if shape.geom_type == kind else []
