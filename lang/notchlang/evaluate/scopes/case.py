"""The inputs of one row: plain data that can be sent to another process."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from notchlang.diagnostics import NotchError
from notchlang.evaluate.evaluator import evaluate
from notchlang.evaluate.scope import Scope
from notchlang.evaluate.values import Value, expect_single
from notchlang.plan.declarations import Material
from notchlang.plan.statements import Argument, Load, Method, Subject
from notchlang.sources import Span


class Given(NamedTuple):
    """One input of a row: an argument, with the place in its list where it is a sweep, or a value outright."""

    span: Span
    source: Argument | Value
    position: int | None = None

    @property
    def varies(self) -> bool:
        """Whether another row of the statement may have another value in its place."""
        return self.position is not None or isinstance(self.source, Value)

    def value(self, scope: Scope) -> Value:
        if isinstance(self.source, Value):
            return self.source
        value = scope.world.value_of(self.source) if self.source.closed else evaluate(self.source.value, scope)
        if self.position is not None and value.is_list:
            return value.data[self.position]
        if value.absent:
            return value
        if self.position:
            raise NotchError("this list changes its length from row to row", self.span, "write the list out")
        return expect_single(value, f"`{self.source.name}`", self.span)


class Case(NamedTuple):
    """`settings` holds all that `with` gives; `distances` are the values of lists inside probes."""

    subject: Subject
    arguments: Mapping[str, Given]
    material: Material | None
    load: Load
    at: Given | None = None
    holding: Given | None = None
    method: Method | None = None
    settings: Mapping[str, Given] = {}
    distances: Mapping[str, Given] = {}
