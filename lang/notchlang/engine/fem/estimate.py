"""How wrong the stresses of each element are, judged by how far they differ from their neighbours' where they meet.

The true stress is continuous, so the jumps are error (Zienkiewicz and Zhu, 1987).
"""

from dataclasses import dataclass

import numpy as np

from notchlang.engine.fem.arrays import Floats, Indices, Points
from notchlang.engine.fem.elasticity import gradients, mirrored, squared
from notchlang.engine.fem.response import Response


@dataclass(frozen=True)
class Estimate:
    """Stresses as [element, blend]; `jumps` as [element, node of its rim, blend]."""

    jumps: Floats
    typical: Floats
    stress: Floats


def estimate(response: Response, displacements: Points) -> Estimate:
    space, law = response.space, response.law
    reference = space.reference
    stresses = law.stress(*gradients(space, law, displacements, np.arange(len(space)), reference.at_rim[:, None]))
    nodes = space.nodes[:, : reference.rim_count]
    means = _nodal_means(stresses, nodes)
    if mirrors := response.part.symmetry.mirrors:
        # On a mirror, an element's own image is among its neighbours.
        on_mirror = space.rim_nodes[response.part.origin[space.rim.segment] < 0].ravel()
        own = means.take(on_mirror, axis=1)
        means[:, on_mirror] = (own + mirrored(own, mirrors[0])) / 2
    jumps, along_rim = squared(stresses - means.take(nodes, axis=1)), np.ones(reference.rim_count) / reference.rim_count
    return Estimate(np.sqrt(jumps), typical=np.sqrt(along_rim @ jumps), stress=np.sqrt(along_rim @ squared(stresses)))


def _nodal_means(stresses: Floats, nodes: Indices) -> Floats:
    """From [component, element, node of its rim, blend] to [component, node, blend]."""
    nodes = nodes.ravel()
    columns = stresses.reshape(4, len(nodes), -1).swapaxes(1, 2)
    sums = np.array([[np.bincount(nodes, column) for column in component] for component in columns])
    return (sums / np.bincount(nodes)).swapaxes(1, 2)
