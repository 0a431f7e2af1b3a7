"""Names for the kinds of array in use, and plane vector algebra on complex numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# numpy's stubs lose the element type in most arithmetic, so these names document more than they check.
Floats = NDArray[Any]
Points = NDArray[Any]
Indices = NDArray[Any]
Mask = NDArray[Any]


def cross(a: Points, b: Points) -> Floats:
    return a.real * b.imag - a.imag * b.real


def dot(a: Points, b: Points) -> Floats:
    return a.real * b.real + a.imag * b.imag


def distance_to_line(points: Points, start: Points | complex, chord: Points | complex) -> Floats:
    """From points to the straight piece that runs from `start` to `start + chord`."""
    offset = points - start
    return np.abs(offset - chord * np.minimum(np.maximum((offset / chord).real, 0), 1))
