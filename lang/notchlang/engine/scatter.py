"""Seeded quasi-random samples of scattered inputs, and what drives the spread of a result."""

from __future__ import annotations

import inspect
import math
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Distribution(NamedTuple):
    """normal(mean, sd), lognormal(mean, sd), uniform(low, high) or weibull(scale, shape)."""

    family: str
    a: float
    b: float

    @property
    def mean(self) -> float:
        if self.family == "uniform":
            return (self.a + self.b) / 2
        return self.a * math.gamma(1 + 1 / self.b) if self.family == "weibull" else self.a

    @property
    def skewed(self) -> bool:
        """Whether its samples are positive, and spread more evenly in their logarithm."""
        return self.family == "lognormal"

    def quantile(self, share: Array) -> Array:
        from scipy.special import ndtri

        if self.family == "uniform":
            return self.a + (self.b - self.a) * share
        if self.family == "weibull":
            return self.a * (-np.log1p(-share)) ** (1 / self.b)
        if self.family == "normal":
            return self.a + self.b * ndtri(share)
        variance = math.log1p((self.b / self.a) ** 2)
        return self.a * np.exp(math.sqrt(variance) * ndtri(share) - variance / 2)


def shares(inputs: int, samples: int, seed: int) -> Array:
    """A scrambled Sobol' sequence: one row of numbers between 0 and 1 for each input."""
    from scipy.stats import qmc

    # SciPy is renaming this argument. Only a generator gives the same points under both names.
    source: Any = {"rng" if "rng" in inspect.signature(qmc.Sobol).parameters else "seed": np.random.default_rng(seed)}
    with warnings.catch_warnings():
        # Any count is allowed; a power of two is only a little more even.
        warnings.simplefilter("ignore", UserWarning)
        points = qmc.Sobol(inputs, **source).random(samples)
    # The points lie on a grid that begins at 0, whose quantile is infinite.
    return np.ascontiguousarray(points.T) + 2.0**-31


def variance_shares(inputs: list[Array], result: Array) -> Array:
    """Each input's share of the result's variance, as far as a parabola in that input alone explains it."""
    result = result - result.mean()
    explained = []
    for values in inputs:
        scaled = (values - values.mean()) / (values.std() or 1.0)
        basis = np.vander(scaled, 3)
        explained.append(float(np.var(basis @ np.linalg.solve(basis.T @ basis + 1e-9 * np.eye(3), basis.T @ result))))
    return np.array(explained) / (sum(explained) or 1.0)


def sampling_error(probability: float, samples: int) -> float:
    """The standard error for independent samples, which a quasi-random sequence betters; never below one sample."""
    return math.sqrt(max(probability * (1 - probability), 1 / samples) / samples)
