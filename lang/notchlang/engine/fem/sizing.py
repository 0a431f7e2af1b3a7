"""How large the elements may be, anywhere in the plane."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from notchlang.engine.fem.arrays import Floats, Points

# Sizes grow by this much per unit distance. Elements of high order do best on such a steep geometric grading.
GROWTH = 0.75
# The most that an arc turns within one element, in radians.
TURN = 0.96


class Focus(NamedTuple):
    """Elements have this size within `radius` of a point, and grow from there."""

    point: complex
    size: float
    radius: float = 0.0
    # The vertices that the mesher starts from. Rings pay where a focus sets the size far and wide.
    seeds: Literal["rings", "point", "none"] = "rings"


@dataclass(frozen=True)
class Sizing:
    foci: tuple[Focus, ...]
    largest: float

    def __call__(self, points: Points) -> Floats:
        sizes = np.full(len(points), self.largest)
        for centres, own_sizes, radii in self._batches:
            beyond = np.maximum(np.abs(points[:, None] - centres) - radii, 0)
            sizes = np.minimum(sizes, (own_sizes + GROWTH * beyond).min(axis=1))
        return sizes

    def with_foci(self, foci: list[Focus]) -> "Sizing":
        return Sizing((*self.foci, *foci), self.largest)

    @cached_property
    def _batches(self) -> list[tuple[Points, Floats, Floats]]:
        """The foci as arrays, a few at a time so that a large mesh does not need a huge table of distances."""
        table = np.array([(focus.point, focus.size, focus.radius) for focus in self.foci], complex)
        batches = (table[first : first + 128].T for first in range(0, len(table), 128))
        return [(centres, sizes.real, radii.real) for centres, sizes, radii in batches]
