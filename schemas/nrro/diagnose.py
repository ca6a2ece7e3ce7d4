"""From a measured run-out trace back to the waviness."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from schemas.base import Location, Output, Request, Result, about, refuse
from schemas.datasets.data import ColumnName, Data, ReadsData
from schemas.nrro.bearing import Direction, Surface
from schemas.nrro.columns import complete_rows, values_in
from schemas.nrro.simulate import (
    FREQUENCIES_EXAMPLE,
    BearingField,
    BearingFrequencies,
    LoadedAngle,
    OperationField,
)
from schemas.nrro.waviness import MAX_ORDER

MIN_SAMPLES, MAX_SAMPLES = 128, 2**20
MIN_REVOLUTIONS = 8
MIN_SAMPLES_PER_REVOLUTION = 4
MAX_SLOTS = 2**21
"""The most sampling intervals that a trace may span, its gaps included."""
_MAX_DISPLACEMENT_NM = 1e10

LineStatus = Literal["explained", "ambiguous", "unexplained", "repeatable"]


def sampling_interval(times: NDArray[np.float64]) -> float:
    """The usual step between rising time stamps, whatever their gaps and jitter."""
    steps = np.diff(times)
    return float(steps[steps <= 3 * np.median(steps)].mean())


class NrroDiagnoseRequest(Request, ReadsData):
    """One probe's trace of a running bearing. Give `time_column` or `sample_rate_hz`."""

    bearing: BearingField
    operation: OperationField
    data: Annotated[Data, about("The trace.", {"dataset": "5f0c2b7e9a414d0c8e3b6a1d2c4f7e90"})]
    displacement_column: Annotated[ColumnName, about("The probe's readings.", "displacement_nm")]
    time_column: Annotated[ColumnName | None, about("Their times; gaps and jitter are fine.", "time_s")] = (
        None
    )
    sample_rate_hz: Annotated[
        float | None, about("Rows a second, when they are evenly spaced.", 5120, ge=1e-3, le=1e9)
    ] = None
    direction: Annotated[Direction, about("Which way the probe looks.", "radial")] = "radial"
    speed_tolerance_percent: Annotated[
        float, about("How far the true speed may be from `operation.speed_rpm`.", 2, ge=0.001, le=10)
    ] = 2.0
    slip_tolerance_percent: Annotated[
        float, about("How far the cage and the balls may be from pure rolling.", 2, ge=0.001, le=10)
    ] = 2.0
    max_order: Annotated[int, about("The highest order of waviness to consider.", 60, ge=2, le=MAX_ORDER)] = (
        60
    )

    work_field = ("data",)

    @model_validator(mode="after")
    def _has_one_clock(self) -> Self:
        self.columns_used()
        return self

    def columns_used(self) -> Mapping[Location, str]:
        if (self.time_column is None) == (self.sample_rate_hz is None):
            refuse("time_column", "Give either 'time_column' or 'sample_rate_hz'.")
        clock: dict[Location, str] = {("time_column",): self.time_column} if self.time_column else {}
        return {("displacement_column",): self.displacement_column, **clock}

    def check_columns(self) -> None:
        times, readings = self._trace()
        if not MIN_SAMPLES <= len(times) <= MAX_SAMPLES:
            refuse(
                "displacement_column",
                f"The trace has {len(times)} samples; it needs {MIN_SAMPLES} to {MAX_SAMPLES}.",
            )
        if np.abs(readings).max() > _MAX_DISPLACEMENT_NM:
            refuse("displacement_column", "A reading is over 10 m. Check its unit.")
        self._check_clock("time_column" if self.time_column else "sample_rate_hz", times)

    def _check_clock(self, field: str, times: NDArray[np.float64]) -> None:
        if np.abs(times).max() > 1e12:
            refuse(field, "A time is over 1e12 s. Check its unit.")
        if len(stalls := np.flatnonzero(np.diff(times) <= 0)):
            refuse(
                field,
                f"Times must rise, but {times[stalls[0] + 1]:.9g} s follows {times[stalls[0]]:.9g} s. "
                "If the stamps are rounded, give 'sample_rate_hz' instead.",
            )
        interval = sampling_interval(times)
        turns = interval * self.operation.speed_rpm / 60
        if turns * MIN_SAMPLES_PER_REVOLUTION > 1:
            refuse(
                field,
                f"The trace has {1 / turns:.3g} samples a revolution; it needs {MIN_SAMPLES_PER_REVOLUTION}.",
            )
        if turns * len(times) < MIN_REVOLUTIONS * (1 - 1e-6):
            refuse(
                field, f"The trace covers {turns * len(times):.3g} revolutions; it needs {MIN_REVOLUTIONS}."
            )
        if np.ptp(times) / interval > min(MAX_SLOTS, 4 * len(times)):
            refuse(field, "The trace is mostly gaps. Send one stretch of it.")

    def _trace(self) -> list[NDArray[np.float64]]:
        """Times in seconds and readings in nm, without the empty rows."""
        readings = values_in("nm", self.data.column(self.displacement_column), "displacement_column")
        if self.time_column is None:
            return complete_rows(np.arange(len(readings)) / (self.sample_rate_hz or 1), readings)
        return complete_rows(values_in("s", self.data.column(self.time_column), "time_column"), readings)

    def estimated_seconds(self) -> float:
        column = self.data._attached.get(self.displacement_column)
        return 0.05 + 1e-5 * (len(column.values) if column else 0)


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
    label: Annotated[str | None, about("Its likeliest name; null when unexplained.", "6fc")]
    repeatable: Annotated[bool, about("True for RRO: a whole multiple of the shaft speed.", False)]
    status: Annotated[LineStatus, about("`ambiguous`: more than one order or surface fits.", "ambiguous")]
    resolved: Annotated[
        bool, about("False when the record is too short to part it from a neighbour or from RRO.", True)
    ]
    causes: Annotated[list[LineCause], about("What could give it, likeliest first.", [])]


class NrroDiagnoseResult(Result):
    """What a trace holds, and what would explain it."""

    direction: Annotated[Direction, about("Which way the probe looked.", "radial")]
    speed_rpm: Annotated[float, about("The true mean shaft speed.", 3618)]
    speed_source: Annotated[
        Literal["rro", "nrro", "nominal"],
        about("Measured from the RRO, inferred from the NRRO lines, or taken from the request.", "rro"),
    ]
    speed_wander_percent: Annotated[float, about("Range of the speed within the trace; it is removed.", 0)]
    cage_slip_percent: Annotated[
        float | None, about("How much slower the cage is than in pure rolling; null if no line tells.", 1)
    ]
    loaded_contact_angle_deg: LoadedAngle
    frequencies_hz: Annotated[BearingFrequencies, about("As found in the trace.", FREQUENCIES_EXAMPLE)]
    samples: Annotated[int, about("Rows that were used.", 8192)]
    revolutions: Annotated[float, about("Turns that the trace spans.", 96.5)]
    resolution_hz: Annotated[float, about("One over its duration.", 0.625)]
    rro_peak_to_peak_nm: Annotated[float, about("Range of the motion that repeats each turn.", 1010)]
    nrro_rms_nm: Annotated[float, about("Rms of the trace less its drift and RRO. It includes noise.", 75)]
    nrro_peak_to_peak_nm: Annotated[float, about("Range of the same.", 290)]
    noise_rms_nm: Annotated[float, about("Rms of what no line accounts for.", 5)]
    drift_nm: Annotated[float, about("Range of the slow drift that was removed.", 200)]
    lines: Annotated[list[DiagnosedLine], about("Strongest first.", [])]
