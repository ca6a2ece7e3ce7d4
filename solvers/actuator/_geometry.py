"""Angles of the triangle of spindle, pivot and head, in radians, and their slopes.

With arm `a`, pivot distance `d` and track radius `r`: sin(skew − bend) = (d² − r² − a²) / (2ra).
A slope is taken along (a, d, bend), which is the last axis of what is returned.
"""

import math

import numpy as np
from numpy.typing import NDArray

from schemas.actuator.triangle import Triangle

Array = NDArray[np.float64]
Band = tuple[float, float]

LEAST_SINE = 1e-7
"""At either end of the reach the triangle is flat and slopes are unbounded. They are cut off here."""


def _sides(triangle: Triangle, radii: Array) -> tuple[Array, Array]:
    """Proportional to the sine and the cosine of half the arm angle, and accurate in a flat triangle."""
    nearest, farthest = abs(triangle.pivot - triangle.arm), triangle.pivot + triangle.arm
    return (
        np.sqrt(np.maximum((radii - nearest) * (radii + nearest), 0)),
        np.sqrt(np.maximum((farthest - radii) * (farthest + radii), 0)),
    )


def arm_angle(triangle: Triangle, radii: Array) -> Array:
    """At the pivot, between spindle and head: the cosine law, which unlike Eq. 9 holds past 90°."""
    return 2 * np.arctan2(*_sides(triangle, radii))


def skew(triangle: Triangle, radii: Array) -> Array:
    arm, pivot, bend = triangle
    sine, cosine = _sides(triangle, radii)
    return bend + np.arctan2((pivot - arm) * (pivot + arm) - radii**2, sine * cosine)


def skew_range(triangle: Triangle, band: Band) -> tuple[float, float]:
    """The least and the greatest skew in the band. An arm longer than `d` has its greatest at √(a² − d²)."""
    peak = math.sqrt(max(triangle.arm**2 - triangle.pivot**2, 0))
    skews = skew(triangle, np.array([*band, np.clip(peak, *band)]))
    return float(skews.min()), float(skews.max())


def zero_skew_radii(triangle: Triangle, band: Band) -> list[float]:
    """The positive roots of Eq. 19, up to two: first the nearest to the band, or else the outer."""
    arm, pivot, bend = triangle
    centre, across = arm * math.sin(bend), arm * math.cos(bend)
    if across > pivot:
        return []
    spread = math.sqrt((pivot - across) * (pivot + across))
    roots = [root for root in {centre + spread, centre - spread} if root > 1e-9 * arm]
    return sorted(roots, key=lambda root: (max(band[0] - root, root - band[1], 0), -root))


def skew_slopes(triangle: Triangle, radii: Array) -> Array:
    arm, pivot, bend = triangle
    rotary = skew(triangle, radii) - bend
    cosine = np.maximum(np.cos(rotary), LEAST_SINE)
    by_arm = -(1 / radii + np.sin(rotary) / arm) / cosine
    return np.column_stack([by_arm, pivot / (radii * arm * cosine), np.ones_like(radii)])


def zero_skew_slopes(triangle: Triangle, radius: float) -> Array | None:
    """From r² − 2ra sin(bend) + a² − d² = 0. None at a double root."""
    arm, pivot, bend = triangle
    spread = radius - arm * math.sin(bend)
    if abs(spread) < LEAST_SINE * radius:
        return None
    return np.array([radius * math.sin(bend) - arm, pivot, radius * arm * math.cos(bend)]) / spread


def stroke_slopes(triangle: Triangle, band: Band) -> Array | None:
    """None if the band runs to an end of the reach."""
    arm, pivot, _ = triangle
    angles = arm_angle(triangle, np.array(band))
    sines, cosines = np.sin(angles), np.cos(angles)
    if sines.min() < LEAST_SINE:
        return None
    inner, outer = np.array([cosines / arm - 1 / pivot, cosines / pivot - 1 / arm, [0, 0]]).T / sines[:, None]
    return outer - inner
