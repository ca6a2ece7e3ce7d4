import math

import numpy as np
import pytest
from scipy.special import ellipe, ellipk

from solvers.nrro.model.hertz import elliptic_integrals, point_contact
from tests.solvers.nrro.bearings import BEARING, body, codes, simulate, wave
from tests.solvers.nrro.brute_force import BruteForce, hertz


@pytest.mark.parametrize("ellipticity", [1, 1 + 1e-9, 1.5, 10, 3000])
def test_elliptic_integrals_are_exact(ellipticity):
    parameter = 1 - 1 / ellipticity**2
    assert elliptic_integrals(float(ellipticity))[:2] == pytest.approx(
        (ellipk(parameter), ellipe(parameter)), rel=1e-9
    )


def test_a_sphere_on_a_flat_follows_hertz():
    radius, modulus = 2e-3, 1.1e11
    contact_radius = (3 * radius / (4 * modulus)) ** (1 / 3)
    expected = contact_radius**2 / radius, 1.5 / (math.pi * contact_radius**2)
    assert point_contact(radius, radius, 2 * modulus) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("ratio", [0.5, 1.2, 30, 5000])
def test_an_elliptical_contact_matches_harris(ratio):
    expected = hertz(1e-3, 1e-3 * ratio, 2.3e11)
    assert point_contact(1e-3, 1e-3 * ratio, 2.3e11) == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize(("angle", "preload"), [(0, 0.1), (10, 10), (40, 500)])
def test_the_preloaded_state_matches_an_independent_solution(angle, preload):
    fields = {"bearing": {"contact_angle_deg": angle}, "operation": {"preload_n": preload}}
    result, exact = simulate(**fields), BruteForce(body(**fields))
    load = preload / (6 * math.sin(exact.angle))
    assert math.radians(result.loaded_contact_angle_deg) == pytest.approx(exact.angle, rel=1e-8)
    assert result.axial_deflection_um == pytest.approx(exact.radial * math.tan(exact.angle), rel=1e-8)
    assert result.ball_load_n == pytest.approx(load, rel=1e-8)
    pressure = max(pressure for _, pressure in exact.contacts) * load ** (1 / 3) * 1e6
    assert result.peak_contact_pressure_mpa == pytest.approx(pressure, rel=1e-7)


def test_axial_stiffness_is_the_slope_of_preload_against_deflection():
    less, more = (simulate(operation={"preload_n": load}).axial_deflection_um for load in (9.99, 10.01))
    assert simulate().stiffness_n_per_m.axial == pytest.approx(0.02 / (more - less) * 1e6, rel=1e-3)


def test_radial_stiffness_is_near_that_of_hertz_springs_along_the_normals():
    result, exact = simulate(), BruteForce(body())
    normal = 1.5 * exact.spring ** (2 / 3) * result.ball_load_n ** (1 / 3) * 1e6
    assert result.stiffness_n_per_m.radial == pytest.approx(3 * normal * math.cos(exact.angle) ** 2, rel=1e-3)


def test_the_three_ways_to_give_the_grooves_agree():
    equal = {"inner_conformity": 0.525, "outer_conformity": 0.525}
    clearance = 2 * 175 * (1 - math.cos(math.radians(10)))
    results = [
        simulate(bearing=equal),
        simulate(bearing=equal | {"contact_angle_deg": None, "radial_clearance_um": clearance}),
        simulate(bearing=dict.fromkeys(equal) | {"radial_clearance_um": clearance}),
    ]
    figures = [(r.radial_clearance_um, r.free_contact_angle_deg, r.axial_deflection_um) for r in results]
    assert np.allclose(figures, (clearance, BEARING["contact_angle_deg"], figures[0][2]))


def test_ceramic_balls_are_stiffer():
    ceramic = simulate(bearing={"ball_youngs_modulus_gpa": 310, "ball_poisson_ratio": 0.27})
    ratio = (2 * 0.91 / 208 / (0.91 / 208 + (1 - 0.27**2) / 310)) ** (2 / 3)
    assert ceramic.stiffness_n_per_m.radial / simulate().stiffness_n_per_m.radial == pytest.approx(
        ratio, rel=0.01
    )


def test_natural_frequencies_and_the_warning_near_them():
    light, heavy = (simulate(wave("ball", 4), operation={"rotor_mass_g": mass}) for mass in (5, 200))
    assert heavy.natural_frequencies_hz.axial == pytest.approx(
        math.sqrt(heavy.stiffness_n_per_m.axial / 0.2) / math.tau
    )
    assert (codes(light), codes(heavy)) == ([], ["near_resonance"])
    assert heavy.warnings[0].detail.startswith("The axial natural frequency")
    assert "The strongest is 4fb, " in heavy.warnings[0].detail
    assert simulate().natural_frequencies_hz is None


def test_overload_and_a_common_size_error_are_flagged():
    assert codes(simulate(operation={"preload_n": 5000})) == ["contact_overload"]
    assert codes(simulate(ball_size_errors_um=[1] * 6)) == ["mean_ball_size"]
