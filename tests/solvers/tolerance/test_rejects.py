"""Reject rates by convolution, against exact results."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

from tests.solvers.tolerance.stacks import analyzed, codes, dimension, inline


def above(limit, *dimensions, **others):
    return analyzed(*dimensions, limits={"upper": limit}, samples=500, **others).reject.above_ppm / 1e6


def close_to(probability, rel=5e-5):
    return pytest.approx(probability, rel=rel, abs=0)


def uniform_sum_above(limit, halves):
    """The volume of a corner of a box, by inclusion and exclusion, in rational arithmetic."""
    widths = [2 * Fraction(str(half)) for half in halves]
    room = sum(widths) / 2 - Fraction(str(limit))
    volume = sum(
        (-1) ** size * max(room - sum(subset), 0) ** len(widths)
        for size in range(len(widths) + 1)
        for subset in itertools.combinations(widths, size)
    )
    return float(volume / math.factorial(len(widths)) / math.prod(widths))


@pytest.mark.parametrize("z", [-2, 0, 3, 4.75, 6, 12])
def test_normals(z):
    found = above(
        0.5 + 5 * z,
        dimension("a", 0, 9, mean_shift=0.5),
        dimension("b", 0, 12, sigma_level=6, sensitivity=-2),
    )
    assert found == close_to(special.ndtr(-z), rel=1e-12)


@given(
    parts=st.lists(st.tuples(st.floats(-6, 0), st.booleans()), min_size=1, max_size=5),
    log_room=st.floats(-7, 0.2),
)
def test_uniforms_and_triangles_of_any_widths(parts, log_room):
    parts = [(float(f"{10**log_half:.3g}"), triangular) for log_half, triangular in parts]
    halves = [h for half, triangular in parts for h in ([half / 2] * 2 if triangular else [half])]
    limit = sum(halves) * (1 - 10**log_room)
    stack = [
        dimension(str(index), 0, half, distribution="triangular" if triangular else "uniform")
        for index, (half, triangular) in enumerate(parts)
    ]
    assert above(limit, *stack) == close_to(uniform_sum_above(limit, halves))


@pytest.mark.parametrize(("count", "limit"), [(12, 9), (60, 21), (200, 39), (200, 80)])
def test_many_equal_uniforms(count, limit):
    room = Fraction(count - limit, 2)  # Irwin and Hall's distribution
    terms = ((-1) ** k * math.comb(count, k) * (room - k) ** count for k in range(int(room) + 1))
    stack = [dimension(str(index), distribution="uniform") for index in range(count)]
    assert above(limit, *stack) == close_to(float(sum(terms) / math.factorial(count)))


@pytest.mark.parametrize("sigma", [1e-8, 1e-4, 0.3, 1e3])
@pytest.mark.parametrize("z", [-2, 0, 4.5, 9])
def test_a_uniform_and_a_normal_of_any_ratio(sigma, z):
    def beyond(z):
        return math.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * special.ndtr(-z)

    found = above(1 + z * sigma, dimension("u", distribution="uniform"), dimension("n", 0, 3 * sigma))
    assert found == close_to(sigma / 2 * (beyond(z) - beyond(z + 2 / sigma)))


@pytest.mark.parametrize(
    ("level", "shift", "limit"), [(3, 0, 1.45), (2, 0.6, 1.499), (0.2, -1, 1.4), (40, 0, 0.6)]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_shifted_screened_normal_and_a_uniform(level, shift, limit, sign):
    def density(x):
        return math.exp(-(((x - sign * shift) * level) ** 2) / 2)

    passed = integrate.quad(lambda x: density(x) * (x + 0.5 - limit), limit - 0.5, 1, epsabs=0)[0]
    screened = dimension(
        "s", distribution="screened_normal", sigma_level=level, mean_shift=shift, sensitivity=sign
    )
    found = above(limit, screened, dimension("u", 0, 0.5, distribution="uniform"))
    assert found == close_to(passed / integrate.quad(density, -1, 1, points=[0])[0])


@pytest.mark.parametrize("limit_steps", [0, 45, 90, 105])
def test_gauge_readings_are_counted_exactly_and_one_on_the_limit_is_accepted(limit_steps):
    steps = np.rint(np.random.default_rng(0).normal(0, 12, (3, 2000))).astype(int)
    a, b, c = (np.bincount(row + 100, minlength=201) for row in (steps[0], -steps[1], steps[2]))
    expected = np.convolve(np.convolve(a, b), c)[300 + limit_steps + 1 :].sum() / 2000**3
    stack = [
        dimension(name, 1000, distribution="measured", sensitivity=s)
        for name, s in zip("abc", (1, -1, 1), strict=True)
    ]
    data = inline(**dict(zip("abc", np.round(1000 + steps / 1e4, 4), strict=True)))
    assert expected > 0
    assert above(round(1000 + limit_steps / 1e4, 4), *stack, data=data) == close_to(expected, rel=1e-12)


@pytest.mark.parametrize("limit", [0, 3, 6.5])
def test_long_unrounded_columns(limit):
    a, b = np.random.default_rng(0).normal(size=(2, 20_000))
    expected = (len(b) - np.searchsorted(np.sort(b), limit - a, side="right")).mean() / len(b)
    stack = [dimension(name, 0, 9, distribution="measured") for name in "ab"]
    reject = analyzed(*stack, data=inline(a=a, b=b), limits={"upper": limit}).reject
    assert reject.ppm == close_to(1e6 * expected, rel=1e-4)
    assert reject.interval_ppm[0] * (1 - 1e-12) <= 1e6 * expected <= reject.interval_ppm[1] * (1 + 1e-12)


@pytest.mark.parametrize("half", [1e-7, 0.01, 5])
@pytest.mark.parametrize("reach", [-0.5, 0.3, 0.99])
def test_measured_values_with_an_outlier_and_a_triangle(half, reach):
    values = [0.0, 0.1, 0.1, 0.2, 0.25, 0.25, 3.0]
    limit = 0.25 + reach * half
    expected = np.mean([uniform_sum_above(limit - value, [half / 2] * 2) for value in values])
    stack = dimension("m", distribution="measured"), dimension("t", 0, half, distribution="triangular")
    assert above(limit, *stack, data=inline(m=values)) == close_to(expected)


def test_measured_values_and_a_normal():
    values = np.random.default_rng(0).exponential(size=50)
    limit = values.max() + 0.4
    result = analyzed(
        dimension("m", 0, 9, distribution="measured"),
        dimension("n", 0, 0.3),
        data=inline(m=values),
        limits={"upper": limit},
    )
    assert result.reject.ppm == close_to(1e6 * special.ndtr((values - limit) / 0.1).mean(), rel=1e-10)
    assert "measured_tails" in codes(result)


def test_nothing_passes_the_worst_case_of_bounded_distributions():
    stack = (
        dimension("a", 5, 0.1, distribution="uniform"),
        dimension("b", 2, 0.2, distribution="screened_normal"),
    )
    result = analyzed(*stack, limits={"lower": 6.7, "upper": 7.3})
    assert result.worst_case.within_limits
    assert result.reject.ppm < 1e-18


def test_the_two_tails_are_told_apart():
    reject = analyzed(
        dimension("a", distribution="uniform", sensitivity=-1, mean_shift=0.1),
        limits={"lower": -0.9, "upper": 0.8},
    ).reject
    assert (reject.below_ppm, reject.above_ppm, reject.ppm) == pytest.approx((100_000, 50_000, 150_000))
