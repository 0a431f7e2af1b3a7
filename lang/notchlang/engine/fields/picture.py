"""A solved state over the whole body, on plain triangles, for plots and for other programs."""

import numpy as np

from notchlang.engine.fem.arrays import Points, dot
from notchlang.engine.fem.elasticity import gradients, mirrored
from notchlang.engine.fem.problem import Problem
from notchlang.engine.fem.response import Response
from notchlang.engine.fem.space import Space
from notchlang.engine.fields.protocol import Picture
from notchlang.engine.geometry.symmetry import reflected

# A mesh is judged only near its paths. At this order it is fit to be looked at elsewhere too.
ORDER = 7


def everywhere(response: Response) -> Response:
    if response.space.reference.order >= ORDER:
        return response
    return Response(response.part, Space(response.space.mesh, ORDER), response.has_contact)


def picture_of(response: Response, load: float, held: float, modulus: float) -> Picture:
    """For loads given over E B. Each element is cut into order² triangles on its own nodes."""
    space, law, reference = response.space, response.law, response.space.reference
    displacements = response.moved(response.blend(load, held)[:, None])
    shapes = reference.shapes(reference.nodes)[:, None]
    stresses = modulus * law.stress(*gradients(space, law, displacements, np.arange(len(space)), shapes))
    nodes = space.nodes.ravel()
    stress = np.array([np.bincount(nodes, component.ravel()) / np.bincount(nodes) for component in stresses])
    points, triangles, moved = space.positions, space.nodes[:, reference.pieces()].reshape(-1, 3), displacements[:, 0]

    part, original = response.part, np.arange(space.node_count)
    for mirror in part.symmetry.mirrors:
        # Nodes on the mirror are their own images.
        off = ~np.isin(original, space.rim_nodes[part.along[space.rim.segment] == mirror])
        image = np.where(off, len(points) + np.cumsum(off) - 1, np.arange(len(points)))
        stress[:, ~off] = (stress[:, ~off] + mirrored(stress[:, ~off], mirror)) / 2
        points = np.append(points, part.symmetry.reflect(points[off], mirror))
        moved, stress = (
            np.append(moved, reflected(moved[off], mirror)),
            np.hstack([stress, mirrored(stress[:, off], mirror)]),
        )
        triangles, original = np.vstack([triangles, image[triangles[:, ::-1]]]), np.append(original, original[off])
    return Picture(points.copy(), triangles, _on_its_supports(response.problem, points, moved), *stress)


def _on_its_supports(problem: Problem, points: Points, moved: Points) -> Points:
    """Supports that acted as loads leave the body displaced as a whole, so it is put back on them."""
    if not problem.props or problem.unknown_props:
        return moved
    forces = np.array([prop.forces for prop in problem.props])
    junctions = np.abs(forces).argmax(axis=1)
    nodes, directions = np.abs(points[:, None] - problem.curves.start[junctions]).argmin(axis=0), forces.sum(axis=1)
    motions = problem.propped.at(points)
    return moved - motions @ np.linalg.solve(dot(motions[nodes], directions[:, None]), dot(moved[nodes], directions))
