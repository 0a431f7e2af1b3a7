"""The declarations in sight at some place, as trees, so that a script with mistakes still gets help."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from notchlang.plan.vocabulary import PROBES, SETTINGS
from notchlang.sources import Reader, SourceError, Sources, library_module, library_names, locate, read_disk
from notchlang.syntax import tree
from notchlang.syntax.parser import parse
from notchlang.units import NUMBER, Dimension

_KINDS: dict[type, str] = {tree.Let: "value", tree.Calibrate: "calibration", tree.Broken: "value"}
_MAX_CHAIN = 50


@cache
def module_of(name: str) -> tree.Module:
    """A module of the library."""
    return parse(library_module(tuple(name.split("."))))


def settings_of(entries: Iterable[Any]) -> list[tree.Setting]:
    return [entry for entry in entries if isinstance(entry, tree.Setting)]


def blocks_of(entries: Iterable[Any]) -> list[tree.Block]:
    return [entry for entry in entries if isinstance(entry, tree.Block)]


class Names:
    """The prelude, then the given statements with all that they import. Properties have names of their own."""

    def __init__(self, statements: Iterable[tree.Statement] = (), reader: Reader = read_disk) -> None:
        self.declared: dict[str, Any] = {}
        self.properties: dict[str, tree.Property] = {}
        self._sources = Sources(reader)
        self._imported: set[str | Path] = set()
        self.add((*module_of("prelude").statements, *statements))

    def add(self, statements: Iterable[tree.Statement]) -> None:
        for node in statements:
            if isinstance(node, tree.Import):
                self._import(node)
            elif isinstance(node, tree.Property):
                self.properties[node.name.name] = node
            elif name := getattr(node, "name", None):
                self.declared[name.name] = node

    def _import(self, node: tree.Import) -> None:
        folder = node.span.source.folder
        try:
            key = ".".join(node.module) if node.path is None else locate(node.path, folder)
        except SourceError:
            return
        if key in self._imported:
            return
        self._imported.add(key)
        if node.path is not None:
            with contextlib.suppress(SourceError):
                self.add(parse(self._sources.script(node.path, folder)).statements)
        elif key in _modules():
            self.add(module_of(key).statements)

    def meaning(self, name: str) -> Any:
        """The declaration behind a name, through any `let` that only gives it another."""
        node = self.declared.get(name)
        for _ in range(_MAX_CHAIN):
            if not (isinstance(node, tree.Let) and isinstance(node.value, tree.Name)):
                break
            node = self.declared.get(node.value.name, node)
        return node

    def kind(self, name: str) -> str:
        """The word that declares it, as in "criterion"; or "value", "calibration", "function"; "" if unknown."""
        node = self.meaning(name)
        if isinstance(node, tree.Rule):
            return node.keyword
        return "" if node is None else _KINDS.get(type(node), type(node).__name__.lower())

    def of_kind(self, *kinds: str) -> list[str]:
        """The user's own come first."""
        found = [name for kind in kinds for name in self.declared if self.kind(name) == kind]
        return sorted(found, key=lambda name: self.declared[name].span.source.library)

    def shape(self, name: str) -> tree.Shape | None:
        """The shape behind a shape, a specimen or a table of tests."""
        node = self.meaning(name)
        for _ in range(_MAX_CHAIN):
            subject = node.clauses.subject if isinstance(node, tree.Tests) else getattr(node, "subject", None)
            if subject is None:
                break
            node = self.meaning(subject.function.name)
        return node if isinstance(node, tree.Shape) else None

    def parameters(self, name: str) -> dict[str, tree.Setting]:
        """Of a function, a shape or a specimen, each with the value that it has unless a call gives another."""
        node = self.meaning(name)
        chosen: list[tuple[tree.Setting, ...]] = []
        while isinstance(node, tree.Specimen) and len(chosen) < _MAX_CHAIN:
            chosen.append(node.subject.keywords)
            node = self.meaning(node.subject.function.name)
        layers = [getattr(node, "parameters", ()), *reversed(chosen)]
        return {setting.name.name: setting for layer in layers for setting in layer}

    def dimension(self, name: str, parameters: dict[str, tree.Setting], depth: int = 0) -> Dimension | None:
        """Of a parameter, a value, a property, a setting or a probe, where its declaration makes that plain."""
        node = parameters.get(name) or self.declared.get(name)
        if isinstance(node, tree.Setting | tree.Let):
            return self._dimension(node.value, parameters, depth + 1) if depth < 5 else None
        if name in self.properties:
            unit = self.properties[name].unit
            return unit.dimension if unit else None
        term = SETTINGS.get(name) or PROBES.get(name)
        return term.kind if term and isinstance(term.kind, Dimension) else None

    def _dimension(self, node: tree.Expr, parameters: dict[str, tree.Setting], depth: int) -> Dimension | None:
        match node:
            case tree.Number() | tree.WithUnit() | tree.Convert():
                return node.unit.dimension if node.unit else NUMBER
            case tree.Name():
                return self.dimension(node.name, parameters, depth)
            case tree.Call(function=tree.Name(name="estimated" | "min" | "max"), arguments=(first, *_)):
                return self._dimension(first, parameters, depth)
            case tree.Operation(operator="*" | "/"):
                left, right = (self._dimension(operand, parameters, depth) for operand in node.operands)
                return left and right and (left.times(right) if node.operator == "*" else left.over(right))
            case tree.Operation(operator="+" | "-" | "negate" | "group" | "list"):
                return self._dimension(node.operands[-1], parameters, depth)
        return None


@cache
def _modules() -> frozenset[str]:
    return frozenset(library_names())
