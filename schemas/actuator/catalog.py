"""The analyses of the actuator family."""

from schemas import actuator
from schemas.analysis import Analysis

ANALYSES = (
    Analysis(
        "actuator/fit",
        "Rotary actuator geometry from measured skew",
        actuator.ActuatorFitRequest,
        actuator.ActuatorFitResult,
    ),
    Analysis(
        "actuator/profile",
        "Skew and stroke of a rotary actuator",
        actuator.ActuatorProfileRequest,
        actuator.ActuatorProfileResult,
    ),
)
