"""Tolerance stacks (analyze, regress, allocate) and measured parts (capability, inspect, gauge)."""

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
    DistributionFit,
    NormalityTest,
    RunRuleSignal,
    SpreadChart,
    ToleranceCapabilityRequest,
    ToleranceCapabilityResult,
)
from schemas.tolerance.correlation import StackCorrelation
from schemas.tolerance.dimension import StackDimension
from schemas.tolerance.figures import (
    AnalysisOfVariance,
    GapEquation,
    GapRange,
    GapRegression,
    RejectRate,
    VarianceSource,
)
from schemas.tolerance.gauge import (
    GaugeComponent,
    GaugeVarianceSource,
    ToleranceGaugeRequest,
    ToleranceGaugeResult,
)
from schemas.tolerance.inspect import InspectedCharacteristic, ToleranceInspectRequest, ToleranceInspectResult
from schemas.tolerance.limits import ToleranceLimits
from schemas.tolerance.regress import (
    DimensionDrift,
    DrawingComparison,
    GapComparison,
    RegressionOutlier,
    ToleranceRegressRequest,
    ToleranceRegressResult,
)
from schemas.tolerance.stack import ToleranceStack

__all__ = [
    "AllocatedTolerance",
    "AllocationOutcome",
    "AllocationTarget",
    "AnalysisOfVariance",
    "ControlLimits",
    "DimensionDrift",
    "DistributionFit",
    "DrawingComparison",
    "GapComparison",
    "GapEquation",
    "GapRange",
    "GapRegression",
    "GaugeComponent",
    "GaugeVarianceSource",
    "InspectedCharacteristic",
    "NormalityTest",
    "RegressionOutlier",
    "RejectRate",
    "RunRuleSignal",
    "SpreadChart",
    "StackChartRow",
    "StackContribution",
    "StackCorrelation",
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
    "ToleranceGaugeRequest",
    "ToleranceGaugeResult",
    "ToleranceInspectRequest",
    "ToleranceInspectResult",
    "ToleranceLimits",
    "ToleranceProcess",
    "ToleranceRegressRequest",
    "ToleranceRegressResult",
    "ToleranceStack",
    "VarianceSource",
]
