"""A model made ready for meshing: its outline, with the loads and supports of each segment and junction."""

import cmath
from collections.abc import Iterable
from itertools import compress

import numpy as np

from notchlang.engine.errors import EngineError
from notchlang.engine.fem import layout
from notchlang.engine.fem.arrays import Floats, Mask
from notchlang.engine.fem.elasticity import Law
from notchlang.engine.fem.loads import Pattern, Surface
from notchlang.engine.fem.rigid import Motions
from notchlang.engine.fem.rim import Curves
from notchlang.engine.geometry.bodies import Revolved
from notchlang.engine.geometry.construct import outline_of
from notchlang.engine.geometry.faces import facing_pairs
from notchlang.engine.geometry.locate import ends_of, segments_of
from notchlang.engine.geometry.outline import Outline, Segment
from notchlang.engine.geometry.places import Bore, Place
from notchlang.engine.geometry.symmetry import Symmetry, likely_mirrors, with_seams_along
from notchlang.engine.model import Force, Load, Model, Moment

AXES = (1 + 0j, 1j)
_ANY_MOTION = np.eye(3)
_ALONG_AXIS = _ANY_MOTION[:, [1]]


class Problem:
    """Junction k is the start of segment k.

    A force at a point sinks in without limit, so wherever the movement of that point matters, it acts on a small pad:
    at supports that statics alone cannot resolve and, with `padded`, at every point.
    """

    def __init__(self, model: Model, padded: bool = False) -> None:
        self.model = model
        revolved = isinstance(model.body, Revolved)
        self.law = Law(model.nu, model.plane == "stress" and not revolved, revolved)
        loads = [load for load in (*model.loads, *model.held) if _size(load)]
        for load in loads:
            _check_load(load, revolved)

        places = [load.place for load in loads] + [support.place for support in model.supports]
        self.whole = outline_of(model.body)
        ends = [end for place in places for end in ends_of(self.whole, place)]
        # The lines that may turn out to be mirrors. A revolved body can have only its mid-plane.
        self.likely = likely_mirrors(self.whole, ends, (load.vector for load in loads if isinstance(load, Force)))
        if revolved:
            self.likely = Symmetry(self.likely.centre, (1 + 0j,))
        outline = with_seams_along(self.whole, self.likely.axis).split_at(ends)
        outline = outline.split_at(layout.bearing_ends(outline, loads))
        self.floating, self.propped, self.free, props = self._rigid_motions(outline)

        points = [place for place in places if layout.is_point(place)]
        redundant = len(props) > len(self.propped)
        self._padded = points if padded else [point for point, _ in props] if redundant else []
        outline = outline.split_at([end for point in self._padded for end in layout.pad_ends(outline, point)])
        self.outline, twins, closed = layout.split_faces(outline, facing_pairs(self.whole))
        self.curves = Curves(self.outline, twins)
        self._clearances: dict[int, float] = {}

        self.closed_faces = np.array([index in closed for index in range(len(self.outline.segments))])
        self.surface = Surface(self.curves, self.law)
        self.fixed = self._fixed_segments(self.outline)
        # The load and the held load, and a unit force for each direction that is held at a point.
        self.cases = [self._pattern(case) for case in (model.loads, model.held)]
        self.acts = [any(_size(load) for load in case) for case in (model.loads, model.held)]
        self.props = [self._pattern([Force(point, direction)]) for point, direction in props]
        for case, acts, what in zip(self.cases, self.acts, ("the loads", "the held loads"), strict=True):
            if acts and len(self.free):
                self.free.require_balance(*self.surface.as_point_forces(case), what)
        self.pulls = [self.surface.pulls(case) for case in self.cases]
        self._classify_junctions([layout.junction_at(self.outline, point) for point in points])

        # Supports that statics resolves act as loads. The others are unknowns, which are left to the whole body.
        self.unknown_props = self.props if redundant else []
        if redundant:
            self.likely = Symmetry()
        elif self.props:
            self.cases = [self._with_reactions(case) for case in self.cases]
            self.pulls = [self.surface.pulls(case) for case in self.cases]

    def clearance(self, junction: int) -> float:
        """From a junction to the nearest boundary other than the two segments that meet there."""
        if junction not in self._clearances:
            point, own = self.outline.segments[junction].start, (junction, int(self.curves.preceding[junction]))
            self._clearances[junction] = min(
                segment.length if k in own else segment.distance(point)
                for k, segment in enumerate(self.outline.segments)
            )
        return self._clearances[junction]

    def _with_reactions(self, case: Pattern) -> Pattern:
        *of_props, of_loads = (self.propped.work(*self.surface.as_point_forces(p)) for p in (*self.props, case))
        for prop, reaction in zip(self.props, np.linalg.solve(np.transpose(of_props), -of_loads), strict=True):
            case = case.plus(prop, reaction)
        return case

    def _on_axis(self, segment: Segment) -> bool:
        return self.law.revolved and segment.box[2] <= self.whole.tolerance

    def _fixed_segments(self, outline: Outline) -> Mask:
        """As [segment, axis]."""
        fixed = np.array([(self._on_axis(segment), False) for segment in outline.segments])
        for support in self.model.supports:
            if not layout.is_point(support.place):
                fixed[list(segments_of(outline, support.place))] |= (support.x, support.y)
        return fixed

    def _rigid_motions(self, outline: Outline) -> tuple[Motions, Motions, Motions, list[tuple[Place, complex]]]:
        """Those that the supported edges leave; of these, those that points stop, and the rest; and the points."""
        motions = Motions(sum(outline.bounds) / 2, outline.size, _ALONG_AXIS if self.law.revolved else _ANY_MOTION)
        if not self.model.supports:
            return motions, Motions(motions.centre, motions.size, motions.blend[:, :0]), motions, []
        fixed = self._fixed_segments(outline)
        held = [(outline.segments[k].point(t), AXES[axis]) for k, axis in np.argwhere(fixed) for t in (0.0, 0.5, 1.0)]
        _, floating = motions.split(*_columns(held))
        props: dict[tuple[complex, complex], Place] = {}
        for support in self.model.supports:
            if layout.is_point(support.place):
                point = outline.segments[layout.junction_at(outline, support.place)].start
                already = fixed[list(segments_of(outline, support.place))].any(axis=0)
                props |= {
                    (point, AXES[axis]): support.place
                    for axis in np.flatnonzero(np.array([support.x, support.y]) & ~already)
                }
        propped, free = floating.split(*_columns(props))
        return floating, propped, free, [(place, direction) for (_, direction), place in props.items()]

    def _pattern(self, loads: Iterable[Load]) -> Pattern:
        pattern = Pattern.none(len(self.outline.segments))
        for load in filter(_size, loads):
            if isinstance(load, Force) and load.place in self._padded:
                self.surface.apply_on_pad(pattern, layout.junction_at(self.outline, load.place), load.vector)
            elif isinstance(load, Force) and layout.is_point(load.place):
                pattern.forces[layout.junction_at(self.outline, load.place)] += load.vector
            else:
                segments = [
                    k for k in segments_of(self.outline, load.place) if not self._on_axis(self.outline.segments[k])
                ]
                if not segments:
                    raise EngineError(
                        "a load acts on the axis of a revolved body, which has no surface", "load another edge"
                    )
                self.surface.apply(pattern, load, segments)
        return pattern

    def _classify_junctions(self, points: list[int]) -> None:
        curves, before = self.curves, self.curves.preceding
        count = len(before)
        self.supported = self.fixed[:, 0] | self.fixed[:, 1]
        # A straight edge on rollers is a mirror, as is the axis: a boundary square to it has no corner there.
        rolls_along = np.where(self.fixed[:, 0], np.abs(curves.heading.real), np.abs(curves.heading.imag)) < 1e-6
        self.mirror = (self.fixed.sum(axis=1) == 1) & (curves.sweep == 0) & rolls_along
        self.at_mirror = (self.mirror | self.mirror[before]) & (np.abs(curves.angle - np.pi / 2) < 1e-5)

        self.at_point, self.concentrated, self.load_ends = np.zeros((3, count), bool)
        self.at_point[points] = True
        self.support_ends = (self.fixed != self.fixed[before]).any(axis=1) & ~self.at_mirror
        self.reentrant = curves.angle > np.pi
        # The boundary stress has a kink where the curvature changes, and where a pin's pressure ends.
        curvature = curves.sweep / curves.length
        self.kinks = np.abs(curvature - curvature[before]) > 1e-6 * np.abs(curvature)
        acting = compress(zip(self.cases, self.pulls, strict=True), self.acts)
        for pattern, pulls in (*acting, *((prop, self.surface.pulls(prop)) for prop in self.props)):
            self.concentrated |= pattern.forces != 0
            self.load_ends |= np.abs(pulls[:, 0] - pulls[before, 2]) > 1e-4 * np.abs(pulls).max()
            self.kinks |= (pulls[:, 1] == 0) != (pulls[before, 1] == 0)
        self.load_ends &= ~self.at_mirror
        # Where the stress may be unbounded, or depend on the direction of approach.
        self.singular = self.concentrated | self.support_ends | self.reentrant | self.load_ends


def _size(load: Load) -> complex:
    return load.vector if isinstance(load, Force) else load.moment if isinstance(load, Moment) else load.intensity


def _columns(pairs: Iterable[tuple[complex, complex]]) -> Floats:
    return np.array(list(pairs), complex).reshape(-1, 2).T


def _check_load(load: Load, revolved: bool) -> None:
    if not cmath.isfinite(_size(load)):
        raise EngineError("a load is not a finite number", "look for a division by zero in the loading")
    if layout.is_point(load.place) and not isinstance(load, Force):
        kind = "moment" if isinstance(load, Moment) else "pressure"
        raise EngineError(f"a {kind} cannot act at a point", "give it an edge, such as top or edge(p, q)")
    if not revolved:
        return
    if isinstance(load, Moment):
        raise EngineError("a moment cannot act on a revolved body", "its loads must be the same all round the axis")
    if isinstance(load, Force) and isinstance(load.place, Bore):
        raise EngineError("a pin cannot load a revolved body, where a bore is a closed ring", "use a pressure")
    if isinstance(load, Force) and abs(load.vector.real) > 1e-9 * abs(load.vector):
        raise EngineError("a force on a revolved body must act along its axis, y", "for a radial load, use a pressure")
