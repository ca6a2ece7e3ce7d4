"""Tolerance stacks: analysis, regression on measured parts, process capability and allocation."""

from schemas.tolerance.allocate import (
    AllocatedTolerance,
    AllocationOutcome,
    AllocationTarget,
    ToleranceAllocateRequest,
    ToleranceAllocateResult,
    ToleranceProcess,
)
from schemas.tolerance.analyze import (
    StackChartRow,
    StackContribution,
    StackMonteCarlo,
    StackQuantile,
    StackRss,
    StackWorstCase,
    ToleranceAnalyzeRequest,
    ToleranceAnalyzeResult,
)
from schemas.tolerance.capability import (
    ControlLimits,
    NormalityTest,
    ToleranceCapabilityRequest,
    ToleranceCapabilityResult,
)
from schemas.tolerance.figures import (
    AnalysisOfVariance,
    GapEquation,
    GapRange,
    GapRegression,
    RejectRate,
    VarianceSource,
)
from schemas.tolerance.regress import (
    DimensionDrift,
    DrawingComparison,
    GapComparison,
    ToleranceRegressRequest,
    ToleranceRegressResult,
)
from schemas.tolerance.stack import StackDimension, ToleranceLimits, ToleranceStack

__all__ = [
    "AllocatedTolerance",
    "AllocationOutcome",
    "AllocationTarget",
    "AnalysisOfVariance",
    "ControlLimits",
    "DimensionDrift",
    "DrawingComparison",
    "GapComparison",
    "GapEquation",
    "GapRange",
    "GapRegression",
    "NormalityTest",
    "RejectRate",
    "StackChartRow",
    "StackContribution",
    "StackDimension",
    "StackMonteCarlo",
    "StackQuantile",
    "StackRss",
    "StackWorstCase",
    "ToleranceAllocateRequest",
    "ToleranceAllocateResult",
    "ToleranceAnalyzeRequest",
    "ToleranceAnalyzeResult",
    "ToleranceCapabilityRequest",
    "ToleranceCapabilityResult",
    "ToleranceLimits",
    "ToleranceProcess",
    "ToleranceRegressRequest",
    "ToleranceRegressResult",
    "ToleranceStack",
    "VarianceSource",
]
