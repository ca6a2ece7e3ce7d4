"""Statistics of an output over a box of tolerances, from few solves.

Each toleranced input is an axis from −1 to 1. It follows a normal distribution with σ = 1/3, cut at both
ends. The output is solved on a sparse grid and taken as the polynomial through those values. The moments
of that polynomial are exact.
"""

import functools
import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from schemas.arrays import Floats, Integers
from solvers.common.histogram import Histogram

_SIGMAS = 3.0  # in one tolerance
_LEVELS = np.array([0, 1, -1, 0.55, -0.55])
"""The places on an axis, in the order in which they are added."""
_ORDERS = np.arange(len(_LEVELS))
_MOMENT_POINTS = 24  # these integrate the cut normal times a polynomial of degree 8 to rounding
_SHARE_POINTS = {1: 1, 2: 200, 3: 40, 4: 16, 5: 8, 6: 5, 7: 4}
"""By the number of axes: the points on each axis but the main one. They keep a share to some 4,000 lines."""


class Moments(NamedTuple):
    mean: float
    deviation: float

    @property
    def three_sigma_ratio(self) -> float:
        """3σ over the mean, or 0 if the mean is not positive."""
        return 3 * self.deviation / self.mean if self.mean > 0 else 0.0


@dataclass(frozen=True)
class SparseGrid:
    """Where the box is sampled, and the weights that turn the values [sample] there into statistics.

    Attributes:
        names: The axes.
        costly: Those whose every new value needs a new matrix factorization.
        points: [sample, axis] from −1 to 1. The first sample is the nominal part.
        exponents: [sample, axis] of the polynomial's terms. There is one term for each sample.
        group_of: [sample] samples of one group differ only on axes that are not costly.
        group_samples: [group] the first sample of each group.
        fit: [term, sample] values to the polynomial's coefficients.
        weights: [sample] values to their mean.
        covariance: [sample, sample] values · covariance · values is their variance.
        corners: [corner, sample] values to the polynomial's values at the corners of the box.
    """

    names: tuple[str, ...]
    costly: frozenset[str]
    points: Floats
    exponents: Integers
    group_of: Integers
    group_samples: Integers
    fit: Floats
    weights: Floats
    covariance: Floats
    corners: Floats

    def moments(self, values: Floats) -> Moments:
        departures = values - values[0]
        variance = max(departures @ self.covariance @ departures, 0.0)
        return Moments(float(self.weights @ values), float(np.sqrt(variance)))

    def variance_shares(self, values: Floats) -> Floats:
        """Each axis's main effect on the variance, as a share of their sum. Zeros if nothing varies."""
        points, weights = _cut_normal(_MOMENT_POINTS)
        factor_means = (weights @ points[:, None] ** _ORDERS)[self.exponents]
        coefficients = self.fit @ (values - values[0])
        variances = np.empty(len(self.names))
        for axis in range(len(self.names)):
            averaged = coefficients * np.delete(factor_means, axis, axis=1).prod(axis=1)
            effect = points[:, None] ** self.exponents[:, axis] @ averaged
            variances[axis] = weights @ (effect - weights @ effect) ** 2
        total = variances.sum()
        return variances / total if total > (1e-9 * values[0]) ** 2 else np.zeros(len(variances))

    def shares_below(self, values: Floats, thresholds: Floats) -> Floats:
        """The probability of a value below each threshold.

        The polynomial is followed closely along the axis that matters most. The others use Gauss's rule.
        """
        axes = len(self.names)
        main_axis = int(self.variance_shares(values).argmax())
        main_places = np.linspace(-1, 1, 33 if axes > 2 else 257)
        other_places, other_weights = _cut_normal(_SHARE_POINTS[axes])

        tensor = np.zeros((len(_LEVELS),) * axes)
        tensor[tuple(self.exponents.T)] = self.fit @ values
        tensor = np.moveaxis(tensor, main_axis, -1)
        for places in [other_places] * (axes - 1) + [main_places]:
            tensor = np.tensordot(tensor, places[:, None] ** _ORDERS, (0, 1))
        lines = tensor.reshape(-1, len(main_places))
        line_weights = np.ones(1)
        for _ in range(axes - 1):
            line_weights = np.outer(line_weights, other_weights).ravel()

        low = np.minimum(lines[:, :-1], lines[:, 1:])
        high = np.maximum(lines[:, :-1], lines[:, 1:])
        rise = np.maximum(high - low, 1e-15 * np.abs(high) + 1e-100)
        step_weights = np.diff(_probability_below(main_places))
        return np.array(
            [line_weights @ np.clip((level - low) / rise, 0, 1) @ step_weights for level in thresholds]
        )

    def histogram(self, values: Floats, bins: int) -> Histogram:
        """The distribution, in equal bins from the least to the greatest of the values."""
        margin = 1e-6 * np.abs(values).max() + 1e-30
        below = functools.partial(self.shares_below, values)
        return Histogram.of_cumulative(below, values.min() - margin, values.max() + margin, bins, 1)

    def roughness(self, values: Floats) -> float:
        """How much the deviation changes, in proportion, between this fine grid and the quadratic one."""
        coarse = sparse_grid(self.names, False, self.costly)
        shared = (self.exponents[:, None] == coarse.exponents).all(axis=2).argmax(axis=0)
        mean, deviation = self.moments(values)
        change = abs(coarse.moments(values[shared]).deviation - deviation)
        return change / max(deviation, 1e-3 * abs(mean), 1e-300)


@functools.cache
def sparse_grid(names: tuple[str, ...], fine: bool, costly: frozenset[str] = frozenset()) -> SparseGrid:
    """The grid over some tolerances.

    Args:
        names: The toleranced inputs, at most seven. With none, the grid is the nominal part alone.
        fine: For an analysis: every corner, edge and face of the box, and all terms up to the fourth degree.
            Otherwise, for a search: at most squares, and at most the second degree in the costly inputs.
        costly: The inputs whose every new value needs a new matrix factorization.
    """
    costly_axes = [axis for axis, name in enumerate(names) if name in costly]

    def is_kept(term: tuple[int, ...]) -> bool:
        at_most_squares = max(term, default=0) <= 2
        if fine:
            return at_most_squares or sum(term) <= 4
        return at_most_squares and sum(term[axis] for axis in costly_axes) <= 2

    terms = itertools.product(range(len(_LEVELS)), repeat=len(names))
    exponents = np.array([*filter(is_kept, terms)], np.int64)
    points = _LEVELS[exponents]
    group_keys = exponents[:, costly_axes] @ len(_LEVELS) ** np.arange(len(costly_axes))
    _, group_samples, group_of = np.unique(group_keys, return_index=True, return_inverse=True)
    fit = np.linalg.inv(_terms_at(points, exponents)).astype(np.float64)

    places, masses = _cut_normal(_MOMENT_POINTS)
    power_means = masses @ places[:, None] ** np.arange(2 * len(_LEVELS))
    weights = power_means[exponents].prod(axis=1) @ fit
    product_means = power_means[exponents[:, None] + exponents].prod(axis=2)
    corners = np.array([*itertools.product((-1.0, 1.0), repeat=len(names))])
    return SparseGrid(
        names=names,
        costly=costly,
        points=points,
        exponents=exponents,
        group_of=group_of,
        group_samples=group_samples,
        fit=fit,
        weights=weights,
        covariance=fit.T @ product_means @ fit - np.outer(weights, weights),
        corners=_terms_at(corners, exponents) @ fit,
    )


@functools.cache
def _cut_normal(count: int) -> tuple[Floats, Floats]:
    """Points and weights for the cut normal, by the Gauss-Legendre rule."""
    points, weights = np.polynomial.legendre.leggauss(count)
    weights = weights * np.exp(-((_SIGMAS * points) ** 2) / 2)
    return points, weights / weights.sum()


def _probability_below(places: Floats) -> Floats:
    return (ndtr(_SIGMAS * places) - ndtr(-_SIGMAS)) / (ndtr(_SIGMAS) - ndtr(-_SIGMAS))


def _terms_at(points: Floats, exponents: Integers) -> Floats:
    """[point, term]."""
    return np.prod(points[:, None, :] ** exponents, axis=2)
