"""Read where the users stand, and check each of them against the map."""

import re
import warnings
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from .. import _checks
from .._checks import Array
from . import _files, _formats, _frame, _limits
from ._district import MARGIN, District
from ._features import Layer, pieces
from ._heights import FOOT, metres, plain
from ._table import Row, Table, read_table, roles

_DECIMAL = r"\d+(?:\.\d*)?"
_ANGLE = rf"([+-]?)({_DECIMAL}) ?(?:[°o] ?(?:({_DECIMAL}) ?' ?(?:({_DECIMAL}) ?(?:\"|''))?)?)?"
_HOVERING = 15.0  # metres over the ground or a roof, at which a height looks like an elevation


def read_users(
    source: Any, district: District, *, default_height: float = 0.0, crs: Any = None
) -> Array:
    """Read users from a CSV file, GeoJSON points or a GeoDataFrame, as (K, 3) local metres.

    A table needs columns such as `lon` and `lat`, or `x_m` and `y_m`. A `height` or `z` column
    is metres above the ground; users without one get `default_height`. `crs` names the coordinate
    system where the file does not, as "EPSG:32635", or "local" for the district's own metres.
    A user who is indoors, off the map or unreadable raises a ValueError that names the row.
    """
    if not isinstance(district, District):
        raise ValueError(
            f"district is a {type(district).__name__}: give what read_buildings returned."
        )
    default_height = _checks.number("default_height", default_height, at_least=0)
    name, table, own_crs = _read(source)
    if not table.rows:
        raise ValueError(f"{name} lists no users: add a row or a point for each.")
    if len(table.rows) > _limits.USERS:
        raise ValueError(
            f"{name} lists {len(table.rows):,} users, over the limit of {_limits.USERS:,}: "
            "keep those that one relay should serve."
        )

    unit = FOOT if table.feet else 1.0
    given = np.array([(_coordinate(r.x, "ew"), _coordinate(r.y, "ns")) for r in table.rows])
    z = np.array([_height(row.z, unit, default_height) for row in table.rows])
    system = district.crs if crs == "local" else crs or own_crs or _system(given, table, district)
    to_local = _frame.transformer(system, district.crs)
    xy = given if system is district.crs else _frame.moved(given, to_local)
    off = district._metres_off(xy)
    off_if_swapped = district._metres_off(_frame.moved(given[:, ::-1], to_local))
    roofs = _roofs(district, np.where(np.isfinite(xy), xy, 1e9))

    problems = []
    for k, row in enumerate(table.rows):
        at = f"({str(row.x)[:30]}, {str(row.y)[:30]})"
        if row.problem:
            problem = row.problem
        elif np.isnan(given[k]).any():
            problem = f"has the position {at}, which is not two numbers: mend or delete it"
        elif np.isnan(z[k]):
            problem = f"has the height {str(row.z)[:30]!r}: give metres above the ground, 0 or more"
        elif off[k] > MARGIN and off_if_swapped[k] <= MARGIN:
            problem = f"has {at}, with longitude (x) and latitude (y) swapped: exchange them"
        elif off[k] > MARGIN:
            problem = f"at {at} is off the map, {_extent(district, system)}"
        elif z[k] < roofs[k]:
            problem = (
                f"at {at} is indoors, inside a building or on its wall: move the user outdoors, "
                f"or up to the roof with a height of {np.ceil(roofs[k] * 100) / 100:g} m"
            )
        else:
            continue
        problems.append(f"{name}, {row.where} {problem}.")
    if problems:
        more = [f"And {len(problems) - 10} more."] if len(problems) > 10 else []
        raise ValueError("\n".join(problems[:10] + more))

    if table.elevation:
        warnings.warn(
            f"{name}: ignored {table.elevation!r}, which usually means height above the sea. "
            "If it is height above the ground, rename it 'height'.",
            stacklevel=2,
        )
    for k in np.flatnonzero(z > np.maximum(roofs + _HOVERING, default_height))[:1]:
        warnings.warn(
            f"{name}, {table.rows[k].where} is in mid-air, {z[k]:g} m above the ground. "
            "If the heights are above the sea, take them out of the file.",
            stacklevel=2,
        )
    return np.column_stack([xy, z])


def _read(source: Any) -> tuple[str, Table, Any]:
    """The source's name, its rows, and the CRS if it states one."""
    name = "The list of users"
    layer = _formats.in_memory(source, name)
    if layer is None:
        path = _files.locate(source)
        name, data = path.name, _files.read_bytes(path, _limits.USER_FILE_BYTES)
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise ValueError(f"{name} is a workbook or an archive: save the sheet as CSV.")
        if _files.first_character(data) == "{" or re.match(rb"\s*(\[\s*\{|//.*\s+\{)", data):
            layer = _formats.in_memory(_files.read_json(data, name), name)
        if layer is None:
            return name, read_table(data, name), None
    return name, _points(layer), layer.crs


def _points(layer: Layer) -> Table:
    rows, elevation = [], ""
    for feature in layer.features:
        names = list(feature.tags)
        found = {role: names[columns[0]] for role, columns in roles(names).items()}
        z = feature.tags[found["z"]] if "z" in found else ""
        if z != "" and found["z"].endswith(("_ft", "_feet")):
            z = f"{z} ft"
        elevation = elevation or (found.get("elevation", "") if z == "" else "")
        points = pieces(feature.shape, "Point")
        if not points:
            rows.append(Row(feature.name, "", "", "", "is not a readable Point: mend or delete it"))
        for point in points:
            rows.append(
                Row(feature.name, point.x, point.y, point.z if point.has_z and z == "" else z)
            )
    return Table(rows, "degrees", elevation=elevation)


def _coordinate(value: object, compass: str) -> float:
    """Reads 24.94, "24,94", "33.9 S" and "24°56'24\" E". NaN if it cannot."""
    text = plain(value).lstrip("'")  # a spreadsheet's mark for "keep as text"
    if "," in text and "." in text:  # one of the two groups the thousands
        text = text.replace("," if text.rfind(",") < text.rfind(".") else ".", "")
    text = re.sub(r"(?<=\d) (?=\d{3}\b)", "", text).replace(",", ".")
    if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d\d?)?", text):
        return float(text)
    match = re.fullmatch(rf"([{compass}]?) ?{_ANGLE} ?([{compass}]?)", text)
    if not match:
        return np.nan
    before, sign, *sixtieths, after = match.groups()
    angle = sum(float(part or 0) / 60**place for place, part in enumerate(sixtieths))
    return -angle if sign == "-" or compass[1] in before + after else angle


def _height(value: object, unit: float, default: float) -> float:
    if value == "":
        return default
    if re.fullmatch(r"-?0+([.,]0*)?(e[+-]?\d+)? ?(m|ft)?", plain(value)):
        return 0.0
    height = metres(value, unit)
    return height if height and height < np.inf else np.nan


def _system(given: Array, table: Table, district: District) -> Any:
    """The CRS of positions that name none. Degrees and metres differ too much to be confused."""
    given = given[np.isfinite(given).all(axis=1)]
    if table.kind == "degrees" or len(given) == 0:
        return _frame.LONLAT
    if table.kind == "either" and np.abs(given).max() <= 180:
        # A degree is about 100 km, so users in degrees all lie within one.
        huddled = np.median(np.abs(given - np.median(given, axis=0)), axis=0).max() < 0.2
        if huddled and (given % 1).any():
            return _frame.LONLAT
    projected = district._file_crs is not None and CRS(district._file_crs).is_projected
    if projected and (district._metres_off(given) > _limits.SPAN_METRES).all():
        return district._file_crs
    return district.crs


def _roofs(district: District, xy: Array) -> Array:
    """The highest roof over each point, or 0."""
    tree = shapely.STRtree([building.polygon for building in district.buildings])
    roofs = np.zeros(len(xy))
    for point, which in tree.query(shapely.points(xy), predicate="dwithin", distance=1e-6).T:
        roofs[point] = max(roofs[point], district.buildings[which].height)
    return roofs


def _extent(district: District, system: Any) -> str:
    corners = np.reshape(district.area, (2, 2))
    (west, south), (east, north) = _frame.moved(corners, _frame.transformer(district.crs, system))
    x, y, digits = ("longitude", "latitude", 4) if CRS(system).is_geographic else ("x", "y", 0)
    return (
        f"which spans {x} {west:z.{digits}f} to {east:.{digits}f} and {y} {south:z.{digits}f} to "
        f"{north:.{digits}f}: move or delete it, or set crs= ('local' for the district's metres)"
    )
