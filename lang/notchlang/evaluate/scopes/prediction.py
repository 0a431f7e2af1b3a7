"""One row: a specimen of a material under a loading, judged by a method."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from typing import Any

from notchlang.engine.errors import EngineError
from notchlang.evaluate.builtins.scatter import fractile, laws_in, statistic
from notchlang.evaluate.evaluator import condition
from notchlang.evaluate.scope import Scope, World
from notchlang.evaluate.scopes.case import Case, Given
from notchlang.evaluate.scopes.fields import Analytic, FieldSource, FiniteElements
from notchlang.evaluate.scopes.material import MaterialScope
from notchlang.evaluate.scopes.options import option
from notchlang.evaluate.scopes.site import LoadedSite, Site
from notchlang.evaluate.scopes.specimen import SpecimenScope, positive
from notchlang.evaluate.scopes.stress_path import Imported, PathSpecimen
from notchlang.evaluate.scopes.weakest import governing_site
from notchlang.evaluate.values import (
    ANY,
    NO_ORIGINS,
    TEXT,
    Absent,
    Failed,
    Missing,
    Origin,
    Origins,
    Value,
    expect_kind,
    refusal,
)
from notchlang.plan.declarations import Property
from notchlang.plan.expressions import Probe, SettingOf
from notchlang.syntax.tree import Remark
from notchlang.units import FORCE, Dimension


class Prediction(Scope):
    """The scope of a statement's outputs. Nothing is solved until one of them needs it."""

    def __init__(self, world: World, case: Case) -> None:
        super().__init__(world)
        self.case = case
        shape = case.subject.shape
        self.specimen = SpecimenScope(world, shape, case.arguments) if shape else PathSpecimen(world, case.arguments)
        self._sampled: dict[tuple[Any, ...], Scope] = {}
        self.origins: Origins = NO_ORIGINS
        self._options: dict[str, Any] = {}
        self._sources: dict[str, FieldSource] = {}

    def with_settings(self, values: Mapping[str, Value]) -> Prediction:
        """The same row with other settings, which keeps all that has been worked out about the specimen."""
        span = self.case.subject.span
        settings = {**self.case.settings, **{name: Given(span, value) for name, value in values.items()}}
        other = Prediction(self.world, self.case._replace(settings=settings))
        other.specimen, other._sources, other.refused = self.specimen, self._sources, self.refused
        return other

    # Inputs

    @cached_property
    def refused(self) -> Absent | None:
        """Why these inputs make no specimen, if they do not."""
        try:
            self.specimen.check(filter(None, (self.case.load.loading, self.case.load.held)))
        except Absent as absent:
            return refusal(absent)
        return None

    @property
    def load_dimension(self) -> Dimension:
        if isinstance(self.specimen, PathSpecimen):
            return self.specimen.load.dimension or FORCE
        assert self.case.load.loading is not None
        return self.case.load.loading.unit.dimension

    def option(self, name: str) -> Any:
        if name not in self._options:
            self._options[name] = option(name, self.case.settings, self)
        return self._options[name]

    def material(self, sense: str) -> MaterialScope:
        if self.case.material is None:
            raise Missing.of("a material", hint="add `of` and a material")
        return self.world.value_of(self.case.material).need().in_sense(sense)

    @cached_property
    def applied(self) -> Value | None:
        """The `at` load."""
        given = self.case.at
        if given is None:
            return None
        value = expect_kind(given.value(self), self.load_dimension, "the load", given.span)
        return positive(value, "the load", given.span, or_zero=True).known_as("the load")

    @cached_property
    def held(self) -> Value:
        given, loading = self.case.holding, self.case.load.held
        if given is None or loading is None:
            return Value(0.0, ANY)
        value = expect_kind(given.value(self), loading.unit.dimension, "the held load", given.span)
        return positive(value, "the held load", given.span, or_zero=True).known_as("the held load")

    # Sites

    def source(self, sense: str) -> FieldSource:
        if sense not in self._sources and isinstance(self.specimen, PathSpecimen):
            self._sources[sense] = Imported(self.specimen)
        elif sense not in self._sources and isinstance(self.specimen, SpecimenScope):
            kind = Analytic if self.option("field") == "analytic" else FiniteElements
            self._sources[sense] = kind(self, self.specimen, self.material(sense))
        return self._sources[sense]

    @cached_property
    def sites(self) -> list[Site]:
        """Under a small load. The plane state follows the material's data for the sense that the first site has."""
        if self.refused:
            return [Site(self, self.refused)]
        try:
            source = self.source("tension")
            source = self.source(source.fields(None)[0].sense)
            return [Site(self, (source, field)) for field in source.fields(None)]
        except (Absent, EngineError) as error:
            return [Site(self, refusal(error))]

    def sites_at(self, load: Value, near: Site) -> list[Site]:
        """Contact or a held load may move the sites as the load grows."""
        if near.lacking or load.absent or not near.found()[0].sites_move:
            return self.sites
        source = near.found()[0]
        try:
            state, _ = source.state(near.at(load), load, stiffness=False)
            return [Site(self, (source, field), state) for field in source.fields(state)]
        except (Absent, EngineError) as error:
            return [Site(self, refusal(error))]

    @cached_property
    def governing(self) -> tuple[Site, Value]:
        """The site with the lowest failure load, and that load."""
        if self.case.method is None:
            site = self.sites_at(self.applied, self.sites[0])[0] if self.applied else self.sites[0]
            return site, Value(Missing.of("a method", hint="add `using` and a criterion"), self.load_dimension)
        return governing_site(self, self.case.method)

    @property
    def critical(self) -> Value:
        return self.governing[1]

    def at_fractile(self, name: str) -> Value:
        """`P` or `reserve` as a verdict needs it: where inputs scatter, its value at the fractile."""
        node = Probe(self.case.subject.span, name)
        central, share = self.reading.probe(node, ()), self.option("fractile")
        laws = laws_in(central.origins)
        if central.absent or not laws:
            return central
        if share is None:
            message = f"{next(iter(laws.values()))} scatters, so a verdict needs the fractile to take"
            return Value(Failed(message, "add `with fractile = 5 %`"), central.kind)
        said = Origin("note", f"{name} is its {100 * share:g} % fractile")
        return statistic(
            partial(fractile, share),
            central.kind,
            name,
            self,
            lambda row: self.reading.probe(node, ()) if row is self else row.probe(node, ()),
        ).resting_on([said])

    @cached_property
    def site(self) -> Site:
        only = self.sites[0]
        if len(self.sites) == 1 and (only.lacking or not only.found()[0].sites_move):
            return only
        return self.governing[0]

    @cached_property
    def reading(self) -> LoadedSite:
        """Where probes are read: at the `at` load, else at P."""
        if self.applied:
            return self.site.at(self.applied)
        if self.case.method:
            return self.site.at(lambda: self.critical)
        return self.site.at(Value(Missing.of("a load", hint="add `at` and a load, or a method"), self.load_dimension))

    # The scope

    def local(self, name: str) -> Value:
        if name in ("loading", "method"):
            named = self.case.load if name == "loading" else self.case.method
            return Value(named.label if named else Missing.of(f"a {name}"), TEXT)
        if name == "material":
            return self.world.value_of(self.case.material) if self.case.material else Value(Missing.of(name), ANY)
        return self.case.distances[name].value(self)

    def parameter(self, name: str) -> Value:
        return self.specimen.parameter(name)

    def property_of(self, wanted: Property) -> Value:
        return self.reading.property_of(wanted)

    def setting(self, node: SettingOf) -> Value:
        return self.reading.setting(node)

    def probe(self, node: Probe, arguments: tuple[Value, ...]) -> Value:
        if node.name == "reserve" and "fractile" in self.case.settings and not self.world.draws:
            return self.at_fractile(node.name)
        return self.reading.probe(node, arguments)

    def sampled(self, laws: tuple[Any, ...]) -> Scope:
        from notchlang.evaluate.scopes.sampled import sampled_row

        if laws not in self._sampled:
            self._sampled[laws] = sampled_row(
                self, self.world.sampled(laws, self.option("samples"), self.option("seed"))
            )
        return self._sampled[laws]

    def used(self, name: str) -> bool:
        return Origin("used", name) in self.origins

    def remarks(self) -> list[Origin]:
        """The warnings and notes that hold: read at P where there is a method, else at the load."""
        method, load = self.case.method, self.case.load
        at = self.site.at(self.critical) if method else self.reading
        rules = [method.criterion, method.concept] if method else []
        said = _holding([*(remark for rule in rules if rule for remark in rule.remarks), *self.world.remarks], at)
        for loading, size in ((load.loading, at.load), (load.held, self.held)):
            said += _holding(loading.remarks, at.loading(loading, size)) if loading else []
        return said


def _holding(remarks: Iterable[Remark], scope: Scope) -> list[Origin]:
    said = []
    for remark in remarks:
        truth = condition(remark.condition, scope, "`when`")
        if truth.data is False:
            continue
        truths = truth.items
        if any(item.data is True for item in truths):
            said.append(Origin(remark.severity, remark.text))
        elif isinstance(truths[0].data, Failed) and remark.severity == "warning":
            said.append(Origin("warning", f'"{remark.text}" could not be checked: {truths[0].data.message}'))
    return said
