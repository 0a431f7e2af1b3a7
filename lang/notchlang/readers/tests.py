"""A table of fracture tests: one row a specimen, with its load, its measured sizes and any labels."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from notchlang.diagnostics import listing
from notchlang.readers import words
from notchlang.readers.channels import AS_WRITTEN, Channel, empty_cell, with_unit
from notchlang.readers.errors import ReadError
from notchlang.readers.numerals import Cell, as_text, is_number
from notchlang.readers.repeats import in_repeat
from notchlang.readers.roles import Assigned, Roles, assign_roles, fit, label_names, unmatched
from notchlang.readers.screening import is_absent, screen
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
from notchlang.units import Dimension, Unit

# Beside these, `NAME = column`, `NAME = [columns]` and `NAME_unit = text`, for any role or new label.
OPTIONS: dict[str, OptionKind] = FILE_OPTIONS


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


def read_table(file: DataFile, roles: Roles, /, **options: Any) -> TestTable:
    wanted = {name: value for name, value in options.items() if name not in OPTIONS and not name.endswith("_unit")}
    tables = find_tables(file, options, lambda earlier, later: "table" not in options)
    table, warnings = pick_table(tables, options, lambda table: fit(table, roles, wanted))
    assigned, doubts = assign_roles(table, roles, wanted)
    named = assigned | label_names(table, assigned, roles)
    for argument in options:
        if argument.endswith("_unit") and argument.removesuffix("_unit") not in named:
            raise ReadError(f"`{argument}` is given, but {table.name} has no column for it")
    warnings += doubts + unmatched(table, assigned, roles) + _other_rows(table, tables, options)

    tests, left_out, unsure = screen(table, named, roles)
    rows = [TestRow(int(table.lines[position]), {}) for position, _ in tests]
    columns, chosen, remarks = [], [], []
    for name, sources in sorted(named.items(), key=lambda item: item[1][0].index):
        places = [(in_repeat(sources, repeat), position) for position, repeat in tests]
        channels, values = _read(name, sources, places, roles, options)
        for row, value in zip(rows, values, strict=True):
            row.cells[name] = value
        unit = channels[0].unit if channels else None
        has_unit = unit is not None and unit.text not in ("", "-")
        if has_unit and name not in roles:
            has_unit = _is_condition(name, named, assigned)
            if roles and len(set(values)) > 1:
                remarks.append(_on_repeats(sources[0], has_unit))
        columns.append(TestColumn(name, unit.dimension if unit else None, has_unit))
        if name in assigned:
            chosen.append(f"{name} is {listing(map(str, channels or sources))}")
    warnings += unsure + _unlabelled_mean(table, rows, roles)
    return TestTable(tuple(columns), tuple(rows), (*how_read(table, chosen), *left_out, *remarks), tuple(warnings))


def _is_condition(label: str, named: Assigned, assigned: Assigned) -> bool:
    """A name of the user's own makes a column a condition, whatever its heading says. A list is of results."""
    column, *others = named[label]
    if label in assigned:
        return not others
    is_statistic = words.SUMMARY.search(column.words) and any(len(columns) > 1 for columns in named.values())
    return not (is_statistic or words.RESULT.search(column.words))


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


def _unlabelled_mean(table: Table, rows: list[TestRow], roles: Roles) -> list[str]:
    labelled = {row.line for row in rows for name, cell in row.cells.items() if name not in roles and cell is not None}
    if len(labelled) > 1 and {row.line for row in rows} - labelled == {rows[-1].line}:
        return [f"{table.name}, row {rows[-1].line} alone has no label: if it is no test, label it `Mean`"]
    return []


def _read(
    name: str, sources: list[Column], places: list[tuple[Column, int]], roles: Roles, options: Options
) -> tuple[list[Channel], list[float | str | None]]:
    """How each of a name's columns is read (no channels for text), and the value at each column and position."""
    cells = {column: column.cells() for column in sources}
    found = [_channel(name, c, [cells[c][at] for column, at in places if column is c], roles, options) for c in sources]
    channels = [channel for channel in found if channel] if all(found) else []
    if len({channel.unit.dimension for channel in channels}) > 1:
        hint = "a list is for repeats of one quantity"
        raise ReadError(f"{sources[0].table.name}: `{name}` lists {listing(map(str, channels))}", hint)
    units = dict(channels)
    return channels, [_value(c, units.get(c), cells[c][at], at, required=name in roles) for c, at in places]


def _channel(name: str, column: Column, cells: list[Cell], roles: Roles, options: Options) -> Channel | None:
    """How a column's numbers are read; None for a column of text."""
    if name in roles:
        dimension = roles[name]
        return None if dimension is None else with_unit(column, name, dimension, options)
    filled = [cell for cell in cells if cell != "" and not is_absent(cell)]
    stated = options.get(f"{name}_unit", column.unit_text)
    if stated and stated != "-" and any(map(is_number, filled)):
        return Channel(column, find_unit(stated) or AS_WRITTEN._replace(text=stated))
    # `007` and `1.10` are names, which would not survive as numbers.
    is_count = all(not isinstance(c, str) or re.fullmatch(r"-?(0|[1-9]\d{0,14})([.,]\d*[1-9])?", c) for c in filled)
    return Channel(column, AS_WRITTEN) if filled and is_count else None


def _value(column: Column, unit: Unit | None, cell: Cell, position: int, required: bool) -> float | str | None:
    if cell == "" and required:
        raise ReadError(empty_cell(column, position).message, "fill it in, or write `n.a.` to leave the test out")
    if cell == "" or (not required and is_absent(cell)):
        return None
    return column.value(cell, position, unit) if unit else as_text(cell)
