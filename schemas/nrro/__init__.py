"""Run-out: of one ball bearing, a sweep or a production lot, and as measured on any spindle."""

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
from schemas.nrro.measure import NrroMeasureRequest, NrroMeasureResult, RunoutCheck, RunoutLimits, RunoutPeak
from schemas.nrro.sampling import RunoutSampling
from schemas.nrro.simulate import (
    BearingFrequencies,
    NrroSimulateRequest,
    NrroSimulateResult,
    RadialAndAxial,
    Runout,
    RunoutLine,
    RunoutRecord,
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
    "NrroMeasureRequest",
    "NrroMeasureResult",
    "NrroSimulateRequest",
    "NrroSimulateResult",
    "NrroSweepRequest",
    "NrroSweepResult",
    "RadialAndAxial",
    "Runout",
    "RunoutCheck",
    "RunoutLimits",
    "RunoutLine",
    "RunoutPeak",
    "RunoutRecord",
    "RunoutSampling",
    "RunoutSweep",
    "RunoutSweepPoint",
    "SourceRunout",
    "Waviness",
    "WavinessAsRead",
    "WavinessOrder",
]
