"""Tolerance stacks: analysis, regression on measured parts, process capability and allocation."""

from schemas.tolerance._allocate import (
    AllocatedTolerance,
    AllocationOutcome,
    AllocationTarget,
    ToleranceAllocateRequest,
    ToleranceAllocateResult,
    ToleranceProcess,
)
from schemas.tolerance._analyze import (
    StackChartRow,
    StackContribution,
    StackMonteCarlo,
    StackQuantile,
    StackRss,
    StackWorstCase,
    ToleranceAnalyzeRequest,
    ToleranceAnalyzeResult,
)
from schemas.tolerance._capability import (
    ControlLimits,
    NormalityTest,
    ToleranceCapabilityRequest,
    ToleranceCapabilityResult,
)
from schemas.tolerance._figures import (
    AnalysisOfVariance,
    GapEquation,
    GapRange,
    GapRegression,
    RejectRate,
    VarianceSource,
)
from schemas.tolerance._regress import (
    DimensionDrift,
    DrawingComparison,
    GapComparison,
    ToleranceRegressRequest,
    ToleranceRegressResult,
)
from schemas.tolerance._stack import StackDimension, ToleranceLimits, ToleranceStack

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
