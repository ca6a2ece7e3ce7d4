"""The film package on a cylinder, where plain films have closed forms and grooves are straight."""

import math

import numpy as np
import pytest

from solvers.film import banded, fields
from solvers.film.assembly import SQUEEZE, assemble
from solvers.film.elements import element
from solvers.film.harmonic import first_harmonic, real_matrix
from solvers.film.mesh import Geometry, pitch_mesh
from solvers.film.reduction import reduce_film
from solvers.film.reynolds import OperatingPoint, steady_film

RADIUS, LENGTH, FILM = 2e-3, 2.2e-3, 3e-6
OPERATING = OperatingPoint(RADIUS, speed=7200 * math.pi / 30, viscosity=0.016)


def herringbone(count=8, degree=8, rows=10):
    """The mesh and the geometry. The mesh's coordinate is u = z / R, from the apex."""
    leg = LENGTH / RADIUS / 2 * (1 - np.cos(np.linspace(0, np.pi, rows + 1))) / 2
    vertices = np.concatenate([-leg[:0:-1], leg])
    mesh = pitch_mesh(vertices, np.ones(2 * rows, bool), 3, degree)
    lengths = np.diff(vertices)[:, None] * np.ones_like(mesh.points)
    shears = -np.sign(mesh.points) / math.tan(math.radians(22))
    areas = np.ones_like(lengths)
    geometry = Geometry(2 * math.pi / count, np.array([0.4]), lengths[None], shears[None], areas[None])
    return mesh, geometry


def shift_coefficients(depth, count=8):
    mesh, geometry = herringbone(count)
    film = steady_film(mesh, geometry, FILM + depth, FILM, OPERATING)
    return first_harmonic(film, np.ones((1, *mesh.points.shape)))


@pytest.mark.parametrize("kind", [float, complex])
def test_the_banded_solver_agrees_with_a_dense_one(kind):
    rng = np.random.default_rng(1)
    overlap, size, count = 3, 12, 4
    roots = rng.normal(size=(count, size, size)).astype(kind)
    if kind is complex:
        roots += 1j * rng.normal(size=roots.shape)
    blocks = roots @ roots.conj().transpose(0, 2, 1)
    dense = np.zeros((count * (size - overlap) + overlap,) * 2, kind)
    for index, block in enumerate(blocks):
        at = slice(index * (size - overlap), index * (size - overlap) + size)
        dense[at, at] += block
    vector = rng.normal(size=len(dense)).astype(kind)
    free = slice(overlap, -overlap)
    expected = np.pad(np.linalg.solve(dense[free, free], vector[free]), overlap)
    banded.factorize(blocks, overlap)
    banded.solve(blocks, overlap, vector)
    assert vector == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("count", [1, 2, 8])
def test_a_plain_cylinder_has_the_closed_form_damping_and_half_speed_whirl(count):
    slenderness = LENGTH / (2 * RADIUS)
    end_factor = 1 - math.tanh(slenderness) / slenderness
    damping = 12 * math.pi * OPERATING.viscosity * RADIUS**3 * LENGTH / FILM**3 * end_factor
    found = shift_coefficients(0.0, count)
    assert real_matrix(found.damping) == pytest.approx(damping * np.eye(2), abs=1e-5 * damping)
    cross = OPERATING.speed * damping / 2
    assert real_matrix(found.spring) == pytest.approx(np.array([[0, cross], [-cross, 0]]), abs=1e-5 * cross)


def test_grooves_on_a_cylinder_match_a_solution_of_the_whole_circle():
    """The figures are from a separate finite element model of all eight grooves."""
    still = shift_coefficients(4.5e-6)
    turning = still.with_turning_grooves(OPERATING.speed)
    assert still.damping[0, 0] == pytest.approx(13_007, rel=5e-3)
    assert still.spring[0, 0] == pytest.approx(5.8995e6 - 5.2680e6j, rel=5e-3)
    assert turning.spring[0, 0] == pytest.approx(5.8995e6 - 4.5389e6j, rel=5e-3)


@pytest.mark.parametrize("depth", [3.5e-6, 4.5e-6, 6e-6])
def test_modes_made_at_one_depth_give_the_pressure_at_others(depth):
    mesh, geometry = herringbone()
    modes = reduce_film(mesh, geometry, np.array([0.4**3]), steps=4)
    amplitudes = modes.pump[0] / (
        (FILM + depth) ** 3 * modes.groove_diagonal[0] + FILM**3 * modes.land_diagonal[0]
    )
    pressure = OPERATING.drag_factor * depth * amplitudes @ modes.fields[0]
    direct = steady_film(mesh, geometry, FILM + depth, FILM, OPERATING).pressure
    assert pressure == pytest.approx(direct, abs=1e-3 * direct.max())


def test_a_resampled_field_adds_up_to_the_load_of_the_assembled_source():
    mesh, geometry = herringbone()
    squeeze = assemble(mesh, geometry, np.ones(1)).sources[0, SQUEEZE]
    pressure = steady_film(mesh, geometry, 2 * FILM, FILM, OPERATING).pressure
    across = element(mesh.degree)
    at_gauss_points = fields.resample(mesh, pressure, mesh.points.ravel(), across.points)
    along_weights = (mesh.along.weights * geometry.du_per_row[0]).ravel()
    load = along_weights @ (at_gauss_points @ across.weights) @ fields.side_angles(geometry)
    assert load == pytest.approx(squeeze @ pressure)
