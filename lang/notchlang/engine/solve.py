"""From a model to its stress fields, by finite elements."""

import math
from functools import lru_cache, partial

from notchlang.engine.errors import EngineError
from notchlang.engine.fem.part import Part
from notchlang.engine.fem.problem import Problem
from notchlang.engine.fields.adapt import Converged, Goal, converge, in_state
from notchlang.engine.fields.finite_element import FiniteElementField, MirrorImage
from notchlang.engine.fields.path import Path
from notchlang.engine.fields.picture import everywhere, picture_of
from notchlang.engine.fields.protocol import Field, Picture, Solution, State
from notchlang.engine.fields.site import Site
from notchlang.engine.fields.states import unpack
from notchlang.engine.geometry.wording import mm
from notchlang.engine.model import Model

TIGHTEST, LOOSEST = 1e-6, 0.2


def solve(model: Model) -> Solution:
    """Every probe of the result is within `model.tolerance`, or three times that once faces touch; or it is refused.

    Where the stress across a path is near zero, the tolerance is a share of the other stresses there (`accuracy`).
    """
    _check(model)
    problem = Problem(model)
    if not any(problem.acts):
        raise EngineError("the loading has no load", "add a force, a moment or a pressure that is not zero")
    return FiniteElementSolution(converge(Part(problem), Goal()))


def _check(model: Model) -> None:
    if not TIGHTEST <= model.tolerance <= LOOSEST:
        raise EngineError(
            f"a tolerance of {100 * model.tolerance:g} % is out of range",
            f"choose one from {100 * TIGHTEST:g} % to {100 * LOOSEST:g} %",
        )
    if not -1 < model.nu < 0.5:
        raise EngineError(f"Poisson's ratio nu = {model.nu:g} is out of range", "it must lie above -1 and below 0.5")
    if model.finest is not None and not 0 < model.finest < math.inf:
        raise EngineError("the smallest distance to resolve must be positive", "check the critical distance")


class FiniteElementSolution:
    def __init__(self, solved: Converged) -> None:
        self._response = response = solved.response
        self.outline = response.problem.whole
        self.unknowns, self.elements, self.order = (
            response.unknowns,
            len(response.space) * response.part.symmetry.copies,
            response.space.reference.order,
        )
        self.sites_move = response.has_contact or response.problem.acts[1]
        self._solved = solved
        if self.sites_move:
            # Always onward from the first solve, so that no result depends on which states were asked for before.
            self._solved_for = lru_cache(2)(partial(in_state, solved))
        self._fields: dict[tuple[Site, int], FiniteElementField] = {}

    def fields(self, state: State | None = None) -> tuple[Field, ...]:
        solved = self._solved
        if state is not None and self.sites_move:
            load, held = self._relative_loads(state)
            if held or (load and self._response.has_contact):
                solved = self._solved_for((load, held))
        found = [(path, sign) for path, sign in zip(solved.paths, solved.signs, strict=True) if sign]
        if not found and self._response.problem.model.notch is None:
            raise EngineError(
                "the boundary carries no stress away from the loads and supports, so there is no site to assess",
                "cracks are sought from the boundary only: add the notch or the hole that one would start from",
            )
        if not found:
            raise EngineError(
                f"the notch at {mm(solved.sites[0].point)} carries no stress under this loading",
                "check the place of the root and of the loads, or leave `notch` out to have the peaks found",
            )
        fields: list[Field] = []
        for path, sign in found:
            field = self._field(solved, path, sign)
            fields += [field, *(MirrorImage(field, image.point, image.theta) for image in path.site.images)]
        return tuple(fields)

    def _field(self, solved: Converged, path: Path, sign: int) -> FiniteElementField:
        """The fields of the first mesh are kept, with the tables that they have made."""
        if solved.response is not self._response or path.site not in self._solved.sites:
            return FiniteElementField(solved, path, sign)
        if (path.site, sign) not in self._fields:
            self._fields[path.site, sign] = FiniteElementField(solved, path, sign)
        return self._fields[path.site, sign]

    def picture(self, state: State) -> Picture:
        return picture_of(everywhere(self._response), *self._relative_loads(state), float(state.modulus))

    def _relative_loads(self, state: State) -> tuple[float, float]:
        load, held, modulus, _ = unpack(self._response, state)
        return float(load / modulus), float(held / modulus)
