"""Where names get their values: the world of a run, and the scopes within it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from notchlang.diagnostics import AlreadyReported, NotchError
from notchlang.evaluate.values import Value
from notchlang.plan.declarations import Concept, Named, Property
from notchlang.plan.expressions import Probe, SettingOf
from notchlang.plan.statements import Argument
from notchlang.plan.vocabulary import SAMPLES
from notchlang.sources import Span
from notchlang.syntax.tree import Expr, Remark

if TYPE_CHECKING:
    from notchlang.engine.fields.protocol import Solution
    from notchlang.engine.model import Model

T = TypeVar("T")

# For each statement or row. An operation on a list takes a step for each element, and a call takes ten.
MAX_STEPS = 2_000_000
STEPS_A_CALL = 10


class Scope:
    """Answers the names that the compiler left open. What a scope does not know, its parent does."""

    world: World
    parent: Scope
    # The calls of functions that led here. Scatter within a function is drawn anew for each.
    calls: tuple[Span, ...] = ()

    def __init__(self, parent: Scope) -> None:
        self.parent = parent
        self.world = parent.world

    def local(self, name: str) -> Value:
        return self.parent.local(name)

    def parameter(self, name: str) -> Value:
        return self.parent.parameter(name)

    def property_of(self, wanted: Property) -> Value:
        return self.parent.property_of(wanted)

    def setting(self, node: SettingOf) -> Value:
        return self.parent.setting(node)

    def probe(self, node: Probe, arguments: tuple[Value, ...]) -> Value:
        return self.parent.probe(node, arguments)

    def sampled(self, laws: tuple[Any, ...]) -> Scope:
        """This scope again, in a world where these laws of scatter have drawn their samples."""
        raise NotchError("a statistic of scatter cannot stand here", None, "ask for it in `predict`, `solve` or `show`")

    def used(self, name: str) -> bool:
        """Whether the result at hand rests on this property, setting or handbook entry."""
        return self.parent.used(name)


Evaluate = Callable[[Expr, Scope], Value]


class Bound(Scope):
    """Names with their values: a function's arguments, or a row of a table."""

    def __init__(self, parent: Scope, values: Mapping[str, Value], calls: tuple[Span, ...] = ()) -> None:
        super().__init__(parent)
        self.calls = calls
        self.values = values

    def local(self, name: str) -> Value:
        return self.values[name]


class World(Scope, ABC):
    """The outermost scope. A `dry` one takes every branch and asks the engine for nothing."""

    def __init__(
        self,
        remarks: tuple[Remark, ...],
        properties: Mapping[str, Property],
        concepts: Mapping[str, Concept],
        dry: bool,
    ) -> None:
        self.world = self
        self.remarks = remarks
        self.properties = properties
        self.concepts = concepts
        self.dry = dry
        self.values: dict[Named | Argument, Value] = {}
        # What the specimens of a sweep have in common, under their shape and the sizes that are not swept.
        self.families: dict[Hashable, dict[Hashable, Any]] = {}
        self.steps = 0
        self.exhausted = False
        # What each law of scatter has drawn: an array of samples, or one of them. A law with no draw is at its mean.
        self.draws: Mapping[Any, Any] = {}
        # The world in which every input is at its mean.
        self.central = self

    def property_of(self, wanted: Property) -> Value:
        raise NotchError(
            f"a load or a support cannot depend on `{wanted.name}`", None, "make it a parameter of the shape"
        )

    def used(self, name: str) -> bool:
        return False

    def sampled(self, laws: tuple[Any, ...], samples: int = SAMPLES, seed: int = 0) -> World:
        from notchlang.engine.scatter import shares

        rows = shares(len(laws), samples, seed)
        return self.drawing({law: law.distribution.quantile(row) for law, row in zip(laws, rows, strict=True)})

    @abstractmethod
    def drawing(self, draws: Mapping[Any, Any]) -> World:
        """A world like this one but for its draws. Tables stay as they are at the means."""

    def spend(self, steps: int, span: Span) -> None:
        """After one statement has run out of steps, the rest get few: they are likely to build on it."""
        self.steps += steps
        if self.exhausted and self.steps > MAX_STEPS // 100:
            raise AlreadyReported
        if self.steps > MAX_STEPS:
            self.exhausted = True
            hint = "name a repeated part with `let`, so that it is computed once, or use shorter lists"
            raise NotchError(f"this takes more than the limit of {MAX_STEPS:,} steps of evaluation", span, hint)

    def value_of(self, named: Named | Argument) -> Value:
        if named not in self.values:
            self.values[named] = self.compute(named)
        return self.values[named]

    @abstractmethod
    def compute(self, named: Named | Argument) -> Value:
        """The value of a declaration, or of an argument that is the same for all rows."""

    @abstractmethod
    def solve(self, model: Model) -> Solution:
        """Raises EngineError, or Pending in a dry run."""

    @abstractmethod
    def read(self, reader: Callable[..., Any], path: str, span: Span, options: Mapping[str, Hashable]) -> Any:
        """What a reader makes of the file that a script names."""


class Definitions(dict[Any, Any]):
    """Values that are worked out on first use, and may not depend on themselves."""

    def __init__(self) -> None:
        super().__init__()
        self.open: list[Any] = []

    def define(self, key: Hashable, name: str, span: Span, work: Callable[..., T], *arguments: Any) -> T:
        if key in self:
            return self[key]
        if key in self.open:
            raise NotchError(f"`{name}` is defined in terms of itself", span, "give one name in the circle a value")
        self.open.append(key)
        try:
            self[key] = value = work(*arguments)
        finally:
            self.open.pop()
        return value
