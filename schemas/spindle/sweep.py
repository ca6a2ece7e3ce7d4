"""A spindle over speeds and temperatures."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from schemas.base import Input, Output, Result, about, refuse
from schemas.oil import LEAST_TEMPERATURE_C, MOST_TEMPERATURE_C
from schemas.spindle.figures import (
    STIFFNESS_EXAMPLE,
    Journals,
    SpindleMode,
    SpindleStiffness,
    Thrusts,
    Vibration,
    Viscosity,
)
from schemas.spindle.request import SpindleRequest
from schemas.spindle.rotor import MOST_SPEED_RPM

MOST_POINTS = 2500
MOST_TEMPERATURES = 100
MOST_VIBRATION_VALUES = 20_000

# From timings on one core.
_POINT_SECONDS = 7e-4
_BALL_SECONDS = 1e-4  # the check of one ball's contact, at one point


class SpindleSweep(Input):
    """Values that replace the operation's. Every combination is solved. A list left out changes nothing."""

    speed_rpm: Annotated[
        list[Annotated[float, Field(ge=0, le=MOST_SPEED_RPM)]] | None,
        about("Speeds.", [5400, 7200], min_length=1, max_length=MOST_POINTS),
    ] = None
    temperature_c: Annotated[
        list[Annotated[float, Field(ge=LEAST_TEMPERATURE_C, le=MOST_TEMPERATURE_C)]] | None,
        about("Temperatures.", [0, 25, 70], min_length=1, max_length=MOST_TEMPERATURES),
    ] = None

    @property
    def point_count(self) -> int:
        return len(self.speed_rpm or [0]) * len(self.temperature_c or [0])

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        if self.point_count > MOST_POINTS:
            refuse((), f"These lists make {self.point_count} points. The limit is {MOST_POINTS}.")
        return self


class SpindleSweepRequest(SpindleRequest):
    """A rigid rotor on its bearings, over speeds and temperatures."""

    sweep: Annotated[
        SpindleSweep, about("What to vary.", {"speed_rpm": [5400, 7200], "temperature_c": [0, 70]})
    ]

    work_field = ("sweep",)

    @model_validator(mode="after")
    def _every_point_is_possible(self) -> Self:
        for index, speed_rpm in enumerate(self.sweep.speed_rpm or []):
            self._check_speed(("sweep", "speed_rpm", index), speed_rpm)
        for index, temperature_c in enumerate(self.sweep.temperature_c or []):
            self._check_temperature(("sweep", "temperature_c", index), temperature_c)
        most_frequencies = MOST_VIBRATION_VALUES // self.sweep.point_count
        if len(self.frequencies_hz or []) > most_frequencies:
            refuse(
                "frequencies_hz",
                f"With {self.sweep.point_count} points, give at most {most_frequencies} frequencies.",
            )
        return self

    def estimated_seconds(self) -> float:
        balls = self.ball_pair.bearing.ball_count if self.ball_pair else 0
        point_seconds = _POINT_SECONDS + _BALL_SECONDS * balls
        temperatures = len(self.sweep.temperature_c or [0])
        return 0.02 + self._bearing_seconds(temperatures) + self.sweep.point_count * point_seconds


PointIndex = Annotated[int, about("The point's place in `points`, from 0.", 0)]
Speed = Annotated[float, about("Speed.", 7200)]
Temperature = Annotated[float | None, about("Temperature, or null if none is given.", 70)]
ModeNumber = Annotated[int, about("The mode's number. It follows the mode's shape through the sweep.", 1)]


class FollowedMode(SpindleMode):
    """A mode at one point of a sweep."""

    number: ModeNumber


class SpindlePoint(Output):
    """One speed and temperature. Where the rotor does not float, the figures are null or empty."""

    index: PointIndex
    speed_rpm: Speed
    temperature_c: Temperature
    viscosity_pa_s: Viscosity
    floats: Annotated[bool, about("False where the thrust bearings cannot carry the axial load.", True)]
    torque_n_mm: Annotated[float | None, about("Friction of the fluid bearings.", 0.29)] = None
    power_mw: Annotated[float | None, about("That torque times the speed.", 220)] = None
    journals: Journals = []
    thrusts: Thrusts = []
    stiffness: Annotated[
        SpindleStiffness | None, about("Of all the bearings together.", STIFFNESS_EXAMPLE)
    ] = None
    modes: Annotated[list[FollowedMode], about("As in `spindle/analyze`, each with its number.", [])] = []
    stable: Annotated[bool, about("Whether the rotor floats and no free motion grows.", True)] = False
    least_damping_ratio: Annotated[
        float | None, about("The lowest damping ratio of all the roots.", 0.71)
    ] = None
    vibration: Vibration = []
    unbalance_orbit_nm: Annotated[
        float | None, about("Radius of the unbalance orbit, at the probe's height.", 7.0)
    ] = None
    radial_nrro_rms_nm: Annotated[
        float | None, about("At the probe, if a ball bearing has waviness.", 9.8)
    ] = None
    axial_nrro_rms_nm: Annotated[float | None, about("At the probe, if a ball bearing has waviness.", 44)] = (
        None
    )
    warning_codes: Annotated[list[str], about("The codes of the warnings at this point.", [])] = []


class CriticalSpeed(Output):
    """Where a forward mode with a damping ratio below 0.7 meets the shaft's frequency."""

    speed_rpm: Annotated[float, about("The speed. It is solved for, between the swept speeds.", 1295)]
    temperature_c: Temperature
    mode: ModeNumber
    frequency_hz: Annotated[float, about("The frequency of the mode and of the shaft.", 21.6)]
    damping_ratio: Annotated[float, about("The mode's damping ratio there.", 0.02)]


class WorstPoint(Output):
    """A point of the sweep."""

    index: PointIndex
    speed_rpm: Speed
    temperature_c: Temperature


_POINT_EXAMPLE = {"index": 1, "speed_rpm": 5400, "temperature_c": 70}


class WorstPoints(Output):
    """Where each figure is worst. An entry is null if the spindle has no such figure."""

    stiffness: Annotated[WorstPoint, about("The lowest radial stiffness.", _POINT_EXAMPLE)]
    tilt_stiffness: Annotated[WorstPoint, about("The lowest tilt stiffness.", _POINT_EXAMPLE)]
    axial_stiffness: Annotated[WorstPoint | None, about("The lowest axial stiffness.", _POINT_EXAMPLE)]
    damping: Annotated[WorstPoint, about("The lowest damping ratio.", _POINT_EXAMPLE)]
    film: Annotated[
        WorstPoint | None,
        about("The thinnest thrust film, or with no thrust bearing the smallest clearance.", _POINT_EXAMPLE),
    ]
    clearance: Annotated[WorstPoint | None, about("The smallest clearance of a journal.", _POINT_EXAMPLE)]
    power: Annotated[WorstPoint | None, about("The highest friction power.", _POINT_EXAMPLE)]
    runout: Annotated[WorstPoint | None, about("The highest NRRO, radial and axial together.", None)]


class BearingLine(Output):
    """A line of the ball bearings, for the Campbell diagram."""

    label: Annotated[str, about("Its name, as in `nrro/simulate`.", "8fc")]
    cycles_per_revolution: Annotated[float, about("Its frequency over the shaft's.", 4.66)]


class SpindleSweepResult(Result):
    """The spindle at every point, its critical speeds and its worst points."""

    points: Annotated[list[SpindlePoint], about("Speed varies slowest, then temperature.", [])]
    stable: Annotated[bool, about("Whether every point is stable.", True)]
    critical_speeds: Annotated[
        list[CriticalSpeed],
        about("Those within the swept speeds: for each temperature, by rising speed.", []),
    ]
    worst: Annotated[
        WorstPoints,
        about(
            "The worst point for each figure.",
            dict.fromkeys(WorstPoints.model_fields, _POINT_EXAMPLE) | {"runout": None},
        ),
    ]
    bearing_lines: Annotated[
        list[BearingLine],
        about(
            "The strongest lines of the ball bearings' waviness, or their usual lines if none is given.", []
        ),
    ]
