"""A tensile or compressive test, or the load record of a fracture test, as a machine exports it."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from notchlang.engine.errors import EngineError, Refusal
from notchlang.readers import curve_columns
from notchlang.readers.errors import ReadError
from notchlang.readers.figures import RECIPES, deformation
from notchlang.readers.recording import Recording
from notchlang.readers.tables import (
    FILE_OPTIONS,
    OptionKind,
    check_whole,
    choice,
    find_tables,
    goes_on,
    how_read,
    pick_table,
)
from notchlang.sources import DataFile
from notchlang.units import AREA, LENGTH, NUMBER, Dimension, spell

OPTIONS: dict[str, OptionKind] = {
    "area": AREA,
    "gauge": LENGTH,
    "until": NUMBER,
    **dict.fromkeys([*curve_columns.ROLES, "run"], "column"),
    **dict.fromkeys([*(f"{role}_unit" for role in curve_columns.ROLES), "toe", "integrate", "sense"], "text"),
    **FILE_OPTIONS,
}
FIGURES: dict[str, Dimension] = {name: dimension for name, (dimension, _) in RECIPES.items()}


class Figure(NamedTuple):
    value: float
    warnings: tuple[str, ...]


class Curve:
    """Figures are magnitudes, in compression too, and each is computed when it is first asked for."""

    def __init__(self, name: str, test: Recording, notes: list[str]) -> None:
        self.name = name
        self.notes = tuple(notes)
        self.compression = test.compression
        self._test = test
        self._figures: dict[str, Figure] = {}

    def figure(self, name: str) -> Figure:
        if name not in self._figures:
            try:
                value, warnings = RECIPES[name][1](self._test)
            except EngineError as error:
                raise ReadError(f"{self._test.name} gives no {name}: {error.message}", error.hint) from None
            if not math.isfinite(value) or value < 0:
                hint = "check the columns that were chosen: " + self.notes[0]
                raise ReadError(f"{self._test.name} gives no {name}: it comes out as {value:.3g}", hint)
            self._figures[name] = Figure(float(value), tuple(dict.fromkeys([*self._test.warnings, *warnings])))
        return self._figures[name]

    @property
    def strain(self) -> np.ndarray | None:
        """Engineering strain, as far as it was recorded; None where stress or strain is not known."""
        try:
            return deformation(self._test, self._test.stress_strain)
        except Refusal:
            return None

    @property
    def stress(self) -> np.ndarray | None:
        """Engineering stress at each `strain`."""
        strain = self.strain
        return None if strain is None else self._test.stress_strain.y[: len(strain)]

    @property
    def load_record(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Displacement and force; None where they are not known."""
        try:
            record = self._test.force_displacement
            travel = deformation(self._test, record)
        except Refusal:
            return None
        return travel, record.y[: len(travel)]


def read_curve(file: DataFile, **options: Any) -> Curve:
    for name, kind in OPTIONS.items():
        if isinstance(kind, Dimension) and not 1e-30 < options.get(name, 1) < 1e30:
            raise ReadError(f"`{name}` must be a quantity above zero")
    choice(options, "toe", "keep", "remove")
    choice(options, "integrate", "engineering", "true")
    tables = find_tables(file, options, goes_on)
    fits = {table: curve_columns.fit(table, options) for table in tables}
    table, others = pick_table(tables, options, fits.__getitem__)
    is_alone = not any(t is not table and t.sheet == table.sheet and fits[t] >= fits[table] for t in tables)
    check_whole(table, tables, options)
    try:
        test = Recording(table, options, is_alone)
    except EngineError as error:
        raise ReadError(f"{table.name}: {error.message}", error.hint) from None
    return Curve(file.name, test, how_read(table, _chosen(test), table.statistics) + others + test.notes)


def _chosen(test: Recording) -> list[str]:
    chosen = []
    for role, channel, size, dimension in (
        (test.load_role, test.load, "area", AREA),
        (test.deformation_role, test.deformation, "gauge", LENGTH),
    ):
        if channel:
            chosen.append(f"{role} is {channel}{_scale(test, role, size, dimension)}")
    return [*chosen, "in compression"] if test.compression else chosen


def _scale(test: Recording, role: str | None, name: str, dimension: Dimension) -> str:
    """What a column is divided by, and whose figure that is."""
    size, stated = test.size(name), test.stated[name]
    if size is None:
        return ""
    if role not in ("force", "displacement"):
        return f" (as it stands, not from `{name}`)"
    over = f" over {spell(size, dimension)}"
    if name not in test.options:
        return f"{over} (from the file's {stated.source}; `{name}` overrules that)"
    is_other = stated.value and not math.isclose(stated.value, size, rel_tol=0.005)
    return f"{over} (the file says {stated.source})" if is_other else over
