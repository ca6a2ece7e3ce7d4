"""The one list of analyses. Routes, OpenAPI, dispatch and the command line all come from it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from schemas import actuator, nrro, thrust, tolerance
from schemas._base import Request, Result

Queue = Literal["quick", "long"]
QUEUES: tuple[Queue, ...] = ("quick", "long")
QUICK_SECONDS = 2.0
"""Work estimated to take longer goes to the long queue, whatever its analysis."""

_PACKAGE = Path(__file__).parent
# A wheel carries the examples inside the package; a checkout has them at its top.
_EXAMPLE_FOLDERS = (_PACKAGE / "example_requests", _PACKAGE.parent / "examples")


@dataclass(frozen=True)
class Analysis:
    """`family/verb`, solved by the function `solvers.<family>.<verb>`."""

    name: str
    summary: str
    request: type[Request]
    result: type[Result]
    queue: Queue = "quick"

    @property
    def family(self) -> str:
        return self.name.split("/")[0]

    @property
    def verb(self) -> str:
        return self.name.split("/")[1]

    def queue_for(self, request: Request) -> Queue:
        return "long" if request._estimated_seconds() > QUICK_SECONDS else self.queue

    def example_text(self) -> str:
        file = f"{self.family}-{self.verb}.json"
        path = next(folder / file for folder in _EXAMPLE_FOLDERS if (folder / file).exists())
        return path.read_text(encoding="utf-8")

    def example(self) -> dict[str, Any]:
        return json.loads(self.example_text())


_ANALYSES = (
    Analysis(
        "thrust/analyze",
        "Film, stiffness and torque of a grooved thrust bearing",
        thrust.ThrustAnalyzeRequest,
        thrust.ThrustAnalyzeResult,
    ),
    Analysis(
        "thrust/optimize",
        "The stiffest groove shape within limits, with or without tolerances",
        thrust.ThrustOptimizeRequest,
        thrust.ThrustOptimizeResult,
        "long",
    ),
    Analysis(
        "thrust/sensitivity",
        "What each input does to stiffness, film and torque",
        thrust.ThrustSensitivityRequest,
        thrust.ThrustSensitivityResult,
    ),
    Analysis(
        "thrust/tradeoff",
        "One optimum for each step of a tolerance or a limit",
        thrust.ThrustTradeoffRequest,
        thrust.ThrustTradeoffResult,
        "long",
    ),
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
        "nrro/diagnose",
        "The waviness behind a measured run-out trace",
        nrro.NrroDiagnoseRequest,
        nrro.NrroDiagnoseResult,
    ),
    Analysis(
        "tolerance/analyze",
        "A stack-up by worst case, RSS, Monte Carlo and regression",
        tolerance.ToleranceAnalyzeRequest,
        tolerance.ToleranceAnalyzeResult,
    ),
    Analysis(
        "tolerance/regress",
        "The stack's equation, fitted to measured parts",
        tolerance.ToleranceRegressRequest,
        tolerance.ToleranceRegressResult,
    ),
    Analysis(
        "tolerance/capability",
        "Process capability of a measured dimension",
        tolerance.ToleranceCapabilityRequest,
        tolerance.ToleranceCapabilityResult,
    ),
    Analysis(
        "tolerance/allocate",
        "The cheapest tolerances that meet a target",
        tolerance.ToleranceAllocateRequest,
        tolerance.ToleranceAllocateResult,
    ),
    Analysis(
        "actuator/fit",
        "Rotary actuator geometry from measured skew",
        actuator.ActuatorFitRequest,
        actuator.ActuatorFitResult,
    ),
    Analysis(
        "actuator/profile",
        "Skew and stroke of a rotary actuator",
        actuator.ActuatorProfileRequest,
        actuator.ActuatorProfileResult,
    ),
)
CATALOG = {analysis.name: analysis for analysis in _ANALYSES}
