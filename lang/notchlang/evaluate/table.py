"""A result as a value: its columns are lists."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from notchlang.diagnostics import Diagnostic, NotchError, listing
from notchlang.evaluate.fits import Fit
from notchlang.evaluate.values import (
    ANY,
    MATERIAL,
    TABLE,
    TEXT,
    TRUTH,
    Failed,
    Missing,
    Origin,
    Pending,
    Value,
    first_absent,
    list_of,
    name_of,
    pending,
)
from notchlang.plan.expressions import Select
from notchlang.results import Cell, Note, Record, Result
from notchlang.sources import Span
from notchlang.units import NUMBER, Dimension

# The notes of a row that go on with a value taken from it, and the origins that they become.
_CARRIED = {"warning": "warning", "estimate": "told", "scatter": "frozen"}
_NOTED_AS = {"told": "estimate", "frozen": "scatter", "fit": "basis"}


class Table:
    """From a dry run, a table is a `sketch`: it has its columns and their kinds, and no values."""

    def __init__(self, result: Result, sketch: bool = False, fits: Sequence[Fit] = ()) -> None:
        self.result = result
        self.sketch = sketch
        self.fits = fits

    def member(self, node: Select) -> Value | None:
        result, name = self.result, node.name
        if name in result.names:
            dimensions = result.dimensions(name)
            if self.sketch or not result.records:
                return pending(dimensions[0] if len(dimensions) == 1 else ANY)
            unit = next(column.unit for column in result.columns if column.name == name)
            values = [value_of(record, name) for record in result.records]
            return list_of([Value(value.data, value.kind, value.origins, unit) for value in values], node.span)
        if name == "summary" and result.summary:
            return Value(Table(result.summary, self.sketch), TABLE)
        rows = [record for record in result.records if name in _labels(record)]
        if rows:
            return Value(Table(replace(result, records=rows, summary=None), self.sketch), TABLE)
        return None

    def members(self) -> list[str]:
        labels = [label for record in self.result.records for label in _labels(record)]
        return [*self.result.names, *dict.fromkeys(labels), *(["summary"] if self.result.summary else [])]


def _labels(record: Record) -> list[str]:
    """`fit.MTS` and `sweep.PMMA` pick the rows of one method or material."""
    return [record.cells[name].value for name in ("method", "material") if record.cells.get(name, Cell(None)).value]


def value_of(record: Record, name: str) -> Value:
    cell = record.cells.get(name, Cell(None))
    kind = cell.dimension or (TRUTH if isinstance(cell.value, bool) else TEXT if isinstance(cell.value, str) else ANY)
    if cell.value is None:
        lack = Failed(record.fault.message, record.fault.hint) if record.fault else Missing.of(name, "this row")
        return Value(lack, kind)
    origins = frozenset(Origin(_CARRIED[note.kind], note.text) for note in record.notes if note.kind in _CARRIED)
    if isinstance(cell.value, tuple):
        return Value(tuple(Value(item, kind, origins) for item in cell.value), kind, origins)
    return Value(cell.value, kind, origins)


def cell_of(value: Value, span: Span) -> Cell:
    if type(value.data) is float and type(value.kind) is Dimension and math.isfinite(value.data):
        return Cell(value.data, value.kind)
    if type(value.data) is str and value.kind == TEXT:
        return Cell(value.data)
    dimension = value.dimension or (NUMBER if value.kind == ANY and not value.absent else None)
    if value.is_list:
        return Cell(tuple(cell_of(item, span).value for item in value.data), dimension)
    if value.absent or (isinstance(value.data, float) and not math.isfinite(value.data)):
        return Cell(None, dimension)
    if value.kind == MATERIAL:
        return Cell(value.data.name)
    if not isinstance(value.data, float | complex | str | bool):
        raise NotchError(f"{name_of(value.kind)} cannot stand in a table's cell", span, "show one of its parts")
    return Cell(value.data, dimension)


def fault_of(value: Value, asker: str, span: Span) -> Diagnostic | None:
    """Why a value is not there. `asker` is what needed it."""
    lack = first_absent(value.items)
    if isinstance(lack, Missing):
        return Diagnostic("error", f"{asker} needs {lack.wanted()}", span, lack.hint)
    if isinstance(lack, Failed):
        return Diagnostic("error", lack.message, lack.span or span, lack.hint)
    if not isinstance(lack, Pending) and any(
        isinstance(v.data, float) and not math.isfinite(v.data) for v in value.items
    ):
        return Diagnostic("error", f"{asker} has no finite value here", span, "a straight edge has no radius")
    return None


def notes_of(origins: Collection[Origin]) -> tuple[Note, ...]:
    """Estimates that share a reason are said together."""
    notes: set[Note] = set()
    estimates: dict[tuple[str, str], list[str]] = {}
    for origin in sorted(origins, key=lambda origin: origin[:3]):
        if origin.kind == "estimate":
            name, _, owner = (origin.subject or "a value").partition(" of ")
            estimates.setdefault((owner, origin.text), []).append(name)
        elif origin.kind in ("warning", "note", "basis", *_NOTED_AS):
            notes.add(Note(_NOTED_AS.get(origin.kind, origin.kind), origin.text))
    if scattering := sorted({o.subject or o.text for o in origins if o.kind == "scatter"}):
        notes.add(
            Note(
                "scatter",
                f"there is scatter in {listing(scattering)}; an output that is not a statistic takes their means",
            )
        )
    for (owner, why), names in estimates.items():
        subject = f"{listing(names)} of {owner}" if owner else listing(names)
        notes.add(Note("estimate", f"{subject} {'are' if len(names) > 1 else 'is'} estimated: {why}"))
    return tuple(sorted(notes))
