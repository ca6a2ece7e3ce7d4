"""The analyses of the thrust family."""

from schemas import thrust
from schemas.analysis import Analysis

ANALYSES = (
    Analysis(
        "thrust/analyze",
        "Film, stiffness and torque of a grooved thrust bearing",
        thrust.ThrustAnalyzeRequest,
        thrust.ThrustAnalyzeResult,
    ),
    Analysis(
        "thrust/optimize",
        "The stiffest groove shape within limits, with or without tolerances",
        thrust.ThrustOptimizeRequest,
        thrust.ThrustOptimizeResult,
        "long",
    ),
    Analysis(
        "thrust/sensitivity",
        "What each input does to stiffness, film and torque",
        thrust.ThrustSensitivityRequest,
        thrust.ThrustSensitivityResult,
    ),
    Analysis(
        "thrust/tradeoff",
        "One optimum for each step of a tolerance or a limit",
        thrust.ThrustTradeoffRequest,
        thrust.ThrustTradeoffResult,
        "long",
    ),
    Analysis(
        "thrust/predict",
        "Film, stiffness and a verdict for each measured thrust plate",
        thrust.ThrustPredictRequest,
        thrust.ThrustPredictResult,
    ),
)
