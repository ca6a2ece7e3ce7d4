"""Subgroups, the estimates of σ within, the control charts, and columns that mix streams."""

import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import special

from schemas.datasets.column import Column, TextColumn
from schemas.tolerance import ToleranceCapabilityRequest
from solvers.tolerance import capability
from solvers.tolerance.quality.constants import deviation_moments, range_moments
from solvers.tolerance.quality.kernels import broken_rules
from tests.solvers.tolerance.stacks import codes, inline

LIMITS = {"lower": -6, "upper": 6}


def judged(values, labels=None, file=None, where=None, **others):
    request = ToleranceCapabilityRequest(
        data={"dataset": "file", "where": where or {}}, column="x", limits=LIMITS, **others
    )
    texts = [TextColumn.of(name, cells) for name, cells in (labels or {}).items()]
    request.attach([Column("x", np.array(values, dtype=float), **file or {}), *texts])
    return capability(request)


def normal(count, seed=0):
    return np.random.default_rng(seed).normal(size=count)


def c4(size):
    return math.sqrt(2 / (size - 1)) * math.gamma(size / 2) / math.gamma((size - 1) / 2)


def test_c4_keeps_its_digits_for_large_subgroups():
    assert deviation_moments(5).mean == pytest.approx(c4(5), rel=1e-14)
    assert deviation_moments(10**6).deviation == pytest.approx(2e6**-0.5, rel=1e-3)


def test_unequal_subgroups_in_any_order_by_each_method():
    groups = {"a": [0, 1], "b": [4, 2, 3], "c": [1, 5, 2, 2, 0], "d": [3]}
    values = np.concatenate([*groups.values()])
    ids = np.repeat([*groups], [*map(len, groups.values())])
    order = np.random.default_rng(0).permutation(len(values))
    sizes = np.array([2, 3, 5])
    deviations = np.array([np.std(groups[name], ddof=1) for name in "abc"])
    c4s = np.array([*map(c4, sizes)])
    d2, d3 = np.array([*map(range_moments, sizes)]).T
    expected = {
        "range": np.average(np.array([1, 2, 5]) / d2, weights=(d2 / d3) ** 2),
        "standard_deviation": np.average(deviations / c4s, weights=c4s**2 / (1 - c4s**2)),
        "pooled": math.sqrt(np.average(deviations**2, weights=sizes - 1)) / c4(8),
    }
    for method, sigma in expected.items():
        result = judged(values[order], {"tray": ids[order].tolist()}, subgroup_by="tray", sigma_method=method)
        assert (result.sigma_within, result.subgroup_count) == (pytest.approx(sigma), 4)
        assert "subgroup_ids" in codes(result)


def test_values_without_an_id_count_only_overall():
    result = judged([0, 1, 50, 90, 2, 3], {"tray": ["a", "a", None, None, "b", "b"]}, subgroup_by="tray")
    assert (result.count, result.sigma_within) == (6, pytest.approx(math.sqrt(math.pi) / 2))
    assert "subgroup_ids" in codes(result)


def test_cpm_adds_the_distance_to_the_target():
    result = judged(normal(50) + 1, target=0)
    assert result.cpm == pytest.approx(2 / math.hypot(result.sigma_within, result.mean))
    assert judged(normal(50)).cpm is None


def test_the_files_subgroups_are_the_default_and_a_size_of_one_overrides_them():
    values = normal(40) + np.repeat(3 * normal(8, seed=1), 5)
    by_size = judged(values, subgroup_size=5)
    assert judged(values, file={"subgroup_size": 5}) == by_size
    assert judged(values, file={"subgroups": np.arange(40) // 5}) == by_size
    assert judged(values, file={"subgroup_size": 5}, subgroup_size=1) == judged(values) != by_size


def test_picked_rows_stay_in_the_files_subgroups():
    values = [0, 1, 0, 1, 10, 11, 10, 11, 20, 21, 20, 21]
    picked = {"labels": {"batch": [*"aabbbbbbbbbb"]}, "where": {"batch": "b"}}
    run = judged(values, file={"subgroup_size": 4}, **picked).tables["run"]
    assert (list(run["row"]), list(run["size"]), list(run["range"])) == ([3, 5, 9], [2, 4, 4], [1, 1, 1])
    assert list(judged(values, subgroup_size=4, **picked).tables["run"]["size"]) == [4, 4, 2]


def test_one_cavity_of_each_shot_is_judged_as_individuals():
    result = judged(normal(40), {"cavity": [*"1234" * 10]}, {"subgroup_size": 4}, {"cavity": 2})
    assert result.sigma_within == judged(normal(40)[1::4]).sigma_within
    assert "subgroups_not_used" in codes(result)


def test_sample_columns_are_read_row_by_row_in_one_unit():
    table = normal((12, 3))
    table[4, 1] = np.nan
    data = inline(**{"X1 (mm)": table[:, 0], "X2 (mm)": table[:, 1], "X3 (µm)": 1000 * table[:, 2]})
    result = capability(
        ToleranceCapabilityRequest(data=data, sample_columns=["X1", "X2", "X3"], limits=LIMITS)
    )
    expected = judged(table.ravel(), subgroup_size=3)
    assert (result.count, result.cpk, result.ppk) == pytest.approx((35, expected.cpk, expected.ppk))
    assert (result.unit, list(result.tables["run"]["row"])) == ("mm", [*range(1, 13)])


@pytest.mark.parametrize(
    ("fields", "at"),
    [
        ({}, "column"),
        ({"column": "a", "sample_columns": ["a", "b"]}, "column"),
        ({"sample_columns": ["a", "A"]}, "sample_columns"),
        ({"sample_columns": ["a", "short"]}, "data"),
        ({"sample_columns": ["a", "b"], "subgroup_size": 3}, "subgroup_size"),
        ({"column": "a", "subgroup_by": "b", "subgroup_size": 2}, "subgroup_by"),
        ({"column": "a", "subgroup_by": "short"}, "subgroup_by"),
    ],
)
def test_subgroups_that_are_not_clear_are_refused(fields, at):
    with pytest.raises(ValidationError) as caught:
        ToleranceCapabilityRequest(
            data=inline(a=[1, 2, 3], b=[1, 1, 2], short=[1, 1]), limits=LIMITS, **fields
        )
    assert caught.value.errors()[0]["loc"][0] == at


@pytest.mark.parametrize(
    ("rule", "pattern"),
    [
        (1, [-3.1]),
        (2, [0.2, 0.4, 0.3] * 3),
        (3, [-0.9, -0.5, -0.1, 0.2, 0.4, 0.6]),
        (4, [0.5, -1.1] * 7),
        (5, [2.1, -0.5, 2.2]),
        (6, [-1.2, -1.1, 0.5, -1.3, -1.2]),
        (7, [0.2, 0.4, -0.3] * 5),
        (8, [1.2, 1.4, -1.3, -1.2] * 2),
    ],
)
def test_each_run_rule_signals_at_the_point_that_completes_its_pattern(rule, pattern):
    masks, counts, *_ = broken_rules(np.array(pattern))
    assert list(masks) == [0] * (len(pattern) - 1) + [2 ** (rule - 1)]
    assert list(counts) == [number == rule for number in range(1, 9)]


def test_run_rules_signal_by_chance_as_often_as_theory_says():
    masks, counts, *_ = broken_rules(normal(1_000_000))
    within = special.erf(0.5**0.5)
    expected = {0: 0.0027, 1: 2 / 2**9, 2: 2 / math.factorial(6), 6: within**15}
    assert {rule: counts[rule] / 1e6 for rule in expected} == pytest.approx(expected, rel=0.12)
    assert np.mean(masks > 0) == pytest.approx(1 / 50, rel=0.2)


def test_a_small_shift_is_unstable_though_no_point_is_beyond_the_limits():
    result = judged(np.tile([-1, 1, 0.5, -0.5], 30) + np.repeat([-0.4, 0.4], 60), subgroup_size=4)
    assert (result.control.outside_count, "unstable_process" in codes(result)) == (0, True)
    assert (result.control.signals[0].rule, result.control.signals[0].rows[0]) == (2, 33)


def test_a_spread_that_grows_is_unstable():
    values = normal((30, 5))
    values[-4:] = [-6, -3, 0, 3, 6]
    result = judged(values.ravel(), subgroup_size=5, sigma_method="standard_deviation")
    assert (result.control.spread.statistic, result.control.spread.outside_count) == ("standard_deviation", 4)
    assert "the spread of 4 of 30" in result.warnings[-1].detail


@pytest.mark.parametrize(("count", "size"), [(30, 1), (125, 5), (1000, 1)])
def test_a_stable_process_is_seldom_called_unstable(count, size):
    flagged = [
        "unstable_process" in codes(judged(normal(count, seed), subgroup_size=size)) for seed in range(150)
    ]
    assert np.mean(flagged) <= 0.04


@pytest.mark.parametrize(
    ("values", "sign"),
    [
        (0.001 * normal(20) + np.random.default_rng(0).permutation([4.0, 6.0] * 10), "separate clusters"),
        (0.001 * normal(24) + np.repeat([1, 2, 3], 8), "separate clusters"),
        ((normal(400) + 5 * (normal(400, seed=1) > 0.3)).round(1), "separate clusters"),
        (normal(60) + np.tile([0, 2.5], 30), "every 2 values"),
        (normal(200) + np.tile([0, 0, 0, 0, 0, 0, 0, 4], 25), "every 8 values"),
    ],
)
def test_mixed_streams_are_pointed_out(values, sign):
    assert sign in {warning.code: warning.detail for warning in judged(values).warnings}["mixed_streams"]


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, count: rng.normal(size=count),
        lambda rng, count: rng.uniform(size=count).round(2),
        lambda rng, count: rng.lognormal(size=count),
        lambda rng, count: (2.54 * rng.normal(0, 2, count).round()).round(1),  # steps of a gauge in inches
        lambda rng, count: rng.normal(size=count) + np.linspace(0, 5, count),
    ],
)
def test_one_stream_is_not_called_mixed(draw):
    rng = np.random.default_rng(0)
    flagged = ["mixed_streams" in codes(judged(draw(rng, count))) for count in (12, 30, 100, 1000) * 30]
    assert np.mean(flagged) < 0.01
