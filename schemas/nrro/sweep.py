"""Run-out over a grid of preloads, clearances and speeds."""

from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from schemas.base import Input, Output, Result, about, refuse
from schemas.nrro.bearing import (
    HOLD_DESCRIPTION,
    MAX_CLEARANCE_UM,
    MAX_PRELOAD_N,
    MAX_SPEED_RPM,
    MIN_PRELOAD_N,
    MIN_SPEED_RPM,
    Hold,
)
from schemas.nrro.labels import label_multiples
from schemas.nrro.simulate import (
    ContactPressure,
    LoadedAngle,
    MeasuredAsRead,
    NaturalFrequencies,
    Stiffness,
    WavyBearingRequest,
)

MAX_POINTS = 2500
MAX_FOLLOWED_LINES = 40
MAX_FOLLOWED_VALUES = 10_000


class RunoutSweep(Input):
    """Values that replace the request's. Every combination is solved; a list left out keeps the request's."""

    preload_n: Annotated[
        list[Annotated[float, Field(ge=MIN_PRELOAD_N, le=MAX_PRELOAD_N)]] | None,
        about("Preloads.", [10, 40, 80], min_length=1, max_length=MAX_POINTS),
    ] = None
    radial_clearance_um: Annotated[
        list[Annotated[float, Field(ge=0, le=MAX_CLEARANCE_UM)]] | None,
        about("Radial clearances.", [1, 3, 5], min_length=1, max_length=MAX_POINTS),
    ] = None
    speed_rpm: Annotated[
        list[Annotated[float, Field(ge=MIN_SPEED_RPM, le=MAX_SPEED_RPM)]] | None,
        about("Speeds. They move the lines, but not their amplitudes.", [3600], min_length=1, max_length=100),
    ] = None
    hold: Annotated[Hold, about(HOLD_DESCRIPTION, "groove_radii")] = "groove_radii"
    follow_lines: Annotated[
        list[Annotated[str, StringConstraints(max_length=40)]],
        about(
            "Labels of lines to report at every point. By default, the strongest at the first point.",
            ["fc", "4fb+fc", "4fb"],
            max_length=MAX_FOLLOWED_LINES,
        ),
    ] = []
    max_contact_pressure_mpa: Annotated[
        float | None, about("The best point's peak contact pressure may not exceed this.", 1500, gt=0, le=1e5)
    ] = None
    axial_weight: Annotated[
        float, about("The best point has the least radial² + (weight · axial)², in rms.", 1, ge=0, le=1e6)
    ] = 1.0

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        points = self.solve_count * len(self.speed_rpm or [0])
        if points > MAX_POINTS:
            refuse((), f"These lists make {points} points. The limit is {MAX_POINTS}.")
        if points * len(self.follow_lines) > MAX_FOLLOWED_VALUES:
            refuse(
                "follow_lines", f"With {points} points, follow at most {MAX_FOLLOWED_VALUES // points} lines."
            )
        for index, label in enumerate(self.follow_lines):
            if label_multiples(label) is None:
                refuse(("follow_lines", index), "Name a line by fr, fc and fb, as in '4fb+fc' or '6(fr-fc)'.")
        return self

    @property
    def solve_count(self) -> int:
        """One solve serves every speed."""
        return len(self.preload_n or [0]) * len(self.radial_clearance_um or [0])


class NrroSweepRequest(WavyBearingRequest):
    """The run-out of one bearing over preloads, clearances and speeds."""

    sweep: Annotated[
        RunoutSweep, about("What to vary.", {"preload_n": [10, 80], "radial_clearance_um": [1, 5]})
    ]

    work_field = ("sweep",)

    @model_validator(mode="after")
    def _clearances_are_possible(self) -> Self:
        for index, clearance in enumerate(self.sweep.radial_clearance_um or []):
            try:
                self.bearing.grooves(clearance, self.sweep.hold)
            except ValueError as fault:
                refuse(("sweep", "radial_clearance_um", index), str(fault))
        return self

    def estimated_seconds(self) -> float:
        return 0.01 + self.sweep.solve_count * self._solve_seconds()


class FollowedLine(Output):
    """One named line at one point of a sweep."""

    label: Annotated[str, about("The line's name.", "4fb+fc")]
    frequency_hz: Annotated[float, about("Its frequency here.", 418.23)]
    radial_amplitude_nm: Annotated[float, about("Zero to peak.", 34.07)]
    axial_amplitude_nm: Annotated[float, about("Zero to peak.", 0)]


class RunoutSweepPoint(Output):
    """One combination of preload, clearance and speed."""

    index: Annotated[int, about("Its place in `points`, from 0.", 0)]
    preload_n: Annotated[float, about("Preload.", 10)]
    radial_clearance_um: Annotated[float, about("Radial clearance.", 5)]
    speed_rpm: Annotated[float, about("Speed.", 3600)]
    free_contact_angle_deg: Annotated[float, about("Contact angle before preload.", 10)]
    loaded_contact_angle_deg: LoadedAngle
    radial_nrro_rms_nm: Annotated[float, about("Long-run radial rms.", 42.4)]
    axial_nrro_rms_nm: Annotated[float, about("Long-run axial rms.", 103.3)]
    radial_nrro_peak_to_peak_nm: Annotated[float, about("Over this point's simulated record.", 205)]
    axial_nrro_peak_to_peak_nm: Annotated[float, about("Over this point's simulated record.", 292)]
    revolutions: Annotated[int, about("The length of that record.", 64)]
    peak_contact_pressure_mpa: ContactPressure
    within_pressure_limit: Annotated[bool, about("True also when there is no limit.", True)]
    contact_lost: Annotated[bool, about("Whether a ball is ever unloaded.", False)]
    stiffness_n_per_m: Stiffness
    natural_frequencies_hz: NaturalFrequencies
    lines: Annotated[list[FollowedLine], about("The followed lines, in the same order at every point.", [])]


class NrroSweepResult(Result):
    """Run-out at every point, and the best of them."""

    hold: Annotated[Hold, about("What was held as the clearance changed.", "groove_radii")]
    points: Annotated[
        list[RunoutSweepPoint], about("Preload varies slowest, then clearance, then speed.", [])
    ]
    pareto: Annotated[
        list[int],
        about("Indexes of the points where no other point is lower in both rms values.", [0, 2]),
    ]
    best: Annotated[
        RunoutSweepPoint | None,
        about("The point of least weighted run-out within the pressure limit, or null.", None),
    ]
    measured_waviness: MeasuredAsRead
