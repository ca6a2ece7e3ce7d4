"""Stiffness and damping of a steady film against a disturbance that goes once round the axis.

A tilt of a flat ring, and a shift or a tilt of a cylinder, all change the film by

    δh = g(u) · (q_c cos θ + q_s sin θ) = g(u) · Re(q e^(−iθ)),    q = q_c + i q_s,

for some profile g. The pressure then changes by e^(−iθ) times a field that is the same in every pitch, so one
pitch is enough. To first order, for every test function v of that form, the Reynolds equation gives

    ∫ h³ ∇δp · ∇v̄ = ∫ δh (flux · ∇v̄) − 12 μ R² ∫ a (∂δh/∂t + (ω / 2) ∂δh/∂θ) v̄,

where flux = −3 h² ∇p, plus 0.9 ρ ω² R² a h² along u. With one or two grooves the coefficients also depend on
the direction of the disturbance. They are then the mean over the grooves' position.
"""

import math
from typing import NamedTuple

import numpy as np

from schemas.arrays import Complexes, Floats
from solvers.common.compiled import kernel
from solvers.film import banded
from solvers.film.assembly import assemble_first_harmonic
from solvers.film.mesh import Geometry, PitchMesh
from solvers.film.reynolds import SteadyFilm, beyond_precision


class Coefficients(NamedTuple):
    """F = −spring · q − damping · q̇, where F_j = ∫ δp g_j e^(iθ) dA is the force that goes with q_j.

    A direct term is the real part, and the cross term from q_s to F_c is minus the imaginary part.

    Attributes:
        spring: [profile, profile] in N/m, times the units of both profiles.
        damping: [profile, profile] in N·s/m, times the same.
    """

    spring: Complexes
    damping: Complexes

    def with_turning_grooves(self, speed: float) -> "Coefficients":
        """The coefficients when the grooved face turns at `speed` (rad/s) and the smooth face stands still.

        The grooves are mirrored, so that they pump the same way. In their frame the film is then the mirror
        image of this one, and a disturbance that stands still in space goes round backward.
        """
        damping = self.damping.conj()
        return Coefficients(self.spring.conj() - 1j * speed * damping, damping)


def real_matrix(coefficients: Complexes) -> Floats:
    """A complex matrix [profile, profile] as a real one, over q_c and q_s of each profile in turn."""
    matrix = np.empty((2 * len(coefficients), 2 * len(coefficients)))
    matrix[0::2, 0::2] = coefficients.real
    matrix[0::2, 1::2] = -coefficients.imag
    matrix[1::2, 0::2] = coefficients.imag
    matrix[1::2, 1::2] = coefficients.real
    return matrix


def first_harmonic(film: SteadyFilm, profiles: Floats) -> Coefficients:
    """The coefficients of the whole circle, with the grooves standing still.

    Args:
        film: The steady state.
        profiles: [profile, row, point] each g(u): 1 for a shift, or the lever in m for a tilt.
    """
    mesh, geometry, groove_film, land_film, operating, pressure = film
    factors = assemble_first_harmonic(mesh, geometry, (land_film / groove_film) ** 3)
    banded.factorize(factors, mesh.line_size)
    squeezes, fluxes = _sources(
        mesh, geometry, groove_film, land_film, operating.centrifugal_factor, pressure, profiles
    )
    # The matrix is Hermitian, so the pressure of each squeeze is also the adjoint of its force.
    adjoints = squeezes / groove_film**3
    for adjoint in adjoints:
        banded.solve(factors, mesh.line_size, adjoint)
    adjoints = adjoints.conj()

    # There are 2π / pitch pitches, and cos² θ has the mean 1/2.
    area = math.pi / geometry.pitch * operating.radius**2
    damping = area * operating.squeeze_factor * (adjoints @ squeezes.T)
    spring = -area * (adjoints @ fluxes.T) - 0.5j * operating.speed * damping
    if not np.isfinite(spring).all():
        raise beyond_precision()
    return Coefficients(spring, damping)


@kernel
def _sources(
    mesh: PitchMesh,
    geometry: Geometry,
    groove_film: float,
    land_film: float,
    centrifugal_factor: float,
    pressure: Floats,
    profiles: Floats,
) -> tuple[Complexes, Complexes]:
    """∫ a δh v̄ and ∫ δh (flux · ∇v̄), each as [profile, node]."""
    mass, mixed, stiffness, means = mesh.across
    lines = len(mesh.along.nodes)
    last = len(means) - 1
    squeezes = np.zeros((len(profiles), len(pressure)), np.complex128)
    fluxes = np.zeros((len(profiles), len(pressure)), np.complex128)
    values = np.empty(last + 1)
    slopes = np.empty(last + 1)
    for row, point, side in np.ndindex(len(mesh.points), len(mesh.along.weights), 2):
        length = geometry.du_per_row[0, row, point]
        edge_slope = geometry.edge_slopes[0, row, point]
        area = geometry.area_factors[0, row, point]
        angle = geometry.pitch * (1 - geometry.width_ratios[0] if side else geometry.width_ratios[0])
        film = groove_film if side == 0 and mesh.grooved[row] else land_film
        first = row * (lines - 1) * 2 * last

        # The steady pressure at this point of the row, and its slope along the mesh, at the nodes across.
        for i in range(last + 1):
            values[i] = slopes[i] = 0.0
            for a in range(lines):
                nodal = pressure[first + a * 2 * last + (side * last + i) % (2 * last)]
                values[i] += mesh.along.values[point, a] * nodal
                slopes[i] += mesh.along.slopes[point, a] * nodal / length

        for i in range(last + 1):
            # The flux, integrated across against v_i and against its slope.
            along = centrifugal_factor * area * angle * means[i]
            across = -edge_slope * centrifugal_factor * area * ((i == last) - (i == 0))
            around = 0.0
            for j in range(last + 1):
                around -= mixed[i, j] * values[j]
                along += edge_slope * mixed[i, j] * values[j] - angle * mass[i, j] * slopes[j]
                across += (
                    edge_slope * mixed[j, i] * slopes[j]
                    - (1 + edge_slope**2) / angle * stiffness[i, j] * values[j]
                )
            for a in range(lines):
                node = first + a * 2 * last + (side * last + i) % (2 * last)
                test = mesh.along.weights[point] * length * mesh.along.values[point, a]
                test_slope = mesh.along.weights[point] * mesh.along.slopes[point, a]
                flux = 3 * film**2 * (along * test_slope + complex(across, around) * test)
                for profile in range(len(profiles)):
                    squeezes[profile, node] += profiles[profile, row, point] * area * angle * means[i] * test
                    fluxes[profile, node] += profiles[profile, row, point] * flux
    return squeezes, fluxes
