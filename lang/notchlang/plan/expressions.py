"""The nodes that take the place of names and calls, once the compiler knows what each one means."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from notchlang.sources import Span
from notchlang.syntax.tree import Expr, walk

if TYPE_CHECKING:
    from notchlang.plan.declarations import Function, Named, Property


class Reference(NamedTuple):
    """A `let`, a material, a table of tests or a calibration."""

    span: Span
    declaration: Named


class Apply(NamedTuple):
    """A call of a `fn`, with one argument a parameter; None leaves it at its default."""

    span: Span
    function: Function
    arguments: tuple[Expr | None, ...]


class Builtin(NamedTuple):
    span: Span
    name: str
    arguments: tuple[Expr, ...] = ()
    keywords: tuple[tuple[str, Expr], ...] = ()


class Select(NamedTuple):
    """`owner.name`; `property` is what the name means where the owner is a material."""

    span: Span
    owner: Expr
    name: str
    property: Property | None


class Local(NamedTuple):
    """A function's parameter, an entry of the enclosing block, or a column of a table."""

    span: Span
    name: str


class Parameter(NamedTuple):
    """A parameter of the shape."""

    span: Span
    name: str


class PropertyOf(NamedTuple):
    """A property of the material at hand."""

    span: Span
    property: Property


class SettingOf(NamedTuple):
    """A setting. Within its own definition it is `overridden`: the value that it would otherwise have."""

    span: Span
    name: str
    overridden: bool = False


class Probe(NamedTuple):
    span: Span
    name: str
    arguments: tuple[Expr, ...] = ()


def is_closed(expr: Expr) -> bool:
    """Whether an expression has one value for all rows."""
    return not any(isinstance(node, Local | Parameter | PropertyOf | SettingOf | Probe) for node in walk(expr))


def names_behind(start: Iterable[Expr], formulas: Mapping[str, Expr], *kinds: type[Any]) -> set[str]:
    """The names of these kinds that some expressions read, directly or through the `formulas` of other names."""
    names: set[str] = set()
    reached = tuple(start)
    while more := {node.name for node in walk(reached) if isinstance(node, kinds)} - names:
        names |= more
        reached = tuple(formulas.get(name) for name in more)
    return names
