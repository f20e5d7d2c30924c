"""Find each student's ID and name in a class list, and say where they were found."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

from .._files.tables import Record
from .._files.text import unicode_encoding
from ._tables import bare, column_named, content, identity, letters, read_table

_NUMBER = "(?:id|n[or]|num|number|nummer|code)"
_IDS = (  # the surest first
    "studentid",
    f"(?:student|matric(?:ulation)?|matr(?:ikel)?|reg(?:istration)?|roll|candidate)(?:id)?{_NUMBER}"
    "|matricul[ae]|n(?:o|umero)?d?etudiant|sid|学号|学籍番号",
    "idn(?:umber|o|ummer)|sis(?:user)?id",
    "id",
    "user(?:name|id)|(?:sis)?login(?:id)?|netid",
    "(?:student)?e?mail(?:add?resse?)?",
    "student",
)
_FIRST = "(?:first|given|fore)names?|vorname|prenom|voornaam|имя"
_FULL = "(?:full|students?)?names?|nameofstudent|nombre|nome|naam|姓名|氏名|фио"
_LAST = "(?:last|family|sur)name|(?:nach|familien)name|nom|apellidos?|cognome|achternaam|фамилия"
_HEADING = "|".join([*_IDS, _FIRST, _FULL, _LAST])
_NOBODY = r"(?i)(points possible|(total|count)( students)?\W*\d*|# .*|\W*)$"
_TITLE = r"(?i)\b(class|list|roster|course|module|students|names?|id)\b|:| [-–—] "


def read_class(
    path: Path,
    id_column: str | None = None,
    name_columns: Sequence[str] = (),
    encoding: str | None = None,
    enrolled: Collection[str] = (),
) -> tuple[list[tuple[str, str]], list[str]]:
    """Each student's ID and name, and notes on how they were read."""
    given = [letters(name) for name in (id_column, *name_columns) if name and not name.isdecimal()]
    pattern = "|".join([_HEADING, *given])
    header, rows = read_table(path, lambda cells: len(_matching(pattern, cells)), encoding)
    headed, width = bool(header), max(len(cells) for _, cells in rows)
    if not headed:
        header = [f"column {n + 1}" for n in range(width)]
    elif len(header) == 1 and not _matching("|".join(_IDS[:-1]), header):  # Stone, Ada
        rows = [(where, [", ".join(filter(None, cells))]) for where, cells in rows]
    for where, cells in rows:
        if any(cells[len(header) :]):
            raise ValueError(
                f"{path}, {where} has more cells than there are headings: head every column, and "
                "put quotes round a name that holds a comma."
            )

    names = [column_named("--name-column", name, header) for name in name_columns]
    names = names or _name_columns(header)
    ids = [column_named("--id-column", id_column, header)] if id_column else []
    # A class keeps the columns that it was first known by, or everyone would count as new.
    choices = [*([n] for n in _matching(_HEADING, header)), names, [*range(len(header))]]
    hits = [sum(identity(_joined(cells, c)) in enrolled for _, cells in rows) for c in choices]
    if not ids and any(hits):
        ids = choices[hits.index(max(hits))]
    elif not headed:
        ids = ids or choices[-1]
        _check_bare_list(path, rows, ids, bool(id_column))
    ids = ids or _id_columns(path, header, rows, names)
    names = [n for n in names if n not in ids]

    students, notes = _students(path, rows, ids, names)
    id_, name = (" + ".join(repr(header[n]) for n in columns) for columns in (ids, names))
    taken = f"Took the ID from {id_}, and the name from {name or 'no column'}."
    if not headed and not id_column:
        taken = f"Found no headings, so took each line for a student. Is {students[0][0]!r} one?"
    return students, [taken, *notes, *([] if encoding else _check_encoding(path, students))]


def _matching(pattern: str, header: list[str]) -> list[int]:
    return [n for n, cell in enumerate(header) if cell and re.fullmatch(pattern, letters(cell))]


def _joined(cells: list[str], columns: list[int]) -> str:
    return " ".join(" ".join(cells[n] for n in columns if n < len(cells)).split())


def _name_columns(header: list[str]) -> list[int]:
    first, full, last = (_matching(pattern, header)[:1] for pattern in (_FIRST, _FULL, _LAST))
    return first + last if first and last else first + full + last or _matching("student", header)


def _id_columns(path: Path, header: list[str], rows: list[Record], names: list[int]) -> list[int]:
    columns = [[cells[n] for _, cells in rows if cells[n]] for n in range(len(header))]
    filled = ([n for n in _matching(pattern, header) if columns[n]] for pattern in _IDS)
    found = next(filter(None, filled), names)
    if found == names:  # they serve only if no other column could hold IDs
        rivals = [
            n
            for n, cells in enumerate(columns)
            if n not in names
            and 0 < len(cells) == len({cell for cell in cells if re.search(r"\d{3}|@", cell)})
        ]
        found = [] if rivals else names
    if not found or (found != names and len(found) > 1):
        raise ValueError(f"Which of {header[:20]} in {path} is the ID? Name it with --id-column.")
    return found


def _check_bare_list(path: Path, rows: list[Record], ids: list[int], chosen: bool) -> None:
    """With no headings, each line must be one name or one ID, with no title above them."""
    lines = [_joined(cells, ids) for _, cells in rows]
    if len({re.sub(r"\d", "", line) for line in lines}) == 1 == len(ids):  # Team 1, Team 2
        return
    # A title or a heading is unlike all the lines below it: in cells, in digits, or by a gap.
    at = [int(where.split()[-1]) for where, _ in rows]
    looks = [
        (sum(map(bool, cells)), bool(re.search(r"\d{3}|@", line)), below - here > 1)
        for (_, cells), line, here, below in zip(rows, lines, at, [*at[1:], 0], strict=True)
    ]
    stands_out = len(rows) > 2 and {*looks[1:]} == {looks[-1]} != {looks[0]}
    title = re.search(_TITLE, lines[0]) or stands_out
    for n, (where, cells) in enumerate(rows):
        mixed = looks[n][0] > 2 or (" " in lines[n] and re.search(r"[\d@]", lines[n]))
        if (title and not n) or (mixed and not chosen):
            flags = ", or give --id-column and --name-column a heading or a number each"
            raise ValueError(
                f"{path} has no heading that is known, and {where}, {', '.join(cells)[:60]!r}, is "
                "not plainly one name or ID: put the heading 'ID' or 'Name' on a line just above "
                f"the first student{flags * (len(rows[-1][1]) > 1)}."
            )


def _students(
    path: Path, rows: list[Record], ids: list[int], names: list[int]
) -> tuple[list[tuple[str, str]], list[str]]:
    students: dict[str, tuple[str, str]] = {}
    notes, canvas = [], any("Points Possible" in cells for _, cells in rows)
    for where, cells in rows:
        id_, name = bare(_joined(cells, ids)), _joined(cells, names)
        alone = names and sum(map(bool, cells)) == 1
        remark = alone and " " in id_ and " " not in "".join(students)  # "Printed on 3 May"
        dummy = canvas and name in ("Student, Test", "Test Student")
        label = letters(name) and re.match(_NOBODY, name)  # but "??" is a name that was lost
        if remark or dummy or label or re.match(_NOBODY, id_ or name):
            notes.append(f"Left out {where}, {' '.join(filter(None, cells))[:40]!r}.")
        elif not id_ or re.fullmatch(r"\d([.,]\d+)?[Ee]\+\d+", id_):
            fault = f"the ID {id_}, which a spreadsheet has rounded" if id_ else "no ID"
            raise ValueError(
                f"{path}, {where} ({name}) has {fault}: fill it in, or give another --id-column."
            )
        elif identity(id_) in students:
            raise ValueError(f"{id_!r} is in {path} twice: give each student an ID of their own.")
        else:
            students[identity(id_)] = id_, name
    if not students:
        raise ValueError(f"{path} lists nobody: add a row for each student.")
    return [*students.values()], notes


def _check_encoding(path: Path, students: list[tuple[str, str]]) -> list[str]:
    """A code page cannot be told from its bytes, but few others pass for western European."""
    data, text = content(path), " ".join(map(" ".join, students))
    if text.isascii() or data.startswith(b"PK") or unicode_encoding(data):
        return []
    mend = "save it as CSV UTF-8, or give --encoding, such as cp1250, cp1251, gbk or shift_jis"
    if odd := re.search(r"\S*([^\0-\x7fÀ-ÖØ-öø-ÿŠšŽž’´]|[^\0-\x7f]{3}|[a-z][À-ÞŠŽ])\S*", text):
        raise ValueError(
            f"{path} does not name its encoding, and {odd[0]!r} looks garbled: {mend}."
        )
    return [f"Took the encoding to be cp1252. If the names look wrong, start a new folder: {mend}."]
