"""actuator/fit: the geometry from measured skews, and how far to trust it."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from schemas import Notice
from schemas.actuator import ActuatorFitRequest, ActuatorFitResult, ActuatorUncertainties, SkewResidual
from schemas.actuator.triangle import NO_GEOMETRY
from schemas.arrays import Floats
from solvers.actuator import geometry
from solvers.actuator.analyses.band import band_figures, band_warnings, layout_table, skew_table
from solvers.actuator.geometry import Band
from solvers.actuator.least_squares import best_triangle
from solvers.actuator.uncertainty import FALSE_ALARM_RATE, LinearizedFit
from solvers.common.errors import SolverError
from solvers.common.progress import Progress, no_progress

# These three only decide when to warn. They are round figures by judgement, and the manual states them.
_USUAL_ERROR_DEG = 0.1
_POOR_RELATIVE_UNCERTAINTY = 0.05
_POOR_SCATTER_DEG = 1.0


def fit(request: ActuatorFitRequest, progress: Progress = no_progress) -> ActuatorFitResult:
    """The arm length, the pivot distance and, if it is not given, the bend, by least squares in the skew."""
    progress(0, "Fitting")
    fitted = _solve(request)
    triangle = fitted.triangle
    radii = request.radii_mm or np.unique(fitted.radii).tolist()
    if fault := triangle.out_of_reach(radii):
        raise SolverError(code="radius_out_of_reach", detail=f"radii_mm: {fault.reason}")
    bounding = radii if min(radii) < max(radii) else fitted.radii.tolist()
    band = Band(min(bounding), max(bounding))
    error_deg = request.skew_uncertainty_deg or fitted.scatter_deg
    residuals = _residual_table(request, fitted)
    return ActuatorFitResult(
        **band_figures(triangle, band, radii),
        arm_length_mm=triangle.arm,
        pivot_distance_mm=triangle.pivot,
        bend_deg=math.degrees(triangle.bend) if request.bend_deg is None else request.bend_deg,
        residuals=[
            SkewResidual(**{name: residuals[name][row] for name in SkewResidual.model_fields})
            for row in range(len(fitted.radii))
        ],
        degrees_of_freedom=fitted.degrees_of_freedom,
        residual_sd_deg=fitted.scatter_deg,
        uncertainties=None if error_deg is None else _uncertainties(fitted, band, error_deg),
        error_per_skew_degree=_uncertainties(fitted, band, 1),
        warnings=[
            *_data_warnings(fitted, request.skew_uncertainty_deg),
            *_trust_warnings(fitted, radii, error_deg),
            *band_warnings(triangle, band),
        ],
    ).with_tables(
        skew=_curve(fitted, band, error_deg), layout=layout_table(triangle, band), residuals=residuals
    )


def _solve(request: ActuatorFitRequest) -> LinearizedFit:
    radii = request.measured_radii()
    skews = request.measured_skews()
    triangle = best_triangle(radii, skews, request.known_bend())
    if triangle is None:
        advice = " If you know the bend, give bend_deg." if request.bend_deg is None else ""
        raise SolverError(code="no_actuator_fits", detail=NO_GEOMETRY + advice)
    return LinearizedFit.about(triangle, radii, skews, request.unknown_count())


def _uncertainties(fitted: LinearizedFit, band: Band, error_deg: float) -> ActuatorUncertainties:
    error = math.radians(error_deg)
    arm, pivot, bend = fitted.sigma_per_radian(np.eye(3))
    roots = geometry.zero_skew_radii(fitted.triangle, band)
    zero_skew = geometry.zero_skew_gradient(fitted.triangle, roots[0]) if roots else None
    stroke = geometry.stroke_gradient(fitted.triangle, band)
    return ActuatorUncertainties(
        skew_deg=error_deg,
        arm_length_mm=arm * error,
        pivot_distance_mm=pivot * error,
        bend_deg=bend * error_deg,
        zero_skew_radius_mm=None if zero_skew is None else float(fitted.sigma_per_radian(zero_skew)) * error,
        stroke_deg=None if stroke is None else float(fitted.sigma_per_radian(stroke)) * error_deg,
    )


def _curve(fitted: LinearizedFit, band: Band, error_deg: float | None) -> dict[str, Floats]:
    """The skew over the band and every measurement."""
    wide_band = Band(min(band.inner, fitted.radii.min()), max(band.outer, fitted.radii.max()))
    curve = skew_table(fitted.triangle, wide_band)
    sigmas = fitted.sigma_per_radian(geometry.skew_gradient(fitted.triangle, curve["radius_mm"]))
    return {**curve, "skew_uncertainty_deg": sigmas * (math.nan if error_deg is None else error_deg)}


def _residual_table(request: ActuatorFitRequest, fitted: LinearizedFit) -> dict[str, Floats]:
    on_arm, on_pivot, on_bend = fitted.influence
    return {
        "radius_mm": fitted.radii,
        "measured_skew_deg": np.array([point.skew_deg for point in request.measurements]),
        "fitted_skew_deg": np.degrees(geometry.skew(fitted.triangle, fitted.radii)),
        "residual_deg": np.degrees(fitted.residuals),
        "arm_length_mm_per_deg": on_arm * math.radians(1),
        "pivot_distance_mm_per_deg": on_pivot * math.radians(1),
        "bend_deg_per_deg": on_bend,
    }


def _data_warnings(fitted: LinearizedFit, stated_deg: float | None) -> Iterator[Notice]:
    """Signs that the measurements are not those of an actuator, plus noise."""
    allowed_deg = _POOR_SCATTER_DEG
    if stated_deg and fitted.degrees_of_freedom:
        chi_square = special.chdtri(fitted.degrees_of_freedom, FALSE_ALARM_RATE)
        allowed_deg = stated_deg * math.sqrt(chi_square / fitted.degrees_of_freedom)
    if (fitted.scatter_deg or 0) > allowed_deg:
        detail = (
            f"The skews scatter by {fitted.scatter_deg:.3g}° about the fit. Measuring errors explain "
            f"at most {allowed_deg:.3g}°. Check the residuals, and the bend if you gave it."
        )
        yield Notice(code="poor_skew_fit", detail=detail)
    if (index := fitted.outlier()) is not None:
        detail = f"measurements/{index}, at {fitted.radii[index]:g} mm, disagrees with the rest. It was kept."
        yield Notice(code="suspect_measurement", detail=detail)
    inner, outer = geometry.skew(fitted.triangle, np.array([fitted.radii.min(), fitted.radii.max()]))
    if outer > inner:
        detail = "The skew rises with the radius, which is unusual. Check the sign of the measured skews."
        yield Notice(code="skew_rises_outward", detail=detail)


def _trust_warnings(fitted: LinearizedFit, radii: list[float], error_deg: float | None) -> Iterator[Notice]:
    if error_deg is None:
        error_deg = _USUAL_ERROR_DEG
        detail = (
            "The fit passes through every point, so nothing checks the measurements. For uncertainties, "
            "give skew_uncertainty_deg or measure at more radii."
        )
        yield Notice(code="no_spare_measurements", detail=detail)
    arm, pivot, bend = fitted.sigma_per_radian(np.eye(3)) * math.radians(error_deg)
    if max(arm / fitted.triangle.arm, pivot / fitted.triangle.pivot, bend) > _POOR_RELATIVE_UNCERTAINTY:
        detail = (
            f"A skew error of {error_deg:.3g}° moves the arm length by {arm:.3g} mm, the pivot distance by "
            f"{pivot:.3g} mm and the bend by {math.degrees(bend):.3g}°. Measure more radii, further apart."
        )
        yield Notice(code="poorly_determined", detail=detail)
    inner = fitted.radii.min()
    outer = fitted.radii.max()
    if min(radii) < inner or max(radii) > outer:
        detail = f"Some of radii_mm lie outside the measured {inner:g} to {outer:g} mm."
        yield Notice(code="skew_extrapolated", detail=detail)
