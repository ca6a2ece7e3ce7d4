import datetime
import io
import struct
import zipfile

import pytest

from tests.api.readers.files import codes, numbers, ods, read, refusal, rezipped, xls, xlsb, xlsb_record, xlsx

every_format = pytest.mark.parametrize("book", [xlsx, xls, ods, xlsb])
TABLE = [["B"], [1.5], [2.5]]
DAY = datetime.date(2024, 1, 5)


def with_sheet_xml(rows, **parts):
    sheet = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    more = {f"xl/{name}.xml": part for name, part in parts.items()}
    return rezipped(xlsx(Lot=TABLE), {"xl/worksheets/sheet1.xml": sheet, **more})


@every_format
def test_a_table_is_found_among_titles_dates_and_text(book):
    rows = [
        [],
        [None, "Pivot lot 42"],
        [None, "When", "Good", "B (mm)", "C"],
        [None, DAY, True, 4.7651, "3,1742"],
        [],
        [None, DAY, False, "4,7649", None],
        [None, "Mean", None, 4.765, 3.1742],
    ]
    file = read(book(Lot=rows))
    assert numbers(file) == {"B": [4.7651, 4.7649], "C": [3.1742, None]}
    assert [column.kind for column in file.content.columns] == ["date", "text", "number", "number"]
    assert (file.content.read_as.format, file.content.read_as.header_row) == (book.__name__, 3)


@every_format
@pytest.mark.parametrize("cell", ["#DIV/0!", True, DAY, "4.76S1"])
def test_a_cell_that_is_no_number_is_named(book, cell):
    (column,) = read(book(Lot=[[None, "B"], [None, 1.5], [None, 2.5], [None, cell]])).columns
    assert column.unreadable_count == 1
    assert column.first_unreadable.startswith("row 4, column 2 ('B'): ")
    assert str(cell) in column.first_unreadable


def test_a_formula_that_was_never_calculated_is_named():
    (column,) = read(xlsx(Lot=[*TABLE, ["=A2+A3"]])).columns
    assert column.first_unreadable == "row 4, column 1 ('B'): a formula with no saved result"


def test_a_formula_gives_its_saved_result_and_cells_need_no_address():
    rows = "<row><c><v>1</v></c><c><f>A1*2</f><v>2</v></c></row><row><c/><c><v>4</v></c></row>"
    assert numbers(read(with_sheet_xml(rows), header_row=0)) == {"column 1": [1, None], "column 2": [2, 4]}


@every_format
def test_the_first_visible_table_is_read_unless_a_sheet_is_named(book):
    content = book(Cover=[["Report"], [42]], _Old=[["B"], [7], [8]], Empty=[], Lot=TABLE, Next=[["C"], [3]])
    file = read(content)
    assert (numbers(file), codes(file)) == ({"B": [1.5, 2.5]}, ["other_sheets"])
    assert numbers(read(content, sheet="next")) == numbers(read(content, sheet="5")) == {"C": [3]}
    assert refusal(content, sheet="Nope").code == "unknown_sheet"


@every_format
def test_a_workbook_that_is_cut_off_is_refused(book):
    content = book(Lot=[["B"], *([row / 7] for row in range(2000))])
    assert refusal(content[: len(content) * 3 // 4]).code == "damaged_file"


def test_cells_that_span_a_huge_range_are_refused_unless_the_far_one_is_only_formatted():
    rows = '<row r="1"><c r="A1"><v>1</v></c></row><row r="1048576"><c r="XFD1048576"{}</row>'
    assert refusal(with_sheet_xml(rows.format("><v>2</v></c>"))).too_large
    assert numbers(read(with_sheet_xml(rows.format(' s="0"/>')))) == {"column 1": [1]}


def test_a_workbook_that_unpacks_to_too_much_is_refused_whatever_it_declares():
    size = 30 * 2**20
    content = with_sheet_xml("", sharedStrings=b" " * size)
    assert refusal(content).too_large
    assert refusal(content.replace(struct.pack("<I", size), struct.pack("<I", 100))).too_large


def test_one_long_string_in_very_many_cells_is_refused():
    strings = f"<sst><si><t>{'x' * 10**6}</t></si></sst>"
    rows = "".join(f'<row r="{row}"><c r="A{row}" t="s"><v>0</v></c></row>' for row in range(1, 1000))
    assert refusal(with_sheet_xml(rows, sharedStrings=strings)).too_large


@pytest.mark.parametrize(
    "repeated", ["table-row table:number-rows-repeated", "table-cell table:number-columns-repeated"]
)
def test_an_ods_cell_that_repeats_without_end_is_refused(repeated):
    content = ods(Lot=TABLE)
    xml = zipfile.ZipFile(io.BytesIO(content)).read("content.xml").decode()
    tag = repeated.split()[0]
    start = f"<table:{tag}>" if tag == "table-row" else f"<table:{tag} office"
    endless = xml.replace(start, f'<table:{repeated}="999999999"' + start.removeprefix(f"<table:{tag}"), 1)
    assert refusal(rezipped(content, {"content.xml": endless})).too_large


def test_xlsb_cells_that_span_a_huge_range_are_refused():
    far = xlsb_record(0, struct.pack("<I", 1_000_000)) + xlsb_record(5, struct.pack("<IId", 16_000, 0, 1.5))
    assert refusal(rezipped(xlsb(Lot=TABLE), {"xl/worksheets/sheet1.bin": far})).too_large


@every_format
def test_a_result_hears_of_another_sheet_only_if_it_has_the_same_header(book):
    assert [*read(book(Lot=TABLE, More=TABLE)).columns[0].doubts] == ["other_sheets"]
    assert read(book(Lot=TABLE, Notes=[["Checked"]])).columns[0].doubts == {}
