"""Herringbone journal bearings."""

from schemas.journal.analyze import (
    JournalAnalyzeRequest,
    JournalAnalyzeResult,
    JournalConstraint,
    JournalVariation,
)
from schemas.journal.design import (
    CentredOperation,
    JournalBearing,
    JournalLimits,
    JournalOperation,
    JournalTolerances,
)
from schemas.journal.optimize import (
    JournalBounds,
    JournalCandidate,
    JournalOptimizeRequest,
    JournalOptimizeResult,
)
from schemas.journal.predict import (
    JournalMeasured,
    JournalPartLimits,
    JournalPredictRequest,
    JournalPredictResult,
)

__all__ = [
    "CentredOperation",
    "JournalAnalyzeRequest",
    "JournalAnalyzeResult",
    "JournalBearing",
    "JournalBounds",
    "JournalCandidate",
    "JournalConstraint",
    "JournalLimits",
    "JournalMeasured",
    "JournalOperation",
    "JournalOptimizeRequest",
    "JournalOptimizeResult",
    "JournalPartLimits",
    "JournalPredictRequest",
    "JournalPredictResult",
    "JournalTolerances",
    "JournalVariation",
]
