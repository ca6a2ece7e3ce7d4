"""Correlated and paired dimensions, against closed forms."""

import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import special

from schemas.tolerance import ToleranceAnalyzeRequest
from solvers.tolerance import analyze
from tests.solvers.tolerance.stacks import allocated, analyzed, codes, dimension, inline, process, tolerances


def correlated(**coefficients):
    return [{"dimensions": [*pair], "coefficient": value} for pair, value in coefficients.items()]


def matched_parts(count=200):
    bore, clearance = (
        np.random.default_rng(0).normal([[4], [0.006]], [[0.002], [0.0004]], (2, count)).round(4)
    )
    stack = [
        dimension("bore", 4, 0.01, distribution="measured"),
        dimension("shaft", 3.994, 0.01, distribution="measured", sensitivity=-1),
    ]
    return stack, inline(bore=bore, shaft=(bore - clearance).round(4)), clearance


@pytest.mark.parametrize("rho", [-1, -0.5, 0.8, 1])
def test_correlated_normals(rho):
    stack = dimension("a", 0, 3), dimension("b", 0, 6, sensitivity=-1), dimension("c", 0, 3)
    result = analyzed(*stack, correlations=correlated(ab=rho), limits={"upper": 5})
    variance = 6 - 4 * rho
    assert result.rss.sigma == pytest.approx(math.sqrt(variance))
    assert result.monte_carlo.sigma == pytest.approx(math.sqrt(variance), rel=0.02)
    assert result.reject.ppm == pytest.approx(1e6 * special.ndtr(-5 / math.sqrt(variance)))
    shares = np.array([1 - 2 * rho, 4 - 2 * rho, 1]) / variance
    assert [share.percent for share in result.contributions] == pytest.approx(100 * shares)
    assert (result.worst_case.min, result.worst_case.max) == (-12, 12)
    expected = {"a": 1 - 2 * rho, "c": 1} if abs(rho) == 1 else {"a": 1, "b": -1, "c": 1}
    assert result.regression.coefficients == pytest.approx(expected)
    assert codes(result) == (["collinear_columns"] if abs(rho) == 1 else [])


def test_dimensions_that_cancel_leave_no_scatter():
    stack = dimension("a", 5, 0.3), dimension("b", 2, 0.3, sensitivity=-1)
    result = analyzed(*stack, correlations=correlated(ab=1), limits={"upper": 3})
    assert (result.rss.sigma, result.reject.ppm) == (0, 0)
    assert result.regression.intercept == pytest.approx(3)


def test_correlated_uniforms_keep_their_shape():
    stack = [dimension(name, distribution="uniform") for name in "ab"]
    result = analyzed(*stack, correlations=correlated(ab=0.8), limits={"upper": 0})
    assert result.rss.sigma == pytest.approx(math.sqrt(2 / 3 * (1 + 6 / math.pi * math.asin(0.4))), rel=1e-6)
    assert result.monte_carlo.max < 2
    assert result.reject.method == "monte_carlo"
    assert result.reject.interval_ppm[0] < 500_000 < result.reject.interval_ppm[1]


@pytest.mark.parametrize("rho", [-0.9, 0.7])
@pytest.mark.parametrize("kind", ["screened_normal", "triangular", "measured"])
def test_rss_agrees_with_the_samples_for_every_distribution(kind, rho):
    data = {"data": inline(a=np.random.default_rng(0).exponential(0.3, 40))} if kind == "measured" else {}
    stack = dimension("a", distribution=kind, mean_shift=0.5), dimension("b", sensitivity=-1)
    result = analyzed(*stack, correlations=correlated(ab=rho), samples=100_000, **data)
    assert result.monte_carlo.sigma == pytest.approx(result.rss.sigma, rel=0.01)
    assert result.monte_carlo.mean == pytest.approx(result.mean, abs=0.015 * result.rss.sigma)


def test_a_nonlinear_stack_follows_its_correlations():
    stack = [dimension(name, 0, 3) for name in "abc"]
    result = analyzed(*stack, expression="a * b + c", correlations=correlated(ab=0.6))
    assert (result.mean, result.rss.sigma) == pytest.approx((0.6, math.sqrt(2.36)), rel=0.04)
    assert result.contributions[2].percent == pytest.approx(100 / 2.36, abs=2)


def test_threads_do_not_change_correlated_samples():
    stack = [dimension("a"), dimension("b", distribution="uniform")]
    request = ToleranceAnalyzeRequest(
        dimensions=stack, correlations=correlated(ab=0.5), samples=140_000, seed=1
    )
    assert analyze(request, threads=2) == analyze(request)


def test_matched_parts_never_fail_though_independent_ones_would():
    stack, data, clearance = matched_parts()
    apart = analyzed(*stack, data=data, limits={"lower": 0.003})
    result = analyzed(*stack, data=data, limits={"lower": 0.003}, paired=True)
    assert apart.reject.ppm > 50_000
    assert (result.reject.ppm, result.rss.sigma) == (0, pytest.approx(clearance.std()))
    assert result.monte_carlo.min == pytest.approx(clearance.min())
    assert sum(share.percent for share in result.contributions) == pytest.approx(100)
    assert result.worst_case == apart.worst_case
    assert ("correlated_columns" in codes(apart), "correlated_columns" in codes(result)) == (True, False)


def test_paired_rejects_are_the_rows_that_fail_and_a_row_on_the_limit_is_accepted():
    stack, data, clearance = matched_parts()
    data["columns"]["shaft"][0] = None
    result = analyzed(*stack, data=data, limits={"lower": 0.0056}, paired=True)
    assert result.reject.ppm == pytest.approx(1e6 * np.mean(clearance[1:] < 0.0056))
    assert "incomplete_rows" in codes(result)


def test_paired_rows_beside_a_normal_dimension():
    stack, data, clearance = matched_parts()
    result = analyzed(*stack, dimension("n", 0, 0.003), data=data, limits={"lower": 0.003}, paired=True)
    assert result.reject.ppm == pytest.approx(1e6 * special.ndtr((0.003 - clearance) / 0.001).mean())


def test_an_allocation_uses_a_correlation_that_cancels():
    """Both tolerances are equal by symmetry, and the gap's variance is 2 (1 − ρ) (t / 3)²."""
    stack = [dimension("a"), dimension("b", sensitivity=-1)]
    result = allocated(stack, [process("a"), process("b")], 2699.796, correlations=correlated(ab=0.9))
    assert tolerances(result) == pytest.approx([1 / math.sqrt(0.2)] * 2, rel=1e-4)
    stack = result.stack.model_dump()
    again = analyzed(*stack.pop("dimensions"), **stack, limits={"lower": -1, "upper": 1})
    assert again.reject == result.performance.reject


def test_an_allocation_widens_a_tolerance_to_follow_a_fixed_one():
    """σ² = (9 − 2ρ · 3t + t²) / 9 is within its budget only between two roots, so the tightest t fails."""
    stack = [dimension("a", 0, 3), dimension("b", sensitivity=-1)]
    result = allocated(stack, [process("b")], 2699.796, correlations=correlated(ab=0.98))
    assert tolerances(result) == pytest.approx([2.94 + math.sqrt(2.94**2 - 8)], rel=1e-5)


def test_an_allocation_follows_paired_rows():
    stack, data, clearance = matched_parts()
    result = allocated(
        [*stack, dimension("n")], [process("n")], 100, data=data, paired=True, limits={"lower": 0.003}
    )
    rate = special.ndtr((0.003 - clearance) / (tolerances(result)[0] / 3)).mean()
    assert (1e6 * rate, result.stack.paired) == (pytest.approx(100), True)


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"correlations": correlated(ab=0.9, bc=0.9, ac=-0.9, de=0.5)}, "of 'a', 'b' and 'c' cannot all"),
        ({"correlations": correlated(ab=0.9, bc=0.9)}, "not listed counts as 0"),
        ({"correlations": correlated(ab=0.1, ba=0.1)}, "twice"),
        ({"correlations": correlated(aa=0.1)}, "two different"),
        ({"correlations": correlated(az=0.1)}, "no such dimension"),
        ({"paired": True}, "has none"),
    ],
)
def test_what_cannot_be_true_is_refused(changes, why):
    with pytest.raises(ValidationError, match=why):
        analyzed(*map(dimension, "abcde"), **changes)


def test_what_cannot_be_followed_is_refused():
    stack, data, _ = matched_parts()
    with pytest.raises(ValidationError, match="cannot be paired"):
        analyzed(*stack, data=inline(bore=[1, 2, 3], shaft=[1, 2]), paired=True)
    with pytest.raises(ValidationError, match="is paired"):
        analyzed(
            *stack, data=data, paired=True, correlations=[{"dimensions": ["bore", "shaft"], "coefficient": 1}]
        )
    stack = [dimension("a"), dimension("b", distribution="uniform")]
    with pytest.raises(ValidationError, match="'b' is uniform"):
        allocated(stack, [process("a")], 100, correlations=correlated(ab=0.5))
