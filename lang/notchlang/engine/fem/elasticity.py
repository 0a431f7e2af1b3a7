"""Hooke's law at unit modulus, the stiffness of elements, and the stresses of a displacement field.

Tensors are arrays whose first axis is xx, yy, xy, zz. In a revolved body x is the radius and zz the hoop component.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from notchlang.engine.fem.arrays import Floats, Indices, Points, cross
from notchlang.engine.fem.space import Space
from notchlang.engine.fem.triangle import Triangle

_TIMES_IN_TENSOR = np.array([1.0, 1.0, 2.0, 1.0])


@dataclass(frozen=True)
class Law:
    nu: float
    plane_stress: bool
    revolved: bool

    @cached_property
    def shear(self) -> float:
        return 1 / (2 * (1 + self.nu))

    @cached_property
    def lame(self) -> float:
        """Lamé's λ, or what takes its place in plane stress."""
        return self.nu / ((1 + self.nu) * (1 - self.nu if self.plane_stress else 1 - 2 * self.nu))

    def depth(self, points: Points) -> Floats | float:
        """The extent of the material out of the plane: a unit thickness, or the whole ring."""
        return 2 * np.pi * np.maximum(points.real, 0) if self.revolved else 1.0

    def stress(self, along_x: Points, along_y: Points, hoop: Floats) -> Floats:
        """From ∂u/∂x and ∂u/∂y of the displacement u_x + i u_y, and the hoop strain."""
        pressure, twice_shear = self.lame * (along_x.real + along_y.imag + hoop), 2 * self.shear
        return np.array(
            [
                pressure + twice_shear * along_x.real,
                pressure + twice_shear * along_y.imag,
                self.shear * (along_x.imag + along_y.real),
                0 * pressure if self.plane_stress else pressure + twice_shear * hoop,
            ]
        )

    def strain(self, stress: Floats) -> Floats:
        """With the engineering shear strain, so that the sum of stress times strain is σ:ε."""
        xx, yy, xy, zz = (1 + self.nu) * stress
        contraction = self.nu * (stress[0] + stress[1] + stress[3])
        return np.array([xx - contraction, yy - contraction, 2 * xy, zz - contraction])


def normal_stress(stress: Floats, direction: Points | complex) -> Floats:
    """The normal stress along a unit vector."""
    c, s = direction.real, direction.imag
    return stress[0] * (c * c) + stress[1] * (s * s) + stress[2] * (2 * c * s)


def mirrored(stress: Floats, mirror: complex) -> Floats:
    """The stress at the image of a point, in a mirror that runs along a unit vector."""
    mean, deviator = (stress[0] + stress[1]) / 2, mirror**4 * ((stress[0] - stress[1]) / 2 - 1j * stress[2])
    return np.array([mean + deviator.real, mean - deviator.real, deviator.imag, stress[3]])


def squared(stress: Floats) -> Floats:
    """σ:σ, which does not depend on the axes."""
    return (_TIMES_IN_TENSOR @ (stress * stress).reshape(4, -1)).reshape(stress.shape[1:])


def magnitude(stress: Floats) -> Floats:
    return np.sqrt(squared(stress))


def to_global(along_xi: Points, along_eta: Points, d_xi: Points, d_eta: Points) -> tuple[Points, Points]:
    """∂/∂x and ∂/∂y from ∂/∂ξ and ∂/∂η, where the map has the derivatives `along_xi` and `along_eta`."""
    per_area = 1 / cross(along_xi, along_eta)
    along_xi, along_eta = along_xi * per_area, along_eta * per_area
    return along_eta.imag * d_xi - along_xi.imag * d_eta, along_xi.real * d_eta - along_eta.real * d_xi


def stiffness(space: Space, law: Law, elements: slice, axis: complex) -> Floats:
    """∫ λ div u div v + 2μ ε(u):ε(v), as [element, unknown, unknown].

    Node n has the unknowns 2n and 2n + 1: its displacement along `axis`, and across it.
    """
    reference, offsets = space.reference, space.offsets[elements] * axis.conjugate()
    if law.revolved:
        return _integrated(reference, law, offsets, space.corners[elements, 0])
    # With straight sides ∇ξ and ∇η are constant, so the integrals are a blend of the reference triangle's.
    along = offsets[:, 2 * reference.order : 0 : -reference.order]
    slopes = (along * [-1j, 1j] / np.sqrt(2 * space.areas[elements, None])).view(float)[:, None]
    size = 2 * len(reference.nodes)
    matrices = (_hooke(law, slopes, slopes).reshape(-1, 16) @ reference.slope_products).reshape(-1, size, size)
    if len(curved := space.curved[elements].nonzero()[0]):
        matrices[curved] = _integrated(reference, law, offsets[curved], space.corners[elements, 0][curved])
    return matrices


def _integrated(reference: Triangle, law: Law, offsets: Points, origins: Points) -> Floats:
    """By Gauss's rule. Each factor of the integrand takes the root of its point's volume."""
    values, d_xi, d_eta = reference.at_gauss
    offset, along_xi, along_eta = (
        (reference.at_gauss @ offsets.view(float).reshape(len(offsets), 1, -1, 2)).view(complex).swapaxes(0, 1)
    )
    points, jacobian = origins[:, None, None] + offset, cross(along_xi, along_eta)
    root = np.sqrt(reference.weights[:, None] * jacobian * law.depth(points))
    slopes = (along_xi * (1j * root / jacobian) * d_eta - along_eta * (1j * root / jacobian) * d_xi).view(float)
    if not law.revolved:
        return _hooke(law, slopes, slopes)
    hoop, swelling = values * (root / points.real), slopes.copy()
    swelling[..., ::2] += hoop
    matrices = _hooke(law, slopes, swelling)
    matrices[:, ::2, ::2] += 2 * law.shear * hoop.swapaxes(1, 2) @ hoop
    return matrices


def _hooke(law: Law, slopes: Floats, swelling: Floats) -> Floats:
    """The stiffness, from ∂N/∂x and ∂N/∂y in turn and from div u, both as [element, point, unknown]."""
    products = (law.shear * slopes).swapaxes(1, 2) @ slopes
    matrices = (
        products * (law.lame / law.shear) if swelling is slopes else (law.lame * swelling).swapaxes(1, 2) @ swelling
    )
    xx, yy = products[:, ::2, ::2], products[:, 1::2, 1::2]
    matrices[:, ::2, ::2] += 2 * xx + yy
    matrices[:, 1::2, 1::2] += 2 * yy + xx
    matrices[:, ::2, 1::2] += products[:, 1::2, ::2]
    matrices[:, 1::2, ::2] += products[:, ::2, 1::2]
    return matrices


def gradients(
    space: Space, law: Law, displacements: Points, elements: Indices, shapes: Floats
) -> tuple[Points, Points, Floats]:
    """∂u/∂x, ∂u/∂y and the hoop strain, as [element, point, case], of displacements given as [node, case].

    `shapes` is [3, element, point, node], or [3, 1, point, node] where the points are the same in every element.
    """
    nodal = displacements.take(space.nodes[elements], axis=0)
    first = nodal[:, :1]
    # Real and imaginary parts side by side: a real product is several times quicker than a mixed one.
    columns = np.concatenate([space.offsets[elements, :, None], nodal - first], axis=2)
    value, d_xi, d_eta = (shapes @ columns.view(float)).view(complex)
    along_x, along_y = to_global(d_xi[..., :1], d_eta[..., :1], d_xi[..., 1:], d_eta[..., 1:])
    if not law.revolved:
        return along_x, along_y, np.zeros(along_x.shape)
    radius = (space.corners[elements, 0, None, None] + value[..., :1]).real
    on_axis = radius < 1e-6 * space.sizes[elements, None, None]
    return (
        along_x,
        along_y,
        np.where(on_axis, along_x.real, (first + value[..., 1:]).real / np.where(on_axis, 1, radius)),
    )
