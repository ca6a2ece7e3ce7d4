"""Distributions that start at 0, against SciPy's fits and the coverage of their intervals."""

import numpy as np
import pytest
from scipy import stats

from schemas.tolerance import ToleranceCapabilityRequest
from solvers import SolverError
from solvers.tolerance import capability
from tests.solvers.tolerance.stacks import codes, with_file

TRUE = {
    "lognormal": stats.lognorm(0.4, scale=2.5),
    "weibull": stats.weibull_min(2.9, scale=4),
    "rayleigh": stats.rayleigh(scale=2),
    "folded_normal": stats.foldnorm(1.5, scale=1.6),
}


def judged(values, distribution, **others):
    fields = {"limits": {"upper": 10}, "distribution": distribution, **others}
    return capability(
        with_file(ToleranceCapabilityRequest(data={"dataset": "file"}, column="x", **fields), values)
    )


def iso_ppk(distribution):
    median, high = distribution.ppf([0.5, 0.99865])
    return (10 - median) / (high - median)


@pytest.mark.parametrize("name", TRUE)
def test_the_indices_follow_scipys_fit(name):
    values = TRUE[name].rvs(200, random_state=1)
    family = TRUE[name].dist
    fitted = family(*family.fit(values, floc=0))
    if name == "lognormal":
        fitted = family(np.log(values).std(ddof=1), scale=stats.gmean(values))
    result = judged(values, name, limits={"lower": 0.5, "upper": 10}, target=3)
    low, median, high = fitted.ppf([0.00135, 0.5, 0.99865])
    assert (result.pp, result.ppk) == pytest.approx(
        (9.5 / (high - low), min(iso_ppk(fitted), (median - 0.5) / (median - low))), rel=2e-4
    )
    assert (result.reject.below_ppm, result.reject.above_ppm) == pytest.approx(
        (1e6 * fitted.cdf(0.5), 1e6 * fitted.sf(10)), rel=5e-3
    )
    assert (result.cp, result.cpk, result.cpm, result.distribution) == (None, None, None, name)
    assert result.tables["density"]["density"] == pytest.approx(
        fitted.pdf(result.tables["density"]["value"]), rel=5e-3
    )


@pytest.mark.parametrize(("name", "true"), [*TRUE.items(), ("folded_normal", stats.foldnorm(0, scale=2))])
def test_intervals_hold_the_truth_about_95_times_in_100(name, true):
    intervals = [judged(values, name).ppk_interval for values in true.rvs((120, 80), random_state=0)]
    assert np.mean([low <= iso_ppk(true) <= high for low, high in intervals]) == pytest.approx(0.95, abs=0.05)


def test_a_run_out_judged_as_normal_looks_too_good_and_is_warned_of():
    values = TRUE["rayleigh"].ppf(np.random.default_rng(0).permutation(np.arange(0.5, 60)) / 60)
    as_normal = judged(values, "normal")
    with_zero = judged(values, "normal", limits={"lower": 0, "upper": 10})
    result = judged(values, "rayleigh", limits={"lower": 0, "upper": 10})
    assert (as_normal.ppk, result.ppk) == pytest.approx((1.91, iso_ppk(TRUE["rayleigh"])), rel=0.01)
    assert (codes(as_normal), codes(with_zero), codes(result)) == (
        ["bounded_at_zero"],
        ["bounded_at_zero"],
        [],
    )
    assert (with_zero.lower_limit, with_zero.reject.below_ppm > 1000) == (0, True)
    assert (result.lower_limit, result.pp, result.reject.below_ppm) == (None, None, 0)


def test_a_size_far_from_zero_is_not_bounded():
    values = np.random.default_rng(0).normal(5, 0.1, 50)
    assert "bounded_at_zero" not in codes(judged(values, "normal", limits={"lower": 0, "upper": 10}))


@pytest.mark.parametrize("name", ["lognormal", "weibull", "rayleigh"])
def test_best_fit_finds_the_distribution(name):
    true = stats.weibull_min(1.3, scale=2) if name == "weibull" else TRUE[name]
    result = judged(true.ppf(np.arange(0.5, 500) / 500), "best_fit")
    assert (result.distribution, min(result.fit.aic, key=result.fit.aic.get)) == (name, name)


def test_best_fit_prefers_the_normal_and_takes_readings_of_zero():
    bore = np.random.default_rng(0).normal(6.35, 0.002, 100)
    assert judged(bore, "best_fit").cpk == judged(bore, "normal").cpk
    assert judged(bore - 6.35, "best_fit").distribution == "normal"
    run_out = np.append(TRUE["rayleigh"].rvs(500, random_state=0).round(1), 0)
    assert judged(run_out, "best_fit").distribution == "rayleigh"


def test_a_poor_fit_is_pointed_out_but_a_gauges_steps_are_not():
    lots = TRUE["rayleigh"].rvs((30, 400), random_state=0)
    assert sum("poor_fit" in codes(judged((2 * lot).round() / 2, "rayleigh")) for lot in lots) <= 4
    assert "poor_fit" in codes(judged(lots[0] + 1, "rayleigh"))


def test_skewed_individuals_are_charted_against_their_own_points():
    result = judged(stats.lognorm(0.8).rvs(1000, random_state=0), "lognormal")
    assert (result.control.lower, result.control.upper) == (result.fit.lower_point, result.fit.upper_point)
    assert "unstable_process" not in codes(result)


@pytest.mark.parametrize(
    ("values", "name", "limits"),
    [
        ([-1, 1, 2], "rayleigh", {"upper": 9}),
        ([0, 1, 2], "weibull", {"upper": 9}),
        ([1, 2], "weibull", {"lower": 0}),
    ],
)
def test_a_distribution_that_cannot_describe_the_values_fails(values, name, limits):
    with pytest.raises(SolverError, match=name) as caught:
        judged(values, name, limits=limits)
    assert caught.value.code == "unsuitable_distribution"


@pytest.mark.parametrize("name", [*TRUE, "best_fit"])
@pytest.mark.parametrize(
    "values",
    [[1, 2], [1e-39, 1, 1e39], [5, 5, 5], [9, 9 + 1e-13, 9 + 3e-13], [1] * 50 + [1e6], [1e-30, 2e-30]],
)
def test_extreme_values_give_finite_results(values, name):
    result = judged(values, name, limits={"lower": 0.5, "upper": 10})
    assert result.ppk is None or result.ppk_interval[0] <= result.ppk <= result.ppk_interval[1]


@pytest.mark.parametrize("name", ["folded_normal", "rayleigh"])
def test_readings_that_are_rounded_to_zero_are_in_control(name):
    values = TRUE[name].rvs(300, random_state=3).round()
    assert np.count_nonzero(values == 0) >= 5
    request = ToleranceCapabilityRequest(
        data={"columns": {"x": values.tolist()}}, column="x", limits={"upper": 20}, distribution=name
    )
    assert "unstable_process" not in codes(capability(request))
