"""A whole spindle, and the checks that its bearings can hold its rotor."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from schemas.base import Location, Request, about, refuse
from schemas.journal.design import BEARING_EXAMPLE
from schemas.nrro.waviness import estimated_waves
from schemas.spindle.bearings import THRUST_EXAMPLE, BallPair, SpindleJournal, SpindleThrust, Support
from schemas.spindle.rotor import Probe, Rotor, SpindleOperation

MOST_JOURNALS = 8
MOST_SUPPORTS = 16
MOST_FREQUENCIES = 2000
_LEAST_FLUID_SPEED_RPM = 0.1  # as for a fluid bearing alone
_LEAST_SPAN_MM = 1e-3  # supports that are closer than this are at one height

# From timings on one core.
_JOURNAL_SECONDS = 0.01
_THRUST_SECONDS = 0.05
_BENT_THRUST_SECONDS = 2.0
_WAVE_SECONDS = 1e-4

_ROTOR_EXAMPLE = {
    "mass_g": 75,
    "polar_inertia_g_mm2": 60_000,
    "transverse_inertia_g_mm2": 31_500,
    "centre_of_mass_mm": 7.5,
}


class SpindleRequest(Request):
    """A rigid rotor on any of: journals, thrust bearings, a pair of ball bearings, and springs."""

    rotor: Annotated[Rotor, about("Mass and inertia.", _ROTOR_EXAMPLE)]
    operation: Annotated[
        SpindleOperation, about("Speed, oil and axial load.", {"speed_rpm": 7200, "viscosity_pa_s": 0.016})
    ]
    journals: Annotated[
        list[SpindleJournal],
        about(
            "Grooved journals.", [{"position_mm": 2, "bearing": BEARING_EXAMPLE}], max_length=MOST_JOURNALS
        ),
    ] = []
    thrusts: Annotated[
        list[SpindleThrust],
        about(
            "One thrust bearing against the axial load, or two that push opposite ways.",
            [{"bearing": THRUST_EXAMPLE, "pushes": "up"}],
            max_length=2,
        ),
    ] = []
    axial_play_um: Annotated[
        float | None, about("The sum of the two films of opposed thrust bearings.", 22, ge=0.1, le=10_000)
    ] = None
    ball_pair: Annotated[BallPair | None, about("A preloaded pair of ball bearings.", None)] = None
    supports: Annotated[
        list[Support],
        about("Radial springs.", [{"position_mm": 0, "spring_n_per_m": 1e6}], max_length=MOST_SUPPORTS),
    ] = []
    probe: Annotated[
        Probe | None,
        about(
            "Where the motion is read. By default, at the centre of mass.", {"radius_mm": 46, "height_mm": 12}
        ),
    ] = None
    frequencies_hz: Annotated[
        list[Annotated[float, Field(ge=0, le=1e6)]] | None,
        about(
            "Frequencies for `vibration`. By default they are 0, half the shaft's and the shaft's.",
            [10, 60, 250],
            max_length=MOST_FREQUENCIES,
        ),
    ] = None

    @property
    def has_fluid_bearings(self) -> bool:
        return bool(self.journals or self.thrusts)

    @model_validator(mode="after")
    def _holds_the_rotor_radially(self) -> Self:
        if self.journals or self.ball_pair:
            return self
        heights = [support.position_mm for support in self.supports if support.spring_n_per_m > 0]
        if not heights:
            refuse(
                "supports" if self.supports else "journals",
                "The radial motion (x and y) is free: nothing holds the rotor on its axis. Give journals, "
                "a ball_pair, or supports with a stiffness.",
            )
        if not self.thrusts and max(heights) - min(heights) < _LEAST_SPAN_MM:
            refuse(
                "supports",
                "The tilt is free: the rotor is held at one height only. Add a support at another height, "
                "a journal or a thrust bearing.",
            )
        return self

    @model_validator(mode="after")
    def _thrusts_are_one_or_an_opposed_pair(self) -> Self:
        is_pair = len(self.thrusts) == 2
        if is_pair and self.thrusts[0].pushes == self.thrusts[1].pushes:
            refuse(
                ("thrusts", 1, "pushes"),
                "Two thrust bearings must push opposite ways, so that they hold the axial motion (z) "
                "between them.",
            )
        if is_pair and self.axial_play_um is None:
            refuse("axial_play_um", "Give the axial play that the two thrust bearings share.")
        if not is_pair and self.axial_play_um is not None:
            refuse("axial_play_um", "Only two opposed thrust bearings have an axial play. Remove it.")
        return self

    @model_validator(mode="after")
    def _holds_the_rotor_axially(self) -> Self:
        if not self.thrusts:
            return self
        downward_n = self.operation.downward_load_n(self.rotor)
        needed = "up" if downward_n > 0 else "down"
        if len(self.thrusts) == 1 and (downward_n == 0 or self.thrusts[0].pushes != needed):
            refuse(
                ("thrusts", 0, "pushes"),
                f"The axial motion (z) is free: the bearing pushes the rotor {self.thrusts[0].pushes}, and "
                f"nothing presses it back. The weight and axial_preload_n add up to {downward_n:.4g} N along "
                "−z. Change the preload or the orientation, or add an opposed thrust bearing.",
            )
        for index, thrust in enumerate(self.thrusts):
            if thrust.pushes == needed and thrust.bearing.groove_depth_um == 0:
                refuse(
                    ("thrusts", index, "bearing", "groove_depth_um"),
                    "The axial motion (z) is free: this bearing must carry the axial load, but a face with "
                    "no grooves carries none.",
                )
        return self

    @model_validator(mode="after")
    def _suits_its_fluid_bearings(self) -> Self:
        if self.has_fluid_bearings and not self.operation.has_oil:
            refuse(
                ("operation", "viscosity_pa_s"),
                "Fluid bearings need viscosity_pa_s, or oil with temperature_c.",
            )
        self._check_speed(("operation", "speed_rpm"), self.operation.speed_rpm)
        if self.operation.temperature_c is not None:
            self._check_temperature(("operation", "temperature_c"), self.operation.temperature_c)
        return self

    def _check_speed(self, at: Location, speed_rpm: float) -> None:
        if self.has_fluid_bearings and speed_rpm < _LEAST_FLUID_SPEED_RPM:
            refuse(
                at, f"A fluid bearing has no stiffness at rest. Give at least {_LEAST_FLUID_SPEED_RPM:g} rpm."
            )

    def _check_temperature(self, at: Location, temperature_c: float) -> None:
        if self.operation.oil is not None:
            self.operation.oil.check_temperature(at, temperature_c)
        for index, journal in enumerate(self.journals):
            journal.check_temperature(at, temperature_c, f"journals[{index}]")

    def _bearing_seconds(self, temperatures: int) -> float:
        """The films and the waviness. Journals are solved again at each temperature."""
        seconds = _JOURNAL_SECONDS * len(self.journals) * temperatures
        for thrust in self.thrusts:
            seconds += _BENT_THRUST_SECONDS if any(thrust.bearing.angle_changes_deg) else _THRUST_SECONDS
        if pair := self.ball_pair:
            seconds += _WAVE_SECONDS * (estimated_waves(pair.lower) + estimated_waves(pair.upper))
        return seconds
