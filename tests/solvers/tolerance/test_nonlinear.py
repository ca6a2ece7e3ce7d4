"""Stacks with an expression: slopes, the search for the worst case, and places where it is undefined."""

import math

import numpy as np
import pytest
from scipy import stats

from schemas.tolerance.expression import FUNCTIONS, parse
from solvers import SolverError
from solvers.tolerance.stack.formula import evaluate, slopes_at
from tests.solvers.tolerance.stacks import analyzed, codes, dimension

CALLS = [f"{name}({'x' if function.nin == 1 else 'x, y'})" for name, function in FUNCTIONS.items()]


def screened(names, nominal=0.0, tolerance=1.0):
    return [dimension(name, nominal, tolerance, distribution="screened_normal") for name in names]


@pytest.mark.parametrize("text", [*CALLS, "-x / y + x * y - (-x)**3"])
def test_slopes_match_finite_differences(text):
    program, point = parse(text, "xy"), np.array([0.3, 0.8])
    rises = [evaluate(program, point + step) - evaluate(program, point - step) for step in 1e-6 * np.eye(2)]
    assert slopes_at(program, point) == pytest.approx(np.array(rises) / 2e-6, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "names", "least", "greatest"),
    [
        ("hypot(x - 0.31, y + 0.57)", "xy", 0, math.hypot(1.31, 1.57)),
        ("sin(40 * x) * cos(31 * y)", "xy", -1, 1),
        ("x * (1 - x * x) + y", "xy", -1 - 2 / 27**0.5, 1 + 2 / 27**0.5),
        ("100 * (y - x**2)**2 + (0.7 - x)**2", "xy", 0, 402.89),
        ("max(abs(x - y - 0.1), abs(y - z + 0.3), abs(x + y + z - 0.2))", "xyz", 0, 3.2),
        ("10 * abs(x - y) + abs(x + y - 0.77)", "xy", 0, 20.77),
        ("x*y + y*z + z*x", "xyz", -1, 3),
        (
            "sqrt((3 + x)**2 + (3 + y)**2 - 2 * (3 + x) * (3 + y) * cos(t))",
            "xyt",
            0,
            math.sqrt(32 - 32 * math.cos(1)),
        ),
        ("1 / (x**2 + 0.0001)", "x", 1 / 1.0001, 1e4),
    ],
)
def test_the_worst_case_is_found_wherever_it_lies(text, names, least, greatest):
    worst = analyzed(*screened(names), expression=text, samples=500).worst_case
    assert (worst.min, worst.max) == pytest.approx((least, greatest), abs=1e-7 * (greatest - least))


def test_the_worst_case_of_many_dimensions():
    targets = np.linspace(-0.9, 0.9, 30).round(3)
    text = "sqrt(" + " + ".join(f"(x{i} - {target})**2" for i, target in enumerate(targets)) + ")"
    worst = analyzed(*screened(f"x{i}" for i in range(30)), expression=text, samples=500).worst_case
    assert (worst.min, worst.max) == pytest.approx((0, np.linalg.norm(1 + abs(targets))), abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "1 / x",
        "y / (x - 0.123)",
        "(x - 0.123)**-2",
        "1 / ((x - 0.3)**2 + (y - 0.2)**2)",
        "atan(1 / (x - 0.123))",
        "tan(2 * x)",
        "sqrt(x + 0.99)",
        "sqrt((x - 0.3)**2 + (y - 0.2)**2 - 1e-8)",
        "log(abs(x - 0.123))",
        "asin(x + y / 100)",
        "(x + 0.5)**1.5",
        "exp(1000 * x)",
    ],
)
def test_an_expression_that_is_undefined_somewhere_in_the_bands_fails(text):
    with pytest.raises(SolverError, match=r"'x' = .*within the bands") as caught:
        analyzed(*screened("xy"), expression=text)
    assert caught.value.code == "expression_undefined"


def test_the_failure_says_where_the_pole_is():
    with pytest.raises(SolverError, match=r"'x' = 0\.123"):
        analyzed(*screened("x"), expression="1 / (x - 0.123)")


def test_samples_beyond_the_bands_are_never_dropped():
    with pytest.raises(SolverError, match="screened_normal"):
        analyzed(dimension("x", 1), expression="sqrt(x)")
    assert analyzed(*screened("x", 1), expression="sqrt(x)").worst_case.min == 0


def test_first_order_figures_at_the_band_centres():
    length = {"name": "L", "nominal": 20, "upper_deviation": 0.06, "lower_deviation": 0}
    result = analyzed(length, dimension("θ", 30, 0.3, unit="deg"), expression="L * sin(radians(θ))")
    parts = [0.01 / 2, 20.03 * math.cos(math.pi / 6) * math.radians(0.1)]
    assert (result.nominal, result.mean, result.rss.sigma) == pytest.approx((10, 10.015, math.hypot(*parts)))
    assert result.contributions[0].percent == pytest.approx(100 * (parts[0] / math.hypot(*parts)) ** 2)
    assert (result.rss.method, result.warnings) == ("first_order", [])


def test_an_offset_has_no_slope_and_follows_rayleighs_distribution():
    result = analyzed(
        dimension("x", 0, 3), dimension("y", 0, 3), expression="sqrt(x**2 + y**2)", limits={"upper": 2}
    )
    assert (result.mean, result.rss.sigma) == pytest.approx(
        (math.sqrt(math.pi / 2), math.sqrt(2 - math.pi / 2)), rel=0.02
    )
    assert result.reject.interval_ppm[0] < 1e6 * math.exp(-2) < result.reject.interval_ppm[1]
    assert result.contributions[0].interval_percent[0] < 50 < result.contributions[0].interval_percent[1]
    assert (result.rss.method, result.chart[0].sensitivity) == ("monte_carlo", None)
    assert "no_slope" in codes(result)


def test_a_flat_dimension_that_matters_gets_its_share():
    result = analyzed(dimension("x", 0, 3), dimension("y", 0, 3), expression="x + y**2")
    assert [share.percent for share in result.contributions] == pytest.approx([100 / 3, 200 / 3], abs=2)


def test_an_expression_that_is_linear_in_what_varies_is_convolved():
    result = analyzed(
        dimension("x", 1, 0.3), dimension("k", 2, 0), expression="k**2 * x", limits={"upper": 6}
    )
    assert (result.reject.method, result.reject.ppm) == ("convolution", pytest.approx(0.28665157))


def test_inputs_that_the_expression_ignores_are_pointed_out():
    result = analyzed(dimension("x", sensitivity=-1), dimension("y"), expression="2 * x")
    assert codes(result) == ["unused_dimension", "sensitivity_ignored"]


def test_tolerances_lost_in_rounding_are_pointed_out():
    assert "precision_lost" in codes(analyzed(dimension("x", 1e9, 1e-6), expression="x * x"))


@pytest.mark.parametrize(
    "text", ["1e-320 * x", "1e-200 * x * y", "1e59 * x", "1e59 * x * y", "x - x", "3", "0 * x * y"]
)
def test_extreme_and_constant_expressions_give_finite_results(text):
    stack = [dimension(name, distribution="uniform") for name in "xy"]
    result = analyzed(*stack, expression=text, limits={"upper": 0}, samples=500)
    assert result.worst_case.min <= result.monte_carlo.mean + 1e-300
    assert result.monte_carlo.mean <= result.worst_case.max + 1e-300
    assert np.isfinite(result.tables["histogram"]["density"]).all()


@pytest.mark.parametrize(
    ("expression", "stack", "mean"),
    [
        ("abs(x)", [dimension("x", 0.001, 0.03, mean_shift=-0.02)], stats.foldnorm(1.9, scale=0.01).mean()),
        (
            "2 * hypot(x, y)",
            [dimension(name, 0.002, 0.03) for name in "xy"],
            stats.rice(0.08**0.5, scale=0.02).mean(),
        ),
        ("exp(x)", [dimension("x", 0, 1.5)], math.exp(0.125)),
    ],
)
def test_the_mean_is_the_samples_where_first_order_is_wrong(expression, stack, mean):
    result = analyzed(*stack, expression=expression)
    assert (result.mean, result.mean_method) == (pytest.approx(mean, rel=0.01), "monte_carlo")
    assert result.rss.method == "first_order"
