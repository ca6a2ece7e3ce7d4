"""How a dimension scatters about its own mean.

Each spread has its `sigma` and its `support`. `draw` fills an array with random deviations. `at_scores` gives
the deviations that are as rare as some standard normal values, which is how a copula draws. Those with a
`density` can be convolved on a grid.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from schemas.arrays import Floats
from solvers.tolerance.stack import draws

_NORMAL_REACH = 16.0  # in σ: the chance of more is under 1e-57


def _normal_density(z: Floats | float) -> Floats:
    return np.exp(-np.square(z) / 2) / math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class Normal:
    sigma: float

    @property
    def support(self) -> tuple[float, float]:
        return -_NORMAL_REACH * self.sigma, _NORMAL_REACH * self.sigma

    def density(self, x: Floats) -> Floats:
        return _normal_density(x / self.sigma) / self.sigma

    def draw(self, key: np.uint64, out: Floats) -> None:
        draws.draw_normal(key, self.sigma, out)

    def at_scores(self, scores: Floats) -> Floats:
        return self.sigma * scores


@dataclass(frozen=True)
class ScreenedNormal:
    """A normal of σ = `scale`, kept from `start` to `end`, which are counted in σ from its peak."""

    scale: float
    start: float
    end: float

    @property
    def _kept_share(self) -> float:
        return (math.erf(self.end / math.sqrt(2)) - math.erf(self.start / math.sqrt(2))) / 2

    @cached_property
    def mean_from_peak(self) -> float:
        return self.scale * float(_normal_density(self.start) - _normal_density(self.end)) / self._kept_share

    @property
    def sigma(self) -> float:
        square = (
            1
            + float(self.start * _normal_density(self.start) - self.end * _normal_density(self.end))
            / self._kept_share
        )
        return math.sqrt(square * self.scale**2 - self.mean_from_peak**2)

    @property
    def support(self) -> tuple[float, float]:
        start = max(self.start, -_NORMAL_REACH)
        end = min(self.end, _NORMAL_REACH)
        return start * self.scale - self.mean_from_peak, end * self.scale - self.mean_from_peak

    def density(self, x: Floats) -> Floats:
        return _normal_density((x + self.mean_from_peak) / self.scale) / (self.scale * self._kept_share)

    def draw(self, key: np.uint64, out: Floats) -> None:
        draws.draw_cut_normal(key, self.start, self.end, out)
        out *= self.scale
        out -= self.mean_from_peak

    def at_scores(self, scores: Floats) -> Floats:
        # Each half is counted from its own end, so that no tail is lost in rounding near 1.
        outside = np.where(scores < 0, special.ndtr(self.start), special.ndtr(-self.end))
        tails = outside + self._kept_share * special.ndtr(-np.abs(scores))
        return self.scale * np.where(scores < 0, 1, -1) * special.ndtri(tails) - self.mean_from_peak


@dataclass(frozen=True)
class _Band:
    half_width: float

    @property
    def support(self) -> tuple[float, float]:
        return -self.half_width, self.half_width


class Uniform(_Band):
    @property
    def sigma(self) -> float:
        return self.half_width / math.sqrt(3)

    def density(self, x: Floats) -> Floats:
        return np.full_like(x, 0.5 / self.half_width)

    def draw(self, key: np.uint64, out: Floats) -> None:
        draws.draw_uniform(key, self.half_width, out)

    def at_scores(self, scores: Floats) -> Floats:
        return self.half_width * special.erf(scores / math.sqrt(2))


class Triangular(_Band):
    @property
    def sigma(self) -> float:
        return self.half_width / math.sqrt(6)

    def density(self, x: Floats) -> Floats:
        return np.maximum(1 - np.abs(x) / self.half_width, 0) / self.half_width

    def draw(self, key: np.uint64, out: Floats) -> None:
        draws.draw_triangular(key, self.half_width, out)

    def at_scores(self, scores: Floats) -> Floats:
        tails = special.ndtr(-np.abs(scores))
        return self.half_width * np.sign(scores) * (1 - np.sqrt(2 * tails))


@dataclass(frozen=True, eq=False)
class Measured:
    """Each of the deviations is equally likely."""

    deviations: Floats

    @cached_property
    def sigma(self) -> float:
        return float(self.deviations.std())

    @cached_property
    def support(self) -> tuple[float, float]:
        return float(self.deviations.min()), float(self.deviations.max())

    def draw(self, key: np.uint64, out: Floats) -> None:
        draws.draw_among(key, self.deviations, out)

    def at_scores(self, scores: Floats) -> Floats:
        ranks = (special.ndtr(scores) * len(self.deviations)).astype(np.intp)
        return self._ordered[np.minimum(ranks, len(self.deviations) - 1)]

    @cached_property
    def _ordered(self) -> Floats:
        return np.sort(self.deviations)


Continuous = Normal | ScreenedNormal | Uniform | Triangular
Spread = Continuous | Measured
