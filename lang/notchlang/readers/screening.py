"""Which rows of a table are tests, and which are statistics, spoilt tests or captions."""

from __future__ import annotations

import re
from collections.abc import Iterator

from notchlang.readers import words
from notchlang.readers.errors import ReadError
from notchlang.readers.numerals import Cell, as_text, is_number
from notchlang.readers.repeats import in_repeat
from notchlang.readers.roles import Assigned, Roles
from notchlang.readers.table import Column, Table
from notchlang.readers.tables import rows_named

# Zwick's statistics are x̄, s and ν. Such letters count only below a mean, for they also label specimens.
_MEANS, _BELOW_A_MEAN = ("x̄", "x̅"), ("x", "s", "ν", "v", "n")

Cells = dict[Column, Cell]


def screen(table: Table, named: Assigned, roles: Roles) -> tuple[list[tuple[int, int]], list[str]]:
    """Each test as its row's position and its repeat within that row, and notes on what is no test."""
    leading = max(named.values(), key=len)
    listed = {column for columns in named.values() if len(columns) > 1 for column in columns}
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
    return tests, notes


def _statistics(rows: list[Cells]) -> Iterator[bool]:
    """A statistic is named by its row's first text. After a batch's name, only a mean and what stands below it are."""
    above = None
    for row in rows:
        named_in = [
            column
            for k, (column, text) in enumerate(_texts(row).items())
            if text in _MEANS
            or (column is above and text in _BELOW_A_MEAN)
            or (words.SUMMARY if k == 0 or column is above else words.MEAN).search(words.plain(text))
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
