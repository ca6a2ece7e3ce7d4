"""The film against closed forms, an independent solver and its own convergence."""

import math

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from benchmarks.thrust_baseline import Grid, equilibrium
from benchmarks.thrust_random import random_analysis
from solvers import thrust
from solvers.thrust.model.box import solve_box
from solvers.thrust.model.mesh import build_mesh
from tests.solvers.thrust.paper import BENT, analyze, in_si

OUTER, INNER, VISCOSITY, SPEED = 2.55e-3, 1.25e-3, 0.01308, 4200 * math.pi / 30
SQUEEZE_SHAPE = OUTER**4 - INNER**4 - (OUTER**2 - INNER**2) ** 2 / math.log(OUTER / INNER)


def test_a_plain_annulus_has_the_squeeze_film_damping_and_the_shear_torque():
    result = analyze({"groove_depth_um": 0}, {"film_um": 5})
    assert result.damping_n_s_per_m == pytest.approx(
        3 * math.pi * VISCOSITY / (2 * 5e-6**3) * SQUEEZE_SHAPE, rel=1e-6
    )
    assert result.torque_n_mm == pytest.approx(
        1e3 * math.pi * VISCOSITY * SPEED * (OUTER**4 - INNER**4) / (2 * 5e-6), rel=1e-6
    )
    assert result.load_n == 0


def test_inertia_alone_sucks_a_plain_annulus_down():
    result = analyze({"groove_depth_um": 0}, {"film_um": 5, "density_kg_m3": 870})
    assert result.load_n == pytest.approx(-0.15 * 870 * SPEED**2 * math.pi / 2 * SQUEEZE_SHAPE, rel=1e-5)


def narrow_groove_load(film, depth=10e-6, width=0.5, spiral=math.pi / 12, seal=0.636 * OUTER):
    """Infinitely many grooves make a smooth anisotropic film, whose pressure depends on the radius alone."""
    films, shares = np.array([film + depth, film]), np.array([width, 1 - width])
    along, across = shares @ films**3, 1 / (shares @ films**-3.0)
    conductance = along * math.sin(spiral) ** 2 + across * math.cos(spiral) ** 2
    pumping = (shares @ films - across * (shares @ films**-2.0)) * math.sin(spiral) * math.cos(spiral)
    radii = np.linspace(INNER, OUTER, 200_001)
    conducts = np.where(radii > seal, conductance, film**3)
    pumped = cumulative_trapezoid(
        -6 * VISCOSITY * SPEED * pumping * radii * (radii > seal) / conducts, radii, initial=0
    )
    leaked = cumulative_trapezoid(1 / (radii * conducts), radii, initial=0)
    return np.trapezoid((pumped - leaked * pumped[-1] / leaked[-1]) * 2 * np.pi * radii, radii)


def test_many_grooves_tend_to_narrow_groove_theory():
    theory = narrow_groove_load(9.1e-6)
    assert theory == pytest.approx(0.2057, abs=1e-4)
    loads = [
        analyze({"groove_count": count}, {"film_um": 9.1}, max_discretization_error=1e-4).load_n
        for count in (250, 500)
    ]
    assert loads[1] == pytest.approx(theory, rel=2e-3)
    assert 2 * loads[1] - loads[0] == pytest.approx(theory, rel=1e-4)  # the edge effect goes as 1 / N


def test_radial_grooves_carry_nothing():
    assert analyze({"spiral_angle_deg": 90}, {"film_um": 9}).load_n == pytest.approx(0, abs=1e-10)


def test_a_mirrored_bearing_has_the_opposite_pressures():
    mirror = BENT | {"spiral_angle_deg": 165, "angle_changes_deg": [-48, -102, -88, -54]}
    one, other = analyze(BENT, {"film_um": 6}), analyze(mirror, {"film_um": 6})
    assert other.load_n == pytest.approx(-one.load_n, rel=1e-3)
    assert other.min_pressure_kpa == pytest.approx(-one.max_pressure_kpa, rel=1e-2)


def test_the_spring_is_the_slope_of_the_load():
    bearing, _ = in_si(BENT)
    mesh = build_mesh(bearing, 6)
    thin, middle, thick = (
        solve_box(*in_si(BENT, {"film_um": film, "density_kg_m3": 9000}), {}, mesh).response
        for film in (5.999, 6, 6.001)
    )
    assert middle.spring == pytest.approx((thin.load - thick.load) / 2e-9, rel=1e-6)


@pytest.mark.parametrize("changes", [{}, BENT], ids=["spiral", "bent"])
def test_the_error_falls_faster_than_the_square_of_the_degree(changes):
    bearing, operation = in_si(changes, {"film_um": 7})
    *damping, exact = (
        solve_box(bearing, operation, {}, build_mesh(bearing, degree)).response.damping[0]
        for degree in (5, 10, 27)
    )
    errors = exact - np.array(damping)
    assert (errors > 0).all()  # Galerkin's method approaches an energy from below
    assert math.log2(errors[0] / errors[1]) > 2.2


@pytest.mark.parametrize("number", range(12))
def test_the_error_estimate_covers_the_true_error(number):
    request = random_analysis(number, bend_deg=10 * (number % 4))
    result = thrust.analyze(request)
    bearing, operation = in_si(request.bearing, dict(request.operation))
    fine = solve_box(bearing, operation, {}, build_mesh(bearing, 24)).response
    exact = [fine.load[0], fine.spring[0], fine.damping[0], fine.torque[0]]
    found = [result.load_n, result.spring_n_per_m, result.damping_n_s_per_m, result.torque_n_mm / 1e3]
    assert found == pytest.approx(exact, rel=result.discretization_error)


@pytest.mark.parametrize("number", [0, 3, 8])
def test_scikit_fem_agrees_on_bearings_unlike_the_papers(number):
    request = random_analysis(number, bend_deg=10)
    result = thrust.analyze(request)
    for name, value in equilibrium(request.bearing, request.operation, Grid(80, 14, 2.5)).items():
        assert getattr(result, name) == pytest.approx(value, rel=5e-3), name
