import pytest

from tests.api.readers.files import codes, column, dfq, labels, limits, numbers, read, refusal, side_by_side

TWO = ["K0100 2", "K1001 P-7", "K2002/1 Bore", "K2002/2 Height"]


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
        ["0~255|7", "1.5|0~255", "0~255|0~255"],
        ["K0001 0|7", "K0002/1 255", "K0001 1.5|0", "K0002 0|255", "K0001 0|0", "K0002/0 255"],
    ],
)
def test_empty_values_keep_their_rows(lines):
    file = read(dfq(*TWO, *lines))
    assert (numbers(file), codes(file)) == ({"Bore": [None, 1.5, None], "Height": [7, None, None]}, [])


def test_a_damaged_value_is_named():
    bore, _ = read(dfq(*TWO, "1.5|7", "1.S|8")).columns
    assert (bore.unreadable_count, bore.first_unreadable) == (1, "row 6, column 1 ('Bore'): '1.S'")


@pytest.mark.parametrize("attribute", [129, 290, 1])
def test_a_flagged_value_is_left_out_aloud_and_keeps_its_place(attribute):
    file = read(dfq(*TWO, "1.5|7", f"9~{attribute}|8", "2.5|9"))
    assert numbers(file) == {"Bore": [1.5, None, 2.5], "Height": [7, 8, 9]}
    assert "1 value" in column(file, "Bore").doubts["values_excluded"]
    assert (column(file, "Bore").unreadable_count, column(file, "Height").doubts) == (0, {})


def test_after_a_deleted_value_later_ones_move_up_and_stay_with_their_part():
    file = read(dfq(*TWO, "1.5~0~~~#A|7", "0~256~~~#B|8", "2.5~0~~~#C|9"))
    assert numbers(file) == {"Bore": [1.5, 2.5], "Height": [7, 8, 9]}
    assert side_by_side(file, "Bore", "Height") == [[1.5, 7], [None, 8], [2.5, 9]]
    assert labels(file, "batch", "Bore") == ["A", "C"]


@pytest.mark.parametrize(
    "lines",
    [
        ["1~0~01.02.2026/08:00:00~~#L1~3~0~7|5", "2~0~01.02.2026/08:01:00~~#L2~4~0~7|6"],
        [
            *["K0001 1|5", "K0004/0 01.02.2026/08:00:00", "K0006/0 #L1", "K0007/0 3", "K0010/0 7"],
            *["K0001 2|6", "K0004/1 01.02.2026/08:01:00", "K0006/1 L2", "K0007 4|4", "K0010/1 7"],
            *["K0004/2 01.02.2026/08:01:00", "K0006/2/2 L2", "K0010/2 7"],
        ],
    ],
)
def test_time_batch_cavity_and_machine_become_columns(lines):
    file = read(dfq(*TWO, *lines))
    assert [found.name for found in file.columns] == ["Bore", "Height", "time", "batch", "cavity", "machine"]
    assert [labels(file, name, "Height") for name in ("batch", "cavity")] == [["L1", "L2"], ["3", "4"]]


def test_each_characteristic_keeps_its_own_facts_and_its_name():
    lines = ["K0100 2", "K2002/1 Bore", "K2002/2 cavity", "K0001/1 1", "K0007/1 1", "K0001/1 2", "K0007/1 2"]
    file = read(dfq(*lines, "K0001/2 9", "K0007/2 5"))
    assert numbers(file) == {"Bore": [1, 2], "cavity": [9]}
    assert [labels(file, "cavity (2)", name) for name in ("Bore", "cavity")] == [["1", "2"], ["5"]]


def test_serials_pair_the_values():
    values = [(1, 1, "A"), (1, 2, "B"), (2, 8, "B")]
    file = read(
        dfq(*TWO, *(line for n, x, part in values for line in (f"K0001/{n} {x}", f"K0014/{n} {part}")))
    )
    assert side_by_side(file, "Bore", "Height") == [[1, None], [2, 8]]


@pytest.mark.parametrize(
    ("lines", "size", "warnings"),
    [
        (["K8500/1 5", "K8501/1 0"], 5, []),
        (["K8500/0 3"], 3, []),
        (["K8500 4|2"], 4, []),
        (["K8500/1 1"], None, []),
        (["K8500/1 5", "K8501/1 1"], None, ["subgroups_ignored"]),
    ],
)
def test_the_subgroup_size_is_read(lines, size, warnings):
    file = read(dfq(*TWO, *lines, "1|2"))
    assert (file.content.columns[0].subgroup_size, codes(file)) == (size, warnings)


@pytest.mark.parametrize(
    "field", [["K0080/1 a", "K0080/1 a", "K0080/1 b"], ["K0081/1 1", "K0081/1 2", "K0081/1 1"]]
)
def test_a_value_may_name_its_subgroup(field):
    file = read(dfq(*TWO, *(line for fact in field for line in ("1|2", fact))))
    assert column(file, "Bore").subgroups.tolist() == [0, 0, 1]


SWAPPED = ["K0100 3", "K1001 P-7", "K2002/1 Gap", "K2002/2 Height", "K2002/3 Bore"]


@pytest.mark.parametrize("join", [list, "".join, lambda files: "\ufeff".join(map(str.rstrip, files))])
def test_joined_files_are_matched_by_name_and_not_by_number(join):
    file = read(join([dfq(*TWO, "6.35|2.41"), dfq(*SWAPPED, "0.5|2.42|6.36")]))
    assert numbers(file) == {"Bore": [6.35, 6.36], "Height": [2.41, 2.42], "Gap": [0.5]}
    assert side_by_side(file, "Bore", "Gap") == [[6.35, None], [6.36, 0.5]]


def test_repeated_names_are_matched_by_their_own_numbers():
    files = [
        dfq("K0100 2", "K2002 Dia|Dia", *lines) for lines in (["K2001 10|20", "6|2"], ["K2001 20|10", "3|7"])
    ]
    assert numbers(read(files)) == {"Dia (10)": [6, 7], "Dia (20)": [2, 3]}


@pytest.mark.parametrize(
    ("first", "second", "doubts"),
    [("10|30", "30|20", ["characteristic_numbers_differ"]), ("10|30", "30|010", []), ("1|2", "1|2", [])],
)
def test_one_name_with_two_numbers_is_pointed_out(first, second, doubts):
    file = read(
        [
            dfq("K0100 2", "K2002 Dia|Gap", f"K2001 {first}", "6.35|1"),
            dfq("K0100 2", "K2002 Gap|Dia", f"K2001 {second}", "2|6.36"),
        ]
    )
    assert numbers(file) == {"Dia": [6.35, 6.36], "Gap": [1, 2]}
    assert ([*column(file, "Dia").doubts], column(file, "Gap").doubts) == (doubts, {})


def test_a_name_with_two_numbers_keeps_its_other_doubts():
    files = [dfq("K0100 1", f"K2001/1 {n}", "K2002/1 Dia", *["6.35"] * 5, "-9999") for n in (10, 20)]
    assert [*column(read(files), "Dia").doubts] == ["characteristic_numbers_differ", "possible_error_code"]


def test_joined_files_of_different_part_numbers_stay_apart():
    other = ["K0100 1", "K1001 P-8", "K2002/1 Bore", "8", "9"]
    assert numbers(read(dfq(*TWO, "1|2", *other))) == {"Bore (P-7)": [1], "Height": [2], "Bore (P-8)": [8, 9]}


def test_a_subgroup_ends_with_its_file_unless_each_file_is_one_part():
    head = [*TWO, "K8500/0 2"]
    assert column(
        read([dfq(*head, "1|1", "2|1", "3|1"), dfq(*head, "4|1", "5|1")]), "Bore"
    ).subgroups.tolist() == [0, 0, 1, 2, 2]
    bore = column(read([dfq(*head, f"{x}|1") for x in range(4)]), "Bore")
    assert (bore.subgroup_size, bore.subgroups) == (2, None)


@pytest.mark.parametrize(
    "lines", [["1|2|3"], ["K0001/3 1"], ["1|2", "K2002/1 Gap", "3|4"], ["1|2", "K0100 2", "3|4"]]
)
def test_values_that_fit_no_characteristic_are_refused(lines):
    error = refusal(dfq(*TWO, *lines))
    assert (error.code, "K0100" in error.detail) == ("damaged_file", True)


@pytest.mark.parametrize("order", ["a.dfd a.dfx b.dfd b.dfx", "b.dfx a.dfx a.dfd b.dfd"])
def test_a_description_finds_its_values(order):
    files = {"a.dfd": dfq(*TWO), "a.dfx": dfq("1|2"), "b.dfd": dfq(*SWAPPED), "b.dfx": dfq("9|4|3")}
    assert numbers(read({name: files[name] for name in order.split()})) == {
        "Bore": [1, 3],
        "Height": [2, 4],
        "Gap": [9],
    }


def test_one_description_may_have_many_files_of_bare_values():
    file = read([dfq("1.5", "2.5"), dfq("K0100 1", "K2002/1 Bore", "K2111/1 4"), dfq("K0001/1 3.5")])
    assert (numbers(file), limits(file, "Bore")) == ({"Bore": [1.5, 2.5, 3.5]}, (None, None, 4))


def test_index_0_describes_all_that_say_nothing_themselves():
    lines = ["K2142/2 µm", "K2142/0 mm", "K2101/0 5", "K2112/0 -0.5", "K2113/0 0.25", "K2111/2 9", "5|6"]
    described = [(c.unit, c.nominal, c.lower_limit, c.upper_limit) for c in read(dfq(*TWO, *lines)).columns]
    assert described == [("mm", 5, 4.5, 5.25), ("µm", 5, 4.5, 9)]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["K2110/1 0", "K2120/1 2", "K2111/1 3"], (None, 3)),
        (["K2110/1 0", "K2111/1 0"], (None, None)),
        (["K2110/1 one", "K2111/1 3"], (None, 3)),
    ],
)
def test_what_is_no_specification_limit_is_ignored_aloud(lines, expected):
    file = read(dfq(*TWO, *lines, "1|2"))
    assert ((file.columns[0].lower_limit, file.columns[0].upper_limit), codes(file)) == (
        expected,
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
