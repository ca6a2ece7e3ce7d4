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

__all__ = [
    "CentredOperation",
    "JournalAnalyzeRequest",
    "JournalAnalyzeResult",
    "JournalBearing",
    "JournalBounds",
    "JournalCandidate",
    "JournalConstraint",
    "JournalLimits",
    "JournalOperation",
    "JournalOptimizeRequest",
    "JournalOptimizeResult",
    "JournalTolerances",
    "JournalVariation",
]
