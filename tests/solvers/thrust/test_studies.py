"""thrust/sensitivity and thrust/tradeoff."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest

from schemas.thrust import ThrustSensitivityRequest, ThrustTradeoffRequest
from solvers import SolverError, thrust
from tests.solvers.thrust.paper import ALL_TOLERANCES, BENT, OIL, QUICK, ROBUST, analyze, body, codes

SWEEP = ThrustTradeoffRequest(
    **body(**QUICK | ROBUST, sweep={"limits": {"max_three_sigma_ratio": [0.001, 0.09, 0.2]}})
)


def effects(**changes):
    result = thrust.sensitivity(ThrustSensitivityRequest(**body(**changes)))
    return {effect.input: effect for effect in result.effects}


def test_at_a_given_film_the_slopes_follow_from_the_dimensions():
    found = effects(operation={"film_um": 9, "excitation_hz": None})
    for name in ("viscosity_pa_s", "speed_rpm"):
        assert (found[name].stiffness.change_percent, found[name].torque.change_percent) == pytest.approx(
            (1, 1), rel=1e-4
        )
    radii = (
        found["outer_radius_mm"].stiffness.change_percent + found["inner_radius_mm"].stiffness.change_percent
    )
    films = found["film_um"].stiffness.change_percent + found["groove_depth_um"].stiffness.change_percent
    assert (radii, films) == pytest.approx((4, -3), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("groove_width_ratio", 0.39, 0.41), ("seal_ratio", 0.631, 0.641), ("spiral_angle_deg", 14.9, 15.1)],
)
def test_slopes_match_two_analyses(name, low, high):
    effect, below, above = (
        effects(bearing=BENT)[name],
        analyze(BENT | {name: low}),
        analyze(BENT | {name: high}),
    )
    assert effect.film.slope == pytest.approx((above.film_um - below.film_um) / (high - low), rel=0.02)
    assert effect.stiffness.slope == pytest.approx(
        (above.stiffness_n_per_m - below.stiffness_n_per_m) / (high - low), rel=0.02
    )


def test_effects_are_ranked_and_share_the_variance():
    found = [*effects(tolerances=ALL_TOLERANCES).values()]
    sizes = [abs(effect.stiffness.change_percent) for effect in found]
    assert sizes == sorted(sizes, reverse=True)
    linear = np.array([(effect.torque.slope * (effect.tolerance or 0)) ** 2 for effect in found])
    assert [effect.torque.variance_percent for effect in found] == pytest.approx(
        100 * linear / linear.sum(), abs=0.5
    )


def test_the_viscosity_of_an_oil_has_an_effect_too():
    effect = effects(operation=OIL | {"film_um": 9})["viscosity_pa_s"]
    assert effect.nominal == pytest.approx(11.6e-6 * 900)
    assert effect.torque.change_percent == pytest.approx(1, rel=1e-4)


def test_without_tolerances_there_are_no_shares():
    assert {effect.film.variance_percent for effect in effects().values()} == {None}


@pytest.fixture(scope="module")
def swept():
    checkpoints = {}
    return thrust.tradeoff(SWEEP, checkpoints=checkpoints), checkpoints


def test_stiffness_rises_with_the_scatter_allowed(swept):
    result, _ = swept
    values = [step.objective_n_per_m for step in result.steps[1:]]
    assert all(looser >= tighter for tighter, looser in itertools.pairwise(values))
    assert values[-1] > 1.01 * values[0]
    assert all(one.met for step in result.steps[1:] for one in step.optimum.performance.constraints)


def test_an_impossible_step_is_reported_beside_the_others(swept):
    result, _ = swept
    assert result.steps[0].optimum is None
    assert "max_three_sigma_ratio" in result.steps[0].infeasible
    assert "step_infeasible" in codes(result)
    table = result.tables["tradeoff"]
    assert list(table["limits_max_three_sigma_ratio"]) == [0.001, 0.09, 0.2]
    assert list(np.isnan(table["optimum_mean_stiffness_n_per_m"])) == [True, False, False]


def test_an_interrupted_sweep_resumes_to_the_same_result(swept):
    result, checkpoints = swept
    messages, kept = [], dict([*checkpoints.items()][:2])
    resumed = thrust.tradeoff(
        SWEEP, lambda fraction, message: messages.append(message), threads=2, checkpoints=kept
    )
    assert resumed == result
    assert {message.partition(":")[0] for message in messages if "Screening" in message} == {
        "Step 3 of 3",
        "Design 1 of 1 without tolerances",
    }


def test_a_sweep_resumes_from_the_checkpoints_of_the_first_release(swept):
    """The file is what version 0.1.0 saved for this request."""
    saved = json.loads(Path(__file__).with_name("checkpoints-0.1.0.json").read_text())
    messages = []
    resumed = thrust.tradeoff(SWEEP, lambda fraction, message: messages.append(message), checkpoints=saved)
    assert not any("Screening" in message for message in messages)
    expected = [step.objective_n_per_m for step in swept[0].steps[1:]]
    assert [step.objective_n_per_m for step in resumed.steps[1:]] == pytest.approx(expected, rel=1e-4)
    assert "the nearest value is 0.006418" in resumed.steps[0].infeasible  # as it was saved


def test_a_sweep_with_no_design_at_all_fails():
    request = ThrustTradeoffRequest(
        **body(**QUICK, objective="stiffness", sweep={"limits": {"min_film_um": [40]}})
    )
    with pytest.raises(SolverError, match="min_film_um is 40"):
        thrust.tradeoff(request)


def test_the_design_that_ignores_tolerances_can_still_be_made_to_them():
    sweep = {"tolerances": {"groove_width_ratio": [0.12]}}
    bounds = {"groove_count": [6, 6], "angle_change_deg": [0, 0]}
    (step,) = thrust.tradeoff(ThrustTradeoffRequest(**body(**QUICK | {"bounds": bounds}, sweep=sweep))).steps
    assert step.ignoring_tolerances.bearing.groove_width_ratio > 0.12
