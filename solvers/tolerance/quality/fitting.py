"""Distributions fitted to measured values by maximum likelihood."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from schemas.arrays import Floats
from schemas.tolerance.process import ProcessDistribution
from solvers.common.errors import SolverError
from solvers.common.reporter import Tick
from solvers.tolerance.quality.distributions import (
    Distribution,
    FoldedNormal,
    Lognormal,
    Normal,
    Rayleigh,
    Weibull,
)

_NORMAL_PREFERENCE = 2.0  # in AIC: a smaller difference is no real evidence (Burnham and Anderson)
_NEVER_FOLDED = 8.0  # with the mean this many σ from 0, no value of the normal is negative
_OFFSET_GRID = 9


class Sample(NamedTuple):
    """The different values in rising order, and the share of each. A gauge gives few different values."""

    values: Floats
    shares: Floats
    size: int

    @classmethod
    def of(cls, values: Floats) -> "Sample":
        distinct, counts = np.unique(values, return_counts=True)
        return cls(distinct, counts / len(values), len(values))

    def mean_and_deviation(self, values: Floats) -> tuple[float, float]:
        """Of a function of the values. The deviation divides by n."""
        mean = float(values[0] + self.shares @ (values - values[0]))
        return mean, math.sqrt(self.shares @ (values - mean) ** 2)


def fit(name: ProcessDistribution, sample: Sample, tick: Tick) -> Distribution:
    """The distribution of this kind that makes the sample most likely. The sample must vary."""
    if reason := _why_unsuitable(name, sample):
        raise SolverError(code="unsuitable_distribution", detail=reason)
    return _FITS[name](sample, tick)


def best_fit(sample: Sample, tick: Tick) -> tuple[Distribution, dict[str, float]]:
    """The distribution with the least AIC, or the normal if it is nearly as good; and the AIC of each."""
    fitted = [one(sample, tick) for name, one in _FITS.items() if not _why_unsuitable(name, sample)]
    # A reading of 0 stands for the first half step of the gauge, where Rayleigh's density is not 0.
    values = sample.values.copy()
    if values[0] == 0:
        values[0] = values[1] / 4
    aic: dict[str, float] = {
        one.name: 2 * one.parameter_count - 2 * sample.size * float(sample.shares @ one.log_density(values))
        for one in fitted
    }
    best = min(fitted, key=lambda one: aic[one.name] - (_NORMAL_PREFERENCE if one.name == "normal" else 0))
    return best, aic


def _why_unsuitable(name: ProcessDistribution, sample: Sample) -> str | None:
    least = sample.values[0]
    if name != "normal" and least < 0:
        return f"A {name} distribution has no values under 0, but the least value is {least:.6g}. Use normal."
    if name in ("lognormal", "weibull") and least == 0:
        return f"A {name} distribution has no values of 0, but the data has. Use folded_normal or rayleigh."
    if name in ("lognormal", "weibull") and math.log(least) == math.log(sample.values[-1]):
        return f"The values vary too little for a {name} distribution. Use normal."
    return None


def _normal(sample: Sample, tick: Tick) -> Distribution:
    return Normal(*sample.mean_and_deviation(sample.values))


def _lognormal(sample: Sample, tick: Tick) -> Distribution:
    """The deviation of the logarithms divides by n − 1, as a normal's does in Ppk."""
    mean, deviation = sample.mean_and_deviation(np.log(sample.values))
    return Lognormal(mean, deviation * math.sqrt(sample.size / (sample.size - 1)))


def _rayleigh(sample: Sample, tick: Tick) -> Distribution:
    return Rayleigh(math.sqrt(sample.shares @ sample.values**2 / 2))


def _weibull(sample: Sample, tick: Tick) -> Distribution:
    """The shape k solves Σ xᵏ ln x / Σ xᵏ − 1/k = mean(ln x), whose left side rises with k."""
    largest = float(sample.values[-1])
    logs = np.log(sample.values) - math.log(largest)  # so that no power overflows
    mean_log = float(sample.shares @ logs)

    def imbalance(log_shape: float) -> float:
        tick()
        weights = sample.shares * np.exp(math.exp(log_shape) * logs)
        return float(weights @ logs / weights.sum()) - math.exp(-log_shape) - mean_log

    least = -math.log(-mean_log) - 0.1  # below this, 1/k alone makes the left side too small
    most = least + 1
    while imbalance(most) < 0:
        most += 1
    shape = math.exp(optimize.brentq(imbalance, least, most, xtol=1e-12))
    return Weibull(shape, largest * float(sample.shares @ np.exp(shape * logs)) ** (1 / shape))


def _folded_normal(sample: Sample, tick: Tick) -> Distribution:
    """At the optimum, mean² + σ² is the mean square of the values. That leaves mean / σ to search for."""
    mean, deviation = sample.mean_and_deviation(sample.values)
    if mean > _NEVER_FOLDED * deviation:
        return FoldedNormal(mean, deviation)
    rms = math.hypot(mean, deviation)

    def misfit(offset: float) -> float:
        tick()
        return -float(sample.shares @ FoldedNormal.of(rms, offset).log_density(sample.values))

    # An offset of 0 is always a stationary point, so a grid finds the basin first.
    grid = np.linspace(0, 1.01 * mean / deviation, _OFFSET_GRID)
    nearest = int(np.argmin([misfit(offset) for offset in grid]))
    bounds = (grid[max(nearest - 1, 0)], grid[min(nearest + 1, _OFFSET_GRID - 1)])
    found = optimize.minimize_scalar(misfit, bounds=bounds, method="bounded", options={"xatol": 1e-7})
    return FoldedNormal.of(rms, found.x if found.fun < misfit(0) - 1e-13 else 0.0)


_FITS: dict[ProcessDistribution, Callable[[Sample, Tick], Distribution]] = {
    "normal": _normal,
    "lognormal": _lognormal,
    "weibull": _weibull,
    "folded_normal": _folded_normal,
    "rayleigh": _rayleigh,
}
