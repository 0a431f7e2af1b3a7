"""Where a row's stresses come from: finite elements, or the analytic field of a handbook's K_I."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, cast

from notchlang.engine.fields.protocol import Field, Real, State
from notchlang.engine.geometry.places import Bore
from notchlang.engine.model import Hotspot, Model, Plane
from notchlang.evaluate.builtins.bodies import REVOLVED
from notchlang.evaluate.scopes.material import MaterialScope
from notchlang.evaluate.scopes.specimen import SpecimenScope
from notchlang.evaluate.values import NO_ORIGINS, TEXT, Failed, Origin, Origins, Value, first_absent, origins_of

if TYPE_CHECKING:
    from notchlang.evaluate.scopes.prediction import Prediction
    from notchlang.evaluate.scopes.site import LoadedSite

_HELD_BORE = Origin(
    "warning",
    "a bore that `fix` holds is not checked, and may be the weakest place: for a pin or a bolt, write its force, "
    "as force(bore(…), …)",
)


class FieldSource(ABC):
    """`origins` are those of every stress, `model_origins` those of them that change the field itself.

    `scale` is the engine's load for a P of one.
    """

    origins: Origins = NO_ORIGINS
    model_origins: Origins = NO_ORIGINS
    plane: Value
    scale = 1.0
    sites_move = False
    # Whether stresses are proportional to the load, and costly enough to be worth scaling rather than asking for.
    proportional = False

    @abstractmethod
    def fields(self, state: State | None) -> tuple[Field, ...]: ...

    @abstractmethod
    def state(self, at: LoadedSite, load: Value, stiffness: bool) -> tuple[State, Origins]:
        """`stiffness` is set where the probe depends on the modulus even though the stresses may not."""

    def reach(self, field: Field) -> float:
        """How far the path can be probed."""
        return field.ligament

    def resolving(self, field: Field, distance: float, state: State | None) -> Field:
        """The same site, in a field that is fine enough for a probe at the distance."""
        return field


def plane_state(prediction: Prediction, specimen: SpecimenScope, material: MaterialScope) -> Value:
    """`auto` is plane strain where the part is thick against its plastic zone."""
    asked = prediction.option("plane")
    if specimen.body().kind == REVOLVED:
        ignored = [Origin("note", "a revolved body counts as plane strain, whatever `plane` says")] * (
            asked == "stress"
        )
        return Value("strain", TEXT, frozenset(ignored))
    if asked != "auto":
        return Value(asked, TEXT)
    toughness, strength = material.named("K_Ic"), material.named("sigma_y")
    if toughness.absent or strength.absent:
        unknown = " or ".join(name for name in ("K_Ic", "sigma_y") if material.named(name).absent)
        chosen, why = "stress", f"{material.owner} has no {unknown} to judge the thickness by"
    else:
        limit = 2.5 * (toughness.data / strength.data) ** 2
        chosen = "strain" if specimen.thickness().need() >= limit else "stress"
        side = "at least" if chosen == "strain" else "less than"
        why = f"the thickness is {side} 2.5 (K_Ic/sigma_y)^2 = {limit:.4g} mm for {material.owner}"
    return Value(chosen, TEXT, frozenset([Origin("basis", f"plane {chosen}, since {why}")]))


class FiniteElements(FieldSource):
    def __init__(self, prediction: Prediction, specimen: SpecimenScope, material: MaterialScope) -> None:
        load = prediction.case.load
        assert load.loading is not None
        self.world = prediction.world
        self.thickness, self.held = specimen.thickness(), prediction.held
        self.plane = plane_state(prediction, specimen, material)
        body, notch, nu = specimen.body(), specimen.notch(), material.named("nu")
        self.revolved = body.kind == REVOLVED
        pattern = specimen.pattern(load.loading)
        held = specimen.pattern(load.held) if load.held else None
        if absent := first_absent((body, notch, nu, self.thickness, self.held)):
            raise absent.with_traceback(None)
        if held and held.supports and pattern.supports and set(held.supports) != set(pattern.supports):
            message = "the loading and the one that it holds have different supports"
            raise Failed(message, "give both the same `fix` lines", prediction.case.subject.span, out_of_range=True)
        self.scale, self.held_scale = pattern.scale, held.scale if held else 0.0
        self.model_origins = origins_of((body, notch, nu)) | pattern.origins | (held or pattern).origins
        supports = pattern.supports or (held.supports if held else ())
        if notch.data is None and any(isinstance(support.place, Bore) for support in supports):
            self.model_origins |= {_HELD_BORE}
        self.origins = self.model_origins | origins_of((self.thickness, self.plane, self.held))
        self.model = Model(
            body.data,
            pattern.loads,
            supports,
            held.loads if held else (),
            notch.data,
            nu.data,
            cast(Plane, self.plane.data),
            prediction.option("contact") == "on",
            prediction.option("tolerance"),
        )
        self.solution = self.world.solve(self.model)
        self.sites_move = self.solution.sites_move
        self.proportional = not self.sites_move

    def fields(self, state: State | None) -> tuple[Field, ...]:
        return self.solution.fields(state)

    @cached_property
    def closes(self) -> bool:
        """Whether faces can meet, which makes the stresses depend on the modulus."""
        if not self.sites_move:
            return False
        field = self.fields(None)[0]
        states = [State(1.0), State(1.0, held=1.0), State(1.0, held=1e9)] if self.model.held else [State(1.0)]
        return self.model.contact and any(math.isfinite(field.first_contact(state)) for state in states)

    def state(self, at: LoadedSite, load: Value, stiffness: bool) -> tuple[State, Origins]:
        modulus: Real = 1.0
        origins = self.origins | load.origins
        if stiffness or self.closes:
            setting = at.named("E_c")
            modulus, origins = setting.need(), origins | setting.origins
        return State(load.need() * self.scale, modulus, self.thickness.data, self.held.data * self.held_scale), origins

    def resolving(self, field: Field, distance: float, state: State | None) -> Field:
        finest = field.finest_for(distance)
        if finest is None:
            return field
        finer = self.world.solve(replace(self.model, finest=finest)).fields(state)
        return min(finer, key=lambda other: abs(other.site - field.site))


class Analytic(FieldSource):
    def __init__(self, prediction: Prediction, specimen: SpecimenScope, material: MaterialScope) -> None:
        from notchlang.engine.fields.analytic import AnalyticField
        from notchlang.engine.geometry.construct import outline_of
        from notchlang.engine.geometry.roots import root_at

        self.plane = plane_state(prediction, specimen, material)
        body, notch, nu = specimen.body(), specimen.notch(), material.named("nu")
        if notch.need() is None:
            raise Failed("the analytic field needs a shape that states its `notch`", 'use field = "fe"')
        loading = prediction.case.load.loading
        if loading is None or "K_I" not in loading.entries:
            raise Failed(
                "the analytic field needs the loading's handbook K_I, and this one has none", 'use field = "fe"'
            )
        # Handbook entries are magnitudes, so only a solve can tell whether the notch opens.
        if FiniteElements(prediction, specimen, material).fields(None)[0].sense != "tension":
            raise Failed("the analytic field is that of an opening notch, and this one closes", 'use field = "fe"')
        root = root_at(outline_of(body.need()), notch.data.point if isinstance(notch.data, Hotspot) else notch.data)
        if root.opening > 0:
            raise Failed("the analytic field is that of a U-notch or a crack, not a V-notch", 'use field = "fe"')
        caution = (
            "the analytic field is there to reproduce papers: at a blunt notch its stress is too low, which is unsafe"
        )
        self.model_origins = origins_of((body, notch, nu))
        self.origins = self.model_origins | self.plane.origins | {Origin("note", caution)}
        self.field = AnalyticField(root.radius, nu.need(), self.plane.data, "tension", root.point, root.ligament)

    def fields(self, state: State | None) -> tuple[Field, ...]:
        return (self.field,)

    def state(self, at: LoadedSite, load: Value, stiffness: bool) -> tuple[State, Origins]:
        values = [at.handbook("K_I", load), *([at.named("E_c")] if stiffness else [])]
        return State(*(value.need() for value in values)), self.origins | origins_of(values)
