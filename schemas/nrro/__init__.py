"""Ball-bearing run-out: one bearing, a sweep, a production lot and a measured trace."""

from schemas.nrro.bearing import BallBearing, BallBearingOperation
from schemas.nrro.diagnose import DiagnosedLine, LineCause, NrroDiagnoseRequest, NrroDiagnoseResult
from schemas.nrro.lot import (
    LotCause,
    LotLimits,
    LotQuantile,
    LotRunout,
    LotScatter,
    LotSpread,
    LotWaviness,
    LotYield,
    NrroLotRequest,
    NrroLotResult,
)
from schemas.nrro.simulate import (
    BearingFrequencies,
    NrroSimulateRequest,
    NrroSimulateResult,
    RadialAndAxial,
    Runout,
    RunoutLine,
    RunoutRecord,
    RunoutSampling,
    SourceRunout,
)
from schemas.nrro.sweep import FollowedLine, NrroSweepRequest, NrroSweepResult, RunoutSweep, RunoutSweepPoint
from schemas.nrro.waviness import MeasuredWaviness, Waviness, WavinessAsRead, WavinessOrder

__all__ = [
    "BallBearing",
    "BallBearingOperation",
    "BearingFrequencies",
    "DiagnosedLine",
    "FollowedLine",
    "LineCause",
    "LotCause",
    "LotLimits",
    "LotQuantile",
    "LotRunout",
    "LotScatter",
    "LotSpread",
    "LotWaviness",
    "LotYield",
    "MeasuredWaviness",
    "NrroDiagnoseRequest",
    "NrroDiagnoseResult",
    "NrroLotRequest",
    "NrroLotResult",
    "NrroSimulateRequest",
    "NrroSimulateResult",
    "NrroSweepRequest",
    "NrroSweepResult",
    "RadialAndAxial",
    "Runout",
    "RunoutLine",
    "RunoutRecord",
    "RunoutSampling",
    "RunoutSweep",
    "RunoutSweepPoint",
    "SourceRunout",
    "Waviness",
    "WavinessAsRead",
    "WavinessOrder",
]
