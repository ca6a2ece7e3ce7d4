"""An actuator's geometry from the skew measured on some tracks."""

import math
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from schemas.actuator.profile import Bend, Length, Radii, SkewResult
from schemas.actuator.triangle import NO_GEOMETRY, exact_fit, mean_skews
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
        Bend | None, about("The slider's angle to the arm; 0 for a straight arm. Omitted, it is fitted.", 9)
    ] = None
    radii_mm: Annotated[
        Radii | None,
        about(
            "Where the skew is wanted; two or more radii also set the band. Omitted: the measured radii.",
            [20, 33, 46],
        ),
    ] = None
    skew_uncertainty_deg: Annotated[
        float | None,
        about("Standard deviation of one measurement. Omitted: from the residuals.", 0.05, ge=1e-9, le=90),
    ] = None

    @model_validator(mode="after")
    def _an_actuator_can_fit(self) -> Self:
        radii, skews = mean_skews(*self._measured())
        if len(radii) < 2:
            refuse("measurements", "All are at one radius. Measure at two different radii or more.")
        if len(radii) < self._unknowns():
            refuse("bend_deg", "Two radii cannot give the bend. Give it (0 if straight), or measure a third.")
        if len(radii) == self._unknowns():
            triangle = exact_fit(radii, skews, self._bend())
            if triangle is None:
                refuse("measurements", NO_GEOMETRY)
            if fault := triangle.out_of_reach(self.radii_mm or []):
                refuse(("radii_mm", fault[0]), fault[1])
        return self

    def _measured(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Radii in millimetres and skews in radians."""
        radii = np.array([point.radius_mm for point in self.measurements])
        return radii, np.radians([point.skew_deg for point in self.measurements])

    def _bend(self) -> float | None:
        return None if self.bend_deg is None else math.radians(self.bend_deg)

    def _unknowns(self) -> int:
        return 3 if self.bend_deg is None else 2


class SkewResidual(Output):
    """One measurement beside the fit."""

    radius_mm: Annotated[float, about("The track's radius.", 20)]
    measured_skew_deg: Annotated[float, about("As given.", 6.85)]
    fitted_skew_deg: Annotated[float, about("What the fitted actuator has there.", 6.82)]
    residual_deg: Annotated[float, about("Measured less fitted.", 0.03)]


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
            "One a measurement, in order.",
            [{"radius_mm": 20, "measured_skew_deg": 6.85, "fitted_skew_deg": 6.82, "residual_deg": 0.03}],
        ),
    ]
    degrees_of_freedom: Annotated[int, about("Measurements less fitted values.", 4)]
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
