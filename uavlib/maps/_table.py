"""Find the positions in a table of text, as a spreadsheet saves it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from . import _files
from ._heights import plain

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
_FILLER = "m metres meters ft feet deg degree degrees dd decimal wgs84 wgs 84 gps user ue point "
_FILLER += "pos position coord coordinate local e n above ground level in antenna receiver rx"
_UNIT_ROW = r"[(\[]?(deg(rees?)?|°|m|met(re|er)s?|ft|feet|-|units?)? ?[en]?[)\]]?"


class Row(NamedTuple):
    """A user as written. `where` reads like "row 7", and `problem` says why it is unusable."""

    where: str
    x: object
    y: object
    z: object
    problem: str = ""


class Table(NamedTuple):
    rows: list[Row]
    kind: str  # "degrees", "metres", or "either" if the header does not say
    feet: bool = False
    elevation: str = ""  # the name of a column of heights above the sea


def _words(heading: str) -> list[str]:
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])).lower()
    return re.findall(r"[^\W_]+", "".join(c for c in text if not unicodedata.combining(c)))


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


def read_table(data: bytes, name: str) -> Table:
    for text in _files.texts(data):
        for separator in (",", ";", "\t", "|", " "):
            top = [cells for _, cells in islice(_records(text, separator, name), 50)]
            for index, header in enumerate(top):
                # A title may mention the columns too, but then the real header follows it.
                if _pair(header) and not any(map(_pair, top[index + 1 : index + 2])):
                    below = islice(_records(text, separator, name), index + 1, None)
                    return _below(header, below, name)
    start = next(_files.texts(data)).strip()[:60]
    raise ValueError(
        f"{name} has no header row with a longitude and a latitude column (it starts {start!r}): "
        "head two columns 'lon' and 'lat', or 'x_m' and 'y_m' for local metres."
    )


def _records(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """Rows that are not blank, numbered as a spreadsheet would show them."""
    lines = io.StringIO(text.replace("\0", ""), newline=None)
    try:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        for number, cells in enumerate(reader, 1):
            if any(cell.strip() for cell in cells):
                yield number, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise ValueError(f"{name} is not a table ({error}): save it as CSV.") from None


def _pair(header: list[str]) -> tuple[str, ...]:
    """The roles of the columns that hold x and y, or nothing if this row is no header."""
    found = roles(header).keys()
    return next((p for p in (("lon", "lat"), ("x", "y"), ("wkt", "wkt")) if {*p} <= found), ())


def _below(header: list[str], records: Iterator[tuple[int, list[str]]], name: str) -> Table:
    found, pair = roles(header), _pair(header)
    for role in (*pair, "z"):
        if len(twins := [header[index] for index in found.get(role, ())]) > 1:
            raise ValueError(f"{name} has columns {twins}, which mean the same: keep only one.")
    columns = [found.get(role, [None])[0] for role in (*pair, "z")]
    units = [_words(header[c]) if c is not None else [] for c in columns]

    rows: list[Row] = []
    for number, cells in records:
        x, y, z = (cells[c] if c is not None and c < len(cells) else "" for c in columns)
        remark = re.match(r"(?i)#|(total|sum|count)\b", cells[0]) and not re.search(r"\d", x + y)
        if remark or cells == header:
            continue
        if not rows and x and y and all(re.fullmatch(_UNIT_ROW, plain(v)) for v in (x, y)):
            units = [old + _words(new) for old, new in zip(units, (x, y, z), strict=True)]
            continue
        if pair[0] == "wkt" and (point := re.fullmatch(r"(?i)point ?z? ?\((.+ .+)\)", x)):
            x, y, z = [*point[1].split(), z, ""][:3]
        problem = ""
        if any(cells[len(header) :]):
            problem = "has more cells than the header: put quotes round values that hold a comma"
        elif any(re.search(r"\n.*\d[.,]\d+\W+\d", cell) for cell in cells):
            problem = "runs on into the rows below: close the quotation mark in it"
        rows.append(Row(f"row {number}", x, y, z, problem))

    in_metres = {"m", "metres", "meters", "local", "easting"} & {*units[0]}
    kind = "degrees" if pair[0] == "lon" else "metres" if in_metres else "either"
    elevation = header[found["elevation"][0]] if "elevation" in found and "z" not in found else ""
    return Table(rows, kind, bool({"ft", "feet"} & {*units[2]}), elevation)
