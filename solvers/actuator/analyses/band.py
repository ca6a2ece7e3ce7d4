"""What both analyses report of an actuator over a band of radii: figures, warnings and tables."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from schemas import Notice
from schemas.actuator import SkewPoint
from schemas.actuator.triangle import Triangle
from schemas.arrays import Floats
from solvers.actuator.geometry import Band, arm_angle, skew, skew_range, zero_skew_radii

_CURVE_POINTS = 201
_LAYOUT_POINTS = 41
_ROUNDING = 1e-9


def skew_figures(triangle: Triangle, band: Band) -> dict[str, Any]:
    """The fields that a result shares with its best bend."""
    roots = zero_skew_radii(triangle, band)
    extremes = skew_range(triangle, band)
    return {
        "zero_skew_radius_mm": roots[0] if roots else None,
        "largest_skew_deg": math.degrees(max(abs(extremes.least), abs(extremes.greatest))),
    }


def band_figures(triangle: Triangle, band: Band, radii: Sequence[float]) -> dict[str, Any]:
    """The fields that the results of both analyses share."""
    inner_angle, outer_angle = arm_angle(triangle, np.array(band))
    skews = np.degrees(skew(triangle, np.array(radii)))
    arm_angles = np.degrees(arm_angle(triangle, np.array(radii)))
    return {
        **skew_figures(triangle, band),
        "inner_radius_mm": band.inner,
        "outer_radius_mm": band.outer,
        "stroke_deg": math.degrees(outer_angle - inner_angle),
        "profile": [
            SkewPoint(radius_mm=radius, skew_deg=skew_deg, arm_angle_deg=angle_deg)
            for radius, skew_deg, angle_deg in zip(radii, skews, arm_angles, strict=True)
        ],
    }


def band_warnings(triangle: Triangle, band: Band) -> list[Notice]:
    roots = zero_skew_radii(triangle, band)
    inside = [root for root in roots if band.distance_to(root) <= _ROUNDING * root]
    if len(inside) == 2:
        detail = f"The skew is zero at both {min(inside):.6g} and {max(inside):.6g} mm."
        return [Notice(code="two_zero_skew_radii", detail=detail)]
    if not inside and band.inner < band.outer:
        where = f"It is zero at {roots[0]:.6g} mm." if roots else "It is zero at no radius."
        detail = f"The skew keeps one sign from {band.inner:g} to {band.outer:g} mm. {where}"
        return [Notice(code="no_zero_skew_in_band", detail=detail)]
    return []


def skew_table(triangle: Triangle, band: Band) -> dict[str, Floats]:
    radii = np.unique(np.linspace(*band, _CURVE_POINTS))
    return {
        "radius_mm": radii,
        "skew_deg": np.degrees(skew(triangle, radii)),
        "arm_angle_deg": np.degrees(arm_angle(triangle, radii)),
    }


def layout_table(triangle: Triangle, band: Band) -> dict[str, Floats]:
    """The head's path, with the spindle at the origin, the pivot on +x and the head above them."""
    radii = np.unique(np.linspace(*band, _LAYOUT_POINTS))
    angles = arm_angle(triangle, radii)
    return {
        "radius_mm": radii,
        "head_x_mm": triangle.pivot - triangle.arm * np.cos(angles),
        "head_y_mm": triangle.arm * np.sin(angles),
        "pivot_x_mm": np.full_like(radii, triangle.pivot),
        "pivot_y_mm": np.zeros_like(radii),
        "slider_direction_deg": np.degrees(math.pi - angles + triangle.bend),
    }
