"""Sheets with one characteristic a row."""

import pytest

from tests.api.readers.files import column, labels, limits, numbers, read, refusal, xlsx

LOT = {"Bore": [6.351, 6.349, 6.352], "Speed": [2.411, 2.408, 2.409]}


def sheet(header, row):
    """`row` is a pattern with the name, the values x, the first of them and the nominal."""
    rows = [
        row.format(name=name, x=",".join(map(str, values)), first=values[0], nominal=round(values[0], 2))
        for name, values in LOT.items()
    ]
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Characteristic,1,2,3", "{name},{x}"),
        ("Feature,1st,2nd,3rd", "{name},{x}"),
        ("Feature,3rd,4th,5th", "{name},{x}"),
        ("Feature,Nominal,Actual,,", "{name},{nominal},{x}"),
        ("รายการตรวจสอบ,ชิ้นที่ 1,ชิ้นที่ 2,ชิ้นที่ 3,Xbar,R", "{name},{x},{first},0.003"),
        ("Feature,Nominal,L,M,N", "{name},{nominal},{x}"),
        ("Part 1,Part 2,Part 3,Feature", "{x},{name}"),
        (",Part 1,Part 2,Part 3", "{name},{x}"),
        (",1,2,3", "{name},{x}"),
        ("Serial,H001,H002,H003", "{name},{x}"),
        ("Item,#1,#2,#3,Mean,Range,Judgement", "{name},{x},{first},0.003,OK"),
        ("Report 7\n\nNo.,Merkmal,Einheit,Teil 1,Teil 2,Teil 3", "1,{name},mm,{x}"),
        ("Feature,Nominal,Actual,Actual,Actual", "{name},{nominal},{x}"),
        ("Feature,Nominal,A,B,C,Min,Max,Cpk", "{name},{nominal},{x},{first},{first},1.4"),
        ("Grandezza,Nominal,A7X,K9P,22B", "{name},{nominal},{x}"),
        ("Feature,S1,S2,S3,Dev 1,Dev 2,Dev 3,Streuung", "{name},{x},0.001,0.001,0.002,0.003"),
    ],
)
def test_each_row_is_a_characteristic(header, row):
    file = read(sheet(header, row))
    assert (numbers(file), file.content.read_as.layout, column(file, "Bore").doubts) == (
        LOT,
        "transposed",
        {},
    )
    assert limits(file, "Bore")[1:] == (None, None)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Feature,Nominal,+Tol,-Tol,1,2,3", "{nominal},0.008,0.004"),
        ("測定項目,基準値,上限公差,下限公差,1,2,3", "{nominal},0.008,-0.004"),
        ("Item,Spec,1,2,3", "{nominal} +0.008/-0.004"),
        ("Feature,Nominal,Tolerance,,Samples,,\n,,+,-,1,2,3", "{nominal},0.008,0.004"),
    ],
)
def test_limits_stand_before_the_parts(header, cells):
    file = read(sheet(header, f"{{name}},{cells},{{x}}"))
    assert (numbers(file), limits(file, "Bore")) == (LOT, (6.35, 6.346, 6.358))


def test_an_inspection_sheet_with_sections_gaps_and_details():
    rows = [
        ["Dimension", "Axis", "Min", "Max", 1, 2, 3, 4],
        ["Cavity", None, None, None, 1, 2, 1],
        ["Operator", None, None, None, "Ann", "Bob", "Ann"],
        ["Top side"],
        ["Hole", "X", 0.9, 1.1, 1.01, None, 1.02],
        [None, "Y", 1.9, 2.1, 2.01, 2.02, "2.O3"],
        ["Dia", None, 4, 6, 5.1, 5.2, 5.3],
        ["Dia", None, 4, 6, 5.4, 5.5, 5.6],
    ]
    file = read(xlsx(Lot=rows))
    assert [*numbers(file)] == ["Cavity", "Hole.X", "Hole.Y", "Dia (row 7)", "Dia (row 8)"]
    assert (numbers(file)["Hole.X"], limits(file, "Hole.Y")) == ([1.01, None, 1.02], (None, 1.9, 2.1))
    assert column(file, "Hole.Y").first_unreadable.startswith("row 6, column 7 ")
    assert [labels(file, name, "Hole.X") for name in ("Cavity", "Operator", "part")] == [
        ["1", "2", "1"],
        ["Ann", "Bob", "Ann"],
        ["1", "2", "3"],
    ]


def test_balloon_numbers_name_the_characteristics():
    file = read("No,Nominal,+Tol,-Tol,P1,P2\n1,6,0.5,0.5,6.1,6.2\n2,2,0.5,0.5,2.1,2.2\n")
    assert (numbers(file), limits(file, "2")) == ({"1": [6.1, 6.2], "2": [2.1, 2.2]}, (2, 1.5, 2.5))


def test_a_part_whose_measurements_all_failed_is_not_dropped():
    assert column(read("Feature,1,2,3\nBore,6.1,n/a,6.2\nGap,2.1,n/a,2.2\n"), "Bore").unreadable_count == 1


def test_a_table_that_may_be_transposed_is_doubted():
    text = "Bore,6.351,6.352,6.353\nGap,1.351,1.352,1.353\n"
    assert "layout" in column(read(text), "column 2").doubts["mixed_characteristics"]
    assert [*numbers(read(text, layout="transposed"))] == ["Bore", "Gap"]


def test_a_second_page_adds_parts():
    file = read(sheet("Feature,1,2,3", "{name},{x}") + sheet("Feature,4,5,6", "{name},{x}"))
    assert numbers(file) == {name: values * 2 for name, values in LOT.items()}


def test_rows_with_a_time_are_subgroups():
    text = (
        "Time,Feature,X1,X2\n08:00,Bore,6.1,6.2\n08:00,Gap,1.1,1.2\n09:00,Bore,6.3,6.4\n09:00,Gap,1.3,1.4\n"
    )
    bore = column(read(text), "Bore")
    assert (bore.values.tolist(), bore.subgroup_size) == ([6.1, 6.2, 6.3, 6.4], 2)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Feature,P1,P2,P3,Media", "{name},{x},{first}"),
        ("Feature,X1,X2,X3,X+3S", "{name},{x},{first}"),
        ("Feature,Nominal,A,B,C,D", "{name},{nominal},{x},0.1"),
    ],
)
def test_an_unknown_column_that_may_be_a_part_is_left_out_aloud(header, row):
    file = read(sheet(header, row))
    assert (numbers(file), [*column(file, "Bore").doubts]) == (LOT, ["columns_left_out"])


@pytest.mark.parametrize(
    "text",
    [
        "Feature,Nominal,X1,X2\nBore,6,6.1,6.2\nBore,6,6.3,6.4\n",
        "Subgroup,X1,X2\n1,6.1,6.2\n2,9.1,9.2\n",
        "Part,Trial 1,Trial 2\nA,6.1,6.101\nB,9.1,9.101\n",
        "Operator,Trial 1,Trial 2\nAnna,6.1,6.101\nBert,9.1,9.101\n",
        "Name,Dia1,Dia2\nAnna,6.1,2.4\nBert,6.2,2.5\n",
        "Feature,Dia1,Dia2\nHole A,6.1,2.4\nHole B,6.2,2.5\n",
        "Feature,X,Y\nHole A,6.1,6.2\nHole B,9.1,9.2\n",
        "Serial,Nominal,LSL,USL,X1,X2\nA1,6,5,7,6.1,6.2\nA2,9,8,10,9.1,9.2\n",
    ],
)
def test_a_plain_table_stays_as_it_stands(text):
    assert read(text).content.read_as.layout == "columns"


def test_an_unclear_table_is_refused_until_the_layout_is_given():
    text = sheet("Grandezza,X1,X2,X3", "{name},{x}").replace("Speed", "Altezza")
    error = refusal(text)
    assert (error.code, "layout" in error.detail) == ("unclear_layout", True)
    assert [*numbers(read(text, layout="transposed"))] == ["Bore", "Altezza"]
    assert [*numbers(read(text, layout="columns"))] == ["X1", "X2", "X3"]
