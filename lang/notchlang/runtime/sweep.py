"""The rows of a statement: every combination of its lists, the first written changing slowest."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from notchlang.diagnostics import NotchError
from notchlang.evaluate.evaluator import evaluate
from notchlang.evaluate.scope import World
from notchlang.evaluate.scopes.case import Case, Given
from notchlang.evaluate.scopes.symbolic import Symbolic
from notchlang.evaluate.values import MATERIAL, expect_kind
from notchlang.plan.declarations import Material
from notchlang.plan.expressions import Local, Parameter, names_behind
from notchlang.plan.statements import Argument, Load, Query, Setup, Subject
from notchlang.sources import Span

MAX_ROWS = 100_000


class Axis(NamedTuple):
    """`field` is the part of a Case that it sets, and `name` the key within that."""

    span: Span
    field: str
    name: str
    choices: Sequence[Any]


def choices(argument: Argument | None, world: World) -> list[Any]:
    if argument is None:
        return [None]
    value = world.value_of(argument) if argument.closed else evaluate(argument.value, Symbolic(world))
    positions = range(len(value.data)) if value.is_list else [None]
    return [Given(argument.span, argument, position) for position in positions]


def axes_of(field: str, arguments: Iterable[Argument], world: World) -> list[Axis]:
    return [Axis(argument.span, field, argument.name, choices(argument, world)) for argument in arguments]


def materials(setup: Setup, world: World) -> list[Material | None]:
    if setup.material is None:
        return [setup.subject.shape.material if setup.subject.shape else None]
    value = expect_kind(world.value_of(setup.material), MATERIAL, "what follows `of`", setup.material.span)
    if any(item.absent or item.data.sense != "tension" for item in value.items):
        raise NotchError("this names no whole material", setup.material.span, "the loading decides which data are used")
    return [item.data.material for item in value.items]


class Sweep(Sequence[Case]):
    """Cases are made as they are asked for, so that a long sweep takes no memory."""

    def __init__(self, query: Query, world: World) -> None:
        setup = query.setup
        assert setup is not None
        self.subject = setup.subject
        loads = [(load, *given) for load in setup.loads for given in _sizes(load, world)]
        ats = [load.at.span for load in setup.loads if load.at and query.span.holds(load.at.span)]
        axes = [
            *axes_of("arguments", setup.subject.arguments, world),
            Axis(setup.material.span if setup.material else query.span, "material", "", materials(setup, world)),
            Axis(ats[0] if ats and len(setup.loads) == 1 else setup.loads_span, "load", "", loads),
            *axes_of("settings", query.settings, world),
            *axes_of("distances", query.distances, world),
        ]
        # What a specimen fixed was written before the statement.
        axes.sort(key=lambda axis: axis.span.start if query.span.holds(axis.span) else -1)
        self.axes = [*axes, Axis(query.span, "method", "", query.methods or [None])]
        self.size = math.prod(len(axis.choices) for axis in self.axes)
        refuse_too_many(self.size, query.span)

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, row: Any) -> Any:
        row, picks = range(self.size)[row], []
        for axis in reversed(self.axes):
            row, position = divmod(row, len(axis.choices))
            picks.append(axis.choices[position])
        return self._case(reversed(picks))

    def __iter__(self) -> Iterator[Case]:
        return map(self._case, product(*(axis.choices for axis in self.axes)))

    def _case(self, picks: Iterable[Any]) -> Case:
        parts: dict[str, Any] = {"arguments": {}, "settings": {}, "distances": {}}
        for axis, pick in zip(self.axes, picks, strict=True):
            if axis.name:
                parts[axis.field][axis.name] = pick
            else:
                parts[axis.field] = pick
        load, at, holding = parts.pop("load")
        return Case(self.subject, load=load, at=at, holding=holding, **parts)

    def by_geometry(self) -> Sequence[int]:
        """The rows' numbers with those of one geometry together, so that they meet its field in the memo."""
        sizes = _geometric(self.subject)
        axes = [axis for axis in self.axes if len(axis.choices) > 1]
        order = sorted(range(len(axes)), key=lambda i: not (axes[i].field == "arguments" and axes[i].name in sizes))
        numbers = np.arange(self.size).reshape([len(axis.choices) for axis in axes])
        return range(self.size) if order == sorted(order) else numbers.transpose(order).ravel().tolist()

    def variety(self) -> list[Case]:
        """The first row, and one for each file, loading, method, material and option; of a long list, its last."""
        first = [axis.choices[0] for axis in self.axes]
        cases = [self._case(first)]
        for i, axis in enumerate(self.axes):
            if axis.name == "file" or axis.field != "arguments":
                others = axis.choices[1 if axis.name == "file" or len(axis.choices) <= 50 else -1 :]
                cases += [self._case([*first[:i], pick, *first[i + 1 :]]) for pick in others]
        return cases


def _geometric(subject: Subject) -> set[str]:
    """The names that the body, the notch or an action rests on, however indirectly. The thickness is seldom one."""
    shape, given = subject.shape, {argument.name: argument.value for argument in subject.arguments}
    if shape is None:
        return {"file"}
    formulas = {**shape.entries, **shape.parameters, **given}
    actions = [action for loading in shape.loadings.values() for action in loading.actions]
    return names_behind([formulas["body"], formulas.get("notch"), *actions], formulas, Local, Parameter)


def _sizes(load: Load, world: World) -> Iterable[tuple[Any, ...]]:
    return product(choices(load.at, world), choices(load.holding, world))


def setting_combinations(query: Query, world: World) -> list[Mapping[str, Given]]:
    axes = axes_of("settings", query.settings, world)
    refuse_too_many(math.prod(len(axis.choices) for axis in axes), query.span)
    return [
        {axis.name: pick for axis, pick in zip(axes, picks, strict=True)}
        for picks in product(*(a.choices for a in axes))
    ]


def refuse_too_many(rows: int, span: Span) -> None:
    if rows > MAX_ROWS:
        message = f"this sweep has {rows:,} rows; the limit is {MAX_ROWS:,}"
        raise NotchError(message, span, "every list multiplies the rows: shorten one, or split the statement")
