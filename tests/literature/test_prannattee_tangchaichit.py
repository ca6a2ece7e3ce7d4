"""Prannattee and Tangchaichit, "Tolerance Analysis of Pivot ball bearing in Hard Disk Drive" (2008).

The stack is its Table 1, Gap = B − A − C − D − E, in mm. The paper prints gaps to 0.001 mm, and adds figures
that it has already rounded, so they can be off by 0.001.
"""

import math

import numpy as np
import pytest

from schemas.tolerance import ToleranceAnalyzeRequest, ToleranceRegressRequest
from solvers.tolerance import analyze, regress
from tests.solvers.tolerance.stacks import example, inline


@pytest.fixture(scope="module")
def pivot():
    return analyze(ToleranceAnalyzeRequest(**example("analyze"), gauge_resolution=0.001))


def test_table_2_worst_case_and_rss(pivot):
    ours = pivot.worst_case.min, pivot.worst_case.max, pivot.rss.min, pivot.rss.max, pivot.mean
    assert ours == pytest.approx((0.086, 0.144, 0.096, 0.133, 0.115), abs=0.001)
    rss = math.hypot(0.0075, 0.006, 0.0156)
    assert ours == pytest.approx((0.0854, 0.1436, 0.1145 - rss, 0.1145 + rss, 0.1145), rel=1e-12)
    assert pivot.nominal == 0.116


def test_table_1_is_centred_before_its_max_and_min_are_taken(pivot):
    """The paper puts the centred tolerance on the uncentred nominal, and so prints 4.7550 to 4.7700 for B."""
    assert [(row.centre, row.tolerance) for row in pivot.chart[1:3]] == [(4.765, 0.0075), (3.174, 0.006)]
    assert [(row.min, row.max) for row in pivot.chart[1:3]] == [(4.7575, 4.7725), (3.168, 3.18)]


def test_the_regression_equation(pivot):
    """The paper's samples are not ours, so two fits agree within about three of its standard errors."""
    fit = pivot.regression
    assert fit.intercept == pytest.approx(-0.587963, abs=3 * 0.002326)
    assert fit.coefficients == pytest.approx({"B": 0.99984, "C": -1.00013, "E": -0.999843}, abs=3 * 0.00047)


def test_the_residual_is_that_of_rounding_the_gap_to_a_micrometre(pivot):
    """Its S is 0.00029, and its sums of squares are within 3% of what the tolerances imply."""
    fit = pivot.regression
    assert fit.residual_sd == pytest.approx(0.001 / math.sqrt(12), rel=0.005)
    assert (round(fit.residual_sd, 5), round(fit.r_squared, 3)) == (0.00029, 0.998)
    assert fit.standard_errors == pytest.approx({"B": 0.000374, "C": 0.00047, "E": 0.00018}, rel=0.04)
    assert (fit.anova.regression.degrees_of_freedom, fit.anova.residual.degrees_of_freedom) == (3, 99996)
    assert fit.anova.regression.sum_of_squares == pytest.approx(3.6413, rel=0.04)


def test_its_model_limits_are_not_limits_of_the_gap(pivot):
    """0.102 and 0.130 come from its whole Max column, then its whole Min column, put into the equation."""
    fit = pivot.regression
    columns = {"B": 4.77, "C": 3.176, "E": 0.9045}, {"B": 4.755, "C": 3.164, "E": 0.8733}
    gaps = [
        fit.intercept + sum(fit.coefficients[name] * size for name, size in column.items())
        for column in columns
    ]
    assert gaps == pytest.approx([0.102, 0.130], abs=0.0005)
    assert pivot.monte_carlo.quantiles[0].value < 0.102
    assert pivot.monte_carlo.quantiles[-1].value > 0.130


def test_the_sequels_equation_is_recovered_and_compared():
    """Its Eq. 16 is fitted to measured parts. Its tables are not to hand, so parts are generated from it."""
    b, c, e = np.random.default_rng(0).normal([[4.765], [3.174], [0.8889]], 0.003, (3, 30)).round(4)
    data = inline(gap=-0.586 + b - 0.999 * c - 0.999 * e, B=b, C=c, E=e)
    comparison = regress(ToleranceRegressRequest(**{**example("regress"), "data": data})).comparison
    assert comparison.fitted.equation == "gap = -0.586 + 1 B - 0.999 C - 0.999 E"
    difference = 0.0016 + 0.001 * (3.174 + 0.8889)
    centre = comparison.gaps[1]
    assert (centre.difference, centre.percent_difference) == pytest.approx(
        (difference, 100 * difference / 0.1145)
    )
