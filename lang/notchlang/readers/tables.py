"""Finds the tables in a file, and picks the one that a reader wants."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, Literal

from notchlang.diagnostics import closest, listing
from notchlang.readers import delimited, words, workbook
from notchlang.readers.encoding import decode
from notchlang.readers.errors import ReadError, quoted
from notchlang.readers.layout import Block, find_blocks
from notchlang.readers.numerals import rough_number
from notchlang.readers.rows import Sheet
from notchlang.readers.table import Table
from notchlang.readers.unit_names import find_unit
from notchlang.sources import DataFile
from notchlang.units import FORCE, STRESS, Dimension

# What an argument takes: a quantity, a text, a name or a number counted from 1, or also a list of those.
OptionKind = Dimension | Literal["text", "column", "columns"]
Options = Mapping[str, Any]

FILE_OPTIONS: dict[str, OptionKind] = {
    "sheet": "column",
    "table": "column",
    "encoding": "text",
    "separator": "text",
    "decimal": "text",
}


def choice(options: Options, name: str, *choices: str) -> str | None:
    if name in options and options[name] not in choices:
        hint = f'write `{name} = "{closest(options[name], choices) or choices[-1]}"`'
        raise ReadError(f"`{name}` must be " + listing((f'"{c}"' for c in choices), "or"), hint)
    return options.get(name)


def counted(value: object, size: int) -> int | None:
    """The index that a number counted from 1 stands for, if it is in range."""
    return int(value) - 1 if isinstance(value, int | float) and 1 <= value <= size and value == int(value) else None


def find_tables(file: DataFile, options: Options, continues: Callable[[Block, Block], bool]) -> list[Table]:
    """Blocks with the same headings are one table where `continues` says so of the earlier and the later."""
    decimal = choice(options, "decimal", ".", ",")
    tables = []
    for sheet in _sheets(file, options):
        groups: list[list[Block]] = []
        latest: dict[object, list[Block]] = {}
        for block in find_blocks(sheet):
            key = tuple(block.headings)
            if key and key in latest and continues(latest[key][-1], block):
                latest[key].append(block)
            else:
                latest[key] = [block]
                groups.append(latest[key])
        tables += [Table(file.name, sheet, blocks, decimal) for blocks in groups]
    if not tables:
        cause = "has no rows of numbers" if file.content.strip() else "is empty"
        where = f" on sheet {options['sheet']}" if "sheet" in options else ""
        raise ReadError(f"`{file.name}` {cause}{where}", "a table needs a row of column names, and numbers below it")
    return tables


def _sheets(file: DataFile, options: Options) -> list[Sheet]:
    if not workbook.is_workbook(file):
        if "sheet" in options:
            raise ReadError(f"`{file.name}` is a text file, and has no sheets", "leave out `sheet`")
        text, encoding = decode(file, options.get("encoding"))
        named = choice(options, "separator", ",", ";", "|", "tab", "space")
        separator = {"tab": "\t", "space": " "}.get(named, named) if named else delimited.find_separator(text)
        return [Sheet(list(delimited.read_rows(text, separator)), "", separator, encoding)]
    sheets = workbook.read_sheets(file)
    if "sheet" not in options:
        return sheets
    wanted, names = options["sheet"], [sheet.name.strip().lower() for sheet in sheets]
    name = str(wanted).strip().lower()
    index = names.index(name) if isinstance(wanted, str) and name in names else counted(wanted, len(sheets))
    if index is None:
        hint = f"its sheets are {listing(quoted(sheet.name) for sheet in sheets)}"
        raise ReadError(f"`{file.name}` has no sheet {quoted(wanted)}", hint)
    return [sheets[index]]


def goes_on(earlier: Block, later: Block) -> bool:
    """Whether a test goes on across a heading, as on a new page, or starts again."""
    verdicts = []
    for index, heading in enumerate(earlier.headings):
        if index not in earlier.body.numbers or words.COUNTER.search(words.plain(heading.name)):
            continue
        cells = [row.cell(index) for row in earlier.rows[:: len(earlier.rows) // 50 + 1]]
        values = [rough_number(cell) for cell in (*cells, earlier.rows[-1].column(index)[-1])]
        first, last, following = values[0], values[-1], rough_number(later.rows[0].cell(index))
        unit = find_unit(heading.units[0]) if heading.units else None
        if unit and unit.dimension in (FORCE, STRESS):
            # The clock may start again at each stage of a test, but a new specimen is not already under load.
            if abs(following - last) < 0.1 * abs(last - first) and abs(last) > 0.2 * max(map(abs, values)):
                return True
        elif first != last and not math.isnan(first + last + following):
            verdicts.append(abs(following - last) < abs(following - first))
    return verdicts[0] if verdicts else len(earlier.rows) == 1 and earlier.headings == later.headings


def check_whole(table: Table, tables: list[Table], options: Options) -> None:
    """Refuses a curve or a path whose readings go on beyond a row that was taken for another table's heading."""
    at = tables.index(table)
    for earlier, later in pairwise(tables[max(at - 1, 0) : at + 2]) if "table" not in options else ():
        one, other = earlier.blocks[-1], later.blocks[0]
        is_next = earlier.sheet == later.sheet and one.body.numbers == other.body.numbers and other.above
        if is_next and earlier.size > 2 and goes_on(one, other):
            raise ReadError(
                f"{table.name}, row {other.above[-1].line}: the headings change here, but the readings go on",
                "delete the row if the units are the same; if these are two tables, choose one with `table`",
            )


def pick_table(tables: list[Table], options: Options, fit: Callable[[Table], int]) -> tuple[Table, list[str]]:
    """The longest of the tables that fit best, or the one of them that the user names; and a note on the others."""
    fits = [fit(table) for table in tables]
    best = max(fits)
    fitting = [table for table, score in zip(tables, fits, strict=True) if score == best]
    table = max(fitting, key=lambda table: table.size)
    notes = []
    if "table" in options:
        index = counted(options["table"], len(fitting))
        if index is None:
            hint = "`table` counts those that fit: " + "; ".join(table.extent for table in fitting[:8])
            raise ReadError(f"`{table.file}` has no table {quoted(options['table'])}", hint)
        table = fitting[index]
    elif len(fitting) > 1:
        other = "`sheet` or `table`" if len({table.sheet.name for table in fitting}) > 1 else "`table`"
        notes.append(
            f"`{table.file}` has {len(fitting)} tables that fit: number {fitting.index(table) + 1} was taken, "
            f"as none is longer; {other} chooses another"
        )
    if best:
        table.check_widths()
    return table, notes


def how_read(table: Table, chosen: list[str], unused: int = 0) -> list[str]:
    """The notes on what was taken from a file. `unused` counts rows at the end of the table."""
    unusual = [table.sheet.encoding] if table.sheet.encoding not in ("", "utf-8") else []
    unusual += ["decimal commas"] if (table.decimal or table.marks) in (",", {","}) else []
    form = f" ({', '.join(unusual)})" if unusual else ""
    notes = [f"{table.extent}{form}: {', '.join(chosen)}".removesuffix(": ")]
    lines = [row.line for row in table.blocks[-1].left_out] + table.lines[table.size - unused :].tolist()
    if lines:
        notes.append(f"{table.name}: left out as no part of the table: {rows_named(sorted(lines))}")
    return notes


def rows_named(lines: list[int]) -> str:
    shown = [str(line) for line in lines[:8]] + ([f"{len(lines) - 8} more"] if len(lines) > 8 else [])
    return f"{'rows' if len(lines) > 1 else 'row'} {listing(shown)}"
