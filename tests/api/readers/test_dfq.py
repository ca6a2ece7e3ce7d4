import pytest

from tests.api.readers.files import codes, numbers, read, refusal

TWO = ["K0100 2", "K1001 P-7", "K2002/1 Bore", "K2002/2 Height"]


def dfq(*lines):
    """| stands for the separator of characteristics, and ~ for that of a value's facts."""
    return "".join(line + "\r\n" for line in lines).replace("|", "\x0f").replace("~", "\x14")


@pytest.mark.parametrize(
    "lines",
    [
        [*TWO, "1.5~0~05.01.2024/10:00:00~~#L42|7", "K0009/0 a note", "2.5E+0000|8~0|"],
        [*TWO, "K0001/1 1,5", "K0004/1 05.01.2024", "K0001/2 7", "K0001/1 2,5", "K0001/2 8"],
        [*TWO, "K0001/1/2 2.5", "K0001/1/1 1.5", "K0001/2/0/1/1 7", "K0001/2/0/2/1 8"],
        ["K0100 2", "K2001 1|2", "K2002 Bore|Height", "K0001 1.5|7", "K0001 2.5|8"],
    ],
)
def test_each_layout_gives_the_same_values(lines):
    file = read(dfq(*lines))
    assert (numbers(file), codes(file)) == ({"Bore": [1.5, 2.5], "Height": [7, 8]}, [])


@pytest.mark.parametrize(
    "lines",
    [
        ["0~255|7", "1.5|0~256", "0~255|0~255"],
        ["K0001 0|7", "K0002/1 255", "K0001 1.5|0", "K0002 0|256", "K0001 0|0", "K0002/0 255"],
    ],
)
def test_empty_values_keep_their_rows(lines):
    file = read(dfq(*TWO, *lines))
    assert (numbers(file), codes(file)) == ({"Bore": [None, 1.5, None], "Height": [7, None, None]}, [])


@pytest.mark.parametrize(("value", "why"), [("1.S", "'1.S'"), ("9~290", "attribute '290'")])
def test_a_damaged_or_flagged_value_is_named(value, why):
    bore, _ = read(dfq(*TWO, "1.5|7", f"{value}|8")).columns
    assert (bore.unreadable_count, bore.first_unreadable[:17]) == (1, "row 6, column 1 (")
    assert bore.first_unreadable.endswith(why)


def test_index_0_describes_all_that_say_nothing_themselves():
    lines = ["K2142/2 µm", "K2142/0 mm", "K2101/0 5", "K2112/0 -0.5", "K2113/0 0.25", "K2111/2 9", "5|6"]
    described = [(c.unit, c.nominal, c.lower_limit, c.upper_limit) for c in read(dfq(*TWO, *lines)).columns]
    assert described == [("mm", 5, 4.5, 5.25), ("µm", 5, 4.5, 9)]


@pytest.mark.parametrize(
    ("lines", "limits"),
    [
        (["K2110/1 0", "K2120/1 2", "K2111/1 3"], (None, 3)),
        (["K2110/1 0", "K2111/1 0"], (None, None)),
        (["K2110/1 one", "K2111/1 3"], (None, 3)),
    ],
)
def test_what_is_no_specification_limit_is_ignored_aloud(lines, limits):
    file = read(dfq(*TWO, *lines, "1|2"))
    assert ((file.columns[0].lower_limit, file.columns[0].upper_limit), codes(file)) == (
        limits,
        ["limit_ignored"],
    )


def test_parts_qualify_repeated_names_and_keep_their_own_defaults():
    first = ["K1001/1 A", "K2142/0 mm", "K2002/1 Bore", "K0001/1 1"]
    second = ["K1001/2 B", "K2142/0 in", "K2002/2 Bore", "K2002/3 Gap", "K2002/4 Gap", "2|3|4"]
    file = read(dfq("K0100 4", *first, *second))
    assert numbers(file) == {
        "Bore (A)": [1],
        "Bore (B)": [2],
        "Gap (characteristic 3)": [3],
        "Gap (characteristic 4)": [4],
    }
    assert [column.unit for column in file.columns] == ["mm", "in", "in", "in"]


def test_counts_of_defects_are_not_measurements():
    file = read(dfq(*TWO, "K2004/1 1", "50000~2~0~0|7"))
    assert (numbers(file), codes(file)) == ({"Height": [7]}, ["attribute_characteristics"])
    assert file.content.columns[0].kind == "attribute"


def test_a_file_that_ends_early_is_reported():
    assert codes(read(dfq(*TWO, "1|2", "3", "K00"))) == ["short_rows", "rows_left_out"]
    assert codes(read(dfq(*TWO[:3], "K0001/1 1"))) == ["possibly_truncated"]


def test_half_of_a_pair_of_files_is_refused():
    assert "DFX" in refusal(dfq(*TWO)).detail
    assert "DFD" in refusal(dfq("1~0|2~0")).detail


def test_a_value_far_down_is_refused_before_room_is_made():
    assert refusal(dfq(*TWO, "K0001/1/999999999 1")).too_large


def test_a_table_of_parts_named_like_k_fields_is_a_table():
    assert numbers(read("Part\tB\nK1001\t1.5\nK1002\t2.5\n")) == {"B": [1.5, 2.5]}
