"""Users' files as values: curves, and tables of tests."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from notchlang.diagnostics import NotchError, suggest
from notchlang.evaluate.builtins.scatter import mean_of_tests
from notchlang.evaluate.builtins.signature import Signature
from notchlang.evaluate.scope import Evaluate, Scope, World
from notchlang.evaluate.table import Table
from notchlang.evaluate.values import (
    CURVE,
    TABLE,
    TEXT,
    Failed,
    Missing,
    Origin,
    Origins,
    Value,
    expect_kind,
    expect_single,
    first_absent,
    origins_of,
)
from notchlang.plan.expressions import Builtin, Select
from notchlang.results import Cell, Column, Note, Record, Result
from notchlang.sources import Span
from notchlang.units import Dimension

if TYPE_CHECKING:
    from notchlang.readers.curve import Curve
    from notchlang.readers.tables import OptionKind
    from notchlang.readers.tests import TestTable

Arguments = Mapping[str, tuple[Value, Span]]


def reader_options(reader: str, arguments: Arguments, kinds: Mapping[str, OptionKind]) -> dict[str, Hashable]:
    """Plain values for a reader, each checked against what the reader takes under its name."""
    options: dict[str, Hashable] = {}
    for name, (value, span) in arguments.items():
        if name not in kinds:
            raise NotchError(f"`{reader}` has no argument `{name}`", span, suggest(name, kinds))
        if kinds[name] == "columns" and value.is_list:
            options[name] = tuple(_option(name, item, span, "column") for item in value.items)
        else:
            options[name] = _option(name, value, span, kinds[name])
    return options


def _option(name: str, value: Value, span: Span, kind: OptionKind) -> Any:
    data = constant(value, f"`{name}`", span)
    if kind in ("column", "columns") and isinstance(data, float) and data.is_integer() and value.unit is None:
        return int(data)
    expect_kind(value, kind if isinstance(kind, Dimension) else TEXT, f"`{name}`", span, f"{name} = ")
    return data


def constant(value: Value, what: str, span: Span) -> Any:
    """Files are read before anything is solved, so what chooses them cannot come from a result."""
    if expect_single(value, what, span).absent or any(origin.kind == "scatter" for origin in value.origins):
        raise NotchError(f"{what} must be a fixed value here", span, "it cannot scatter, nor come from a prediction")
    return value.data


def said_by(notes: Sequence[str], warnings: Sequence[str] = ()) -> Origins:
    return frozenset([*(Origin("basis", note) for note in notes), *(Origin("warning", text) for text in warnings)])


class CurveValue:
    def __init__(self, curve: Curve, origins: Origins) -> None:
        self.curve = curve
        self.name = curve.name
        self.in_compression = curve.compression
        self.origins = origins | said_by(curve.notes)

    def figure(self, name: str) -> Value:
        from notchlang.readers.curve import FIGURES
        from notchlang.readers.errors import ReadError, Unknown

        try:
            value, warnings = self.curve.figure(name)
        except Unknown as unknown:
            return Value(Missing.of(name, self.name, unknown.message), FIGURES[name])
        except ReadError as error:
            return Value(Failed(error.message, error.hint), FIGURES[name])
        return Value(value, FIGURES[name], self.origins | said_by((), warnings))

    def member(self, node: Select) -> Value | None:
        return self.figure(node.name) if node.name in self.members() else None

    def members(self) -> list[str]:
        from notchlang.readers.curve import FIGURES

        return list(FIGURES)

    def known_parts(self) -> dict[str, Value]:
        return {name: value for name in self.members() if not (value := self.figure(name)).absent}


def pooled_figure(curves: Sequence[Value], figures: Sequence[Value], world: World) -> Value:
    """A figure of several curves of one material: their mean, with their scatter."""
    if absent := first_absent(figures):
        return Value(absent, figures[0].kind)
    value = mean_of_tests(tuple(curve.data.name for curve in curves), [figure.data for figure in figures], world)
    return Value(value.data, figures[0].kind, value.origins | origins_of(figures))


class FileTable(Table):
    """What its columns mean depends on the shape that the tests are on, so it is read again for those."""

    def __init__(self, world: World, path: str, span: Span, options: Mapping[str, Hashable]) -> None:
        self.world, self.name, self.span, self.options = world, path, span, options
        self.sketch, self.fits = False, ()

    def read(self, roles: Mapping[str, Dimension | None]) -> TestTable:
        return self.world.read(
            _read_table, self.name, self.span, {"roles": tuple(roles.items()), "options": tuple(self.options.items())}
        )

    @cached_property
    def result(self) -> Result:  # type: ignore[override]
        table = self.read({})
        notes = (*(Note("warning", text) for text in table.warnings), *(Note("basis", text) for text in table.notes))
        records = [
            Record({c.name: Cell(row.cells[c.name], c.dimension) for c in table.columns}, notes) for row in table.rows
        ]
        return Result("show", self.span, [Column(column.name, "output") for column in table.columns], records)


def _read_table(file: Any, roles: Any, options: Any) -> TestTable:
    from notchlang.readers.tests import read_table

    return read_table(file, dict(roles), **dict(options))


def _call(call: Builtin, scope: Scope, evaluate: Evaluate) -> tuple[str, Arguments]:
    span = call.arguments[0].span
    path = constant(expect_kind(evaluate(call.arguments[0], scope), TEXT, "a file's path", span), "a file's path", span)
    return path, {name: (evaluate(value, scope), value.span) for name, value in call.keywords}


def _curve(call: Builtin, scope: Scope, evaluate: Evaluate) -> Value:
    from notchlang.readers.curve import OPTIONS, read_curve

    path, arguments = _call(call, scope, evaluate)
    curve = scope.world.read(read_curve, path, call.span, reader_options(call.name, arguments, OPTIONS))
    return Value(
        CurveValue(curve, origins_of(value.known_as(f"{name} of {path}") for name, (value, _) in arguments.items())),
        CURVE,
    )


def _table(call: Builtin, scope: Scope, evaluate: Evaluate) -> Value:
    from notchlang.readers.tests import OPTIONS

    path, arguments = _call(call, scope, evaluate)
    kinds: dict[str, OptionKind] = {name: "text" if name.endswith("_unit") else "columns" for name in arguments}
    scope.world.read(_exists, path, call.span, {})
    return Value(FileTable(scope.world, path, call.span, reader_options(call.name, arguments, kinds | OPTIONS)), TABLE)


def _exists(_: Any) -> bool:
    return True


FUNCTIONS = {
    "read_curve": Signature(
        ("path",),
        "A tensile or compressive test from a machine's export, with the figures E, sigma_y, sigma_u, eps_u and SED. "
        "Forces need `area`, and displacements `gauge`, unless the file plainly states them.",
        _curve,
        lazy=True,
        keywords=("...",),
    ),
    "read_table": Signature(
        ("path",),
        'A table of tests from a text file or a workbook, for `tests ... from`. `P = "Fmax"` names a column.',
        _table,
        lazy=True,
        keywords=("...",),
    ),
}
