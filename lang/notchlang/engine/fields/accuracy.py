"""Which elements keep a solve from its tolerance, and how much smaller they must be.

The elements on each path must have small errors of their own, and so must those in its control volumes. The errors of
the others, which balance within each and so fade quickly with distance, must add up to little on the path. And the
strain energy of the whole must be right, which fixes the displacement and how a redundant structure shares its load.
"""

import numpy as np

from notchlang.engine.fem.arrays import Floats, Mask, Points, distance_to_line
from notchlang.engine.fem.contact import HELD, LOAD
from notchlang.engine.fem.elasticity import magnitude, normal_stress
from notchlang.engine.fem.estimate import Estimate
from notchlang.engine.fem.mesher import SURE_TO_DIVIDE
from notchlang.engine.fem.response import Response
from notchlang.engine.fem.sizing import Focus
from notchlang.engine.fields.grading import far_core
from notchlang.engine.fields.path import Path
from notchlang.engine.fields.site import IDLE
from notchlang.engine.geometry.control_volume import centre_offset

# The shares of the tolerance that each measure may take up, set by comparison with much finer solves. The first is
# small because at a kink in the boundary stress neighbours err alike, and their jumps show only part of the error.
LOCAL, POLLUTION, VOLUME, ENERGY = 0.4, 1.5, 1.5, 1.0
# A jump counts half where it is seen this share of its element's size from the path.
HALF_FELT = 0.1
# The edge of a contact zone falls between nodes, so contact is promised only this many times the tolerance.
CONTACT_SLACK = 3.0
# Contact is not checked at loads that strain the body as a whole by more than this: the theory has failed long before.
LARGEST_STRAIN = 0.1


def trial_blends(response: Response) -> Floats:
    """The states at which the error is checked, as [case, blend]: each load alone, before and well into contact."""
    blends = []
    for case in (case for case in (LOAD, HELD) if response.problem.acts[case]):
        blends.append(np.eye(response.displacements.shape[1])[case])
        if response.has_contact:
            history = response.history(0.0, case)
            # By the energy, this is the load at which the root mean square strain reaches its limit.
            most = LARGEST_STRAIN * np.sqrt(_volumes(response).sum() / response.compliance[case])
            touches = history.knots[1] if len(history.knots) > 1 else most
            loads = [min(3 * touches, most), min(30 * touches, most), *([most / 10] if most > 1000 * touches else [])]
            blends += [history.at(load) for load in loads if touches <= most]
    return np.array(blends).T


def excess_errors(
    response: Response, blends: Floats, displacements: Points, errors: Estimate, paths: list[Path], reach: float
) -> tuple[Floats, Floats]:
    """How many times too large each element's error is, as [element, blend]: for the paths, and for control volumes."""
    allowed = response.problem.model.tolerance * np.where(blends[2:].any(axis=0), CONTACT_SLACK, 1)
    volumes = (_volumes(response) * ~_under_point_forces(response))[:, None]
    energy = np.maximum((errors.stress**2 * volumes).sum(axis=0), 1e-300)
    excess = _apportion(errors.typical**2 * volumes / energy / (ENERGY * allowed))
    in_volumes = np.zeros(excess.shape)
    for path in paths:
        check = _PathCheck(response, path.stress(blends, displacements), errors, path, reach, allowed)
        excess = np.maximum(excess, np.maximum(check.local(), check.pollution()))
        in_volumes = np.maximum(in_volumes, check.control_volume())
    return excess, in_volumes


def _volumes(response: Response) -> Floats:
    return response.space.areas * response.law.depth(response.space.centroids)


def _under_point_forces(response: Response, path: tuple[complex, complex] | None = None) -> Mask:
    """The elements about a point force: always wrong, however small, and yet harmless from afar.

    They are those that touch it, their neighbours, and any others that are close to it and not to the path.
    """
    space, part = response.space, response.part
    junctions = part.at_junctions(response.problem.concentrated).nonzero()[0]
    if not len(junctions):
        return np.zeros(len(space), bool)
    corners = space.nodes[:, : space.reference.rim_count : space.reference.order]
    marked = np.zeros(space.skeleton_count, bool)
    marked[space.rim_nodes[space.rim.first_of[junctions], 0]] = True
    marked[corners[marked[corners].any(axis=1)]] = True
    points, radii = (
        part.curves.start[junctions],
        0.7 * np.array([part.problem.clearance(k) for k in part.junction[junctions].tolist()]),
    )
    if path:
        radii = np.minimum(radii, distance_to_line(part.symmetry.images(points), *path).min(axis=0) / 3)
    return marked[corners].any(axis=1) | (np.abs(space.centroids[:, None] - points) < radii).any(axis=1)


def _apportion(shares: Floats) -> Floats:
    """Where squared errors [element, blend] add up to more than 1, the excess of those that contribute most."""
    total = shares.sum(axis=0)
    if (total <= 1).all():
        return np.zeros(shares.shape)
    # Cap all shares at the one level that brings their sum down to a half.
    rising = np.sort(shares, axis=0)
    capped_sums = np.cumsum(rising, axis=0) + rising * np.arange(len(shares))[::-1, None]
    caps = [np.interp(0.5, np.append(0, s), np.append(0, r)) for s, r in zip(capped_sums.T, rising.T, strict=True)]
    return np.sqrt(shares / np.where(total > 1, caps, np.inf))


class _PathCheck:
    """How many times too large each element's error is for one site's probes, as [element, blend]."""

    def __init__(
        self, response: Response, stress: Floats, errors: Estimate, path: Path, reach: float, allowed: Floats
    ) -> None:
        space, site = response.space, path.site
        self.space, self.errors, self.site, self.allowed = space, errors, site, allowed
        self.symmetry = response.part.symmetry
        core = far_core(response.problem, site, reach)
        # The panels that are to be right, and where they start and end.
        count = max(1, int(path.stops[:-1].searchsorted((site.ligament - core) * (1 - 1e-9))))
        self.stops = np.minimum(path.stops[: count + 1], site.ligament - core)
        self.lengths, self.elements = self.stops[1:] - self.stops[:-1], path.elements[:count]
        # The mean magnitude of the stress over the body, and as [panel, blend] on the path.
        self.everywhere = space.areas @ errors.stress / space.areas.sum() + 1e-100
        self.overall = magnitude(stress[:, :count]).sum(axis=1) / stress.shape[2]
        across = stress[3, :count] if site.hoop else normal_stress(stress[:, :count], 1j * site.inward)
        self.budget = allowed * self._scale(np.abs(across))

        self.centroids = self._in_path_frame(space.centroids)
        exempt = _under_point_forces(response, (site.point, (site.ligament - core) * site.inward))
        # The cores at singular ends of the path were sized by the known law of their error.
        if site.finest:
            exempt |= np.abs(self.centroids).min(axis=0) < site.finest / 4
        if reach == 1:
            exempt |= np.abs(self.centroids - site.ligament).min(axis=0) < core / 4
        self.areas = (space.areas * ~exempt)[:, None]

    def _in_path_frame(self, points: Points) -> Points:
        """With their images, as [image, ...]. The path runs along +x from 0."""
        return (self.symmetry.images(points) - self.site.point) / self.site.inward

    def _scale(self, across: Floats) -> Floats:
        """The stress that the tolerance is a share of, as [panel, blend], from that across the path at Gauss points."""
        # Where that passes through zero, or is dwarfed by other components, a share of the stress nearby stands in.
        mean, idle = self.lengths @ self.overall / self.lengths.sum(), IDLE * self.everywhere
        nearby = np.minimum(np.maximum(0.3 * self.overall, 0.1 * mean), 0.3 * mean)
        scale = np.maximum(np.maximum(across.sum(axis=1) / across.shape[1], nearby), idle)
        # But a root's own stress is held to the tolerance however small it is, in the state that the site is for.
        if self.site.radius and across[0, 0, 0] > idle[0]:
            scale[0, 0] = min(scale[0, 0], across[0, 0, 0])
        return scale

    def local(self) -> Floats:
        """An element errs most at its corners, so a jump counts for less the further from the path it is seen."""
        space, elements = self.space, self.elements
        nodes = self._in_path_frame(space.positions[space.nodes[elements, : space.reference.rim_count]])
        aside = distance_to_line(nodes, 0j, self.stops[-1]).min(axis=0)
        felt = self.errors.jumps[elements] / (1 + aside / (HALF_FELT * space.sizes[elements, None]))[..., None]
        excess = np.zeros(self.errors.typical.shape)
        np.maximum.at(excess, elements, felt.max(axis=1) / (LOCAL * self.budget))
        return excess

    def pollution(self) -> Floats:
        """An error e in an element of stress σ and area A disturbs the stress at a distance d by (e/σ) e A/(π d²).

        A concentration magnifies the disturbance as it does the stress, so σ counts as no more than what surrounds it.
        """
        along, aside = self.centroids.real[..., None], self.centroids.imag[..., None]
        beyond = np.maximum(np.maximum(self.stops[:-1] - along, along - self.stops[1:]), 0)
        nearness = (1 / np.maximum(beyond**2 + aside**2, self.space.sizes[:, None] ** 2)).sum(axis=0)[..., None]
        ambient = np.minimum(self.errors.stress[:, None], np.maximum(self.overall, self.everywhere)) + 1e-100
        felt = (nearness / (np.pi * ambient * self.budget)).max(axis=1)
        return _apportion(self.errors.typical**2 * self.areas * felt / POLLUTION)

    def control_volume(self) -> Floats:
        """An element spoils the mean energy most in the smallest control volume that takes in half of it."""
        space, site, stops = self.space, self.site, self.stops
        r0 = centre_offset(site.radius, site.opening)
        apart = np.abs(self.centroids + r0) - r0
        radii = np.maximum(apart.min(axis=0), space.sizes / 4)
        # An element's images err alike, so their errors do not even out as those of different elements would.
        alike = np.sqrt((apart < 2 * radii).sum(axis=0))
        panels = np.searchsorted(stops[1:-1], radii)
        energies = np.cumsum(self.overall**2 * self.lengths[:, None], axis=0) / np.cumsum(self.lengths)[:, None]
        energies = np.maximum(energies[panels], (IDLE * self.everywhere) ** 2)
        share = np.minimum(self.areas / (2 * radii * np.sqrt(radii * (radii + r0)))[:, None], 1)
        reached = (radii - space.sizes / 2 < stops[-1])[:, None]
        return (
            reached
            * alike[:, None]
            * share
            * self.errors.typical
            * self.errors.stress
            / (VOLUME * self.allowed * energies)
        )


def finer_foci(response: Response, errors: Estimate, excess: Floats) -> list[Focus]:
    """For the elements whose error is too large."""
    space, rim = response.space, response.space.rim
    junctions = set(rim.points[rim.first_of[:-1]].tolist())
    foci: list[Focus] = []
    at_junctions: dict[complex, float] = {}
    for element in np.flatnonzero(excess.max(axis=1) > 1):
        blend = excess[element].argmax()
        factor, size = 1 / (1.5 * excess[element, blend]), space.sizes[element]
        jumps = errors.jumps[element, :: space.reference.order, blend]
        corner = complex(space.corners[element, jumps.argmax()])
        # At a junction the field is not smooth, and only a steep grading towards it helps.
        if corner in junctions and jumps.max() > 2 * np.median(jumps):
            wanted = size * float(np.clip(factor**1.5, 0.03, 0.25))
            at_junctions[corner] = min(wanted, at_junctions.get(corner, np.inf))
            factor = 1
        shrunk = size * float(np.clip(0.6 * factor ** (1 / space.reference.order), 0.25, SURE_TO_DIVIDE))
        foci.append(Focus(complex(space.centroids[element]), shrunk, 0.4 * size, seeds="none"))
    return foci + [Focus(corner, size) for corner, size in at_junctions.items()]
