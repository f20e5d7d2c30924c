"""Find the users' positions and heights among a table's columns."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from .._files.tables import TOP, Record, Sheets
from ._cells import UNIT
from ._columns import Key, Z, key, letters
from ._features import Tags

_SPELLINGS = {
    "lon": "lon long lng longitude longitud longitudine lange laenge langengrad laengengrad "
    "lengtegraad pituusaste долгота 经度 経度 經度 경도",
    "lat": "lat latitude latitud latitudine breite breitengrad breedtegraad leveysaste "
    "широта 纬度 緯度 위도",
    "x": "x xcoord easting east",
    "y": "y ycoord northing north",
    "wkt": "wkt geometry geom",
    "z": "z height h agl alt altitude hohe hoehe hauteur altura altezza korkeus высота 高度 높이",
    "elevation": "ele elev elevation asl amsl msl",
}
_FILLER = "m cm metres meters ft feet deg degree degrees dd decimal wgs84 wgs 84 gps user ue point "
_FILLER += "pos position coord coordinate local e n above ground aboveground level in antenna "
_FILLER += "receiver rx"
_RUN_TOGETHER = (  # "GPSLAT", "altft"
    f"(gps|user|antenna|receiver|rx|)({'|'.join(' '.join(_SPELLINGS.values()).split())})"
    "(c?m|ft|feet|met(?:er|re)s|deg|agl|aboveground|)"
)
POINT = r"(?i)point ?z? ?\(\s*(\S+) +(\S+) *(\S*?)\s*\)"


class Row(NamedTuple):
    """A user as written. `where` reads like "row 7", and `problem` says why it is unusable."""

    where: str
    x: object
    y: object
    rest: Tags  # the other columns and a point's third coordinate
    problem: str = ""


class UserRows(NamedTuple):
    rows: list[Row]
    kind: str  # "degrees", "metres", or "either" if the header does not say
    units: dict[str, float | None]  # from a row of units


def _words(heading: str) -> list[str]:
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])).lower()
    text = "".join(c for c in text if not unicodedata.combining(c))
    parted = re.fullmatch(_RUN_TOGETHER, text)
    return re.findall(r"[^\W_]+", " ".join(parted.groups()) if parted else text)


_ROLES = {word: role for role, words in _SPELLINGS.items() for word in _words(words)}


def roles(headings: list[str]) -> dict[str, list[int]]:
    """Which columns are "lon", "lat", "x" and so on. "GPS Latitude (deg)" is one; "latency" not."""
    found: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    for index, heading in enumerate(headings):
        words = [word for word in _words(heading) if word not in _FILLER.split()]
        named = {_ROLES[word] for word in words if word in _ROLES}
        named = named & {"lon", "lat"} or named & {"elevation"} or named  # "Longitude (X)"
        if len(named) == 1:
            exact = all(word in _ROLES for word in words)
            if exact or (named <= {"lon", "lat"} and len(words) == 2):  # "start_lat"
                (found if exact else loose).setdefault(named.pop(), []).append(index)
    return loose | found


@lru_cache(maxsize=4096)
def role(heading: str) -> str:
    return next(iter(roles([heading])), "")


def unit_of(column: Key) -> float | None:
    return column.unit or key("_".join(_words(column.written))).unit


@lru_cache(maxsize=64)
def pairs_among(headings: tuple[str, ...]) -> list[tuple[Key, Key]]:
    """Columns whose names differ only as x from y, or as `rlon` from `rlat`."""

    def stems(*axes: str) -> dict[str, Key]:
        spellings = [word for word in _ROLES if _ROLES[word] in axes]
        return {
            found.string[: found.start()] + found.string[found.end() :]: column
            for column in map(key, headings)
            for word in spellings
            for found in re.finditer(word, letters(column))
        }

    east, north = stems("lon", "x"), stems("lat", "y")
    return sorted({(east[stem], north[stem]) for stem in east.keys() & north.keys()})


def _header(records: Iterator[Record]) -> tuple[list[str], Iterator[Record]] | None:
    """The header, and the rows below it."""
    top = list(islice(records, TOP))
    for index, (_, header) in enumerate(top):
        # A title may mention the columns too, but then the real header follows it.
        if _pair(header) and not any(_pair(row) for _, row in top[index + 1 : index + 2]):
            return header, chain(top[index + 1 :], records)
    return None


def _pair(header: list[str]) -> tuple[str, ...]:
    """The roles of the columns that hold x and y, or nothing if this row is no header."""
    found = roles(header).keys()
    return next((p for p in (("lon", "lat"), ("x", "y"), ("wkt", "wkt")) if {*p} <= found), ())


def read_table(sheets: Sheets, name: str, height: str | None) -> UserRows:
    if not (table := sheets.first(_header, name)):
        raise ValueError(
            f"{name} has no header row with a longitude and a latitude column (it starts "
            f"{sheets.start()}): head them 'lon' and 'lat', or 'x_m' and 'y_m' for local metres."
        )
    header, records = table
    found, pair = roles(header), _pair(header)
    if height is not None:
        found["z"] = [n for n, heading in enumerate(header) if letters(heading) == letters(height)]
    for axis in (*pair, "z"):
        if len(twins := [header[index] for index in found.get(axis, ())]) > 1:
            mend = ", or name it with height_column=" * (axis == "z" and height is None)
            raise ValueError(f"{name} has columns {twins} for one thing: keep only one{mend}.")
    columns = [found[axis][0] for axis in pair]
    units = [""] * len(header)

    rows: list[Row] = []
    for where, cells in records:
        cells += [""] * (len(header) - len(cells))
        x, y = (cells[c] for c in columns)
        remark = re.match(r"(?i)#|(total|sum|count)\b", cells[0]) and not re.search(r"\d", x + y)
        if remark or cells == header:
            continue
        if not rows and x and y and all(re.fullmatch(UNIT, v) for v in (x, y)):
            units = cells
            continue
        rest = {key(h): cells[c] for c, h in enumerate(header) if cells[c] and c not in columns}
        if pair[0] == "wkt" and (point := re.fullmatch(POINT, x)):
            x, y, rest = point[1], point[2], rest | ({Z: point[3]} if point[3] else {})
        problem = ""
        if any(cells[len(header) :]):
            problem = "has more cells than the header: put quotes round values that hold a comma"
        elif any(re.search(r"[\r\n].*\d[.,]\d+\W+\d", cell) for cell in cells):
            problem = "runs on into the rows below: close the quotation mark in it"
        rows.append(Row(where, x, y, rest, problem))

    said = _words(header[columns[0]]) + _words(units[columns[0]])
    in_metres = {"m", "metres", "meters", "local", "easting"} & {*said}
    kind = "degrees" if pair[0] == "lon" else "metres" if in_metres else "either"
    stated = zip(header, units, strict=False)
    return UserRows(rows, kind, {key(heading): key(unit).unit for heading, unit in stated})
