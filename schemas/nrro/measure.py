"""The run-out of any spindle, from one probe."""

from typing import Annotated, Literal

from schemas.base import Input, Output, Result, about
from schemas.nrro.bearing import MAX_SPEED_RPM, MIN_SPEED_RPM, Direction
from schemas.nrro.trace import TraceRequest

RunoutFigure = Literal[
    "eccentricity_nm", "synchronous_nm", "asynchronous_nm", "total_nm", "nrro_rms_nm", "nrro_three_sigma_nm"
]


class RunoutLimits(Input):
    """The largest value that each figure may have."""

    eccentricity_nm: Annotated[float | None, about("Limit on the eccentricity.", 5000, ge=0)] = None
    synchronous_nm: Annotated[float | None, about("Limit on the synchronous motion.", 200, ge=0)] = None
    asynchronous_nm: Annotated[float | None, about("Limit on the asynchronous motion.", 50, ge=0)] = None
    total_nm: Annotated[float | None, about("Limit on the total motion.", 250, ge=0)] = None
    nrro_rms_nm: Annotated[float | None, about("Limit on the rms of the NRRO.", 10, ge=0)] = None
    nrro_three_sigma_nm: Annotated[float | None, about("Limit on three times that rms.", 30, ge=0)] = None


class NrroMeasureRequest(TraceRequest):
    """One probe's trace of any spindle. The angle comes from an index pulse, an angle column or the trace."""

    speed_rpm: Annotated[
        float | None,
        about(
            "About how fast the spindle turns. If left out, it is found.",
            7200,
            ge=MIN_SPEED_RPM,
            le=MAX_SPEED_RPM,
        ),
    ] = None
    speed_tolerance_percent: Annotated[
        float, about("How far the true speed may be from `speed_rpm`.", 5, ge=0.001, le=20)
    ] = 5.0
    limits: Annotated[
        RunoutLimits, about("The largest allowed value of any figure.", {"nrro_three_sigma_nm": 30})
    ] = RunoutLimits()

    min_samples = 64
    max_samples = 2**22
    min_revolutions = 4

    def nominal_speed_rpm(self) -> float | None:
        return self.speed_rpm

    def estimated_seconds(self) -> float:
        return 0.02 + 3e-7 * self.sample_count()


class RunoutCheck(Output):
    """One figure against its limit."""

    figure: Annotated[RunoutFigure, about("The figure's name.", "nrro_three_sigma_nm")]
    value_nm: Annotated[float | None, about("As measured; null if it cannot be known.", 24.2)]
    limit_nm: Annotated[float, about("The largest allowed value.", 30)]
    passed: Annotated[bool, about("Whether the value is known and is within the limit.", True)]


class RunoutPeak(Output):
    """A peak in the spectrum of the NRRO: a line, or the top of a band of noise."""

    order: Annotated[float, about("Cycles in one turn.", 0.48)]
    frequency_hz: Annotated[float | None, about("At the mean speed; null if that is not known.", 57.6)]
    amplitude_nm: Annotated[float, about("Zero to peak.", 9.5)]


class NrroMeasureResult(Result):
    """The spindle's error motion. Slow drift is removed first."""

    direction: Annotated[Direction, about("Which way the probe looked.", "radial")]
    speed_rpm: Annotated[float | None, about("The mean speed; null if it cannot be known.", 7196)]
    angle_source: Annotated[
        Literal["index", "angle", "trace", "nominal"] | None,
        about(
            "Where the shaft's angle came from. `nominal` is the given speed. Null if there is none.", "index"
        ),
    ]
    speed_wander_percent: Annotated[
        float | None, about("The range of the speed within the trace; null if it is not measured.", 0.08)
    ]
    samples: Annotated[int, about("Rows that were used.", 7680)]
    revolutions: Annotated[float | None, about("Turns that the trace spans; null with no angle.", 48)]
    eccentricity_nm: Annotated[
        float | None, about("The amplitude of the motion at once per turn; null with no angle.", 1500)
    ]
    synchronous_nm: Annotated[
        float | None,
        about(
            "The range of the motion averaged over the turns; null with no angle. "
            "For a radial probe, the eccentricity is left out.",
            164,
        ),
    ]
    asynchronous_nm: Annotated[
        float | None, about("The widest range of the NRRO at one angle; null with no angle.", 37)
    ]
    total_nm: Annotated[float, about("The range of the synchronous motion and the NRRO together.", 197)]
    nrro_rms_nm: Annotated[float, about("The rms of the motion that does not repeat in each turn.", 8.07)]
    nrro_three_sigma_nm: Annotated[float, about("Three times that rms.", 24.2)]
    drift_nm: Annotated[float, about("The range of the slow drift that was removed.", 150)]
    peaks: Annotated[list[RunoutPeak], about("The highest peaks of the NRRO, highest first.", [])]
    checks: Annotated[list[RunoutCheck], about("One for each limit.", [])]
    passed: Annotated[
        bool | None,
        about(
            "Whether every limit is met; null with no limits. "
            "A trace that cannot be judged fails, with the warning `not_judged`.",
            True,
        ),
    ]
