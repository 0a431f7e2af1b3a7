"""An execution plan, as a table of its steps."""

from __future__ import annotations

from collections.abc import Sequence

from notchlang.results import Cell, Column, Note, Record, Result, row_list
from notchlang.runtime.planning import PlannedStep
from notchlang.units import NUMBER


def plan_result(steps: Sequence[PlannedStep]) -> Result:
    total = sum(step.new for step in steps)
    rows = sum(step.rows or 0 for step in steps)
    notes = (
        Note("note", f"{_counted(rows, 'row')} in all, from {_counted(total, 'field solve')}"),
        Note("note", "a compressed root may need its other plane state, and a sharp one a finer solve"),
    )
    waits = Note("note", "its inputs come from earlier results, so its rows and solves are not counted")
    searches = Note("note", "the search takes about 20 more solves for each row")
    records = [
        Record(_cells(step), (*notes, *[waits] * step.open, *[searches] * (step.action == "solve"))) for step in steps
    ]
    return Result("plan", steps[0].span, [Column(name, "output") for name in records[0].cells], records)


def _cells(step: PlannedStep) -> dict[str, Cell]:
    rows = None if step.rows is None or step.open else float(step.rows)
    return {
        "line": Cell(float(step.span.line), NUMBER),
        "step": Cell(step.action),
        "rows": Cell(rows, NUMBER),
        "solves": Cell(float(step.new), NUMBER),
        "reused": Cell(float(len(step.solves) - step.new), NUMBER),
        "fields": Cell(row_list(sorted(step.solves), most=4).partition(" ")[2] if step.solves else None),
    }


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
