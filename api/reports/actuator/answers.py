"""The summaries and the tables of the actuator's reports."""

from collections.abc import Iterator

from api.reports.actuator import plots
from api.reports.job import pick
from api.reports.parts import Listing, Presentation, Row, listing
from api.reports.wording import number, quantity, split_unit, with_unit
from schemas.actuator import (
    ActuatorFitRequest,
    ActuatorFitResult,
    ActuatorProfileRequest,
    ActuatorProfileResult,
)
from schemas.actuator.profile import SkewResult
from schemas.wording import counted


def _fitted(result: SkewResult, field: str) -> str:
    """A value, with its standard deviation if it has one."""
    value = pick(result, field)
    sigma = pick(result, f"uncertainties.{field}")
    _, unit = split_unit(field)
    if value is None:
        return "none"
    text = quantity(round(value, 9), unit, 5)
    return f"{text} ± {quantity(sigma, unit, 2)} (1σ)" if sigma and sigma > 1e-9 else text


def _over_the_band(result: SkewResult) -> Iterator[Row]:
    yield "Zero-skew radius", _fitted(result, "zero_skew_radius_mm")
    yield "Stroke", _fitted(result, "stroke_deg")
    yield "Largest skew", quantity(result.largest_skew_deg, "°")
    yield (
        "Band",
        with_unit(f"{number(result.inner_radius_mm, 6)} to {number(result.outer_radius_mm, 6)}", "mm"),
    )


def _fit(request: ActuatorFitRequest, result: ActuatorFitResult) -> Iterator[Row]:
    yield "Arm length", _fitted(result, "arm_length_mm")
    yield "Pivot distance", _fitted(result, "pivot_distance_mm")
    yield "Bend" if request.bend_deg is None else "Bend, as given", _fitted(result, "bend_deg")
    yield from _over_the_band(result)
    measurements = counted(len(result.residuals), "measurement")
    if result.residual_sd_deg is None:
        yield "Fit", f"exact through {measurements}, so nothing checks them"
    else:
        yield "Fit", f"{measurements}, scattered by {quantity(round(result.residual_sd_deg, 9), '°', 3)}"


def _profile(request: ActuatorProfileRequest, result: ActuatorProfileResult) -> Iterator[Row]:
    yield from _over_the_band(result)
    if best := result.best_bend:
        largest = quantity(best.largest_skew_deg, "°")
        yield "Best bend", f"{quantity(best.bend_deg, '°')}, for a largest skew of {largest}"


def _profile_details(request: object, result: SkewResult) -> Iterator[Listing]:
    yield listing("Skew at each radius", result.profile, "radius_mm", "skew_deg", "arm_angle_deg", most=50)


def _fit_details(request: ActuatorFitRequest, result: ActuatorFitResult) -> Iterator[Listing]:
    residuals = [{name: round(value, 9) for name, value in row} for row in result.residuals]
    yield listing(
        "Residuals", residuals, "radius_mm", "measured_skew_deg", "fitted_skew_deg", "residual_deg", most=50
    )
    carried = ("arm_length_mm", "pivot_distance_mm", "bend_deg", "zero_skew_radius_mm", "stroke_deg")
    yield listing("What a skew error of 1° does to each value", [result.error_per_skew_degree], *carried)
    yield from _profile_details(request, result)


PRESENTATIONS = {
    "actuator/fit": Presentation.of(ActuatorFitRequest, ActuatorFitResult, _fit, plots.PLOTS, _fit_details),
    "actuator/profile": Presentation.of(
        ActuatorProfileRequest, ActuatorProfileResult, _profile, plots.PLOTS, _profile_details
    ),
}
