"""Solve, find the sites, estimate the error, refine; until the tolerance is met."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from notchlang.engine.errors import EngineError
from notchlang.engine.fem.arrays import Floats
from notchlang.engine.fem.contact import HELD, LOAD
from notchlang.engine.fem.estimate import estimate
from notchlang.engine.fem.mesher import make_mesh
from notchlang.engine.fem.part import Part
from notchlang.engine.fem.problem import Problem
from notchlang.engine.fem.response import Response
from notchlang.engine.fem.sizing import Sizing
from notchlang.engine.fem.space import Space
from notchlang.engine.fields import grading
from notchlang.engine.fields.accuracy import excess_errors, finer_foci, trial_blends
from notchlang.engine.fields.path import Path
from notchlang.engine.fields.search import Loaded, find_sites, known_sites, searched_arcs
from notchlang.engine.fields.site import Site
from notchlang.engine.geometry.wording import mm
from notchlang.engine.model import Model

MOST_PASSES = 12
# Errors up to this many times too large are mended by one more order on the same mesh, where a new mesh might only
# move them elsewhere.
MILD = 6.0


@dataclass(frozen=True)
class Goal:
    """What a solve is to get right."""

    # The load and the held load over E B at which sites are sought; None for a small load that acts alone.
    loads: tuple[float, float] | None = None
    # Sites that are given instead.
    sites: tuple[Site, ...] | None = None
    # The share of each path that is to be resolved: one of `grading.REACHES`.
    reach: float = grading.REACHES[0]
    # Whether control volumes are to be right too. Several sites always get that, rather than each its own solve later.
    volumes: bool = False


@dataclass(frozen=True)
class Converged:
    response: Response
    sizing: Sizing
    paths: tuple[Path, ...]
    # For each site, in the goal's state: 1 for tension, −1 for compression, 0 for no stress.
    signs: tuple[int, ...]
    serves_volumes: bool

    @property
    def sites(self) -> list[Site]:
        return [path.site for path in self.paths]


def converge(part: Part, goal: Goal, start: Converged | None = None) -> Converged:
    """From scratch, or onward from a solve of the same problem, which is kept if it is good enough."""
    problem, usual = part.problem, grading.order_for(part.problem)
    known = known_sites(part) if goal.sites is None else list(goal.sites)
    response, sizing = _first_response(part, goal, known, start)
    # The sites whose paths the mesh is graded for.
    graded = list(known) if start is None or goal.reach == 1 else start.sites if goal.sites is None else []
    faults: list[int] = []
    for _ in range(MOST_PASSES):
        blends = _blends(response, goal)
        displacements = response.moved(blends)
        errors = estimate(response, displacements)
        loaded = Loaded(response, blends[:, 0], displacements[:, :1], errors.jumps[..., 0].max(axis=1))
        sites = find_sites(loaded, known) if goal.sites is None else known
        order, foci = response.space.reference.order, []
        # A mesh that only scouts for the sites is never good enough.
        if order >= usual:
            paths = [Path(response, site, grading.tabulated(problem, site, goal.reach)) for site in sites]
            excess, in_volumes = excess_errors(response, blends, displacements, errors, paths, goal.reach)
            if goal.volumes or len(paths) > 1:
                excess = np.maximum(excess, in_volumes)
            if excess.max() <= 1:
                mean = float(errors.stress[:, 0] @ response.space.areas / response.space.areas.sum())
                signs = tuple(path.sign(blends[:, 0], mean) for path in paths)
                return Converged(response, sizing, tuple(paths), signs, serves_volumes=bool(in_volumes.max() <= 1))
            foci = finer_foci(response, errors, excess)
            if order < min(usual + 2, grading.HIGHEST_ORDER) and excess.max() < MILD:
                response = Response(part, Space(response.space.mesh, order + 1), with_contact=True)
                continue
            # Where rounding is the trouble, each finer mesh only has more elements at fault.
            faults.append(len(foci))
            if len(faults) > 3 and 50 < faults[-3] < faults[-2] < faults[-1]:
                break
        fresh = [site for site in sites if not any(site.is_near(other) for other in graded)]
        graded += fresh
        sizing = grading.with_sites(part, sizing, fresh, goal.reach).with_foci(foci)
        response, sizing = _respond(part, sizing, max(order, usual), response.faces_close)
    where = min(foci or sizing.foci, key=lambda focus: focus.size).point
    raise EngineError(
        f"the stresses near {mm(where)} do not settle to within {100 * problem.model.tolerance:g} %",
        "ask for a looser tolerance, or keep the ends of loads and supports away from the notch and its path",
    )


def in_state(start: Converged, loads: tuple[float, float]) -> Converged:
    """The sites and their senses under a load and a held load, given over E B."""
    response = start.response
    if response.law.revolved or not isinstance(response.problem.model.notch, int | float | complex):
        return converge(response.part, Goal(loads), start)
    # A stated root stays where it is, and was already checked under each load and in contact.
    typical = float(np.abs(loads) @ np.sqrt(np.abs(response.compliance) / response.space.areas.sum()))
    return replace(start, signs=tuple(path.sign(response.blend(*loads), typical) for path in start.paths))


def for_travel(response: Response) -> Response:
    """A force at a point sinks in without limit, so the travel of a load comes from a solve with pads under those."""
    return _padded(response.problem.model) if response.problem.concentrated.any() else response


@lru_cache(4)
def _padded(model: Model) -> Response:
    return converge(Part(Problem(model, padded=True)), Goal(sites=())).response


def _first_response(part: Part, goal: Goal, known: list[Site], start: Converged | None) -> tuple[Response, Sizing]:
    problem, order = part.problem, grading.order_for(part.problem)
    if start is not None and goal.reach < 1:
        return start.response, start.sizing
    if start is not None:
        return _respond(part, grading.with_sites(part, start.sizing, known, 1), order, start.response.has_contact)
    searched = searched_arcs(problem) & (goal.sites is None)
    sizing = grading.with_sites(part, grading.bare_sizing(problem), known, goal.reach)
    sizing = grading.tightened(part, sizing, grading.outline_foci(problem, searched))
    # Where sites are yet to be found, the first mesh only scouts for them, at a lower order.
    return _respond(part, sizing, max(order - 2, 4) if searched.any() else order, grading.looks_pressed(problem))


def _respond(part: Part, sizing: Sizing, order: int, with_contact: bool) -> tuple[Response, Sizing]:
    """Faces get the mesh and the unknowns that contact needs only once they are expected, or seen, to close."""
    if with_contact:
        sizing = grading.tightened(part, sizing, grading.face_foci(part.problem))
    response = Response(part, Space(make_mesh(part.curves, sizing), order), with_contact)
    return _respond(part, sizing, order, True) if response.faces_close and not with_contact else (response, sizing)


def _blends(response: Response, goal: Goal) -> Floats:
    """The goal's own state, and then the others at which the error is checked, as [case, blend]."""
    blends = [_blend(response, goal).tolist(), *trial_blends(response).T.tolist()]
    return np.array(list(dict.fromkeys(map(tuple, blends)))).T


def _blend(response: Response, goal: Goal) -> Floats:
    if goal.loads is not None:
        return response.blend(*goal.loads)
    if response.problem.acts[LOAD]:
        return response.history().rate[:, 0]
    return response.history(0.0, HELD).rate[:, 0] if response.has_contact else response.blend(0.0, 1.0)
