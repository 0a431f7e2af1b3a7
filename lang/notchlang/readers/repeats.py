"""Repeats side by side: `P = ["P1", "P2", "P3"]` makes three tests of each row."""

from __future__ import annotations

import re
from collections.abc import Mapping

from notchlang.readers.channels import argument_for, named_column
from notchlang.readers.errors import ReadError
from notchlang.readers.table import Column, Table
from notchlang.units import Dimension


def each(wanted: object) -> tuple[object, ...]:
    """The names or numbers in an argument, which is one or a list."""
    return wanted if isinstance(wanted, tuple) else (wanted,)


def named_columns(table: Table, name: str, wanted: object, dimension: Dimension | None) -> list[Column]:
    columns = [named_column(table, name, one, dimension) for one in each(wanted)]
    for one, column in zip(each(wanted), columns, strict=True):
        if columns.count(column) > 1:
            raise ReadError(f"{table.name}: `{name}` lists {column} twice", "list each repeat once")
        if any(other.name == str(one) for other in table.columns) and column.name != str(one):
            raise ReadError(
                f"{table.name}: {one} is the number of {column}, but the heading of another column",
                f'name the columns in quotes, as in `"{one}"`',
            )
    return columns


def check_lists(assigned: Mapping[str, list[Column]], outcome: str) -> None:
    """A size may be listed beside the loads; three readings of one thickness are not three tests."""
    count = len(assigned[outcome])
    for name, columns in assigned.items():
        if len(columns) not in (1, count):
            raise ReadError(
                f"`{name}` lists {len(columns)} columns, and `{outcome}` {count}",
                f"a list is for repeats side by side: give `{name}` one column, or one for each of `{outcome}`",
            )


def in_repeat(columns: list[Column], repeat: int) -> Column:
    """A single column holds for every repeat."""
    return columns[repeat % len(columns)]


def alike(column: Column, others: list[Column]) -> list[Column]:
    """Those whose names differ from a column's only in a number, or in a letter at their end."""
    return [other for other in others if _stem(other) == _stem(column)]


def _stem(column: Column) -> str:
    return "".join(re.sub(r"\d+| [a-z]$", "", column.words).split())


def offer(role: str, columns: list[Column]) -> str:
    """The end of a hint, where there are several columns to list."""
    if len(columns) < 2:
        return ""
    argument = f"{role} = [{', '.join(map(argument_for, columns))}]"
    unit = "" if all(column.unit for column in columns) else f", with their unit as `{role}_unit`"
    return f"; if repeats stand side by side, list them, as in `{argument}`{unit}"
