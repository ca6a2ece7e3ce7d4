"""What a run of measurements says about its process: short-term σ, stability and normality."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from schemas.tolerance import NormalityTest
from solvers.common.errors import SolverError
from solvers.tolerance._kernels import Floats

_LEAST_FOR_NORMALITY = 8
_MOVING_RANGE_CORRELATION = 0.2239  # of two moving ranges that share a normal value


@dataclass(frozen=True, eq=False)
class Subgroups:
    """The points of a control chart. Individuals are subgroups of one, with moving ranges."""

    first_rows: NDArray[np.intp]
    sizes: NDArray[np.intp]
    means: Floats
    ranges: Floats
    """NaN where there is none."""
    sigma: float
    freedom: float
    """The degrees of freedom of a sample σ that would be as precise (Patnaik)."""


@cache
def range_constants(size: int) -> tuple[float, float]:
    """d₂ and d₃: the mean and standard deviation of the range of `size` standard normal values."""
    step = 0.1
    x = step * np.arange(-90, 91)
    below = special.ndtr(x)
    mean = step * float(np.sum(1 - below**size - below[::-1] ** size))
    places, weights = np.polynomial.legendre.leggauss(64)
    widths, weights = 7 * (places + 1), 7 * weights
    above = special.ndtr(x + widths[:, None])
    straddled = 1 - above**size - below[::-1] ** size + (above - below) ** size
    return mean, math.sqrt(2 * step * float(weights @ straddled.sum(axis=1)) - mean**2)


def subgroups(values: Floats, size: int) -> Subgroups:
    """Group consecutive rows. An empty cell (NaN) shrinks its subgroup and never shifts the others."""
    if size == 1:
        return _individuals(values)
    groups = np.append(values, np.full(-len(values) % size, np.nan)).reshape(-1, size)
    sizes = np.count_nonzero(~np.isnan(groups), axis=1)
    filled = np.flatnonzero(sizes)
    groups, sizes = groups[filled], sizes[filled]
    ranges = np.where(sizes > 1, np.nanmax(groups, axis=1) - np.nanmin(groups, axis=1), np.nan)
    weighted = precision = 0.0
    for count in np.unique(sizes[sizes > 1]).tolist():
        mean, deviation = range_constants(count)
        alike = ranges[sizes == count]
        weighted += float(alike.sum()) * mean / deviation**2
        precision += len(alike) * (mean / deviation) ** 2
    if not precision:
        raise SolverError(code="no_subgroups", detail="No subgroup holds two values. Set subgroup_size to 1.")
    means = np.nanmean(groups, axis=1)
    return Subgroups(filled * size, sizes, means, ranges, weighted / precision, _freedom(1 / precision))


def _individuals(values: Floats) -> Subgroups:
    rows = np.flatnonzero(~np.isnan(values))
    ranges = np.abs(np.diff(values[rows], prepend=np.nan))
    (mean, deviation), count = range_constants(2), len(rows) - 1
    variance = (deviation / mean) ** 2 * (count + 2 * _MOVING_RANGE_CORRELATION * (count - 1)) / count**2
    sigma = float(ranges[1:].mean()) / mean
    return Subgroups(rows, np.ones_like(rows), values[rows], ranges, sigma, _freedom(variance))


def _freedom(relative_variance: float) -> float:
    return 1 / (2 * (math.sqrt(1 + 2 * relative_variance) - 1))


def gauge_step(values: Floats) -> float:
    """The step in which the values were read, or 0 if they show none."""
    distinct = np.unique(values)
    steps = np.diff(distinct)
    steps = steps[steps > 1e-9 * (distinct[-1] - distinct[0])]
    if not len(steps) or len(distinct) == len(values):
        return 0.0
    multiples = steps / steps.min()
    return float(steps.min()) if np.abs(multiples - np.rint(multiples)).max() < 0.01 else 0.0


def normality(deviations: Floats, sigma: float, step: float) -> NormalityTest | None:
    """Anderson and Darling's test of deviations from the mean, with D'Agostino and Stephens's p-value.

    Readings in steps that are coarse for their number would fail on the steps alone, so each is first moved
    to a place within its step, drawn as a normal process would have put it.
    """
    count = len(deviations)
    if count < _LEAST_FOR_NORMALITY or not sigma:
        return None
    z, step = deviations / sigma, step / sigma
    skewness, kurtosis = float(np.mean(z * z * z)), float(np.mean((z * z) ** 2))
    if step * math.sqrt(count) > 2 and step < 2:
        z = _unrounded(z, step)
    z = np.sort(z)
    logs = special.log_ndtr(z) + special.log_ndtr(-z[::-1])
    statistic = -count - float(np.sum((2 * np.arange(count) + 1) * logs)) / count
    spread = (count - 1) / count
    return NormalityTest(
        statistic=statistic,
        p_value=_anderson_darling_p(statistic * (1 + 0.75 / count + 2.25 / count**2)),
        skewness=skewness / spread**1.5,
        excess_kurtosis=kurtosis / spread**2 - 3,
    )


def _unrounded(z: Floats, step: float) -> Floats:
    process = math.sqrt(1 - step**2 / 12)  # Sheppard: rounding added this variance
    inner, outer = (special.ndtr((edge - np.abs(z)) / process) for edge in (step / 2, -step / 2))
    shares = outer + (inner - outer) * np.random.default_rng(0).random(len(z))
    moved = np.copysign(1, -z) * special.ndtri(np.clip(shares, 1e-300, 1 - 1e-16))
    return (moved - moved.mean()) / moved.std(ddof=1)


def _anderson_darling_p(adjusted: float) -> float:
    a = min(adjusted, 100)
    if a >= 0.6:
        return math.exp(1.2937 - 5.709 * a + 0.0186 * a**2)
    if a >= 0.34:
        return math.exp(0.9177 - 4.279 * a - 1.38 * a**2)
    if a >= 0.2:
        return 1 - math.exp(-8.318 + 42.796 * a - 59.938 * a**2)
    return 1 - math.exp(-13.436 + 101.14 * a - 223.73 * a**2)
