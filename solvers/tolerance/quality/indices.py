"""Capability indices with their confidence intervals, and the reject rates that go with them."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from schemas.arrays import Floats
from schemas.tolerance import RejectRate
from solvers.tolerance.arithmetic import reject_rate
from solvers.tolerance.quality.distributions import Distribution

NATURAL_SHARES = np.array([0.00135, 0.5, 0.99865])
"""Under the three points that stand for the mean and its ±3σ in ISO 22514-2."""

_SCORES, _SCORE_WEIGHTS = np.polynomial.hermite_e.hermegauss(16)
_DIFFERENCE_STEP = 1e-6
_DIRECTIONS = np.linspace(0, 2 * np.pi, 48, endpoint=False)


class Limits(NamedTuple):
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class Indices:
    """Cp and Cpk, or Pp and Ppk."""

    potential: float | None = None
    """The width of the limits over that of the process. None with one limit."""
    potential_interval: list[float] | None = None
    actual: float | None = None
    """The same for the worse side."""
    actual_interval: list[float] | None = None


@dataclass(frozen=True)
class NormalProcess:
    """A normal curve against limits. σ is as precise as a sample deviation with `freedom` degrees."""

    mean: float
    sigma: float
    count: int
    freedom: float
    limits: Limits
    confidence: float

    def indices(self) -> Indices:
        """Cp has the χ² interval, and Cpk has Bissell's."""
        if not self.sigma:
            return Indices()
        scores = [margin / self.sigma for margin in self._margins()]
        actual = min(scores) / 3
        actual_interval = [end / 3 for end in self._interval(min(scores))]
        if None in self.limits:
            return Indices(actual=actual, actual_interval=actual_interval)
        potential = sum(scores) / 6
        interval = [potential * ratio for ratio in _sigma_ratios(self.freedom, self.confidence)]
        return Indices(potential, interval, actual, actual_interval)

    def reject(self) -> RejectRate:
        if not self.sigma:
            below, above = (float(margin < 0) for margin in self._margins())
            return reject_rate(below, above, (0, 1), "normal")
        scores = [margin / self.sigma for margin in self._margins()]
        below, above = map(_tail, scores)
        intervals = [self._interval(score) for score in scores if math.isfinite(score)]
        least = sum(_tail(far) for _, far in intervals)
        most = sum(_tail(near) for near, _ in intervals)
        return reject_rate(below, above, (least, most), "normal")

    def cpm(self, target: float | None) -> float | None:
        lower, upper = self.limits
        if target is None or lower is None or upper is None or not self.sigma:
            return None
        return (upper - lower) / (6 * math.hypot(self.sigma, self.mean - target))

    def _margins(self) -> tuple[float, float]:
        """From the mean to each limit: negative if the mean is outside, and infinite with no limit."""
        lower, upper = self.limits
        return (
            math.inf if lower is None else self.mean - lower,
            math.inf if upper is None else upper - self.mean,
        )

    def _interval(self, score: float) -> list[float]:
        error = math.hypot(self.count**-0.5, score / math.sqrt(2 * self.freedom))
        reach = _critical_score(self.confidence) * error
        return [score - reach, score + reach]


def fitted_performance(
    fitted: Distribution, count: int, limits: Limits, confidence: float
) -> tuple[Indices, RejectRate]:
    """Pp and Ppk by the percentile method of ISO 22514-2, and the share that is outside the limits.

    Ppk is (upper limit − median) / (99.865% point − median), or the like below. An interval is the range of
    its figure over the confidence ellipse of the fit's parameters.
    """
    lower, upper = limits
    variants = fitted.moved(*_confidence_ellipse(fitted, count, confidence))
    low, median, high = variants.quantile(NATURAL_SHARES[:, None])
    least_width = np.spacing(median)  # the points of a distribution can differ by less than rounding
    sides = []
    below = above = np.zeros_like(median)
    if lower is not None:
        sides.append((median - lower) / np.maximum(median - low, least_width))
        below = variants.below(lower)
    if upper is not None:
        sides.append((upper - median) / np.maximum(high - median, least_width))
        above = variants.above(upper)
    reject = reject_rate(below[0], above[0], _range(below + above), "fitted")
    actual = np.min(sides, axis=0)
    if lower is None or upper is None:
        return Indices(actual=float(actual[0]), actual_interval=_range(actual)), reject
    potential = (upper - lower) / np.maximum(high - low, least_width)
    return Indices(float(potential[0]), _range(potential), float(actual[0]), _range(actual)), reject


def _confidence_ellipse(fitted: Distribution, count: int, confidence: float) -> Floats:
    """Arguments for `moved`, shape (2, points): first no move, then points around the ellipse.

    The parameters' covariance is the inverse of Fisher's information, the mean square of the slopes of the
    log density.
    """
    size = fitted.parameter_count
    x = fitted.quantile(special.ndtr(_SCORES))
    steps = _DIFFERENCE_STEP * np.eye(2)[:size]
    slopes = np.array([fitted.moved(*step).log_density(x) - fitted.log_density(x) for step in steps])
    information = count * (slopes * _SCORE_WEIGHTS) @ slopes.T / (_SCORE_WEIGHTS.sum() * _DIFFERENCE_STEP**2)
    precisions, axes = np.linalg.eigh(information)
    circle = np.array([np.cos(_DIRECTIONS), np.sin(_DIRECTIONS)])[:size]
    moves = np.zeros((2, 1 + len(_DIRECTIONS)))
    # Even two values give a precision of over 0.1. Less is rounding, in a distribution with hardly a width.
    moves[:size, 1:] = _critical_score(confidence) * axes / np.sqrt(np.maximum(precisions, 0.1)) @ circle
    return moves


@lru_cache(maxsize=64)  # the columns of a lot mostly have the same length
def _sigma_ratios(freedom: float, confidence: float) -> tuple[float, ...]:
    """The interval of a sample σ over the true σ."""
    tail = (1 - confidence) / 2
    return tuple(math.sqrt(special.chdtri(freedom, share) / freedom) for share in (1 - tail, tail))


@lru_cache(maxsize=64)
def _critical_score(confidence: float) -> float:
    return float(special.ndtri((1 + confidence) / 2))


def _range(values: Floats) -> list[float]:
    return [float(values.min()), float(values.max())]


def _tail(score: float) -> float:
    return math.erfc(score / math.sqrt(2)) / 2
