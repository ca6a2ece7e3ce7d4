"""Subgroups, and the short-term σ that the spread within them gives."""

import math
from dataclasses import dataclass

import numpy as np

from schemas.arrays import Floats, Integers
from schemas.tolerance.process import SigmaMethod, WithinMethod
from solvers.common.errors import SolverError
from solvers.tolerance.quality.constants import Moments, deviation_moments, range_moments
from solvers.tolerance.quality.kernels import subgroup_sums

_MOVING_RANGE_CORRELATION = 0.2239  # of two moving ranges that share a normal value


@dataclass(frozen=True, eq=False)
class Subgroups:
    """The points of a control chart. Individuals are subgroups of one, with moving ranges."""

    method: WithinMethod
    first_places: Integers
    """Where each begins among the values."""
    sizes: Integers
    means: Floats
    ranges: Floats
    """NaN where there is none."""
    spreads: Floats
    """What the method uses: the ranges, or the standard deviations."""
    sigma: float
    freedom: float
    """The degrees of freedom of a sample σ that would be as precise."""

    def spread_moments(self, size: int) -> Moments:
        return _spread_moments(self.method, size)


def individuals(values: Floats) -> Subgroups:
    """σ is the mean moving range over d₂. Empty cells (NaN) are skipped."""
    places = np.arange(len(values))
    filled = values
    if (is_empty := np.isnan(values)).any():
        places = places[~is_empty]
        filled = values[places]
    ranges = np.empty(len(filled))
    ranges[0] = np.nan
    np.abs(filled[1:] - filled[:-1], out=ranges[1:])
    count = len(filled) - 1
    d2, d3 = range_moments(2)
    relative_variance = (d3 / d2) ** 2 * (count + 2 * _MOVING_RANGE_CORRELATION * (count - 1)) / count**2
    sigma = float(ranges[1:].sum()) / count / d2
    freedom = _equivalent_freedom(relative_variance)
    return Subgroups("moving_range", places, np.ones_like(places), filled, ranges, ranges, sigma, freedom)


def grouped(values: Floats, ids: Integers, method: SigmaMethod) -> Subgroups:
    """The subgroups in the order in which they begin. An empty cell (NaN) makes its subgroup smaller.

    Args:
        values: The measurements.
        ids: The subgroup of each value.
        method: `pooled` is √(Σ squares / Σ(n − 1)) over c₄. The others are the mean of R/d₂ or s/c₄, with
            each subgroup weighted by the inverse of that estimate's variance.
    """
    numbers, first_places = _numbered(ids)
    sizes, means, ranges, squares = subgroup_sums(values, numbers, len(first_places))
    if not sizes.all():
        filled = sizes > 0
        first_places = first_places[filled]
        sizes = sizes[filled]
        means = means[filled]
        ranges = ranges[filled]
        squares = squares[filled]
    pooled_freedom = int(sizes.sum()) - len(sizes)
    if not pooled_freedom:
        detail = "No subgroup has two values. To judge individuals, set subgroup_size to 1."
        raise SolverError(code="no_subgroups", detail=detail)
    ranges[sizes == 1] = np.nan
    spreads = ranges if method == "range" else np.sqrt(squares / np.where(sizes > 1, sizes - 1, np.nan))
    if method == "pooled":
        sigma = math.sqrt(squares.sum() / pooled_freedom) / deviation_moments(pooled_freedom + 1).mean
        return Subgroups(method, first_places, sizes, means, ranges, spreads, sigma, pooled_freedom)
    weighted = 0.0
    precision = 0.0
    for size in distinct_sizes(sizes):
        mean, deviation = _spread_moments(method, size)
        alike = spreads[sizes == size]
        weighted += float(alike.sum()) * mean / deviation**2
        precision += len(alike) * (mean / deviation) ** 2
    freedom = _equivalent_freedom(1 / precision)
    return Subgroups(method, first_places, sizes, means, ranges, spreads, weighted / precision, freedom)


def distinct_sizes(sizes: Integers) -> list[int]:
    """The different sizes of the subgroups that have a spread."""
    return [size for size in np.flatnonzero(np.bincount(sizes)).tolist() if size > 1]


def _spread_moments(method: WithinMethod, size: int) -> Moments:
    if method == "moving_range":
        return range_moments(2)
    return range_moments(size) if method == "range" else deviation_moments(size)


def _numbered(ids: Integers) -> tuple[Integers, Integers]:
    """The ids as 0, 1, 2… in the order in which they first appear, and where each does."""
    changes = np.diff(ids, prepend=ids[0] - 1)
    if changes.min() >= 0:
        return np.cumsum(changes > 0) - 1, np.flatnonzero(changes)
    _, first_places, numbers = np.unique(ids, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first_places))[numbers], np.sort(first_places)


def _equivalent_freedom(relative_variance: float) -> float:
    """Patnaik's degrees of freedom, for an estimate of σ whose variance is this share of σ²."""
    return 1 / (2 * (math.sqrt(1 + 2 * relative_variance) - 1))
