"""A ball bearing and how it is run."""

import math
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import model_validator

from schemas.base import Input, about, refuse

MAX_BALLS = 100
_MAX_PITCH_IN_BALLS = 200
MIN_CONFORMITY, MAX_CONFORMITY = 0.5001, 1.0
MAX_FREE_ANGLE_DEG = 80.0
MAX_CLEARANCE_UM = 10_000.0
MIN_PRELOAD_N, MAX_PRELOAD_N = 1e-3, 1e6
MIN_SPEED_RPM, MAX_SPEED_RPM = 0.01, 1e6

Ring = Literal["inner", "outer"]
Surface = Literal["inner", "outer", "ball"]
Direction = Literal["radial", "axial"]
Hold = Literal["groove_radii", "contact_angle"]
HOLD_DESCRIPTION = (
    "What stays as the clearance changes. `groove_radii` keeps the conformities and lets the free angle "
    "follow. `contact_angle` keeps the free angle; the two groove radii are then equal and follow."
)


class Grooves(NamedTuple):
    """The conformities and the free contact angle in radians, which together fix the clearance."""

    inner: float
    outer: float
    free_angle: float


class BallBearing(Input):
    """A single-row ball bearing.

    Give both conformities and one of `contact_angle_deg` and `radial_clearance_um`, or give both of those
    and no conformities: the two groove radii are then equal.
    """

    ball_count: Annotated[int, about("Number of balls, Z.", 6, ge=3, le=MAX_BALLS)]
    ball_diameter_mm: Annotated[float, about("Ball diameter, d.", 3.5, ge=0.05, le=200)]
    pitch_diameter_mm: Annotated[float, about("Diameter through the ball centres, D.", 12.5, ge=0.1, le=5000)]
    contact_angle_deg: Annotated[
        float | None, about("Free contact angle, before preload.", 10, ge=0, le=MAX_FREE_ANGLE_DEG)
    ] = None
    radial_clearance_um: Annotated[
        float | None, about("The whole radial play, before preload.", 5.3, ge=0, le=MAX_CLEARANCE_UM)
    ] = None
    inner_conformity: Annotated[
        float | None,
        about("Inner groove radius over ball diameter.", 0.52, ge=MIN_CONFORMITY, le=MAX_CONFORMITY),
    ] = None
    outer_conformity: Annotated[
        float | None,
        about("Outer groove radius over ball diameter.", 0.53, ge=MIN_CONFORMITY, le=MAX_CONFORMITY),
    ] = None
    youngs_modulus_gpa: Annotated[float, about("Young's modulus of the rings.", 208, ge=1, le=1500)] = 208.0
    poisson_ratio: Annotated[float, about("Poisson's ratio of the rings.", 0.3, ge=0, le=0.5)] = 0.3
    ball_youngs_modulus_gpa: Annotated[
        float | None, about("Young's modulus of the balls, if not the rings'.", 310, ge=1, le=1500)
    ] = None
    ball_poisson_ratio: Annotated[
        float | None, about("Poisson's ratio of the balls, if not the rings'.", 0.27, ge=0, le=0.5)
    ] = None

    @model_validator(mode="after")
    def _is_a_bearing(self) -> Self:
        if self.ball_diameter_mm >= self.pitch_diameter_mm:
            refuse("ball_diameter_mm", "A ball must be smaller than the pitch diameter.")
        if self.pitch_diameter_mm > _MAX_PITCH_IN_BALLS * self.ball_diameter_mm:
            refuse("ball_diameter_mm", f"A ball is at least 1/{_MAX_PITCH_IN_BALLS} of the pitch diameter.")
        room = int(math.pi / math.asin(self.ball_diameter_mm / self.pitch_diameter_mm) + 1e-9)
        if self.ball_count > room:
            refuse("ball_count", f"Only {room} balls of this size fit on the pitch circle.")
        self._check_groove_fields()
        try:
            self._grooves()
        except ValueError as fault:
            refuse("radial_clearance_um", str(fault))
        return self

    def _check_groove_fields(self) -> None:
        if (self.inner_conformity is None) != (self.outer_conformity is None):
            missing = "inner_conformity" if self.inner_conformity is None else "outer_conformity"
            refuse(missing, "Give both conformities, or neither.")
        given = (self.contact_angle_deg is not None) + (self.radial_clearance_um is not None)
        if self.inner_conformity is not None and given != 1:
            refuse(
                "contact_angle_deg",
                "With conformities, give exactly one of 'contact_angle_deg' and 'radial_clearance_um'.",
            )
        if self.inner_conformity is None and given != 2:
            refuse(
                "inner_conformity",
                "Give the conformities, or both 'contact_angle_deg' and 'radial_clearance_um'.",
            )

    def _grooves(self) -> Grooves:
        angle, clearance = math.radians(self.contact_angle_deg or 0), self.radial_clearance_um
        if self.inner_conformity is None or self.outer_conformity is None:
            return self._equal_grooves(angle, clearance or 0)
        if clearance is None:
            return Grooves(self.inner_conformity, self.outer_conformity, angle)
        return self._given_grooves(self.inner_conformity, self.outer_conformity, clearance)

    def _grooves_at(self, clearance_um: float | None, hold: Hold) -> Grooves:
        """The grooves at another clearance, or ValueError. None is the bearing's own clearance."""
        own = self._grooves()
        if clearance_um is None:
            return own
        if hold == "contact_angle":
            return self._equal_grooves(own.free_angle, clearance_um)
        return self._given_grooves(own.inner, own.outer, clearance_um)

    def _clearance_um(self) -> float:
        if self.radial_clearance_um is not None:
            return self.radial_clearance_um
        inner, outer, angle = self._grooves()
        return 2e3 * (inner + outer - 1) * self.ball_diameter_mm * (1 - math.cos(angle))

    def _given_grooves(self, inner: float, outer: float, clearance_um: float) -> Grooves:
        span_um = 2e3 * (inner + outer - 1) * self.ball_diameter_mm
        most = span_um * (1 - math.cos(math.radians(MAX_FREE_ANGLE_DEG)))
        if clearance_um > most:
            raise ValueError(f"These grooves allow a clearance of {most:.4g} µm, not {clearance_um:.4g} µm.")
        return Grooves(inner, outer, math.acos(1 - clearance_um / span_um))

    def _equal_grooves(self, angle: float, clearance_um: float) -> Grooves:
        span_um = 4e3 * self.ball_diameter_mm * (1 - math.cos(angle))
        conformity = 0.5 + clearance_um / span_um if span_um else math.inf
        if not MIN_CONFORMITY <= conformity <= MAX_CONFORMITY:
            raise ValueError(
                f"No groove with a conformity from {MIN_CONFORMITY} to {MAX_CONFORMITY:g} gives a clearance "
                f"of {clearance_um:.4g} µm at a free contact angle of {math.degrees(angle):.4g}°."
            )
        return Grooves(conformity, conformity, angle)


class BallBearingOperation(Input):
    """Speed and load."""

    speed_rpm: Annotated[
        float, about("Speed of the ring that turns.", 3600, ge=MIN_SPEED_RPM, le=MAX_SPEED_RPM)
    ]
    preload_n: Annotated[float, about("Constant axial force.", 10, ge=MIN_PRELOAD_N, le=MAX_PRELOAD_N)]
    rotating_ring: Annotated[Ring, about("The ring that turns; the other stands still.", "inner")] = "inner"
    rotor_mass_g: Annotated[
        float | None,
        about("The mass that this bearing carries; gives the natural frequencies.", 20, ge=1e-3, le=1e9),
    ] = None
