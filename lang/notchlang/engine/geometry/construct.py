"""From a body as a user describes it to its outline, or to the reason why it has none."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from notchlang.engine.errors import EngineError
from notchlang.engine.geometry.bodies import (
    Body,
    Circle,
    Cut,
    Difference,
    Fillet,
    KeyholeCut,
    Polygon,
    Rect,
    Revolved,
    SlotCut,
    VNotch,
)
from notchlang.engine.geometry.crossings import self_contact
from notchlang.engine.geometry.cuts import keyhole_loop, slot_loop, vnotch_loop
from notchlang.engine.geometry.difference import overlap
from notchlang.engine.geometry.loops import Loop, area_of, bounds_of, chained, interior_angle, merged, tolerance_of
from notchlang.engine.geometry.outline import HAIR_ANGLE, Outline
from notchlang.engine.geometry.polygons import polygon_loop
from notchlang.engine.geometry.segment import Segment
from notchlang.engine.geometry.wording import mm, require_finite, require_positive, require_resolved

# Beyond this many mm, or below its inverse, a size is a slip, and its powers overflow in a solve.
_EXTREME = 1e20
# The share of its shorter side by which a point of material is cut back where it touches another.
_BLUNTING = 1e-3
# A cusp widens so slowly that it must lose more, for its blunt end to have a width that can be meshed.
_CUSP_BLUNTING = 0.02
_CUSP_ANGLE = 0.05


@lru_cache(16)
def outline_of(body: Body | Revolved) -> Outline:
    """The boundary of a body, or of a revolved body's section. It is in one piece and nowhere touches itself."""
    segments, tolerance = _boundary(body.section if isinstance(body, Revolved) else body)
    loops = [merged(loop, tolerance) for loop in chained(segments)]
    loops.sort(key=lambda loop: area_of(loop) < 0)
    touching = [point for point, count in Counter(segment.start for segment in segments).items() if count > 1]
    _refuse_pieces(loops, touching)
    if touching:
        loops = [merged(_parted(loop, touching), tolerance) for loop in loops]
    outline = Outline(tuple(loops))
    if (point := self_contact(outline.segments, tolerance)) is not None:
        raise EngineError(
            f"two edges of the body graze each other at a single point, {mm(point)}",
            "let the cuts overlap there, or leave a ligament between them",
        )
    if isinstance(body, Revolved) and (least := outline.bounds[0].real) < -tolerance:
        raise EngineError(
            f"the section of a revolved body crosses the axis: it reaches x = {least:g} mm",
            "the section turns about the y axis, so draw only the half at x ≥ 0",
        )
    return outline


def _boundary(body: Body) -> tuple[Sequence[Segment], float]:
    """The segments around a body, which may be in pieces, and the distance within which its points are one."""
    cuts: list[Cut] = []
    while isinstance(body, Difference):
        cuts.append(body.cut)
        body = body.body
    uncut = _uncut(body)
    low, high = bounds_of(uncut)
    if not 1 / _EXTREME < abs(high - low) < _EXTREME:
        raise EngineError(f"{_name(body)} is {abs(high - low):.3g} mm across", "check its sizes and their unit")
    tolerance = tolerance_of(low, high)
    segments: Sequence[Segment] = uncut
    for number, cut in enumerate(reversed(cuts), start=1):
        rim = _rim(cut, segments, tolerance)
        # A cut far larger than the body, such as a flat arc, is placed less exactly.
        within = max(tolerance, 1e-3 * tolerance_of(*bounds_of(rim)))
        if within > 1e3 * tolerance:
            raise EngineError(f"{_name(cut)} is out of all proportion to the body", "check its sizes and their unit")
        taken = overlap(segments, rim, within)
        if isinstance(cut, VNotch | KeyholeCut):
            taken = taken.up_to_first_exit()
        if not taken and not overlap(uncut, rim, within):
            raise _miss(cut, uncut)
        segments = taken.remainder(number)
        if not segments:
            raise EngineError(f"{_name(cut)} leaves the body empty", "check the size of the cut, and its unit")
    return segments, tolerance


def _uncut(body: Rect | Circle | Polygon) -> Loop:
    if isinstance(body, Polygon):
        return polygon_loop(body)
    if isinstance(body, Circle):
        require_finite("a circle", body.centre, body.radius)
        require_positive(body.radius, f"the radius of {_name(body)}")
        right, left = complex(body.centre + body.radius), complex(body.centre - body.radius)
        require_resolved(body.radius, f"the radius of {_name(body)}", tolerance_of(left, right))
        return Segment(right, left, math.pi), Segment(left, right, math.pi)
    require_finite("a rect", body.corner, body.opposite)
    x0, x1 = sorted((body.corner.real, body.opposite.real))
    y0, y1 = sorted((body.corner.imag, body.opposite.imag))
    points = complex(x0, y0), complex(x1, y0), complex(x1, y1), complex(x0, y1)
    for size, what in ((x1 - x0, "width"), (y1 - y0, "height")):
        require_positive(size, f"the {what} of {_name(body)}")
        require_resolved(size, f"the {what} of {_name(body)}", tolerance_of(points[0], points[2]))
    return tuple(Segment(points[i], points[(i + 1) % 4]) for i in range(4))


def _rim(cut: Cut, body: Sequence[Segment], tolerance: float) -> Sequence[Segment]:
    if isinstance(cut, VNotch):
        return vnotch_loop(cut, body, tolerance)
    if isinstance(cut, KeyholeCut):
        return keyhole_loop(cut, body, tolerance)
    if isinstance(cut, SlotCut):
        return slot_loop(cut, tolerance)
    rim, _ = _boundary(cut)
    low, high = bounds_of(rim)
    require_resolved(min((high - low).real, (high - low).imag), f"the width of {_name(cut)}", tolerance)
    return rim


def _name(cut: Cut) -> str:
    match cut:
        case Difference(body):
            return _name(body)
        case Rect(corner, opposite):
            return f"the rect from {mm(corner)} to {mm(opposite)}"
        case Polygon(corners):
            first = corners[0].point if isinstance(corners[0], Fillet) else corners[0]
            return f"the polygon that starts at {mm(first)}"
        case Circle(centre) | SlotCut(centre):
            return f"the {'circle' if isinstance(cut, Circle) else 'slot'} at {mm(centre)}"
        case _:
            return f"the {'vnotch' if isinstance(cut, VNotch) else 'keyhole'} at {mm(cut.root)}"


def _miss(cut: Cut, uncut: Loop) -> EngineError:
    low, high = bounds_of(uncut)
    hint = f"the body lies between {mm(low)} and {mm(high)}"
    if isinstance(cut, VNotch | KeyholeCut):
        hint += "; the root must lie inside it, and the direction points from the root into the material"
    return EngineError(f"{_name(cut)} misses the body: it cuts nothing away", hint)


def _refuse_pieces(loops: list[Loop], touching: list[complex]) -> None:
    pieces = [loop for loop in loops if area_of(loop) >= 0]
    if len(pieces) == 1:
        return
    hint = "make the cut smaller or shallower, so that a ligament is left"
    for point in touching:
        if sum(any(segment.start == point for segment in loop) for loop in loops) > 1:
            raise EngineError(f"the body is in pieces that are joined only at a single point, {mm(point)}", hint)
    low, high = bounds_of(min(pieces, key=area_of))
    raise EngineError(
        f"the cuts leave the body in {len(pieces)} pieces; the smallest lies between {mm(low)} and {mm(high)}", hint
    )


def _parted(loop: Loop, touching: list[complex]) -> Loop:
    """The loop with a chamfer on each point of material that touches another, as between two tangent holes.

    A ligament of no width carries no load, and the points on either side of it are free of stress.
    """
    setbacks = []
    for before, after in zip(loop[-1:] + loop[:-1], loop, strict=True):
        angle = interior_angle(before, after)
        pointed = after.start in touching and angle < math.pi - HAIR_ANGLE
        share = _CUSP_BLUNTING if angle < _CUSP_ANGLE else _BLUNTING
        shortest = min(before.length, after.length, before.radius, after.radius)
        setbacks.append(share * shortest if pointed else 0.0)
    kept = [
        segment.part(at_start / segment.length, 1 - at_end / segment.length)
        for segment, at_start, at_end in zip(loop, setbacks, setbacks[1:] + setbacks[:1], strict=True)
    ]
    result = []
    for i, segment in enumerate(kept):
        if setbacks[i]:
            result.append(Segment(kept[i - 1].end, segment.start, cut=max(kept[i - 1].cut, segment.cut)))
        result.append(segment)
    return tuple(result)
