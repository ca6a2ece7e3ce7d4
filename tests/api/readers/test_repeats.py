"""Lots in which the parts were measured more than once."""

import numpy as np
import pytest

from tests.api.readers.files import column, read

LAYOUTS = {
    "wide": ("Serial,Bore\n", "S{id},{x}\n"),
    "numbered": ("Part,Bore\n", "{id},{x}\n"),
    "long": ("Serial,Characteristic,Value\n", "S{id},Bore,{x}\nS{id},Gap,1{x}\n"),
    "dfq": ("K0100 1\nK2002/1 Bore\n", "K0001/1 {x}\nK0014/1 S{id}\n"),
}
TWICE_IN_A_ROW = np.arange(60) // 2
TWO_ROUNDS = np.arange(60) % 30


def doubts(ids, between, within, header="Serial,Bore\n", row="S{id},{x}\n"):
    """`between` and `within` are the standard deviations between the ids and within one, in µm."""
    random = np.random.default_rng(5)
    offsets = between * random.normal(size=ids.max() + 1)[ids] + within * random.normal(size=len(ids))
    rows = (row.format(id=id_, x=f"{6.35 + x / 1000:.5f}") for id_, x in zip(ids, offsets, strict=True))
    return [*column(read(header + "".join(rows)), "Bore").doubts]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("ids", [TWICE_IN_A_ROW, TWO_ROUNDS])
@pytest.mark.parametrize("within", [0, 0.2])
def test_a_lot_that_was_measured_twice_is_pointed_out(layout, ids, within):
    assert doubts(ids, 2, within, *LAYOUTS[layout]) == ["repeated_readings"]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("ids", [np.arange(60), np.zeros(60, dtype=int), TWO_ROUNDS])
def test_different_parts_are_not_doubted_whatever_their_ids(layout, ids):
    assert doubts(ids, 0, 2, *LAYOUTS[layout]) == []


@pytest.mark.parametrize("single_count", [1, 500])
def test_parts_with_one_reading_do_not_hide_the_repeats(single_count):
    ids = np.concatenate([TWICE_IN_A_ROW, 100 + np.arange(single_count)])
    assert doubts(ids, 2, 0.2) == ["repeated_readings"]


def test_a_lot_with_one_repeated_id_is_not_doubted():
    assert doubts(np.append(np.arange(60), 7), 0, 2) == []


def test_a_value_that_never_changes_shows_no_repeats():
    assert doubts(TWICE_IN_A_ROW, 0, 0) == []


def test_the_subgroups_of_a_drifting_process_are_no_repeats():
    assert doubts(np.arange(100) // 5, 2, 2, "Sample,Bore\n", "{id},{x}\n") == []


def test_a_fact_that_a_long_table_gives_with_each_characteristic_is_no_repeat():
    rows = [
        f"S{n % 19},{20 + n % 19},08:{n:02}:{second},{name},6.3{n}\n"
        for n in range(20)
        for name, second in (("Bore", 10), ("Gap", 20))
    ]
    file = read("Serial,Temperature,Time,Characteristic,Value\n" + "".join(rows))
    assert (file.content.read_as.layout, column(file, "Temperature").doubts) == ("long", {})
