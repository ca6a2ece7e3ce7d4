"""A centred rotor. Every pitch has the same pressure, so one groove and one land are enough."""

import functools
import math

import numpy as np

from schemas.arrays import Floats, Integers
from solvers.film.harmonic import first_harmonic, real_matrix
from solvers.film.mesh import PitchMesh
from solvers.film.reynolds import OperatingPoint, SteadyFilm, steady_film
from solvers.journal.model.bearing import Journal
from solvers.journal.model.mesh import geometry_of, heights
from solvers.journal.model.performance import Performance, without_rounding
from solvers.journal.model.pressure import pressure_extremes
from solvers.journal.model.solution import Solution


def solve_centred(journal: Journal, mesh: PitchMesh) -> Solution:
    """The steady pressure, and K and C from its response to a shift and to a tilt."""
    operating = OperatingPoint(journal.radius, speed=1.0, viscosity=1.0)
    groove_film = journal.clearance + journal.groove_depth
    film = steady_film(mesh, geometry_of(journal, mesh), groove_film, journal.clearance, operating)

    profiles = np.ones((2, *mesh.points.shape))
    profiles[1] = heights(journal, mesh.points)
    coefficients = first_harmonic(film, profiles)
    if journal.grooves_rotate:
        coefficients = coefficients.with_turning_grooves(operating.speed)

    pressures = film.pressure[_element_nodes(len(mesh.points), mesh.along.degree, mesh.degree)][None]
    lowest, highest = pressure_extremes(mesh, pressures)
    rises = _rises_across_groove(film, pressures[0])
    performance = Performance(
        speed=operating.speed,
        force=np.zeros(2),
        spring=without_rounding(real_matrix(coefficients.spring)),
        damping=without_rounding(real_matrix(coefficients.damping)),
        torque=_torque(journal, rises),
        pumping_flow=0.0 if journal.has_equal_legs else _pumping_flow(journal, film, rises),
        min_pressure=lowest,
        max_pressure=highest,
    )
    attitude = math.atan2(performance.cross_spring, performance.direct_spring)
    return Solution(journal, mesh, 0.0, attitude, performance, pressures)


@functools.lru_cache(maxsize=256)
def _element_nodes(rows: int, along_degree: int, across_degree: int) -> Integers:
    """[side, row, node along, node across] the place of each element's nodes in a flat field."""
    line_size = 2 * across_degree
    lines = along_degree * np.arange(rows)[:, None] + np.arange(along_degree + 1)
    in_line = (across_degree * np.arange(2)[:, None] + np.arange(across_degree + 1)) % line_size
    return line_size * lines[:, :, None] + in_line[:, None, None, :]


def _rises_across_groove(film: SteadyFilm, pressures: Floats) -> Floats:
    """[row] ∫ ∂p/∂θ du dθ over the groove, in Pa. Over the land it is the same with the other sign."""
    rises = pressures[0, :, :, -1] - pressures[0, :, :, 0]
    along = film.mesh.along
    return film.geometry.du_per_row[0, :, 0] * (rises @ (along.weights @ along.values))


def _torque(journal: Journal, rises: Floats) -> float:
    """∫ (μωR / h + h / (2R) · ∂p/∂θ) R dA on the smooth face, for μω = 1."""
    groove_film = journal.clearance + journal.groove_depth
    mean_inverse_film = journal.width_ratio / groove_film + (1 - journal.width_ratio) / journal.clearance
    couette = 2 * math.pi * journal.radius**3 * journal.length * mean_inverse_film
    poiseuille = journal.groove_count * journal.radius**2 * journal.groove_depth / 2 * rises.sum()
    return float(couette + poiseuille)


def _pumping_flow(journal: Journal, film: SteadyFilm, rises: Floats) -> float:
    """−∮ h³ / (12μ) · ∂p/∂z R dθ for μ = 1, as a mean over z, which is more accurate than any one section.

    Along a line of the mesh the pressure starts and ends at zero. So of ∂p/∂u, only −σ ∂p/∂θ is left.
    """
    conductance_step = film.groove_film**3 - film.land_film**3
    sheared = rises @ film.geometry.edge_slopes[0, :, 0]
    return float(journal.groove_count * conductance_step / 12 * sheared * journal.radius / journal.length)
