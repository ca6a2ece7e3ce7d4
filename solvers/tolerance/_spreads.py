"""How a dimension scatters about its own mean."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.tolerance import _kernels
from solvers.tolerance._kernels import Floats

_NORMAL_REACH = 16.0  # in σ: the chance of more is under 1e-57


def _bell(z: Floats | float) -> Floats:
    return np.exp(-np.square(z) / 2) / math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class Normal:
    sigma: float

    @property
    def support(self) -> tuple[float, float]:
        return -_NORMAL_REACH * self.sigma, _NORMAL_REACH * self.sigma

    def density(self, x: Floats) -> Floats:
        return _bell(x / self.sigma) / self.sigma

    def draw(self, key: np.uint64, out: Floats) -> None:
        _kernels.draw_normal(key, self.sigma, out)


@dataclass(frozen=True)
class ScreenedNormal:
    """A normal of σ = `scale`, kept from `start` to `end`, which are counted in σ from its peak."""

    scale: float
    start: float
    end: float

    @property
    def _kept(self) -> float:
        return (math.erf(self.end / math.sqrt(2)) - math.erf(self.start / math.sqrt(2))) / 2

    @cached_property
    def mean_from_peak(self) -> float:
        return self.scale * float(_bell(self.start) - _bell(self.end)) / self._kept

    @property
    def sigma(self) -> float:
        square = 1 + float(self.start * _bell(self.start) - self.end * _bell(self.end)) / self._kept
        return math.sqrt(square * self.scale**2 - self.mean_from_peak**2)

    @property
    def support(self) -> tuple[float, float]:
        start, end = max(self.start, -_NORMAL_REACH), min(self.end, _NORMAL_REACH)
        return start * self.scale - self.mean_from_peak, end * self.scale - self.mean_from_peak

    def density(self, x: Floats) -> Floats:
        return _bell((x + self.mean_from_peak) / self.scale) / (self.scale * self._kept)

    def draw(self, key: np.uint64, out: Floats) -> None:
        _kernels.draw_cut_normal(key, self.start, self.end, out)
        out *= self.scale
        out -= self.mean_from_peak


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
        _kernels.draw_uniform(key, self.half_width, out)


class Triangular(_Band):
    @property
    def sigma(self) -> float:
        return self.half_width / math.sqrt(6)

    def density(self, x: Floats) -> Floats:
        return np.maximum(1 - np.abs(x) / self.half_width, 0) / self.half_width

    def draw(self, key: np.uint64, out: Floats) -> None:
        _kernels.draw_triangular(key, self.half_width, out)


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
        _kernels.draw_among(key, self.deviations, out)


Continuous = Normal | ScreenedNormal | Uniform | Triangular
Spread = Continuous | Measured
