import pytest

from schemas.thrust import ThrustOptimizeRequest
from solvers import SolverError, thrust
from tests.solvers.thrust.paper import BENT, LIMITS, QUICK, ROBUST, TOLERANCES, analyze, body, codes, optimize

TWO_COUNTS = ThrustOptimizeRequest(**body(**QUICK | ROBUST | {"bounds": {"groove_count": [6, 7]}}))


@pytest.fixture(scope="module")
def robust():
    reports = []
    return thrust.optimize(TWO_COUNTS, lambda fraction, message: reports.append(fraction)), reports


def test_posting_the_design_to_analyze_gives_the_same_figures(robust):
    result, _ = robust
    assert analyze(result.bearing, tolerances=TOLERANCES, limits=LIMITS) == result.performance
    assert result.objective_n_per_m == pytest.approx(
        result.performance.variation.mean_stiffness_n_per_m, rel=1e-8
    )


def test_the_limits_hold_on_a_finer_mesh(robust):
    result, _ = robust
    finer = analyze(result.bearing, tolerances=TOLERANCES, limits=LIMITS, max_discretization_error=1e-4)
    assert all(constraint.met for constraint in finer.constraints)
    assert {one.name for one in result.constraints if one.active} == {"min_film_um", "min_groove_width_mm"}


def test_the_winner_is_the_best_candidate(robust):
    result, _ = robust
    assert [candidate.groove_count for candidate in result.candidates] == [6, 7]
    assert max(result.candidates, key=lambda candidate: candidate.objective_n_per_m).bearing == result.bearing
    assert {"groove_outline", "initial_groove_outline", "initial_pressure_field"} <= set(result.tables)


def test_progress_never_falls_and_ends_at_one(robust):
    _, reports = robust
    assert reports == sorted(reports)
    assert reports[-1] == pytest.approx(1)


def test_threads_do_not_change_the_answer(robust):
    assert thrust.optimize(TWO_COUNTS, threads=3) == robust[0]


@pytest.mark.parametrize("threads", [1, 2])
def test_an_exception_from_progress_stops_the_search(threads):
    def cancel(fraction, message):
        if fraction > 0.1:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        thrust.optimize(TWO_COUNTS, cancel, threads=threads)


def test_the_search_does_not_depend_on_the_scale(robust):
    """Ten times as wide, four times as deep: the load goes as R⁴ / h², and K as R⁴ / h³."""
    result = optimize(
        bearing={"outer_radius_mm": 25.5, "inner_radius_mm": 12.5, "groove_depth_um": 40},
        operation={"rotor_mass_g": 18.6 * 1e4 / 16},
        objective="expected_stiffness",
        tolerances=TOLERANCES | {"groove_depth_um": 4},
        bounds={"groove_depth_um": [20, 60], "groove_count": [6, 7]},
        limits=LIMITS | {"min_film_um": 20, "min_groove_width_mm": 1},
    )
    assert result.objective_n_per_m == pytest.approx(robust[0].objective_n_per_m * 1e4 / 64, rel=2e-3)


@pytest.mark.parametrize(
    "limit", [{"max_torque_n_mm": 0.05}, {"min_pressure_kpa": -5}, {"max_three_sigma_ratio": 0.08}]
)
def test_a_further_limit_binds_and_costs_stiffness(robust, limit):
    result = optimize(**ROBUST | {"limits": LIMITS | limit})
    (constraint,) = (one for one in result.constraints if one.name in limit)
    assert constraint.met
    assert constraint.active
    assert result.objective_n_per_m < robust[0].objective_n_per_m


def test_the_spring_objective_gives_more_spring_and_less_damping(robust):
    result, stiffest = optimize(**ROBUST | {"objective": "spring"}), robust[0].performance
    assert result.objective_n_per_m == pytest.approx(result.performance.spring_n_per_m)
    assert result.performance.spring_n_per_m > 1.2 * stiffest.spring_n_per_m
    assert result.performance.damping_n_s_per_m < stiffest.damping_n_s_per_m


def test_bounds_can_pin_some_variables():
    result = optimize(
        bounds={"groove_count": [8, 8], "angle_change_deg": [0, 0], "groove_depth_um": [7.3, 7.3]}
    )
    assert (result.bearing.groove_depth_um, result.bearing.angle_changes_deg) == (7.3, [0, 0, 0, 0])
    assert result.bearing.groove_width_ratio == 0.1  # the narrowest grooves damp most


def test_bounds_can_pin_every_variable():
    pins = {
        "groove_count": [12, 12],
        "angle_change_deg": [0, 0],
        "groove_depth_um": [10, 10],
        "groove_width_ratio": [0.5, 0.5],
    }
    result = optimize(bounds=pins)
    assert result.performance == result.initial


@pytest.mark.parametrize(
    ("changes", "named", "innocent"),
    [
        (
            {"limits": {"min_film_um": 40, "min_groove_width_mm": 0.01}},
            "min_film_um is 40",
            "min_groove_width_mm",
        ),
        ({"limits": {"min_groove_width_mm": 3}}, "min_groove_width_mm is 3", "min_film_um"),
        ({"limits": {"max_torque_n_mm": 0.001}}, "max_torque_n_mm is 0.001", "min_film_um"),
        ({"operation": {"load_n": 1000}}, "carries the load on any film", "nearest"),
    ],
)
def test_an_impossible_problem_names_the_limit_in_the_way(changes, named, innocent):
    with pytest.raises(SolverError, match=named) as raised:
        optimize(**changes)
    assert raised.value.code == "infeasible"
    assert innocent not in raised.value.detail


def test_a_starting_bearing_that_sinks_does_not_stop_the_search():
    result = optimize(bearing=BENT | {"groove_depth_um": 0})
    assert result.initial is None
    assert "initial_cannot_carry_load" in codes(result)
    assert result.objective_n_per_m > 1.5e6
