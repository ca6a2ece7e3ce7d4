"""Columns that seem to mix characteristics or streams."""

import numpy as np
import pytest
from scipy import stats

from api.readers.characteristics.mixing import share_between_groups
from tests.api.readers.files import column, read


def doubts(label, names, step):
    """Two groups whose means are `step` standard deviations apart."""
    values = np.random.default_rng(3).normal(6.35, 0.001, 60) + np.arange(60) % 2 * step * 0.001
    return column(
        read(f"{label},B\n" + "".join(f"{names[n % 2]},{x:.5f}\n" for n, x in enumerate(values))), "B"
    ).doubts


@pytest.mark.parametrize(
    ("label", "names", "step", "expected"),
    [
        ("Cavity", "12", 2, ["mixed_streams"]),
        ("Machine", "AB", 2, ["mixed_streams"]),
        ("Posizione", ["top", "bottom"], 3, ["mixed_characteristics"]),
        ("Other", "11", 4000, ["mixed_characteristics"]),
        ("Cavity", "12", 0, []),
        ("Lot", "AB", 3, []),
        ("Result", ["OK", "NG"], 3, []),
    ],
)
def test_groups_that_differ_are_pointed_out(label, names, step, expected):
    assert [*doubts(label, names, step)] == expected


def test_words_that_come_once_for_each_part_may_be_characteristics():
    rows = "".join(f"S{n},{place},6.35{n}\n" for n in range(5) for place in ("Top", "Bottom"))
    assert [*column(read("SN,Position,Value\n" + rows), "Value").doubts] == ["mixed_characteristics"]


def test_a_value_whose_status_is_invalid_is_pointed_out():
    text = "B,Status\n" + "6.35,OK\n" * 9 + "0,Not measured\n"
    assert "'Not measured'" in column(read(text), "B").doubts["mixed_streams"]


def test_the_doubt_names_its_column_so_that_a_request_can_settle_it():
    assert "the values of column 'Cavity'" in doubts("Cavity", "12", 2)["mixed_streams"]


@pytest.mark.parametrize("groups", [2, 8])
def test_the_threshold_is_that_of_an_exact_f_test(groups):
    random = np.random.default_rng(groups)
    codes = np.arange(48) % groups
    for step in np.linspace(0, 3, 40):
        values = random.normal(size=48) + step * (codes % 2)
        chance = stats.f_oneway(*(values[codes == code] for code in range(groups))).pvalue
        if not 3e-4 < chance < 7e-4:
            assert (share_between_groups(values, codes) > 0) == (chance < 5e-4)


@pytest.mark.parametrize(("last", "is_doubted"), [("-9999", True), ("999.9999", True), ("9.999", False)])
def test_a_gauges_code_for_a_failed_reading_is_pointed_out(last, is_doubted):
    doubts = column(read("B\n" + "6.35\n6.36\n" * 5 + f"{last}\n"), "B").doubts
    assert ("possible_error_code" in doubts) == is_doubted


@pytest.mark.parametrize("operations", [("OP10", "OP20"), ("10", "20")])
def test_a_long_table_that_measures_each_part_after_each_operation_is_pointed_out(operations):
    rows = [f"S{n},{op},{name},6.35{n}\n" for n in range(5) for op in operations for name in ("Bore", "Gap")]
    file = read("Serial,Operation,Characteristic,Value\n" + "".join(rows))
    assert "the values of column 'Operation'" in column(file, "Bore").doubts["mixed_streams"]


def test_the_operators_and_trials_of_a_gauge_study_are_no_streams():
    rows = [
        f"S{n},{operator},T{trial},{name},6.35{n}{trial}\n"
        for n in range(5)
        for operator in "AB"
        for trial in (1, 2)
        for name in ("Bore", "Gap")
    ]
    bore = column(read("Serial,Operator,Trial,Characteristic,Value\n" + "".join(rows)), "Bore")
    assert [*bore.doubts] == ["repeated_readings"]
