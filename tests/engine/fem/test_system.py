import numpy as np
import pytest

from notchlang.engine.fem.system import System
from notchlang.engine.solve import solve
from tests.engine.specimens import dent, keyhole, round_bar, senb


@pytest.mark.parametrize(
    "model",
    [dent(40, 10, 1), senb(10, 5, 1), senb(1, 0.3, 0.1, S=300), senb(10, 9.9, 0.1), keyhole(), round_bar(8, 1, 0.5)],
)
def test_refinement_finds_no_more_rounding_than_its_bound(model, monkeypatch):
    solved, shares = System.solve, []

    def watched(system, forces, tolerance):
        bound, system.most_rounding = system.most_rounding, np.inf
        rough, refined = solved(system, forces, np.inf), solved(system, forces, 1e-6)
        system.most_rounding = bound
        shares.append(np.abs(refined - rough).max() / np.abs(refined).max() / bound)
        return refined

    monkeypatch.setattr(System, "solve", watched)
    solve(model)
    assert max(shares) < 0.01
