"""The analyses of the journal family."""

from schemas import journal
from schemas.analysis import Analysis

ANALYSES = (
    Analysis(
        "journal/analyze",
        "Stiffness, damping, torque and stability of a herringbone journal bearing",
        journal.JournalAnalyzeRequest,
        journal.JournalAnalyzeResult,
    ),
    Analysis(
        "journal/optimize",
        "The best clearance and grooves for a journal within limits, with or without tolerances",
        journal.JournalOptimizeRequest,
        journal.JournalOptimizeResult,
        "long",
    ),
    Analysis(
        "journal/predict",
        "Stiffness, torque and a verdict for each measured sleeve",
        journal.JournalPredictRequest,
        journal.JournalPredictResult,
    ),
)
