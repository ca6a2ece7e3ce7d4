"""The run-out of one bearing."""

import math
from typing import Annotated, Self

from pydantic import model_validator

from schemas.base import Output, Request, Result, about, refuse
from schemas.nrro.bearing import BallBearing, BallBearingOperation, Surface
from schemas.nrro.sampling import RunoutSampling, estimated_steps, highest_line_bound, step_seconds
from schemas.nrro.waviness import (
    BallSizeErrorsField,
    MeasuredWavinessField,
    WavinessAsRead,
    WavinessField,
    check_ball_numbers,
    estimated_waves,
)

MAX_SOURCES_ALONE = 100

BearingField = Annotated[
    BallBearing,
    about(
        "Geometry and materials.",
        {
            "ball_count": 6,
            "ball_diameter_mm": 3.5,
            "pitch_diameter_mm": 12.5,
            "contact_angle_deg": 10,
            "inner_conformity": 0.52,
            "outer_conformity": 0.53,
        },
    ),
]
OperationField = Annotated[
    BallBearingOperation, about("Speed and load.", {"speed_rpm": 3600, "preload_n": 10})
]
LoadedAngle = Annotated[float, about("Contact angle of the perfect bearing under preload.", 12.08)]
ContactPressure = Annotated[float, about("The highest Hertz pressure on any ball at any instant.", 905)]
MeasuredAsRead = Annotated[list[WavinessAsRead], about("How each measured surface was read.", [])]


class WavyBearingRequest(Request):
    """A bearing with known errors of form."""

    bearing: BearingField
    operation: OperationField
    waviness: WavinessField = []
    measured_waviness: MeasuredWavinessField = []
    ball_size_errors_um: BallSizeErrorsField = []
    sampling: Annotated[
        RunoutSampling | None,
        about("The simulated record. By default it is chosen to suit the lines.", {"revolutions": 64}),
    ] = None

    @model_validator(mode="after")
    def _errors_suit_the_bearing(self) -> Self:
        check_ball_numbers(self, self.bearing.ball_count)
        return self

    @model_validator(mode="after")
    def _does_not_alias(self) -> Self:
        if self.sampling is None or self.sampling.samples_per_revolution is None:
            return self
        highest = highest_line_bound(self.bearing, self.operation.rotating_ring, self.waviness)
        if self.sampling.samples_per_revolution <= 2 * highest:
            refuse(
                ("sampling", "samples_per_revolution"),
                f"This is too few samples for a line near {highest:.3g} cycles a revolution. "
                f"Use {math.ceil(2.5 * highest)} samples or more, or leave the field out.",
            )
        return self

    def _solve_seconds(self) -> float:
        """One operating point. The more waves there are, the more of their mixtures must be told apart."""
        waves = estimated_waves(self)
        steps = estimated_steps(self.sampling) + min(4e3 * (1 + waves), 2e6)
        return 2e-3 + steps * step_seconds(self.bearing.ball_count, waves)


class NrroSimulateRequest(WavyBearingRequest):
    """The run-out of one bearing, from its waviness and its balls' sizes."""

    each_source_alone: Annotated[
        bool,
        about("Also solve for each entry of `waviness` alone, and for the size errors alone.", False),
    ] = False

    work_field = ("waviness",)

    @model_validator(mode="after")
    def _few_sources_alone(self) -> Self:
        if self.each_source_alone and len(self.waviness) > MAX_SOURCES_ALONE:
            refuse("each_source_alone", f"This takes at most {MAX_SOURCES_ALONE} entries in 'waviness'.")
        return self

    def estimated_seconds(self) -> float:
        alone = len(self.waviness) * 4e4 * step_seconds(self.bearing.ball_count, 1) * self.each_source_alone
        return 0.01 + self._solve_seconds() + alone


class BearingFrequencies(Output):
    """The bearing's own frequencies, in Hz."""

    shaft: Annotated[float, about("The ring that turns, fr.", 60)]
    cage: Annotated[float, about("The cage, fc.", 21.79)]
    ball_spin: Annotated[float, about("A ball about its own axis, fb.", 99.11)]
    outer_pass: Annotated[float, about("Balls passing a point of the outer race.", 130.7)]
    inner_pass: Annotated[float, about("Balls passing a point of the inner race.", 229.3)]


class RadialAndAxial(Output):
    """A figure for each direction."""

    radial: Annotated[float, about("Across the shaft.", 1500)]
    axial: Annotated[float, about("Along the shaft.", 480)]


class RunoutLine(Output):
    """One sinusoid of the motion."""

    frequency_hz: Annotated[float, about("Exact frequency.", 418.23)]
    amplitude_nm: Annotated[float, about("Zero to peak.", 34.07)]
    label: Annotated[str, about("The frequency in terms of shaft fr, cage fc and ball spin fb.", "4fb+fc")]
    repeatable: Annotated[bool, about("True for RRO: it depends on the shaft angle alone.", False)]


class Runout(Output):
    """The motion in one direction."""

    nrro_rms_nm: Annotated[float, about("Long-run rms of the non-repeatable motion.", 34.07)]
    nrro_peak_to_peak_nm: Annotated[
        float, about("The range of that motion over the simulated record.", 136.2)
    ]
    rro_peak_to_peak_nm: Annotated[float, about("Range of the motion that repeats each turn.", 0)]
    lines: Annotated[list[RunoutLine], about("The lines, strongest first. Very weak ones are left out.", [])]


class RunoutRecord(Output):
    """The record that was simulated."""

    revolutions: Annotated[int, about("Turns of the shaft.", 64)]
    samples_per_revolution: Annotated[int, about("Samples in each turn.", 256)]
    duration_s: Annotated[float, about("Its length.", 1.067)]


class SourceRunout(Output):
    """What one source of error does when it acts alone."""

    surface: Annotated[Surface, about("Where the error is.", "ball")]
    ball: Annotated[int | None, about("Which ball. It is null for a race, and for the size errors.", 1)]
    order: Annotated[int, about("Its order. The size errors have order 0.", 4)]
    radial_nrro_rms_nm: Annotated[float, about("Long-run radial rms.", 34.07)]
    axial_nrro_rms_nm: Annotated[float, about("Long-run axial rms.", 102.2)]
    radial_lines: Annotated[list[RunoutLine], about("Its five strongest radial lines.", [])]
    axial_lines: Annotated[list[RunoutLine], about("Its five strongest axial lines.", [])]


FREQUENCIES_EXAMPLE = {
    "shaft": 60,
    "cage": 21.79,
    "ball_spin": 99.11,
    "outer_pass": 130.7,
    "inner_pass": 229.3,
}
_RUNOUT_EXAMPLE = {"nrro_rms_nm": 34.07, "nrro_peak_to_peak_nm": 136.2, "rro_peak_to_peak_nm": 0, "lines": []}
Stiffness = Annotated[
    RadialAndAxial, about("Stiffness of the perfect bearing under preload.", {"radial": 4e7, "axial": 4e6})
]
NaturalFrequencies = Annotated[
    RadialAndAxial | None,
    about(
        "Natural frequencies of the rotor, or null without `rotor_mass_g`.", {"radial": 7100, "axial": 2250}
    ),
]


class NrroSimulateResult(Result):
    """The run-out of one bearing."""

    free_contact_angle_deg: Annotated[float, about("Contact angle before preload.", 10)]
    radial_clearance_um: Annotated[float, about("The whole radial play.", 5.32)]
    loaded_contact_angle_deg: LoadedAngle
    axial_deflection_um: Annotated[
        float, about("Axial shift under preload, from the centred position.", 36.9)
    ]
    ball_load_n: Annotated[float, about("Load on each ball of the perfect bearing.", 7.97)]
    min_ball_load_n: Annotated[float, about("The least load on any ball at any instant.", 6.9)]
    max_ball_load_n: Annotated[float, about("The greatest load on any ball at any instant.", 9.1)]
    peak_contact_pressure_mpa: ContactPressure
    stiffness_n_per_m: Stiffness
    natural_frequencies_hz: NaturalFrequencies
    frequencies_hz: Annotated[BearingFrequencies, about("At the loaded contact angle.", FREQUENCIES_EXAMPLE)]
    radial: Annotated[Runout, about("What one fixed radial probe sees.", _RUNOUT_EXAMPLE)]
    axial: Annotated[Runout, about("What an axial probe sees.", _RUNOUT_EXAMPLE)]
    sampling: Annotated[
        RunoutRecord,
        about(
            "The simulated record.", {"revolutions": 64, "samples_per_revolution": 256, "duration_s": 1.07}
        ),
    ]
    sources: Annotated[list[SourceRunout], about("Filled when `each_source_alone` is true.", [])]
    measured_waviness: MeasuredAsRead
