"""Skew and stroke over a band of radii, and the tables that draw them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from schemas import Notice
from schemas.actuator import ActuatorProfileRequest, ActuatorProfileResult, BestBend, SkewPoint
from schemas.actuator.triangle import Triangle
from solvers.actuator._geometry import Array, Band, arm_angle, skew, skew_range, zero_skew_radii
from solvers.common.progress import Progress, no_progress

_CURVE_POINTS = 201
_LAYOUT_POINTS = 41


def profile(request: ActuatorProfileRequest, progress: Progress = no_progress) -> ActuatorProfileResult:
    """The skew at each radius, the zero-skew radius, the stroke and, on request, the best bend."""
    progress(0, "Tracing the arm")
    triangle = Triangle(request.arm_length_mm, request.pivot_distance_mm, math.radians(request.bend_deg))
    band = min(request.radii_mm), max(request.radii_mm)
    curve = skew_table(triangle, band)
    best_bend = None
    if request.optimize_bend:
        best = _with_best_bend(triangle, band)
        best_bend = BestBend(bend_deg=math.degrees(best.bend), **_skew_figures(best, band))
        curve["best_bend_skew_deg"] = np.degrees(skew(best, curve["radius_mm"]))
    return ActuatorProfileResult(
        **band_figures(triangle, band, request.radii_mm),
        best_bend=best_bend,
        warnings=band_warnings(triangle, band),
    ).with_tables(skew=curve, layout=layout_table(triangle, band))


def _with_best_bend(triangle: Triangle, band: Band) -> Triangle:
    """A bend only shifts the skew, so the best one centres its range on zero."""
    least, greatest = skew_range(triangle._replace(bend=0), band)
    return triangle._replace(bend=-(least + greatest) / 2)


def _skew_figures(triangle: Triangle, band: Band) -> dict[str, Any]:
    return {
        "zero_skew_radius_mm": next(iter(zero_skew_radii(triangle, band)), None),
        "largest_skew_deg": math.degrees(max(map(abs, skew_range(triangle, band)))),
    }


def band_figures(triangle: Triangle, band: Band, radii: Sequence[float]) -> dict[str, Any]:
    """The fields that the results of both analyses share."""
    inner_angle, outer_angle = arm_angle(triangle, np.array(band))
    points = _angles(triangle, np.array(radii))
    return {
        **_skew_figures(triangle, band),
        "inner_radius_mm": band[0],
        "outer_radius_mm": band[1],
        "stroke_deg": math.degrees(outer_angle - inner_angle),
        "profile": [
            SkewPoint(**dict(zip(points, row, strict=True))) for row in zip(*points.values(), strict=True)
        ],
    }


def band_warnings(triangle: Triangle, band: Band) -> list[Notice]:
    roots = zero_skew_radii(triangle, band)
    inside = [root for root in roots if band[0] * (1 - 1e-9) <= root <= band[1] * (1 + 1e-9)]
    if len(inside) == 2:
        detail = f"The skew is zero at both {min(inside):.6g} and {max(inside):.6g} mm."
        return [Notice(code="two_zero_skew_radii", detail=detail)]
    if not inside and band[0] < band[1]:
        where = f"It is zero at {roots[0]:.6g} mm." if roots else "It is zero at no radius."
        detail = f"The skew keeps one sign from {band[0]:g} to {band[1]:g} mm. {where}"
        return [Notice(code="no_zero_skew_in_band", detail=detail)]
    return []


def _angles(triangle: Triangle, radii: Array) -> dict[str, Array]:
    return {
        "radius_mm": radii,
        "skew_deg": np.degrees(skew(triangle, radii)),
        "arm_angle_deg": np.degrees(arm_angle(triangle, radii)),
    }


def skew_table(triangle: Triangle, band: Band) -> dict[str, Array]:
    return _angles(triangle, np.unique(np.linspace(*band, _CURVE_POINTS)))


def layout_table(triangle: Triangle, band: Band) -> dict[str, Array]:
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
