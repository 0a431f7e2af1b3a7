"""The first guess at a mesh: its order and sizes, from the tolerance and the geometry alone."""

import math

import numpy as np

from notchlang.engine.fem.part import Part
from notchlang.engine.fem.problem import Problem
from notchlang.engine.fem.sizing import GROWTH, TURN, Focus, Sizing
from notchlang.engine.fields.site import FINEST, Site, williams_exponent
from notchlang.engine.model import Hotspot

# A criterion is local, so a path is resolved only to the first of these shares of its length, until more is asked for.
REACHES = (0.2, 0.5, 1.0)
# Along a path, elements grow only up to this share of its length.
PATH_SIZE = 0.15
# Above this, the shape functions lose too many digits.
HIGHEST_ORDER = 8


def order_for(problem: Problem) -> int:
    """Each order gains about half a digit. Nearly incompressible material loses one order's worth."""
    order = round(5 + 1.2 * math.log10(1e-3 / problem.model.tolerance)) + (problem.law.lame > 20 * problem.law.shear)
    return min(max(order, 5), HIGHEST_ORDER)


def root_size(problem: Problem) -> float:
    """The size of the elements at a rounded root, over its radius."""
    order = order_for(problem)
    return min(0.4, 0.14 * (problem.model.tolerance / 1e-3 * 4 ** (order - 5)) ** (1 / order))


def far_core(problem: Problem, site: Site, reach: float) -> float:
    """The length at the far end of a path that is left unresolved."""
    if reach < 1:
        return (1 - reach) * site.ligament
    if site.far_junction is None:
        return 0.0
    smooth = ends_under_force(problem, site)
    return site.ligament * (min(0.01, 0.2 * math.sqrt(problem.model.tolerance)) if smooth else FINEST)


def tabulated(problem: Problem, site: Site, reach: float) -> float:
    """How much of a path is tabulated. Beyond its reach that is rough, but good enough to see that it has yielded."""
    return site.ligament - (far_core(problem, site, reach) if reach == 1 else 0.0)


def ends_under_force(problem: Problem, site: Site) -> bool:
    """A point force makes only radial stress, so the stress across a path that ends there stays smooth."""
    end = site.far_junction
    return end is not None and bool(problem.concentrated[end] and not problem.reentrant[end])


def bare_sizing(problem: Problem) -> Sizing:
    return Sizing((), problem.outline.size / 2)


def outline_foci(problem: Problem, searched: np.ndarray) -> list[Focus]:
    """For small features, singular points, and the arcs on which a root is yet to be found."""
    curves, foci = problem.curves, []
    for index, segment in enumerate(problem.outline.segments):
        size = segment.radius * (2 * root_size(problem) if searched[index] else TURN)
        if segment.sweep < -1.5:
            foci.append(Focus(segment.centre, size, segment.radius))
        elif searched[index]:
            foci.append(Focus(segment.point(0.5), min(size, segment.length / 2), segment.length / 2, seeds="none"))
        elif (size := min(size, 1.5 * segment.length)) < problem.outline.size / 2:
            foci += [Focus(end, size) for end in (segment.start, segment.end)]
    for junction in np.flatnonzero(problem.concentrated | problem.support_ends | problem.reentrant).tolist():
        # A support's end is about as singular as a free corner of twice its angle.
        angle = min(curves.angle[junction] * (2 if problem.support_ends[junction] else 1), math.tau)
        if problem.concentrated[junction]:
            share = 1.2
        elif angle < 1.2 * math.pi:
            share = min(0.5, 0.1 * math.sqrt(problem.model.tolerance / 1e-3))
        else:
            share = (4 * problem.model.tolerance) ** (0.5 / williams_exponent(angle))
        foci.append(Focus(complex(curves.start[junction]), share * problem.clearance(junction)))
    return foci


def site_foci(problem: Problem, site: Site, reach: float) -> list[Focus]:
    if site.junction is not None:
        size = _tip_size(problem, site.junction, site.finest)
    else:
        length = min(site.radius, 1.5 * site.ligament)
        size = root_size(problem) * min(length, max(2 * site.room, 0.07 * length))
        # A hot spot's place is found from the slope of the stress, and the whole path turns with it.
        size *= 0.65 if isinstance(problem.model.notch, Hotspot) else 1
    foci = [Focus(site.point, size)]
    if 0 < site.radius < 3 * reach * site.ligament:
        # Control volumes may wrap round a small notch.
        centre = site.point - site.radius * site.inward
        foci.append(Focus(centre, 4.6 * root_size(problem) * site.radius, site.radius, seeds="none"))
    if site.far_junction is not None:
        core = far_core(problem, site, reach)
        sharp = reach == 1 and not ends_under_force(problem, site)
        end_size = _tip_size(problem, site.far_junction, core) if sharp else core / 6
        foci.append(Focus(complex(problem.curves.start[site.far_junction]), end_size))
    return foci


def path_foci(part: Part, site: Site, root: float, reach: float) -> list[Focus]:
    """Vertices to either side of a path in turn, so that it runs through the elements' middles, their best part.

    Along a mirror it can only follow their sides.
    """
    symmetry, ends = part.symmetry, (site.point, site.point + site.ligament * site.inward)
    on_mirror = any(all(abs(symmetry.height(end, mirror)) < root / 10 for end in ends) for mirror in symmetry.mirrors)
    foci: list[Focus] = []
    x, growth = max((1.5 if on_mirror else 0.5) * root, site.finest / 2), 1.7 * root_size(part.problem)
    while x < site.ligament * reach:
        size = min(root + growth * x, PATH_SIZE * site.ligament)
        x += size / 2
        aside = 0.5j * size * (-1) ** len(foci)
        point, _ = symmetry.fold(site.point + site.inward * (x + aside * (not on_mirror)))
        foci.append(Focus(point, size, seeds="none" if on_mirror else "point"))
    return foci


def _tip_size(problem: Problem, junction: int, distance: float) -> float:
    """The elements at a singular point spoil the stress at a distance r by about (size/r)^2λ / 100."""
    exponent = williams_exponent(problem.curves.angle[junction]) if problem.reentrant[junction] else 0.5
    return distance * min(0.1, 15 * problem.model.tolerance) ** (0.5 / exponent)


def looks_pressed(problem: Problem) -> bool:
    """Whether the loads on straight edges press across some facing pair. A wrong guess only costs time."""
    curves = problem.curves
    if not (problem.model.contact and curves.has_twin.any()):
        return False
    across = curves.heading[curves.has_twin, None].conj()
    forces = problem.pulls[0][:, 1] * curves.length * (curves.sweep == 0)
    pressing = ((forces * across).imag * (curves.heading * across).real).sum(axis=1)
    return bool(pressing.max() > 0.5 * np.abs(forces).sum())


def face_foci(problem: Problem) -> list[Focus]:
    """Faces touch first at an end, in a zone that then spreads along them."""
    scale = problem.model.tolerance / 1e-3
    foci = []
    for index in np.flatnonzero(problem.curves.has_twin):
        face = problem.outline.segments[index]
        foci += [Focus(end, 0.02 * math.sqrt(scale) * face.length) for end in (face.start, face.end)]
        count = math.ceil(4 / scale ** (1 / 3))
        size = face.length / count
        foci += [Focus(face.point((k + 0.5) / count), size, size / 2, seeds="none") for k in range(count)]
    return foci


def tightened(part: Part, sizing: Sizing, foci: list[Focus]) -> Sizing:
    """The sizing with those of the foci that ask for markedly smaller elements than it has; itself if none does."""
    kept = list(sizing.foci)
    for focus in sorted(foci, key=lambda focus: focus.size):
        point, _ = part.symmetry.fold(focus.point)
        size, radius = 1.3 * focus.size, focus.radius
        if size < sizing.largest and all(
            size < other.size + GROWTH * max(0, abs(other.point - point) + radius - other.radius) for other in kept
        ):
            kept.append(focus._replace(point=point))
    return Sizing(tuple(kept), sizing.largest) if len(kept) > len(sizing.foci) else sizing


def with_sites(part: Part, sizing: Sizing, sites: list[Site], reach: float) -> Sizing:
    foci = [site_foci(part.problem, site, reach) for site in sites]
    along_paths = [
        f for site, (root, *_) in zip(sites, foci, strict=True) for f in path_foci(part, site, root.size, reach)
    ]
    return tightened(part, sizing, [focus for own in foci for focus in own]).with_foci(along_paths)
