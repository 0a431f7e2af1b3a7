"""Which inputs tell the rows of a table apart, and how a legend says so."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from notchlang.results import Cell, Column
from notchlang.syntax.tree import Convert, Expr
from notchlang.units import Dimension, spell

Cells = Mapping[str, Cell]
ABSENT = Cell(None)
# Their values are names, which speak for themselves.
NAMING = ("method", "material", "loading", "shape", "tests")
# Specimens that were made to one drawing differ by less than this share of a size.
_ALIKE = 0.05


def values_of(rows: Sequence[Cells], name: str) -> list[Cell]:
    return list(dict.fromkeys(row.get(name, ABSENT) for row in rows))


def is_number(rows: Sequence[Cells], name: str) -> bool:
    """Whether the column holds numbers of one dimension throughout."""
    cells = values_of(rows, name)
    return all(isinstance(cell.value, float) for cell in cells) and len({cell.dimension for cell in cells}) == 1


def spread(rows: Sequence[Cells], name: str) -> float:
    values = [cell.value for cell in values_of(rows, name)]
    return (max(values) - min(values)) / (max(map(abs, values)) or 1.0)


def as_designed(rows: Sequence[Cells], columns: Sequence[Column]) -> list[Cells]:
    """The rows, with sizes that differ only as measured ones do replaced by the text of their range."""
    ranges: dict[str, dict[Cell, Cell]] = {}
    for column in (column for column in columns if is_number(rows, column.name)):
        groups: list[list[Cell]] = []
        for cell in sorted(values_of(rows, column.name), key=lambda cell: cell.value):
            if groups and math.isclose(cell.value, groups[-1][0].value, rel_tol=_ALIKE):
                groups[-1].append(cell)
            else:
                groups.append([cell])
        ranges[column.name] = {
            cell: Cell(f"{_spelt(column, group[0]).split()[0]} to {_spelt(column, group[-1])}") if group[1:] else cell
            for group in groups
            for cell in group
        }
    return [{**row, **{name: cells[row[name]] for name, cells in ranges.items()}} for row in rows]


def telling_apart(rows: Sequence[Cells], columns: Sequence[Column], known: Sequence[Column] = ()) -> list[Column]:
    """The columns that add to what the `known` ones say: an input that follows from others adds nothing."""

    def distinct(chosen: Sequence[Column]) -> int:
        return len({tuple(row.get(column.name, ABSENT) for column in chosen) for row in rows})

    keys: list[Column] = []
    count = distinct(known)
    for column in sorted(columns, key=lambda c: NAMING.index(c.name) if c.name in NAMING else len(NAMING)):
        if (more := distinct([*known, *keys, column])) > count:
            keys, count = [*keys, column], more
    return keys


def label_of(row: Cells, keys: Sequence[Column]) -> str:
    return ", ".join(
        _phrase(column, row[column.name]) for column in keys if row.get(column.name, ABSENT).value is not None
    )


def _phrase(column: Column, cell: Cell) -> str:
    if cell.value == "":
        return f"no {column.name}"
    return str(cell.value) if column.name in NAMING else f"{column.name} = {_spelt(column, cell)}"


def _spelt(column: Column, cell: Cell) -> str:
    if not (isinstance(cell.value, float) and cell.dimension):
        return str(cell.expressed())
    unit = column.unit if column.unit and column.unit.dimension == cell.dimension else None
    return spell(cell.value, cell.dimension, unit)


def bare(expr: Expr) -> Expr:
    """Without the `->` that says how to show it."""
    return expr.inner if isinstance(expr, Convert) else expr


def computed(name: str, value: float, dimension: Dimension) -> str:
    """As in "sigma_c = 146.9 MPa": to the digits that a table shows."""
    return f"{name} = {spell(float(f'{value:.4g}'), dimension)}"
