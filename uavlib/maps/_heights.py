"""How high is a building, given what its mapper typed?"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._checks import Array
from ._columns import FOOT, Key, key, letters
from ._features import Feature, Tags, is_overture

TALLEST, MOST_STOREYS = 900.0, 200.0  # beyond any building, so 999 and 9999 mean "unknown"
LOWEST_STOREY = 2.0

SOLID = Key("solid length")  # a tag of our own: no column is spelt with a space
_FLOORS_BELOW = "building_min_level", "min_floor", "min_level"
_UNITS = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres", "м", "米"), 1.0),
    **dict.fromkeys(("ft", "feet", "foot", "'"), FOOT),
    "cm": 0.01,
}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_FEET_AND_INCHES = rf"({_NUMBER}) ?(?:'|ft|feet) ?-? ?({_NUMBER}) ?(?:\"|''|in|inches)?"


def plain(value: Any) -> str:
    """Lower-case text, with typographic digits, quotes and dashes made ordinary."""
    text = unicodedata.normalize("NFKC", str(value)[:200]).lower()
    return " ".join(text.translate(str.maketrans("’′”−–—", "''\"---")).split())


def metres(value: Any, unit: float = 1.0) -> float | None:
    """The greatest length in a value such as 12, "12,5 m", "7'4\"", "10;15" or "10-15 ft".

    `unit` is the metres in a bare number. None means that the value holds no positive length.
    """
    text = re.sub(r"^(~|≈|[<>]=?|ca?\.?|approx\.?|about) ?|\+$", "", plain(value).strip("[]()"))
    text = re.sub(r"(?<=\d),(?=\d{3}(?:\.\d| ?f| ?'))", "", text)  # 1,250.5 or 1,250 ft
    lengths = []
    for item in reversed(re.split(r";|\||, ", text)):
        item = item.strip()
        if item.count(",") == 1:
            item = item.replace(",", ".")
        if item.startswith("'"):  # from a list of texts
            item = item.strip("'")
        if match := re.fullmatch(_FEET_AND_INCHES, item):
            lengths.append((float(match[1]) + float(match[2]) / 12) * FOOT)
            continue
        # Backwards, so that the unit at the end of a list or range reaches all of it.
        for part in reversed(re.split(r",|(?<=[\dmt']) ?(?:-|to) ?(?=\d)", item)):
            match = re.fullmatch(rf"\+?({_NUMBER}) ?(\D*?)\.?", part)
            if match and (not match[2] or match[2] in _UNITS):
                unit = _UNITS.get(match[2], unit)
                lengths.append(float(match[1]) * unit)
    return max(lengths, default=0) or None


def number(value: Any, unit: float) -> float | None:
    """A building's height or elevation in metres, which may be zero or negative."""
    if type(value) in (int, float):
        return value * unit if abs(value) < 1e9 else None
    text = re.sub(r"^1,(?=\d{3}$)", "1", plain(value))  # no building is 1.250 high
    if re.fullmatch(r"-?0+([.,]0*)? ?(m|ft)?", text):
        return 0.0
    length = metres(text.removeprefix("-"), unit)
    return length and (-length if text.startswith("-") else length)


def _count(value: Any) -> float:
    # "2,5" may be two and a half or a list. The list is never lower, so it is the safe reading.
    text = re.sub(r" ?(floors?|levels?|stor(eys?|ies|y)|[f层層階층])", "", plain(value))
    count = metres(text.replace(",", ";"))
    return count if count and count <= MOST_STOREYS else 0


class Height(NamedTuple):
    metres: float
    outcome: str  # "measured", "estimated" or "defaulted"
    reason: str
    suspect: bool = False  # the map gives a number, which could not be used
    least: float = 0  # the top if the height was counted from the ground after all


@dataclass(frozen=True)
class HeightRule:
    """The caller's choices. `ground` is a column, or an elevation in the heights' unit."""

    column: Key | None
    storeys_column: Key | None
    unit: float | None
    storey: float
    ground: str | float | None
    lowest_ground: float = 0  # stands in for a blank in the ground's column, so as to err tall
    ground_unit: float = 1

    def fitted(self, features: list[Feature]) -> "HeightRule":
        """With the ground's column as the file spells it, its unit and its lowest value."""
        columns = {letters(column): column for feature in features for column in feature.tags}
        ground, unit = self.ground, self.unit_of([*self.height_columns(columns.values()), Key()][0])
        if isinstance(ground, Key):
            ground = columns.get(letters(ground), ground)
            unit = ground.unit or unit
        rule = replace(self, ground=ground, ground_unit=unit, lowest_ground=0)
        levels = {rule.ground_in(feature.tags) for feature in features}
        lowest = min(filter(None, levels), default=0)
        reaches_the_sea = 0 in levels and lowest < 30
        return replace(rule, lowest_ground=min(lowest, 0) if reaches_the_sea else lowest)

    def height_columns(self, columns: Iterable[Key]) -> list[Key]:
        if self.column is not None:
            return [column for column in columns if letters(column) == letters(self.column)]
        usual = (c for c in columns if c.meaning == "height" and not self.storey_columns({c: 1}))
        return sorted(usual, key=lambda c: (c != "height", c.startswith(("render", "est"))))

    def storey_columns(self, tags: Tags) -> list[Key]:
        if self.storeys_column is not None:
            return [column for column in tags if letters(column) == letters(self.storeys_column)]
        sure = [column for column in tags if column.meaning == "storeys"]
        # Of two names that are cut alike, a shapefile ends the second with _1.
        stems = {column[:8] for column in sure} | {"building"}
        twins = [c for c in tags if c[:8] in stems and re.fullmatch(r"_\d", c[8:])]
        return sure + [column for column in twins if _count(tags[column])]

    def reads(self, column: Key) -> bool:
        found = self.height_columns([column]) or self.storey_columns({column: 1})
        return bool(found) or column == self.ground

    def unit_of(self, column: Key) -> float:
        return column.unit or self.unit or 1.0

    def storeys(self, tags: Tags) -> float:
        return max((_count(tags[column]) for column in self.storey_columns(tags)), default=0)

    def ground_in(self, tags: Tags) -> float | None:
        """The ground's elevation in metres. -9999 is a blank, and so is 0 far above the sea."""
        if not isinstance(self.ground, str):
            return (self.ground or 0) * self.ground_unit
        level = number(tags.get(self.ground), self.ground_unit)
        is_blank = level is None or (level == 0 and self.lowest_ground > 0)
        return None if is_blank or not -450 < (level or 0) < 6000 else level

    def levels(self, features: list[Feature], ground: str | float | None) -> Array:
        """The elevation under each feature if that were the ground, with NaN for a blank."""
        rule = replace(self, ground=ground).fitted(features)
        return np.array([rule.ground_in(feature.tags) for feature in features], float)

    def of(self, tags: Tags) -> Height:
        """The top above the ground. If "defaulted", it is only the least that the top can be."""
        columns = self.height_columns(tags)
        height = next(filter(None, (self.above_ground(tags, c) for c in columns)), 0)
        written = str(tags[columns[0]])[:30] if columns else ""
        # -1, 0 and 9999 mean "unknown", but any other number was meant as a height.
        suspect = not height and bool(re.match(r"(?!-|9{3,}(\.0*)?$).*[1-9]", written))
        height = height or self._length(tags, SOLID)
        storeys = self.storeys(tags)
        underside = self._length(tags, key("min_height"), key("building_min_height"))
        floors_below = _count(next((tags[c] for c in _FLOORS_BELOW if c in tags), ""))
        base = underside or self.storey * floors_below

        if height and base and is_overture(tags):
            reason = "Overture's height starts at the underside: added that"
            return Height(base + height, "measured", reason, least=height)
        if height and height <= underside:
            return Height(underside + height, "measured", "height is a thickness: added min_height")
        if height and height >= LOWEST_STOREY * storeys:
            return Height(height, "measured", "height given")
        why = f"height {written!r} is unusable" if written else "no height"
        why = "height too low for the storeys" if height else why
        roof = self._length(tags, *(c for c in tags if c.meaning == "roof height"))
        attics = (_count(tags[c]) for c in tags if c.meaning == "roof storeys")
        roof = roof or self.storey * next(filter(None, attics), 0)
        only_a_roof = roof and number(tags.get("building_levels"), 1) == 0
        if not storeys and not only_a_roof:
            return Height(base + (roof or self.storey * bool(base)), "defaulted", why, suspect)
        base, top = max(base, self.storey * floors_below), storeys * self.storey
        if top <= base:  # the mapper counted from the underside
            top += base
        return Height(top + roof, "estimated", f"{why}: counted storeys", suspect)

    def above_ground(self, tags: Tags, column: Key) -> float:
        top, ground = number(tags.get(column), self.unit_of(column)), self.ground_in(tags)
        height = 0 if not top else top - (self.lowest_ground if ground is None else ground)
        return height if (1 if self.ground else 0) < height <= TALLEST else 0

    def _length(self, tags: Tags, *columns: Key) -> float:
        """The first of these that could be a length on a building, or 0."""
        lengths = (number(tags[c], self.unit_of(c)) or 0 for c in columns if c in tags)
        return next((length for length in lengths if 0 < length <= TALLEST), 0)
