"""The ways in which a body can move without straining, and which of them its supports leave free."""

from dataclasses import dataclass

import numpy as np

from notchlang.engine.errors import EngineError
from notchlang.engine.fem.arrays import Floats, Points, dot

# Loads that miss balance by less than this share of their sum are in balance but for rounding.
IMBALANCE = 2e-6


@dataclass(frozen=True)
class Motions:
    """Each column of `blend` is a motion: its shift along x, along y, and its turn about `centre` times `size`."""

    centre: complex
    size: float
    blend: Floats

    def __len__(self) -> int:
        return self.blend.shape[1]

    def at(self, points: Points) -> Points:
        """The displacements, as [point, motion]."""
        ones = np.ones(len(points))
        return np.column_stack([ones, 1j * ones, 1j * (points - self.centre) / self.size]) @ self.blend

    def slides_along(self, direction: complex) -> bool:
        """Whether a shift along a unit vector is a blend of these motions, whose columns are orthonormal."""
        shares = np.array([direction.real, direction.imag, 0]) @ self.blend
        return bool(shares @ shares > 1 - 1e-8)

    def split(self, points: Points, directions: Points) -> tuple["Motions", "Motions"]:
        """Those that are stopped by holding each point in its direction, and those that stay free."""
        rows = np.vstack([dot(self.at(points), directions[:, None]), np.zeros((3, len(self)))])
        _, strengths, axes = np.linalg.svd(rows, full_matrices=False)
        stopped = strengths > 1e-8
        return (
            Motions(self.centre, self.size, self.blend @ axes[stopped].T),
            Motions(self.centre, self.size, self.blend @ axes[~stopped].T),
        )

    def work(self, points: Points, forces: Points) -> Floats:
        """That of forces at points, in each motion."""
        total, moment = forces.sum(), np.vdot(points - self.centre, forces).imag
        return np.array([total.real, total.imag, moment / self.size]) @ self.blend

    def require_balance(self, points: Points, forces: Points, what: str) -> None:
        """Refuse forces that would set one of these motions going."""
        work = self.work(points, forces)
        if np.abs(work).max(initial=0) <= IMBALANCE * np.abs(forces).sum():
            return
        drift = np.abs(self.blend @ work)
        slides = abs(forces.sum()) > IMBALANCE * np.abs(forces).sum() and len(self) == 3
        motion = ("sliding along x", "sliding along y", "turning")[drift[: 2 if slides else 3].argmax()]
        raise EngineError(
            f"{what} are out of balance, and no support stops the body from {motion}",
            "add a support such as fix(bottom), or the forces and moments that balance the load",
        )
