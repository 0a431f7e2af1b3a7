"""Pictures as plain data: what the runtime gathers for `render` to draw.

Numbers are in mm, N and radians, and a point is x + iy.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from notchlang.results import Note, Result
from notchlang.units import NUMBER, Dimension, Unit

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]
Numbers = Sequence[float] | Floats


class Axis(NamedTuple):
    """`unit` is the one that the script asked for, if any."""

    name: str
    dimension: Dimension = NUMBER
    unit: Unit | None = None
    log: bool = False


class Series(NamedTuple):
    """A `guide` is there to be read against, and a `star` marks an answer.

    Series of one `hue` belong together, and their `variant` tells them apart. `warned` marks the points that carry
    a warning. `quantiles` are further values of y, out to which the line is shaded.
    """

    label: str
    x: Numbers
    y: Numbers
    style: Literal["curve", "joined", "points", "guide", "star"]
    hue: int = 0
    variant: int = 0
    warned: Sequence[bool] = ()
    quantiles: Sequence[Numbers] = ()


class Chart(NamedTuple):
    """A `square` chart has the same range on both axes. `shading` says what the quantiles of its series are."""

    x: Axis
    y: Axis
    series: Sequence[Series]
    title: str = ""
    square: bool = False
    shading: str = ""


class Bar(NamedTuple):
    """`required` is the length that it must reach."""

    label: str
    value: float
    verdict: str = ""
    required: float | None = None


class Bars(NamedTuple):
    axis: Axis
    bars: Sequence[Bar]


class Place(NamedTuple):
    """Points along a place of the boundary, each with the unit normal out of the material."""

    points: Sequence[complex]
    outward: Sequence[complex]


class Push(NamedTuple):
    """A force or a pressure, with its unit direction at each point of its place."""

    label: str
    place: Place
    directions: Sequence[complex]


class Couple(NamedTuple):
    label: str
    place: Place
    anticlockwise: bool


class Fixing(NamedTuple):
    place: Place
    x: bool
    y: bool


class Distance(NamedTuple):
    """A parameter that is the distance from `start` to `end` along a unit `direction`."""

    start: complex
    end: complex
    direction: complex


class Radius(NamedTuple):
    """A parameter that is the radius of the arc from `start` through `sweep`."""

    centre: complex
    start: complex
    sweep: float


class Angle(NamedTuple):
    """A parameter that is the angle at `vertex`, anticlockwise from `start` to `end`."""

    vertex: complex
    start: complex
    end: complex


Measure = Distance | Radius | Angle


class Drawing(NamedTuple):
    """A specimen. `measures` gives, by a parameter's name, each way in which the outline shows it.

    The `loops` have the material on their left. Those of a `revolved` body are its half section.
    """

    loops: Sequence[Points]
    revolved: bool
    actions: Sequence[Push | Couple | Fixing]
    root: complex | None
    measures: dict[str, Sequence[Measure]] = {}
    legend: Sequence[str] = ()


class Mesh(NamedTuple):
    """A loaded body on triangles. `stresses` are in MPa, by name. `about` is the row that says what was solved."""

    about: Result
    points: Points
    triangles: NDArray[np.int64]
    displacement: Points
    stresses: dict[str, Floats]
    revolved: bool


class Contours(NamedTuple):
    """One stress over a specimen, from 0 to `peak`. The close-up shows `near` on each side of the root."""

    drawing: Drawing
    mesh: Mesh
    name: str
    stress: Floats
    peak: float
    near: float
    path_end: complex


Panel = Chart | Bars | Drawing | Contours


class Figure(NamedTuple):
    """`about` is the table behind it, whose common inputs go under the title."""

    title: str
    panels: Sequence[Panel]
    notes: Sequence[Note] = ()
    about: Result | None = None
