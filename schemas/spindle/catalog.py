"""The analyses of the spindle family."""

from schemas import spindle
from schemas.analysis import Analysis

ANALYSES = (
    Analysis(
        "spindle/analyze",
        "Films, modes and motion of a rotor on all its bearings",
        spindle.SpindleAnalyzeRequest,
        spindle.SpindleAnalyzeResult,
    ),
    Analysis(
        "spindle/sweep",
        "A spindle over speed and temperature, with its critical speeds",
        spindle.SpindleSweepRequest,
        spindle.SpindleSweepResult,
    ),
)
