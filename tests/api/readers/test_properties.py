import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from api.readers import UnreadableFile
from tests.api.readers.files import numbers, ods, read, rezipped, xls, xlsb, xlsx

NAMES = ["Bore", "gap 2", "x1", "A", "Height"]
values = st.integers(-(10**8), 10**8).map(lambda whole: whole / 10**4)


@st.composite
def tables(draw):
    """Rows of numbers with gaps, the first of them full."""
    width = draw(st.integers(1, len(NAMES)))
    row = st.lists(values | st.none(), min_size=width, max_size=width).filter(lambda row: set(row) != {None})
    return [draw(st.lists(values, min_size=width, max_size=width)), *draw(st.lists(row, max_size=8))]


def by_name(table):
    return {name: list(column) for name, column in zip(NAMES, zip(*table, strict=True), strict=False)}


@given(
    tables(),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|,"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp874"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([[], ["Pivot lot 42"], ["ผลการวัด", ""]]),
)
@settings(max_examples=100)
def test_a_table_survives_any_dialect(table, dialect, encoding, line_end, titles):
    separator, mark = dialect
    rows = [["" if x is None else f"{x:.4f}".replace(".", mark) for x in row] for row in table]
    lines = [*titles, *map(separator.join, [NAMES[: len(table[0])], *rows])]
    assert numbers(read(line_end.join(lines).encode(encoding))) == by_name(table)


@pytest.mark.parametrize("book", [xlsx, xls])
@given(tables(), st.integers(0, 2))
@settings(max_examples=20)
def test_a_table_survives_a_workbook(book, table, margin):
    rows = [[None] * margin + row for row in [NAMES[: len(table[0])], *table]]
    assert numbers(read(book(Lot=[[]] * margin + rows))) == by_name(table)


@given(tables())
def test_a_table_survives_a_dfq_file(table):
    lines = [f"K2002/{index} {name}" for index, name in enumerate(by_name(table), 1)]
    lines += ["\x0f".join("0\x14255" if x is None else f"{x}\x140" for x in row) for row in table]
    assert numbers(read("\r\n".join([f"K0100 {len(table[0])}", *lines]))) == by_name(table)


def check_read_or_refused(content, **options):
    try:
        file = read(content, **options)
    except UnreadableFile:
        return
    described = {column.name: column.count for column in file.content.columns if column.kind == "number"}
    assert described == {name: len(cells) - cells.count(None) for name, cells in numbers(file).items()}
    assert len({column.name for column in file.content.columns}) == len(file.content.columns)
    assert type(file.content).model_validate_json(file.content.model_dump_json()) == file.content


PIECES = [
    *',;\t "\n\n\n\r.-#()\x0f\x14\ufeff\u200b',
    "1",
    "4.765",
    "1,234",
    "1e999",
    "B",
    "mm",
    "Mean",
    "USL",
    "n/a",
]
K_FIELDS = [
    "K0100 1\nK2002/1 B\n",
    "\nK0001/1 ",
    "\nK0001/2/3 ",
    "\nK0002/0 ",
    "\nK2110/0 ",
    "\nK2004 ",
    "255",
]
OPTIONS = {
    "header_row": st.integers(0, 3),
    "decimal_mark": st.sampled_from(".,"),
    "separator": st.sampled_from(["none", "space", ";", "\\", "."]),
    "encoding": st.sampled_from(["utf-16", "utf-7", "cp874", "\x00"]),
}


@given(
    st.binary()
    | st.lists(st.sampled_from(PIECES), max_size=40).map("".join)
    | st.lists(st.sampled_from(PIECES + K_FIELDS)).map(lambda pieces: "".join([K_FIELDS[0], *pieces])),
    st.just({}) | st.fixed_dictionaries({}, optional=OPTIONS),
)
@settings(max_examples=300)
def test_any_bytes_are_read_or_refused(content, options):
    check_read_or_refused(content, **options)


CELLS = [
    *[
        "Feature",
        "Value",
        "Serial",
        "Nominal",
        "USL",
        "-Tol",
        "Unit",
        "Axis",
        "Name",
        "Part 1",
        "Part 2",
        "Time",
    ],
    *["Bore", "Gap", "Mean", "Max", "mm", "in", "1", "2", "1.5", "-0.01", "±0.1", "n/a", "END", "", "", ""],
]
HEADERS = [
    "Feature,Value",
    "Serial,Feature,Axis,Value,Unit,Nominal,USL",
    "Feature,-Tol,1,2",
    "Serial,Time,B",
    "",
]
lines = st.lists(st.sampled_from(CELLS), max_size=7).map(",".join)
any_table = st.tuples(st.sampled_from(HEADERS), st.lists(lines, max_size=7)).map(
    lambda t: "\n".join([t[0], *t[1]])
)
LAYOUT_OPTIONS = {
    "layout": st.sampled_from(["columns", "long", "transposed"]),
    "header_row": st.integers(0, 2),
    **dict.fromkeys(
        ["name_column", "value_column", "part_column"], st.sampled_from(["Feature", "Value", "Serial"])
    ),
}


@given(
    st.lists(any_table, min_size=1, max_size=2),
    st.just({}) | st.fixed_dictionaries({}, optional=LAYOUT_OPTIONS),
)
@settings(max_examples=200)
def test_any_tables_are_read_or_refused(tables, options):
    check_read_or_refused(tables, **options)


SAMPLE = [["B", "Who"], [1.5, "Ann"], ["#DIV/0!", True]]
edits = st.lists(st.tuples(st.integers(0, 10**4), st.integers(0, 255)), min_size=1, max_size=4)


def damaged(content, edits):
    content = bytearray(content)
    for place, byte in edits:
        content[place % len(content)] = byte
    return bytes(content)


@pytest.mark.parametrize("content", [book(Lot=SAMPLE) for book in (xlsx, xls, xlsb, ods)], ids=range(4))
@given(edits)
def test_a_damaged_workbook_is_read_or_refused(content, edits):
    check_read_or_refused(damaged(content, edits))


@pytest.mark.parametrize(
    ("content", "part"),
    [
        (xlsx(Lot=SAMPLE), "xl/worksheets/sheet1.xml"),
        (xlsb(Lot=SAMPLE), "xl/worksheets/sheet1.bin"),
        (ods(Lot=SAMPLE), "content.xml"),
    ],
    ids=range(3),
)
@given(edits)
def test_a_damaged_sheet_is_read_or_refused(content, part, edits):
    sheet = zipfile.ZipFile(io.BytesIO(content)).read(part)
    check_read_or_refused(rezipped(content, {part: damaged(sheet, edits)}))
