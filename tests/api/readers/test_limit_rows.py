"""Tables with one part a row: their limits, and the rows that are not parts."""

import pytest

from tests.api.readers.files import codes, column, limits, numbers, read, refusal, xlsx

BORE = [6.3512, 6.3494, 6.3503, 6.3488]
LIMITS = (6.35, 6.342, 6.358)


def table(top="", bottom="", inside=""):
    """Rows are written as "label=number", and leave the time and the lot empty."""

    def rows(text):
        return [row.replace("=", ",,,") + "\n" for row in text.split(";") if row]

    parts = [f"JIG-A,2026-05-04 09:0{n},L7,{x}\n" for n, x in enumerate(BORE)]
    return "".join(
        ["Program,Time,Lot,Bore (mm)\n", *rows(top), *parts[:2], *rows(inside), *parts[2:], *rows(bottom)]
    )


@pytest.mark.parametrize("place", ["top", "bottom", "inside"])
@pytest.mark.parametrize(
    "rows",
    [
        "Nominal=6.35;USL=6.358;LSL=6.342",
        "Lower limit=6.342;Design value=6.35;Upper Spec. Limit=6.358",
        "Nominal=6.35;+Tol=0.008;-Tol=0.008",
        "Nominal=6.35;Tol (+)=+0.008;Tol (-)=-0.008",
        "Target=6.35;Upper tolerance=0.008;Lower tolerance=0.008",
        "Nominal=6.35;Upper limit=0.008;Lower limit=-0.008",
        "Nominal=6.35;Upper tol=6.358;Lower tol=6.342",
        "Nominal=6.35;+Tol (µm)=8;-Tol (µm)=8",
        "Nominal=6.35 mm;Tol ±=8 µm",
        "Nominal=6.35;Tolerance=±0.008",
        "Nominal=6.35;Tolerance=+0.008/-0.008",
        "Nominal=6.35;Tolerance=+0.008;Tolerance=-0.008",
        "Spec=Ø6.35 ± 0.008",
        "Spec=6.35 ±8µm",
        "Spec=6.35 (+0.008/-0.008)",
        "規格値=6.35;公差=±0.008",
        "Nominal=6.35;公差(上)=0.008;公差(下)=-0.008",
        "Nominal=6.35;Spec (max)=6.358;Spec (min)=6.342",
        "Nominal=6.35;Spec=6.342 ~ 6.358",
        "Nominal=6.35;Upper=6.358;Lower=6.342",
        "Sollwert=6.35;Obergrenze=0.008;Untergrenze=-0.008",
        "Nennmaß=6.35;Oberes Abmaß=0.008;Unteres Abmaß=-0.008",
        "Soll=6.35;O.Tol=0.008;U.Tol=-0.008",
        "Soll=6.35;obere Toleranzgrenze=6.358;UGW=6.342",
        "設計値=6.35;上限公差=0.008;下限公差=-0.008",
        "基準値=6.35;上限値=6.358;下限値=6.342",
        "基準値 Nominal=6.35;規格上限 (USL)=6.358;規格下限 (LSL)=6.342",
        "ค่าเป้าหมาย=6.35;ขีดจำกัดบน=6.358;ขีดจำกัดล่าง=6.342",
        "ค่ากำหนด=6.35;ค่าเผื่อบน=0.008;ค่าเผื่อล่าง=-0.008",
    ],
)
def test_limit_rows_give_the_limits_and_are_not_parts(rows, place):
    file = read(table(**{place: rows}))
    assert (numbers(file), limits(file, "Bore"), column(file, "Bore").doubts) == ({"Bore": BORE}, LIMITS, {})


@pytest.mark.parametrize(
    ("rows", "expected", "doubts"),
    [
        ("Nominal=6.35;Max=6.358;Min=6.342", LIMITS, []),
        ("Nominal=6.34;+Tol=0.02;-Tol=0", (6.34, 6.34, 6.36), []),
        ("Nominal=6.34;+Tol=0.02;-Tol=+0.002", (6.34, 6.342, 6.36), []),
        ("Nominal=6.36;+Tol=-0.002;-Tol=-0.018", (6.36, 6.342, 6.358), []),
        ("Nominal=6.34;Upper tol=0.02;Lower tol=0.002", (6.34, 6.342, 6.36), ["limit_doubtful"]),
        ("Nominal=6.35;USL=+0.008", (6.35, None, 6.358), []),
        ("Nominal=6.35;LSL=2", (6.35, 2, None), []),
        ("Nominal=6.35;Tolerance=±1%", (6.35, None, None), ["limit_ignored"]),
        ("Upper limit (control)=6.353;LSL=6.342", (None, 6.342, None), ["rows_left_out"]),
        ("Max=6.358;Min=6.342", (None, 6.342, 6.358), ["limit_doubtful"]),
        ("Max=6.3512;Min=6.3488", (None, None, None), []),
        ("Nominal=6.35;Tolerance=+0.008", (6.35, None, 6.358), ["limit_ignored"]),
        ("Nominal=6.35;+Tol=8;-Tol=8", (6.35, -1.65, 14.35), ["limit_doubtful"]),
        ("Spec=6.4 max", (None, None, 6.4), []),
        ("USL=0.008;LSL=-0.008", (None, -0.008, 0.008), ["limit_doubtful"]),
        ("+Tol=0.008;-Tol=0.008", (None, None, None), ["limit_ignored"]),
        ("Nominal=6.35;Tolerance=0.008", (6.35, None, None), ["limit_ignored"]),
        ("LSL=6.358;USL=6.342", (None, None, None), ["limit_ignored"]),
        ("LSL=6.342;USL=6.3S8", (None, 6.342, None), ["limit_ignored"]),
        ("Valore=6.35;USL=6.358;LSL=6.342", (None, 6.342, 6.358), ["rows_left_out"]),
        ("Valore=6.35;+Tol=0.008;-Tol=0.008", LIMITS, ["rows_left_out", "limit_doubtful"]),
        ("Valore=6.35;Sopra=6.358;Sotto=6.342", (None, None, None), ["rows_left_out"]),
    ],
)
def test_limits_that_need_care(rows, expected, doubts):
    file = read(table(top=rows))
    assert (numbers(file), limits(file, "Bore"), [*column(file, "Bore").doubts]) == (
        {"Bore": BORE},
        expected,
        doubts,
    )


@pytest.mark.parametrize(
    "ids", [["P1", "P2", "P3", "P4"], [1, 2, 3, 4], ["JIG"] * 4, ["Ann", "Bob", "Cy", "Di"]]
)
def test_one_unknown_label_does_not_disable_the_others(ids):
    rows = [["Part", "Bore"], ["Valore", 6.35], ["USL", 6.358], ["LSL", 6.342], *zip(ids, BORE, strict=True)]
    file = read(xlsx(Lot=rows))
    assert (numbers(file)["Bore"], limits(file, "Bore")) == (BORE, (None, 6.342, 6.358))


@pytest.mark.parametrize("gap", ["", "-"])
def test_unknown_rows_are_left_out_even_if_they_outnumber_the_parts(gap):
    rows = f"Valore,{gap},6.35\nSopra,{gap},6.36\nSotto,{gap},6.34\nJIG,09:00,6.351\nJIG,09:01,6.352\n"
    assert numbers(read("Program,Time,Bore\n" + rows)) == {"Bore": [6.351, 6.352]}


def test_an_odd_first_row_with_nothing_else_against_it_is_kept_aloud():
    bore = column(read("Program,Bore\nValore,6.35\n" + "JIG,6.351\n" * 9), "Bore")
    assert (len(bore.values), [*bore.doubts]) == (10, ["possible_summary_row"])


@pytest.mark.parametrize("rows", ["Nominal=6.35;+Tol=0.008;-Tol=-0.008", "Soll=6.35;Upper=6.358;Lower=6.342"])
@pytest.mark.parametrize("place", ["top", "bottom"])
def test_the_labels_may_stand_after_the_numbers(rows, place):
    file = read("\n".join(",".join(line.split(",")[::-1]) for line in table(**{place: rows}).splitlines()))
    assert (numbers(file), limits(file, "Bore")) == ({"Bore": BORE}, LIMITS)


@pytest.mark.parametrize(
    ("rows", "encoding"),
    [
        ("設計値=6.35;上限公差=0.008;下限公差=-0.008", "cp932"),
        ("基準値=6.35;上限=6.358;下限=6.342", "cp932"),
        ("ค่าเป้าหมาย=6.35;ขีดจำกัดบน=6.358;ขีดจำกัดล่าง=6.342", "cp874"),
    ],
)
def test_labels_are_known_in_their_own_code_pages(rows, encoding):
    assert limits(read(table(top=rows).encode(encoding)), "Bore") == LIMITS


def test_first_rows_with_no_label_and_no_time_are_doubted():
    bore = column(read("Time,Bore\n,0.008\n" + "09:00,6.351\n" * 9), "Bore")
    assert [*bore.doubts] == ["possible_summary_row"]


PARTS = "".join(f"Part {n},{x}\n" for n, x in enumerate(BORE * 2))


@pytest.mark.parametrize(
    ("top", "bottom", "expected"),
    [
        ("Spec,6.35\n+,0.008\n-,0.008\n", "", LIMITS),
        ("Nominal,6.35\n+Tol,6.358\n-Tol,6.342\n", "", LIMITS),
        ("Nominal,6.35\nTolerance,+0.008\n,-0.008\n", "", LIMITS),
        ("Gauge,Air\nNominal,6.35\n", "", (6.35, None, None)),
        ("Nominal,6.35\n+Tol (µm),8\n", "", (6.35, None, None)),
        ("", "最大,6.3512\n平均,6.3499\nR,0.0024\nσ,0.001\n", (None, None, None)),
        ("", "L1 Average,6.3499\nGrand Average,6.3499\n", (None, None, None)),
    ],
)
def test_rows_beside_a_single_column_of_serials(top, bottom, expected):
    file = read(f"Serial,Bore\n{top}{PARTS}{bottom}")
    assert (numbers(file), limits(file, "Bore")) == ({"Bore": BORE * 2}, expected)


@pytest.mark.parametrize(
    ("top", "bottom"),
    [("Limit 1,6.358\nLimit 2,6.342\n", ""), ("", ",6.3499\n"), ("", "X+3s,6.353\n"), ("USL1,6.358\n", "")],
)
def test_odd_rows_that_are_kept_are_doubted(top, bottom):
    assert [*column(read(f"Serial,Bore\n{top}{PARTS}{bottom}"), "Bore").doubts] == ["possible_summary_row"]


def test_a_total_between_parts_is_a_part_if_it_is_no_sum():
    assert numbers(read("Model,B\nAlpha,1.5\nTotal,1.6\nBeta,1.4\nTotal,4.5\nGamma,1.5\n")) == {
        "B": [1.5, 1.6, 1.4, 1.5]
    }


def test_limits_about_zero_that_miss_a_small_nominal_are_deviations():
    assert limits(read("No,Gap\nNominal,0.01\nUSL,0.008\nLSL,-0.008\n1,0.011\n"), "Gap") == (
        0.01,
        0.002,
        0.018,
    )


def test_limit_columns_hold_for_every_sample_of_a_subgroup():
    assert limits(read("No,X1,X2,LSL,USL\n1,6.1,6.2,6,7\n2,6.3,6.4,6,7\n"), "X2") == (None, 6, 7)


@pytest.mark.parametrize("lots", [["26E01", "260"], ["1.10", "1.1"]])
def test_a_lot_that_would_change_as_a_number_is_text(lots):
    assert column(read("Lot,B\n{},1.5\n{},2.5\n".format(*lots)), "Lot").cells() == lots


@pytest.mark.parametrize("label", ["USL", "Mean"])
@pytest.mark.parametrize("counter", ["", "{},"])
def test_a_box_beside_the_table_takes_no_part_away(counter, label):
    box = ["Nominal,6.35", f"{label},6.358", ",", ","]
    rows = [f"{counter.format(n)}{x},,{cells}" for n, (x, cells) in enumerate(zip(BORE, box, strict=True))]
    file = read("\n".join([counter.format("No") + "Bore,,Info,Size", *rows]))
    assert (numbers(file)["Bore"], limits(file, "Bore")) == (BORE, (None, None, None))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (",,,Bore", "{box},,{x}"),
        ("Spec,,Serial,Bore", "{box},S{n},{x}"),
        ("Item,Limit,No,Bore", "{box},{n},{x}"),
        ("Item,Size,,Bore", "{box},,{x}"),
    ],
)
def test_a_box_left_of_the_table_takes_no_part_away(header, row):
    box = ["Nominal,6.35", "USL,6.358", "LSL,6.342", "Mean,6.3499", *[","] * 4]
    rows = [row.format(box=box[n], n=n + 1, x=x) for n, x in enumerate(BORE * 2)]
    file = read("\n".join([header, *rows]))
    assert (numbers(file)["Bore"], limits(file, "Bore")) == (BORE * 2, (None, None, None))


def test_the_limits_of_a_column_with_no_values_are_no_box():
    text = ",Depth,Bore\nNominal,2,6.35\nUSL,3,6.358\nLSL,1,6.342\n" + "".join(f",,{x}\n" for x in BORE * 2)
    assert (numbers(read(text))["Bore"], limits(read(text), "Bore")) == (BORE * 2, LIMITS)


@pytest.mark.parametrize(
    ("header", "part", "upper", "lower"),
    [
        ("Serial,Time,Bore,Seat", "S{n},09:0{n},{x},{x}", "USL,6.358,6.36", "LSL,6.342,6.34"),
        ("Serial Time Bore Seat", "S{n} 09:0{n} {x} {x}", "USL 6.358 6.36", "LSL 6.342 6.34"),
        ("Serial Bore Seat", "S{n} {x} {x}", "Upper limit 6.358 6.36", "Lower spec limit 6.342 6.34"),
    ],
)
def test_limit_rows_with_other_cells_than_the_header_find_their_columns(header, part, upper, lower):
    file = read("\n".join([header, upper, lower, *(part.format(n=n, x=x) for n, x in enumerate(BORE * 2))]))
    assert numbers(file) == {"Bore": BORE * 2, "Seat": BORE * 2}
    assert (limits(file, "Bore"), limits(file, "Seat")) == ((None, 6.342, 6.358), (None, 6.34, 6.36))


def test_a_short_limit_row_that_fits_no_columns_is_not_used():
    parts = "".join(f"S{n},09:0{n},{x},{x},{x}\n" for n, x in enumerate(BORE * 2))
    bore = column(read("Serial,Time,Bore,Seat,Hub\nUSL,6.358,6.36\n" + parts), "Bore")
    assert (bore.upper_limit, [*bore.doubts]) == (None, ["limit_ignored"])


@pytest.mark.parametrize("is_at_top", [True, False])
@pytest.mark.parametrize(
    ("rows", "is_doubted"),
    [([6.35, 6.358, 6.342], True), ([6.35, 0.008, -0.008], True), ([6.35, 6.358, 6.351], False)],
)
def test_limits_with_no_label_are_doubted(rows, is_doubted, is_at_top):
    values = [*rows, *BORE * 3] if is_at_top else [*BORE * 3, *rows]
    doubts = column(read("\n".join(["Bore", *map(str, values)])), "Bore").doubts
    assert ("possible_summary_row" in doubts) == is_doubted


def test_a_label_may_have_its_side_in_a_second_cell():
    text = "Serial,Note,Bore\nNominal,,6.35\nTolerance,Upper,0.008\n,Lower,-0.008\n"
    file = read(text + "".join(f"S{n},,{x}\n" for n, x in enumerate(BORE * 2)))
    assert (numbers(file), limits(file, "Bore")) == ({"Bore": BORE * 2}, LIMITS)


def test_a_lot_that_is_written_once_is_doubted_where_it_is_used():
    assert [*column(read("Lot,B\nL1,1.5\n,2.5\nL2,1.6\n,2.6\n"), "Lot").doubts] == ["labels_missing"]


def test_limit_columns_that_repeat_belong_to_their_neighbours():
    file = read("SN,Bore,LSL,USL,Gap,LSL,USL\nA,6.35,6,7,1.5,1,2\n")
    assert (limits(file, "Bore"), limits(file, "Gap")) == ((None, 6, 7), (None, 1, 2))


def test_units_and_limits_may_come_in_any_order_with_decimal_commas():
    file = read("Part;B\nNominal;4,765\nUnit;mm\nUSL;4,77\nLSL;4,76\nP1;4,7651\nP2;4,7649\n")
    assert (column(file, "B").unit, limits(file, "B"), numbers(file)) == (
        "mm",
        (4.765, 4.76, 4.77),
        {"B": [4.7651, 4.7649]},
    )


def test_a_small_nominal_follows_the_rest_of_the_file():
    file = read("Part,Bore,Gap\nNominal,6.35,0.02\nUSL,0.008,0.03\nLSL,-0.008,-0.01\nP1,6.351,0.021\n")
    assert limits(file, "Gap") == (0.02, 0.01, 0.05)


def test_values_that_are_deviations_keep_limits_that_are_deviations():
    assert limits(read("Part,B\nNominal,6.35\nUSL,0.008\nLSL,-0.008\nP1,0.001\n"), "B") == (
        None,
        -0.008,
        0.008,
    )


def test_limits_above_the_header_are_used_only_where_they_fit():
    assert limits(read("USL,6.358\nLSL,6.342\nPart,Bore\nP1,6.351\nP2,6.352\n"), "Bore") == (
        None,
        6.342,
        6.358,
    )
    assert limits(read("USL,6.358\nPart,Temp,Bore\nP1,21.5,6.351\nP2,21.4,6.352\n"), "Temp") == (
        None,
        None,
        None,
    )


@pytest.mark.parametrize("header", ["Bore,LSL,USL", "Bore,Bore LSL,bore_upper_limit"])
def test_limit_columns_give_the_limits(header):
    file = read(header + "\n6.351,6.342,6.358\n6.352,6.342,6.358\n")
    assert (limits(file, "Bore"), len(file.columns)) == ((None, 6.342, 6.358), 3)


def test_where_limits_change_the_range_that_they_share_is_used_aloud():
    file = read(table(top="USL=6.358;LSL=6.342") + table(top="USL=6.36;LSL=6.344"))
    assert (numbers(file), limits(file, "Bore")) == ({"Bore": BORE * 2}, (None, 6.344, 6.358))
    assert [*column(file, "Bore").doubts] == ["limits_differ"]


@pytest.mark.parametrize(
    ("rows", "is_doubted"),
    [
        ("Mean=6.3499;Max=6.3512;Min=6.3488;Total=25.3997;Cpk=1.9;Std dev=0.0011", False),
        ("Total=6.3501", True),
        ("Speed=6.3501", True),
        ("Master=6.3501", True),
        ("# JIG-A=6.3501", True),
    ],
)
def test_a_result_hears_of_rows_that_were_left_out_and_may_be_measurements(rows, is_doubted):
    file = read(table(bottom=rows))
    assert (numbers(file), "rows_left_out" in column(file, "Bore").doubts) == ({"Bore": BORE}, is_doubted)


@pytest.mark.parametrize(
    "text",
    [
        "Who,Time,B\nMax,09:00,1.5\nAnn,09:01,2.5\nBob,09:02,3.5\n",
        "Program,Time,B\nJIG-A,,1.5\nJIG-A,09:01,2.5\nJIG-A,09:02,3.5\n",
        "Serial,Time,B\nS1,,1.5\nS2,09:01,2.5\nS3,09:02,3.5\n",
        "Serial,B\nS1,1.5\nS2,2.5\n,3.5\n",
        "Side,B\nUpper,1.5\nMiddle,2.5\nLower,3.5\n",
        "Who,Remark,B\nAnn,,1.5\nBob,ok,2.5\nCarl,ok,3.5\n",
        "Lot,Who,B\nL1,Ann,1.5\n,,2.5\n,,3.5\n",
        "Cavity,Serial,B\n,S1,1.5\n2,S2,2.5\n1,S3,3.5\n",
        "Operator,B\nMax,1.5\nAnn,2.5\nBob,3.5\n",
        "B,Remark\n1.5,ok\n2.5,nominal\n3.5,ok\n",
        "Serial,B\nABC,1.5\nS2,2.5\nS3,3.5\n",
    ],
)
def test_parts_with_unusual_labels_stay(text):
    assert numbers(read(text))["B"] == [1.5, 2.5, 3.5]


def test_limit_rows_are_found_far_down():
    parts = "".join(f"JIG-A,09:00,6.35{n % 7}\n" for n in range(2500))
    file = read(f"Program,Time,Bore\n{parts}Sopra,,6.358\n{parts}")
    assert (len(numbers(file)["Bore"]), [*column(file, "Bore").doubts]) == (5000, ["rows_left_out"])


@pytest.mark.parametrize("header", ["C,B", "B,C,D"])
def test_a_second_header_with_other_columns_is_refused(header):
    assert refusal(f"B,C\n1.5,7\n2.5,8\n3.5,9\n{header}\n7,1.5\n").code == "unclear_layout"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('x\n1.5\n""\n2.5\n3.5\n', [1.5, None, 2.5, 3.5]),
        ("x\n1.5\n\n2.5\n3.5\n\n\n", [1.5, None, 2.5, 3.5]),
        ('x\n""\n1.5\n""\n2.5\n""\n3.5\n""\n', [None, 1.5, None, 2.5, None, 3.5]),
        ("x\n\n1.5\n\n2.5\n\n3.5\n", [1.5, 2.5, 3.5]),
        ("x\n1\n2\n\n3\n4\n\n5\n6\n", [1, 2, 3, 4, 5, 6]),
        (xlsx(Lot=[[None, "x"], [None, 1.5], [], [None, 2.5], [None, 3.5]]), [1.5, None, 2.5, 3.5]),
    ],
    ids=range(6),
)
def test_a_blank_in_one_column_keeps_its_row_unless_blanks_only_space_the_rows(text, expected):
    file = read(text)
    assert (numbers(file), codes(file)) == ({"x": expected}, [])


def test_text_and_dates_keep_their_values():
    file = read(
        "Serial,Cavity,Date,B\n12345678901234567,1,04.05.2026,1.5\n"
        "12345678901234568,2A,,2.5\n007,2,05.05.2026,3\n"
    )
    assert [found.cells() for found in file.columns[:3]] == [
        ["12345678901234567", "12345678901234568", "007"],
        ["1", "2A", "2"],
        ["04.05.2026", "", "05.05.2026"],
    ]


def test_tolerances_that_happen_to_enclose_a_small_nominal_stay_tolerances():
    file = read("No,C\nNominal,0.2\n+Tol,0.3\n-Tol,0.15\n1,0.21\n2,0.22\n3,0.19\n")
    assert limits(file, "C") == (0.2, 0.05, 0.5)


def test_a_tolerance_with_one_clear_side_is_doubted():
    rows = "".join(f"S{n},{x}\n" for n, x in enumerate(BORE * 2))
    file = read("Serial,B\nNominal,6.35\nTolerance,0.008\n,-0.008\n" + rows)
    assert "limit_ignored" in column(file, "B").doubts


def test_limits_that_look_like_the_values_are_doubted():
    rows = "".join(f",,{x}\n" for x in BORE)
    file = read("Spec,A,B\nUSL,6.358,6.3506\nLSL,6.342,6.3501\n" + rows)
    assert "limit_doubtful" in column(file, "B").doubts
