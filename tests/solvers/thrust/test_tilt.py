"""The tilt coefficients, and the model of one bearing that the spindle uses."""

import math

import numpy as np
import pytest

from schemas.thrust import ThrustAnalyzeRequest
from solvers.thrust.model import film_model
from tests.solvers.thrust.annulus import Annulus
from tests.solvers.thrust.paper import BENT, analyze, body, in_si

OUTER, INNER, VISCOSITY, SPEED = 2.55e-3, 1.25e-3, 0.01308, 4200 * math.pi / 30


@pytest.mark.parametrize("member", ["stationary", "rotating"])
@pytest.mark.parametrize("count", [1, 12])
def test_a_plain_ring_has_the_closed_form(member, count):
    """With p = f(r) cos θ, the Reynolds equation gives f as a sum of r³, r and 1 / r."""
    result = analyze({"groove_depth_um": 0, "groove_count": count}, {"film_um": 5, "grooved_member": member})
    damping = math.pi * VISCOSITY * (OUTER**2 - INNER**2) ** 3 / (8 * 5e-6**3)
    assert result.tilt_damping_n_m_s_per_rad == pytest.approx(damping, rel=1e-5)
    assert result.tilt_cross_spring_n_m_per_rad == pytest.approx(SPEED * damping / 2, rel=1e-5)
    assert result.tilt_spring_n_m_per_rad == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("bearing", "operation"),
    [
        ({"groove_count": 5}, {}),
        ({"groove_count": 5}, {"grooved_member": "rotating"}),
        (BENT | {"groove_count": 4}, {"density_kg_m3": 20_000, "speed_rpm": 40_000}),
    ],
    ids=["spiral", "turning grooves", "bent, with inertia"],
)
def test_a_really_tilted_ring_agrees(bearing, operation):
    operation = operation | {"film_um": 7}
    request = ThrustAnalyzeRequest(**body(bearing, operation))
    spring, damping = Annulus(request.bearing, request.operation).first_columns()
    result = analyze(bearing, operation, max_discretization_error=1e-3)
    found = (result.tilt_spring_n_m_per_rad, -result.tilt_cross_spring_n_m_per_rad)
    assert found == pytest.approx(spring, rel=5e-3)
    assert (result.tilt_damping_n_m_s_per_rad, 0) == pytest.approx(damping, abs=5e-3 * damping[0])


@pytest.fixture(scope="module")
def model():
    return film_model(in_si()[0], [4e-6, 14e-6])


@pytest.mark.parametrize("film_um", [4, 9, 14])
def test_the_film_model_agrees_with_the_analysis(model, film_um):
    found = model.at(film_um * 1e-6, SPEED, VISCOSITY, grooves_rotate=True)
    result = analyze(
        operation={"film_um": film_um, "grooved_member": "rotating"}, max_discretization_error=1e-3
    )
    assert (found.load, found.spring, found.damping, 1e3 * found.torque) == pytest.approx(
        (result.load_n, result.spring_n_per_m, result.damping_n_s_per_m, result.torque_n_mm), rel=model.error
    )
    direct, cross = result.tilt_spring_n_m_per_rad, result.tilt_cross_spring_n_m_per_rad
    assert found.tilt_spring == pytest.approx(np.array([[direct, cross], [-cross, direct]]), rel=5e-3)
    assert model.film_for(found.load, SPEED, VISCOSITY) == pytest.approx(found.film, rel=1e-5)


def test_the_film_model_is_smooth_in_the_film(model):
    films = np.geomspace(2e-6, 30e-6, 3000)
    response = model.axial(films, SPEED, VISCOSITY)
    slopes = np.gradient(response.load, films)
    assert -slopes[1:-1] == pytest.approx(response.spring[1:-1], rel=1e-4)


def test_the_film_model_has_no_film_for_too_great_a_load(model):
    assert model.film_for(1.01 * model.greatest_load(SPEED, VISCOSITY).load, SPEED, VISCOSITY) is None
