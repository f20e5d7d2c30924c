"""What was read from a map, what was guessed, and what was left out."""

from collections import defaultdict
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

_OUTCOMES = ("measured", "estimated", "defaulted", "repaired", "skipped")
_MOST_REASONS = 8  # shown for one outcome; `entries` has them all


class Entry(NamedTuple):
    feature: str
    outcome: str
    reason: str


@dataclass(frozen=True, repr=False)
class Report:
    """How each mapped building came by its height, and what was repaired or skipped.

    Every building kept is one of `measured`, `estimated` and `defaulted`, however many parts it
    has. `entries` holds a (feature, outcome, reason) for each: ``pandas.DataFrame(entries)``
    makes a table of them. `ignored` counts the roads, trees and other things that are no building.
    """

    entries: tuple[Entry, ...]
    notes: tuple[str, ...]
    ignored: int
    default_height: float
    storey_height: float

    @property
    def measured(self) -> int:
        """Buildings whose height the map gives. Nobody has checked the mapper's figure."""
        return self._count("measured")

    @property
    def estimated(self) -> int:
        """Buildings whose height is their storeys times `storey_height`, plus any roof."""
        return self._count("estimated")

    @property
    def defaulted(self) -> int:
        """Buildings of unknown height, which were given `default_height`."""
        return self._count("defaulted")

    @property
    def repaired(self) -> int:
        """Buildings and parts that were kept after something was mended."""
        return self._count("repaired")

    @property
    def skipped(self) -> int:
        """Buildings and parts that were left out, and so block nothing."""
        return self._count("skipped")

    def _count(self, outcome: str) -> int:
        return len({entry.feature for entry in self.entries if entry.outcome == outcome})

    def _title(self) -> str:
        return (
            f"Buildings: {self.measured + self.estimated + self.defaulted} "
            f"(a storey is {self.storey_height:g} m, the default height {self.default_height:g} m)"
        )

    def _reasons(self, outcome: str) -> list[tuple[int, str, str]]:
        """A count, a reason and an example, commonest first."""
        groups = defaultdict(list)
        for entry in self.entries:
            if entry.outcome == outcome:
                groups[entry.reason].append(entry.feature)
        rows = sorted(((len(f), reason, f[0]) for reason, f in groups.items()), reverse=True)
        if rest := rows[_MOST_REASONS:]:
            rows[_MOST_REASONS:] = [(sum(r[0] for r in rest), "others: see entries", rest[0][2])]
        return rows

    def _footnotes(self) -> list[str]:
        ignored = [f"Features ignored because they are not buildings: {self.ignored}."]
        return (ignored if self.ignored else []) + list(self.notes)

    def __repr__(self) -> str:
        lines = [self._title()]
        for outcome in _OUTCOMES:
            lines.append(f"{outcome}: {self._count(outcome)}")
            lines += [f"{n:6}  {why}, e.g. {which}" for n, why, which in self._reasons(outcome)]
        return "\n".join(lines + self._footnotes())

    def _repr_html_(self) -> str:
        def cell(content: str, tag: str = "td", align: str = "left") -> str:
            return f'<{tag} style="text-align:{align};vertical-align:top">{content}</{tag}>'

        body = ""
        for outcome in _OUTCOMES:
            reasons = "<br>".join(
                f"{n} × {escape(why)} <small>(e.g. {escape(which)})</small>"
                for n, why, which in self._reasons(outcome)
            )
            count = cell(str(self._count(outcome)), align="right")
            body += f"<tr>{cell(outcome, 'th')}{count}{cell(reasons)}</tr>"
        notes = "".join(f"<li>{escape(note)}</li>" for note in self._footnotes())
        # The classes stop MathJax from typesetting a map's text that holds dollar signs.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{self._title()}</b></p>'
            f'<table class="dataframe">{body}</table><ul>{notes}</ul></div>'
        )
