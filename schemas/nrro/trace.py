"""One probe's trace from a test stand, as `measure` and `diagnose` both take it."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from schemas.arrays import Floats
from schemas.base import Location, Request, about, refuse
from schemas.datasets.column import Column
from schemas.datasets.data import ColumnName, Data, ReadsData
from schemas.datasets.units import conversion_factor, kind_of
from schemas.nrro.bearing import Direction
from schemas.nrro.columns import values_in
from schemas.wording import counted

MIN_SAMPLES_PER_REVOLUTION = 4
MAX_PULSES_PER_REVOLUTION = 4096
_MAX_READING = 1e13  # in µm, µm/s or µm/s²
_MAX_DISPLACEMENT_UM = 1e7
_MAX_SECONDS = 1e12
_MAX_REVOLUTIONS = 1e9
_MAX_GAP_SHARE = 0.75
_SHORTEST_INTERVAL_S = 1e-12


class TraceRows(NamedTuple):
    """The rows that have no empty cell. Each array has shape (n,), and is None if the request has none."""

    readings: Floats
    """In µm, µm/s or µm/s²."""
    clock: Floats
    """In seconds if `has_clock`, and otherwise the row's number."""
    has_clock: bool
    index_signal: Floats | None
    angles: Floats | None
    """In revolutions, as the column has them: they may start again at each turn."""
    incomplete: int
    """The rows that were left out."""


def sampling_interval(times: Floats) -> float:
    """The usual step between rising time stamps, whatever their gaps and jitter."""
    steps = np.diff(times)
    gaps = steps > 3 * np.median(steps[:: 1 + len(steps) // 4096])
    return float((times[-1] - times[0] - steps[gaps].sum()) / (len(steps) - np.count_nonzero(gaps)))


class TraceRequest(Request, ReadsData):
    """A request that reads one probe's trace."""

    data: Annotated[Data, about("The trace.", {"dataset": "5f0c2b7e9a414d0c8e3b6a1d2c4f7e90"})]
    displacement_column: Annotated[ColumnName, about("The probe's readings.", "displacement_nm")]
    sensitivity_um_per_volt: Annotated[
        float | None, about("The probe's scale, if its readings are in volts.", 2.5, ge=1e-9, le=1e12)
    ] = None
    time_column: Annotated[
        ColumnName | None, about("The time of each reading. It may have gaps and uneven steps.", "time_s")
    ] = None
    sample_rate_hz: Annotated[
        float | None,
        about(
            "Rows per second. Leave out this and `time_column` to use the file's own clock.",
            5120,
            ge=1e-3,
            le=1e9,
        ),
    ] = None
    index_column: Annotated[
        ColumnName | None, about("A signal with a rising edge at the same angle in each turn.", "index")
    ] = None
    pulses_per_revolution: Annotated[
        int | None,
        about(
            "Pulses of `index_column` in one turn. If left out, it is found.",
            1,
            ge=1,
            le=MAX_PULSES_PER_REVOLUTION,
        ),
    ] = None
    angle_column: Annotated[
        ColumnName | None,
        about("The shaft's angle at each reading. With it, no clock is needed.", "angle_deg"),
    ] = None
    direction: Annotated[Direction, about("Which way the probe looks.", "radial")] = "radial"

    work_field = ("data",)
    min_samples: ClassVar[int]
    max_samples: ClassVar[int]
    min_revolutions: ClassVar[int]

    def nominal_speed_rpm(self) -> float | None:
        """The speed that the request states."""
        raise NotImplementedError

    def reading_unit(self) -> str:
        """The unit of `TraceRows.readings`."""
        return "µm"

    @model_validator(mode="after")
    def _fields_agree(self) -> Self:
        self.columns_used()
        return self

    def columns_used(self) -> Mapping[Location, str]:
        if self.time_column and self.sample_rate_hz:
            refuse("time_column", "Give either 'time_column' or 'sample_rate_hz', not both.")
        if self.index_column and self.angle_column:
            refuse("angle_column", "Give either 'index_column' or 'angle_column', not both.")
        if self.pulses_per_revolution and not self.index_column:
            refuse("pulses_per_revolution", "This describes 'index_column'. Give that too.")
        fields = ("displacement_column", "time_column", "index_column", "angle_column")
        return {(field,): name for field in fields if (name := getattr(self, field))}

    def check_columns(self) -> None:
        rows = self.rows()
        if not self.min_samples <= len(rows.readings) <= self.max_samples:
            refuse(
                "displacement_column",
                f"The trace has {counted(len(rows.readings), 'sample')}. "
                f"It needs {self.min_samples} to {self.max_samples:,}.",
            )
        largest = _MAX_DISPLACEMENT_UM if self.reading_unit() == "µm" else _MAX_READING
        if np.abs(rows.readings).max() > largest:
            refuse(
                "displacement_column", f"A reading is over {largest:g} {self.reading_unit()}. Check its unit."
            )
        if rows.angles is not None and np.abs(rows.angles).max() > _MAX_REVOLUTIONS:
            refuse("angle_column", f"An angle is over {_MAX_REVOLUTIONS:g} revolutions. Check its unit.")
        field = "time_column" if self.time_column else "sample_rate_hz" if self.sample_rate_hz else "data"
        interval = _checked_interval(rows.clock, field)
        speed_rpm = self.nominal_speed_rpm()
        if speed_rpm and rows.angles is None:
            self._check_revolutions(len(rows.readings), interval * speed_rpm / 60, field)

    def rows(self) -> TraceRows:
        """The trace in known units."""
        used = self.columns_used()
        columns = dict(zip([field for (field,) in used], self.data.paired([*used.values()]), strict=True))
        probe = columns["displacement_column"]
        readings = self._readings(probe)
        seconds = self._seconds(probe, columns.get("time_column"))
        clock = np.arange(len(readings), dtype=float) if seconds is None else seconds
        index = columns["index_column"].values if self.index_column else None
        angles = values_in("rev", columns["angle_column"], "angle_column") if self.angle_column else None
        empty = np.any([np.isnan(one) for one in (readings, clock, index, angles) if one is not None], axis=0)
        kept = ~empty if empty.any() else slice(None)
        return TraceRows(
            readings=readings[kept],
            clock=clock[kept],
            has_clock=seconds is not None,
            index_signal=None if index is None else index[kept],
            angles=None if angles is None else angles[kept],
            incomplete=int(np.count_nonzero(empty)),
        )

    def sample_count(self) -> int:
        """The trace's length, or 0 while its dataset is not attached."""
        if self.displacement_column not in self.data.column_names():
            return 0
        return len(self.data.column(self.displacement_column).values)

    def _readings(self, probe: Column) -> Floats:
        in_volts = probe.unit is not None and kind_of(probe.unit) == "voltage"
        if self.sensitivity_um_per_volt is None:
            if in_volts:
                refuse(
                    "sensitivity_um_per_volt",
                    f"Column '{probe.name}' is in {probe.unit}. Give the probe's sensitivity.",
                )
            return values_in(self.reading_unit(), probe, "displacement_column")
        if probe.unit and conversion_factor(probe.unit, self.reading_unit()):
            refuse(
                "sensitivity_um_per_volt",
                f"Column '{probe.name}' is already in {probe.unit}. Leave out the sensitivity.",
            )
        with np.errstate(over="ignore"):
            return values_in("V", probe, "displacement_column") * self.sensitivity_um_per_volt

    def _seconds(self, probe: Column, times: Column | None) -> Floats | None:
        if self.sample_rate_hz:
            return probe.part_numbers() / self.sample_rate_hz
        if times is not None:
            return values_in("s", times, "time_column")
        seconds = self.data.times(self.displacement_column, beside=probe)
        if seconds is None and not self.angle_column:
            refuse(
                "time_column",
                "The data has no clock of its own. Give 'time_column', 'sample_rate_hz' or 'angle_column'.",
            )
        return seconds

    def _check_revolutions(self, samples: int, turns_a_sample: float, field: str) -> None:
        if turns_a_sample * MIN_SAMPLES_PER_REVOLUTION > 1 + 1e-6:
            refuse(
                field,
                f"At the given speed, the trace has {1 / turns_a_sample:.3g} samples in a revolution. "
                f"It needs {MIN_SAMPLES_PER_REVOLUTION}.",
            )
        if turns_a_sample * samples < self.min_revolutions * (1 - 1e-6):
            refuse(
                field,
                f"At the given speed, the trace covers {turns_a_sample * samples:.3g} revolutions. "
                f"It needs {self.min_revolutions}.",
            )


def _checked_interval(clock: Floats, field: str) -> float:
    if np.abs(clock).max() > _MAX_SECONDS:
        refuse(field, f"A time is over {_MAX_SECONDS:g} s. Check its unit.")
    if len(stalls := np.flatnonzero(np.diff(clock) < _SHORTEST_INTERVAL_S)):
        refuse(
            field,
            f"Times must rise, but {clock[stalls[0] + 1]:.9g} s follows {clock[stalls[0]]:.9g} s. "
            "If the times are rounded, give 'sample_rate_hz' instead.",
        )
    interval = sampling_interval(clock)
    if len(clock) * interval < (1 - _MAX_GAP_SHARE) * (clock[-1] - clock[0]):
        refuse(field, "The trace is mostly gaps. Send one part of it that has no long gap.")
    return interval
