"""Read where the users stand, and check each of them against the map."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from .. import _checks, _limits
from .._checks import Array
from .._files.tables import Sheets
from . import _formats, _frame, _warnings
from ._columns import Key, Z, key, letters, word
from ._district import MARGIN, District, metres_off, projected_crs
from ._features import is_geojson, pieces
from ._heights import metres, number, plain
from ._table import POINT, Row, UserRows, pairs_among, read_table, role, unit_of

_DECIMAL = r"\d+(?:\.\d*)?"
_ANGLE = rf"([+-]?)({_DECIMAL}) ?(?:[°o] ?(?:({_DECIMAL}) ?' ?(?:({_DECIMAL}) ?(?:\"|''))?)?)?"
_HOVERING = 15.0  # metres over the ground or a roof, at which a height looks like an elevation


def read_users(
    source: Any,
    district: District,
    *,
    default_height: float = 0.0,
    height_column: str | None = None,
    crs: Any = None,
    layer: str | None = None,
) -> Array:
    """Read users from a table or from points on a map, as (K, 3) local metres.

    `source` is a CSV, .xlsx, GeoJSON, GPX, KML, GeoPackage or shapefile, or a (Geo)DataFrame.
    A table needs columns such as `lon` and `lat`, or `x_m` and `y_m`. Metres above the ground come
    from `height_column`, or a column such as `height` or `z`, or else are `default_height`.
    `crs` names the coordinate system where the file does not, as "EPSG:32635", or "local" for the
    district's own metres. `layer` picks a layer or a sheet.

    A user who is indoors, off the map or unreadable raises a ValueError that names the row.
    Heights that look wrong, and heights or positions that went unread, draw one `MapWarning`.
    """
    _checks.instance("district", district, District, "give what read_buildings returned")
    default_height = _checks.number("default_height", default_height, at_least=0)
    request = _formats.Request("user", layer, _limits.USER_FILE_BYTES)
    name, table, own_crs = _read(source, height_column, request)
    if not table.rows:
        raise ValueError(f"{name} lists no users: add a row, a point or a waypoint for each.")
    if not any(number(row.rest.get(Z), 1) for row in table.rows) and height_column != Z:
        for row in table.rows:  # a flat map's zeros are padding, and leave room for default_height
            row.rest.pop(Z, None)
    columns = [_height_column(row, height_column) for row in table.rows]
    if height_column is not None and not any(columns):
        raise ValueError(
            f"height_column is {height_column!r}, but no user in {name} has a value there: "
            "give the column's name as the file spells it."
        )
    count, mend = len(table.rows), "keep those that one relay should serve"
    _limits.refuse_over(_limits.USERS, count, f"{name} lists {count:,} users", mend)

    given = np.array([_position(row.x, row.y) for row in table.rows])
    z = np.full(len(given), default_height)
    for k, (row, column) in enumerate(zip(table.rows, columns, strict=True)):
        if column:
            z[k] = _height(row.rest[column], table.units.get(column) or unit_of(column) or 1)
    system = district.crs if crs == "local" else crs or own_crs or _system(given, table, district)
    xy = given if system is district.crs else _frame.moved(given, system, district.crs)
    off = metres_off(district, xy)
    off_if_swapped = metres_off(district, _frame.moved(given[:, ::-1], system, district.crs))
    roofs = _roofs(district, np.where(np.isfinite(xy), xy, 1e9))

    problems = []
    for k, row in enumerate(table.rows):
        at = f"({str(row.x)[:30]}, {str(row.y)[:30]})"
        if row.problem:
            problem = row.problem
        elif np.isnan(given[k]).any():
            problem = f"has the position {at}, which is not two numbers: mend or delete it"
        elif np.isnan(z[k]):
            written = str(row.rest[columns[k]])[:30]
            problem = f"has the height {written!r}: give metres above the ground, 0 or more"
        elif off[k] > MARGIN and off_if_swapped[k] <= MARGIN:
            problem = f"has {at}, with longitude (x) and latitude (y) swapped: exchange them"
        elif off[k] > MARGIN:
            problem = f"at {at} is {_off_the_map(off[k], district, system)}"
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

    doubts = [doubt for row in table.rows for doubt in _other_positions(row)]
    if height_column is None:
        for row, column in zip(table.rows, columns, strict=True):
            doubts += _other_heights(row, column)
    for k in np.flatnonzero(z > np.maximum(roofs + _HOVERING, default_height))[:1]:
        doubts.append(
            f"The user of {table.rows[k].where} is in mid-air, {z[k]:g} m above the ground. "
            "If the heights are above the sea, take them out of the file. If they are not metres, "
            "end their heading with (ft) or (cm)."
        )
    _warnings.warn(name, [*request.doubts(), *dict.fromkeys(doubts)])
    return np.column_stack([xy, z])


def _height_column(row: Row, chosen: str | None) -> Key | None:
    """Where this user's height is: by choice, by a usual name, or in the third coordinate."""
    if chosen is not None:
        return next((c for c in row.rest if letters(c) == letters(key(str(chosen)))), None)
    usual = [column for column in row.rest if role(column.written) == "z"]
    if usual:
        return min(usual, key=lambda column: column.meaning == "sea level")
    # KML, which alone has `tessellate`, counts Z from the ground only where it says so.
    kml = "tessellate" in row.rest and word(row.rest.get("altitudemode")) != "relativetoground"
    return Z if Z in row.rest and not kml and not _third_is_repeated(row) else None


def _third_is_repeated(row: Row) -> bool:
    """A receiver writes its elevation both in a column and as the third coordinate."""
    levels = [number(v, 1) for c, v in row.rest.items() if c != Z and c.meaning == "sea level"]
    return any(level and abs(level - (number(row.rest[Z], 1) or 0)) <= 0.1 for level in levels)


def _other_heights(row: Row, taken: Key | None) -> Iterator[str]:
    """A doubt for each unread column that may hold the height, or a part of it."""
    height = number(row.rest[taken], 1) or 0 if taken else 0
    for column, written in row.rest.items():
        kind = "storeys" if column == "level" else column.meaning
        value = kind not in ("", "other", "roof storeys") and number(written, 1) or 0
        if value <= 0 or column == taken or (column == Z and _third_is_repeated(row)):
            continue
        ignored = f"It ignored {column!r}" if not taken else f"It read {taken!r} and not {column!r}"
        if kind == "storeys" or (kind == "maybe storeys" and not taken):
            yield (
                f"{ignored}, which seems to count storeys: put each whole height, in metres, in a "
                "column 'height', and give height_column='height'."
            )
        elif taken and (kind == "ground" or role(column.written) == "elevation"):
            if taken.meaning == "sea level" and value <= height:
                yield f"{ignored}. If that is the ground under it, subtract it and delete it."
        elif kind not in ("ground", "maybe storeys") and value != height:
            sea = ", which usually means height above the sea" * (kind == "sea level")
            unit = " in metres" * (not unit_of(column))
            yield (
                f"{ignored}{sea}. If that is the height above the ground{unit}, "
                f"give height_column={column.written!r}."
            )


def _other_positions(row: Row) -> Iterator[str]:
    """A doubt for each pair of coordinates that is not the one read, nor a copy of it."""
    pairs = pairs_among(tuple(column.written for column in row.rest))
    others = {f"{x!r} and {y!r}": (row.rest[x], row.rest[y]) for x, y in pairs}
    others |= {repr(c): (m[1], m[2]) for c, v in row.rest.items() if (m := re.match(POINT, str(v)))}
    for names, other in others.items():
        if np.abs(np.subtract(_position(*other), _position(row.x, row.y))).max() > 1e-4:
            yield (
                f"It ignored what may be a second position, in {names}. If the users are there, "
                "give a table of that position and its own height, headed 'x', 'y' and 'height'."
            )


def _read(
    source: Any, height_column: str | None, request: _formats.Request
) -> tuple[str, UserRows, Any]:
    """The source's name, its rows, and the CRS if it states one."""
    first = source[0] if isinstance(source, list) and source else source
    first = getattr(first, "__geo_interface__", first)
    if isinstance(source, list | dict) and source and not is_geojson(first):
        raise ValueError(
            f"source is a {type(source).__name__} that is not GeoJSON: give one file's path, "
            "or make a table of it with pandas.DataFrame."
        )
    name, content = _formats.read(source, "The list of users", request)
    if isinstance(content, Sheets):
        return name, read_table(content, name, height_column), None
    if len({str(found.crs) for found in content}) > 1:
        names = [found.name for found in content]
        raise ValueError(f"{name} mixes coordinate systems: choose with layer= among {names}.")
    rows = []
    for feature in (feature for found in content for feature in found.features):
        points = pieces(feature.shape, "Point")
        if not points:
            rows.append(Row(feature.name, "", "", {}, "is not a readable Point: mend or delete it"))
        for point in points:
            third = {Z: point.z} if point.has_z and np.isfinite(point.z) else {}
            rows.append(Row(feature.name, point.x, point.y, feature.tags | third))
    return name, UserRows(rows, "degrees", {}), content[0].crs


def _position(x: object, y: object) -> tuple[float, float]:
    return _coordinate(x, "ew"), _coordinate(y, "ns")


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


def _height(value: object, unit: float) -> float:
    if re.fullmatch(r"-?0+([.,]0*)?(e[+-]?\d+)? ?(m|ft)?", plain(value)):
        return 0.0
    height = metres(value, unit)
    return height if height and height < np.inf else np.nan


def _system(given: Array, table: UserRows, district: District) -> Any:
    """The CRS of positions that name none. Degrees and metres differ too much to be confused."""
    given = given[np.isfinite(given).all(axis=1)]
    if table.kind == "degrees" or len(given) == 0:
        return _frame.LONLAT
    if table.kind == "either" and np.abs(given).max() <= 180:
        # A degree is about 100 km, so users in degrees all lie within one.
        huddled = np.median(np.abs(given - np.median(given, axis=0)), axis=0).max() < 0.2
        if huddled and (given % 1).any():
            return _frame.LONLAT
    is_far = (metres_off(district, given) > _limits.SPAN_METRES).all()
    return (projected_crs(district) if is_far else None) or district.crs


def _roofs(district: District, xy: Array) -> Array:
    """The highest roof over each point, or 0."""
    tree = shapely.STRtree([building.polygon for building in district.buildings])
    roofs = np.zeros(len(xy))
    for point, which in tree.query(shapely.points(xy), predicate="dwithin", distance=1e-6).T:
        roofs[point] = max(roofs[point], district.buildings[which].height)
    return roofs


def _off_the_map(distance: float, district: District, system: Any) -> str:
    """No span is quoted, because the district lies askew in most coordinate systems."""
    middle = np.reshape(district.area, (2, 2)).mean(axis=0, keepdims=True)
    [(east, north)] = _frame.moved(middle, district.crs, system)
    x, y, digits = ("longitude", "latitude", 4) if CRS(system).is_geographic else ("x", "y", 0)
    return (
        f"{f'{distance:,.0f} m' if distance < np.inf else 'far'} off the map, whose middle is at "
        f"{x} {east:z.{digits}f}, {y} {north:z.{digits}f}: move or delete it, or set crs= "
        "('local' for the district's metres)"
    )
