"""How high is a building, given what its mapper typed?"""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any, NamedTuple

from ._features import Tags, key

FOOT = 0.3048
TALLEST, MOST_STOREYS = 900.0, 200.0  # beyond any building, so 999 and 9999 mean "unknown"
LOWEST_STOREY = 2.0

HEIGHT_KEYS = ("height", "building_height", "height_m", "render_height", "est_height")
# A shapefile cuts column names to ten letters.
_STOREY_KEYS = ("building_levels", "building_l", "num_floors", "levels", "floors", "storeys")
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
    text = re.sub(r"(?<=\d),(?=\d{3} ?(?:f|'))", "", text)  # 1,250 ft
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


def _storeys(value: Any) -> float | None:
    # "2,5" may be two and a half or a list. The list is never lower, so it is the safe reading.
    text = re.sub(r" ?(floors?|levels?|stor(eys?|ies|y))", "", plain(value))
    count = metres(text.replace(",", ";"))
    return count if count and count <= MOST_STOREYS else None


class Height(NamedTuple):
    metres: float
    outcome: str  # "measured", "estimated" or "defaulted"
    reason: str


@dataclass(frozen=True)
class HeightRule:
    column: str | None
    unit: float
    storey: float

    @property
    def keys(self) -> tuple[str, ...]:
        return HEIGHT_KEYS if self.column is None else (key(self.column),)

    def of(self, tags: Tags) -> Height:
        """The top above the ground. If "defaulted", it is only the least that the top can be."""
        given = [tags[name] for name in self.keys if name in tags]
        height = next(filter(None, map(self._length, given)), None)
        storeys = next(filter(None, (_storeys(tags[k]) for k in _STOREY_KEYS if k in tags)), None)
        underside = self._length(tags.get("min_height", tags.get("building_min_height"))) or 0.0

        if height and height <= underside:
            return Height(underside + height, "measured", "height is a thickness: added min_height")
        if height and height >= LOWEST_STOREY * (storeys or 0):
            return Height(height, "measured", "height given")
        why = "no height"
        if given:
            why = "height too low for the storeys" if height else f"height {str(given[0])[:30]!r}"
            why += "" if height else " is unusable"
        if not storeys:
            return Height(underside + self.storey if underside else 0, "defaulted", why)
        roof = self._length(tags.get("roof_height"))
        roof = roof or self.storey * (_storeys(tags.get("roof_levels")) or 0)
        top = storeys * self.storey + roof
        skipped = self.storey * (_storeys(tags.get("building_min_level")) or 0)
        if top <= (base := max(underside, skipped)):  # the mapper counted from the underside
            top += base
        return Height(top, "estimated", f"{why}: counted storeys")

    def _length(self, value: Any) -> float | None:
        length = None if value is None else metres(value, self.unit)
        return length if length and length <= TALLEST else None
