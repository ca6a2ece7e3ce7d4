"""Tables with one measurement a row."""

import pytest

from tests.api.readers.files import codes, column, labels, limits, numbers, read, refusal, side_by_side

LOT = {"Bore": [6.351, 6.349, 6.352], "Height": [2.411, 2.408, 2.409]}


def long(header, row, by_name=False):
    """`row` is a pattern with the part's number n, the name, the value x and its nominal."""
    cells = [(n, name, values[n]) for n in range(3) for name, values in LOT.items()]
    cells.sort(key=lambda cell: cell[1] if by_name else "")
    rows = [row.format(n=n + 1, name=name, x=x, nominal=round(LOT[name][0], 2)) for n, name, x in cells]
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize("by_name", [False, True])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Characteristic,Value", "{name},{x}"),
        ("Actual\tFeature name\tSerial No.", "{x}\t{name}\tS{n}"),
        ("Lot 42\n\nPART_ID|PARAM_NAME|MEAS_VALUE|RESULT", "{n}|{name}|{x}|OK"),
        ("Teil;Merkmal;Istwert;Einheit", "{n};{name};{x}0;mm"),
        ("シリアル,測定項目,測定値,判定", "S{n},{name},{x},OK"),
        ("ชิ้นงาน,รายการตรวจสอบ,ค่าที่วัดได้", "{n},{name},{x}"),
        ('"sn","test","result"', '"S{n}","{name}","{x}"'),
        ("Name,Value", "{name},{x}"),
        ("Serial,Feature,Result,Temp1,Temp2,Tol ±,Nominal", "S{n},{name},{x},20.{n},21.{n},0.1,{nominal}"),
        ("Unit,Measurement,Value", "U{n},{name},{x}"),
        ("Feature,Value,Standard", "{name},{x},ISO"),
        ("Serial,Grandezza,Value,Nominal", "S{n},{name},{x},{nominal}"),
        ("Serial,Feature,Misura,Nominal", "S{n},{name},{x},{nominal}"),
        ("Row,Char No,Characteristic,Value,Deviation", "{n}{x},C{nominal},{name} (mm),{x},0.001"),
        ("Serial Characteristic Value", "S{n}  {name}  {x}"),
    ],
)
def test_each_name_is_a_characteristic(header, row, by_name):
    file = read(long(header, row, by_name))
    assert {name: numbers(file)[name] for name in LOT} == LOT
    assert side_by_side(file, *LOT) == [*map(list, zip(*LOT.values(), strict=True))]
    assert (file.content.read_as.layout, column(file, "Bore").doubts) == ("long", {})


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Nominal,+Tol,-Tol", "{nominal},0.008,0.004"),
        ("Target,Upper tol,Lower tol", "{nominal},0.008,-0.004"),
        ("Soll,OT,UT", "{nominal},0.008,-0.004"),
        ("Nominal,USL,LSL", "{nominal},0.008,-0.004"),
        ("Nominal,+Tol (µm),-Tol (µm)", "{nominal},8,4"),
        ("Spec", "{nominal} +0.008/-0.004"),
    ],
)
def test_limits_stand_beside_the_values(header, cells):
    file = read(long(f"Characteristic,Value,Unit,{header}", "{name},{x},mm," + cells))
    assert [limits(file, name) for name in LOT] == [(6.35, 6.346, 6.358), (2.41, 2.406, 2.418)]
    assert [(found.name, found.unit) for found in file.columns] == [("Bore", "mm"), ("Height", "mm")]


def test_a_calypso_table_has_signed_tolerances_and_natural_boundaries():
    rows = [
        "planid,partnb,id,actual,nominal,uppertol,lowertol,featureid,natlowertolid,group1",
        "P,7,Fit,6.356,6.35,0.010,0.002,F1,1",
        "P,7,Form,0.002,0,0.006,0,F1,2",
        "END",
    ]
    file = read("\r\n".join(rows).replace(",", "\t"))
    assert (limits(file, "Fit"), limits(file, "Form")) == ((6.35, 6.352, 6.36), (0, None, 0.006))
    assert (file.content.read_as.part_column, codes(file)) == ("partnb", ["limit_ignored"])


def test_names_that_look_like_notes_are_characteristics():
    file = read("Characteristic,Value\n" + "Speed,5400\nTotal,7\nMax,3\nNominal,1\n" * 2)
    assert numbers(file) == {"Speed": [5400] * 2, "Total": [7] * 2, "Max": [3] * 2, "Nominal": [1] * 2}


def test_parts_stay_paired_and_keep_their_context_when_a_measurement_is_missing():
    file = read(
        "Serial,Machine,Feature,Value\nA,M1,Bore,1\nA,M9,Gap,7\nB,M2,Bore,2\nC,M8,Gap,9\nC,M1,Bore,3\n"
    )
    assert side_by_side(file, "Bore", "Gap") == [[1, 7], [2, None], [3, 9]]
    assert (labels(file, "Machine", "Bore"), labels(file, "Machine", "Gap")) == (
        ["M1", "M2", "M1"],
        ["M9", "M8"],
    )


def test_with_no_part_column_unequal_counts_are_doubted():
    file = read("Feature,Value\nBore,1\nGap,7\nStep,4\nBore,2\nStep,5\n")
    assert ([*column(file, "Gap").doubts], column(file, "Bore").doubts) == (["parts_guessed"], {})


def test_with_no_part_column_a_broken_cycle_is_doubted():
    rows = "".join(f"{name},1.5\n" for name in "ABCABACABBCC")
    assert [*column(read("Feature,Value\n" + rows), "A").doubts] == ["parts_guessed"]


def test_a_part_that_is_measured_twice_is_two_parts_and_is_named():
    file = read(long("Serial,Feature,Value", "S{n},{name},{x}") + "S2,Bore,6.4\n")
    assert side_by_side(file, *LOT)[1::2] == [[6.349, 2.408], [6.4, None]]
    assert "'S2'" in column(file, "Bore").doubts["repeated_parts"]


def test_part_numbers_may_start_again_in_each_lot():
    rows = "A,1,Bore,1\nA,2,Bore,2\nA,2,Gap,7\nB,1,Bore,3\nB,1,Gap,8\nB,2,Bore,4\nB,2,Gap,9\n"
    assert side_by_side(read("Lot,Part,Feature,Value\n" + rows), "Bore", "Gap") == [
        [1, None],
        [2, 7],
        [3, 8],
        [4, 9],
    ]


def test_cells_that_are_given_once_for_a_part_hold_for_its_rows():
    file = read("Serial,Lot,Feature,Value\nA,L1,Bore,1\n,,Gap,7\nB,L2,Bore,2\n,,Gap,8\n")
    assert (labels(file, "Lot", "Gap"), side_by_side(file, "Bore", "Gap")) == (["L1", "L2"], [[1, 7], [2, 8]])


@pytest.mark.parametrize(
    ("header", "names"),
    [("Feature,Axis", ["C1.X", "C1.Y", "C2"]), ("Feature,Characteristic", ["C1.X", "Y", "C2.X"])],
)
def test_a_second_column_tells_equal_names_apart(header, names):
    assert numbers(read(f"{header},Meas\n" + "C1,X,1\nC1,Y,2\nC2,X,3\n" * 2)) == dict(
        zip(names, [[1, 1], [2, 2], [3, 3]], strict=True)
    )


def test_units_that_change_are_converted():
    file = read("Feature,Value,Unit,USL\nBore,6.35,mm,6.4\nGap,1,mm,\nBore,6351,µm,6400\nGap,2,mm,\n")
    bore = column(file, "Bore")
    assert (bore.values.tolist(), bore.unit, bore.upper_limit, bore.doubts) == (
        pytest.approx([6.35, 6.351]),
        "mm",
        6.4,
        {},
    )


def test_limits_that_change_are_narrowed_aloud():
    file = read("Feature,Value,LSL,USL\nBore,6.35,6.34,6.36\nGap,1,,\nBore,6.351,6.345,6.37\nGap,2,,\n")
    assert (limits(file, "Bore"), [*column(file, "Bore").doubts]) == ((None, 6.345, 6.36), ["limits_differ"])


def test_one_name_for_two_sizes_is_two_characteristics():
    file = read(
        "Feature,Value,Nominal,Tol ±\n" + "Bore,6.351,6.35,0.01\nBore,8.002,8,0.01\nGap,1,1,0.1\n" * 2
    )
    assert numbers(file) == {"Bore (6.35)": [6.351] * 2, "Bore (8)": [8.002] * 2, "Gap": [1, 1]}


def test_limits_that_change_with_every_part_are_not_used():
    file = read("Feature,Value,USL\n" + "".join(f"Position,0.01,0.1{n}\nGap,1,2\n" for n in range(100, 200)))
    assert (limits(file, "Position"), limits(file, "Gap")) == ((None, None, None), (None, None, 2))
    assert [*column(file, "Position").doubts] == ["limit_ignored"]


def test_a_bad_cell_spoils_only_its_own_characteristic():
    file = read(
        "Serial,Feature,Value\nA,Bore,1.5\nA,Gap,7\nA,Look,OK\nB,Bore,1.S\nB,Gap,\nB,Look,NG\nC,Bore,2,5\n"
    )
    assert column(file, "Bore").first_unreadable == "row 5, column 3 ('Bore'): '1.S'"
    assert (column(file, "Bore").unreadable_count, column(file, "Gap").unreadable_count) == (2, 0)
    assert labels(file, "Look", "Gap") == ["OK", "NG"]


def test_a_characteristic_whose_measurements_all_failed_is_unreadable():
    assert column(read("Feature,Value\nBore,1.5\nGap,ERR\nBore,1.6\nGap,---\n"), "Gap").unreadable_count == 2


def test_a_characteristic_with_no_values_keeps_its_limits():
    gap = read("Feature,Value,USL\nBore,1.5,2\nGap,,3\nBore,1.6,2\n").content.columns[1]
    assert (gap.name, gap.count, gap.upper_limit) == ("Gap", 0, 3)


def test_other_rows_are_left_out_and_doubted_if_they_have_a_number():
    text = long("Serial,Feature,Value", "S{n},{name},{x}")
    file = read(text + "\ufeff" + text.replace(",2.4", ",2.5").replace("\nS", "\nT") + "\nChecked by Ann\n")
    assert (len(numbers(file)["Bore"]), column(file, "Bore").doubts) == (6, {})
    file = read(text + "Mean,Bore,6.3507\nS4,,6.35\n")
    assert (numbers(file), [*column(file, "Bore").doubts]) == (LOT, ["rows_left_out"])


@pytest.mark.parametrize("header", ["Value,Feature,Serial", "Serial,Feature,Value (µm)"])
def test_a_second_header_that_differs_is_refused(header):
    text = long("Serial,Feature,Value", "S{n},{name},{x}")
    assert refusal(f"{text}{header}\n1,Bore,2\n").code == "unclear_layout"


def test_a_second_name_far_down_is_found():
    file = read("Characteristic,Value\n" + "Bore,6.35\n" * 5000 + "Gap,1.5\n" * 5000)
    assert numbers(file) == {"Bore": [6.35] * 5000, "Gap": [1.5] * 5000}


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Serial,Characteristic,Value\nA,Bore,1.5\nB,Bore,2.5\nC,Bore,1.6\nD,Bore,2.6\n", "Value"),
        ("Name,Value\nS1,1.5\nS2,2.5\nS3,1.6\nS4,2.6\n", "Value"),
        ("Name,Value\nAnn,1.5\nAnn,2.5\nBob,1.6\nBob,2.6\n", "Value"),
        ("ID,Operator,Value\nP1,A,1.5\nP2,A,2.5\nP1,B,1.6\nP2,B,2.6\n", "Value"),
        ("Serial,Value,LSL,USL\nA,1.5,1,3\nB,2.5,1,3\nC,1.6,1,3\nD,2.6,1,3\n", "Value"),
        ("Parameter,Result\n10,1.5\n20,2.5\n10,1.6\n20,2.6\n", "Result"),
        ("Name,Nominal,Actual\nB1,1,1.5\nB2,2,2.5\nB3,3,1.6\nB4,4,2.6\n", "Actual"),
        ("ID,Value,Min,Max\nH1,1.5,1,2\nH2,2.5,2,3\nH3,1.6,1.1,2\nH4,2.6,2.1,3\n", "Value"),
        ("Name,Target,Actual\nAnn,1,1.5\nBob,2,2.5\nCarl,3,1.6\nDora,4,2.6\n", "Actual"),
        ("ID,B,C,Tolerance\nH1,1.5,7.5,1\nH2,2.5,7.5,2\nH3,1.6,7.5,3\nH4,2.6,7.5,4\n", "B"),
        ("Feature,Dia\nHole A,1.5\nHole B,2.5\nHole C,1.6\nHole D,2.6\n", "Dia"),
        ("Parameter,Value\nSpeed,5400\nLoad,10\n\nSerial,B\nA,1.5\nB,2.5\nC,1.6\nD,2.6\n", "B"),
        ("Parameter,Value\nSpeed,5400\nSerial,B,C\nA,1.5,1\nB,2.5,1\nC,1.6,1\nD,2.6,1\n", "B"),
    ],
)
def test_a_plain_table_stays_as_it_stands(text, name):
    file = read(text)
    assert (file.content.read_as.layout, numbers(file)[name]) == ("columns", [1.5, 2.5, 1.6, 2.6])


def test_options_settle_a_table_with_unknown_headings():
    text = long("Pezzo,Grandezza,Misura,Temp", "S{n},{name},{x},20.{n}")
    assert "Misura" in numbers(read(text))
    assert "value_column" in refusal(text, name_column="Grandezza").detail
    file = read(text, name_column="grandezza", value_column="Misura", part_column="Pezzo")
    assert (numbers(file), codes(file)) == (LOT | {"Temp": [20.1, 20.2, 20.3]}, [])
    assert refusal(text, name_column="Nope", value_column="Misura").code == "unknown_column"
    assert numbers(read(long("Grandezza,Misura", "{name},{x}"), layout="long")) == LOT


def test_the_layout_option_overrides_what_is_found():
    assert [*numbers(read(long("Feature,Value", "{name},{x}"), layout="columns"))] == ["Value"]
    assert numbers(read("Feature,Value\nBore,1\nBore,2\n", layout="long")) == {"Bore": [1, 2]}


def test_two_columns_of_values_are_refused_with_the_option_that_settles_it():
    error = refusal(long("Serial,Feature,Actual,Measured", "S{n},{name},{x},{x}"))
    assert (error.code, "value_column" in error.detail) == ("unclear_layout", True)
