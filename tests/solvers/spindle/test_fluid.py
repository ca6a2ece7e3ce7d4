"""Films, friction and warnings of a fluid spindle."""

import pytest

from schemas.catalog import CATALOG
from solvers import SolverError
from solvers import thrust as thrust_family
from tests.solvers.nrro.bearings import codes
from tests.solvers.spindle.spindles import analyze, fluid, journal, on_balls, thrust

WEIGHT_N = 0.075 * 9.80665


def alone(entry, viscosity_pa_s, **loading):
    operation = {"speed_rpm": 7200, "viscosity_pa_s": viscosity_pa_s, **loading}
    return thrust_family.analyze(
        CATALOG["thrust/analyze"].request(bearing=entry["bearing"], operation=operation)
    )


def test_the_example_has_the_figures_of_an_independent_solver():
    result = analyze(fluid(frequencies_hz=[60]))
    assert result.viscosity_pa_s == pytest.approx(0.01735251, rel=1e-6)
    assert (result.torque_n_mm, result.power_mw) == pytest.approx((1.070536, 807.1652), rel=1e-3)
    assert [each.film_um for each in result.thrusts] == pytest.approx([7.932663, 14.06734], rel=1e-3)
    assert [each.radial_clearance_um for each in result.journals] == pytest.approx([3.067, 3.067])
    assert [mode.frequency_hz for mode in result.modes] == pytest.approx([60.60182, 63.8052], rel=1e-3)
    assert [mode.damping_ratio for mode in result.modes] == pytest.approx([0.838, 0.7484], abs=1e-3)
    (row,) = result.vibration
    assert (row.radial_nm_per_g, row.axial_nm_per_g) == pytest.approx((49.17309, 1310.587), rel=1e-3)
    assert result.unbalance_orbit_nm == pytest.approx(6.977424, rel=1e-3)
    assert result.warnings == []


@pytest.mark.parametrize(
    ("entry", "orientation", "magnet_n", "load_n"),
    [
        (thrust("up"), "upright", 0, WEIGHT_N),
        (thrust("up"), "inverted", 2, 2 - WEIGHT_N),
        (thrust("down"), "inverted", 0.2, WEIGHT_N - 0.2),
        (thrust("up", angle_changes_deg=[10, -10, 0, 15]), "upright", 0.3, WEIGHT_N + 0.3),
    ],
)
def test_one_thrust_runs_as_it_does_alone_under_the_same_load(entry, orientation, magnet_n, load_n):
    operation = {"orientation": orientation, "axial_preload_n": magnet_n}
    result = analyze(fluid(operation=operation, thrusts=[entry], axial_play_um=None))
    (found,) = result.thrusts
    expected = alone(entry, result.viscosity_pa_s, load_n=load_n)
    assert found.load_n == pytest.approx(load_n)
    for name in ("film_um", "spring_n_per_m", "damping_n_s_per_m", "torque_n_mm"):
        assert getattr(found, name) == pytest.approx(getattr(expected, name), rel=5e-3)


@pytest.mark.parametrize(
    "upper", [thrust("down", groove_depth_um=7, outer_radius_mm=3.9), thrust("down", groove_depth_um=0)]
)
def test_an_opposed_pair_shares_the_play_and_balances_the_load_in_either_order(upper):
    result = analyze(fluid(thrusts=[thrust("up"), upper], axial_play_um=30))
    swapped = analyze(fluid(thrusts=[upper, thrust("up")], axial_play_um=30))
    up, down = result.thrusts
    assert up.film_um + down.film_um == pytest.approx(30)
    assert up.load_n - down.load_n == pytest.approx(WEIGHT_N + 0.3)
    assert down.load_n == pytest.approx(
        alone(upper, result.viscosity_pa_s, film_um=down.film_um).load_n, rel=5e-3, abs=1e-9
    )
    assert [each.film_um for each in swapped.thrusts] == pytest.approx([down.film_um, up.film_um])


def test_a_like_pair_with_no_load_runs_in_the_middle():
    result = analyze(fluid(operation={"orientation": "inverted", "axial_preload_n": 75 * 9.80665e-3}))
    assert [each.film_um for each in result.thrusts] == pytest.approx([11, 11])


def test_a_rotor_that_does_not_float_is_told_the_speed_that_it_needs():
    with pytest.raises(SolverError) as failure:
        analyze(fluid(operation={"speed_rpm": 50}))
    assert failure.value.code == "cannot_carry_load"
    needed_rpm = float(failure.value.detail.split("about ")[1].split(" rpm")[0])
    result = analyze(fluid(operation={"speed_rpm": 1.05 * needed_rpm}))
    assert any(
        notice.code == "thin_film" and notice.detail.startswith("thrusts[0]") for notice in result.warnings
    )


def test_a_pair_in_which_one_bearing_overpowers_the_other_touches():
    pair = [thrust("up", outer_radius_mm=8, inner_radius_mm=3), thrust("down")]
    with pytest.raises(SolverError, match="the faces of one bearing touch"):
        analyze(fluid(thrusts=pair, axial_play_um=4))


def test_grooves_that_pump_outward_leave_the_axial_motion_free():
    with pytest.raises(SolverError, match=r"axial motion \(z\) is free"):
        analyze(fluid(thrusts=[thrust("up", spiral_angle_deg=160)], axial_play_um=None))


def test_each_bearings_warnings_are_passed_on_with_its_name():
    result = analyze(
        fluid(operation={"cavitation_pressure_kpa": 101}, journals=[journal(2), journal(11, groove_count=2)])
    )
    named = {(notice.code, notice.detail.split(":")[0]) for notice in result.warnings}
    assert {
        ("cavitation", "journals[0]"),
        ("cavitation", "thrusts[0]"),
        ("few_grooves", "journals[1]"),
    } <= named


def test_large_motion_is_judged_against_the_clearance():
    def with_unbalance(unbalance_mg_mm):
        rotor = {"unbalance_mg_mm": unbalance_mg_mm, "centre_of_mass_mm": 6.5}
        return analyze(fluid(rotor=rotor, journals=[journal(2), journal(11)]))

    at_the_limit = 150 * 0.3 * 3067 / with_unbalance(150).unbalance_orbit_nm
    assert codes(with_unbalance(0.99 * at_the_limit)) == []
    warning = with_unbalance(1.01 * at_the_limit).warnings[0]
    assert warning.code == "large_motion"
    assert warning.detail.startswith("journals[0]: The unbalance changes the clearance by 30.3%")


def test_an_axial_load_that_has_no_clear_path_is_flagged():
    assert codes(analyze(fluid(thrusts=[], axial_play_um=None))) == ["axial_load_ignored"]
    assert codes(analyze(fluid(journals=[], ball_pair=on_balls()["ball_pair"]))) == ["axial_load_shared"]
