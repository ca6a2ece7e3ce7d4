"""The analyses of the tolerance family."""

from schemas import tolerance
from schemas.analysis import Analysis

ANALYSES = (
    Analysis(
        "tolerance/analyze",
        "A stack-up by worst case, RSS, Monte Carlo and regression",
        tolerance.ToleranceAnalyzeRequest,
        tolerance.ToleranceAnalyzeResult,
    ),
    Analysis(
        "tolerance/regress",
        "The stack's equation, fitted to measured parts",
        tolerance.ToleranceRegressRequest,
        tolerance.ToleranceRegressResult,
    ),
    Analysis(
        "tolerance/capability",
        "Process capability of a measured dimension",
        tolerance.ToleranceCapabilityRequest,
        tolerance.ToleranceCapabilityResult,
    ),
    Analysis(
        "tolerance/inspect",
        "A verdict on a lot, from the capability of every characteristic",
        tolerance.ToleranceInspectRequest,
        tolerance.ToleranceInspectResult,
    ),
    Analysis(
        "tolerance/gauge",
        "Repeatability and reproducibility of a gauge",
        tolerance.ToleranceGaugeRequest,
        tolerance.ToleranceGaugeResult,
    ),
    Analysis(
        "tolerance/allocate",
        "The cheapest tolerances that meet a target",
        tolerance.ToleranceAllocateRequest,
        tolerance.ToleranceAllocateResult,
    ),
)
