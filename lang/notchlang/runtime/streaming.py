"""A long `predict`, handed on in parts as its rows come, so that memory does not grow with them."""

from __future__ import annotations

import time
from collections.abc import Iterator

from notchlang.plan.statements import Load, Query
from notchlang.plan.vocabulary import SETTINGS
from notchlang.results import Cell, Column, Result
from notchlang.runtime.predict import predicted_rows
from notchlang.runtime.queries import MAX_FAULTS, diagnostics_of
from notchlang.runtime.rows import Row, result_of
from notchlang.runtime.run import Run
from notchlang.runtime.sweep import Sweep
from notchlang.units import LENGTH, Dimension

_LONG = 500
_PART_ROWS, _PART_SECONDS = 200, 1.0


def is_streamed(query: Query, run: Run) -> bool:
    """Not where loadings differ in their columns or their unit, since the heading is written with the first rows."""
    if run.sink is None or query.keyword != "predict" or query.setup is None:
        return False
    return len(set(map(_columns_of, query.setup.loads))) == 1 and len(Sweep(query, run)) > _LONG


def _columns_of(load: Load) -> tuple[object, ...]:
    return load.at is None, *(loading and loading.unit.dimension for loading in (load.loading, load.held))


def stream(query: Query, run: Run) -> None:
    assert run.sink is not None
    for part in _parts(query, run):
        run.sink(part)
        faults = [found for found in diagnostics_of(part) if found.severity == "error"]
        run.diagnostics += faults[: max(MAX_FAULTS - len(run.diagnostics), 0)]


def _parts(query: Query, run: Run) -> Iterator[Result]:
    """Every part has the same columns. Ctrl-C lets the finished rows through before it ends the run."""
    settings = _all_settings(query)
    offset, due = 0, time.monotonic() + _PART_SECONDS
    rows: list[Row] = []

    def part() -> Result:
        nonlocal offset, rows, due
        result = result_of(query.keyword, query.span, rows, run)
        own = [column for column in result.columns if column.role != "setting"]
        idle = {name: kind for name, kind in settings.items() if name not in {column.name for column in own}}
        result.columns, result.offset = [*own, *(Column(name, "setting") for name in idle)], offset
        for record in result.records:
            record.cells.update({name: Cell(None, kind) for name, kind in idle.items() if name not in record.cells})
        offset, rows, due = offset + len(rows), [], time.monotonic() + _PART_SECONDS
        return result

    try:
        for row in predicted_rows(query, Sweep(query, run), run):
            rows.append(row)
            if len(rows) >= _PART_ROWS or time.monotonic() > due:
                yield part()
    except KeyboardInterrupt:
        if rows:
            yield part()
        raise
    if rows:
        yield part()


def _all_settings(query: Query) -> dict[str, Dimension | None]:
    """A later row may use a setting that the first did not, and the header is written by then."""
    shape = query.setup.subject.shape if query.setup else None
    settings = {name: term.kind for name, term in SETTINGS.items() if isinstance(term.kind, Dimension)}
    sites = dict.fromkeys(("site_x", "site_y"), LENGTH) if shape and "notch" not in shape.entries else {}
    return {**(settings if query.methods else {}), "plane": None, "sense": None, **sites}
