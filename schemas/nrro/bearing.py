"""A ball bearing and how it is run."""

import math
from typing import Annotated, Literal, Self

from pydantic import model_validator

from schemas.base import Input, about, refuse
from schemas.nrro.grooves import (
    MAX_CONFORMITY,
    MAX_FREE_ANGLE_DEG,
    MIN_CONFORMITY,
    Grooves,
    with_conformities,
    with_free_angle,
)

MAX_BALLS = 100
_MAX_PITCH_IN_BALLS = 200
MAX_CLEARANCE_UM = 10_000.0
MIN_PRELOAD_N = 1e-3
MAX_PRELOAD_N = 1e6
MIN_SPEED_RPM = 0.01
MAX_SPEED_RPM = 1e6

Ring = Literal["inner", "outer"]
Surface = Literal["inner", "outer", "ball"]
Direction = Literal["radial", "axial"]
Hold = Literal["groove_radii", "contact_angle"]
HOLD_DESCRIPTION = (
    "What stays as the clearance changes. `groove_radii` keeps the conformities and lets the free angle "
    "follow. `contact_angle` keeps the free angle; the two groove radii are then equal and follow."
)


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
        float | None,
        about("Young's modulus of the balls, if it differs from the rings'.", 310, ge=1, le=1500),
    ] = None
    ball_poisson_ratio: Annotated[
        float | None,
        about("Poisson's ratio of the balls, if it differs from the rings'.", 0.27, ge=0, le=0.5),
    ] = None

    @model_validator(mode="after")
    def _is_a_bearing(self) -> Self:
        if self.ball_diameter_mm >= self.pitch_diameter_mm:
            refuse("ball_diameter_mm", "A ball must be smaller than the pitch diameter.")
        if self.pitch_diameter_mm > _MAX_PITCH_IN_BALLS * self.ball_diameter_mm:
            refuse(
                "ball_diameter_mm", f"A ball must be at least 1/{_MAX_PITCH_IN_BALLS} of the pitch diameter."
            )
        room = int(math.pi / math.asin(self.ball_diameter_mm / self.pitch_diameter_mm) + 1e-9)
        if self.ball_count > room:
            refuse("ball_count", f"Only {room} balls of this size fit on the pitch circle.")
        self._check_groove_fields()
        try:
            self.grooves()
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

    def grooves(self, clearance_um: float | None = None, hold: Hold = "groove_radii") -> Grooves:
        """The bearing's own grooves, or those at another clearance. Raises ValueError if there are none."""
        own = self._own_grooves()
        if clearance_um is None:
            return own
        if hold == "contact_angle":
            return with_free_angle(own.free_angle, self.ball_diameter_mm, clearance_um)
        return with_conformities(
            own.inner_conformity, own.outer_conformity, self.ball_diameter_mm, clearance_um
        )

    @property
    def clearance_um(self) -> float:
        """The radial clearance, however it was given."""
        if self.radial_clearance_um is not None:
            return self.radial_clearance_um
        return self.grooves().clearance_um(self.ball_diameter_mm)

    def _own_grooves(self) -> Grooves:
        free_angle = math.radians(self.contact_angle_deg or 0)
        inner = self.inner_conformity
        outer = self.outer_conformity
        if inner is None or outer is None:
            return with_free_angle(free_angle, self.ball_diameter_mm, self.radial_clearance_um or 0)
        if self.radial_clearance_um is None:
            return Grooves(inner, outer, free_angle)
        return with_conformities(inner, outer, self.ball_diameter_mm, self.radial_clearance_um)


class BallBearingOperation(Input):
    """Speed and load."""

    speed_rpm: Annotated[
        float, about("Speed of the ring that turns.", 3600, ge=MIN_SPEED_RPM, le=MAX_SPEED_RPM)
    ]
    preload_n: Annotated[float, about("Constant axial force.", 10, ge=MIN_PRELOAD_N, le=MAX_PRELOAD_N)]
    rotating_ring: Annotated[Ring, about("The ring that turns. The other stands still.", "inner")] = "inner"
    rotor_mass_g: Annotated[
        float | None,
        about("The mass that this bearing carries. It gives the natural frequencies.", 20, ge=1e-3, le=1e9),
    ] = None
