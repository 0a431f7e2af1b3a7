"""`explain`: a statement's table, with the working of each row."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from notchlang.diagnostics import NotchError
from notchlang.evaluate.definitions import Definition
from notchlang.evaluate.evaluator import evaluate
from notchlang.evaluate.scopes.case import Case, Given
from notchlang.evaluate.scopes.fields import FiniteElements
from notchlang.evaluate.scopes.prediction import Prediction
from notchlang.evaluate.values import TABLE, Value
from notchlang.evaluate.working import Workings, shown
from notchlang.plan.expressions import Parameter, Probe, PropertyOf, SettingOf
from notchlang.plan.statements import Explain, Output, Query, Show
from notchlang.plan.vocabulary import OPTIONS
from notchlang.results import Line, Record, Result, Working
from notchlang.runtime.queries import table_of
from notchlang.runtime.run import Run
from notchlang.runtime.show import show
from notchlang.syntax.tree import Convert, walk
from notchlang.units import NUMBER

MAX_ROWS = 24


def explain(step: Explain, run: Run) -> list[Result]:
    subject = step.subject
    if isinstance(subject, Query):
        result = table_of(subject, run)
        if len(result.records) > MAX_ROWS:
            message = f"this has {len(result.records):,} rows; `explain` takes {MAX_ROWS} at most"
            raise NotchError(message, subject.span, "pick the rows to explain with `where`")
        result.span = step.span
        result.working = [] if run.dry else workings(subject, result, range(len(result.records)), run)
        return [result]
    if evaluate(subject, run).kind == TABLE:
        raise NotchError(
            "`explain` takes a statement or a formula, not a table", subject.span, "write `explain predict ...`"
        )
    inner, unit = (subject.inner, subject.unit) if isinstance(subject, Convert) else (subject, None)
    name = " ".join(inner.span.text.split())
    (result,) = show(Show(step.span, (Output(subject.span, name, subject, unit),)), run)
    if not run.dry:
        steps = Workings()
        steps.add(name, inner, run)
        result.working = [Working("", _sections(steps, []))]
    return [result]


def brief_workings(query: Query, result: Result, run: Run) -> list[Working]:
    """For a report: the governing rows of an assessment, and any other table that is short."""
    rows = [
        i for i, record in enumerate(result.records) if "governs" not in record.cells or record.cells["governs"].value
    ]
    return workings(query, result, rows, run) if query.keyword != "compare" and len(rows) <= 4 else []


def workings(query: Query, result: Result, rows: Iterable[int], run: Run) -> list[Working]:
    varying = [
        c.name for c in result.columns if c.role == "input" and len({r.cells.get(c.name) for r in result.records}) > 1
    ]
    found = []
    for i in rows:
        record = result.records[i]
        if record.case and not record.fault:
            title = ", ".join(_named(name, record) for name in varying if name in record.cells)
            found.append(Working(f"row {i + 1}: {title}" if title else "", _row(query, record, run)))
    return found


def _named(name: str, record: Record) -> str:
    cell = record.cells[name]
    return cell.value if isinstance(cell.value, str) else f"{name} = {Value(cell.value, cell.dimension or NUMBER)}"


def _row(query: Query, record: Record, run: Run) -> list[tuple[str, Sequence[Line]]]:
    case: Case = record.case
    row, steps, span = Prediction(run, case), Workings(), query.span
    for name in case.subject.shape.parameters if case.subject.shape else ():
        steps.add(name, Parameter(span.spelling(name), name), row)
    for name, given, value in (("load", case.at, row.applied), ("held load", case.holding, row.held)):
        if given and value:
            steps.define(Definition(name, None, row, given.span.place), value)
    field = _field(query, row, steps)
    if case.method and not row.critical.absent:
        fails, at = case.method.criterion.fails, row.site.at(row.critical)
        steps.add("fails when", fails, at, f"{case.method.criterion.name}, {fails.span.place}")
        steps.steps[Line("P", "", "", shown(row.critical), "the smallest load at which that holds")] = None
    for output in query.outputs:
        steps.add(output.name, output.value, row)
    if "verdict" in record.cells and row.applied:
        _verdict(record, row, steps)
    source = row.material("tension").named("source") if case.material else None
    if source and not source.absent:
        steps.inputs[Line(case.material.name if case.material else "", "", "", "", str(source.data))] = None
    return _sections(steps, field)


def _verdict(record: Record, row: Prediction, steps: Workings) -> None:
    reserve, factor = (Value(record.cells[name].value, NUMBER) for name in ("reserve", "factor"))
    share = row.option("fractile")
    sampled = share is not None and reserve.data != row.reading.probe(Probe(row.case.subject.span, "reserve"), ()).data
    formula, numbers = "P / load", f"({row.critical}) / ({row.applied})"
    if sampled:
        formula, numbers = f"quantile(P / load, {100 * share:g} %)", ""
    steps.steps[Line("reserve", formula, numbers, shown(reserve))] = None
    verdict = record.cells["verdict"].value
    why = "a warning applies, and is not waived" if verdict == "unverified" else ""
    steps.steps[Line("verdict", "reserve >= factor", f"{reserve} >= {factor}", verdict, why)] = None


def _field(query: Query, row: Prediction, steps: Workings) -> list[Line]:
    """The size of the field, and how far the row's numbers move in a solve that is ten times finer."""
    source = None if row.site.lacking else row.site.found()[0]
    if not isinstance(source, FiniteElements):
        return []
    span = query.span
    steps.add("nu", PropertyOf(span.spelling("nu"), row.world.properties["nu"]), row)
    if source.closes:
        steps.add("E_c", SettingOf(span.spelling("E_c"), "E_c"), row)
    solution, tolerance = source.solution, source.model.tolerance
    model = "revolved" if source.revolved else f"plane {source.plane.data}"
    lines = [
        Line("model", "", "", f"linear elastic, {model}{', frictionless contact' if source.closes else ''}"),
        Line(
            "mesh", "", "", f"{solution.elements:,} triangles of order {solution.order}, {solution.unknowns:,} unknowns"
        ),
    ]
    finest = (OPTIONS["tolerance"].limits or (tolerance,))[0]
    finer = max(tolerance / 10, finest)
    if finer >= tolerance:
        return [*lines, Line("error", "", "", "not checked", "the tolerance is the finest that there is")]
    given = Given(span, Value(finer, NUMBER))
    other = Prediction(row.world, row.case._replace(settings={**row.case.settings, "tolerance": given}))
    probes = {"P": Probe(span, "P")} if row.case.method else {}
    probes |= {
        node.span.text: node for output in query.outputs for node in walk(output.value) if isinstance(node, Probe)
    }
    for name, probe in probes.items():
        own, fine = evaluate(probe, row), evaluate(probe, other)
        if isinstance(own.data, float) and own.data and probe.name not in ("load", "reserve", "sigma_N", "P_limit"):
            moved = "not checked" if fine.absent else f"{100 * abs(fine.data / own.data - 1):.1g} %"
            against = (
                "the finer solve was refused" if fine.absent else f"against {fine} from a solve at {100 * finer:g} %"
            )
            lines.append(Line(f"error of {name}", "", "", moved, f"{against}; the tolerance is {100 * tolerance:g} %"))
    return lines


def _sections(steps: Workings, field: Sequence[Line]) -> list[tuple[str, Sequence[Line]]]:
    sections = [("Inputs", list(steps.inputs)), ("Field", field), ("Working", list(steps.steps))]
    return [(heading, lines) for heading, lines in sections if lines]
