"""Every root of a costly function between two ends, as far as a scan can see."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

_STATIONS = 13


class Search(NamedTuple):
    """`jumps` are where the sign changes without passing through zero; `gaps` are stations with no value."""

    roots: list[float]
    jumps: list[float]
    gaps: list[float]


def find_roots(miss: Callable[[float], float], low: float, high: float, slack: float) -> Search:
    """`miss` is a relative difference, NaN where it has no value. It may be noisy by `slack`."""
    from scipy.optimize import brentq, minimize_scalar

    stations = np.geomspace(low, high, _STATIONS) if high > 4 * low > 0 else np.linspace(low, high, _STATIONS)
    misses = {x: miss(x) for x in stations.tolist()}
    # A hump between three stations may cross zero twice, unseen.
    for before, x, after in zip(stations.tolist(), stations[1:].tolist(), stations[2:].tolist(), strict=False):
        sign = math.copysign(1.0, misses[x])
        rises = sign * (misses[before] - misses[x]), sign * (misses[after] - misses[x])
        if min(rises) > 0 and max(rises) > max(abs(misses[x]), slack):
            options = {"maxiter": 8, "xatol": 1e-5 * (after - before)}
            turn = minimize_scalar(lambda at, sign=sign: sign * miss(at), bounds=(before, after), options=options)
            misses[float(turn.x)] = sign * float(turn.fun)
    points = sorted(misses.items())
    found = Search([x for x, value in points if value == 0], [], [x for x, value in points if math.isnan(value)])
    for (a, at_a), (b, at_b) in pairwise(points):
        if at_a * at_b < 0:
            try:
                x = float(brentq(miss, a, b, xtol=1e-7 * (b - a), rtol=1e-6, disp=False))
            except ValueError:
                found.gaps.append((a + b) / 2)
            else:
                (found.roots if abs(miss(x)) <= slack else found.jumps).append(x)
    # An end that meets the equation within the noise is a root, whichever side the noise fell on.
    ends = [x for x, value in (points[0], points[-1]) if abs(value) <= slack / 10]
    return found._replace(roots=sorted(found.roots) or ends)
