"""Graded triangles: points along the rim and about foci, mended by Delaunay refinement (Ruppert, 1995)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pythoncdt

from notchlang.engine.errors import EngineError
from notchlang.engine.fem.arrays import Floats, Indices, Mask, Points, cross, distance_to_line
from notchlang.engine.fem.rim import MOST_ELEMENTS, Curves, Rim, divide, too_intricate
from notchlang.engine.fem.sizing import GROWTH, Focus, Sizing
from notchlang.engine.geometry.wording import mm

SMALLEST_ANGLE = math.radians(11)
# The most that a triangle's circumradius may be, over the size that is asked for at its centroid.
LARGEST_RADIUS = 0.95
# A mesh whose only fault is radii up to this is not worth another round.
TOLERABLE_RADIUS = 1.15
# A radius is at least half the longest side, so to ask for this share of that side is to have a triangle divided.
SURE_TO_DIVIDE = 0.49 / TOLERABLE_RADIUS
# No triangle in a corner sharper than this can be made well shaped, so none is asked to be.
ACUTE = math.radians(55)
# Tables of points against edges are built this many rows at a time.
BATCH = 256


@dataclass(frozen=True)
class Mesh:
    """The rim's vertices come first among the points. Triangles are anticlockwise; side k runs from corner k."""

    rim: Rim
    points: Points
    triangles: Indices

    @cached_property
    def rim_sides(self) -> tuple[Indices, Indices]:
        """The triangle that each edge of the rim belongs to, and which of its sides it is."""
        following = np.full(len(self.points), -1)
        following[: len(self.rim)] = self.rim.following
        triangle, side = np.nonzero(following[self.triangles] == self.triangles[:, [1, 2, 0]])
        in_order = np.argsort(self.triangles[triangle, side])
        return triangle[in_order], side[in_order]


def make_mesh(curves: Curves, sizing: Sizing) -> Mesh:
    rim = _untangled(divide(curves, sizing))
    inner = _seed_points(rim, sizing)
    for _ in range(200):
        mesh = _triangulate(rim, inner)
        if len(mesh.triangles) > MOST_ELEMENTS:
            raise too_intricate()
        centres, to_halve = _remedies(mesh, sizing)
        to_halve |= _bulging(mesh)
        if not len(centres) and not to_halve.any():
            return mesh
        inner = np.append(inner, centres)
        if to_halve.any():
            halved = np.flatnonzero(to_halve | to_halve[rim.twin])
            inner = inner[~_crowding(rim, halved, inner)]
            rim = _untangled(rim.halved(to_halve))
    raise _unmeshable(rim)


def _unmeshable(rim: Rim) -> EngineError:
    near = complex(rim.points[rim.lengths.argmin()])
    return EngineError(
        f"the body is too thin to mesh near {mm(near)}",
        "look for a cut that grazes an edge or another cut there, and move it clear or right through",
    )


def _triangulate(rim: Rim, inner: Points) -> Mesh:
    # The rim is drawn a hair into the material, or rounding could make the two faces of a crack cross near its tip.
    lengths = np.abs(rim.chords)
    normals, preceding = 1j * rim.chords / lengths, rim.preceding
    inward = normals + normals[preceding]
    hair = np.minimum(1e-3 * np.minimum(lengths, lengths[preceding]), 1e-13 * np.abs(rim.points).max())
    drawn = np.concatenate([rim.points + hair * inward, inner])
    # The triangulator never returns from a point that is no number.
    if not np.isfinite(drawn).all():
        raise _unmeshable(rim)
    # Taking the points in their own order keeps the triangles in theirs, so that like meshes share a `Topology`.
    # It takes arrays, but numpy's stubs call those buffers only from Python 3.12.
    delaunay: Any = pythoncdt.Triangulation(
        pythoncdt.VertexInsertionOrder.AS_PROVIDED, pythoncdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    try:
        delaunay.insert_vertices(drawn.view(float).reshape(-1, 2))
        delaunay.insert_edges(np.array([np.arange(len(rim)), rim.following], np.uintc).T.copy())
        delaunay.erase_outer_triangles_and_holes()
    except RuntimeError:
        raise _unmeshable(rim) from None
    mesh = Mesh(rim, np.concatenate([rim.points, inner]), delaunay.triangles_array()["vertices"].astype(np.int64))
    # It also splits an edge, with no word, at a point that lies exactly on it.
    if len(mesh.rim_sides[0]) != len(rim):
        raise _unmeshable(rim)
    return mesh


def _batches(items: Points) -> list[Points]:
    return [items[first : first + BATCH] for first in range(0, len(items), BATCH)]


def _untangled(rim: Rim) -> Rim:
    """With arcs halved until no vertex lies between an arc and its chord, so that chords bound the same body."""
    while True:
        lengths = np.abs(rim.chords)
        if lengths.min() < 1e-12 * np.abs(rim.points).max():
            raise _unmeshable(rim)
        tangled = np.zeros(len(rim), bool)
        for arcs in _batches(np.flatnonzero(rim.sweeps)):
            seen = (rim.points - rim.points[arcs, None]) / rim.chords[arcs, None]
            # In these coordinates the arc is close to the parabola −x(1 − x) sweep/2.
            height, room = -2 * seen.imag / rim.sweeps[arcs, None], seen.real * (1 - seen.real)
            tangled[arcs] = ((room > 1e-6) & (height > -1e-3 * room) & (height < 1.5 * room)).any(axis=1)
        if not tangled.any():
            return rim
        rim = rim.halved(tangled)


def _seed_points(rim: Rim, sizing: Sizing) -> Points:
    """The points that the rim and the foci ask for, where there is room and no other focus asks for finer ones."""
    singles = [focus for focus in sizing.foci if focus.seeds == "point"]
    groups = [np.array([focus.point for focus in singles], complex)]
    own_sizes = [np.array([focus.size for focus in singles])]
    # The elements on the rim matter most, so each edge is offered the apex of a well shaped one.
    groups.append((rim.points + rim.chords * (0.5 + 1j))[rim.lengths.argsort(kind="stable")])
    own_sizes.append(np.zeros(len(rim)))
    for focus in (focus for focus in sizing.foci if focus.seeds == "rings"):
        reach = min(np.abs(rim.points - focus.point).max(), focus.radius + sizing.largest / GROWTH)
        groups.append(_rings(focus, reach))
        own_sizes.append(focus.size + GROWTH * (np.abs(groups[-1] - focus.point) - focus.radius))
    points = np.concatenate(groups)
    sizes = sizing(points)
    wanted = np.flatnonzero(sizes > 0.75 * np.concatenate(own_sizes))

    seeds = np.empty(0, complex)
    for batch in _batches(wanted):
        batch = batch[_has_room(rim, points[batch], sizes[batch])]
        seeds = _spaced(seeds, points[batch], 0.65 * sizes[batch])
    return seeds


def _has_room(rim: Rim, points: Points, sizes: Floats) -> Mask:
    """Whether points are in the material, by their winding number, and well clear of the rim."""
    to_rim = rim.points - points[:, None]
    inside = np.angle(to_rim[:, rim.following] * to_rim.conj()).sum(axis=1) > np.pi
    clearance = 0.54 * np.minimum(sizes[:, None], 1.5 * rim.lengths)
    return inside & (distance_to_line(points[:, None], rim.points, rim.chords) > clearance).all(axis=1)


def _spaced(accepted: Points, offered: Points, room: Floats) -> Points:
    """The accepted points, and each of those offered that has this much room from all that were taken before it."""
    free = (np.abs(offered[:, None] - accepted) >= room[:, None]).all(axis=1)
    later, earlier = (np.abs(offered[:, None] - offered) < room[:, None]).nonzero()
    for point, rival in zip(later.tolist(), earlier.tolist(), strict=True):
        if rival < point and free[rival]:
            free[point] = False
    return np.concatenate([accepted, offered[free]])


def _rings(focus: Focus, reach: float) -> Points:
    """Staggered rings, spaced so that the triangles between them are about equilateral."""
    points: list[complex] = []
    radius, stagger = focus.radius, 0.0
    while radius < reach:
        radius += (focus.size / GROWTH + radius - focus.radius) * math.expm1(GROWTH * math.sqrt(3) / 2)
        count = max(5, round(math.tau * radius / (focus.size + GROWTH * (radius - focus.radius))))
        stagger += 0.5
        points += [radius * 1j ** (4 * (k + stagger) / count) for k in range(count)]
    return focus.point + np.array(points, complex)


def _remedies(mesh: Mesh, sizing: Sizing) -> tuple[Points, Mask]:
    """For triangles too large or too thin: their circumcentres, or the edges of the rim that are in the way."""
    rim, corners = mesh.rim, mesh.points[mesh.triangles]
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    to_centre = 0.5j * (first * np.abs(second) ** 2 - second * np.abs(first) ** 2) / _twice_area(first, second)
    radii, centroids = np.abs(to_centre), corners.sum(axis=1) / 3
    sides = np.abs(corners[:, [1, 2, 0]] - corners)
    thin = sides.min(axis=1) < 2 * radii * math.sin(SMALLEST_ANGLE)
    if rim.curves.angle.min() < ACUTE:
        thin &= ~_in_acute_corner(mesh, sides.argmin(axis=1))
    oversize = np.minimum(radii, sides.max(axis=1)) / sizing(centroids)

    centres, to_halve = np.empty(0, complex), np.zeros(len(rim), bool)
    if oversize.max() < TOLERABLE_RADIUS and not thin.any():
        return centres, to_halve
    poor = np.flatnonzero(thin | (oversize > LARGEST_RADIUS))
    for batch in _batches(poor[np.argsort(-radii[poor], kind="stable")]):
        wanted = corners[batch, 0] + to_centre[batch]
        obstacles = _obstacles(rim, centroids[batch], wanted)
        to_halve |= obstacles.any(axis=0)
        clear = ~obstacles.any(axis=1)
        centres = _spaced(centres, wanted[clear], 0.8 * radii[batch][clear])
    return centres, to_halve


def _twice_area(first: Points, second: Points) -> Floats:
    """Kept above zero, since three vertices of a straight edge may make a triangle for a round."""
    return np.maximum(cross(first, second), 1e-9 * np.abs(first * second))


def _in_acute_corner(mesh: Mesh, shortest: Indices) -> Mask:
    """Whether a triangle's shortest side bridges the two segments of an acute corner."""
    curves, rows = mesh.rim.curves, np.arange(len(shortest))
    ends = np.array([mesh.triangles[rows, shortest], mesh.triangles[rows, (shortest + 1) % 3]])
    on_rim = (ends < len(mesh.rim)).all(axis=0)
    vertices = np.where(on_rim, ends, 0)
    # A vertex lies on the segment of the edge that it starts, and on that of the edge that it ends.
    leaving = mesh.rim.segment[vertices]
    arriving = mesh.rim.segment[mesh.rim.preceding[vertices]]
    return on_rim & ((curves.following[leaving] == arriving[::-1]) & (curves.angle[arriving[::-1]] < ACUTE)).any(axis=0)


def _obstacles(rim: Rim, origins: Points, targets: Points) -> Mask:
    """As [target, edge]: the first edge crossed on the way to a target, or else those that it would crowd."""
    # In each edge's own coordinates it runs from 0 to 1, with the material above.
    origin, target = ((points[:, None] - rim.points) / rim.chords for points in (origins, targets))
    leaves = (origin.imag > -1e-9) & (target.imag <= 0)
    way = origin.imag / np.where(leaves, np.maximum(origin.imag - target.imag, 1e-300), 1)
    leaves &= np.abs((origin + way * (target - origin)).real - 0.5) <= 0.5 + 1e-9
    first = np.where(leaves, way, np.inf).argmin(axis=1)
    crowds = (origin.imag > 0) & (target.imag > 0) & (target.imag < 0.35) & (np.abs(target - 0.5) < 0.5)
    return np.where(leaves.any(axis=1)[:, None], first[:, None] == np.arange(len(rim)), crowds)


def _crowding(rim: Rim, edges: Indices, points: Points) -> Mask:
    """The points that would be too close to these edges once they are halved."""
    crowding = np.zeros(len(points), bool)
    for batch in _batches(edges):
        seen = (points[:, None] - rim.points[batch]) / rim.chords[batch]
        crowding |= ((np.abs(seen - 0.5) < 0.5) & (seen.imag > 0) & (seen.imag < 0.2)).any(axis=1)
    return crowding


def _bulging(mesh: Mesh) -> Mask:
    """The edges whose arc takes up so much of their triangle's angles that the curved element would be distorted."""
    rim = mesh.rim
    triangle, side = mesh.rim_sides
    apex = (mesh.points[mesh.triangles[triangle, (side + 2) % 3]] - rim.points) / rim.chords
    at_start, at_end = np.angle(apex), -np.angle(1 - apex)
    return (rim.sweeps < 0) & (-rim.sweeps > 0.9 * np.minimum(at_start, at_end))
