"""`assess`: the reserve of each load case, and a verdict."""

from __future__ import annotations

from notchlang.diagnostics import Diagnostic, NotchError
from notchlang.evaluate import arithmetic
from notchlang.evaluate.scopes.prediction import Prediction
from notchlang.evaluate.values import TEXT, Origin, Value
from notchlang.plan.statements import Query
from notchlang.results import Cell, Column, Result, row_list
from notchlang.runtime.defaults import warn_of_defaults
from notchlang.runtime.predict import has_material, sweep_rows
from notchlang.runtime.rows import Entry, Row, judge, row_of
from notchlang.runtime.run import Run
from notchlang.units import NUMBER

# Rows that differ only in these are cases of one part, of which one governs.
_CASE_COLUMNS = ("loading", "load", "holding", "method")


def assess(query: Query, run: Run) -> Result:
    result = sweep_rows(query, run, _row)
    _mark_governing(result)
    if not run.dry:
        run.diagnostics += _failures(result)
    return result


def _row(query: Query, prediction: Prediction) -> Row:
    assert query.setup is not None and prediction.applied is not None and isinstance(prediction.world, Run)
    warn_of_defaults(prediction, has_material(query), query.setup.subject.span, prediction.world)
    load, reserve = prediction.at_fractile("P"), prediction.at_fractile("reserve")
    origins = judge(prediction, [load, reserve])
    factor, waiver = Value(prediction.option("factor"), NUMBER), prediction.option("accept")
    if waiver is not None and not waiver.strip():
        raise NotchError(
            "`accept` needs its reason", prediction.case.settings["accept"].span, "say why the warnings may be waived"
        )
    if prediction.option("field") == "analytic":
        origins |= {Origin("warning", "the analytic field is not fit for an assessment")}
    if factor.data < 1:
        origins |= {Origin("warning", "a factor below 1 passes a part that breaks")}
    warned = any(origin.kind == "warning" for origin in origins)
    verdict = _verdict(arithmetic.compare("<", query.span, reserve, factor), doubted=warned and not waiver)
    if warned and waiver:
        origins |= {Origin("note", f"the warnings are waived: {waiver}")}
    outputs = {"load": prediction.applied, "P": Value(load.data, load.kind, load.origins, prediction.applied.unit)}
    outputs |= {"reserve": reserve, "verdict": verdict}
    entries = [Entry(name, value, query.span) for name, value in outputs.items()]
    return row_of(prediction, entries, origins, has_material(query), {"factor": factor})


def _verdict(falls_short: Value, doubted: bool) -> Value:
    if falls_short.absent:
        return Value(falls_short.data, TEXT)
    if falls_short.data:
        return Value("fail", TEXT)
    return Value("unverified" if doubted else "pass", TEXT)


def _mark_governing(result: Result) -> None:
    names = [column.name for column in result.columns if column.role == "input" and column.name not in _CASE_COLUMNS]
    parts = [tuple(record.cells.get(name) for name in names) for record in result.records]
    reserves = [record.cells["reserve"].value for record in result.records]
    lowest: dict[object, float | None] = {}
    for part, reserve in zip(parts, reserves, strict=True):
        known = lowest.setdefault(part, reserve)
        # Where a case could not be computed, nobody knows which one governs.
        lowest[part] = None if known is None or reserve is None else min(known, reserve)
    for record, part, reserve in zip(result.records, parts, reserves, strict=True):
        record.cells["governs"] = Cell(reserve is not None and reserve == lowest[part])
    outputs = sum(column.role != "setting" for column in result.columns)
    result.columns = [*result.columns[:outputs], Column("governs", "mark"), *result.columns[outputs:]]


def _failures(result: Result) -> list[Diagnostic]:
    found = []
    for verdict, outcome in (("fail", "fails"), ("unverified", "is unverified")):
        rows = {
            i: record.cells for i, record in enumerate(result.records, 1) if record.cells["verdict"].value == verdict
        }
        if not rows:
            continue
        worst = min(rows.values(), key=lambda cells: cells["reserve"].value)
        hint = f"the reserve is {worst['reserve'].value:.4g}, and the factor {worst['factor'].value:.4g}"
        if verdict == "unverified":
            hint = 'a warning applies: use a method that is valid here, or waive it: `with accept = "reason"`'
        where = f" in {row_list(list(rows))}" if len(result.records) > 1 else ""
        found.append(Diagnostic("failure", f"the assessment {outcome}{where}", result.span, hint))
    return found
