"""A mesh with the nodes of curved, isoparametric elements on it."""

import numpy as np

from notchlang.engine.fem.arrays import Floats, Indices, Points, cross
from notchlang.engine.fem.mesher import Mesh
from notchlang.engine.fem.topology import topology_of
from notchlang.engine.fem.triangle import reference_triangle


class Space:
    def __init__(self, mesh: Mesh, order: int) -> None:
        self.mesh, self.rim = mesh, mesh.rim
        self.reference = reference_triangle(order)
        self.corners = mesh.points[mesh.triangles]
        self.sizes = np.abs(self.corners[:, [1, 2, 0]] - self.corners).max(axis=1)
        self.centroids = self.corners.sum(axis=1) / 3
        self.areas = cross(self.corners[:, 1] - self.corners[:, 0], self.corners[:, 2] - self.corners[:, 0]) / 2
        self.topology = topology_of(mesh.triangles, order)
        self.nodes = self.topology.nodes
        self.skeleton_count, self.node_count = self.topology.skeleton_count, self.topology.node_count

        self.rim_elements, self.rim_sides = mesh.rim_sides
        # As [edge of the rim, node along it].
        self.rim_nodes = self.nodes[self.rim_elements[:, None], self.reference.sides[self.rim_sides]]

        # Measured from each element's first corner, so that a tiny element far from the origin keeps its digits.
        self.offsets = (self.corners - self.corners[:, :1]) @ self.reference.barycentric.T
        self.curved = np.zeros(len(self), bool)
        self._bend_sides()
        self.positions = np.empty(self.node_count, complex)
        self.positions[self.nodes] = self.corners[:, :1] + self.offsets

    def __len__(self) -> int:
        return len(self.corners)

    def _bend_sides(self) -> None:
        """Put nodes on the arcs, and blend the shift smoothly into the element (Szabó and Babuška, 1991)."""
        arcs = np.flatnonzero(self.rim.sweeps)
        elements, sides, sweeps = self.rim_elements[arcs], self.rim_sides[arcs], self.rim.sweeps[arcs, None]
        start, end = self.reference.barycentric.T[sides], self.reference.barycentric.T[(sides + 1) % 3]
        fraction = (1 + (end - start) * (1 - 2e-6)) / 2
        bow = np.sin(sweeps / 2 * fraction) / np.sin(sweeps / 2) * np.exp(0.5j * sweeps * (fraction - 1)) - fraction
        np.add.at(self.offsets, elements, self.rim.chords[arcs, None] * bow * start * end / (fraction * (1 - fraction)))
        self.curved[elements] = True

    def on_rim(self, edges: Indices, fractions: Floats) -> tuple[Indices, Points]:
        """The elements and local coordinates of points given as fractions of the rim's edges."""
        corners, sides = np.array([0, 1, 1j, 0]), self.rim_sides[edges]
        return self.rim_elements[edges], corners[sides] + fractions * (corners[sides + 1] - corners[sides])

    def element_at(self, points: Points) -> Indices:
        """The element that each point is deepest in; one between a chord and its arc is just outside its own."""
        found = []
        for batch in (points[first : first + 512] for first in range(0, len(points), 512)):
            near = (np.abs(self.centroids - batch[0]) < np.abs(batch - batch[0]).max() + self.sizes).nonzero()[0]
            # The barycentric coordinates are linear in x and y.
            corners = self.corners[near].T - batch[0]
            following = corners[[1, 2, 0]]
            sides = (following - corners) / self.areas[near]
            planes = np.array([-sides.imag, sides.real, cross(corners, sides)]).swapaxes(0, 1)
            a, b, c = np.array([batch.real - batch[0].real, batch.imag - batch[0].imag, np.ones(len(batch))]).T @ planes
            found.append(near[np.minimum(np.minimum(a, b), c).argmax(axis=1)])
        return np.concatenate(found)

    def local_in(self, elements: Indices, points: Points) -> Points:
        """The coordinates ξ + iη of points that lie in these elements."""
        origin, second, third = self.corners[elements].T
        offset = (points - origin).conj() / (2 * self.areas[elements])
        local = (offset * (third - origin)).imag - 1j * (offset * (second - origin)).imag
        if len(bent := self.curved[elements].nonzero()[0]):
            local[bent] = self._invert_map(elements[bent], points[bent], local[bent])
        return local

    def _invert_map(self, elements: Indices, points: Points, local: Points) -> Points:
        """Newton's method, from the coordinates in the straight-sided triangle."""
        offsets, wanted = self.offsets[elements, :, None].view(float), points - self.corners[elements, 0]
        for _ in range(12):
            reached, along_xi, along_eta = (
                (self.reference.shapes(local).swapaxes(0, 1) @ offsets).view(complex)[..., 0].T
            )
            miss = wanted - reached
            step = (cross(miss, along_eta) + 1j * cross(along_xi, miss)) / cross(along_xi, along_eta)
            local = local + step
            # Convergence is quadratic, so what is left is about the square of this.
            if np.abs(step).max() < 1e-3:
                break
        return local
