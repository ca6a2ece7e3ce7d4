"""How errors in the measured skews carry into a fitted actuator, to first order."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from schemas.actuator.triangle import Triangle
from schemas.arrays import Floats
from solvers.actuator import geometry

FALSE_ALARM_RATE = 1e-3
"""How often a test may warn of good measurements."""
_ROUNDING = 1e-8


@dataclass(frozen=True)
class LinearizedFit:
    """A fitted actuator, linearized about its optimum."""

    triangle: Triangle
    radii: Floats
    """Of the measurements, in mm, shape (n,)."""
    residuals: Floats
    """Measured less fitted skew, in radians, shape (n,)."""
    degrees_of_freedom: int
    influence: Floats
    """The change of (arm, pivot, bend) for one radian more in each measured skew, shape (3, n)."""

    @classmethod
    def about(cls, triangle: Triangle, radii: Floats, skews: Floats, unknown_count: int) -> Self:
        """`unknown_count` is 3 if the bend was fitted, and 2 if it was given."""
        jacobian = geometry.skew_gradient(triangle, radii)[:, :unknown_count]
        scales = np.linalg.norm(jacobian, axis=0)
        left, singular, right = np.linalg.svd(jacobian / scales, full_matrices=False)
        influence = np.zeros((3, len(radii)))
        # Not a pseudo-inverse, which would report no uncertainty at all along an undetermined direction.
        influence[:unknown_count] = (right.T / np.maximum(singular, 1e-16)) @ left.T / scales[:, None]
        residuals = skews - geometry.skew(triangle, radii)
        return cls(triangle, radii, residuals, len(radii) - unknown_count, influence)

    @property
    def scatter_deg(self) -> float | None:
        """The standard deviation of the skews about the fit."""
        if not self.degrees_of_freedom:
            return None
        return math.degrees(math.sqrt(self.residuals @ self.residuals / self.degrees_of_freedom))

    def sigma_per_radian(self, gradient: Floats) -> Floats:
        """The standard deviation of a value with this gradient, shape (..., 3), for skew errors of 1 rad."""
        return np.linalg.norm(gradient @ self.influence, axis=-1)

    def outlier(self) -> int | None:
        """The measurement with the largest externally studentized residual, if it fails Bonferroni's test."""
        freedom_without_it = self.degrees_of_freedom - 1
        if freedom_without_it < 1 or np.abs(self.residuals).max() < _ROUNDING:
            return None
        leverages = np.sum(geometry.skew_gradient(self.triangle, self.radii) * self.influence.T, axis=1)
        squares = self.residuals**2 / np.maximum(1 - leverages, _ROUNDING)
        worst = int(squares.argmax())
        variance_without_it = (self.residuals @ self.residuals - squares[worst]) / freedom_without_it
        limit = special.stdtrit(freedom_without_it, FALSE_ALARM_RATE / (2 * len(squares)))
        return worst if squares[worst] > limit**2 * variance_without_it else None
