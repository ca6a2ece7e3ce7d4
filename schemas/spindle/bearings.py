"""The bearings of a spindle: each family's own design, and where it sits on the rotor."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from schemas.base import Input, Location, about, refuse
from schemas.grooves import GroovedMember
from schemas.journal.design import BEARING_EXAMPLE, JournalBearing
from schemas.nrro.bearing import MAX_PRELOAD_N, MIN_PRELOAD_N, Ring
from schemas.nrro.simulate import BearingField
from schemas.nrro.waviness import (
    BallSizeErrorsField,
    MeasuredWavinessField,
    WavinessField,
    check_ball_numbers,
)
from schemas.spindle.rotor import height
from schemas.thrust.design import ThrustBearing

CLEARANCE_TEMPERATURE_C = 20.0
"""A journal's clearance is stated at this temperature."""
_LEAST_CLEARANCE_UM = 0.05  # as for a journal alone

Pushes = Literal["up", "down"]
THRUST_EXAMPLE = {
    "outer_radius_mm": 3.4,
    "inner_radius_mm": 2.1,
    "seal_ratio": 0.66,
    "spiral_angle_deg": 20,
    "groove_count": 10,
    "groove_depth_um": 12,
    "groove_width_ratio": 0.5,
}


class SpindleJournal(Input):
    """A grooved journal. Its clearance is stated at 20 °C, and follows the expansion of its two parts."""

    position_mm: Annotated[float, height("Height of the bearing's mid-length.", 2)]
    bearing: Annotated[JournalBearing, about("Its design, as in `journal/analyze`.", BEARING_EXAMPLE)]
    shaft_expansion_per_k: Annotated[
        float, about("The shaft's coefficient of thermal expansion.", 10.3e-6, ge=-1e-4, le=1e-3)
    ] = 0.0
    sleeve_expansion_per_k: Annotated[
        float, about("The sleeve's coefficient of thermal expansion.", 17e-6, ge=-1e-4, le=1e-3)
    ] = 0.0

    @property
    def clearance_um_per_k(self) -> float:
        radius_um = 500 * self.bearing.diameter_mm
        return radius_um * (self.sleeve_expansion_per_k - self.shaft_expansion_per_k)

    def clearance_um_at(self, temperature_c: float | None) -> float:
        """With no temperature, the clearance is as stated."""
        warming = 0.0 if temperature_c is None else temperature_c - CLEARANCE_TEMPERATURE_C
        return self.bearing.radial_clearance_um + self.clearance_um_per_k * warming

    def check_temperature(self, at: Location, temperature_c: float, name: str) -> None:
        """Refuse a temperature, whose field is `at`, at which this journal has no thin film."""
        clearance_um = self.clearance_um_at(temperature_c)
        if clearance_um < _LEAST_CLEARANCE_UM:
            closes_at_c = CLEARANCE_TEMPERATURE_C - self.bearing.radial_clearance_um / self.clearance_um_per_k
            refuse(
                at,
                f"At {temperature_c:g} °C the clearance of {name} is {clearance_um:.3g} µm, so the bearing "
                f"seizes. The clearance closes at {closes_at_c:.4g} °C. Check the expansion coefficients.",
            )
        self.bearing.check_film(at, at, clearance_um, self.bearing.groove_depth_um)


class SpindleThrust(Input):
    """A grooved thrust bearing."""

    bearing: Annotated[ThrustBearing, about("Its design, as in `thrust/analyze`.", THRUST_EXAMPLE)]
    pushes: Annotated[Pushes, about("Which way its film pushes the rotor. `up` is +z.", "up")]
    grooved_member: Annotated[
        GroovedMember, about("Whether the grooves stand still or turn with the rotor.", "stationary")
    ] = "stationary"
    position_mm: Annotated[
        float | None, height("Height of its film. It changes no figure, and is only for the drawing.", 0)
    ] = None


class PairedBallBearing(Input):
    """One bearing of a pair: where it is, and its errors of form as in `nrro/simulate`."""

    position_mm: Annotated[float, height("Height of the balls' centres.", 2)]
    waviness: WavinessField = []
    measured_waviness: MeasuredWavinessField = []
    ball_size_errors_um: BallSizeErrorsField = []

    @property
    def has_form_errors(self) -> bool:
        return bool(self.waviness or self.measured_waviness or self.ball_size_errors_um)


class BallPair(Input):
    """Two ball bearings of one design, preloaded against each other."""

    bearing: BearingField
    preload_n: Annotated[
        float, about("The axial force on each bearing.", 12, ge=MIN_PRELOAD_N, le=MAX_PRELOAD_N)
    ]
    rotating_ring: Annotated[Ring, about("The ring that turns with the rotor.", "outer")] = "inner"
    arrangement: Annotated[
        Literal["back_to_back", "face_to_face"],
        about(
            "Back to back, the contact lines meet the axis outside the pair. Face to face, they lean "
            "toward its inside.",
            "back_to_back",
        ),
    ] = "back_to_back"
    loss_factor: Annotated[
        float, about("Damping in the responses: the stiffness is K · (1 + i · this).", 0.01, ge=0, le=1)
    ] = 0.01
    lower: Annotated[PairedBallBearing, about("The lower bearing.", {"position_mm": 2})]
    upper: Annotated[PairedBallBearing, about("The upper bearing.", {"position_mm": 11})]

    @model_validator(mode="after")
    def _is_a_pair(self) -> Self:
        if self.upper.position_mm <= self.lower.position_mm:
            refuse(("upper", "position_mm"), "The upper bearing must be higher than the lower one.")
        check_ball_numbers(self.lower, self.bearing.ball_count, ("lower",))
        check_ball_numbers(self.upper, self.bearing.ball_count, ("upper",))
        return self


class Support(Input):
    """A radial spring, the same in every direction. It does not resist tilt by itself."""

    position_mm: Annotated[float, height("Its height.", 0)]
    spring_n_per_m: Annotated[float, about("Its stiffness.", 1e6, ge=0, le=1e13)]
    damping_n_s_per_m: Annotated[float, about("Its viscous damping.", 100, ge=0, le=1e10)] = 0.0
