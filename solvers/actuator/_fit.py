"""An actuator's geometry from measured skews, with how far to trust it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from schemas import Notice
from schemas.actuator import ActuatorFitRequest, ActuatorFitResult, ActuatorUncertainties, SkewResidual
from schemas.actuator.triangle import NO_GEOMETRY, Triangle
from solvers.actuator import _geometry as geometry
from solvers.actuator._geometry import Array, Band
from solvers.actuator._least_squares import best_triangle
from solvers.actuator._profile import band_figures, band_warnings, layout_table, skew_table
from solvers.common.errors import SolverError
from solvers.common.progress import Progress, no_progress

_USUAL_ERROR_DEG = 0.1
_POOR_RELATIVE_UNCERTAINTY = 0.05
_POOR_SCATTER_DEG = 1.0
_FALSE_ALARM_RATE = 1e-3
_ROUNDING = 1e-8


@dataclass(frozen=True)
class _Fit:
    """A fitted actuator, linearized about its optimum. Angles are in radians."""

    triangle: Triangle
    radii: Array
    residuals: Array
    freedom: int
    effects: Array
    """The change of (arm, pivot, bend) for a change of each measured skew: three rows."""

    @property
    def scatter_deg(self) -> float | None:
        if not self.freedom:
            return None
        return math.degrees(math.sqrt(self.residuals @ self.residuals / self.freedom))

    def gain(self, slopes: Array) -> Array:
        """The standard deviation of a value with these slopes, for skew errors of one radian."""
        return np.linalg.norm(slopes @ self.effects, axis=-1)


def fit(request: ActuatorFitRequest, progress: Progress = no_progress) -> ActuatorFitResult:
    """The arm length, the pivot distance and, if it is not given, the bend, by least squares in the skew."""
    progress(0, "Fitting")
    found = _solve(request)
    triangle = found.triangle
    radii = request.radii_mm or np.unique(found.radii).tolist()
    if fault := triangle.out_of_reach(radii):
        raise SolverError(code="radius_out_of_reach", detail=f"radii_mm: {fault[1]}")
    bounding = radii if min(radii) < max(radii) else found.radii.tolist()
    band = min(bounding), max(bounding)
    error_deg = request.skew_uncertainty_deg or found.scatter_deg
    residuals = _residual_table(request, found)
    return ActuatorFitResult(
        **band_figures(triangle, band, radii),
        arm_length_mm=triangle.arm,
        pivot_distance_mm=triangle.pivot,
        bend_deg=math.degrees(triangle.bend) if request.bend_deg is None else request.bend_deg,
        residuals=[
            SkewResidual(**{name: residuals[name][row] for name in SkewResidual.model_fields})
            for row in range(len(found.radii))
        ],
        degrees_of_freedom=found.freedom,
        residual_sd_deg=found.scatter_deg,
        uncertainties=None if error_deg is None else _uncertainties(found, band, error_deg),
        error_per_skew_degree=_uncertainties(found, band, 1),
        warnings=[
            *_data_warnings(found, request.skew_uncertainty_deg),
            *_trust_warnings(found, radii, error_deg),
            *band_warnings(triangle, band),
        ],
    ).with_tables(
        skew=_curve(found, band, error_deg), layout=layout_table(triangle, band), residuals=residuals
    )


def _solve(request: ActuatorFitRequest) -> _Fit:
    radii, skews = request._measured()
    triangle = best_triangle(radii, skews, request._bend())
    if triangle is None:
        advice = " If you know the bend, give bend_deg." if request.bend_deg is None else ""
        raise SolverError(code="no_actuator_fits", detail=NO_GEOMETRY + advice)
    unknowns = request._unknowns()
    slopes = geometry.skew_slopes(triangle, radii)[:, :unknowns]
    scales = np.linalg.norm(slopes, axis=0)
    left, singular, right = np.linalg.svd(slopes / scales, full_matrices=False)
    effects = np.zeros((3, len(radii)))
    # Not a pseudo-inverse, which would report no uncertainty at all along an undetermined direction.
    effects[:unknowns] = (right.T / np.maximum(singular, 1e-16)) @ left.T / scales[:, None]
    return _Fit(triangle, radii, skews - geometry.skew(triangle, radii), len(radii) - unknowns, effects)


def _uncertainties(found: _Fit, band: Band, error_deg: float) -> ActuatorUncertainties:
    error = math.radians(error_deg)
    arm, pivot, bend = found.gain(np.eye(3))
    roots = geometry.zero_skew_radii(found.triangle, band)
    zero_skew = geometry.zero_skew_slopes(found.triangle, roots[0]) if roots else None
    stroke = geometry.stroke_slopes(found.triangle, band)
    return ActuatorUncertainties(
        skew_deg=error_deg,
        arm_length_mm=arm * error,
        pivot_distance_mm=pivot * error,
        bend_deg=bend * error_deg,
        zero_skew_radius_mm=None if zero_skew is None else float(found.gain(zero_skew)) * error,
        stroke_deg=None if stroke is None else float(found.gain(stroke)) * error_deg,
    )


def _curve(found: _Fit, band: Band, error_deg: float | None) -> dict[str, Array]:
    """The skew over the band and every measurement."""
    curve = skew_table(found.triangle, (min(band[0], found.radii.min()), max(band[1], found.radii.max())))
    gains = found.gain(geometry.skew_slopes(found.triangle, curve["radius_mm"]))
    return {**curve, "skew_uncertainty_deg": gains * (math.nan if error_deg is None else error_deg)}


def _residual_table(request: ActuatorFitRequest, found: _Fit) -> dict[str, Array]:
    return {
        "radius_mm": found.radii,
        "measured_skew_deg": np.array([point.skew_deg for point in request.measurements]),
        "fitted_skew_deg": np.degrees(geometry.skew(found.triangle, found.radii)),
        "residual_deg": np.degrees(found.residuals),
        "arm_length_mm_per_deg": found.effects[0] * math.radians(1),
        "pivot_distance_mm_per_deg": found.effects[1] * math.radians(1),
        "bend_deg_per_deg": found.effects[2],
    }


def _data_warnings(found: _Fit, stated_deg: float | None) -> Iterator[Notice]:
    """Signs that the measurements are not those of an actuator, plus noise."""
    allowed_deg = _POOR_SCATTER_DEG
    if stated_deg and found.freedom:
        allowed_deg = stated_deg * math.sqrt(special.chdtri(found.freedom, _FALSE_ALARM_RATE) / found.freedom)
    if (found.scatter_deg or 0) > allowed_deg:
        detail = (
            f"The skews scatter by {found.scatter_deg:.3g}° about the fit, where measuring would explain "
            f"{allowed_deg:.3g}° at most. Check the residuals, and the bend if you gave it."
        )
        yield Notice(code="poor_skew_fit", detail=detail)
    if (index := _outlier(found)) is not None:
        detail = f"measurements/{index}, at {found.radii[index]:g} mm, disagrees with the rest. It was kept."
        yield Notice(code="suspect_measurement", detail=detail)
    inner, outer = geometry.skew(found.triangle, np.array([found.radii.min(), found.radii.max()]))
    if outer > inner:
        detail = "The skew rises outward, which is unusual. If your sign convention is the other, negate it."
        yield Notice(code="skew_rises_outward", detail=detail)


def _outlier(found: _Fit) -> int | None:
    """The measurement with the largest externally studentized residual, if it fails Bonferroni's test."""
    if found.freedom < 2 or np.abs(found.residuals).max() < _ROUNDING:
        return None
    leverages = np.sum(geometry.skew_slopes(found.triangle, found.radii) * found.effects.T, axis=1)
    shares = found.residuals**2 / np.maximum(1 - leverages, _ROUNDING)
    worst = int(shares.argmax())
    variance_without = (found.residuals @ found.residuals - shares[worst]) / (found.freedom - 1)
    limit = special.stdtrit(found.freedom - 1, _FALSE_ALARM_RATE / (2 * len(shares)))
    return worst if shares[worst] > limit**2 * variance_without else None


def _trust_warnings(found: _Fit, radii: list[float], error_deg: float | None) -> Iterator[Notice]:
    if error_deg is None:
        error_deg = _USUAL_ERROR_DEG
        detail = (
            "The fit passes through every point, so nothing checks the measurements. For uncertainties, "
            "give skew_uncertainty_deg or measure more."
        )
        yield Notice(code="no_spare_measurements", detail=detail)
    arm, pivot, bend = found.gain(np.eye(3)) * math.radians(error_deg)
    if max(arm / found.triangle.arm, pivot / found.triangle.pivot, bend) > _POOR_RELATIVE_UNCERTAINTY:
        detail = (
            f"A skew error of {error_deg:.3g}° moves the arm length by {arm:.3g} mm, the pivot distance by "
            f"{pivot:.3g} mm and the bend by {math.degrees(bend):.3g}°. Measure more radii, further apart."
        )
        yield Notice(code="poorly_determined", detail=detail)
    inner, outer = found.radii.min(), found.radii.max()
    if min(radii) < inner or max(radii) > outer:
        detail = f"Some of radii_mm lie outside the measured {inner:g} to {outer:g} mm."
        yield Notice(code="skew_extrapolated", detail=detail)
