"""An actuator's geometry from the skew measured on some tracks."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from schemas.actuator.profile import Bend, Length, Radii, SkewResult
from schemas.actuator.triangle import NO_GEOMETRY, through_points
from schemas.arrays import Floats
from schemas.base import Input, Output, Request, about, refuse

MAX_MEASUREMENTS = 2000


class SkewMeasurement(Input):
    """The skew on one track."""

    radius_mm: Annotated[Length, about("The track's radius.", 20)]
    skew_deg: Annotated[
        float, about("The slider's angle to the track. It usually falls outward.", 6.82, ge=-180, le=180)
    ]


class ActuatorFitRequest(Request):
    """Skews at two or more radii, or at three or more when the bend is unknown."""

    measurements: Annotated[
        list[SkewMeasurement],
        about(
            "In any order. A radius may be measured more than once.",
            [{"radius_mm": 20, "skew_deg": 6.82}, {"radius_mm": 46, "skew_deg": -13.04}],
            min_length=2,
            max_length=MAX_MEASUREMENTS,
            fail_fast=True,
        ),
    ]
    bend_deg: Annotated[
        Bend | None,
        about("The slider's angle to the arm; 0 for a straight arm. If omitted, it is fitted.", 9),
    ] = None
    radii_mm: Annotated[
        Radii | None,
        about(
            "Where the skew is wanted. Two or more radii also set the band. Default: the measured radii.",
            [20, 33, 46],
        ),
    ] = None
    skew_uncertainty_deg: Annotated[
        float | None,
        about("Standard deviation of one measurement. Default: from the residuals.", 0.05, ge=1e-9, le=90),
    ] = None

    @model_validator(mode="after")
    def _an_actuator_can_fit(self) -> Self:
        radius_count = len({point.radius_mm for point in self.measurements})
        if radius_count < 2:
            refuse("measurements", "All are at one radius. Measure at two or more different radii.")
        if radius_count < self.unknown_count():
            refuse("bend_deg", "Two radii cannot give the bend. Give it (0 if straight), or measure a third.")
        if radius_count == self.unknown_count():
            triangle = through_points(self.measured_radii(), self.measured_skews(), self.known_bend())
            if triangle is None:
                refuse("measurements", NO_GEOMETRY)
            if fault := triangle.out_of_reach(self.radii_mm or []):
                refuse(("radii_mm", fault.position), fault.reason)
        return self

    def measured_radii(self) -> Floats:
        """In mm."""
        return np.array([point.radius_mm for point in self.measurements])

    def measured_skews(self) -> Floats:
        """In radians."""
        return np.radians([point.skew_deg for point in self.measurements])

    def known_bend(self) -> float | None:
        """In radians."""
        return None if self.bend_deg is None else math.radians(self.bend_deg)

    def unknown_count(self) -> int:
        return 3 if self.bend_deg is None else 2


class SkewResidual(Output):
    """One measurement beside the fit."""

    radius_mm: Annotated[float, about("The track's radius.", 20)]
    measured_skew_deg: Annotated[float, about("As given.", 6.85)]
    fitted_skew_deg: Annotated[float, about("What the fitted actuator has there.", 6.82)]
    residual_deg: Annotated[float, about("The measured skew minus the fitted one.", 0.03)]


class ActuatorUncertainties(Output):
    """Standard deviations of the fitted values, to first order, for independent errors in the skews."""

    skew_deg: Annotated[float, about("The error of one measurement that these follow from.", 0.05)]
    arm_length_mm: Annotated[float, about("Of the arm length.", 0.6)]
    pivot_distance_mm: Annotated[float, about("Of the pivot distance.", 0.8)]
    bend_deg: Annotated[float, about("Of the bend; 0 when it was given.", 0.5)]
    zero_skew_radius_mm: Annotated[float | None, about("Of the zero-skew radius, if it has one.", 0.04)]
    stroke_deg: Annotated[float | None, about("Of the stroke; null at the very end of the reach.", 0.4)]


_UNCERTAINTIES = {
    "skew_deg": 0.05,
    "arm_length_mm": 0.6,
    "pivot_distance_mm": 0.8,
    "bend_deg": 0.5,
    "zero_skew_radius_mm": 0.04,
    "stroke_deg": 0.4,
}


class ActuatorFitResult(SkewResult):
    """The actuator that fits the skews best. Tables: `skew`, `layout` and `residuals`."""

    arm_length_mm: Annotated[float, about("From the pivot to the head.", 52)]
    pivot_distance_mm: Annotated[float, about("From the pivot to the spindle.", 55)]
    bend_deg: Annotated[float, about("The slider's angle to the arm, as given or as fitted.", 9)]
    residuals: Annotated[
        list[SkewResidual],
        about(
            "One for each measurement, in order.",
            [{"radius_mm": 20, "measured_skew_deg": 6.85, "fitted_skew_deg": 6.82, "residual_deg": 0.03}],
        ),
    ]
    degrees_of_freedom: Annotated[int, about("The number of measurements minus that of fitted values.", 4)]
    residual_sd_deg: Annotated[
        float | None, about("Scatter about the fit. Null with no degrees of freedom.", 0.04)
    ]
    uncertainties: Annotated[
        ActuatorUncertainties | None,
        about("From `skew_uncertainty_deg`, or else the residuals. Null with neither.", _UNCERTAINTIES),
    ]
    error_per_skew_degree: Annotated[
        ActuatorUncertainties,
        about(
            "How a skew error carries into each value: the uncertainties for an error of 1°.",
            {name: round(20 * value, 1) for name, value in _UNCERTAINTIES.items()},
        ),
    ]
