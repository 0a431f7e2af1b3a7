"""Where the tables of a sheet begin and end.

When in doubt a row stays in its table, where a reader will stumble over it and say so. Only what is plainly
a heading, a caption or a footer is set aside.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from notchlang.readers import words
from notchlang.readers.delimited import SPACES
from notchlang.readers.headings import Heading, familiar, is_heading, read_headings
from notchlang.readers.numerals import is_number
from notchlang.readers.rows import Row, Sheet
from notchlang.readers.unit_names import find_unit

_LONGEST_PREAMBLE = 500


class Block(NamedTuple):
    """Rows under one set of headings. `body` is a typical one; `above` is the preamble; `left_out` may hold numbers."""

    headings: list[Heading]
    rows: list[Row]
    body: Row
    above: list[Row]
    left_out: list[Row]


def find_blocks(sheet: Sheet) -> Iterator[Block]:
    before: list[Row] = []
    for above, rows, more in _sections(sheet.rows):
        body = _typical(rows)
        start, stop = 0, len(rows)
        while _is_outside(rows[start], body, apart=False):
            start += 1
        # The first empty line below the last typical row parts the table from what follows.
        last = max(k for k, row in enumerate(rows) if row.numbers == body.numbers)
        parted = next((k for k in range(last + 1, stop) if rows[k].line > rows[k - 1].line + rows[k - 1].size), stop)
        while _is_outside(rows[stop - 1], body, apart=stop > parted, more=more):
            stop -= 1
        headings, strays = read_headings(above, body, sheet.separator == SPACES)
        inside = strays + [row for row in rows[start:stop] if not row.comment]
        left_out = [row for row in above[-3:] + rows[:stop] if _is_commented_out(row, body)]
        left_out += [row for row in rows[stop:] if len(row.filled) > 1]
        yield Block(headings, inside, body, before + above + rows[:start], left_out)
        # Settings such as `Width, 10, mm` or a reading or two make a small table, which is the preamble of the next.
        is_readings = body.filled[0] in body.numbers and len(inside) > 2
        before = rows[stop:] if is_readings else (before + above + rows)[-_LONGEST_PREAMBLE:]


def _sections(rows: list[Row]) -> Iterator[tuple[list[Row], list[Row], bool]]:
    """The rows of words above each table, the rows from there to the next, and whether there is a next."""
    above: list[Row] = []
    inside: list[Row] = []
    gap: list[Row] = []
    for k, row in enumerate(rows):
        is_usual = inside and not gap and inside[-1].numbers == row.numbers
        if not row.numbers or (not is_usual and is_heading(row, [r for r in rows[k + 1 : k + 3] if r.numbers][:2])):
            gap.append(row)
            continue
        if gap and (not inside or _begins_table(gap, row, above, inside[-1])):
            if inside:
                yield above, inside, True
            above, inside, gap = gap, [], []
        inside += [*gap, row]
        gap = []
    if inside:
        yield above, inside + gap, False


def _begins_table(gap: list[Row], first: Row, above: list[Row], last: Row) -> bool:
    """Whether rows of words among the numbers head a new table, or are rows of the old one that went wrong."""
    for row in gap:
        if len(row.filled) >= min(2, len(first.filled)) and any(row.cells == old.cells for old in above[-6:]):
            return True
        if not any(map(_is_void, row.cells)) and familiar(row.cells) >= 2:
            return True
    if first.numbers == last.numbers and len(first.cells) == len(last.cells):
        return first.filled != last.filled and first.filled[0] not in first.numbers and not _is_headed(above)
    nested = {*first.numbers} <= {*last.numbers} or {*last.numbers} <= {*first.numbers}
    is_lone = all(len(row.filled) == 1 or any(map(_is_void, row.cells)) for row in gap)
    return not (_is_headed(above) and nested and (is_lone or len(first.cells) == len(last.cells)))


def _is_commented_out(row: Row, body: Row) -> bool:
    return row.comment and all(is_number(row.cell(i)) for i in body.numbers)


def _is_headed(above: list[Row]) -> bool:
    return any(familiar(row.cells) >= 2 for row in above[-3:])


def _is_void(cell: object) -> bool:
    text = words.plain(str(cell))
    return bool(text and (words.INVALID.search(text) or words.ABSENT.fullmatch(text)))


def _typical(rows: list[Row]) -> Row:
    """The first row with the commonest pattern of numbers."""
    sizes: Counter[tuple[int, ...]] = Counter()
    for row in rows:
        sizes[row.numbers] += row.size * len(row.numbers)
    pattern = sizes.most_common(1)[0][0]
    return next(row for row in rows if row.numbers == pattern)


def _is_outside(row: Row, body: Row, apart: bool, more: bool = False) -> bool:
    """Whether a row at either end of a table is no part of it. `apart`: an empty line lies between them."""
    if row.comment:
        return True
    label = row.cells[row.filled[0]]
    if row.numbers == body.numbers or not isinstance(label, str) or re.match(r"[-+.,]?\d", label):
        return False
    if not row.numbers:
        is_full = {*body.numbers} <= {*row.filled}
        return len(row.filled) == 1 < len(body.filled) or (apart and not is_full and not any(map(_is_void, row.cells)))
    if row.filled[0] not in body.numbers:
        return apart and not {*row.numbers} & {*body.numbers}
    is_caption = label.endswith(":") or words.SUMMARY.search(words.plain(label))
    is_result = not {*body.numbers} <= {*row.filled} or find_unit(str(row.cell(row.numbers[0] + 1)))
    return bool(is_caption or (apart and (more or is_result)))
