"""A shape with its sizes, and a loading of it: from their entries to the engine's model."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

from notchlang.diagnostics import NotchError
from notchlang.engine.model import Force, Load, Moment, Pressure, Support
from notchlang.evaluate.builtins.bodies import ACTION, BODY, HOTSPOT, REVOLVED, vector
from notchlang.evaluate.evaluator import enforce, evaluate
from notchlang.evaluate.scope import Definitions, Scope
from notchlang.evaluate.scopes.case import Given
from notchlang.evaluate.values import (
    ANY,
    NARROWER,
    NO_ORIGINS,
    TEXT,
    Failed,
    Missing,
    Origin,
    Origins,
    Value,
    expect_kind,
    expect_single,
    origins_of,
    pending,
)
from notchlang.plan.declarations import Block, Loading, Shape
from notchlang.plan.expressions import Probe
from notchlang.plan.vocabulary import PROBES
from notchlang.sources import Span
from notchlang.syntax.tree import Require
from notchlang.units import LENGTH, NUMBER

T = TypeVar("T")


class SpecimenScope(Scope):
    """The rows of a sweep differ in a few sizes. Whatever is worked out without reading one of those is kept for all
    of them, in `_common`."""

    def __init__(self, parent: Scope, shape: Shape, arguments: Mapping[str, Given]) -> None:
        super().__init__(parent.world)
        self.shape = shape
        self.arguments = arguments
        family = (shape, *[(name, None if given.varies else given.source) for name, given in arguments.items()])
        self._common = self.world.families.setdefault(family, {})
        self._own = Definitions()
        self._own_reads = 0

    def once(self, key: Hashable, name: str, span: Span, work: Callable[..., T], *arguments: Any) -> T:
        """What `work` gives. It may rest on nothing but this specimen, and must read it anew: a size that it gets
        from a cache of its own is not seen to be swept."""
        if key in self._common:
            return self._common[key]
        if key in self._own:
            self._own_reads += 1
            return self._own[key]
        before = self._own_reads
        found = self._own.define(key, name, span, work, *arguments)
        if self._own_reads == before:
            self._common[key] = found
        return found

    def parameter(self, name: str) -> Value:
        if name in self._common:
            return self._common[name]
        return self.once(name, name, self.arguments.get(name, self.shape).span, self._size, name)

    def _size(self, name: str) -> Value:
        given, default = self.arguments.get(name), self.shape.parameters[name]
        if given is None:
            value = pending() if default is None else expect_single(evaluate(default, self), f"`{name}`", default.span)
        else:
            self._own_reads += given.varies
            kind = self.world.value_of(self.shape).data.parameter(name).kind
            value = expect_kind(given.value(self), kind, f"`{name}`", given.span, f"{name} = ")
        return value.known_as(f"{name} of {self.shape.name}")

    def local(self, name: str) -> Value:
        """A parameter may have the name of an entry, as in `thickness = 2*thickness`."""
        entry = self.shape.entries[name]
        return self.once(("entry", name), name, entry.span, evaluate, entry, self)

    @property
    def states_notch(self) -> bool:
        return "notch" in self.shape.entries

    def described(self) -> dict[str, Value]:
        """The columns that say what this specimen is."""
        return {"shape": Value(self.shape.name, TEXT)} | {name: self.parameter(name) for name in self.shape.parameters}

    def check(self, loadings: Iterable[Loading] = ()) -> None:
        """Raise Absent unless these sizes make a specimen that can take the loadings."""
        for value in [self.parameter(name) for name in self.shape.parameters]:
            if isinstance(value.data, (Failed, Missing)):
                value.need()
        for block in (self.shape, *loadings):
            for number, guard in enumerate(block.requires):
                self.once((block, number), block.name, block.span, self._enforce, block, guard)

    def _enforce(self, block: Block, guard: Require) -> None:
        scope = LoadingScope(self, self, block, pending(block.unit.dimension)) if isinstance(block, Loading) else self
        enforce((guard,), scope)

    def body(self) -> Value:
        value, span = self.local("body"), self.shape.entries["body"].span
        return expect_single(
            value if value.kind == REVOLVED else expect_kind(value, BODY, "`body`", span), "`body`", span
        )

    def thickness(self) -> Value:
        body, entry = self.body(), self.shape.entries.get("thickness")
        if body.kind == REVOLVED:
            if entry:
                raise NotchError("a revolved body has no thickness", entry.span, "leave it out")
            return Value(1.0, LENGTH)
        if entry is None:
            if body.absent:
                return pending(LENGTH)
            raise NotchError(f"`{self.shape.name}` has no thickness", self.shape.span, "add `thickness = ...`")
        value = expect_kind(self.local("thickness"), LENGTH, "`thickness`", entry.span)
        return positive(expect_single(value, "`thickness`", entry.span), "the thickness", entry.span)

    def pattern(self, loading: Loading) -> Pattern:
        return self.once(loading, loading.name, loading.span, _pattern_of, self, loading)

    def notch(self) -> Value:
        if not self.states_notch:
            return Value(None, ANY)
        return vector(LENGTH, HOTSPOT)(self.local("notch"), "`notch`", self.shape.entries["notch"].span)


class Pattern(NamedTuple):
    """A loading's actions. The engine's load is `scale` times P, so that all sizes of one pattern share a solve."""

    loads: tuple[Load, ...]
    supports: tuple[Support, ...]
    scale: float
    origins: Origins = NO_ORIGINS


class LoadingScope(Scope):
    """A loading at one value of P. Its parent knows the material."""

    def __init__(self, parent: Scope, specimen: SpecimenScope, loading: Loading, load: Value) -> None:
        super().__init__(parent)
        self.specimen = specimen
        self.loading = loading
        self.load = load
        self._values = Definitions()

    def parameter(self, name: str) -> Value:
        return self.specimen.parameter(name)

    def local(self, name: str) -> Value:
        entry = self.loading.entries.get(name)
        if entry is None:
            return self.specimen.local(name)
        return self._values.define(name, name, entry.span, evaluate, entry, self)

    def probe(self, node: Probe, arguments: tuple[Value, ...]) -> Value:
        return self.load

    def handbook(self, name: str) -> Value:
        kind = self.loading.unit.dimension if PROBES[name].kind == "load" else PROBES[name].kind
        if name not in self.loading.entries:
            owner = f"{self.specimen.shape.name}'s loading {self.loading.name}"
            return Value(Missing.of(name, owner, f"a loading states it as `{name} = ...`"), kind)
        span = self.loading.entries[name].span
        value = expect_single(expect_kind(self.local(name), kind, f"`{name}`", span), f"`{name}`", span)
        # Handbook values are magnitudes, whichever way the load acts.
        return Value(value.data if value.absent else abs(value.data), kind, value.origins | {Origin("used", name)})

    def actions(self) -> list[Value]:
        return [expect_kind(evaluate(a, self), ACTION, "a line of a loading", a.span) for a in self.loading.actions]


def _pattern_of(specimen: SpecimenScope, loading: Loading) -> Pattern:
    def actions_at(load: float) -> list[Value]:
        return LoadingScope(specimen, specimen, loading, Value(load, loading.unit.dimension)).actions()

    values = actions_at(1.0)
    actions = [value.need() for value in values]
    # One load far below any real one and one far above: between them they show an offset, a power or a cap.
    for load in (1e-6, 1e12):
        for action, other, expr in zip(actions, actions_at(load), loading.actions, strict=True):
            if not _proportional(action, other.data, load):
                hint = "write each load as P times something; for a load that stays, use `holding` in a `loading`"
                raise Failed("this action is not proportional to P", hint, expr.span, out_of_range=True)
    loads = [action for action in actions if not isinstance(action, Support)]
    thickness = specimen.thickness() if any(isinstance(load, Pressure) for load in loads) else Value(1.0, NUMBER)
    sizes = [_size(load) * (thickness.need() if isinstance(load, Pressure) else 1) for load in loads]
    scale = max(map(abs, sizes), default=0.0)
    if scale == 0:
        message = f"the loading `{loading.name}` applies no load"
        raise Failed(message, "add an action, as in `force(top, (0, P))`", loading.span, out_of_range=True)
    scaled = tuple(type(load)(load.place, _rounded(size / scale)) for load, size in zip(loads, sizes, strict=True))
    supports = tuple(action for action in actions if isinstance(action, Support))
    return Pattern(scaled, supports, scale, origins_of([*values, thickness]))


def _size(load: Load) -> Any:
    return load.vector if isinstance(load, Force) else load.moment if isinstance(load, Moment) else load.intensity


def _rounded(size: Any) -> Any:
    return complex(_rounded(size.real), _rounded(size.imag)) if isinstance(size, complex) else float(f"{size:.13g}")


def _proportional(unit: Load | Support, other: Any, load: float) -> bool:
    if isinstance(unit, Support) or type(other) is not type(unit):
        return bool(unit == other)
    return unit.place == other.place and cmath.isclose(_size(other), load * _size(unit), rel_tol=1e-9)


def positive(value: Value, what: str, span: Span | None, or_zero: bool = False) -> Value:
    lowest = None if value.absent else value.data if isinstance(value.data, float) else value.data.min()
    if lowest is None or lowest > 0 or (or_zero and lowest == 0):
        return value
    message = f"{what} cannot be negative" if or_zero else f"{what} must be positive"
    hint = f"it is {value}" if isinstance(value.data, float) else NARROWER
    return Value(Failed(message, hint, span, out_of_range=True), value.kind)
