"""A thrust bearing and how it runs, in SI units."""

import math
from dataclasses import dataclass

from schemas.thrust import ThrustBearing, ThrustOperation
from solvers.common.units import GRAM, MICROMETRE, MILLIMETRE, RPM, STANDARD_GRAVITY
from solvers.film.reynolds import OperatingPoint

DEGREE = math.pi / 180
_THINNEST_SEAL = 1e-7  # in outer radii: grooves that reach the bore keep a seal that is too thin to matter


@dataclass(frozen=True)
class Bearing:
    """A flat ring. Its grooves run from the seal radius to the rim, and the seal inside them is plain.

    Attributes:
        outer_radius: In m.
        inner_radius: In m.
        seal_ratio: The seal radius over the outer radius.
        spiral_angle: β, between the unbent groove and the circumference, in radians.
        groove_count: N. It may be a fraction, so that a slope can be taken.
        groove_depth: In m.
        width_ratio: α, the groove's share of the pitch.
        angle_changes: How far the groove is turned from the spiral at each knot, in radians.
    """

    outer_radius: float
    inner_radius: float
    seal_ratio: float
    spiral_angle: float
    groove_count: float
    groove_depth: float
    width_ratio: float
    angle_changes: tuple[float, ...]

    @property
    def pitch(self) -> float:
        """The angle of one groove and one land."""
        return 2 * math.pi / self.groove_count

    @property
    def inner_ratio(self) -> float:
        """The inner radius over the outer radius, as the mesh has it."""
        return self.inner_radius / self.outer_radius - _THINNEST_SEAL

    @property
    def area(self) -> float:
        return math.pi * (self.outer_radius**2 - self.inner_radius**2)


@dataclass(frozen=True)
class Operation:
    """How the bearing runs. Either the load or the film is given, and the other follows.

    Attributes:
        speed: ω, in rad/s.
        viscosity: μ, in Pa·s.
        density: In kg/m³. Zero leaves out the centrifugal flow.
        load: In N.
        film: Over the lands, in m.
        excitation: The angular frequency at which the stiffness K is taken, in rad/s. None is the speed.
        grooves_rotate: Whether the grooves turn with the rotor. It changes only the cross term of the tilt.
    """

    speed: float
    viscosity: float
    density: float = 0.0
    load: float | None = None
    film: float | None = None
    excitation: float | None = None
    grooves_rotate: bool = False

    @property
    def frequency(self) -> float:
        return self.speed if self.excitation is None else self.excitation

    def on(self, bearing: Bearing) -> OperatingPoint:
        return OperatingPoint(bearing.outer_radius, self.speed, self.viscosity, self.density)


def bearing_in_si(bearing: ThrustBearing) -> Bearing:
    return Bearing(
        outer_radius=bearing.outer_radius_mm * MILLIMETRE,
        inner_radius=bearing.inner_radius_mm * MILLIMETRE,
        seal_ratio=bearing.seal_ratio,
        spiral_angle=bearing.spiral_angle_deg * DEGREE,
        groove_count=bearing.groove_count,
        groove_depth=bearing.groove_depth_um * MICROMETRE,
        width_ratio=bearing.groove_width_ratio,
        angle_changes=tuple(change * DEGREE for change in bearing.angle_changes_deg),
    )


def operation_in_si(operation: ThrustOperation) -> Operation:
    weight = operation.rotor_mass_g and operation.rotor_mass_g * (GRAM * STANDARD_GRAVITY)
    return Operation(
        speed=operation.speed_rpm * RPM,
        viscosity=operation.viscosity,
        density=operation.density_kg_m3 or 0.0,
        load=operation.load_n or weight,
        film=operation.film_um and operation.film_um * MICROMETRE,
        excitation=None if operation.excitation_hz is None else 2 * math.pi * operation.excitation_hz,
        grooves_rotate=operation.grooved_member == "rotating",
    )
