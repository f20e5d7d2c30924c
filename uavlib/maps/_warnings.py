"""Reasons to distrust what was read, each with its mend. They make up one warning."""

import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ._columns import key
from ._features import Feature, says
from ._heights import TALLEST, Height, HeightRule
from ._report import Report


class MapWarning(UserWarning):
    """A map or a list of users was read, but something may be missing or at the wrong height."""


def warn(name: str, doubts: list[str]) -> None:
    if doubts:
        lines = "".join(f"\n- {doubt}" for doubt in doubts)
        warnings.warn(f"{name} was read, but with doubts:{lines}", MapWarning, stacklevel=3)


def about_counts(report: Report, default_chosen: bool) -> Iterator[str]:
    total = report.measured + report.estimated + report.defaulted
    if report.defaulted > total / 2 and not default_chosen:
        yield (
            f"{report.defaulted} of {total} buildings have no height, and got the default of "
            f"{report.default_height:g} m. A taller one may block a link: if you know better, give "
            "height_column=, storeys_column= or default_height=."
        )
    skipped = [entry.reason for entry in report.entries if entry.outcome == "skipped"]
    if lost := Counter(reason for reason in skipped if reason != "underground"):
        yield (
            f"Skipped, and so blocking nothing: {'; '.join(f'{n} × {r}' for r, n in lost.items())}."
            " district.report.entries names them: mend in the map any that matter."
        )


def about_omissions(undivided: list[Feature], denied: int) -> Iterator[str]:
    if lacking := [feature.name for feature in undivided if says(feature.tags, "has_parts")]:
        yield (
            f"Buildings whose parts are missing, and may be taller: {len(lacking)}, e.g. "
            f"{lacking[0]}. Export the type building_part too, and give both files in a list."
        )
    if denied:
        yield f"Left out for saying building=no, though they have a height: {denied}. Check them."


def about_heights(
    features: list[Feature], heights: list[Height], rule: HeightRule
) -> Iterator[str]:
    if unusable := [f.name for f, h in zip(features, heights, strict=True) if h.suspect]:
        yield (
            f"Heights that are unreadable, under the ground or over {TALLEST:g} m were guessed "
            f"instead: {len(unusable)}, e.g. {unusable[0]}. Mend them in the map, or give "
            "height_unit= if they are not metres, or ground_elevation= if they are above sea level."
        )
    storeys = list(dict.fromkeys(c for f in features for c in rule.storey_columns(f.tags)))
    if rule.storeys_column is None and any(column[-1].isdigit() for column in storeys):
        yield (
            f"The column names {storeys}, cut short by a shapefile, are ambiguous. The greatest "
            "value was taken for the storeys: choose a column with storeys_column=."
        )
    if bare := sum(rule.ground_in(f.tags) is None for f in features if rule.height_columns(f.tags)):
        yield (
            f"Buildings with no real elevation in {rule.ground!r}: {bare}, which were stood at "
            f"{rule.lowest_ground:g} m and may be too tall. Mend it, or the unit in its name."
        )
    # An argument was used if another value of it would give some other height.
    others = {
        "height_column": rule.column and replace(rule, column=key("?")),
        "storeys_column": rule.storeys_column and replace(rule, storeys_column=key("?")),
        "height_unit": rule.unit and replace(rule, unit=0.9 * rule.unit),
        "ground_elevation": rule.ground and replace(rule, ground=-0.1),
    }
    for argument, other in others.items():
        pairs = zip(features, heights, strict=True)
        if other and all(other.of(feature.tags)[:2] == height[:2] for feature, height in pairs):
            yield (
                f"{argument}= changed no height. A height goes before storeys, and a unit in a "
                "value or a column's name before height_unit: see district.report, or leave it out."
            )
