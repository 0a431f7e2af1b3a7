"""A problem solved on one mesh of its part, at unit load, modulus and thickness.

Every state is a blend of *cases*: the load, the held load and, where faces can meet, a unit force on each facing pair.
"""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from notchlang.engine.errors import EngineError
from notchlang.engine.fem.arrays import Floats, Indices, Mask, Points, dot
from notchlang.engine.fem.contact import HELD, LOAD, NOISE, History, Pairs, facing_edges, facing_nodes, follow
from notchlang.engine.fem.elasticity import gradients, mirrored
from notchlang.engine.fem.loads import nodal_forces
from notchlang.engine.fem.part import Part
from notchlang.engine.fem.space import Space
from notchlang.engine.fem.system import System
from notchlang.engine.geometry.symmetry import reflected

# Each facing pair needs a displacement at every node: this many take 400 MB.
MOST_DISPLACEMENTS = 25_000_000
# With no contact there is one stage, whose start is scaled by the held load.
_LINEAR = History(np.zeros(1), np.eye(2)[:, [HELD]], np.eye(2)[:, [LOAD]])
# Points are evaluated this many to an element at a time, to share the gathering of its nodal values.
_ROW = 8
_BATCH = 64


class Rows(NamedTuple):
    """Each row's element, each point's coordinates in it, and whether the point is in a mirrored copy of the part."""

    elements: Indices
    local: Points
    flipped: Mask


class Response:
    def __init__(self, part: Part, space: Space, with_contact: bool) -> None:
        """Without `with_contact`, this only finds out whether any faces close."""
        self.problem = problem = part.problem
        self.part, self.space, self.law = part, space, problem.law
        body = _SupportedBody(part, space)
        self.unknowns = int(np.count_nonzero(~body.system.fixed))
        forces = nodal_forces(part.cases, space, self.law)
        displacements = body.solve(forces)

        self.faces = facing_edges(part, space)
        self.pairs = facing_nodes(self.faces, space, self.law)
        self.opening = self.pairs.opening(displacements)
        if len(self.pairs):
            self.opening[np.abs(self.opening) < NOISE * np.abs(displacements).max(axis=0)] = 0
        self.faces_close = problem.model.contact and bool((self.opening < 0).any())
        self.has_contact = with_contact and self.faces_close
        # The work that each of the two loads does on the part, when it acts alone.
        self.compliance = dot(forces, displacements).sum(axis=0)
        # As [node, case].
        self.displacements = body.system.with_interior(displacements)
        if self.has_contact:
            self.displacements = _with_pair_forces(body, self.pairs, self.displacements)
            self.opening = np.hstack([self.opening, self.pairs.opening(self.displacements[:, 2:])])
            self._follow = lru_cache(48)(partial(follow, self.pairs.gap, self.opening))
        # The work that the unit load does on the whole body, in each case.
        self.travel = part.symmetry.copies * _work(forces[:, [LOAD]], self.displacements[: len(forces)])[0]

    def history(self, held: float = 0.0, growing: int = LOAD) -> History:
        """As the load grows on top of a held load, given as held/(E B)."""
        return self._follow(growing, held) if self.has_contact else _LINEAR

    def blend(self, load: float, held: float) -> Floats:
        """How much of each case there is, for loads given over E B."""
        return self.history(held).at(load) if self.has_contact else np.array([load, held])

    def moved(self, blends: Floats) -> Points:
        """The displacements, as [node, blend], of blends given as [case, blend]."""
        return self.displacements @ blends

    def stresses_at(self, points: Points, displacements: Points) -> Floats:
        """As [component, point, case], anywhere in the whole body."""
        return self.law.stress(*self.gradients_at(points, displacements))

    def gradients_at(self, points: Points, displacements: Points) -> tuple[Points, Points, Floats]:
        """∂u/∂x, ∂u/∂y and the hoop strain, as [point, case], anywhere in the whole body."""
        folded, flipped = self.part.symmetry.fold(points)
        elements = self.space.element_at(folded)
        along_x, along_y, hoop = self._gradients(elements, self.space.local_in(elements, folded), displacements)
        if self.part.symmetry.mirrors and flipped.any():
            # The image of u(z) is R u(R z). Either mirror will do for R, since the two differ only in sign.
            mirror = self.part.symmetry.mirrors[0]
            x, y, turn = along_x[flipped], along_y[flipped], mirror * mirror
            along_x[flipped] = reflected(x * turn.real + y * turn.imag, mirror)
            along_y[flipped] = reflected(x * turn.imag - y * turn.real, mirror)
        return along_x, along_y, hoop

    def locate_rows(self, points: Points) -> Rows:
        """Points of the whole body, as [row, point], whose rows each lie in one element or in an image of one."""
        folded, flipped = self.part.symmetry.fold(points)
        elements = self.space.element_at(folded[:, points.shape[1] // 2])
        return Rows(elements, self.space.local_in(elements.repeat(points.shape[1]), folded.ravel()), flipped)

    def stresses_in(self, rows: Rows, displacements: Points) -> Floats:
        """As [component, row, point, case]."""
        shapes = self.space.reference.shapes(rows.local).reshape(3, len(rows.elements), -1, self.space.nodes.shape[1])
        stress = self.law.stress(*gradients(self.space, self.law, displacements, rows.elements, shapes))
        if self.part.symmetry.mirrors and rows.flipped.any():
            stress = np.where(rows.flipped[..., None], mirrored(stress, self.part.symmetry.mirrors[0]), stress)
        return stress

    def stresses(self, elements: Indices, local: Points, displacements: Points) -> Floats:
        """As [component, point, case]."""
        return self.law.stress(*self._gradients(elements, local, displacements))

    def _gradients(self, elements: Indices, local: Points, displacements: Points) -> tuple[Points, Points, Floats]:
        by_element = np.argsort(elements, kind="stable")
        in_order = elements[by_element]
        rank = np.arange(len(elements)) - np.searchsorted(in_order, in_order)
        starts_row = rank % _ROW == 0
        slot = np.empty(len(elements), int)
        slot[by_element] = (np.cumsum(starts_row) - 1) * _ROW + rank % _ROW
        padded = np.repeat(local[by_element][starts_row], _ROW)
        padded[slot] = local
        shapes = self.space.reference.shapes(padded).reshape(3, len(padded) // _ROW, _ROW, -1)
        found = gradients(self.space, self.law, displacements, in_order[starts_row], shapes)
        along_x, along_y, hoop = (part.reshape(len(padded), -1)[slot] for part in found)
        return along_x, along_y, hoop


class _SupportedBody:
    """Supported edges fix their nodes. A few more are pinned so that nothing floats; balanced loads do not feel them.

    Redundant supports at points are unknown forces, found with the rigid motion that they allow from equilibrium
    and from the condition that they stay put: the force method.
    """

    def __init__(self, part: Part, space: Space) -> None:
        problem = part.problem
        self.system = System(space, problem.law, _fixed_nodes(part, space), part.symmetry.axis)
        self.tolerance = problem.model.tolerance
        self.props = None
        if problem.unknown_props:
            self.props = nodal_forces(problem.unknown_props, space, problem.law)
            self.motions = problem.propped.at(space.positions[: space.skeleton_count])
            self.prop_response = self.system.solve(self.props, self.tolerance)
            coupling = _work(self.props, self.motions)
            self.matrix = np.block(
                [[_work(self.props, self.prop_response), coupling], [coupling.T, np.zeros((len(problem.propped),) * 2)]]
            )

    def solve(self, forces: Points) -> Points:
        displacements = self.system.solve(forces, self.tolerance)
        if self.props is None:
            return displacements
        misfit = np.vstack([_work(self.props, displacements), _work(self.motions, forces)])
        return displacements - np.hstack([self.prop_response, self.motions]) @ np.linalg.solve(self.matrix, misfit)


def _with_pair_forces(body: _SupportedBody, pairs: Pairs, displacements: Points) -> Points:
    """With one more case for a unit force on each pair. They are solved a few at a time, which saves memory."""
    space = body.system.space
    if len(pairs) * space.node_count > MOST_DISPLACEMENTS:
        raise EngineError(
            f"contact between {len(pairs)} pairs of points, on a mesh this fine, is beyond the limit of memory",
            'ask for a looser tolerance, or add `with contact = "off"` if the faces stay apart at this load',
        )
    cases = np.empty((space.node_count, 2 + len(pairs)), complex)
    cases[:, :2] = displacements
    for first in range(0, len(pairs), _BATCH):
        batch = slice(first, first + _BATCH)
        forces = pairs[batch].unit_forces(space.skeleton_count)
        cases[:, 2:][:, batch] = body.system.with_interior(body.solve(forces))
    return cases


def _work(first: Points, second: Points) -> Floats:
    return (first.conj().T @ second).real


def _fixed_nodes(part: Part, space: Space) -> Mask:
    fixed = np.zeros((space.skeleton_count, 2), bool)
    edges, axes = part.fixed[space.rim.segment].nonzero()
    fixed[space.rim_nodes[edges], axes[:, None]] = True
    floating, symmetry = part.problem.floating, part.symmetry
    if not len(floating) or len(symmetry.mirrors) == 2:
        return fixed
    if symmetry.mirrors:
        # All that a half can do is to slide along its mirror, and only where the whole can.
        (mirror,) = symmetry.mirrors
        if floating.slides_along(mirror):
            fixed[space.nodes[space.sizes.argmax(), 0], int(abs((mirror / symmetry.axis).imag) > 0.5)] = True
        return fixed
    # Pivoting picks the unknowns that hold the motions best; weighting it prefers those of large elements.
    motions = floating.at(space.corners[:, 0]) * np.sqrt(space.sizes)[:, None]
    left = np.concatenate([motions.real, motions.imag])
    for _ in range(len(floating)):
        strengths = (left * left).sum(axis=1)
        best = int(strengths.argmax())
        fixed[space.nodes[best % len(space), 0], best // len(space)] = True
        left = left - np.outer(left @ left[best] / strengths[best], left[best])
    return fixed
