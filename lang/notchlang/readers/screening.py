"""Which rows of a table are tests, and which are statistics, spoilt tests or captions."""

from __future__ import annotations

import re
from collections.abc import Iterator

from notchlang.readers import words
from notchlang.readers.errors import ReadError, quoted
from notchlang.readers.numerals import Cell, as_text, is_number
from notchlang.readers.repeats import in_repeat
from notchlang.readers.roles import Assigned, Roles
from notchlang.readers.table import Column, Table
from notchlang.readers.tables import rows_named

# Zwick's statistics are x̄, s and ν. Such letters count only below a mean, for they also label specimens.
_MEANS, _BELOW_A_MEAN = ("x̄", "x̅"), ("x", "s", "ν", "v", "n")

Cells = dict[Column, Cell]


def screen(table: Table, named: Assigned, roles: Roles) -> tuple[list[tuple[int, int]], list[str], list[str]]:
    """Each test as its row's position and its repeat within that row; notes on what is no test; and warnings."""
    leading = max(named.values(), key=len)
    listed = {column for columns in named.values() if len(columns) > 1 for column in columns}
    flags = _own_flags(table, leading, listed)
    cells = zip(*(column.cells() for column in table.columns), strict=True)
    rows = [dict(zip(table.columns, row, strict=True)) for row in cells]
    tests: list[tuple[int, int]] = []
    left_out: dict[str, list[int]] = {}
    for position, (row, is_statistic) in enumerate(zip(rows, _statistics(rows), strict=True)):
        if all(cell == "" for cell in row.values()):
            continue
        reasons = []
        for repeat in range(len(leading)):
            columns = {name: in_repeat(options, repeat) for name, options in named.items()}
            own = {column: cell for column, cell in row.items() if column not in listed or column in columns.values()}
            own = {column: cell for column, cell in own.items() if flags.get(column, repeat) == repeat}
            needed = [column for name, column in columns.items() if roles.get(name) is not None]
            is_blank = bool(listed) and all(own[column] == "" for column in own if column in listed)
            reasons.append("as statistics" if is_statistic else "as empty" if is_blank else _fault(own, needed))
        if listed and not position and all(as_text(row[column]) == str(k) for k, column in enumerate(leading, 1)):
            reasons = ["as the numbers of the repeats"]
        tests += [(position, repeat) for repeat, reason in enumerate(reasons) if not reason]
        said = (
            reasons[:1] if len({*reasons}) == 1 else [r and f"{c} {r}" for c, r in zip(leading, reasons, strict=True)]
        )
        for reason in filter(None, said):
            left_out.setdefault(reason, []).append(int(table.lines[position]))
    notes = [f"{table.name}: left out {reason}: {rows_named(lines)}" for reason, lines in left_out.items()]
    if not tests:
        raise ReadError(f"{table.name} has no valid test", "; ".join(notes))
    return tests, notes, _doubts(table, {position: rows[position] for position, _ in tests})


def _own_flags(table: Table, leading: list[Column], listed: set[Column]) -> dict[Column, int]:
    """Where there is a column `Valid` for each repeat, the repeat that it belongs to: they stand in the same order."""
    flags = [column for column in table.columns if column not in listed and words.VALIDITY.fullmatch(column.words)]
    repeats = sorted(range(len(leading)), key=lambda repeat: leading[repeat].index)
    return dict(zip(flags, repeats, strict=True)) if len(flags) == len(repeats) else {}


def _doubts(table: Table, kept: dict[int, Cells]) -> list[str]:
    """Tests that may be statistics, such as `Batch A mean`. A word that stands in every row singles none out."""
    varying = {column for column in table.columns if len({row[column] for row in kept.values()}) > 1}
    found = {
        int(table.lines[position]): text
        for position, row in kept.items()
        for column, text in _texts(row).items()
        if column in varying and words.STATISTIC.search(words.plain(text))
    }
    if not found:
        return []
    said = f"{table.name}: read as a test despite {quoted(found[min(found)])}: {rows_named([*found])}"
    return [f"{said}; to leave a row out, make `Mean` its first text"]


def _names_statistics(cells: list[Cell]) -> bool:
    """Whether a column does. `average` among `fine` and `coarse` is a grade; among 1, 2 or above `SD` it is a mean."""
    texts = {words.plain(as_text(cell)) for cell in cells}
    summaries = {text for text in texts if words.SUMMARY.search(text)}
    is_numbering = all(len(text) < 2 or re.search(r"\d", text) for text in texts - summaries)
    is_plain = any(words.STATISTIC.fullmatch(text) or words.MEAN.search(text) for text in summaries)
    return is_plain and (len(summaries) > 1 or (is_numbering and texts != summaries))


def _statistics(rows: list[Cells]) -> Iterator[bool]:
    """A statistic is named by its row's first text, or after a batch's name in a column that names statistics."""
    naming = {column for column in (rows[0] if rows else ()) if _names_statistics([row[column] for row in rows])}
    above = None
    for row in rows:
        named_in = [
            column
            for k, (column, text) in enumerate(_texts(row).items())
            if text in _MEANS
            or (column is above and text in _BELOW_A_MEAN)
            or ((k == 0 or column is above or column in naming) and words.SUMMARY.search(words.plain(text)))
        ]
        above = named_in[0] if named_in else None
        yield above is not None


def _fault(row: Cells, needed: list[Column]) -> str:
    """Why these cells are no test, if they are none."""
    flags = [as_text(cell) for column, cell in row.items() if words.VALIDITY.fullmatch(column.words)]
    is_flagged = any(words.NO.fullmatch(words.plain(flag)) for flag in flags)
    if is_flagged or any(words.INVALID.search(words.plain(text)) for text in _texts(row).values()):
        return "as not valid"
    if any(is_absent(row[column]) for column in needed):
        return "for want of a value"
    if sum(cell != "" for cell in row.values()) == 1 < len(row) and all(row[column] == "" for column in needed):
        return "as holding only a label"
    return ""


def _texts(row: Cells) -> dict[Column, str]:
    return {column: cell for column, cell in row.items() if isinstance(cell, str) and cell and not is_number(cell)}


def is_absent(cell: Cell) -> bool:
    """Whether a cell says that there is no value. A spreadsheet's `#N/A` is an error, not such a statement."""
    if not isinstance(cell, str) or cell.startswith("#"):
        return False
    return bool(re.fullmatch(r"[-–—/]+", cell) or words.ABSENT.fullmatch(words.plain(cell)))
