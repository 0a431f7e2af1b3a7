"""The probes: from a site's field, or from the loading's handbook entries."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from notchlang.engine.errors import EngineError
from notchlang.engine.fields.protocol import Field, Real, State
from notchlang.evaluate import arithmetic
from notchlang.evaluate.scopes.specimen import positive
from notchlang.evaluate.values import (
    ANY,
    AT_LOAD,
    TEXT,
    Absent,
    Failed,
    Kind,
    Missing,
    Origin,
    Value,
    expect_kind,
    expect_single,
    refusal,
)
from notchlang.plan.expressions import Probe
from notchlang.plan.vocabulary import PROBES
from notchlang.units import ANGLE, LENGTH, MOMENT, NUMBER, Dimension

if TYPE_CHECKING:
    from notchlang.evaluate.scopes.site import LoadedSite

# Yielding is small-scale up to this share of the ligament: our own choice, which sorts Bura et al.'s plates as they do.
SMALL_SCALE = 0.05
# Below this multiple of the load at first contact, the error of that load is a large share of the force.
_JUST_TOUCHING = 1.1


def probe_kind(name: str, load: Dimension | None) -> Kind:
    kind = PROBES[name].kind
    if kind == "load":
        return load or ANY
    if kind == "travel":
        return ANY if load is None else ANGLE if load == MOMENT else MOMENT.over(load)
    return kind


def checked_distance(node: Probe, value: Value) -> Value:
    what, span = f"the distance in `{node.name}`", node.arguments[0].span
    return positive(expect_single(expect_kind(value, LENGTH, what, span), what, span), what, span, or_zero=True)


def read_probe(at: LoadedSite, node: Probe, arguments: tuple[Value, ...]) -> Value:
    kind = probe_kind(node.name, at.prediction.load_dimension)
    distances = [checked_distance(node, value) for value in arguments] if arguments else ()
    try:
        if node.name == "sed" and at.prediction.case.subject.shape is None:
            raise Failed(
                "a stress path has no control volume to average the strain energy over", "draw the part as a shape"
            )
        for distance in distances:
            distance.need()
        value = _READERS[node.name](at, node, *distances)
    except (Absent, EngineError) as error:
        return Value(refusal(error), kind)
    data = value.data.item() if isinstance(value.data, (np.generic, np.ndarray)) and not value.data.ndim else value.data
    return Value(data, kind, value.origins)


def _from_field(
    at: LoadedSite, read: Callable[[Field, State], Real], stiffness: bool = False, load: Value | None = None
) -> Value:
    source, field = at.site.found()
    state, origins = source.state(at, load or at.load, stiffness)
    return Value(read(field, state), ANY, origins)


@dataclass(frozen=True)
class _AtDistance:
    """A probe that takes a distance. An `energy` depends on the modulus, and grows with the square of the load."""

    read: Callable[[Field, State, Real], Real]
    energy: bool = False

    def __call__(self, at: LoadedSite, node: Probe, distance: Value) -> Value:
        """A search asks for one distance at many loads, so a proportional field is probed once, at a load of one."""
        follows_load = isinstance(distance.data, np.ndarray) and AT_LOAD in distance.origins
        if follows_load or not at.site.found()[0].proportional:
            return self._probed(at, node, distance, at.load)
        key = node.name, distance.data if isinstance(distance.data, float) else id(distance.data), distance.origins
        if key not in at.site.per_load:
            at.site.per_load[key] = self._probed(at, node, distance, Value(1.0, NUMBER)), distance
        unit, load = at.site.per_load[key][0], at.load
        return Value(unit.data * (load.need() ** 2 if self.energy else load.need()), ANY, unit.origins | load.origins)

    def _probed(self, at: LoadedSite, node: Probe, distance: Value, load: Value) -> Value:
        source, field = at.site.found()
        state, origins = source.state(at, load, stiffness=self.energy)
        nearest, farthest = (
            (distance.data,) * 2 if isinstance(distance.data, float) else (distance.data.min(), distance.data.max())
        )
        field = source.resolving(field, float(nearest), at.site.state)
        origins = origins | distance.origins | {Origin("used", node.name)}
        data = self.read(field, state, distance.data)
        # The library warns of the setting `distance` itself.
        watched = Origin("used", "distance") not in distance.origins and at.prediction.case.subject.shape
        if watched and farthest > field.ligament / 2 * (1 + arithmetic.ROUNDING):
            text = f"`{node.span.text}` reaches past half the ligament, where it is no longer local to the notch"
            origins |= {Origin("warning", text)}
        return Value(data, ANY, origins)


def _root_stress(at: LoadedSite, _: Probe) -> Value:
    return _from_field(at, lambda field, state: field.sigma_max(state))


def _geometry(read: Callable[[Field], Any]) -> Callable[[LoadedSite, Probe], Value]:
    def probe(at: LoadedSite, node: Probe) -> Value:
        source, field = at.site.found()
        if at.prediction.case.subject.shape is None and node.name != "sense":
            raise Missing.of(node.name, "a shape", "a stress path has no outline")
        return Value(read(field), ANY, source.origins)

    return probe


def _reserve(at: LoadedSite, node: Probe) -> Value:
    applied = at.prediction.applied
    if applied is None:
        raise Missing.of("a load", hint="add `at` and a load")
    if not applied.absent and np.any(applied.data == 0):
        raise Failed("a load of 0 has no reserve", "use `predict P` for the failure load alone")
    return arithmetic.divide(node.span, at.prediction.critical, applied)


def _concentration(at: LoadedSite, node: Probe) -> Value:
    if (isinstance(at.load.data, Missing) and at.prediction.case.method is None) or not np.any(at.load.data):
        # With no load, Kt is that of a load too small to close any gap.
        at = at.site.at(Value(1e-9, at.load.kind))
    return arithmetic.divide(node.span, _root_stress(at, node), at.handbook("sigma_N", at.load))


def _stress_intensity(at: LoadedSite, _: Probe) -> Value:
    if at.site.found()[1].is_crack:
        return _from_field(at, lambda field, state: field.stress_intensity(state))
    return at.handbook("K_I", at.load)


def _limit_load(at: LoadedSite, _: Probe) -> Value:
    """Without a held load it is the same at every load."""
    if at.site.limit_load is None or at.prediction.case.load.held:
        at.site.limit_load = at.handbook("P_limit", Value(1.0, at.prediction.load_dimension))
    return at.site.limit_load


def _yield_zone(at: LoadedSite, _: Probe) -> Value:
    strength = at.property_named("sigma_y")
    sigma_y = strength.need()
    return _from_field(at, lambda field, state: field.yield_zone(state, sigma_y)).resting_on(strength.origins)


def _regime(at: LoadedSite, node: Probe) -> Value:
    ligament = _READERS["ligament"](at, node).data
    zone, limit = _yield_zone(at, node), _limit_load(at, node)
    general = zone.data >= ligament * (1 - arithmetic.ROUNDING)
    if not isinstance(limit.data, Missing):
        general = general | (at.load.data >= limit.need() * (1 - arithmetic.ROUNDING))
    return Value(
        np.where(general, "GY", np.where(zone.data <= SMALL_SCALE * ligament, "SSY", "LSY")), TEXT, zone.origins
    )


def _touching_load(at: LoadedSite) -> Value:
    """Infinite where no faces meet."""
    value = _from_field(at, lambda field, state: field.first_contact(state), stiffness=True, load=Value(1.0, NUMBER))
    return Value(value.data / at.site.found()[0].scale, ANY, value.origins)


def _first_contact(at: LoadedSite, _: Probe) -> Value:
    value = _touching_load(at)
    if np.all(np.isinf(value.data)):
        if at.prediction.option("contact") == "off":
            raise Failed("there is no load of first contact while contact is off", 'leave out `contact = "off"`')
        raise Missing.of("faces that meet", hint="under this loading no cut closes")
    return value


def _contact_force(at: LoadedSite, _: Probe) -> Value:
    force = _from_field(at, lambda field, state: field.contact_force(state))
    if np.ndim(force.data) or not force.data:
        return force
    text = "this soon after the faces meet, contact_force may be off by a few per cent"
    return (
        force.resting_on([Origin("note", text)]) if at.load.data < _JUST_TOUCHING * _touching_load(at).data else force
    )


def _displacement(at: LoadedSite, _: Probe) -> Value:
    value = _from_field(at, lambda field, state: field.displacement(state), stiffness=True)
    return Value(value.data * at.site.found()[0].scale, ANY, value.origins)


_READERS: dict[str, Callable[..., Value]] = {
    "P": lambda at, _: at.prediction.critical,
    "load": lambda at, _: at.load,
    "reserve": _reserve,
    "sigma_N": lambda at, _: at.handbook("sigma_N", at.load),
    "Kt": _concentration,
    "sigma_max": _root_stress,
    "stress": _AtDistance(lambda field, state, x: field.stress(state, x)),
    "shear": _AtDistance(lambda field, state, x: field.shear(state, x)),
    "mean_stress": _AtDistance(lambda field, state, d: field.mean_stress(state, d)),
    "sed": _AtDistance(lambda field, state, radius: field.sed(state, radius), energy=True),
    "K_I": _stress_intensity,
    "P_limit": _limit_load,
    "yield_zone": _yield_zone,
    "regime": _regime,
    "root_radius": _geometry(lambda field: float(field.root_radius)),
    "ligament": _geometry(lambda field: float(field.ligament)),
    "theta": _geometry(lambda field: float(field.theta)),
    "sense": _geometry(lambda field: field.sense),
    "site_x": _geometry(lambda field: field.site.real),
    "site_y": _geometry(lambda field: field.site.imag),
    "plane": lambda at, _: at.site.found()[0].plane,
    "P_contact": _first_contact,
    "contact_force": _contact_force,
    "displacement": _displacement,
}
