"""One place where a crack may start: its material in the sense that it has, and the method's settings there."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from notchlang.engine.fields.protocol import Field, State
from notchlang.evaluate.evaluator import evaluate
from notchlang.evaluate.fits import Fit, fit_for
from notchlang.evaluate.scope import Definitions, Scope
from notchlang.evaluate.scopes.case import Given
from notchlang.evaluate.scopes.fields import FieldSource
from notchlang.evaluate.scopes.material import MaterialScope
from notchlang.evaluate.scopes.preload import with_preload
from notchlang.evaluate.scopes.probes import read_probe
from notchlang.evaluate.scopes.specimen import LoadingScope, SpecimenScope, positive
from notchlang.evaluate.values import ANY, AT_LOAD, Absent, Missing, Origin, Value, expect_kind, expect_single
from notchlang.plan.declarations import Loading, Property
from notchlang.plan.expressions import Probe, SettingOf
from notchlang.plan.vocabulary import EITHER_SENSE, SETTING_DEFAULTS, SETTINGS

if TYPE_CHECKING:
    from notchlang.evaluate.scopes.prediction import Prediction


class Site:
    """Where the field could not be had, `lacking` says why, and all that depends on the sense lacks too."""

    def __init__(
        self, prediction: Prediction, found: tuple[FieldSource, Field] | Absent, state: State | None = None
    ) -> None:
        self.prediction = prediction
        self.state = state
        self.lacking = found if isinstance(found, Absent) else None
        self.fit: Fit | None = None
        # Settings that do not depend on the load, and probes at a load of one with the distances that they were for.
        self.settings: dict[str, Value] = {}
        self.per_load: dict[Any, tuple[Value, Value]] = {}
        self.limit_load: Value | None = None
        self._found = found
        if not isinstance(found, Absent):
            try:
                self.fit = self._fit(found[1].sense)
            except Absent as absent:
                self.lacking = absent

    def found(self) -> tuple[FieldSource, Field]:
        if isinstance(self._found, Absent):
            raise self._found.with_traceback(None)
        return self._found

    def _fit(self, sense: str) -> Fit | None:
        case = self.prediction.case
        if case.method is None or case.method.calibration is None or case.material is None:
            return None
        fits = self.prediction.world.value_of(case.method.calibration).need().fits
        return fit_for(fits, case.method, case.material, sense)

    @property
    def borrows(self) -> bool:
        method = self.prediction.case.method
        return self.fit is not None and method is not None and self.fit.criterion is not method.criterion

    @cached_property
    def material(self) -> MaterialScope:
        material = self.prediction.material("tension" if self.lacking else self.found()[1].sense)
        if self.fit and self.borrows:
            return MaterialScope(material, material.material, material.sense, self.fit.shares)
        return material

    @cached_property
    def layers(self) -> list[Mapping[str, Any]]:
        """Where settings come from, in order: the statement, the concept, the calibration, the criterion."""
        case = self.prediction.case
        if case.method is None:
            return [case.settings]
        concept = case.method.concept.entries if case.method.concept else {}
        fitted = self.fit.settings if self.fit and not self.borrows else {}
        return [case.settings, concept, fitted, case.method.criterion.entries]

    def at(self, load: Value | Callable[[], Value]) -> LoadedSite:
        return LoadedSite(self, load)


class LoadedSite(Scope):
    """A site under a load, which may be an array of trial loads, or be found only when a probe needs it."""

    def __init__(self, site: Site, load: Value | Callable[[], Value]) -> None:
        super().__init__(site.prediction)
        self.site = site
        self.prediction = site.prediction
        self._load = load
        self._settings = Definitions()

    @cached_property
    def load(self) -> Value:
        load = self._load if isinstance(self._load, Value) else self._load()
        return load.resting_on([AT_LOAD])

    def property_of(self, wanted: Property) -> Value:
        try:
            if self.site.lacking and wanted.name not in EITHER_SENSE:
                raise self.site.lacking.with_traceback(None)
            return self.site.material.property_of(wanted)
        except Absent as absent:
            return Value(absent, wanted.unit.dimension if wanted.unit else ANY)

    def property_named(self, name: str) -> Value:
        return self.property_of(self.world.properties[name])

    def probe(self, node: Probe, arguments: tuple[Value, ...]) -> Value:
        return read_probe(self, node, arguments)

    def setting(self, node: SettingOf) -> Value:
        if not node.overridden:
            return self.named(node.name)
        depth = next(key[1] for key in reversed(self._settings.open) if key[0] == node.name)
        return self._from_layer(node.name, depth + 1)

    def named(self, name: str) -> Value:
        if name in self.site.settings:
            return self.site.settings[name]
        value = self._from_layer(name, 0).resting_on([Origin("used", name)])
        if AT_LOAD not in value.origins:
            self.site.settings[name] = value
        return value

    def _from_layer(self, name: str, first: int) -> Value:
        for depth, layer in enumerate(self.site.layers[first:], first):
            if name in layer:
                entry = layer[name]
                if isinstance(entry, Value):
                    return entry
                return self._settings.define((name, depth), name, entry.span, self._set, name, entry, depth)
        if name in SETTING_DEFAULTS:
            return self.property_named(SETTING_DEFAULTS[name])
        method = self.prediction.case.method
        owner, hint = method.label if method else "a method", "set it with `with`, or use a criterion that has it"
        return Value(Missing.of(name, owner, hint), SETTINGS[name].kind if name in SETTINGS else ANY)

    def _set(self, name: str, entry: Any, depth: int) -> Value:
        value = entry.value(self) if isinstance(entry, Given) else evaluate(entry, self)
        if name in SETTINGS:
            kind = SETTINGS[name].kind
        else:
            kind = self._from_layer(name, depth + 1).kind if self.world.dry else ANY
        value = expect_single(expect_kind(value, kind, f"`{name}`", entry.span, f"{name} = "), f"`{name}`", entry.span)
        if name in SETTINGS and AT_LOAD not in value.origins:
            value = positive(value, f"`{name}`", entry.span)
        if name == "sigma_c" and self.site.fit and not isinstance(entry, Given) and not self.site.borrows:
            value = value.resting_on(self.site.fit.doubts(value))
        return value.known_as(name)

    def loading(self, loading: Loading, load: Value) -> LoadingScope:
        assert isinstance(self.prediction.specimen, SpecimenScope)
        return LoadingScope(self, self.prediction.specimen, loading, load)

    def handbook(self, name: str, load: Value) -> Value:
        """A handbook entry of the loading, with the share of a held one."""
        case = self.prediction.case
        if case.load.loading is None:
            raise Missing.of(name, "a shape", "a stress path has no handbook entries")
        own = self.loading(case.load.loading, load).handbook(name)
        return with_preload(self, name, own) if case.load.held else own
