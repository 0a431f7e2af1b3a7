"""A root, and the straight path that runs from it into the material."""

import cmath
import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from notchlang.engine.errors import EngineError
from notchlang.engine.fem.problem import Problem
from notchlang.engine.geometry.locate import point_on
from notchlang.engine.geometry.rays import inward, reach
from notchlang.engine.geometry.symmetry import Symmetry, reflected
from notchlang.engine.geometry.wording import mm

# Unasked, a sharp root is resolved down to this share of its ligament.
FINEST = 2e-4
# A stress below this share of the mean over the body counts as none.
IDLE = 1e-3


@dataclass(frozen=True)
class Site:
    point: complex
    inward: complex
    # Zero at a sharp root; infinite where the boundary is straight or convex.
    radius: float
    ligament: float
    # The notch's opening angle, which places the control volume.
    opening: float = 0.0
    theta: float = 0.0
    # The junction at a sharp root, and the distance from it below which the field is not resolved.
    junction: int | None = None
    finest: float = 0.0
    # The singular junction at which the path ends, if it does.
    far_junction: int | None = None
    # In a revolved body: whether the stress across the path is the hoop stress, that being the larger at the root.
    hoop: bool = False
    # Along the boundary, to the nearest kink in its stress.
    room: float = math.inf
    # The other sites that a found one stands for, in a symmetric body.
    images: tuple["Site", ...] = ()

    def is_near(self, other: "Site") -> bool:
        """Whether two sites are the same one, as found on different meshes."""
        return abs(self.point - other.point) <= 0.1 * min(self.radius, self.ligament, other.ligament)


@lru_cache(64)
def williams_exponent(angle: float) -> float:
    """λ in σ ∝ r^(λ − 1), for the opening mode of a free corner with this angle of material (Williams, 1952)."""
    low, high = 0.5, 1.0
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if math.sin(middle * angle) + middle * math.sin(angle) > 0 else (low, middle)
    return low


def stated_site(problem: Problem, point: complex) -> Site:
    index, fraction = point_on(problem.outline, point, "the notch")
    if fraction in (0, 1):
        junction = index if fraction == 0 else int(problem.curves.following[index])
        _require_root(problem, junction)
        if problem.reentrant[junction]:
            return sharp_site(problem, junction)
        # Of the two segments that meet here, the root belongs to the free one, or else to the more hollow.
        sides = (junction, 0.0), (int(problem.curves.preceding[junction]), 1.0)
        index, fraction = min(sides, key=lambda s: (problem.mirror[s[0]], problem.outline.segments[s[0]].curvature))
    if problem.supported[index]:
        raise EngineError(f"the notch at {mm(point)} lies on a support or on the axis", "state a root on a free edge")
    ends = [index, problem.curves.following[index]]
    to_ends = problem.curves.length[index] * np.array([fraction, 1 - fraction])
    room = to_ends[(problem.kinks & ~problem.at_mirror)[ends]].min(initial=math.inf)
    return replace(smooth_site(problem, index, fraction), room=float(room))


def _require_root(problem: Problem, junction: int) -> None:
    where = mm(complex(problem.curves.start[junction]))
    angle = problem.curves.angle[junction]
    jumps = problem.load_ends[junction] and angle == math.pi
    held = problem.reentrant[junction] and problem.supported[junction]
    if problem.at_point[junction] or problem.support_ends[junction] or jumps or held:
        raise EngineError(
            f"the notch at {where} is where a load or a support acts or ends, so the stress there is singular",
            "move the load or the support away from the root; for a crack, draw both its faces",
        )
    if angle < math.pi and not problem.at_mirror[junction]:
        raise EngineError(
            f"the notch at {where} is an outside corner, which carries no stress",
            "state the root of the notch: its deepest point",
        )


def sharp_site(problem: Problem, junction: int) -> Site:
    curves = problem.curves
    point = complex(curves.start[junction])
    direction = inward(problem.outline, point)
    ligament = reach(problem.outline, point, direction)
    finest = min(FINEST * min(ligament, 4 * problem.clearance(junction)), problem.model.finest or math.inf)
    opening = math.tau - float(curves.angle[junction])
    far = _singular_junction(problem, point + ligament * direction, ligament)
    return Site(point, direction, 0.0, ligament, opening, junction=junction, finest=finest, far_junction=far)


def smooth_site(problem: Problem, index: int, fraction: float) -> Site:
    segment, curves = problem.outline.segments[index], problem.curves
    point, direction = segment.point(fraction), segment.normal(fraction)
    neighbour = int((curves.preceding if fraction == 0 else curves.following)[index])
    junction = {0.0: index, 1.0: neighbour}.get(fraction)
    if junction is not None and problem.at_mirror[junction]:
        direction, ligament = _along_mirror(problem, neighbour, forwards=fraction == 1)
    else:
        # The hoop stress can be largest in an acute corner, where the normal of either side leaves the material.
        if junction is not None and curves.angle[junction] < math.pi / 2 - 1e-6:
            direction = inward(problem.outline, point)
        ligament = reach(problem.outline, point, direction)
    far = _singular_junction(problem, point + ligament * direction, ligament)
    if segment.sweep >= 0:
        return Site(point, direction, math.inf, ligament, math.pi, far_junction=far)
    return Site(point, direction, segment.radius, ligament, segment.opening, far_junction=far)


def with_images(site: Site, symmetry: Symmetry) -> Site:
    """A found site with its mirror images, and the angle of each about its arc's centre."""
    sites = [site]
    for mirror in symmetry.mirrors:
        if abs(symmetry.height(site.point, mirror)) > 1e-6 * min(site.radius or math.inf, site.ligament):
            sites += [
                replace(s, point=symmetry.reflect(s.point, mirror), inward=reflected(s.inward, mirror)) for s in sites
            ]
    first, *others = (replace(s, theta=cmath.phase(s.inward) if 0 < s.radius < math.inf else 0.0) for s in sites)
    return replace(first, images=tuple(others))


def _along_mirror(problem: Problem, index: int, forwards: bool) -> tuple[complex, float]:
    """A root on a line of symmetry has its path along that line."""
    curves = problem.curves
    heading, length = complex(curves.heading[index]), 0.0
    while problem.mirror[index] and abs(curves.heading[index] - heading) < 1e-6:
        length += float(curves.length[index])
        index = (curves.following if forwards else curves.preceding)[index]
    return heading if forwards else -heading, length


def _singular_junction(problem: Problem, point: complex, ligament: float) -> int | None:
    distances = np.where(problem.singular, np.abs(problem.curves.start - point), np.inf)
    return int(distances.argmin()) if distances.min() < 1e-6 * ligament else None
