"""A material in one sense of loading: what it states, and what follows from that."""

from __future__ import annotations

from collections.abc import Mapping

from notchlang.diagnostics import listing
from notchlang.evaluate.arithmetic import always
from notchlang.evaluate.evaluator import condition, evaluate, values_in
from notchlang.evaluate.scope import Definitions, Scope
from notchlang.evaluate.values import (
    ANY,
    CURVE,
    MATERIAL,
    NARROWER,
    Failed,
    Missing,
    Origin,
    Value,
    expect_kind,
    expect_single,
)
from notchlang.plan.declarations import Material, Property, restate
from notchlang.plan.expressions import Select
from notchlang.plan.vocabulary import EITHER_SENSE
from notchlang.sources import Span


class MaterialScope(Scope):
    """`lent` are values that a calibration sets, as a `like` of the material would."""

    def __init__(
        self, parent: Scope, material: Material, sense: str = "tension", lent: Mapping[str, Value] | None = None
    ) -> None:
        super().__init__(parent.world)
        self.material = material
        self.sense = sense
        self.name = material.name
        self.owner = material.name if sense == "tension" else f"{material.name} in compression"
        self.stated = material.tension if sense == "tension" else material.compression
        self.dropped = self.stated.dropped
        if lent:
            self.stated = restate(self.stated, lent, material.properties)
        self._values = Definitions()
        self._senses = {sense: self}

    def in_sense(self, sense: str) -> MaterialScope:
        if sense not in self._senses:
            self._senses[sense] = MaterialScope(self, self.material, sense)
        return self._senses[sense]

    def named(self, name: str) -> Value:
        return self.property_of(self.material.properties[name])

    def property_of(self, wanted: Property) -> Value:
        if self.sense != "tension" and wanted.name in EITHER_SENSE and wanted.name not in self.stated.entries:
            return self.in_sense("tension").property_of(wanted)
        asker = self._values.open[-1] if self._values.open else None
        if wanted not in self._values:
            value = self._values.define(wanted, wanted.name, self._span(wanted), self._work_out, wanted)
            self._values[wanted] = self._within_range(wanted, value)
        value = self._values[wanted]
        if value.kind == CURVE and isinstance(asker, Property) and asker.name in self.stated.masked:
            return Value(Missing.of(wanted.name, self.owner), ANY)
        return value

    def _span(self, wanted: Property) -> Span:
        return getattr(self.stated.entries.get(wanted.name), "span", wanted.span)

    def _work_out(self, wanted: Property) -> Value:
        name, span = wanted.name, self._span(wanted)
        kind = wanted.unit.dimension if wanted.unit else CURVE if name == "curve" else ANY
        entry = self.stated.entries.get(name, wanted.fallback)
        unstated = Missing.of(name, self.owner, self._where_to_state())
        if entry is None:
            return Value(unstated, kind)
        value = entry if isinstance(entry, Value) else evaluate(entry, self)
        value = expect_kind(value, kind, f"`{name}`", span, f"{name} = ")
        if value.kind != CURVE:
            expect_single(value, f"`{name}`", span)
        if isinstance(value.data, Missing):
            return Value(unstated.either(value.data), value.kind)
        origins = [Origin("used", name)]
        if self.sense == "tension" and any(getattr(item.data, "in_compression", False) for item in value.items):
            text = f"a curve of {self.name} is of a compression test, but stands outside its `compression` block"
            origins.append(Origin("warning", text))
        if name in self.stated.stale and name not in self.stated.entries and self.dropped:
            origins.append(Origin("note", dropped_note(self.material, self.sense)))
        value = value.known_as(f"{name} of {self.owner}").resting_on(origins)
        return Value(
            value.data,
            value.kind,
            value.origins,
            value.unit or (wanted.unit if wanted.unit and wanted.unit.text != "1" else None),
        )

    def _where_to_state(self) -> str:
        if self.sense == "tension":
            return f"state it in a material, as in `material Mine like {self.name} {{ ... }}`"
        return "tensile data are never used for a closing notch: state it in the material's `compression { ... }` block"

    def _within_range(self, wanted: Property, value: Value) -> Value:
        if wanted.valid is None:
            return value
        check = _RangeCheck(self, wanted)
        valid = condition(wanted.valid, check, "`where`")
        if value.absent or valid.absent or always(valid):
            return value
        if not isinstance(valid.data, bool):
            message = f"some samples of `{wanted.name}` of {self.owner} do not meet `{wanted.valid.span.text}`"
            return Value(Failed(message, NARROWER), value.kind)
        stated = wanted.name in self.stated.entries
        message = f"`{wanted.name}` of {self.owner} is out of range: it must meet `{wanted.valid.span.text}`"
        failure = Failed(message, values_in(wanted.valid, check), self._span(wanted) if stated else None, stated)
        return Value(failure, value.kind)

    def member(self, node: Select) -> Value | None:
        if node.name in ("tension", "compression"):
            return Value(self.in_sense(node.name), MATERIAL)
        wanted = node.property or self.material.properties.get(node.name)
        return self.property_of(wanted) if wanted else None

    def known_parts(self) -> dict[str, Value]:
        parts = {name: self.named(name) for name in self.material.properties}
        if self.sense == "tension" and self.material.compression.entries:
            kept = set(EITHER_SENSE) - self.material.compression.entries.keys()
            closing = self.in_sense("compression").known_parts()
            parts |= {f"compression.{name}": value for name, value in closing.items() if name not in kept}
        faults = [Origin("warning", value.data.message) for value in parts.values() if isinstance(value.data, Failed)]
        known = {name: value for name, value in parts.items() if value.kind != CURVE and not value.absent}
        return {name: value.resting_on(faults[:1]) for name, value in known.items()}

    def members(self) -> list[str]:
        return [*self.material.properties, "compression"]


class _RangeCheck(Scope):
    """A range may name other properties. Only stated ones count, so that a check never needs a curve's figure."""

    def __init__(self, material: MaterialScope, checked: Property) -> None:
        super().__init__(material)
        self.material = material
        self.checked = checked

    def local(self, name: str) -> Value:
        return self.material._values[self.checked]

    def property_of(self, wanted: Property) -> Value:
        # Samples of two properties may overlap though their means are in order.
        stated = wanted.name in self.material.stated.entries and not self.world.draws
        if stated and wanted not in self.material._values.open:
            return self.material.property_of(wanted)
        return Value(Missing.of(wanted.name), wanted.unit.dimension if wanted.unit else ANY)


def dropped_note(material: Material, sense: str) -> str:
    stated = material.tension if sense == "tension" else material.compression
    where = "" if sense == "tension" else " in compression"
    parent = material.like.name if material.like else material.name
    return f"{material.name} drops {listing(stated.dropped)} of {parent}{where}, which its changes make stale"
