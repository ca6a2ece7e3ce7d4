"""The film against exact solutions, the order of convergence, and laws that any solution must keep."""

import math

import numpy as np
import pytest

from solvers.journal.model import analyze_centred, analyze_eccentric, build_mesh, solve_centred
from solvers.journal.model.accuracy import changes_between
from solvers.journal.model.eccentric import EccentricSolver
from solvers.journal.model.performance import Performance, term_sizes
from tests.solvers.journal.bearings import SPEED, VISCOSITY, journal

RADIUS = 2e-3
CLEARANCE = 3e-6


@pytest.mark.parametrize("ratio", [0.05, 0.55, 4, 20])
@pytest.mark.parametrize("rotating", [False, True])
def test_a_centred_plain_journal(ratio, rotating):
    length = 2 * RADIUS * ratio
    plain = journal(groove_depth=0, length=length, grooves_rotate=rotating)
    found = analyze_centred(plain).at(SPEED, VISCOSITY)
    scale = 12 * math.pi * VISCOSITY * RADIUS**3 * length / CLEARANCE**3
    damping = scale * (1 - math.tanh(ratio) / ratio)
    tilt_damping = scale * RADIUS**2 * (ratio**2 / 3 + 1 - ratio / math.tanh(ratio))
    assert np.diag(found.damping) == pytest.approx([damping] * 2 + [tilt_damping] * 2, rel=5e-5)
    assert found.cross_spring == pytest.approx(SPEED * damping / 2, rel=5e-5)
    assert found.direct_spring == 0
    assert found.threshold() == (pytest.approx(0.5), 0)
    petroff = 2 * math.pi * VISCOSITY * SPEED * RADIUS**3 * length / CLEARANCE
    assert found.torque == pytest.approx(petroff, rel=1e-12)


@pytest.mark.parametrize("eccentricity", [0.3, 0.9])
def test_a_very_short_plain_journal_follows_ocvirk(eccentricity):
    length = 0.01 * RADIUS
    film = analyze_eccentric(journal(groove_depth=0, length=length), eccentricity)
    load = math.pi * RADIUS * length**3 * eccentricity / (2 * CLEARANCE**2 * (1 - eccentricity**2) ** 1.5)
    assert film.at(1, 1).load == pytest.approx(load, rel=1e-3)
    assert film.solution.attitude == pytest.approx(math.pi / 2)
    assert film.at(1, 1).critical_mass == 0


@pytest.mark.parametrize("eccentricity", [0.3, 0.9])
def test_the_middle_of_a_long_plain_journal_follows_sommerfeld(eccentricity):
    short, long = (
        analyze_eccentric(journal(groove_depth=0, length=radii * RADIUS), eccentricity).at(1, 1)
        for radii in (20, 30)
    )
    angles = np.linspace(0, math.pi, 10_000)
    thinning = eccentricity * np.cos(angles)
    pressures = (
        6 * eccentricity * np.sin(angles) * (2 - thinning) / (2 + eccentricity**2) / (1 - thinning) ** 2
    )
    load = 12 * math.pi * eccentricity / (2 + eccentricity**2) / math.sqrt(1 - eccentricity**2)
    unit = (RADIUS / CLEARANCE) ** 2
    assert long.load - short.load == pytest.approx(load * unit * RADIUS * 10 * RADIUS, rel=1e-3)
    assert long.max_pressure == pytest.approx(unit * pressures.max(), rel=0.002)
    assert long.min_pressure == pytest.approx(-unit * pressures.max(), rel=0.002)


def test_many_grooves_tend_to_narrow_groove_theory():
    """The figures are those of Vohr and Chow's equations for this bearing. Real grooves differ as 1 / N."""
    half, whole = (
        analyze_centred(journal(groove_count=count), 1e-3).at(SPEED, VISCOSITY) for count in (100, 200)
    )
    theory = {"direct_spring": 6.353e6, "cross_spring": 5.422e6, "direct_damping": 1.354e4}
    limits = {name: 2 * getattr(whole, name) - getattr(half, name) for name in theory}
    assert limits == pytest.approx(theory, rel=1e-3)


def test_the_error_falls_faster_than_the_square_of_the_degree():
    degrees = [5, 8, 12]
    *coarse, fine = (solve_centred(journal(), build_mesh(journal(), degree)) for degree in [*degrees, 27])
    errors = np.array([changes_between(fine, one)[:2] for one in coarse])
    orders = -np.polyfit(np.log(degrees), np.log(errors), 1)[0]
    assert ((orders > 2.2) & (orders < 3.2)).all()


@pytest.mark.parametrize("rotating", [False, True])
@pytest.mark.parametrize("count", [1, 2, 8])
def test_the_whole_circle_agrees_with_one_pitch_near_the_centre(count, rotating):
    uneven = journal(groove_count=count, apex_ratio=0.4, grooves_rotate=rotating)
    solver = EccentricSolver(uneven, 10, 1e-4)
    circle = solver.solve(1e-4)
    pitch = solve_centred(uneven, solver.mesh)
    for name in ("spring", "damping"):
        one, other = getattr(circle.performance, name), getattr(pitch.performance, name)
        # The two use different polynomials for the same disturbance, so their errors differ a little.
        assert np.abs((one - other) / term_sizes(one)).max() < 2e-3
    assert circle.attitude == pytest.approx(pitch.attitude, abs=2e-3)
    assert circle.performance.torque == pytest.approx(pitch.performance.torque, rel=1e-6)
    assert circle.performance.pumping_flow == pytest.approx(pitch.performance.pumping_flow, rel=1e-6)


@pytest.mark.parametrize("rotating", [False, True])
@pytest.mark.parametrize("eccentricity", [0.2, 0.8])
def test_k_is_the_slope_of_the_force(eccentricity, rotating):
    solver = EccentricSolver(journal(apex_ratio=0.4, grooves_rotate=rotating), 5, eccentricity)
    middle = solver.solve(eccentricity)
    offset = eccentricity * CLEARANCE * np.array([math.sin(middle.attitude), -math.cos(middle.attitude)])

    def force_at(place):
        """Each solution has its own load along −y, so it is turned to this offset."""
        solution = solver.solve(np.hypot(*place) / CLEARANCE)
        turn = math.atan2(place[0], -place[1]) - solution.attitude
        return solution.performance.load * np.array([-math.sin(turn), math.cos(turn)])

    steps = 1e-4 * CLEARANCE * np.eye(2)
    slopes = np.array([force_at(offset - step) - force_at(offset + step) for step in steps]).T / (
        2e-4 * CLEARANCE
    )
    spring = middle.performance.spring[:2, :2]
    assert np.abs(spring - slopes).max() < 2e-4 * np.abs(spring).max()


def test_a_bearing_turned_upside_down_pumps_the_other_way():
    low, high = (analyze_eccentric(journal(apex_ratio=apex), 0.4, 0.03).at(1, 1) for apex in (0.3, 0.7))
    flip = np.diag([1, 1, -1, -1])
    assert low.pumping_flow < 0
    assert high.pumping_flow == pytest.approx(-low.pumping_flow)
    assert high.spring == pytest.approx(flip @ low.spring @ flip)
    assert high.damping == pytest.approx(high.damping.T)
    assert np.linalg.eigvalsh(high.damping).min() > 0


def growth_rate(performance, mass):
    state = np.block(
        [
            [np.zeros((2, 2)), np.eye(2)],
            [-performance.spring[:2, :2] / mass, -performance.damping[:2, :2] / mass],
        ]
    )
    return max(np.linalg.eigvals(state), key=lambda root: root.real)


def test_the_critical_mass_is_where_a_root_becomes_unstable():
    rng = np.random.default_rng(1)
    kinds = set()
    for _ in range(200):
        spring, root = rng.normal(size=(2, 4, 4))
        found = Performance(1.0, np.zeros(2), spring + np.eye(4), root @ root.T, 0, 0, 0, 0)
        whirl_ratio, mass = found.threshold()
        kinds.add(mass and "limited")
        if mass:
            assert growth_rate(found, 0.99 * mass).real < 0 < growth_rate(found, 1.01 * mass).real
            assert abs(growth_rate(found, mass).imag) == pytest.approx(whirl_ratio)
        else:
            assert all(
                (growth_rate(found, any_mass).real < 0) == (mass is None) for any_mass in (0.01, 1, 100)
            )
    assert kinds == {None, 0, "limited"}
