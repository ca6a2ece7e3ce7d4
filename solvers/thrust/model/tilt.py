"""Stiffness and damping against a small tilt of the rotor."""

from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.film.harmonic import first_harmonic
from solvers.film.reynolds import SteadyFilm
from solvers.thrust.model.bearing import Bearing, Operation
from solvers.thrust.model.grooves import Shapes
from solvers.thrust.model.mesh import ThrustMesh, shape_mesh


class Tilt(NamedTuple):
    """The film's moments are M = −K q − C q̇, for the slopes q = (dx/dz, dy/dz) of the rotor's axis.

    The rotor turns from +x toward +y, and may be on either side of the film. C has no cross term, because the
    film's matrix is symmetric.

    Attributes:
        spring: K_xx = K_yy, in N·m/rad.
        cross_spring: K_xy = −K_yx, in N·m/rad.
        damping: C_xx = C_yy, in N·m·s/rad.
    """

    spring: float
    cross_spring: float
    damping: float

    @property
    def spring_matrix(self) -> Floats:
        return np.array([[self.spring, self.cross_spring], [-self.cross_spring, self.spring]])

    @property
    def damping_matrix(self) -> Floats:
        return self.damping * np.eye(2)


def solve_tilt(
    bearing: Bearing, operation: Operation, mesh: ThrustMesh, film: float, pressure: Floats
) -> Tilt:
    """The coefficients about parallel faces, given their film in m and their pressure [node] in Pa."""
    geometry = shape_mesh(mesh, bearing, Shapes.of(bearing)).geometry
    groove_film = film + bearing.groove_depth
    steady = SteadyFilm(mesh.pitch_mesh, geometry, groove_film, film, operation.on(bearing), pressure)
    radii = bearing.outer_radius * np.sqrt(
        geometry.area_factors
    )  # a tilt changes the film in proportion to these
    coefficients = first_harmonic(steady, radii)
    if operation.grooves_rotate:
        coefficients = coefficients.with_turning_grooves(operation.speed)
    spring = complex(coefficients.spring[0, 0])
    return Tilt(spring.real, -spring.imag, float(coefficients.damping[0, 0].real))
