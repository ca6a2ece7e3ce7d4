"""A rigid rotor on all its bearings: at one operating point, and over speeds and temperatures."""

from schemas.spindle.analyze import (
    BallPairFigures,
    SpindleAnalyzeRequest,
    SpindleAnalyzeResult,
    SpindleRunout,
)
from schemas.spindle.bearings import BallPair, PairedBallBearing, SpindleJournal, SpindleThrust, Support
from schemas.spindle.figures import (
    JournalFigures,
    SpindleMode,
    SpindleStiffness,
    SpindleVibration,
    ThrustFigures,
)
from schemas.spindle.rotor import Probe, Rotor, SpindleOperation
from schemas.spindle.sweep import (
    BearingLine,
    CriticalSpeed,
    FollowedMode,
    SpindlePoint,
    SpindleSweep,
    SpindleSweepRequest,
    SpindleSweepResult,
    WorstPoint,
    WorstPoints,
)

__all__ = [
    "BallPair",
    "BallPairFigures",
    "BearingLine",
    "CriticalSpeed",
    "FollowedMode",
    "JournalFigures",
    "PairedBallBearing",
    "Probe",
    "Rotor",
    "SpindleAnalyzeRequest",
    "SpindleAnalyzeResult",
    "SpindleJournal",
    "SpindleMode",
    "SpindleOperation",
    "SpindlePoint",
    "SpindleRunout",
    "SpindleStiffness",
    "SpindleSweep",
    "SpindleSweepRequest",
    "SpindleSweepResult",
    "SpindleThrust",
    "SpindleVibration",
    "Support",
    "ThrustFigures",
    "WorstPoint",
    "WorstPoints",
]
