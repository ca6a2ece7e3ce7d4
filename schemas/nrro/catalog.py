"""The analyses of the nrro family."""

from schemas import nrro
from schemas.analysis import Analysis

ANALYSES = (
    Analysis(
        "nrro/simulate",
        "Run-out of a ball bearing from its waviness",
        nrro.NrroSimulateRequest,
        nrro.NrroSimulateResult,
    ),
    Analysis(
        "nrro/sweep",
        "Run-out over preload, clearance and speed",
        nrro.NrroSweepRequest,
        nrro.NrroSweepResult,
        "long",
    ),
    Analysis(
        "nrro/lot",
        "Run-out and yield of a production lot",
        nrro.NrroLotRequest,
        nrro.NrroLotResult,
        "long",
    ),
    Analysis(
        "nrro/measure",
        "Run-out of any spindle from a measured trace",
        nrro.NrroMeasureRequest,
        nrro.NrroMeasureResult,
    ),
    Analysis(
        "nrro/diagnose",
        "The waviness behind a measured run-out trace",
        nrro.NrroDiagnoseRequest,
        nrro.NrroDiagnoseResult,
    ),
)
