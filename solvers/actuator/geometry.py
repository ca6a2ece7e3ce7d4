"""The angles of the triangle of spindle, pivot and head, and their derivatives.

With arm `a`, pivot distance `d` and track radius `r`: sin(skew − bend) = (d² − r² − a²) / (2ra).
Everywhere here, `radii` has shape (n,) and is in mm, and angles are in radians. A gradient is with
respect to (a, d, bend), which is its last axis.
"""

import math
from typing import NamedTuple

import numpy as np

from schemas.actuator.triangle import Triangle
from schemas.arrays import Floats

LEAST_SINE = 1e-7
"""At either end of the reach the triangle is flat, and derivatives have no bound. They are cut off here."""
_LEAST_RADIUS_RATIO = 1e-9  # of the arm: a smaller root is the spindle's centre, plus rounding


class Band(NamedTuple):
    """The tracks between two radii, in mm."""

    inner: float
    outer: float

    def distance_to(self, radius: float) -> float:
        return max(self.inner - radius, radius - self.outer, 0)


class SkewRange(NamedTuple):
    least: float
    greatest: float


def _half_angle_sides(triangle: Triangle, radii: Floats) -> tuple[Floats, Floats]:
    """Proportional to the sine and the cosine of half the arm angle, and accurate in a flat triangle."""
    nearest = triangle.least_reach
    farthest = triangle.greatest_reach
    sine = np.sqrt(np.maximum((radii - nearest) * (radii + nearest), 0))
    cosine = np.sqrt(np.maximum((farthest - radii) * (farthest + radii), 0))
    return sine, cosine


def arm_angle(triangle: Triangle, radii: Floats) -> Floats:
    """At the pivot, between spindle and head: the cosine law, which unlike Eq. 9 holds past 90°."""
    sine, cosine = _half_angle_sides(triangle, radii)
    return 2 * np.arctan2(sine, cosine)


def skew(triangle: Triangle, radii: Floats) -> Floats:
    """The slider's angle to the track at each radius."""
    arm, pivot, bend = triangle
    sine, cosine = _half_angle_sides(triangle, radii)
    return bend + np.arctan2((pivot - arm) * (pivot + arm) - radii**2, sine * cosine)


def skew_range(triangle: Triangle, band: Band) -> SkewRange:
    """The extremes of the skew in the band. An arm longer than `d` has its greatest at √(a² − d²)."""
    peak = math.sqrt(max(triangle.arm**2 - triangle.pivot**2, 0))
    candidates = np.array([band.inner, band.outer, np.clip(peak, band.inner, band.outer)])
    skews = skew(triangle, candidates)
    return SkewRange(float(skews.min()), float(skews.max()))


def zero_skew_radii(triangle: Triangle, band: Band) -> list[float]:
    """The positive roots of Eq. 19, in mm, up to two. The first is nearest the band, or else the outer."""
    arm, pivot, bend = triangle
    centre = arm * math.sin(bend)
    across = arm * math.cos(bend)
    if across > pivot:
        return []
    spread = math.sqrt((pivot - across) * (pivot + across))
    roots = [root for root in {centre + spread, centre - spread} if root > _LEAST_RADIUS_RATIO * arm]
    return sorted(roots, key=lambda root: (band.distance_to(root), -root))


def skew_gradient(triangle: Triangle, radii: Floats) -> Floats:
    """Of the skew at each radius, shape (n, 3)."""
    arm, pivot, bend = triangle
    rotary_skew = skew(triangle, radii) - bend
    cosine = np.maximum(np.cos(rotary_skew), LEAST_SINE)
    by_arm = -(1 / radii + np.sin(rotary_skew) / arm) / cosine
    by_pivot = pivot / (radii * arm * cosine)
    return np.column_stack([by_arm, by_pivot, np.ones_like(radii)])


def zero_skew_gradient(triangle: Triangle, radius: float) -> Floats | None:
    """Of the root `radius` of r² − 2ra sin(bend) + a² − d² = 0, shape (3,). None at a double root."""
    arm, pivot, bend = triangle
    spread = radius - arm * math.sin(bend)
    if abs(spread) < LEAST_SINE * radius:
        return None
    return np.array([radius * math.sin(bend) - arm, pivot, radius * arm * math.cos(bend)]) / spread


def stroke_gradient(triangle: Triangle, band: Band) -> Floats | None:
    """Of the arm's turn across the band, shape (3,). None if the band runs to an end of the reach."""
    angles = arm_angle(triangle, np.array(band))
    sines = np.sin(angles)
    cosines = np.cos(angles)
    if sines.min() < LEAST_SINE:
        return None
    by_arm = (cosines / triangle.arm - 1 / triangle.pivot) / sines
    by_pivot = (cosines / triangle.pivot - 1 / triangle.arm) / sines
    at_inner, at_outer = np.column_stack([by_arm, by_pivot, np.zeros(2)])
    return at_outer - at_inner
