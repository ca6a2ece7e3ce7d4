import pickle

import pytest

from api.readers import MAX_FILE_BYTES
from tests.api.readers.files import codes, numbers, read, refusal

CLEAN = "B,C\n4.7651,3.1742\n4.7649,3.1738\n"
B, C = [4.7651, 4.7649], [3.1742, 3.1738]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace("\n", ",\n") + ",,\n\x1a",
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        "# " + CLEAN.replace(",", "   "),
        GERMAN,
        GERMAN.replace(";", " "),
        "sep=~\n" + CLEAN.replace(",", "~"),
        'B,C\n"4,7651","3,1742"\n"4,7649","3,1738"\n',
        'B,C\n\'4.7651,="3.1742"\n４.７６４９,+31.738E-1\n',
        'When,Who,B,C,Note\n17.05.2002,Max,4.7651,3.1742,"a;b\nc"\n2002-05-18 10:00,Ann,4.7649,3.1738,\n',
        "Who,B,C\nMax,4.7651,3.1742\nMax,4.7649,3.1738\n",
    ],
)
def test_other_spellings_give_the_same_numbers_and_no_warning(text):
    file = read(text)
    assert (numbers(file), codes(file)) == ({"B": B, "C": C}, [])


@pytest.mark.parametrize(
    "title",
    [
        "Pivot lot 42\n",
        "Pivot lot 42,\n,\n",
        "Lot 42\nLine 3\nCell 7\n",
        "Lot,42\nOperator,Ann\n",
        "Operator,Ann\nCoolant,42\n",
        "Exported:,2024-01-05\nReadings:,2\n\n",
        "Pivot,Pivot\n",
        "# made by a gauge, version 2.1\n",
    ],
)
def test_rows_above_the_header_are_left_out_aloud(title):
    file = read(title + CLEAN)
    assert (numbers(file), codes(file)) == ({"B": B, "C": C}, ["rows_above_header"])
    assert file.content.read_as.header_row == title.count("\n") + 1


@pytest.mark.parametrize(
    "footer",
    [
        "Mean,4.765\nStd. dev.,0.0001\n",
        "\nMin,4.7649\nMax,4.7651\n",
        "Total:,9.53\n",
        "ค่าเฉลี่ย,4.765\n",
        "End of report\n",
        "Part,B\n",
    ],
)
def test_rows_under_the_data_are_left_out_aloud(footer):
    file = read("Part,B\n1,4.7651\n2,4.7649\n" + footer)
    assert (numbers(file), codes(file)) == ({"Part": [1, 2], "B": B}, ["rows_left_out"])


def test_a_label_between_measurements_is_a_name_unless_it_is_plainly_a_summary():
    assert numbers(read("Who,B\nAnn,1\nMax,2\nAnn,3\nAverage,2\nAnn,4\nMax,5\n")) == {"B": [1, 2, 3, 4, 5]}


def test_a_total_with_no_label_is_pointed_out():
    assert codes(read("B\n1.5\n1.25\n1.75\n1.5\n6\n")) == ["possible_summary_row"]


@pytest.mark.parametrize(
    ("text", "name", "unit"),
    [
        ("B (µm)\n1.5\n2.5\n", "B", "µm"),
        ("B [in]  C\n1.5 1\n2.5 1\n", "B", "in"),
        ("B, mm\n1,5\n2,5\n", "B", "mm"),
        ("gap_um\n1.5\n2.5\n", "gap_um", "um"),
        ("B,C\n(furlong),-\n1.5,1\n2.5,1\n", "B", "furlong"),
        ("B\n1.5 mm\n2.5 mm\n", "B", "mm"),
        ("B (mm)\nin\n1.5\n2.5\n", "B", "mm or in"),
        ("B (left)\n1.5\n2.5\n", "B (left)", None),
        ("Error\n1.5\n2.5\n", "Error", None),
    ],
)
def test_units_are_parted_from_names(text, name, unit):
    column = read(text).columns[0]
    assert (column.name, column.unit, column.values.tolist()) == (name, unit, [1.5, 2.5])


@pytest.mark.parametrize(
    ("text", "expected", "warnings"),
    [
        ("B\n4,7651\n4,7649\n", {"B": B}, []),
        ("B\n4,765\n4,764\n", {"B": [4.765, 4.764]}, ["decimal_mark_guessed"]),
        ("a,b\n4,7651\n5,7649\n", {"a": [4, 5], "b": [7651, 7649]}, []),
        ("Bore, left\n4,7651\n4,7649\n", {"Bore, left": B}, ["separator_guessed"]),
        ("4,7651\n4,7649\n", {"column 1": B}, ["separator_guessed", "no_header"]),
        ("4.7651,3.1742\n4.7649,3.1738\n", {"column 1": B, "column 2": C}, ["no_header"]),
        ("a;b\n1.234,5;1\n1.300;2\n", {"a": [1234.5, 1300], "b": [1, 2]}, []),
        ('a,b\n"1,200",0.5\n987,0.6\n', {"a": [1200, 987], "b": [0.5, 0.6]}, ["thousands_separator"]),
        ("Part,1,2\nA,4.7651,3.1742\nB,4.7649,3.1738\n", {"1": B, "2": C}, ["header_guessed"]),
        ("B,B\n4.7651,3.1742\n4.7649,3.1738\n", {"B (column 1)": B, "B (column 2)": C}, []),
        ("a,b\n1,2\n,3\n4\n", {"a": [1, None, 4], "b": [2, 3, None]}, ["short_rows"]),
        ("B\n4.765\n4.764\n4.763\n4.7", {"B": [4.765, 4.764, 4.763, 4.7]}, ["possibly_truncated"]),
        ("B,Unit\n4.7651,in\n4.7649,in\n", {"B": B}, ["unit_column"]),
        ("Lot,A7\nØ4.765,Ø3.174\n4.7,3.1\n", {"Ø4.765": [4.7], "Ø3.174": [3.1]}, ["rows_above_header"]),
        ("Id,B\nS1,broken\nS2,1.5\nS3,2.5\n", {"B": [None, 1.5, 2.5]}, ["unreadable_cells"]),
        ("Id,B\nS1,\nS2,\nS3,1.5\n", {"B": [None, None, 1.5]}, []),
        ("Side,B\nN,1.5\nS,2.5\n", {"B": [1.5, 2.5]}, []),
        ("B\n1.5\n2.5\nMean\n2\n", {"B": [1.5, 2.5, None, 2]}, ["unreadable_cells"]),
        ("B,Id\n1,a\n2,7\n3,b\n", {"B": [1, 2, 3]}, ["mostly_text"]),
    ],
)
def test_what_is_guessed_is_said(text, expected, warnings):
    file = read(text)
    assert (numbers(file), codes(file)) == (expected, warnings)


@pytest.mark.parametrize(
    "cell",
    ["4.76S1", "about 4.7", "n/a", "NaN", "inf", "#DIV/0!", "9.9E37", "4,765", "4,7651", "4.7 µm", "1_0.5"],
)
@pytest.mark.parametrize("row", [2, 3, 5])
@pytest.mark.parametrize("more", ["", "\t1"])
def test_an_unreadable_cell_is_named(cell, row, more):
    cells = ["4.7651", "4.7649", "4.7650"]
    cells.insert(row - 2, cell)
    file = read("B" + more.replace("1", "n") + "\n" + "".join(f"{text}{more}\n" for text in cells))
    column = file.columns[0]
    assert (column.unreadable_count, column.first_unreadable) == (1, f"row {row}, column 1 ('B'): '{cell}'")
    assert (file.content.columns[0].count, codes(file)) == (3, ["unreadable_cells"])


def test_a_column_of_numbers_in_brackets_is_not_passed_off_as_text():
    assert read("B,C\n1,(0.5)\n2,0.6-\n").columns[1].unreadable_count == 2


def test_dashes_under_the_header_are_left_out_aloud():
    file = read(CLEAN.replace("C\n", "C\n-,-\n"))
    assert (numbers(file), codes(file)) == ({"B": B, "C": C}, ["rows_left_out"])


def test_one_stray_byte_does_not_turn_utf_8_into_a_code_page():
    file = read("B (µm)\n1.5\n2.5\n".encode() + b"3.\xb05\n")
    assert (file.columns[0].unit, codes(file)) == ("µm", ["encoding_guessed", "unreadable_cells"])


def test_a_row_that_slipped_is_unreadable_as_a_whole():
    file = read("B,C\n4.7651,3.1742\n4,765,3.174\n4.7649,3.1738\n")
    assert numbers(file) == {"B": [B[0], None, B[1]], "C": [C[0], None, C[1]]}
    assert "row 3" in file.columns[1].first_unreadable


@pytest.mark.parametrize("rows", [998, 999, 1000, 1999, 2500])
def test_a_long_file_is_sifted_wherever_its_batches_end(rows):
    body = "S1,Ann,1.5\n" * rows
    file = read(f"Id,Who,B\n{body}Mean,,9\nId,Who,B\n{body}Checked 2024,,\nPage 1,,\n")
    assert numbers(file) == {"B": [1.5] * 2 * rows}
    assert [column.count for column in file.content.columns] == [2 * rows] * 3


def test_a_decimal_mark_that_first_shows_far_down_is_found():
    file = read("B;n\n" + "5;1\n" * 6000 + "4,5;1\nx;1\n")
    assert (file.columns[0].values[-2], file.content.read_as.decimal_mark) == (4.5, ",")
    assert file.columns[0].first_unreadable.startswith("row 6003,")


@pytest.mark.parametrize(
    ("heading", "encoding", "read_as"),
    [
        ("Höhe (µm)", "utf-8-sig", "utf-8"),
        ("ความสูง (มม.)", "utf-16", "utf-16"),
        ("Höhe (µm)", "utf-16-be", "utf-16-be"),
        ("Größe Ø (µm)", "cp1252", "cp1252"),
        ("B (µm)", "cp1252", "cp1252"),
        ("ความสูง (มม.)", "cp874", "cp874"),
        ("B (มม.)", "cp874", "cp874"),
        ("ลด ความสูง (mm)", "cp874", "cp874"),
        ("ก (mm)", "cp874", "cp874"),
        ("長さと直径 (mm)", "cp932", "cp932"),
    ],
)
def test_encodings_are_recognized(heading, encoding, read_as):
    file = read(f"{heading};n\r\n4,7651;1\r\n4,7649;2\r\n".encode(encoding))
    column = file.columns[0]
    assert (f"{column.name} ({column.unit})", column.values.tolist()) == (heading, B)
    assert file.content.read_as.encoding == read_as
    assert codes(file) == ["encoding_guessed"] * read_as.startswith("cp")


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("a;b\n1.234;1\n", {"decimal_mark": ","}, {"a": [1234], "b": [1]}),
        ('a,b\n"1,234",1\n', {"decimal_mark": ","}, {"a": [1.234], "b": [1]}),
        ("4,7\n5,8\n", {"separator": "comma"}, {"column 1": [4, 5], "column 2": [7, 8]}),
        ("t\n10,20\n1.5,2.5\n", {"header_row": 2}, {"10": [1.5], "20": [2.5]}),
        ("1,2\n1.5,2.5\n", {"header_row": 0}, {"column 1": [1, 1.5], "column 2": [2, 2.5]}),
        ("Průměr\n1\n".encode("cp1250"), {"encoding": "windows-1250"}, {"Průměr": [1]}),
    ],
)
def test_options_override(content, options, expected):
    assert numbers(read(content, **options)) == expected


def test_an_option_that_does_not_apply_is_reported():
    assert codes(read(CLEAN, sheet="Lot")) == ["option_ignored"]


@pytest.mark.parametrize(
    ("content", "options", "code"),
    [
        (b" \n", {}, "empty_file"),
        ("B,C\n", {}, "no_numbers"),
        (CLEAN, {"header_row": 9}, "no_numbers"),
        ('a,b\n"1,234",1\n', {}, "ambiguous_decimal_mark"),
        ("a;b\n1.234;1\n987;2\n", {}, "ambiguous_decimal_mark"),
        ("B;rev\n4,765;1.5\n4,764;1.5\n", {}, "ambiguous_decimal_mark"),
        ("B,C\n4,7651,3,1742\n4,7649,3,1738\n", {}, "ragged_rows"),
        ('B,Note\n1.5,"\n2.5,"\n3.5,\n', {}, "damaged_file"),
        (CLEAN.encode("utf-16")[:-1], {}, "wrong_encoding"),
        (CLEAN, {"encoding": "base64"}, "unknown_encoding"),
        (b"%PDF-1.7\n1 0 obj\n", {}, "unsupported_format"),
        (bytes(range(256)), {}, "unsupported_format"),
    ],
)
def test_refusals_name_their_cause(content, options, code):
    error = pickle.loads(pickle.dumps(refusal(content, **options)))
    assert (error.code, error.too_large) == (code, False)


@pytest.mark.parametrize(
    ("piece", "times"), [(b"1", MAX_FILE_BYTES + 1), (b"1\n", 3_000_000), (b"1,", 1_000_000), (b"1,", 3000)]
)
def test_too_much_is_refused(piece, times):
    assert refusal(piece * times).too_large
