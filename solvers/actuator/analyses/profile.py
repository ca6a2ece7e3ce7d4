"""actuator/profile: the skew and the stroke of a known actuator."""

import math

import numpy as np

from schemas.actuator import ActuatorProfileRequest, ActuatorProfileResult, BestBend
from schemas.actuator.triangle import Triangle
from solvers.actuator.analyses.band import band_figures, band_warnings, layout_table, skew_figures, skew_table
from solvers.actuator.geometry import Band, skew, skew_range
from solvers.common.progress import Progress, no_progress


def profile(request: ActuatorProfileRequest, progress: Progress = no_progress) -> ActuatorProfileResult:
    """The skew at each radius, the zero-skew radius, the stroke and, on request, the best bend."""
    progress(0, "Working out the skew")
    triangle = Triangle(request.arm_length_mm, request.pivot_distance_mm, math.radians(request.bend_deg))
    band = Band(min(request.radii_mm), max(request.radii_mm))
    curve = skew_table(triangle, band)
    best_bend = None
    if request.optimize_bend:
        best = _with_best_bend(triangle, band)
        best_bend = BestBend(bend_deg=math.degrees(best.bend), **skew_figures(best, band))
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
