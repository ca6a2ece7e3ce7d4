"""Process capability, against closed forms and the coverage of its intervals."""

import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

from schemas.tolerance import ToleranceCapabilityRequest
from solvers import SolverError
from solvers.tolerance import capability
from solvers.tolerance.quality.constants import range_moments
from tests.solvers.tolerance.stacks import codes, with_file


def request(**others):
    return ToleranceCapabilityRequest(data={"dataset": "file"}, column="x", **others)


def judged(values, **others):
    return capability(with_file(request(**{"limits": {"lower": -4, "upper": 5}, **others}), values))


def normal(count, seed=0):
    return np.random.default_rng(seed).normal(size=count)


def test_range_moments():
    assert range_moments(2) == pytest.approx((2 / math.sqrt(math.pi), math.sqrt(2 - 4 / math.pi)), rel=1e-10)
    assert range_moments(3)[0] == pytest.approx(3 / math.sqrt(math.pi), rel=1e-10)
    ranges = np.ptp(normal((20_000, 100)), axis=1)
    assert range_moments(100) == pytest.approx((ranges.mean(), ranges.std()), abs=0.015)


def test_individuals_use_moving_ranges():
    result, within, overall = judged([0, 2, 1, 4, 3]), 7 / 4 * math.sqrt(math.pi) / 2, math.sqrt(2.5)
    assert (result.cp, result.cpk, result.pp, result.ppk) == pytest.approx(
        (1.5 / within, 1 / within, 1.5 / overall, 1 / overall)
    )
    assert (result.reject.below_ppm, result.reject.above_ppm) == pytest.approx(
        1e6 * stats.norm.sf([6 / overall, 3 / overall])
    )
    assert codes(result) == ["few_values"]


def test_an_empty_cell_does_not_shift_the_subgroups():
    result = judged([0, 1, np.nan, 100, 200, 201, 300], subgroup_size=2)
    assert result.sigma_within == pytest.approx(math.sqrt(math.pi) / 2)
    assert list(result.tables["run"]["value"]) == pytest.approx([0.5, 100, 200.5, 300])
    assert {"incomplete_rows", "unstable_process"} <= set(codes(result))
    with pytest.raises(SolverError, match="subgroup_size"):
        judged([1, np.nan, 2, np.nan], subgroup_size=2)


@pytest.mark.parametrize("size", [1, 5])
def test_intervals_hold_the_truth_95_times_in_100(size):
    held = []
    for seed in range(500):
        found = judged(normal(60, seed), subgroup_size=size)
        intervals = (
            found.cp_interval,
            found.cpk_interval,
            found.pp_interval,
            found.ppk_interval,
            found.reject.interval_ppm,
        )
        truths = 1.5, 4 / 3, 1.5, 4 / 3, 31.958
        held.append([low <= truth <= high for (low, high), truth in zip(intervals, truths, strict=True)])
    assert np.mean(held, axis=0) == pytest.approx(0.95, abs=0.03)  # three standard errors


def test_one_limit_gives_no_cp():
    result = judged(normal(50), limits={"upper": -1})
    assert (result.cp, result.pp_interval, result.reject.below_ppm) == (None, None, 0)
    assert result.ppk == pytest.approx((-1 - result.mean) / 3 / result.sigma_overall)
    assert result.reject_observed.ppm == pytest.approx(1e6 * np.mean(normal(50) > -1))


def test_limits_come_from_the_file_and_are_converted_with_it():
    result = capability(
        with_file(request(unit="mm"), [4100, 4300, 4200], unit="um", lower_limit=4100.0, upper_limit=4400.0)
    )
    assert (result.unit, result.lower_limit, result.mean, result.pp) == (
        "mm",
        pytest.approx(4.1),
        pytest.approx(4.2),
        pytest.approx(0.5),
    )
    assert result.reject_observed.ppm == 0
    assert "unit_converted" in codes(result)


@pytest.mark.parametrize("limits", [{}, {"upper_limit": 1e308}, {"lower_limit": 0.0, "upper_limit": 0.0}])
def test_a_file_without_usable_limits_is_refused(limits):
    with pytest.raises(ValidationError, match="here"):
        with_file(request(), [1, 2], **limits)


def test_the_normality_statistic_matches_scipys():
    values = normal(80)
    test = judged(values).normality
    assert test.statistic == pytest.approx(stats.anderson(values, method="interpolate").statistic)
    assert (test.skewness, test.excess_kurtosis) == pytest.approx(
        (stats.skew(values), stats.kurtosis(values))
    )


@pytest.mark.parametrize("step", [1e-9, 0.5])
def test_skewed_data_is_flagged_but_a_gauges_steps_are_not(step):
    def flagged(values):
        return "not_normal" in codes(judged(step * np.rint(values / step)))

    assert sum(flagged(normal(1000, seed)) for seed in range(100)) <= 12
    assert all(flagged(4 * np.exp(0.25 * normal(1000, seed))) for seed in range(10))


def test_values_that_do_not_vary():
    result = judged([0.1] * 40)
    assert (result.mean, result.sigma_overall, result.cpk, result.reject.ppm) == (0.1, 0, None, 0)
    assert codes(result) == ["no_variation"]
    assert judged([0, 1e-320, -1, -1, 1, 1], subgroup_size=2).cp is None
    assert "coarse_gauge" in codes(judged(np.rint(0.4 * normal(100))))


def test_a_long_run_is_thinned_but_keeps_its_outlier():
    values = normal(100_000).round(1)
    values[54_321] = 9
    tables = judged(values).tables
    assert len(tables["run"]["row"]) <= 4000
    assert 54_322 in tables["run"]["row"]
    assert tables["histogram"]["count"].sum() == 100_000
