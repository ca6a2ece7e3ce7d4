"""Requests and results for the grooved thrust bearing."""

from schemas.thrust._analyze import (
    ThrustAnalyzeRequest,
    ThrustAnalyzeResult,
    ThrustConstraint,
    ThrustVariation,
)
from schemas.thrust._design import ThrustBearing, ThrustLimits, ThrustOperation, ThrustTolerances
from schemas.thrust._optimize import (
    ThrustBounds,
    ThrustCandidate,
    ThrustOptimizeRequest,
    ThrustOptimizeResult,
)
from schemas.thrust._sensitivity import (
    ThrustEffect,
    ThrustResponse,
    ThrustSensitivityRequest,
    ThrustSensitivityResult,
)
from schemas.thrust._tradeoff import (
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
    "ThrustOperation",
    "ThrustOptimizeRequest",
    "ThrustOptimizeResult",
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
