"""The actuator whose skews are nearest the measured ones, in the sum of squares.

The search moves the rotary skews (skew less bend) at the innermost and the outermost radius, and the bend.
Unlike the two lengths these are nearly independent, and within ±90° they keep every measured radius in reach.
"""

import math

import numpy as np
from scipy.optimize import least_squares

from schemas.actuator.triangle import Triangle, through_ends, through_points
from schemas.arrays import Floats
from solvers.actuator.geometry import LEAST_SINE

_RIGHT_ANGLE = math.pi / 2
# With noisy skews the cost has several minima along the bend, so the best few of a scan are each refined.
_TRIAL_BENDS = np.radians(np.arange(-88, 89, 4))
_STARTS = 3


def best_triangle(radii: Floats, skews: Floats, bend: float | None) -> Triangle | None:
    """The least-squares actuator, or None if the nearest curve is not that of any actuator.

    Args:
        radii: The radius of each measurement in mm, shape (n,).
        skews: The measured skews in radians, shape (n,).
        bend: In radians. If None, it is fitted too.
    """
    unknown_count = 3 if bend is None else 2
    if len(np.unique(radii)) == unknown_count:
        return through_points(radii, skews, bend)
    model = _SkewModel(radii, skews, bend)
    bends = [_algebraic_bend(radii, skews), *_TRIAL_BENDS] if bend is None else [bend]
    starts = sorted(map(model.linear_fit, bends), key=model.cost)[:_STARTS]
    best = min(map(model.refine, starts), key=model.cost)
    return model.triangle(best)


def _algebraic_bend(radii: Floats, skews: Floats) -> float:
    """The bend that makes `r sin(skew − bend)` most nearly linear in r²: Eq. 15, for many radii."""
    squares = radii**2
    linear_basis, _ = np.linalg.qr(np.column_stack([np.ones_like(radii), squares - squares.mean()]))
    terms = np.column_stack([radii * np.sin(skews), -radii * np.cos(skews)])
    not_linear = terms - linear_basis @ (linear_basis.T @ terms)
    cosine, sine = np.linalg.svd(not_linear, full_matrices=False).Vh[-1]
    return math.remainder(math.atan2(sine, cosine), math.pi)


class _SkewModel:
    """r sin(skew − bend) is linear in r², so its two end values give it at every radius.

    `angles` holds the rotary skews at the two end radii and then, if it is unknown, the bend.
    """

    def __init__(self, radii: Floats, skews: Floats, bend: float | None) -> None:
        self.skews = skews
        self.bend = bend
        inner = radii.min()
        outer = radii.max()
        self.end_radii = np.array([inner, outer])
        outward = (radii**2 - inner**2) / (outer**2 - inner**2)
        self.weights = np.column_stack([1 - outward, outward]) * self.end_radii / radii[:, None]

    def linear_fit(self, bend: float) -> Floats:
        """The angles that fit the sines of the rotary skews best, for this bend."""
        sines, *_ = np.linalg.lstsq(self.weights, np.sin(self.skews - bend))
        rotary_skews = np.arcsin(np.clip(sines, -1 + 1e-9, 1 - 1e-9))
        return np.append(rotary_skews, bend) if self.bend is None else rotary_skews

    def residuals(self, angles: Floats) -> Floats:
        return self._rotary_skews(angles) + self._bend(angles) - self.skews

    def jacobian(self, angles: Floats) -> Floats:
        cosines = np.maximum(np.cos(self._rotary_skews(angles)), LEAST_SINE)
        by_ends = self.weights * np.cos(angles[:2]) / cosines[:, None]
        return np.column_stack([by_ends, np.ones_like(cosines)])[:, : len(angles)]

    def cost(self, angles: Floats) -> float:
        return float(np.sum(self.residuals(angles) ** 2))

    def refine(self, start: Floats) -> Floats:
        bounds = (-_RIGHT_ANGLE, _RIGHT_ANGLE)
        with np.errstate(all="ignore"):  # a step onto an exact fit divides zero by zero
            return least_squares(
                self.residuals, start, self.jacobian, bounds, ftol=1e-15, xtol=1e-14, gtol=1e-15, max_nfev=500
            ).x

    def triangle(self, angles: Floats) -> Triangle | None:
        if np.abs(angles).max() > _RIGHT_ANGLE - 1e-6:  # stopped by a bound, not at a minimum
            return None
        return through_ends(self.end_radii, angles[:2], self._bend(angles))

    def _bend(self, angles: Floats) -> float:
        return float(angles[-1]) if self.bend is None else self.bend

    def _rotary_skews(self, angles: Floats) -> Floats:
        return np.arcsin(np.clip(self.weights @ np.sin(angles[:2]), -1, 1))
