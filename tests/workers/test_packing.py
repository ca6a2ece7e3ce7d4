import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from schemas.datasets.column import Column
from workers.store.packing import join_packed, pack_columns, pack_table, unpack_columns, unpack_table


@given(st.dictionaries(st.text(), st.lists(st.floats(), max_size=5), max_size=4))
def test_numbers_and_any_names_survive_bit_for_bit(table):
    unpacked = unpack_table(pack_table(table))

    assert list(unpacked) == list(table)
    assert all(
        unpacked[name].tobytes() == np.array(values, float).tobytes() for name, values in table.items()
    )


def test_text_and_empty_cells_survive():
    unpacked = unpack_table(pack_table({"name": ["แก็บ", "=1+1"], "value": [None, 2.0]}))

    assert unpacked["name"].tolist() == ["แก็บ", "=1+1"]
    np.testing.assert_array_equal(unpacked["value"], [np.nan, 2.0])


def test_a_column_keeps_what_its_file_said():
    column = Column(
        "../B", np.array([1.0, np.nan]), "µm", 1.0, None, 2.0, 1, "row 3", {"short_rows": "Row 2."}
    )
    (unpacked,) = unpack_columns(pack_columns([column]))

    np.testing.assert_equal(vars(unpacked), vars(column))


def test_joined_packs_give_all_their_columns():
    packs = [pack_columns([Column(name, np.arange(3.0)) for name in names]) for names in ("ab", "", "c")]
    assert [column.name for column in unpack_columns(join_packed(packs))] == ["a", "b", "c"]
