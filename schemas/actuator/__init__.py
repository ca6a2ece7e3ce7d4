"""The rotary actuator: its geometry from measured skew, and its skew from its geometry."""

from schemas.actuator.fit import (
    ActuatorFitRequest,
    ActuatorFitResult,
    ActuatorUncertainties,
    SkewMeasurement,
    SkewResidual,
)
from schemas.actuator.profile import ActuatorProfileRequest, ActuatorProfileResult, BestBend, SkewPoint

__all__ = [
    "ActuatorFitRequest",
    "ActuatorFitResult",
    "ActuatorProfileRequest",
    "ActuatorProfileResult",
    "ActuatorUncertainties",
    "BestBend",
    "SkewMeasurement",
    "SkewPoint",
    "SkewResidual",
]
