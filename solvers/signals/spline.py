"""Cubic B-splines with evenly spaced knots. Each operation takes one pass over the samples."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from schemas.arrays import Floats
from solvers.common.compiled import kernel

_THIRD_DIFFERENCE = (-1.0, 3.0, -3.0, 1.0)


@dataclass(frozen=True)
class Knots:
    """`spans` equal spans from `start` to `end`, which carry `spans + 3` B-splines.

    B-spline k has its centre at `start + (k − 1) · spacing`. On periodic knots, a place is first brought
    into the range by whole periods.
    """

    start: float
    end: float
    spans: int
    periodic: bool = False

    @classmethod
    def across(cls, rising: Floats, spans: float) -> "Knots":
        """Knots from the first place to the last, with about this many spans."""
        return cls(float(rising[0]), float(rising[-1]), max(round(spans), 1))

    def spread(self, places: Floats, values: Floats) -> Floats:
        """`Σ values[i] · B_k(places[i])` for each B-spline k."""
        return _spread(contiguous(places), contiguous(values), *self.layout)

    @property
    def layout(self) -> tuple[float, float, int, bool]:
        """The start, one over the length, the spans and the periodic flag, as the kernels take them."""
        return float(self.start), 1 / (self.end - self.start), int(self.spans), self.periodic


@dataclass(frozen=True, eq=False)
class Spline:
    """`Σ coefficients[k] · B_k(place)`."""

    knots: Knots
    coefficients: Floats

    def __call__(self, places: Floats) -> Floats:
        return _evaluate(contiguous(places), contiguous(self.coefficients), *self.knots.layout)


class SplineFitter:
    """Least squares for any values at one set of places. The equations are factorized once.

    It minimizes `Σ weight · (value − spline)² + λ · Σ (third differences of the coefficients)²`.
    The second term carries the spline smoothly across a gap.

    Args:
        knots: They must not be periodic.
        places: Shape (n,).
        weights: Shape (n,). None gives every place the weight 1.
        stiffness: λ, over the mean weight that one B-spline carries.
    """

    def __init__(
        self, knots: Knots, places: Floats, weights: Floats | None = None, stiffness: float = 1e-9
    ) -> None:
        self.knots = knots
        self._places = places
        self._weights = weights
        bands = _gram(
            contiguous(places), np.empty(0) if weights is None else contiguous(weights), *knots.layout
        )
        scale = bands[0].mean()
        for row, first in enumerate(_THIRD_DIFFERENCE):
            for column, second in enumerate(_THIRD_DIFFERENCE[: row + 1]):
                bands[row - column, column : column + knots.spans] += stiffness * scale * first * second
        bands[0] *= 1 + 1e-14  # rounding must not make a long gap's equations indefinite
        self._factor = cholesky_banded(bands, lower=True, check_finite=False)

    def fit(self, values: Floats) -> Spline:
        """The spline nearest to `values`, which has one value for each place."""
        weighted = values if self._weights is None else values * self._weights
        sums = self.knots.spread(self._places, weighted)
        return Spline(self.knots, cho_solve_banded((self._factor, True), sums, check_finite=False))

    def smooth(self, values: Floats) -> Floats:
        """The nearest spline's own values at the places."""
        return self.fit(values)(self._places)


def contiguous(array: Floats) -> Floats:
    """One memory layout, so that each kernel is compiled only once."""
    is_plain = array.dtype == np.float64 and array.flags.c_contiguous and array.flags.writeable
    return array if is_plain else np.array(array, np.float64)


@kernel
def _locate(place: float, start: float, per_length: float, spans: int, periodic: bool) -> tuple[int, float]:
    """The span that holds a place, and the place within it, from 0 to 1."""
    share = (place - start) * per_length
    if periodic:
        share -= math.floor(share)
    position = share * spans
    span = max(min(int(position), spans - 1), 0)
    return span, position - span


@kernel
def _basis(t: float) -> tuple[float, float, float, float]:
    """The four B-splines that cover a span, at the place `t` within it."""
    u = 1 - t
    return u * u * u / 6, (t / 2 - 1) * t * t + 2 / 3, (u / 2 - 1) * u * u + 2 / 3, t * t * t / 6


@kernel
def _spread(
    places: Floats, values: Floats, start: float, per_length: float, spans: int, periodic: bool
) -> Floats:
    sums = np.zeros(spans + 3)
    for i in range(len(places)):
        span, t = _locate(places[i], start, per_length, spans, periodic)
        first, second, third, fourth = _basis(t)
        at = np.uint64(span)  # an unsigned index needs no test for a negative value
        sums[at] += first * values[i]
        sums[at + np.uint64(1)] += second * values[i]
        sums[at + np.uint64(2)] += third * values[i]
        sums[at + np.uint64(3)] += fourth * values[i]
    return sums


@kernel
def _evaluate(
    places: Floats, coefficients: Floats, start: float, per_length: float, spans: int, periodic: bool
) -> Floats:
    values = np.empty(len(places))
    for i in range(len(places)):
        span, t = _locate(places[i], start, per_length, spans, periodic)
        first, second, third, fourth = _basis(t)
        at = np.uint64(span)
        values[i] = (
            first * coefficients[at]
            + second * coefficients[at + np.uint64(1)]
            + third * coefficients[at + np.uint64(2)]
            + fourth * coefficients[at + np.uint64(3)]
        )
    return values


@kernel
def _gram(
    places: Floats, weights: Floats, start: float, per_length: float, spans: int, periodic: bool
) -> Floats:
    """The lower bands of `Σ weight · B_j · B_k`, shape (4, spans + 3). No weights means weights of 1."""
    products = np.zeros((spans, 4, 4))
    for i in range(len(places)):
        span, t = _locate(places[i], start, per_length, spans, periodic)
        basis = _basis(t)
        weight = weights[i] if len(weights) else 1.0
        for row in range(4):
            for column in range(row + 1):
                products[np.uint64(span), row, column] += weight * basis[row] * basis[column]
    bands = np.zeros((4, spans + 3))
    for span in range(spans):
        for row in range(4):
            for column in range(row + 1):
                bands[row - column, span + column] += products[span, row, column]
    return bands
