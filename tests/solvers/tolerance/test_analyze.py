"""Stack-ups whose answers are known."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.tolerance import ToleranceAnalyzeRequest
from solvers.tolerance import analyze
from tests.solvers.tolerance.stacks import analyzed, codes, dimension, example, inline


def test_one_sided_zero_nominal_geometric_and_levered_dimensions():
    result = analyzed(
        dimension("length", 10, 0.3, sensitivity=0.5),
        {"name": "burr", "nominal": 0, "upper_deviation": 0.06, "lower_deviation": 0},
        {"name": "run-out", "zone": 0.12, "sensitivity": -1},
    )
    assert (result.nominal, result.mean) == (5, 5.03)
    assert (result.worst_case.min, result.worst_case.max) == (4.79, 5.27)
    assert result.worst_case.max_at == {"length": 10.3, "burr": 0.06, "run-out": -0.06}
    assert result.rss.sigma == pytest.approx(math.hypot(0.05, 0.01, 0.02))
    assert [share.percent for share in result.contributions] == pytest.approx([250 / 3, 10 / 3, 40 / 3])
    assert (result.reject, result.warnings) == (None, [])


def test_a_mean_shift_moves_the_statistics_and_not_the_worst_case():
    result = analyzed(
        dimension("x", 10, 0.6, sigma_level=6, mean_shift=0.15), limits={"lower": 9.4, "upper": 10.6}
    )
    assert (result.mean, result.worst_case.min, result.worst_case.max) == (10.15, 9.4, 10.6)
    assert result.reject.ppm == pytest.approx(3.4, abs=0.005)  # the familiar figure of "six sigma"


@pytest.mark.parametrize("expression", [None, "a + b"])
def test_tiny_tolerances_on_large_nominals_keep_their_digits(expression):
    def gap(a, b):
        stack = dimension("a", a, 3e-9), dimension("b", b, 4e-9, distribution="uniform")
        return analyzed(*stack, expression=expression, limits={"upper": 0.100000007})

    large, small = gap(1_000_000_000.1, -1e9), gap(0.1, 0)
    assert (large.worst_case.min, large.worst_case.max) == (0.099999993, 0.100000007)
    assert (large.rss, large.reject, large.monte_carlo) == (small.rss, small.reject, small.monte_carlo)


@pytest.mark.parametrize("others", [{}, {"gauge_resolution": 0.25}, {"expression": "a * b + 2.5"}])
@pytest.mark.parametrize(("upper", "ppm"), [(4.5, 0), (4.4, 1e6)])
def test_a_stack_of_exact_dimensions(others, upper, ppm):
    result = analyzed(dimension("a", 0.5, 0), dimension("b", 4, 0), limits={"upper": upper}, **others)
    assert {result.mean, result.rss.max, result.worst_case.min, result.monte_carlo.quantiles[0].value} == {
        4.5
    }
    assert (result.regression.intercept, result.regression.coefficients) == (4.5, {})
    assert (result.reject.ppm, result.warnings) == (ppm, [])
    assert sum(result.tables["histogram"]["count"]) == 20_000


def test_a_gauge_too_coarse_to_see_the_gap_explains_nothing():
    result = analyzed(dimension("x", 5.2, 0.01), gauge_resolution=1)
    assert (result.regression.intercept, result.regression.coefficients) == (5, {"x": 0})
    assert result.monte_carlo.sigma == pytest.approx(0.01 / 3, rel=0.02)


@given(st.lists(st.text(min_size=1, max_size=8), min_size=2, max_size=2, unique=True))
def test_any_text_can_name_a_dimension(names):
    quoted = ["`" + name.replace("`", "``") + "`" for name in names]
    first, second = dimension(names[0], 3), dimension(names[1], 1)
    by_expression = analyzed(first, second, expression=" - ".join(quoted), samples=5000)
    assert by_expression == analyzed(first, {**second, "sensitivity": -1}, samples=5000)
    assert by_expression.regression.coefficients == {names[0]: 1, names[1]: -1}


def test_rss_is_questioned_when_the_gap_is_not_normal():
    assert codes(analyzed(dimension("x", distribution="uniform"))) == ["rss_disagrees"]
    assert codes(analyzed(dimension("x"), expression="exp(x)")) == ["rss_disagrees"]
    assert all(not analyzed(dimension("x"), samples=4000, seed=seed).warnings for seed in range(30))


def test_measured_values_are_converted_and_empty_cells_are_reported():
    data = {**inline(**{"Outer Race": [4000, np.nan, 4002, 4010]}), "units": {"Outer Race": "µm"}}
    result = analyzed(dimension("B", 4, 0.005, distribution="measured", column="outer race"), data=data)
    assert (result.mean, result.rss.sigma) == pytest.approx((4.004, np.std([0, 0.002, 0.01])))
    assert (result.monte_carlo.min, result.monte_carlo.max) == pytest.approx((4, 4.01))
    assert {"unit_converted", "incomplete_rows", "measured_outside_band"} <= set(codes(result))


def test_correlated_columns_are_pointed_out():
    a, b = np.random.default_rng(0).normal(size=(2, 100))
    stack = [dimension(name, 0, 9, distribution="measured") for name in "ab"]
    assert "correlated_columns" in codes(analyzed(*stack, data=inline(a=a, b=a + b)))
    assert "correlated_columns" not in codes(analyzed(*stack, data=inline(a=a, b=b)))


def test_the_tables_agree_with_the_result():
    result = analyze(ToleranceAnalyzeRequest(**example("analyze")))
    methods, histogram = result.tables["methods"], result.tables["histogram"]
    assert methods["min"] == [result.worst_case.min, result.rss.min, result.monte_carlo.quantiles[0].value]
    assert result.tables["chart"]["effect"] == [0, 0.0075, 0.006, 0, 0.0156]
    assert result.tables["contributions"]["name"] == list("ABCDE")
    assert histogram["density"] @ (histogram["bin_end"] - histogram["bin_start"]) == pytest.approx(1)


def test_progress_never_falls():
    seen = []
    stack = [dimension("x", 0.5), dimension("y")]
    request = ToleranceAnalyzeRequest(dimensions=stack, expression="sqrt(x**2 + y**2)", samples=200_000)
    analyze(request, lambda fraction, message: seen.append(fraction))
    assert seen == sorted(seen)
    assert 0 <= seen[0] < seen[-1] <= 1
