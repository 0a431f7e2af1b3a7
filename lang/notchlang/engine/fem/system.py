"""The stiffness equations, with the nodes inside each element condensed out, factorised once."""

import math

import numpy as np

from notchlang.engine.errors import EngineError
from notchlang.engine.fem.arrays import Floats, Mask, Points
from notchlang.engine.fem.elasticity import Law, stiffness
from notchlang.engine.fem.frontal import Factors
from notchlang.engine.fem.space import Space

# Elements are condensed a few at a time, so that the work stays in the processor's cache.
_BATCH = 96

# glibc hands freed memory back at once, to fault it in again for the next mesh, until it has seen a block this large.
np.empty(3 << 20)


def ill_conditioned() -> EngineError:
    return EngineError(
        "the body is too slender, or hangs by too thin a ligament, for its stresses to be computed reliably",
        "model a shorter piece around the notch, and load its ends",
    )


class System:
    """Forces and displacements are complex arrays [node, case]. Forces act on the skeleton only."""

    def __init__(self, space: Space, law: Law, fixed: Mask, axis: complex) -> None:
        """`fixed` is [skeleton node, direction]: along `axis`, and across it. The unknowns are in that frame."""
        self.space, self.law, self.axis = space, law, axis
        self.matrices, self.recovery = _condense(space, law, axis)
        self.skeleton = space.nodes[:, : space.reference.rim_count]
        self.fixed = fixed.ravel()
        supported = _with_supports(self.matrices, fixed[self.skeleton].reshape(len(space), -1))
        try:
            self.factors = Factors(supported, space.topology.fronts)
        except np.linalg.LinAlgError:
            raise ill_conditioned() from None
        self.most_rounding = _most_rounding(space, self.matrices, law)

    def solve(self, forces: Points, tolerance: float) -> Points:
        """The skeleton's displacements, with rounding errors refined away until they are far below the tolerance."""
        forces = forces * self.axis.conjugate()
        displacements = self._respond(forces)
        if self.most_rounding > 0.1 * tolerance:
            self._refine(forces, displacements, tolerance)
        return displacements * self.axis

    def _refine(self, forces: Points, displacements: Points, tolerance: float) -> None:
        samples = [forces, displacements]
        if forces.shape[1] > 3:
            # Two cases, and the sum of the rest, are enough to show whether rounding matters at all.
            samples = [np.column_stack([a[:, :2], a[:, 2:].sum(axis=1)]) for a in samples]
        error = _relative_size(self._correction(*samples), samples[1])
        for _ in range(12):
            if error <= 1e-4 * tolerance:
                break
            correction = self._correction(forces, displacements)
            displacements += correction
            error = _relative_size(correction, displacements)
        if not error <= 1e-2 * tolerance:
            raise ill_conditioned()

    def with_interior(self, displacements: Points) -> Points:
        """The displacements of all nodes, from the skeleton's."""
        nodal = displacements.take(self.skeleton, axis=0)
        shift = self._shift(nodal)
        inside = _as_complex(self.recovery @ _as_real((nodal - shift) * self.axis.conjugate())) * self.axis + shift
        return np.concatenate([displacements, inside.reshape(-1, displacements.shape[1])])

    def _respond(self, forces: Points) -> Points:
        loads = _as_real(forces)
        loads[self.fixed] = 0
        if forces.shape[1] > 2:
            return _as_complex(self.factors.solve(loads))
        for case in loads.T:
            if case.any():
                case[:] = self.factors.solve(case)
        return _as_complex(loads)

    def _correction(self, forces: Points, displacements: Points) -> Points:
        """A step of iterative refinement.

        In a slender part the elements move far more than they strain, and rounding turns that motion into false
        forces. So each element's rigid motion is taken out before its stiffness is applied.
        """
        nodal = displacements.take(self.skeleton, axis=0)
        nodal -= self._shift(nodal)
        if not self.law.revolved:
            offsets = self.space.offsets[:, : nodal.shape[1], None] * self.axis.conjugate()
            corner = self.space.reference.order
            nodal -= offsets * (1j * (nodal[:, corner] / offsets[:, corner]).imag[:, None])
        residual, count = forces.copy(), forces.shape[1]
        cells = count * self.skeleton[..., None] + np.arange(count)
        np.subtract.at(residual.ravel(), cells.ravel(), _as_complex(self.matrices @ _as_real(nodal)).ravel())
        return self._respond(residual)

    def _shift(self, nodal: Points) -> Points:
        """The part of the movement of each element's first node that would not strain it. A ring cannot move out."""
        return 1j * nodal[:, :1].imag if self.law.revolved else nodal[:, :1].copy()


def _most_rounding(space: Space, matrices: Floats, law: Law) -> float:
    """A bound on the relative error that rounding leaves in the displacements.

    Rounding makes a false force of about ε K u at each node. At worst every element is a hinge, with a compliance of
    12/h² at unit modulus, and all those forces turn it with the whole body as their lever.
    """
    hinges = 12 * ((space.sizes / space.areas) ** 2 / law.depth(space.centroids)).sum()
    lever = 2 * np.abs(space.centroids - space.centroids[0]).max() + space.sizes.max()
    return float(np.finfo(float).eps * matrices[:, 0, 0].max() * math.sqrt(space.skeleton_count) * hinges * lever**2)


def _relative_size(correction: Points, displacements: Points) -> float:
    return max(
        float(np.abs(c).max() / (np.abs(d).max() + 1e-300)) for c, d in zip(correction.T, displacements.T, strict=True)
    )


def _as_real(vectors: Points) -> Floats:
    """From [..., node, case] to [..., unknown, case]."""
    unknowns = np.empty((*vectors.shape[:-2], 2 * vectors.shape[-2], vectors.shape[-1]))
    unknowns[..., ::2, :], unknowns[..., 1::2, :] = vectors.real, vectors.imag
    return unknowns


def _as_complex(unknowns: Floats) -> Points:
    vectors = np.empty(unknowns[..., ::2, :].shape, complex)
    vectors.real, vectors.imag = unknowns[..., ::2, :], unknowns[..., 1::2, :]
    return vectors


def _condense(space: Space, law: Law, axis: complex) -> tuple[Floats, Floats]:
    """Each element's stiffness on its rim alone, and the matrix that gives its interior from its rim."""
    outer, total = 2 * space.reference.rim_count, 2 * len(space.reference.nodes)
    matrices, recovery = np.empty((len(space), outer, outer)), np.empty((len(space), total - outer, outer))
    for first in range(0, len(space), _BATCH):
        batch = slice(first, first + _BATCH)
        full = stiffness(space, law, batch, axis)
        np.matmul(-np.linalg.inv(full[:, outer:, outer:]), full[:, outer:, :outer], out=recovery[batch])
        np.matmul(full[:, :outer, outer:], recovery[batch], out=matrices[batch])
        matrices[batch] += full[:, :outer, :outer]
    return matrices, recovery


def _with_supports(matrices: Floats, fixed: Mask) -> Floats:
    """The equation of each fixed unknown, marked as [element, unknown], becomes u = 0."""
    elements, unknowns = np.nonzero(fixed)
    matrices = matrices.copy()
    matrices[elements, unknowns, :] = matrices[elements, :, unknowns] = 0
    matrices[elements, unknowns, unknowns] = 1
    return matrices
