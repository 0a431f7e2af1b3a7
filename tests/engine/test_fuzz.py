"""Bodies drawn on a coarse grid, where edges touch, graze and coincide, are either solved or refused with a reason."""

import math
import random

import numpy as np
from hypothesis import given, settings

from notchlang.engine.errors import EngineError
from notchlang.engine.geometry.bodies import Circle, KeyholeCut, Rect, Revolved, SlotCut, VNotch
from notchlang.engine.model import Force, Model, Moment, Pressure
from notchlang.engine.solve import solve
from tests.engine.outlines import cut, seeds
from tests.engine.specimens import CLAMPED, RIGHT, TOP, UNIT


def awkward_model(seed):
    rng = random.Random(seed)

    def size(most):
        return rng.randint(1, most) + rng.choice([0, 0, 0, 1e-9, -1e-6, 1e-3, rng.random()])

    def point():
        return complex(size(11), size(11))

    def direction():
        return math.radians(rng.choice([0, 90, 180, 270, 45, rng.uniform(0, 360)]))

    notch = VNotch(point(), direction(), rng.choice([0, 0.01, 0.5, 1]), math.radians(rng.choice([0, 0, 1, 90, 170])))
    others = [
        Circle(point(), size(3)),
        Rect(point(), point()),
        SlotCut(point(), size(3), rng.choice([0, 0.5, 1]), direction()),
        KeyholeCut(point(), direction(), size(2), rng.choice([0.01, 1])),
    ]
    body = cut(Rect(0j, 12 + 12j), notch, *rng.sample(others, rng.randint(0, 2)))
    load = rng.choice([Force(TOP, 1j), Force(TOP, -1j), Force(TOP, 1 + 0j), Moment(TOP, 1.0), Pressure(RIGHT, 1.0)])
    root = notch.root if rng.random() < 0.85 else None
    return Model(Revolved(body) if rng.random() < 0.15 else body, (load,), CLAMPED, notch=root)


@settings(max_examples=30)
@given(seeds)
def test_an_awkward_body_gives_numbers_or_a_reason(seed):
    try:
        field = solve(awkward_model(seed)).fields()[0]
        near = 0.1 * field.ligament
        assert np.isfinite([field.stress(UNIT, near), field.mean_stress(UNIT, near), field.sed(UNIT, near)]).all()
    except EngineError as refusal:
        assert refusal.hint
