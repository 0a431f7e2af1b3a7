"""A table of fracture tests: one row a specimen, with its load, its measured sizes and any labels."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from notchlang.readers import words
from notchlang.readers.channels import AS_WRITTEN, Channel, empty_cell, with_unit
from notchlang.readers.errors import ReadError
from notchlang.readers.numerals import Cell, is_number
from notchlang.readers.roles import assign_roles, fit, label_names, unmatched
from notchlang.readers.table import Column, Table
from notchlang.readers.tables import (
    FILE_OPTIONS,
    OptionKind,
    Options,
    find_tables,
    how_read,
    pick_table,
    rows_named,
)
from notchlang.readers.unit_names import find_unit
from notchlang.sources import DataFile
from notchlang.units import Dimension

# Beside these, `NAME = column` and `NAME_unit = text`, for any role or new label.
OPTIONS: dict[str, OptionKind] = FILE_OPTIONS

_STATISTICS = ("x", "s", "ν", "v", "n")


class TestColumn(NamedTuple):
    """A text has no `dimension`. `has_unit` marks a condition of the test, whose values keep repeats apart.

    A label in a unit that we do not know is a plain number that has it; a measured result has not.
    """

    name: str
    dimension: Dimension | None
    has_unit: bool


class TestRow(NamedTuple):
    """Only a label's cell can be None."""

    line: int
    cells: dict[str, float | str | None]


class TestTable(NamedTuple):
    columns: tuple[TestColumn, ...]
    rows: tuple[TestRow, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_table(file: DataFile, roles: Mapping[str, Dimension | None], /, **options: Any) -> TestTable:
    wanted = {name: value for name, value in options.items() if name not in OPTIONS and not name.endswith("_unit")}
    tables = find_tables(file, options, lambda earlier, later: "table" not in options)
    table, warnings = pick_table(tables, options, lambda table: fit(table, roles, wanted))
    assigned, doubts = assign_roles(table, roles, wanted)
    named = assigned | label_names(table, assigned, roles)
    for argument in options:
        if argument.endswith("_unit") and argument.removesuffix("_unit") not in named:
            raise ReadError(f"`{argument}` is given, but {table.name} has no column for it")
    warnings += doubts + unmatched(table, assigned, roles) + _other_rows(table, tables, options)

    cells = {name: column.cells() for name, column in named.items()}
    kept, left_out = _sort_rows(table, named, cells, roles)
    columns, values, chosen, remarks = [], {}, [], []
    for name, column in sorted(named.items(), key=lambda item: item[1].index):
        texts = [cells[name][position] for position in kept]
        channel = _channel(name, column, texts, roles, options)
        values[name] = [
            _value(channel or column, cell, at, name in roles) for cell, at in zip(texts, kept, strict=True)
        ]
        has_unit = channel is not None and channel.unit.text not in ("", "-")
        if has_unit and name not in roles:
            # A name of the user's own makes it a condition, whatever its heading says.
            has_unit = name in assigned or not words.RESULT.search(column.words)
            if roles and len(set(values[name])) > 1:
                remarks.append(_on_repeats(column, has_unit))
        columns.append(TestColumn(name, channel.unit.dimension if channel else None, has_unit))
        if name in assigned:
            chosen.append(f"{name} is {channel or column}")
    rows = [TestRow(int(table.lines[at]), {name: values[name][k] for name in values}) for k, at in enumerate(kept)]
    warnings += _unlabelled_mean(table, rows, roles)
    return TestTable(tuple(columns), tuple(rows), (*how_read(table, chosen), *left_out, *remarks), tuple(warnings))


def _on_repeats(column: Column, is_condition: bool) -> str:
    if is_condition:
        return f"{column.table.name}: {column} is taken for a condition: tests that differ in it are not repeats"
    return f"{column.table.name}: {column} is taken for a result: tests that differ only in it are repeats"


def _other_rows(table: Table, tables: list[Table], options: Options) -> list[str]:
    """What the layout may say about the tests that their rows do not."""
    found = []
    if len(table.blocks) > 1:
        lines = [block.rows[0].line for block in table.blocks]
        found.append(
            f"{table.name}: the tables that begin at {rows_named(lines)} have the same headings and were joined; "
            "if they differ in more than their columns say, read one at a time with `table = 1`"
        )
    for other in tables[tables.index(table) + 1 :][:1]:
        is_alike = other.sheet == table.sheet and other.blocks[0].body.numbers == table.blocks[0].body.numbers
        if is_alike and "table" not in options:
            found.append(f"{other.extent} were not read, as they have other headings")
    return found


def _unlabelled_mean(table: Table, rows: list[TestRow], roles: Mapping[str, Dimension | None]) -> list[str]:
    labelled = [any(cell is not None for name, cell in row.cells.items() if name not in roles) for row in rows]
    if len(rows) > 2 and all(labelled[:-1]) and not labelled[-1]:
        return [f"{table.name}, row {rows[-1].line} alone has no label: if it is no test, label it `Mean`"]
    return []


def _sort_rows(
    table: Table, named: dict[str, Column], cells: dict[str, list[Cell]], roles: Mapping[str, Dimension | None]
) -> tuple[list[int], list[str]]:
    """The positions of the rows that are tests, and notes on those that are not."""
    kept: list[int] = []
    reasons: dict[str, list[int]] = {}
    numeric = [name for name in named if roles.get(name) is not None]
    flags = [name for name, column in named.items() if words.VALIDITY.fullmatch(column.words)]
    everything = [column.cells() for column in table.columns]
    is_summary = False
    for position, row in enumerate(zip(*everything, strict=True)):
        texts = [cell for cell in row if isinstance(cell, str) and cell and not is_number(cell)]
        first = texts[0] if texts else ""
        # Zwick's statistics are x̄, s and ν. Such letters count only below a mean, for they also label specimens.
        is_summary = (
            first in ("x̄", "x̅")
            or bool(words.SUMMARY.search(words.plain(first)))
            or (is_summary and first in _STATISTICS)
        )
        if is_summary:
            reason = "as statistics"
        elif any(words.INVALID.search(words.plain(text)) for text in texts) or any(
            words.NO.fullmatch(words.plain(_text(cells[name][position]))) for name in flags
        ):
            reason = "as not valid"
        elif any(_is_absent(cells[name][position]) for name in numeric):
            reason = "for want of a value"
        elif sum(cell != "" for cell in row) == 1 < len(row) and all(cells[name][position] == "" for name in numeric):
            reason = "as holding only a label"
        else:
            kept += [position] if any(cell != "" for cell in row) else []
            continue
        reasons.setdefault(reason, []).append(int(table.lines[position]))
    notes = [f"{table.name}: left out {reason}: {rows_named(lines)}" for reason, lines in reasons.items()]
    if not kept:
        raise ReadError(f"{table.name} has no valid test", "; ".join(notes))
    return kept, notes


def _is_absent(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell.startswith("#"):
        return False
    return bool(re.fullmatch(r"[-–—/]+", cell) or words.ABSENT.fullmatch(words.plain(cell)))


def _channel(
    name: str, column: Column, cells: list[Cell], roles: Mapping[str, Dimension | None], options: Options
) -> Channel | None:
    """How a column's numbers are read; None for a column of text."""
    if name in roles:
        dimension = roles[name]
        return None if dimension is None else with_unit(column, name, dimension, options)
    filled = [cell for cell in cells if cell != "" and not _is_absent(cell)]
    stated = options.get(f"{name}_unit", column.unit_text)
    if stated and stated != "-" and any(map(is_number, filled)):
        return Channel(column, find_unit(stated) or AS_WRITTEN._replace(text=stated))
    # `007` and `1.10` are names, which would not survive as numbers.
    is_count = all(not isinstance(c, str) or re.fullmatch(r"-?(0|[1-9]\d{0,14})([.,]\d*[1-9])?", c) for c in filled)
    return Channel(column, AS_WRITTEN) if filled and is_count else None


def _value(source: Channel | Column, cell: Cell, position: int, required: bool) -> float | str | None:
    column = source.column if isinstance(source, Channel) else source
    if cell == "" and required:
        raise ReadError(empty_cell(column, position).message, "fill it in, or write `n.a.` to leave the test out")
    if cell == "" or (not required and _is_absent(cell)):
        return None
    if isinstance(source, Column):
        return _text(cell)
    return column.value(cell, position, source.unit)


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"
