"""The distributions that can describe a process. All but the normal start at 0.

`moved` serves the confidence intervals: it changes the location or scale by about `location` standard
deviations, and the logarithm of the spread or shape by `shape`. These and the parameters may be arrays.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from scipy import special

from schemas.arrays import Floats
from schemas.tolerance.process import ProcessDistribution

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_BISECTIONS = 52  # one for each bit of a float


class Distribution(Protocol):
    name: ClassVar[ProcessDistribution]
    parameter_count: ClassVar[int]

    def log_density(self, x: Any) -> Floats: ...

    def below(self, x: Any) -> Floats:
        """The share of parts under x."""

    def above(self, x: Any) -> Floats:
        """The share of parts over x, with all its digits in the far tail."""

    def quantile(self, share: Any) -> Floats: ...

    def moved(self, location: Any, shape: Any) -> Self: ...


@dataclass(frozen=True)
class Normal:
    name: ClassVar[ProcessDistribution] = "normal"
    parameter_count: ClassVar[int] = 2
    mean: Any
    sigma: Any

    def log_density(self, x: Any) -> Floats:
        return -(((x - self.mean) / self.sigma) ** 2) / 2 - np.log(self.sigma) - _LOG_ROOT_TWO_PI

    def below(self, x: Any) -> Floats:
        return special.ndtr((x - self.mean) / self.sigma)

    def above(self, x: Any) -> Floats:
        return special.ndtr((self.mean - x) / self.sigma)

    def quantile(self, share: Any) -> Floats:
        return self.mean + self.sigma * special.ndtri(share)

    def moved(self, location: Any, shape: Any) -> "Normal":
        return Normal(self.mean + location * self.sigma, self.sigma * np.exp(shape))


@dataclass(frozen=True)
class Lognormal:
    name: ClassVar[ProcessDistribution] = "lognormal"
    parameter_count: ClassVar[int] = 2
    log_mean: Any
    log_sigma: Any

    @property
    def _of_logs(self) -> Normal:
        return Normal(self.log_mean, self.log_sigma)

    def log_density(self, x: Any) -> Floats:
        return self._of_logs.log_density(_log(x)) - _log(x)

    def below(self, x: Any) -> Floats:
        return self._of_logs.below(_log(x))

    def above(self, x: Any) -> Floats:
        return self._of_logs.above(_log(x))

    def quantile(self, share: Any) -> Floats:
        return _exp(self._of_logs.quantile(share))

    def moved(self, location: Any, shape: Any) -> "Lognormal":
        return Lognormal(self.log_mean + location * self.log_sigma, self.log_sigma * np.exp(shape))


@dataclass(frozen=True)
class Weibull:
    name: ClassVar[ProcessDistribution] = "weibull"
    parameter_count: ClassVar[int] = 2
    shape: Any
    scale: Any

    def _log_hazard(self, x: Any) -> Floats:
        return self.shape * _log(x / self.scale)

    def log_density(self, x: Any) -> Floats:
        return np.log(self.shape) - _log(x) + self._log_hazard(x) - _exp(self._log_hazard(x))

    def below(self, x: Any) -> Floats:
        return -np.expm1(-_exp(self._log_hazard(x)))

    def above(self, x: Any) -> Floats:
        return np.exp(-_exp(self._log_hazard(x)))

    def quantile(self, share: Any) -> Floats:
        return self.scale * _exp(np.log(-np.log1p(-share)) / self.shape)

    def moved(self, location: Any, shape: Any) -> "Weibull":
        return Weibull(self.shape * np.exp(shape), self.scale * _exp(location / self.shape))


@dataclass(frozen=True)
class Rayleigh:
    """The distance from a centre, when x and y both scatter by `sigma` about it."""

    name: ClassVar[ProcessDistribution] = "rayleigh"
    parameter_count: ClassVar[int] = 1
    sigma: Any

    @property
    def _as_weibull(self) -> Weibull:
        return Weibull(2.0, math.sqrt(2) * self.sigma)

    def log_density(self, x: Any) -> Floats:
        return self._as_weibull.log_density(x)

    def below(self, x: Any) -> Floats:
        return self._as_weibull.below(x)

    def above(self, x: Any) -> Floats:
        return self._as_weibull.above(x)

    def quantile(self, share: Any) -> Floats:
        return self._as_weibull.quantile(share)

    def moved(self, location: Any, shape: Any) -> "Rayleigh":
        return Rayleigh(self.sigma * np.exp(location))


@dataclass(frozen=True)
class FoldedNormal:
    """The size, without its sign, of a normal value with this `mean` and `sigma`."""

    name: ClassVar[ProcessDistribution] = "folded_normal"
    parameter_count: ClassVar[int] = 2
    mean: Any
    sigma: Any

    @classmethod
    def of(cls, rms: Any, offset: Any) -> "FoldedNormal":
        """From √(mean² + σ²) and mean / σ."""
        sigma = rms / np.hypot(1, offset)
        return cls(offset * sigma, sigma)

    @property
    def _unfolded(self) -> Normal:
        return Normal(self.mean, self.sigma)

    def log_density(self, x: Any) -> Floats:
        return np.logaddexp(self._unfolded.log_density(x), self._unfolded.log_density(-x))

    def below(self, x: Any) -> Floats:
        size = np.maximum(x, 0)
        return self._unfolded.below(size) - self._unfolded.below(-size)

    def above(self, x: Any) -> Floats:
        size = np.maximum(x, 0)
        return self._unfolded.above(size) + self._unfolded.below(-size)

    def quantile(self, share: Any) -> Floats:
        # The fold takes away between nothing and the whole of the opposite tail.
        low = np.maximum(self._unfolded.quantile(share), 0)
        high = self._unfolded.quantile((1 + share) / 2)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_low = self.below(middle) < share
            low = np.where(is_low, middle, low)
            high = np.where(is_low, high, middle)
        return high

    def moved(self, location: Any, shape: Any) -> "FoldedNormal":
        # Near 0 the density changes only with the fourth power of mean / σ, so that power is what moves.
        offset = self.mean / self.sigma
        moved_offset = np.maximum((1 + offset**4) * np.exp(4 * shape) - 1, 0) ** 0.25
        rms = np.hypot(self.mean, self.sigma) * np.exp(location / np.hypot(1, offset))
        return FoldedNormal.of(rms, moved_offset)


def _log(x: Any) -> Floats:
    """The logarithm, but finite at 0 and below."""
    return np.log(np.maximum(x, 1e-300))


def _exp(x: Any) -> Floats:
    """The exponential, but never infinite."""
    return np.exp(np.minimum(x, 500))
