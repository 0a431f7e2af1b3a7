"""A stress path, as a finite-element program exports it."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from notchlang.readers import words
from notchlang.readers.channels import (
    Channel,
    ambiguous,
    distinct,
    empty_cell,
    listed,
    matching,
    named_column,
    with_unit,
)
from notchlang.readers.errors import ReadError
from notchlang.readers.table import Column, Table
from notchlang.readers.tables import (
    FILE_OPTIONS,
    OptionKind,
    Options,
    check_whole,
    find_tables,
    goes_on,
    how_read,
    pick_table,
)
from notchlang.sources import DataFile
from notchlang.units import LENGTH, STRESS, spell

OPTIONS: dict[str, OptionKind] = {
    **FILE_OPTIONS,
    "distance": "column",
    "stress": "column",
    "distance_unit": "text",
    "stress_unit": "text",
}

_COORDINATE = re.compile(r"([xyz])( ?(coord\w*|location|position))?|(?:points|coord\w*) ?([0-3xyz])")
# Nodal averaging leaves ripples of about this size on a flat peak.
_RIPPLE = 1e-3


class StressPath(NamedTuple):
    """`distances` start at 0, the root, and rise strictly. `stresses` have the signs that the file gives them."""

    name: str
    distances: np.ndarray
    stresses: np.ndarray
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_path(file: DataFile, **options: Any) -> StressPath:
    tables = find_tables(file, options, goes_on)
    table, others = pick_table(tables, options, lambda table: _fit(table, options))
    check_whole(table, tables, options)
    for line in table.preamble:
        if stated := re.fullmatch(r"Length unit: (\S+)", line):  # COMSOL
            options = {"distance_unit": stated[1]} | options
    along = _distance_columns(table, options)
    stress = with_unit(_stress_column(table, options, along), "stress", STRESS, options)
    axes = [with_unit(column, "distance", LENGTH, options) for column in along]

    channels = [*axes, stress]
    values = np.array([channel.values() for channel in channels])
    positions = np.flatnonzero(~np.isnan(values).all(axis=0)[: table.size - table.statistics])
    for position, k in np.argwhere(np.isnan(values[:, positions].T))[:1]:
        raise empty_cell(channels[k].column, positions[position])
    distances = _from_root(values[:-1, positions], axes[0], positions)
    chosen = [f"distance is {' with '.join(map(str, axes))}", f"stress is {stress}"]
    notes = how_read(table, chosen, table.statistics) + others
    if len(axes) == 1 and (start := values[0, positions[0]]):
        notes.append(f"{table.name}: distances are measured from the first row, at {spell(start, LENGTH)}")

    # A node on the boundary of two elements is listed once for each.
    distances, group, repeats = np.unique(distances, return_inverse=True, return_counts=True)
    stresses = np.bincount(group, values[-1, positions]) / repeats
    if repeats.max() > 1:
        notes.append(f"{table.name}: stresses at the same distance were averaged")
    if not stresses.any():
        raise ReadError(f"{table.name}: {stress.column} is zero all along", "choose another column with `stress`")
    return StressPath(file.name, distances, stresses, tuple(notes), _warnings(stress.column, distances, stresses))


def _fit(table: Table, options: Options) -> int:
    if sum(column.is_numeric for column in table.columns) < 2 or table.size < 2:
        return 0
    named = sum(bool(matching(table, options[role])) for role in ("distance", "stress") if role in options)
    return 1 + 2 * named + any(column.unit and column.unit.dimension == STRESS for column in table.columns)


def _distance_columns(table: Table, options: Options) -> list[Column]:
    """One column of distances, or several of coordinates."""
    if "distance" in options:
        return [named_column(table, "distance", options["distance"], LENGTH)]
    taken = matching(table, options.get("stress"))
    numeric = [column for column in table.columns if column.is_numeric and not _counts_rows(column)]
    possible = distinct([column for column in numeric if column not in taken and _may_be_length(column)])
    if not possible:
        hint = f"its columns are {listed(table.columns)}; name one with `distance`"
        raise ReadError(f"{table.name} has no column of distances", hint)
    # Abaqus heads the distance X, and names the stress as the user named the plot, which is often after the path.
    is_plot = numeric[0].title == "X" and not any(column.words == "y" for column in numeric)
    if not is_plot and (named := [column for column in possible if words.DISTANCE.search(column.words)]):
        if len(named) > 1:
            raise ambiguous(table, "distance", named)
        return named
    # In a table of two columns, X and Y are the axes of a plot, not of the part.
    coordinates = [c for c in numeric if c not in taken and _COORDINATE.fullmatch(c.words) and _may_be_length(c)]
    if len(numeric) > 2 and (varying := [column for column in coordinates if len(set(column.sample)) > 1]):
        return varying
    return possible[:1]


def _may_be_length(column: Column) -> bool:
    if column.unit:
        return column.unit.dimension == LENGTH
    return not (words.STRESS.search(column.words) or words.COMPONENT.search(column.words))


def _counts_rows(column: Column) -> bool:
    if column.unit:
        return False
    is_unnamed = not column.name and any(other.name for other in column.table.columns)
    return is_unnamed or bool(words.COUNTER.search(column.words))


def _stress_column(table: Table, options: Options, along: list[Column]) -> Column:
    if "stress" in options:
        column = named_column(table, "stress", options["stress"], STRESS)
        if column in along:
            raise ReadError(f"{table.name}: {column} cannot be both `distance` and `stress`")
        return column
    rest = [c for c in table.columns if c.sample and c not in along and not _counts_rows(c)]
    found = distinct(
        [c for c in rest if c.unit and c.unit.dimension == STRESS] or [c for c in rest if c.is_numeric and not c.unit]
    )
    if len(found) > 1:
        raise ambiguous(table, "stress", found)
    if not found:
        hint = f"its columns are {listed(table.columns)}; name one with `stress`"
        raise ReadError(f"{table.name} has no column of stresses", hint)
    return found[0]


def _from_root(points: np.ndarray, axis: Channel, positions: np.ndarray) -> np.ndarray:
    offsets = points - points[:, :1]
    if not offsets.any():
        hint = "a path needs two or more rows at different distances; `distance` names their column"
        raise ReadError(f"{axis.column.table.name}: {axis.column} does not change", hint)
    steps = np.diff(points)
    # The path may curve, but each step must go on from the one before.
    moving = np.flatnonzero(steps.any(axis=0))
    turns = np.flatnonzero((steps[:, moving[1:]] * steps[:, moving[:-1]]).sum(axis=0) < 0)
    if len(turns):
        raise ReadError(
            f"{axis.column.place(positions[moving[turns[0] + 1] + 1])}: the distance turns back",
            "the rows must be one path, in order from the root; if this is the wrong column, name one with `distance`",
        )
    return np.abs(offsets[0]) if len(points) == 1 else np.r_[0, np.cumsum(np.linalg.norm(steps, axis=0))]


def _warnings(column: Column, distances: np.ndarray, stresses: np.ndarray) -> tuple[str, ...]:
    found = []
    peak = int(np.argmax(np.abs(stresses)))
    if abs(stresses[peak]) > (1 + _RIPPLE) * abs(stresses[0]):
        cause = "the path may run backwards" if peak == len(stresses) - 1 else "the analysis may not be linear-elastic"
        found.append(
            f"{column.table.name}: the stress is {spell(stresses[0], STRESS)} at the root (the first row), but "
            f"peaks at {spell(stresses[peak], STRESS)}, {spell(distances[peak], LENGTH)} further on: {cause}"
        )
    if words.EQUIVALENT.search(column.words):
        found.append(f"{column.table.name}: {column} is an equivalent stress, not the stress normal to the path")
    return tuple(found)
