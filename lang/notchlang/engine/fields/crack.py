"""K_I of a crack, by the domain form of the interaction integral (Yau, Wang and Corten, 1980).

That is the cross term of the J-integral when the pure mode I field of unit K is added to the real one. It equals
2 K_I/E', takes no notice of mode II, and is linear in the real field, so that cases can be blended.
"""

import numpy as np

from notchlang.engine.fem.arrays import Floats, Points, dot
from notchlang.engine.fem.elasticity import Law
from notchlang.engine.fem.response import Response
from notchlang.engine.fem.triangle import gauss
from notchlang.engine.fields.site import Site


def stress_intensities(response: Response, site: Site) -> Floats:
    """For each case."""
    assert site.junction is not None
    law, ahead = response.law, site.inward
    radius = 0.4 * response.problem.clearance(site.junction)
    # In rings that shrink towards the tip, and in √r, which takes the singularity out of the integrands.
    along, weights = gauss(10)
    bounds = np.array([0, 0.1, 0.3, 0.6, 1])
    roots = (bounds[:-1, None] + np.diff(bounds)[:, None] * along).ravel()
    r, dr = radius * roots**2, 2 * radius * roots * np.outer(np.diff(bounds), weights).ravel()
    turns, turn_weights = gauss(32)
    polar = (r[:, None] * np.exp(1j * np.pi * (2 * turns - 1))).ravel()
    areas = np.outer(r * dr, 2 * np.pi * turn_weights).ravel()

    points = site.point + polar * ahead
    along_x, along_y, hoop = response.gradients_at(points, response.displacements)
    stress, real_ahead = law.stress(along_x, along_y, hoop), along_x * ahead.real + along_y * ahead.imag
    unit_x, unit_y = (slope[:, None] for slope in _mode_one(law, polar, ahead))
    unit_stress, unit_ahead = law.stress(unit_x, unit_y, np.zeros(1)), unit_x * ahead.real + unit_y * ahead.imag

    weight, weight_slope = _weight(polar[:, None] * ahead, radius)
    mutual_energy = dot(_traction(stress, np.array(1 + 0j)), unit_x) + dot(_traction(stress, np.array(1j)), unit_y)
    integrand = (
        dot(_traction(stress, weight_slope), unit_ahead)
        + dot(_traction(unit_stress, weight_slope), real_ahead)
        - mutual_energy * dot(weight_slope, np.array(ahead))
    )
    if law.revolved:
        # The hoop terms, by which the real field is neither in plane equilibrium nor in plane strain.
        unbalanced = stress[0] - stress[3] + 1j * stress[2]
        swelling = law.lame * (real_ahead.real - hoop * ahead.real) * (unit_x.real + unit_y.imag)
        integrand -= weight * (dot(unbalanced, unit_ahead) + swelling) / points.real[:, None]
    effective_modulus = 1 if law.plane_stress else 1 / (1 - law.nu**2)
    return effective_modulus / 2 * areas @ integrand + _from_faces(response, site, radius, r, dr)


def _weight(offsets: Points, radius: float) -> tuple[Floats, Points]:
    """The function q, which falls smoothly from 1 at the tip to 0 at the rim of the domain, and its gradient."""
    inside = np.maximum(1 - np.abs(offsets / radius) ** 2, 0)
    return inside**2, -4 * inside * offsets / radius**2


def _traction(stress: Floats, normal: Points) -> Points:
    return stress[0] * normal.real + stress[2] * normal.imag + 1j * (stress[2] * normal.real + stress[1] * normal.imag)


def _mode_one(law: Law, polar: Points, ahead: complex) -> tuple[Points, Points]:
    """∂u/∂x and ∂u/∂y for K_I = 1, from 2μu = (κ √z − z/(2√z̄) − √z̄/2)/√(2π) in the crack's own frame."""
    kappa = (law.lame + 3 * law.shear) / (law.lame + law.shear)
    root = np.sqrt(polar)
    factor = 1 / (4 * law.shear * np.sqrt(2 * np.pi))
    by_z = factor * (kappa / root - 1 / root.conj())
    by_conjugate = factor * (polar / root.conj() ** 3 - 1 / root.conj()) / 2 * ahead**2
    return by_z + by_conjugate, 1j * (by_z - by_conjugate)


def _from_faces(response: Response, site: Site, radius: float, r: Floats, dr: Floats) -> Floats:
    """What loads and contact forces on the faces add: each force that parts them, times q/√(2πr)."""
    assert site.junction is not None
    problem, curves = response.problem, response.problem.curves

    def influence(distance: Floats) -> Floats:
        return _weight(distance, radius)[0] / np.sqrt(2 * np.pi * distance)

    added = np.zeros(response.displacements.shape[1])
    before = int(curves.preceding[site.junction])
    for face, fractions in ((site.junction, r / curves.length[site.junction]), (before, 1 - r / curves.length[before])):
        points, normal = curves.point(np.array(face), fractions), 1j * curves.heading[face]
        for case, pattern in enumerate(problem.cases):
            parting = dot(pattern.traction(np.array([face]), points, normal)[0], normal)
            added[case] += (parting * influence(r) * dr).sum()
    if response.has_contact:
        points = response.part.symmetry.images(response.space.positions[response.pairs.first])
        on_each_face = influence(np.abs(points - site.point)) / response.law.depth(points)
        added[2:] = (1 + response.pairs.paired) * on_each_face.sum(axis=0)
    return added
