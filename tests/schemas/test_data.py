"""How a request picks columns and rows."""

from typing import Annotated

import numpy as np
import pytest
from pydantic import ValidationError

from schemas.base import about, pointer
from schemas.datasets import Data
from schemas.datasets.column import Column, ColumnInfo, TextColumn
from schemas.datasets.data import ReadsData
from workers.store.packing import pack_columns, unpack_columns


class Reader(ReadsData):
    data: Annotated[Data, about("", {})]
    numbers: list[str] = ["x"]
    tags: list[str] = []
    all_with_limits: bool = False

    def columns_used(self):
        return {("numbers", index): name for index, name in enumerate(self.numbers)}

    def label_columns_used(self):
        return {("tags", index): name for index, name in enumerate(self.tags)}

    def also_reads(self, described):
        return self.all_with_limits and described.upper_limit is not None


def inline(columns, where=None, **fields):
    return Reader.model_validate({"data": {"columns": columns, "where": where or {}}, **fields}, strict=True)


def uploaded(columns, where=None, **fields):
    reader = Reader(data=Data(dataset="id", where=where or {}), **fields)
    reader.attach(unpack_columns(pack_columns(columns)))
    return reader.data


def fault_of(build):
    with pytest.raises(ValidationError) as caught:
        build()
    (error,) = caught.value.errors()
    return pointer(error["loc"]), error["msg"]


def numbers(name, values, **about):
    arrays = {key: np.array(value) for key, value in about.items() if isinstance(value, list)}
    return Column(name, np.array(values, float), **{**about, **arrays})


LOT = {
    "x": [1, 2, 3, 4],
    "cavity": [1, 2, 2, None],
    "batch": ["A", " A", "007", None],
    "serial": ["90071992547409921", "90071992547409922", "s3", "s4"],
}
# Three parts in a long table. Part 1 has no bore, and the gauges differ within a part.
LONG = [
    numbers("bore", [6.0, 6.2], records=[0, 3], parts=[0, 2], upper_limit=7.0),
    numbers("height", [1.0, 1.1, 1.2], records=[1, 2, 4], parts=[0, 1, 2]),
    TextColumn.of("gauge", ["G1", "G2", "G2", "G3", "G2"]),
    numbers("cavity", [1, 1, 2, 3, 3], parts=[0, 0, 1, 2, 2]),
]


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ({"cavity": 2}, [2, 3]),
        ({"cavity": "2.0"}, [2, 3]),
        ({"CAVITY": [1, 9]}, [1]),
        ({"cavity": ""}, [4]),
        ({"batch": "A"}, [1, 2]),
        ({"batch": 7}, [3]),
        ({"batch": "A", "cavity": 2}, [2]),
        ({"serial": "90071992547409922"}, [2]),
        ({"serial": 90071992547409921}, [1]),
    ],
)
def test_where_compares_as_text_or_as_numbers(where, kept):
    assert inline(LOT, where).data.column("x").values.tolist() == kept


@pytest.mark.parametrize(
    ("where", "at", "words"),
    [
        ({"cavty": 1}, "/data/where/cavty", "Did you mean 'cavity'"),
        ({"batch": "a"}, "/data/where/batch", "holds 'A' and '007'"),
        ({"batch": "007", "cavity": 1}, "/data/where", "meets all"),
        ({"cavity": []}, "/data/where/cavity", "from 1 to"),
        ({"cavity": True}, "/data/where/cavity", "Give a number"),
        ({"cavity": [1, {}]}, "/data/where/cavity/1", "Give a number"),
    ],
)
def test_a_condition_that_picks_nothing_is_refused(where, at, words):
    place, message = fault_of(lambda: inline(LOT, where))
    assert place == at
    assert words in message


@pytest.mark.parametrize(
    ("cells", "at"),
    [
        (["1.5", "2.5"], "/numbers/0"),
        ([1.5, "2.5"], "/data/columns/x/1"),
        ([None, "1.5", 2.5], "/data/columns/x/1"),
        ([1.5, True], "/data/columns/x/1"),
    ],
)
def test_text_is_never_taken_for_a_number(cells, at):
    assert fault_of(lambda: inline({"x": cells}))[0] == at


def test_text_in_place_is_stored_as_it_was_given():
    reader = inline(LOT, {"batch": ["A", 7]})
    assert Reader.model_validate_json(reader.model_dump_json()).model_dump() == reader.model_dump()
    assert reader.model_dump()["data"]["columns"]["batch"] == LOT["batch"]


def test_numbers_as_labels_read_as_people_write_them():
    data = inline({"x": [1, 2, 3, 4], "id": [2, 2.5, None]}, tags=["id"]).data
    assert data.labels("id", data.column("x")).cells() == ["2", "2.5", "", ""]


def test_a_characteristic_keeps_the_labels_of_its_own_rows():
    data = uploaded(LONG, numbers=["bore", "height"], tags=["gauge", "cavity", "height"])
    bore = data.column("bore")

    assert data.labels("gauge", bore).cells() == ["G1", "G3"]
    assert data.labels("cavity", data.column("height")).cells() == ["1", "2", "3"]
    assert data.labels("height", bore).cells() == ["1", "1.2"]


def test_characteristics_are_paired_by_part():
    data = uploaded(LONG, numbers=["bore", "height", "cavity"], tags=["gauge"])
    bore, height, cavity = data.paired(["bore", "height", "cavity"])

    np.testing.assert_array_equal(bore.values, [6.0, np.nan, 6.2])
    assert height.values.tolist() == [1.0, 1.1, 1.2]
    assert cavity.values.tolist() == [1, 2, 3]
    assert data.labels("gauge", bore).cells() == ["G1", "", "G3"]


def test_pairs_stay_whole_when_rows_are_picked():
    data = uploaded(LONG, {"cavity": [2, 3]}, numbers=["bore", "height"])
    np.testing.assert_array_equal(
        [column.values for column in data.paired(["bore", "height"])], [[np.nan, 6.2], [1.1, 1.2]]
    )


def test_a_column_that_ends_early_is_empty_from_there_on():
    short, long = inline({"x": [1], "y": [3, 4]}, numbers=["x", "y"]).data.paired(["x", "y"])
    np.testing.assert_array_equal([short.values, long.values], [[1, np.nan], [3, 4]])


def test_picked_values_keep_their_subgroups_and_their_times():
    columns = [
        numbers("x", range(6), subgroup_size=3, sample_rate_hz=10.0),
        numbers("y", range(6), time_column="t"),
        numbers("t", range(0, 12, 2), unit="ms"),
        TextColumn.of("run", "abbabb"),
    ]
    data = uploaded(columns, {"run": "b"}, numbers=["x", "y"])

    assert data.column("x").subgroups.tolist() == [0, 0, 1, 1]
    assert data.times("x") == pytest.approx([0.1, 0.2, 0.4, 0.5])
    assert data.times("y") == pytest.approx([0.002, 0.004, 0.008, 0.01])


def test_an_analysis_may_choose_columns_by_their_description():
    assert uploaded(LONG, numbers=[], all_with_limits=True).column_names() == ["bore"]


def test_unreadable_labels_are_refused_like_unreadable_numbers():
    cavity = numbers("cavity", [1, np.nan], unreadable_count=1, first_unreadable="row 3")
    assert "row 3" in fault_of(lambda: uploaded([numbers("x", [1, 2]), cavity], {"cavity": 1}))[1]


def test_a_characteristic_with_limits_and_no_numbers_is_not_overlooked():
    reader = Reader(data=Data(dataset="id"), numbers=[], all_with_limits=True)
    available = [ColumnInfo("bore", "empty", None, 7.0), ColumnInfo("note", "text")]
    assert [info.name for info in reader.select(available).without_numbers] == ["bore"]


@pytest.mark.parametrize(
    ("where", "tags", "stays"),
    [({}, [], True), ({"Cavity": 1}, [], False), ({"cavity": [1, 2]}, [], True), ({}, ["cavity"], False)],
)
def test_a_doubt_about_mixed_streams_goes_when_the_request_parts_them(where, tags, stays):
    mixed = numbers("x", [1, 2], doubts={"mixed_streams": "It differs with the values of column 'cavity'."})
    reader = Reader(data=Data(dataset="id", where=where), tags=tags)
    reader.attach([mixed, numbers("cavity", [1, 2])])
    assert bool(reader.without_settled_doubts(mixed).doubts) == stays
