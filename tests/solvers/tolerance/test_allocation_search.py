"""Allocations that need more than one budget: branches, limits met exactly, domains and kept edges."""

import math

import numpy as np
import pytest
from scipy import optimize, special

from solvers import SolverError
from tests.solvers.tolerance.stacks import allocated, codes, dimension, process, tolerances


def cost_of_sharing(budget, *coefficients):
    """The least Σ b/t for Σ t = budget."""
    return sum(map(math.sqrt, coefficients)) ** 2 / budget


@pytest.mark.parametrize("seed", range(4))
def test_the_best_operand_of_a_max_is_held(seed):
    """Under an upper limit, h − max(…) needs only one operand to be tight. The others go to their loosest."""
    rng = np.random.default_rng(seed)
    nominals = (1 + rng.uniform(0, 0.008, 3)).round(4)
    costs = 10 ** rng.uniform(-1, 0.6, 3)
    stack = [*map(dimension, "abc", nominals, [0.01] * 3), dimension("h", 1.1, 0.02)]
    processes = [
        process(name, cost, max_tolerance=0.1) for name, cost in zip("abch", [*costs, 1], strict=True)
    ]
    result = allocated(stack, processes, expression="h - max(a, b, c)", limits={"upper": 0.12})
    best = min(
        cost_of_sharing(nominal - 0.98, cost, 1) + (costs.sum() - cost) / 0.1
        for nominal, cost in zip(nominals, costs, strict=True)
    )
    assert (result.cost, codes(result)) == (pytest.approx(best, rel=1e-6), [])


def test_two_choices_and_both_limits():
    """The lower limit needs c or d; the upper needs a or b. Each also bounds the other pair's bands."""
    costs = {"a": 3, "b": 0.1, "c": 0.2, "d": 2}
    stack = [dimension(name, 0, 0.1) for name in costs]
    processes = [process(name, cost, max_tolerance=5) for name, cost in costs.items()]
    result = allocated(stack, processes, expression="min(a, b) + max(c, d)")

    def cost(t):
        return sum(b / one for b, one in zip(costs.values(), t, strict=True))

    def best_with(tight_first, tight_second):
        pairs = [(tight_first, 2), (tight_first, 3), (0, tight_second), (1, tight_second)]
        budgets = [{"type": "ineq", "fun": lambda t, pair=pair: 1 - t[[*pair]].sum()} for pair in pairs]
        return optimize.minimize(cost, [0.4] * 4, bounds=[(0.01, 5)] * 4, constraints=budgets, tol=1e-10).fun

    assert result.cost == pytest.approx(min(best_with(i, j) for i in (0, 1) for j in (2, 3)), rel=1e-5)


def test_an_optimum_that_may_be_local_says_so():
    stack = [dimension("a", 0, 0.1), dimension("b", 0, 0.1), dimension("c", 0, 0.1)]
    processes = [process(name, max_tolerance=3) for name in "abc"]
    result = allocated(stack, processes, expression="abs(max(a, b) - c)", limits={"upper": 1})
    assert (result.cost, codes(result)) == (
        pytest.approx(cost_of_sharing(1, 2, 1), rel=1e-4),
        ["local_optimum"],
    )


def test_a_smooth_expression_with_two_optima():
    """Two springs in series are soft enough if either one is, so this is a min() with no kink."""
    stack = [dimension("a", 1, 0.1), dimension("b", 1, 0.1)]
    processes = [process(name, cost, max_tolerance=0.99) for name, cost in (("a", 1), ("b", 1.3))]
    result = allocated(stack, processes, expression="(a^-40 + b^-40)^(-1/40)", limits={"upper": 1.1})
    assert (tolerances(result), codes(result)) == (pytest.approx([0.1, 0.99], rel=0.01), ["local_optimum"])


@pytest.mark.parametrize(
    ("weights", "others"),
    [
        ((1, 1), {"expression": "(a - b) / 3"}),
        ((1 / 3, -1 / 3), {}),
        ((1, 1), {"expression": "abs(a - b) / 3"}),
    ],
)
def test_a_stack_exactly_on_its_limit_is_feasible(weights, others):
    stack = [
        dimension("a", 10, 0.01, sensitivity=weights[0]),
        dimension("b", 9.9, 0.03, sensitivity=weights[1]),
    ]
    processes = [process(name, min_tolerance=t, max_tolerance=0.1) for name, t in (("a", 0.01), ("b", 0.03))]
    result = allocated(stack, processes, limits={"lower": 0.02, "upper": 0.05}, **others)
    assert [(one.tolerance, one.bound) for one in result.tolerances] == [(0.01, "min"), (0.03, "min")]
    assert result.initial.meets_target
    with pytest.raises(SolverError, match="at its tightest"):
        allocated(stack, processes, limits={"lower": 0.020000001}, **others)


@pytest.mark.parametrize(
    ("expression", "limits", "budget"),
    [
        ("sqrt(a - b)", {"lower": 0.8}, 0.36),
        ("1 / (a - b)", {"upper": 2}, 0.5),
        ("sqrt(a - b)", {"upper": 9}, 1),  # only the domain limits this one
    ],
)
def test_the_loosest_tolerances_may_be_outside_the_domain(expression, limits, budget):
    stack = [dimension("a", 3, 0.1), dimension("b", 2, 0.1)]
    processes = [process("a", max_tolerance=1.5), process("b", 4, max_tolerance=1.5)]
    result = allocated(stack, processes, expression=expression, limits=limits)
    assert (tolerances(result), codes(result)) == (pytest.approx([budget / 3, 2 * budget / 3], rel=1e-3), [])


def test_an_expression_that_is_undefined_at_the_tightest_fails():
    with pytest.raises(SolverError, match="min_tolerance") as caught:
        allocated([dimension("a", 0.1)], [process("a", min_tolerance=0.2)], expression="sqrt(a)")
    assert caught.value.code == "expression_undefined"


BURR = {"name": "burr", "nominal": 0, "upper_deviation": 0.01, "lower_deviation": 0}


@pytest.mark.parametrize("sign", [1, -1])
def test_a_burr_grows_only_away_from_zero(sign):
    """The band 0 to 2t uses 2t of the room on one side, and none on the other."""
    burr = BURR if sign > 0 else {**BURR, "upper_deviation": 0, "lower_deviation": -0.01}
    result = allocated([dimension("a"), burr], [process("a"), process("burr", 2)])
    assert tolerances(result) == pytest.approx([1 / 3, 1 / 3], rel=1e-5)
    chosen = result.tolerances[1]
    assert (chosen.kept, chosen.lower_deviation * chosen.upper_deviation) == (
        "lower" if sign > 0 else "upper",
        0,
    )


def test_a_burr_narrows_about_its_centre_unless_told_otherwise():
    limits = {"upper": 0.008}
    assert tolerances(allocated([BURR], [process("burr")], limits=limits)) == pytest.approx([0.003])
    assert tolerances(allocated([BURR], [process("burr", keep="lower")], limits=limits)) == pytest.approx(
        [0.004]
    )
    assert codes(allocated([BURR], [process("burr", keep="centre")])) == ["band_crosses_zero"]


def test_kept_edges_give_each_limit_its_own_budget():
    stack = [dimension("a", 0.1, 0.1), dimension("b", 0.1, 0.1, sensitivity=-1), dimension("c")]
    processes = [process("a", keep="lower"), process("b", keep="lower"), process("c", 4)]
    assert tolerances(allocated(stack, processes)) == pytest.approx([0.25, 0.25, 0.5], rel=1e-5)


def test_a_reject_rate_follows_the_mean_of_a_band_that_keeps_its_edge():
    def partner(burr):
        return math.sqrt((3 * (1 - burr) / -special.ndtri(1e-4)) ** 2 - burr**2)

    best = optimize.minimize_scalar(lambda burr: 1 / burr + 1 / partner(burr), bounds=(0.05, 0.44))
    result = allocated([BURR, dimension("a")], [process("burr"), process("a")], 100, limits={"upper": 1})
    assert (result.cost, result.tolerances[0].lower_deviation) == (pytest.approx(best.fun, rel=1e-6), 0)
