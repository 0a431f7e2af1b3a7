"""The sites of a solved model: the stated root, the hot spot of an arc, or every peak of the boundary stress."""

import cmath
from dataclasses import dataclass, replace

import numpy as np

from notchlang.engine.errors import EngineError
from notchlang.engine.fem.arrays import Floats, Mask, Points
from notchlang.engine.fem.elasticity import magnitude, normal_stress
from notchlang.engine.fem.part import Part
from notchlang.engine.fem.problem import Problem
from notchlang.engine.fem.response import Response
from notchlang.engine.fields.peaks import PROMINENCE, Stretch, barriers, smooth_runs
from notchlang.engine.fields.site import Site, sharp_site, smooth_site, stated_site, with_images
from notchlang.engine.geometry.locate import point_on
from notchlang.engine.geometry.symmetry import Symmetry
from notchlang.engine.geometry.wording import mm
from notchlang.engine.model import Hotspot

# A peak or a corner with less than this share of the mean boundary stress lies in dead material.
NEGLIGIBLE = 0.05
# The stress within this share of the mean wall thickness from a support or a point load belongs to that.
KEEP_OFF = 0.25


@dataclass(frozen=True)
class Loaded:
    """One state of a response: its blend of cases, its displacements as [node, 1], and each element's error."""

    response: Response
    blend: Floats
    displacements: Points
    noise: Floats

    def stretches(self, chosen: Mask) -> list[Stretch]:
        return [
            Stretch(self.response, self.displacements, self.noise, run)
            for run in smooth_runs(self.response.part, chosen)
        ]

    def stress_ahead(self, site: Site, distance: float) -> Floats:
        return self.response.stresses_at(np.array([site.point + distance * site.inward]), self.displacements)[:, 0, 0]

    def root_stress(self, site: Site) -> float:
        """Across the path, at the root or just ahead of a sharp one."""
        stress = self.stress_ahead(site, _just_ahead(site))
        return float(stress[3] if site.hoop else normal_stress(stress, 1j * site.inward))


def _just_ahead(site: Site) -> float:
    return 4 * site.finest or 1e-6 * min(site.radius, site.ligament)


def known_sites(part: Part) -> list[Site]:
    """Those that need no stresses to be found. The sharp corners among them may yet prove to be idle."""
    problem, notch = part.problem, part.problem.model.notch
    if notch is None:
        held = problem.supported | problem.supported[problem.curves.preceding] | problem.at_point
        return [sharp_site(problem, k) for k in part.junction[part.at_junctions(problem.reentrant & ~held)].tolist()]
    if isinstance(notch, Hotspot):
        return [] if searched_arcs(problem).any() else [stated_site(problem, notch.point)]
    return [stated_site(problem, notch)]


def searched_arcs(problem: Problem) -> Mask:
    """The arcs on which a root may yet be found."""
    notch, curves, segments = problem.model.notch, problem.curves, problem.outline.segments
    if not isinstance(notch, Hotspot):
        return (curves.sweep < 0) & ~problem.supported & (notch is None)
    index, fraction = point_on(problem.outline, notch.point, "the hot spot")
    beside = {0.0: curves.preceding[index], 1.0: curves.following[index]}.get(fraction, index)
    arc = min(segments[index], segments[beside], key=lambda segment: (not segment.is_arc, segment.curvature))
    if not arc.is_arc:
        if beside != index and problem.reentrant[index if fraction == 0 else beside]:
            return np.zeros(len(segments), bool)
        raise EngineError(
            f"the hot spot at {mm(notch.point)} is on a straight edge, so there is no arc to search",
            "give a point of the notch's arc, or state the root itself",
        )
    alike = [
        segment.is_arc and abs(segment.centre - arc.centre) + abs(segment.radius - arc.radius) < 1e-6 * arc.radius
        for segment in segments
    ]
    if not (free := np.array(alike) & ~problem.supported).any():
        raise EngineError(f"the hot spot at {mm(notch.point)} lies on a support", "give a point of a free arc")
    return free


def find_sites(loaded: Loaded, known: list[Site]) -> list[Site]:
    notch = loaded.response.problem.model.notch
    if notch is None:
        return _every_peak(loaded, known)
    if isinstance(notch, Hotspot) and not known:
        return [_hot_spot(loaded, notch.point)]
    return [_oriented(loaded, site) for site in known]


def _oriented(loaded: Loaded, site: Site) -> Site:
    """A crack in a revolved body may as well open round the axis, as it does in a pressurised tube."""
    if not loaded.response.law.revolved or site.radius == 0:
        return site
    stress = loaded.stress_ahead(site, _just_ahead(site))
    # The margin keeps the choice steady where the two are equal, as on a sphere.
    margin = 1 + 2 * loaded.response.problem.model.tolerance
    return replace(site, hoop=bool(abs(stress[3]) > margin * abs(normal_stress(stress, 1j * site.inward))))


def _places(loaded: Loaded, stretch: Stretch, s: float) -> list[tuple[int, float]]:
    """A peak and its images, on the whole outline."""
    part = loaded.response.part
    # By symmetry, a peak this close to a mirror is on it.
    if stretch.at_mirror[0] and s < 0.1 * stretch.stops[1]:
        return part.places(stretch.segments[0], 0.0)
    if stretch.at_mirror[1] and stretch.length - s < 0.1 * (stretch.length - stretch.stops[-2]):
        return part.places(stretch.segments[-1], 1.0)
    (segment,), (fraction,) = stretch.place(np.array([s]))
    return part.places(int(segment), float(fraction))


def _site_on(loaded: Loaded, stretch: Stretch, s: float, image: int = 0) -> Site:
    site = smooth_site(loaded.response.problem, *_places(loaded, stretch, s)[image])
    return _oriented(loaded, replace(site, room=stretch.room(s)))


def _hot_spot(loaded: Loaded, point: complex) -> Site:
    """The most tensile point of the arc or, where it is nowhere in tension, the most compressed."""
    problem = loaded.response.problem
    searched, segments = searched_arcs(problem), problem.outline.segments
    stretches = loaded.stretches(searched)
    values = np.concatenate([stretch.values for stretch in stretches])
    sign = 1 if values.max() > NEGLIGIBLE * -values.min() else -1
    tops = []
    for stretch in stretches:
        height = np.concatenate([[-np.inf], sign * stretch.values, [-np.inf]])
        rivals = (height[1:-1] >= np.maximum(height[:-2], height[2:])) & (height[1:-1] >= 0.9 * (sign * values).max())
        for sample in np.flatnonzero(rivals):
            s = stretch.summit(int(sample), sign)
            top = sign * stretch.stress(np.array([s]))[0]
            for image, (index, fraction) in enumerate(_places(loaded, stretch, s)):
                if searched[index]:
                    tops.append((top, abs(segments[index].point(fraction) - point), stretch, s, image))
    # Of peaks that are equal, as on the two sides of a hole, the one nearest the point is meant.
    level = max(top[0] for top in tops) * (1 - problem.model.tolerance)
    _, _, stretch, summit, image = min((top for top in tops if top[0] >= level), key=lambda top: top[1])
    site, centre = _site_on(loaded, stretch, summit, image), segments[searched.argmax()].centre
    return replace(site, theta=cmath.phase((site.point - centre) / (point - centre)))


def _every_peak(loaded: Loaded, corners: list[Site]) -> list[Site]:
    problem = loaded.response.problem
    stretches = loaded.stretches(~problem.supported)
    if not stretches:
        raise EngineError("the whole boundary is supported, so there is no place to assess", "leave an edge free")
    widths = np.concatenate([np.gradient(stretch.s) for stretch in stretches])
    floor = NEGLIGIBLE * np.average(np.abs(np.concatenate([stretch.values for stretch in stretches])), weights=widths)
    keep_off = KEEP_OFF * 2 * problem.outline.area / problem.curves.length.sum()
    hard_spots, symmetry = _hard_spots(loaded), loaded.response.part.symmetry

    sites: list[Site] = []
    plateaus: dict[int, list[tuple[float, Stretch, float]]] = {1: [], -1: []}
    for stretch in stretches:
        for sign in (1, -1):
            peaks = stretch.peaks(sign, floor)
            height, s = _top(stretch, sign, keep_off)
            above_peaks = (1 - PROMINENCE) * height > (sign * stretch.values[peaks]).max(initial=floor)
            if above_peaks and np.abs(hard_spots - stretch.points(np.array([s]))).min(initial=np.inf) > keep_off / 2:
                plateaus[sign].append((height, stretch, s))
            for sample in peaks:
                site = _site_on(loaded, stretch, stretch.summit(sample, sign))
                clear = np.abs(hard_spots - site.point).min(initial=np.inf) > min(keep_off, site.radius / 10)
                if clear and not any(site.is_near(other) for other in sites):
                    sites.append(with_images(site, Symmetry() if stretch.is_level_loop else symmetry))
    for corner in corners:
        assert corner.junction is not None
        ahead = max(corner.finest, 0.01 * problem.clearance(corner.junction))
        if magnitude(loaded.stress_ahead(corner, ahead)) > floor:
            sites.append(with_images(corner, symmetry))
    # A stress that is level, or that rises toward a support, has no peak, and may still be what breaks the part.
    for found in filter(None, plateaus.values()):
        site = _site_on(loaded, *max(found, key=lambda entry: entry[0])[1:])
        sites += [] if any(site.is_near(other) for other in sites) else [with_images(site, Symmetry())]
    if not sites:
        tops = [(*_top(stretch, sign, keep_off), stretch) for stretch in stretches for sign in (1, -1)]
        _, s, stretch = max(tops, key=lambda top: top[0])
        sites = [with_images(_site_on(loaded, stretch, s), Symmetry())]

    def rank(site: Site) -> tuple[bool, bool, bool, float]:
        stress = loaded.root_stress(site)
        on_arc = site.radius > 0 and problem.outline.segments[problem.outline.nearest(site.point)[0]].is_arc
        return not (stress > 0 and on_arc), stress < 0, site.radius > 0, -abs(stress)

    return sorted(sites, key=rank)


def _hard_spots(loaded: Loaded) -> Points:
    """Points at which a support, a load or a touching face makes a peak of its own."""
    response, problem = loaded.response, loaded.response.problem
    spots = problem.curves.start[problem.at_point | problem.support_ends | (problem.load_ends & ~problem.reentrant)]
    touching = np.flatnonzero(loaded.blend[2:] > 0)
    nodes = np.append(response.pairs.first[touching], response.pairs.second[touching])
    return np.append(spots, response.space.positions[nodes])


def _top(stretch: Stretch, sign: int, keep_off: float) -> tuple[float, float]:
    """The highest sign × stress that is clear of the stretch's ends, and its arc length; of a level run, the middle."""
    response = stretch.response
    margin = min(keep_off, stretch.length / (1 if stretch.at_mirror.any() else 2)) * (
        barriers(response.part)[stretch.ends] & ~stretch.at_mirror
    )
    low, high = margin[0], stretch.length - margin[1]
    within = (stretch.s > low) & (stretch.s < high)
    at_ends = stretch.stress(np.array([low, high]))
    s = np.concatenate([[low], stretch.s[within], [high]])
    heights = sign * np.concatenate([at_ends[:1], stretch.values[within], at_ends[1:]])
    level = s[heights >= heights.max() - 0.2 * response.problem.model.tolerance * abs(heights.max())]
    flat = len(level) == np.count_nonzero((s >= level[0]) & (s <= level[-1]))
    return float(heights.max()), float(stretch.middle(level[0], level[-1]) if flat else s[heights.argmax()])
