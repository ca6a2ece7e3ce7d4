"""Requests and results for the grooved thrust bearing."""

from schemas.thrust.analyze import (
    ThrustAnalyzeRequest,
    ThrustAnalyzeResult,
    ThrustConstraint,
    ThrustVariation,
)
from schemas.thrust.design import ThrustBearing, ThrustLimits, ThrustOperation, ThrustTolerances
from schemas.thrust.optimize import (
    ThrustBounds,
    ThrustCandidate,
    ThrustOptimizeRequest,
    ThrustOptimizeResult,
)
from schemas.thrust.predict import ThrustMeasured, ThrustPartLimits, ThrustPredictRequest, ThrustPredictResult
from schemas.thrust.sensitivity import (
    ThrustEffect,
    ThrustResponse,
    ThrustSensitivityRequest,
    ThrustSensitivityResult,
)
from schemas.thrust.tradeoff import (
    ThrustDesign,
    ThrustLimitSweep,
    ThrustSweep,
    ThrustToleranceSweep,
    ThrustTradeoffRequest,
    ThrustTradeoffResult,
    ThrustTradeoffStep,
)

__all__ = [
    "ThrustAnalyzeRequest",
    "ThrustAnalyzeResult",
    "ThrustBearing",
    "ThrustBounds",
    "ThrustCandidate",
    "ThrustConstraint",
    "ThrustDesign",
    "ThrustEffect",
    "ThrustLimitSweep",
    "ThrustLimits",
    "ThrustMeasured",
    "ThrustOperation",
    "ThrustOptimizeRequest",
    "ThrustOptimizeResult",
    "ThrustPartLimits",
    "ThrustPredictRequest",
    "ThrustPredictResult",
    "ThrustResponse",
    "ThrustSensitivityRequest",
    "ThrustSensitivityResult",
    "ThrustSweep",
    "ThrustToleranceSweep",
    "ThrustTolerances",
    "ThrustTradeoffRequest",
    "ThrustTradeoffResult",
    "ThrustTradeoffStep",
    "ThrustVariation",
]
