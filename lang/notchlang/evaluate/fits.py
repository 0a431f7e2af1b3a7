"""What a calibration found, and which rows it serves."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from notchlang.diagnostics import listing
from notchlang.evaluate.values import Failed, Origin, Value
from notchlang.plan.declarations import Criterion, Material
from notchlang.plan.statements import Method

# A tenth more is within the scatter of a calibration.
_SAME_STRESS = 1.1


class Fit(NamedTuple):
    """`seen` holds the geometries that it was fitted to. With a `failure`, it has no settings."""

    material: Material
    sense: str
    criterion: Criterion
    settings: Mapping[str, Value]
    shares: Mapping[str, Value]
    seen: frozenset[Hashable]
    failure: Failed | None = None
    # The options of the field that it was fitted on.
    options: Mapping[str, str] = {}

    def doubts(self, stress: Value) -> list[Origin]:
        """About a concept's stress in the place of the fitted one, which is a pair with the fitted distance."""
        fitted = self.settings.get("sigma_c")
        if fitted is None or fitted.absent or stress.absent or np.mean(stress.data) <= _SAME_STRESS * fitted.data:
            return []
        text = "the fitted distance goes with a lower stress than the concept's, so the load is likely too high"
        return [Origin("warning", f"{text}: leave the concept out, or calibrate with it")]


def fit_for(fits: Sequence[Fit], method: Method, material: Material, sense: str) -> Fit:
    """The fit of the method's own criterion, else the first that lends something."""
    assert method.calibration is not None
    name = method.calibration.name
    own = [fit for fit in fits if fit.material is material and (fit.sense == sense or fit.failure)]
    if not own:
        served = listing(dict.fromkeys(f"{fit.material.name} in {fit.sense}" for fit in fits))
        message = f"`{name}` was fitted for {served}, not for {material.name} in {sense}"
        raise Failed(message, "calibrate on tests of this material, loaded this way")
    fit = min(own, key=lambda fit: (fit.criterion is not method.criterion, not fit.shares))
    if fit.failure:
        raise Failed(f"`{name}` has no fit for {material.name}: {fit.failure.message}", fit.failure.hint)
    return fit
