"""A stress path from another program, in the place of a shape."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from notchlang.engine.fields.protocol import Field, State
from notchlang.evaluate.arithmetic import dimension_of
from notchlang.evaluate.builtins.files import constant, reader_options, said_by
from notchlang.evaluate.scope import Scope
from notchlang.evaluate.scopes.case import Given
from notchlang.evaluate.scopes.fields import FieldSource
from notchlang.evaluate.scopes.specimen import positive
from notchlang.evaluate.values import TEXT, Failed, Missing, Origins, Value, expect_kind
from notchlang.plan.declarations import Loading
from notchlang.plan.vocabulary import STRESS_PATH
from notchlang.units import FORCE

if TYPE_CHECKING:
    from notchlang.evaluate.scopes.site import LoadedSite
    from notchlang.readers.path import StressPath


class PathSpecimen(Scope):
    states_notch = True

    def __init__(self, parent: Scope, arguments: Mapping[str, Given]) -> None:
        super().__init__(parent.world)
        self.arguments = arguments

    @cached_property
    def load(self) -> Value:
        """The load that the path was computed at."""
        given = self.arguments["load"]
        value = given.value(self)
        dimension_of(value, given.span)
        if value.unit is None and not value.absent and not any(value.dimension or ()):
            expect_kind(value, FORCE, "`load`", given.span, "load = ")
        return positive(value, "the path's load, in compression too,", given.span).known_as("the path's load")

    @cached_property
    def path(self) -> StressPath:
        from notchlang.readers.path import OPTIONS, read_path

        file = self.arguments["file"]
        name = constant(expect_kind(file.value(self), TEXT, "a file's path", file.span), "a file's path", file.span)
        given = {key: (g.value(self), g.span) for key, g in self.arguments.items() if key not in ("file", "load")}
        return self.world.read(read_path, name, file.span, reader_options(STRESS_PATH, given, OPTIONS))

    def described(self) -> dict[str, Value]:
        return {"shape": Value(STRESS_PATH, TEXT), "file": Value(self.path.name, TEXT), "path_load": self.load}

    def check(self, loadings: Iterable[Loading]) -> None:
        if self.path and isinstance(self.load.data, Failed | Missing):
            self.load.need()


class Imported(FieldSource):
    def __init__(self, specimen: PathSpecimen) -> None:
        from notchlang.engine.fields.imported import PathField

        self.reference = specimen.load
        self.field = PathField(specimen.path.distances, specimen.path.stresses)
        self.origins = said_by(specimen.path.notes, specimen.path.warnings) | self.reference.origins
        self.plane = Value(Missing.of("the plane state", "a shape", "a stress path does not record it"), TEXT)

    def fields(self, state: State | None) -> tuple[Field, ...]:
        return (self.field,)

    def reach(self, field: Field) -> float:
        return float(self.field.distances[-1])

    def state(self, at: LoadedSite, load: Value, stiffness: bool) -> tuple[State, Origins]:
        return State(load.need() / self.reference.need()), self.origins | load.origins
