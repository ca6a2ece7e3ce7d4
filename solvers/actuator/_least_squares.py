"""The actuator whose skews are nearest the measured ones, in the sum of squares.

The search moves the rotary skews at the innermost and the outermost radius, and the bend. Unlike the
two lengths these are nearly independent, and within ±90° they keep every measured radius in reach.
"""

import math

import numpy as np
from scipy.optimize import least_squares

from schemas.actuator.triangle import Triangle, algebraic_bend, exact_fit, mean_skews, through_ends
from solvers.actuator._geometry import LEAST_SINE, Array

_RIGHT_ANGLE = math.pi / 2
_TRIAL_BENDS = np.radians(np.arange(-88, 89, 4))
_STARTS = 3


class _SkewModel:
    """r sin(skew − bend) is linear in r², so its two end values give it at every radius."""

    def __init__(self, radii: Array, skews: Array, bend: float | None) -> None:
        self.skews, self.bend = skews, bend
        self.ends = np.array([radii.min(), radii.max()])
        outward = (radii**2 - self.ends[0] ** 2) / (self.ends[1] ** 2 - self.ends[0] ** 2)
        self.weights = np.column_stack([1 - outward, outward]) * self.ends / radii[:, None]

    def start(self, bend: float) -> Array:
        """The linear fit of the sines, for this bend."""
        sines = np.linalg.lstsq(self.weights, np.sin(self.skews - bend))[0]
        rotary = np.arcsin(np.clip(sines, -1 + 1e-9, 1 - 1e-9))
        return np.append(rotary, bend) if self.bend is None else rotary

    def _bend(self, angles: Array) -> float:
        return float(angles[2]) if self.bend is None else self.bend

    def _rotary(self, angles: Array) -> Array:
        return np.arcsin(np.clip(self.weights @ np.sin(angles[:2]), -1, 1))

    def residuals(self, angles: Array) -> Array:
        return self._rotary(angles) + self._bend(angles) - self.skews

    def slopes(self, angles: Array) -> Array:
        cosines = np.maximum(np.cos(self._rotary(angles)), LEAST_SINE)
        by_ends = self.weights * np.cos(angles[:2]) / cosines[:, None]
        return np.column_stack([by_ends, np.ones_like(cosines)])[:, : len(angles)]

    def cost(self, angles: Array) -> float:
        return float(np.sum(self.residuals(angles) ** 2))

    def polish(self, start: Array) -> Array:
        bounds = (-_RIGHT_ANGLE, _RIGHT_ANGLE)
        with np.errstate(all="ignore"):  # a step onto an exact fit divides zero by zero
            return least_squares(
                self.residuals, start, self.slopes, bounds, ftol=1e-15, xtol=1e-14, gtol=1e-15, max_nfev=500
            ).x

    def triangle(self, angles: Array) -> Triangle | None:
        if np.abs(angles).max() > _RIGHT_ANGLE - 1e-6:  # stopped by a bound, not at a minimum
            return None
        return through_ends(self.ends, angles[:2], self._bend(angles))


def best_triangle(radii: Array, skews: Array, bend: float | None) -> Triangle | None:
    """None if the nearest curve is not that of any actuator. `bend` is fitted too when it is None."""
    distinct, means = mean_skews(radii, skews)
    if len(distinct) == (3 if bend is None else 2):
        return exact_fit(distinct, means, bend)
    model = _SkewModel(radii, skews, bend)
    bends = [algebraic_bend(distinct, means), *_TRIAL_BENDS] if bend is None else [bend]
    starts = sorted(map(model.start, bends), key=model.cost)[:_STARTS]
    return model.triangle(min(map(model.polish, starts), key=model.cost))
