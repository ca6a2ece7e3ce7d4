"""Skews from coordinates, with none of the solver's formulas."""

import cmath
import math

from schemas.actuator import ActuatorFitRequest


def skew_deg(arm, pivot, bend_deg, radius):
    x = (radius**2 - arm**2 + pivot**2) / (2 * pivot)
    head = complex(x, math.sqrt(radius**2 - x**2))
    return math.degrees(cmath.phase((head - pivot) / (1j * head))) + bend_deg


def measured(radii, skews, **fields):
    points = [{"radius_mm": radius, "skew_deg": skew} for radius, skew in zip(radii, skews, strict=True)]
    return ActuatorFitRequest(measurements=points, **fields)


def codes(result):
    return [warning.code for warning in result.warnings]
