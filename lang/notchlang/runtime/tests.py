"""`tests`: measured loads, each row a case that a method can be tried on."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from notchlang.diagnostics import AlreadyReported, Diagnostic, NotchError, listing, suggest
from notchlang.evaluate import arithmetic
from notchlang.evaluate.evaluator import condition
from notchlang.evaluate.scope import Scope
from notchlang.evaluate.scopes.case import Case, Given
from notchlang.evaluate.scopes.prediction import Prediction
from notchlang.evaluate.scopes.specimen import LoadingScope, SpecimenScope, positive
from notchlang.evaluate.table import Table, cell_of, fault_of, notes_of
from notchlang.evaluate.values import ANY, TABLE, Missing, Value, expect_kind, origins_of
from notchlang.plan.declarations import Material, Named, Tests, required_arguments
from notchlang.plan.expressions import Local, Reference
from notchlang.plan.statements import Query
from notchlang.results import Column, Record, Result
from notchlang.runtime.defaults import warn_of_defaults
from notchlang.runtime.rows import text
from notchlang.runtime.run import Run
from notchlang.runtime.sweep import materials
from notchlang.runtime.tests_written import RawRow, raw_table
from notchlang.syntax.tree import Expr, walk
from notchlang.units import STRESS


class Test(NamedTuple):
    """`columns` is all that `where` sees. `labels` are its columns that are neither sizes nor loads;
    those that are `apart` have a unit, and so keep rows from being repeats."""

    place: tuple[Tests, int]
    case: Case
    load: Value
    columns: Mapping[str, Value]
    labels: tuple[str, ...]
    apart: tuple[str, ...]
    has_material: bool


class TestTable(Table):
    def __init__(self, result: Result, tests: Sequence[Test]) -> None:
        super().__init__(result)
        self.tests = tests


class Geometry(NamedTuple):
    """Tests that are repeats of each other."""

    tests: list[Test]

    @property
    def mean_load(self) -> Value:
        loads = [test.load for test in self.tests]
        return arithmetic.compute(
            lambda *ps: sum(ps) / len(ps), loads[0].kind, self.tests[0].case.subject.span, loads, loads[0].unit
        )


def tests(declared: Tests, run: Run) -> Value:
    setup = declared.setup
    for argument in setup.subject.arguments:
        if argument.closed and run.value_of(argument).is_list:
            raise NotchError("a table of tests has no sweeps", argument.span, f"make `{argument.name}` a column")
    if len(materials(setup, run)) > 1:
        raise NotchError("a table of tests has one material, or a column `material`", declared.span, "add the column")
    rows, apart = raw_table(declared, run)
    found, errors = [], []
    for i, row in enumerate(rows):
        try:
            found.append(_test(declared, i, row, apart, run))
        except NotchError as error:
            errors += [d._replace(message=f"{row.place}: {d.message}") if row.place else d for d in error.diagnostics]
            if not error.diagnostics:
                raise
    if errors:
        raise NotchError.of(list({d.message: d for d in reversed(errors)}.values())[::-1][:20])
    if not found:
        raise NotchError("this table has no tests", declared.span, "add a row for each")
    for label in (label for label in found[0].labels if label in run.properties and run.dry):
        hint = "to predict with it, declare a material for each value and name it in a column `material`"
        run.diagnostics.append(
            Diagnostic(
                "warning", f"the column `{label}` is only a label: it sets no property", rows[0].heading_span, hint
            )
        )
    warn_of_defaults(Prediction(run, found[0].case), found[0].has_material, setup.subject.span, run)
    columns = [
        Column(name, "output" if name in ("P", "sigma_N") else "input", value.unit)
        for name, value in found[0].columns.items()
        if name != "tests"
    ]
    records = [
        Record(
            {name: cell_of(value, declared.span) for name, value in test.columns.items()},
            notes_of(origins_of(test.columns.values())),
        )
        for test in found
    ]
    return Value(TestTable(Result("tests", declared.span, columns, records), found), TABLE)


def _test(declared: Tests, number: int, row: RawRow, apart: frozenset[str], run: Run) -> Test:
    setup, cells = declared.setup, dict(row.cells)
    subject, load = setup.subject._replace(span=row.span), setup.loads[0]
    sizes = list(subject.shape.parameters) if subject.shape else ["file", "load"]
    arguments = {argument.name: Given(argument.span, argument) for argument in subject.arguments}
    arguments |= {name: Given(row.spans.get(name, row.span), cells.pop(name)) for name in sizes if name in cells}
    if lacking := [name for name in required_arguments(subject.shape) if name not in arguments]:
        raise NotchError(
            f"the tests do not give {listing(lacking)}",
            declared.setup.subject.span,
            "add it as a column or an argument",
        )
    material = _material(declared, cells.pop("material"), row) if "material" in cells else materials(setup, run)[0]
    if material is None:
        raise NotchError(
            "the tests have no material", declared.setup.subject.span, "add `of` and a material, or a column `material`"
        )
    holding = Given(load.holding.span, load.holding) if load.holding else None
    prediction = Prediction(run, Case(subject, arguments, material, load, holding=holding))
    if prediction.refused and (fault := fault_of(Value(prediction.refused, ANY), "this test", row.span)):
        raise NotchError.of([fault._replace(span=row.span)])
    measured = _measured(prediction, cells, row)
    labels = tuple(name for name in cells if name not in ("P", "sigma_N"))
    names = {"material": text(material.name), "tests": text(declared.name)}
    names |= {"loading": text(load.label)} if load.label else {}
    columns = {**cells, **prediction.specimen.described(), **names, "P": measured}
    ordered = {name: columns[name] for name in sorted(columns, key=lambda name: name in cells or name == "P")}
    has_material = "material" in row.cells or setup.material is not None
    return Test(
        (declared, number),
        prediction.case,
        measured,
        ordered,
        labels,
        tuple(n for n in labels if n in apart),
        has_material,
    )


def _material(declared: Tests, cell: Value, row: RawRow) -> Material:
    found = declared.materials.get(cell.data if isinstance(cell.data, str) else "")
    if type(found) is Named:
        raise AlreadyReported
    if not isinstance(found, Material):
        hint = suggest(str(cell.data), declared.materials) or "declare it above the tests"
        raise NotchError(f"there is no material {cell}", row.spans.get("material", row.span), hint)
    return found


def _measured(prediction: Prediction, cells: Mapping[str, Value], row: RawRow) -> Value:
    name = "P" if "P" in cells else "sigma_N"
    if name not in cells:
        raise NotchError(
            "the tests have no column `P` or `sigma_N`",
            row.heading_span,
            "name the failure load `P`, with its unit: `P [N]`",
        )
    span, loading, specimen = row.spans.get(name, row.span), prediction.case.load.loading, prediction.specimen
    value = positive(
        expect_kind(cells[name], prediction.load_dimension if name == "P" else STRESS, f"`{name}`", span),
        "a failure load, in compression too,",
        span,
    )
    if name == "sigma_N":
        if loading is None or not isinstance(specimen, SpecimenScope) or prediction.case.holding:
            raise NotchError(
                "a nominal stress gives no load on a stress path or a preload",
                row.heading_span,
                "give the failure load as `P`",
            )
        one = Value(1.0, prediction.load_dimension)
        nominal = LoadingScope(prediction.material("tension"), specimen, loading, one).handbook("sigma_N")
        value = arithmetic.compute(lambda stress, per_load: stress / per_load, one.kind, span, (value, nominal))
    if fault := fault_of(value, "a column `sigma_N`", span):
        raise NotchError.of([fault])
    return value.known_as(f"{name} of the tests")


class _Columns(Scope):
    def __init__(self, run: Run, test: Test) -> None:
        super().__init__(run)
        self.test = test

    def local(self, name: str) -> Value:
        if name in self.test.columns:
            return self.test.columns[name]
        owner = f"the tests {self.test.place[0].name}"
        return Value(Missing.of(f"a column {name}", owner, suggest(name, self.test.columns)), ANY)


def geometries(query: Query, run: Run, kept_apart: Iterable[str] = ()) -> list[Geometry]:
    """The tests that `where` selects, with repeats together, in the order of their first rows."""
    groups: dict[Hashable, Geometry] = {}
    kept_apart = tuple(kept_apart)
    named = {node.span.text: node.span for node in walk(query.where) if isinstance(node, Reference)}
    pooled = [test for table in query.tests for test in run.value_of(table).data.tests]
    columns = {name: None for test in pooled for name in test.columns}
    for node in (node for node in walk(query.where) if isinstance(node, Local) and node.name not in columns):
        is_text = any(value.data == node.name for test in pooled for value in test.columns.values())
        hint = f'text goes in double quotes: "{node.name}"' if is_text else suggest(node.name, columns)
        raise NotchError(f"the tests have no column `{node.name}`", node.span, hint)
    for test in pooled:
        for label in named.keys() & set(test.labels):
            raise NotchError(f"`{label}` is both a column of the tests and a declared name", named[label], "rename one")
        if query.where and not _selected(query.where, _Columns(run, test)):
            continue
        names = [
            name
            for name in test.columns
            if name not in ("P", "sigma_N") and (name not in test.labels or name in (*test.apart, *kept_apart))
        ]
        key = tuple((name, cell_of(test.columns[name], query.span).value) for name in names)
        groups.setdefault(key, Geometry([])).tests.append(test)
    if not groups:
        assert query.where is not None
        raise NotchError("`where` leaves no tests", query.where.span, "`show` the tests to see their columns")
    return list(groups.values())


def _selected(where: Expr, scope: Scope) -> bool:
    truth = condition(where, scope, "`where`")
    if fault := fault_of(truth, "`where`", where.span):
        raise NotchError.of([fault])
    if truth.is_list:
        raise NotchError("`where` needs one condition, not a list", where.span, "join them with `or`")
    return truth.data is not False
