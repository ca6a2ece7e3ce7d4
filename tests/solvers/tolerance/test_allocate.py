"""The cheapest tolerances, against closed forms and a search of the whole boundary."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special

from schemas.tolerance import ToleranceAllocateRequest
from solvers import SolverError
from solvers.tolerance import allocate
from tests.solvers.tolerance.stacks import (
    allocated,
    analyzed,
    codes,
    dimension,
    example,
    inline,
    process,
    tolerances,
)


@given(
    parts=st.lists(st.tuples(st.floats(0.01, 100), st.floats(0.1, 10)), min_size=1, max_size=6),
    exponent=st.floats(0.5, 3),
    ppm=st.sampled_from([None, 1e-3, 2700]),
)
def test_lagranges_closed_form(parts, exponent, ppm):
    coefficients, slopes = np.array(parts).T
    power, budget = (2, 3 / special.ndtri(1 - ppm / 2e6)) if ppm else (1, 1)
    shape = (coefficients / slopes**power) ** (1 / (exponent + power))
    stack = [dimension(str(i), sensitivity=(-1) ** i * slope) for i, slope in enumerate(slopes)]
    processes = [process(str(i), b, cost_exponent=exponent) for i, b in enumerate(coefficients)]
    expected = shape * budget / np.linalg.norm(slopes * shape, power)
    assert tolerances(allocated(stack, processes, ppm)) == pytest.approx(expected, rel=1e-7)


def test_bounds_fixed_dimensions_and_ones_that_do_not_count():
    stack = [*map(dimension, "abc"), dimension("idle", sensitivity=0), {"name": "bought", "zone": 0.2}]
    processes = [
        process("a", 1e-6, min_tolerance=0.2),
        process("b", 100, max_tolerance=0.3),
        process("c", fixed_cost=5),
        process("idle"),
    ]
    result = allocated(stack, processes)
    assert tolerances(result) == pytest.approx([0.2, 0.3, 0.4, 100])
    assert [chosen.bound for chosen in result.tolerances] == ["min", "max", None, "max"]
    assert result.cost == pytest.approx(1e-6 / 0.2 + 100 / 0.3 + 7.5 + 0.01)


@pytest.mark.parametrize("ppm", [1e-3, 100, 50_000])
def test_two_uniforms_reach_the_true_optimum_and_not_the_normal_one(ppm):
    def partner(a):
        # Two corners of the rectangle are rejected: (a + b - 1)² / 4ab of it.
        return optimize.brentq(lambda b: (a + b - 1) ** 2 / (4 * a * b) - ppm / 1e6, 1 - a, 1, xtol=1e-15)

    best = optimize.minimize_scalar(lambda a: 1 / a + 9 / partner(a), bounds=(0.1, 0.9))
    stack = [dimension(name, distribution="uniform") for name in "ab"]
    assert allocated(stack, [process("a"), process("b", 9)], ppm).cost == pytest.approx(best.fun, rel=1e-5)


def test_no_trade_between_mixed_distributions_saves_money():
    kinds = {"a": "uniform", "b": "normal", "c": "screened_normal", "d": "triangular"}
    processes = [process(name, cost) for name, cost in zip(kinds, (3, 1, 0.5, 2), strict=True)]
    found = np.array(
        tolerances(allocated([dimension(n, distribution=kind) for n, kind in kinds.items()], processes, 1))
    )

    def log_ppm(halves):
        stack = [dimension(n, 0, half, distribution=kinds[n]) for n, half in zip(kinds, halves, strict=True)]
        return math.log(analyzed(*stack, limits={"lower": -1, "upper": 1}, samples=100).reject.ppm)

    risks = np.array([log_ppm(found + step) - log_ppm(found - step) for step in 1e-3 * np.eye(4)])
    prices = np.array([3, 1, 0.5, 2]) / found**2 / risks
    assert log_ppm(found) == pytest.approx(0, abs=1e-6)
    assert prices == pytest.approx(prices.mean(), rel=2e-3)


def test_a_nonlinear_worst_case():
    processes = [process("x", max_tolerance=5), process("y", 8, max_tolerance=5)]
    result = allocated([*map(dimension, "xy")], processes, expression="hypot(x, y)", limits={"upper": 1})
    assert tolerances(result) == pytest.approx(np.array([1, 2]) / math.sqrt(5), rel=1e-4)


def test_a_measured_dimension_takes_its_part_of_the_budget():
    stack = [dimension("m", distribution="measured"), dimension("n")]
    result = allocated(stack, [process("n")], 1, data=inline(m=[-0.5, 0.5]))
    assert tolerances(result) == pytest.approx([1.5 / -special.ndtri(1e-6)])


@pytest.mark.parametrize("target", [{"method": "worst_case"}, {"method": "reject_rate", "reject_ppm": 100}])
def test_the_new_stack_gives_the_same_figures_when_analyzed(target):
    request = {**example("allocate"), "target": target}
    result = allocate(ToleranceAllocateRequest(**request))
    stack = result.stack.model_dump()
    again = analyzed(*stack.pop("dimensions"), **stack, limits=request["limits"])
    assert (again.reject, again.mean) == (result.performance.reject, pytest.approx(0.1145, rel=1e-14))
    assert again.worst_case.within_limits == (target["method"] == "worst_case")
    assert not result.initial.meets_target
    assert result.tables["allocation"]["tolerance"] == tolerances(result)


def test_a_target_that_only_the_tightest_meet():
    processes = [process("a", min_tolerance=0.1), process("b", min_tolerance=0.2)]
    assert tolerances(allocated([*map(dimension, "ab")], processes, limits={"upper": 0.3})) == pytest.approx(
        [0.1, 0.2]
    )


def test_a_target_that_the_loosest_meet():
    result = allocated([dimension("a", 0, 0)], [process("a", max_tolerance=0.5)])
    assert (tolerances(result), codes(result), result.initial.cost) == ([0.5], ["target_not_binding"], None)


@pytest.mark.parametrize("ppm", [None, 10])
@pytest.mark.parametrize(
    ("other", "tightest", "why"),
    [
        (dimension("b", 0, 2), 0.1, "'b', which has no process"),
        (dimension("b", 0, 0), 2, "'a', which needs a finer process"),
        (dimension("b", 1.5, 0), 0.1, "centred on 1.5"),
    ],
)
def test_an_infeasible_target_says_why(other, tightest, why, ppm):
    with pytest.raises(SolverError, match=why) as caught:
        allocated([dimension("a"), other], [process("a", min_tolerance=tightest)], ppm)
    assert caught.value.code == "infeasible"
