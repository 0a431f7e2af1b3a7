"""The probes of one site of a finite-element solve."""

import math
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from notchlang.engine.errors import EngineError
from notchlang.engine.fem.arrays import Floats, Indices
from notchlang.engine.fem.contact import first_touch
from notchlang.engine.fem.response import Response
from notchlang.engine.fields.adapt import Converged, Goal, converge, for_travel
from notchlang.engine.fields.crack import stress_intensities
from notchlang.engine.fields.energy import energy_form
from notchlang.engine.fields.grading import REACHES
from notchlang.engine.fields.interpolation import over_values
from notchlang.engine.fields.ligament import Ligament
from notchlang.engine.fields.path import Path
from notchlang.engine.fields.protocol import Real, Sense, State
from notchlang.engine.fields.site import Site
from notchlang.engine.fields.states import Mix, as_real, probe, stage_products, unpack

# Beyond its reach, the stress on a path is taken to be within this factor of the truth.
_ROUGH = 1.25


class _Volumes:
    """The control volumes of a site, on a mesh that resolves them."""

    def __init__(self, response: Response, site: Site) -> None:
        self.response = response
        form = lru_cache(64)(partial(energy_form, response, site))
        # A memo of `stage_products`, by radius and history.
        self.energy = lru_cache(256)(lambda radius, history: stage_products(form(radius), history))


class _Resolved:
    """A site on a mesh that resolves its path to one of REACHES. It holds no field, so that one is freed at once."""

    def __init__(self, solved: Converged, path: Path, reach: float) -> None:
        self.solved, self.response, self._path, self.reach = solved, solved.response, path, reach

    @cached_property
    def volumes(self) -> _Volumes:
        solved, site = self.solved, self._path.site
        if not solved.serves_volumes:
            solved = converge(self.response.part, Goal(sites=(site,), reach=self.reach, volumes=True), solved)
        return _Volumes(solved.response, site)

    @cached_property
    def ligament(self) -> Ligament:
        return Ligament(self.response.problem, self._path)


class FiniteElementField:
    """A `Field`. What few users ask for (the stress far along the path, an energy) is solved when first asked for."""

    def __init__(self, solved: Converged, path: Path, sign: int) -> None:
        site = path.site
        self._solved, self._response, self._site = solved, solved.response, site
        self._sign = sign
        self._tolerance = solved.response.problem.model.tolerance
        self._resolved = {REACHES[0]: _Resolved(solved, path, REACHES[0])}

        self.sense: Sense = "tension" if sign > 0 else "compression"
        self.site, self.root_radius, self.ligament, self.theta = site.point, site.radius, site.ligament, site.theta
        self.is_crack = site.radius == 0 and site.opening == 0

    def _reaching(self, distance: Floats) -> _Resolved:
        """Always onward from the first solve, so that no result depends on what was asked for before."""
        most = distance.max(initial=0)
        reach = next(reach for reach in REACHES if most <= reach * self.ligament)
        if reach not in self._resolved:
            solved = converge(self._response.part, Goal(sites=(self._site,), reach=reach), self._solved)
            self._resolved[reach] = _Resolved(solved, solved.paths[0], reach)
        return self._resolved[reach]

    def finest_for(self, distance: float) -> float | None:
        return 10.0 ** math.floor(math.log10(distance)) if 0 < distance < self._site.finest else None

    def sigma_max(self, state: State) -> Real:
        return self.stress(state, 0.0)

    def stress(self, state: State, x: Real) -> Real:
        x = self._on_path(x, "the distance")
        at = self._reaching(x)
        return self._sign * probe(at.response, state, at.ligament.stress, x)

    def shear(self, state: State, x: Real) -> Real:
        x = self._on_path(x, "the distance")
        at = self._reaching(x)
        return probe(at.response, state, at.ligament.shear, x)

    def mean_stress(self, state: State, distance: Real) -> Real:
        distance = self._on_path(distance, "the distance")
        at = self._reaching(distance)
        return self._sign * probe(at.response, state, at.ligament.mean_stress, distance)

    def sed(self, state: State, radius: Real) -> Real:
        # A volume so small has the energy density of the root itself, and a smaller one is lost in rounding.
        radius = np.maximum(self._on_path(radius, "the control volume's radius"), self._smallest_volume)
        volumes = self._reaching(radius).volumes

        def mean_energy(mix: Mix, radii: Floats) -> Floats:
            def at(value: float, rows: Indices | slice) -> Floats:
                return mix[rows].quadratic(volumes.energy(value, mix.history))

            return over_values(at, radii, self._tolerance)

        return as_real(probe(volumes.response, state, mean_energy, radius) / np.asarray(state.modulus))

    @property
    def _smallest_volume(self) -> float:
        return 0.0 if self.root_radius == 0 else 0.02 * self._tolerance * min(self.root_radius, self.ligament)

    def yield_zone(self, state: State, sigma_y: Real) -> Real:
        if not (np.asarray(sigma_y) > 0).all():
            raise EngineError("the yield stress must be positive", "check sigma_y, and its scatter if it has any")

        def zone(at: _Resolved, level: Real) -> Floats:
            return np.asarray(probe(at.response, state, at.ligament.yield_zone, level))

        at = self._resolved[REACHES[0]]
        found = zone(at, sigma_y)
        # A ligament that has yielded with room to spare needs no finer mesh.
        doubtful = found < self.ligament
        if not doubtful.all():
            doubtful = doubtful | (zone(at, _ROUGH * np.asarray(sigma_y)) < self.ligament)
        while (finer := self._reaching(found[doubtful])).reach > at.reach:
            at, found = finer, zone(finer, sigma_y)
        return as_real(found)

    def stress_intensity(self, state: State) -> Real:
        if not self.is_crack:
            raise EngineError("only a crack has a K_I of its own", "give the loading a handbook entry, K_I = …")
        return self._sign * probe(self._response, state, self._opening_intensity) + 0.0

    @cached_property
    def _intensities(self) -> Floats:
        return stress_intensities(self._response, self._site)

    def _opening_intensity(self, mix: Mix) -> Floats:
        response, values = self._response, mix.linear(self._intensities)
        if not response.has_contact:
            return values
        # A crack that is shut at its tip has none.
        nearest = np.zeros(len(self._intensities))
        tip, _ = response.part.symmetry.fold(self.site)
        points = response.space.positions[[response.pairs.first, response.pairs.second]]
        nearest[2 + np.abs(points - tip).min(axis=0).argmin()] = 1
        return np.where(mix.linear(nearest) > 0, 0.0, np.maximum(values, 0))

    def first_contact(self, state: State) -> Real:
        response = self._response
        arrays = unpack(response, state)
        if not (response.opening < 0).any():
            return as_real(np.full(np.broadcast(*arrays).shape, np.inf))
        _, held, modulus, thickness = np.broadcast_arrays(*arrays)
        relative_held, where = np.unique((held / modulus).ravel(), return_inverse=True)
        touch = first_touch(response.faces, response.space, response.displacements, relative_held)
        return as_real(touch[where].reshape(held.shape) * modulus * thickness)

    def contact_force(self, state: State) -> Real:
        # A force on a mirror and its image are the two sides of one force.
        response, forces = self._response, np.zeros(self._response.displacements.shape[1])
        if response.has_contact:
            forces[2:] = response.part.symmetry.copies * np.where(response.pairs.paired, 1, 0.5)
        per_thickness = probe(self._response, state, lambda mix: np.maximum(mix.linear(forces), 0))
        return as_real(per_thickness * unpack(self._response, state)[3])

    def displacement(self, state: State) -> Real:
        """Forces and supports at points count as pads, 2 % as wide as the material under them is deep."""
        response = for_travel(self._response)
        return as_real(probe(response, state, lambda mix: mix.linear(response.travel)) / np.asarray(state.modulus))

    def _on_path(self, distance: Real, what: str) -> Floats:
        distance = np.asarray(distance, float)
        least, most = distance.min(initial=np.inf), distance.max(initial=0)
        if not least >= 0:
            raise EngineError(f"{what} is {least:.4g} mm, but it cannot be negative", "it is measured from the root")
        if most > self.ligament * (1 + 1e-6):
            raise EngineError(
                f"{what}, {most:.4g} mm, reaches beyond the ligament of {self.ligament:.4g} mm",
                "the part is too small for a criterion with this distance",
            )
        if least == 0 and self.root_radius == 0:
            raise EngineError(
                "the stress at a sharp root is singular, so it has no sigma_max or Kt",
                "give the notch a radius, or use stress(x), mean_stress(d) or sed(R)",
            )
        if least < self._site.finest * (1 - 1e-9):
            raise EngineError(
                f"{what}, {least:.4g} mm, is closer to the sharp root than the {self._site.finest:.2g} mm resolved",
                "use a larger distance",
            )
        return np.minimum(distance, self.ligament) if most > self.ligament else distance


class MirrorImage:
    """A `Field` at the image of another's site, where every probe reads the same."""

    def __init__(self, original: FiniteElementField, site: complex, theta: float) -> None:
        self._original, self.site, self.theta = original, site, theta

    def __getattr__(self, name: str) -> Any:
        return getattr(self._original, name)
