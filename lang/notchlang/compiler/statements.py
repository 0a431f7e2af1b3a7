"""Compiles one statement of any kind."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from notchlang.compiler import declarations, queries, setups
from notchlang.compiler.namespace import IN_USE, Namespace
from notchlang.compiler.resolver import Context, Resolver
from notchlang.diagnostics import AlreadyReported, NotchError
from notchlang.plan.declarations import (
    Alias,
    Calibration,
    Concept,
    Criterion,
    Let,
    LoadCase,
    Material,
    Shape,
    Specimen,
    Tests,
)
from notchlang.plan.statements import Expect, Explain, Export, Plot, Show, Step
from notchlang.syntax import tree

_ALIASED = (Criterion, Concept, Calibration, Shape, Specimen, LoadCase, Tests)


def compile_statement(node: tree.Statement, names: Namespace) -> Step:
    """Raises NotchError with all the errors in it."""
    resolver = Resolver(names)
    with resolver.noting():
        step = _COMPILERS[type(node)](node, resolver)
    if resolver.errors:
        raise NotchError.of(found for error in resolver.errors for found in error.diagnostics)
    return step


def _let(node: tree.Let, resolver: Resolver) -> Let | Alias:
    name, value = node.name.name, node.value
    if isinstance(value, tree.Query):
        return Let(name, node.span, queries.query(value, resolver))
    if isinstance(value, tree.Name) and isinstance(target := resolver.names.get(value.name), _ALIASED):
        return Alias(name, node.span, target)
    context = Context(declaring=name)
    return Let(name, node.span, resolver.close(value, context), resolver.close(node.replaces, context))


def _use(node: tree.Use, resolver: Resolver) -> Alias:
    return Alias(IN_USE, node.span, resolver.names.find(node.material, Material))


def _show(node: tree.Show, resolver: Resolver) -> Show:
    return Show(node.span, queries.outputs(node.outputs, resolver, Context()))


def _expect(node: tree.Expect, resolver: Resolver) -> Expect:
    if node.within and not (isinstance(node.condition, tree.Comparison) and node.condition.operators == ("==",)):
        raise NotchError("`within` goes with one `==`", node.within.span, "write `expect a == b within 1 %`")
    return Expect(
        node.span, resolver.close(node.condition, Context()), resolver.close(node.within, Context()), node.text
    )


def _subject(node: tree.Query | tree.Expr, resolver: Resolver) -> Any:
    return queries.query(node, resolver) if isinstance(node, tree.Query) else resolver.close(node, Context())


def _explain(node: tree.Explain, resolver: Resolver) -> Explain:
    return Explain(node.span, _subject(node.subject, resolver))


def _plot(node: tree.Plot, resolver: Resolver) -> Plot:
    subject, own = node.subject, node.settings
    if isinstance(subject, tree.Query) and subject.keyword != "on":
        # The parser gives all of `with` to the query, the plot's scale too.
        scales = tuple(s for s in subject.clauses.settings if s.name.name == "scale" and isinstance(s.value, tree.Text))
        rest = tuple(setting for setting in subject.clauses.settings if setting not in scales)
        subject, own = subject._replace(clauses=subject.clauses._replace(settings=rest)), (*own, *scales)
    settings = tuple(setups.argument(s.name.name, s.value, resolver) for s in own)
    return Plot(node.span, _subject(subject, resolver), resolver.close(node.against, Context()), settings, node.target)


def _export(node: tree.Export, resolver: Resolver) -> Export:
    return Export(node.span, _subject(node.subject, resolver), node.target)


def _broken(*_: Any) -> Step:
    raise AlreadyReported


_COMPILERS: dict[type, Callable[[Any, Resolver], Step]] = {
    tree.Let: _let,
    tree.Function: declarations.function,
    tree.Property: declarations.property_,
    tree.Material: declarations.material,
    tree.Shape: declarations.shape,
    tree.Rule: declarations.rule,
    tree.Remark: declarations.remark,
    tree.Use: _use,
    tree.Specimen: setups.specimen,
    tree.Loading: setups.load_case,
    tree.Tests: queries.tests,
    tree.Calibrate: queries.calibration,
    tree.Query: queries.query,
    tree.Show: _show,
    tree.Expect: _expect,
    tree.Explain: _explain,
    tree.Plot: _plot,
    tree.Export: _export,
    tree.Broken: _broken,
}
