"""An outline split so that every action, and every face that may touch another, covers whole segments."""

from collections.abc import Iterable, Iterator, Sequence

from notchlang.engine.geometry.locate import ends_of, segments_of
from notchlang.engine.geometry.outline import HAIR_ANGLE, Outline, Segment
from notchlang.engine.geometry.places import Bore, Edge, Place, Side
from notchlang.engine.geometry.rays import inward, reach
from notchlang.engine.model import Force, Load

# A pad reaches this share of the depth of material under its point, to either side.
PAD = 0.01
# Faces closer than this share of the body's size are a crack's, drawn apart only so that they can be told apart.
HAIR_GAP = 3e-7

Pair = tuple[Segment, Segment]


def is_point(place: Place) -> bool:
    return not isinstance(place, Side | Edge | Bore)


def junction_at(outline: Outline, place: Place) -> int:
    """The index of the segment that starts at a point, at which the outline has been split."""
    (point,) = ends_of(outline, place)
    distances = [abs(segment.start - point) for segment in outline.segments]
    return distances.index(min(distances))


def bearing_ends(outline: Outline, loads: Iterable[Load]) -> Iterator[complex]:
    """Where the loaded half of each bore ends."""
    for load in loads:
        if isinstance(load, Force) and isinstance(load.place, Bore) and load.vector:
            for arc in (outline.segments[index] for index in segments_of(outline, load.place)):
                for side in (1j, -1j):
                    fraction = arc.parameter(arc.centre + side * load.vector / abs(load.vector) * arc.radius)
                    if 1e-5 < fraction < 1 - 1e-5:
                        yield arc.point(fraction)


def pad_ends(outline: Outline, point: Place) -> tuple[complex, complex]:
    """The ends of the small pad that stands in for a point, where a true point would sink in without limit."""
    corner = outline.corners()[junction_at(outline, point)]
    depth = reach(outline, corner.point, inward(outline, corner.point))
    half = min(PAD * depth, corner.before.length / 3, corner.after.length / 3)
    return corner.before.point(1 - half / corner.before.length), corner.after.point(half / corner.after.length)


def split_faces(outline: Outline, pairs: Sequence[Pair]) -> tuple[Outline, dict[int, int], set[int]]:
    """The outline with facing segments split alike; which segment faces which; and those that have no gap."""
    if not pairs:
        return outline, {}, set()
    outline = outline.split_at(end for pair in pairs for face in pair for end in (face.start, face.end))
    mirrored = []
    for pair in pairs:
        stops = [[face.nearest(outline.segments[index].start) for index in _pieces(outline, face)] for face in pair]
        for own, other, face in zip(stops, stops[::-1], pair[::-1], strict=True):
            mirrored += [face.point(1 - t) for t in own if all(abs(1 - t - taken) > 1e-6 for taken in (*other, 1))]
    outline = outline.split_at(mirrored)

    twins: dict[int, int] = {}
    closed: set[int] = set()
    for a, b in pairs:
        matched = list(zip(_pieces(outline, a), _pieces(outline, b)[::-1], strict=True))
        twins |= dict(matched) | {j: i for i, j in matched}
        narrow, wide = sorted([abs(a.start - b.end), abs(a.end - b.start)])
        if wide < HAIR_GAP * outline.size or (narrow <= outline.tolerance and wide < HAIR_ANGLE * a.length):
            closed.update(*matched)
    return outline, twins, closed


def _pieces(outline: Outline, face: Segment) -> list[int]:
    """The segments that make up a straight face, in order."""
    along = face.tangent(0.0)
    return [
        index
        for index, segment in enumerate(outline.segments)
        if not segment.is_arc
        and (segment.tangent(0.0) / along).real > 0.5
        and face.distance(segment.point(0.5)) <= outline.tolerance
    ]
