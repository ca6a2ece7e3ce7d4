"""From a measured run-out trace back to the waviness."""

from typing import Annotated, Literal

from schemas.base import Output, Result, about
from schemas.nrro.bearing import Direction, Surface
from schemas.nrro.simulate import (
    FREQUENCIES_EXAMPLE,
    BearingField,
    BearingFrequencies,
    LoadedAngle,
    OperationField,
)
from schemas.nrro.trace import TraceRequest
from schemas.nrro.waviness import MAX_ORDER

Quantity = Literal["displacement", "velocity", "acceleration"]
LineStatus = Literal["explained", "ambiguous", "unexplained", "repeatable"]
DiagnosedSpeedSource = Literal["rro", "nrro", "nominal", "index", "angle"]
Doubt = Literal[
    "mains", "resonance", "impacts", "sideband", "second_bearing", "speed", "unresolved", "chance"
]

_UNITS: dict[Quantity, str] = {"displacement": "µm", "velocity": "µm/s", "acceleration": "µm/s²"}


class NrroDiagnoseRequest(TraceRequest):
    """One probe's trace of a running ball bearing."""

    bearing: BearingField
    operation: OperationField
    quantity: Annotated[
        Quantity,
        about(
            "What `displacement_column` holds. Results are always displacements. "
            "A sensitivity is then in µm, µm/s or µm/s² per volt.",
            "displacement",
        ),
    ] = "displacement"
    speed_tolerance_percent: Annotated[
        float, about("How far the true speed may be from `operation.speed_rpm`.", 2, ge=0.001, le=10)
    ] = 2.0
    slip_tolerance_percent: Annotated[
        float, about("How far the cage and the balls may be from pure rolling.", 2, ge=0.001, le=10)
    ] = 2.0
    max_order: Annotated[int, about("The highest order of waviness to consider.", 60, ge=2, le=MAX_ORDER)] = (
        60
    )

    min_samples = 128
    max_samples = 2**20
    min_revolutions = 8

    def nominal_speed_rpm(self) -> float:
        return self.operation.speed_rpm

    def reading_unit(self) -> str:
        return _UNITS[self.quantity]

    def estimated_seconds(self) -> float:
        return 0.05 + 1e-5 * self.sample_count()


class LineCause(Output):
    """An error of form that would give a measured line."""

    surface: Annotated[Surface, about("Where it is.", "outer")]
    orders: Annotated[list[int], about("Any one of these would do. 0 is the size of a ball.", [5, 7])]
    waviness_um: Annotated[
        float, about("The amplitude that would explain the line; for a ball, if one alone has it.", 0.1)
    ]
    waviness_sigma_um: Annotated[float, about("Its standard error, from the noise in the trace.", 0.001)]
    label: Annotated[str, about("The line that it gives.", "6fc")]


class DiagnosedLine(Output):
    """One sinusoid found in the trace."""

    frequency_hz: Annotated[float, about("Measured frequency.", 130.06)]
    amplitude_nm: Annotated[float, about("Zero to peak.", 102.2)]
    amplitude_sigma_nm: Annotated[float, about("Its standard error.", 0.3)]
    label: Annotated[str | None, about("Its likeliest name; null if it has none.", "6fc")]
    repeatable: Annotated[bool, about("True for RRO: a whole multiple of the shaft speed.", False)]
    status: Annotated[
        LineStatus, about("`ambiguous`: several causes fit, or the line has a doubt.", "ambiguous")
    ]
    resolved: Annotated[
        bool, about("False when the record is too short to separate it from a neighbour or from RRO.", True)
    ]
    causes: Annotated[list[LineCause], about("What could give it, likeliest first.", [])]
    doubts: Annotated[
        list[Doubt], about("Why it may not be waviness of this bearing, such as mains hum.", ["mains"])
    ] = []


class NrroDiagnoseResult(Result):
    """What a trace holds, and what would explain it."""

    direction: Annotated[Direction, about("Which way the probe looked.", "radial")]
    speed_rpm: Annotated[float, about("The true mean shaft speed.", 3618)]
    speed_source: Annotated[
        DiagnosedSpeedSource,
        about(
            "The RRO, the NRRO lines or the request's own speed. "
            "It is `index` or `angle` only if the request gives that column.",
            "rro",
        ),
    ]
    speed_wander_percent: Annotated[float, about("The range of the speed within the trace.", 0)]
    cage_slip_percent: Annotated[
        float | None, about("How much slower the cage is than in pure rolling; null if unknown.", 1)
    ]
    loaded_contact_angle_deg: LoadedAngle
    frequencies_hz: Annotated[BearingFrequencies, about("As found in the trace.", FREQUENCIES_EXAMPLE)]
    samples: Annotated[int, about("Rows that were used.", 8192)]
    revolutions: Annotated[float, about("Turns that the trace spans.", 96.5)]
    resolution_hz: Annotated[float, about("One over the trace's duration.", 0.625)]
    rro_peak_to_peak_nm: Annotated[float, about("Range of the motion that repeats each turn.", 1010)]
    nrro_rms_nm: Annotated[float, about("Rms of the trace less its drift and RRO. It includes noise.", 75)]
    nrro_peak_to_peak_nm: Annotated[float, about("The range of that NRRO.", 290)]
    noise_rms_nm: Annotated[float, about("The rms of what is not in any line.", 5)]
    drift_nm: Annotated[float, about("Range of the slow drift that was removed.", 200)]
    lines: Annotated[list[DiagnosedLine], about("Strongest first.", [])]
