"""Mark the numbers that a class hands in, as one table with a row for each student."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches
from itertools import count
from pathlib import Path
from string import ascii_uppercase

from ._course import Course, Student, load
from ._question import Part
from ._tables import Formula, column_named, identity, read_table, write_rows

# Canvas puts a number of its own before a question's text.
_LABEL = re.compile(r"(?:\d+: )?(?:q|question)?\W*(\d+)\W*([abc])\b", re.IGNORECASE)
_RESPONSE = re.compile(r"Response (\d+)$")  # Moodle's heading
_NUMBER = re.compile(r"([-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?)\s*(.*)")
_SHEET_COLUMNS = [first + second for first in ("", "A") for second in ascii_uppercase]

Answers = dict[str, str]


def mark(folder: Path, answers: Path, id_column: str | None = None) -> tuple[Path, list[str]]:
    """Write the marks to a new file. Returns it, and the notes that need a person's eye."""
    course = load(folder)
    students, sheet = course.students, course.students[0].sheet
    labels, explanations = list(sheet.parts), [f"{q.chapter}d" for q in sheet.questions]
    handed_in, notes = _read_answers(answers, course, id_column)

    headings = ["student", "name", f"out of {len(labels)}", *labels, "notes", *explanations]
    summed = [_SHEET_COLUMNS[headings.index(label)] for label in labels + explanations]
    table: list[Sequence[object]] = [[*headings, f"out of {sheet.marks}"]]
    for line, student in enumerate(students, start=2):
        attempts = handed_in.get(identity(student.id), [])
        scores = _scores(student, attempts[-1] if attempts else {})
        remarks = _remarks(student, attempts, students)
        cells = ["" if scores.get(label) is None else scores[label] for label in labels]
        total = sum(filter(None, scores.values())) if attempts else ""
        # Not SUM, whose name changes with the spreadsheet's language.
        by_hand = [*[""] * len(explanations), Formula("=" + "+".join(f"{c}{line}" for c in summed))]
        table.append([student.id, student.name, total, *cells, " ".join(remarks), *by_hand])
        notes += [f"{student.label}: {remark}" for remark in remarks]
    absent = [student for student in students if identity(student.id) not in handed_in]
    notes += [
        f"{stranger!r} is not in the class, and was not marked.{_suggestion([stranger], absent)}"
        for stranger in handed_in
        if stranger not in course.identities
    ]

    names = (folder / f"marks{f'-{n}' * (n > 1)}.csv" for n in count(1))
    path = next(name for name in names if not name.exists())  # an older one may have been edited
    write_rows(path, table)
    return path, notes


def _read_answers(
    path: Path, course: Course, id_column: str | None
) -> tuple[dict[str, list[Answers]], list[str]]:
    """Everyone's attempts in order, by their identity, and notes on how they were read."""
    labels = list(course.students[0].sheet.parts)
    header, records = read_table(
        path, lambda cells: sum(bool(_LABEL.match(c) or _RESPONSE.match(c)) for c in cells)
    )
    rows = [cells for _, cells in records]
    columns = _part_columns(header, rows, labels, path)
    if id_column:
        whose = column_named("--id-column", id_column, header)
    else:
        whose = _id_column(header, rows, course, [*columns.values()], path)
    if "attempt" in header:  # Canvas numbers them, in an order of its own
        rows.sort(key=lambda cells: cells[header.index("attempt")].zfill(9))
    handed_in: dict[str, list[Answers]] = {}
    for row in rows:
        if given := {label: row[n] for label, n in columns.items() if row[n] not in ("", "-")}:
            handed_in.setdefault(identity(row[whose]), []).append(given)

    taken = [f"{label} from {header[n][:30]!r}" for label, n in columns.items()]
    notes = [f"Took the ID from {header[whose]!r}, {taken[0]}, and so on to {taken[-1]}."]
    if missing := [label for label in labels if label not in columns]:
        notes.append(f"No column was found for {', '.join(missing)}.")
    notes += [
        f"Check {where}: it has more cells than there are headings, so its answers may have moved."
        for where, cells in records
        if any(cells[len(header) :])
    ]
    return handed_in, notes


def _part_columns(
    header: list[str], rows: list[list[str]], labels: list[str], path: Path
) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(header):
        # Moodle keeps a question's text, if at all, in a column of its own.
        if (asked := _RESPONSE.sub(r"Question \1", heading)) != heading and asked in header:
            heading = max((row[header.index(asked)] for row in rows), key=len, default="")
        found, stem = _LABEL.match(heading), heading.rpartition(" [")[0]
        if stem and stem in header:  # Google Forms follows "1a" with "1a [Score]"
            continue
        if found and (label := found[1] + found[2].lower()) in labels:
            if label in columns:
                raise ValueError(f"{path} has two columns for {label}: rename or remove one.")
            columns[label] = column
    responses = [column for column, heading in enumerate(header) if _RESPONSE.match(heading)]
    if not columns and len(responses) != len(labels):
        raise ValueError(
            f"No heading in {path} names a part: begin them with {', '.join(labels[:3])} and so "
            "on. From Moodle, download the responses with their question text."
        )
    return columns or dict(zip(labels, responses, strict=True))


def _id_column(
    header: list[str], rows: list[list[str]], course: Course, parts: list[int], path: Path
) -> int:
    others = {n: [identity(row[n]) for row in rows] for n in range(len(header)) if n not in parts}
    hits = {n: len(course.identities.intersection(cells)) for n, cells in others.items()}
    best = [n for n in hits if hits[n] == max(hits.values()) > 0]
    if not best:
        near = _suggestion([cell for cells in others.values() for cell in cells], course.students)
        raise ValueError(
            f"No column of {path} holds this class's IDs, such as {course.students[0].id!r}: "
            f"add one.{near}"
        )
    if len({tuple(others[n]) for n in best}) > 1:
        rivals = [header[n] for n in best]
        raise ValueError(f"Which of {rivals} in {path} is the ID? Name it with --id-column.")
    return best[0]


def _suggestion(typed: list[str], students: list[Student]) -> str:
    """The student whose ID or name is nearly what was typed, in any order of its words."""

    def words(text: str) -> str:
        return " ".join(sorted(re.findall(r"\w+", identity(text))))

    known = {words(text): student for student in students for text in (student.id, student.name)}
    for text in filter(words, typed):
        for near in get_close_matches(words(text), known, n=1, cutoff=0.7):
            return f" Is {text!r} {known[near].label}? If so, put that ID in the row."
    return ""


def _scores(student: Student, given: Answers) -> dict[str, int | None]:
    return {label: _score(student.sheet.parts[label], text) for label, text in given.items()}


def _score(part: Part, text: str) -> int | None:
    """1 or 0, or None for anything but a number, bare or in the part's own unit."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").lstrip("'=≈~± ")
    found = _NUMBER.fullmatch(text)
    unit = re.sub(r"(?i:bps|bits/s)|b/s", "bit/s", found[2]) if found else ""  # but not MB/s
    if not found or unit.casefold() not in ("", part.unit.casefold()):
        return None
    readings = [found[1].replace(",", ".")]
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", found[1]):  # the comma may mark thousands
        readings.append(found[1].replace(",", ""))
    values = [float(reading) for reading in readings if reading.count(".") <= 1]
    if not values:
        return None
    return int(any(abs(value - part.value) <= part.tolerance for value in values))


def _remarks(student: Student, attempts: list[Answers], everyone: list[Student]) -> list[str]:
    if not attempts:
        return ["Nothing was handed in."]
    given = attempts[-1]
    scores = _scores(student, given)
    remarks = [f"The last of {len(attempts)} rows was marked."] if len(attempts) > 1 else []
    remarks += [f"Mark {n} by hand: {given[n]!r}." for n, score in scores.items() if score is None]
    wrong = {label: given[label] for label, score in scores.items() if score == 0}
    for other in everyone:
        matches = sum(filter(None, _scores(other, wrong).values()))
        if matches >= max(3, len(wrong) / 2):
            remarks.append(f"{matches} wrong answers are right for the sheet of {other.label}.")
    return remarks
