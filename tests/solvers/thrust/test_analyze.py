import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import truncnorm

from solvers import SolverError
from tests.solvers.thrust.paper import ALL_TOLERANCES, BENT, OIL, SPIRAL, TOLERANCES, analyze, codes

# Its load first rises and then falls as the film thins, so a light rotor has two films.
HUMPED = {"groove_count": 6, "angle_changes_deg": [20, 50, 40, 100]}
THIN, PEAK = 4.0, 5.0


def test_the_film_that_carries_a_load_gives_that_load_back():
    film = analyze(BENT, {"load_n": 0.3}).film_um
    assert analyze(BENT, {"film_um": film}).load_n == pytest.approx(0.3, rel=2e-3)


@pytest.mark.parametrize("load", [1e-5, 1e-2, 2.0])
def test_films_far_from_the_groove_depth_are_found(load):
    film = analyze(operation={"load_n": load}).film_um
    assert analyze(operation={"film_um": film}).load_n == pytest.approx(load, rel=5e-3)


def test_of_two_films_the_thicker_stable_one_is_taken():
    thin, peak = (analyze(HUMPED, {"film_um": film}) for film in (THIN, PEAK))
    assert thin.spring_n_per_m < 0 < thin.load_n < peak.load_n
    assert "unstable_film" in codes(thin)
    result = analyze(HUMPED, {"load_n": thin.load_n})
    assert result.film_um > PEAK
    assert result.spring_n_per_m > 0


@pytest.mark.parametrize(
    ("bearing", "operation", "reason"),
    [
        ({}, {"load_n": 100}, "carries at most"),
        ({"groove_depth_um": 0}, {}, "no lift"),
        ({"spiral_angle_deg": 165}, {}, "no lift"),
    ],
)
def test_a_bearing_that_cannot_carry_its_load_says_why(bearing, operation, reason):
    with pytest.raises(SolverError, match=reason) as raised:
        analyze(bearing, operation)
    assert raised.value.code == "cannot_carry_load"


def test_parts_that_sink_leave_the_nominal_figures_and_a_warning():
    result = analyze(tolerances={"groove_depth_um": 10}, limits={"min_film_um": 1})
    assert result.film_um == pytest.approx(9.305, rel=5e-3)
    assert result.variation is None
    assert codes(result) == ["some_parts_cannot_carry_load"]
    assert not any(constraint.met for constraint in result.constraints)


def test_cavitation_is_judged_on_the_absolute_pressure():
    assert codes(analyze()) == []
    assert codes(analyze(operation={"cavitation_pressure_kpa": 100})) == ["cavitation"]
    assert "cavitation" in codes(analyze(BENT, {"film_um": 3}))


def test_grooves_too_bent_to_resolve_get_a_warning():
    result = analyze({"groove_count": 40, "angle_changes_deg": [360, -360] * 3}, {"film_um": 5})
    assert "mesh_not_converged" in codes(result)


def test_grooves_may_reach_the_bore():
    flush, nearly = (analyze({"seal_ratio": 1.25 / 2.55 + gap}, {"film_um": 9}).load_n for gap in (0, 1e-5))
    assert flush == pytest.approx(nearly, rel=5e-3)


def test_a_tighter_target_is_met():
    assert analyze(max_discretization_error=2e-4).discretization_error <= 2e-4


def test_the_scatter_under_five_tolerances_matches_separate_analyses():
    """Against every corner, and against the slopes over one standard deviation."""
    variation = analyze(tolerances=ALL_TOLERANCES).variation
    nominal = SPIRAL | {"viscosity_pa_s": 0.01308}

    def part(places):
        values = {
            name: nominal[name] + place * ALL_TOLERANCES[name]
            for name, place in zip(ALL_TOLERANCES, places, strict=True)
        }
        viscosity = values.pop("viscosity_pa_s")
        return analyze(values, {"viscosity_pa_s": viscosity})

    corners = [part(places) for places in itertools.product((-1, 1), repeat=5)]
    assert variation.min_film_um == pytest.approx(min(corner.film_um for corner in corners), rel=1e-3)
    assert variation.max_torque_n_mm == pytest.approx(max(corner.torque_n_mm for corner in corners), rel=1e-3)
    assert variation.min_pressure_kpa == pytest.approx(
        min(corner.min_pressure_kpa for corner in corners), rel=0.05
    )
    sigma = truncnorm.std(-3, 3) / 3
    slopes = [
        (part(sigma * axis).stiffness_n_per_m - part(-sigma * axis).stiffness_n_per_m) / 2
        for axis in np.eye(5)
    ]
    assert variation.std_stiffness_n_per_m == pytest.approx(np.linalg.norm(slopes), rel=0.02)


def test_the_yield_is_the_share_of_parts_above_the_film_limit():
    depth = brentq(lambda depth: analyze({"groove_depth_um": depth}).film_um - 9.15, 9, 11, xtol=1e-4)
    result = analyze(tolerances={"groove_depth_um": 1}, limits={"min_film_um": 9.15})
    assert result.variation.film_yield_percent == pytest.approx(
        100 * truncnorm.sf(3 * (depth - 10), -3, 3), abs=0.2
    )
    assert [(one.name, one.met) for one in result.constraints] == [
        ("min_film_um", False),
        ("min_damping_n_s_per_m", True),
    ]


@pytest.mark.parametrize(("limit", "percent"), [(8, 100), (10, 0)])
def test_a_limit_outside_the_scatter_passes_all_or_none(limit, percent):
    result = analyze(tolerances=TOLERANCES, limits={"min_film_um": limit})
    assert result.variation.film_yield_percent == pytest.approx(percent, abs=1e-9)


def test_oil_at_a_temperature_is_its_viscosity_and_adds_no_centrifugal_flow():
    tolerances = {"viscosity_pa_s": 0.001}
    from_oil = analyze(operation=OIL, tolerances=tolerances)
    assert from_oil.viscosity_pa_s == pytest.approx(11.6e-6 * 900)
    assert from_oil == analyze(operation={"viscosity_pa_s": from_oil.viscosity_pa_s}, tolerances=tolerances)


@settings(max_examples=10)
@given(st.floats(0.1, 50), st.floats(0.1, 50))
def test_similar_bearings_scale_by_their_dimensions(wider, deeper):
    one = analyze(BENT, {"film_um": 6})
    sizes = {
        "outer_radius_mm": 2.55 * wider,
        "inner_radius_mm": 1.25 * wider,
        "groove_depth_um": 6.3 * deeper,
    }
    other = analyze(BENT | sizes, {"film_um": 6 * deeper})
    assert other.load_n == pytest.approx(one.load_n * wider**4 / deeper**2, rel=1e-6)
    assert other.torque_n_mm == pytest.approx(one.torque_n_mm * wider**4 / deeper, rel=1e-6)
