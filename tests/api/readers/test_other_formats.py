"""JSON, HTML, and the formats that are refused by name."""

import bz2
import gzip
import io
import json
import tarfile

import pytest

from tests.api.readers.files import codes, column, html_table, numbers, read, refusal, zipped

LOT = {"B": [1.5, 2.5], "C": [7, None]}
RECORDS = [{"B": 1.5, "C": 7}, {"B": 2.5}]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        json.dumps(RECORDS, indent=2).encode("utf-16"),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps({"data": RECORDS}),
        json.dumps({"result": {"rows": RECORDS}}),
        json.dumps(LOT),
        json.dumps({"lot": "L7", "columns": LOT}),
        json.dumps({"columns": ["B", "C"], "index": [0, 1], "data": [[1.5, 7], [2.5, None]]}),
        json.dumps({"B": {"0": 1.5, "1": 2.5}, "C": {"0": 7}}),
        json.dumps([["B", "C"], [1.5, 7], [2.5, None]]),
        json.dumps([{"C": "7", "B": "1,5"}, {"B": "2,5", "C": None}]),
    ],
)
def test_json_tables(text):
    file = read(text)
    assert (numbers(file), codes(file), file.content.read_as.format) == (LOT, [], "json")


def test_json_may_nest_a_parts_measurements():
    parts = [
        {
            "serial": f"S{n}",
            "name": "Hub",
            "oil": {"grade": n},
            "results": [{"name": "Bore", "value": n}, {"name": "Gap", "value": 9}],
        }
        for n in (1, 2)
    ]
    assert numbers(read(json.dumps(parts))) == {"Bore": [1, 2], "Gap": [9, 9], "oil.grade": [1, 2]}


def test_json_on_one_long_line_is_read():
    assert len(numbers(read(json.dumps([{"B" * 100: 1.5}] * 20_000)))["B" * 100]) == 20_000


@pytest.mark.parametrize("value", ["NaN", "true", "1e999", '"\\ud800"'])
def test_a_json_value_that_is_no_number_is_unreadable(value):
    file = read(f'[{{"B": 1.5}}, {{"B": 2.5}}, {{"B": {value}}}]')
    assert (column(file, "B").unreadable_count, bool(file.content.model_dump_json())) == (1, True)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ('[{"B": 1.5}, {"B": 2', "damaged_file"),
        ('[{"B": 1.5, "B": 2.5}]', "damaged_file"),
        ('{"a": [{"B": 1}], "b": [{"B": 2}]}', "unsupported_format"),
        ("[]", "no_numbers"),
        ("{}", "no_numbers"),
        ('{"a":' * 20 + "1" + "}" * 20, "file_too_large"),
        ("[" * 100_000, "file_too_large"),
        (json.dumps([{str(number): 1} for number in range(3000)]), "file_too_large"),
        ("<table><tr><td>B<tr><td>1.5", "damaged_file"),
        ("<table>" * 50, "file_too_large"),
        ("<table>" + "<tr><td colspan=2000>x" * 7000, "file_too_large"),
        ("<html>" + "<a " * 100_000, "unsupported_format"),
    ],
    ids=range(12),
)
def test_bad_json_and_html_are_refused(text, code):
    assert refusal(text).code == code


@pytest.mark.parametrize(
    "text",
    [
        html_table([["B", "C"], [1.5, 7], [2.5, None]]),
        "<TABLE><TR><TH>B<TH><b>C</b><TR><TD>1,5<TD>7<TR><TD>2,5<TD>&nbsp;</TABLE>",
        "<html><style>td>b{}</style><!-- <table> --><table><tr><td>B<td>C<tr><td x:num='1.5'>2<td>7"
        "<tr><td x:num>2.5<script>a<b</script></table>",
        "<table><tr><td>" + html_table([["B", "C"], [1.5, 7], [2.5, None]]) + "</td></tr></table>",
        html_table([["Report"]]) + html_table([["B", "C"], [1.5, 7]]) + html_table([["B", "C"], [2.5, None]]),
    ],
)
def test_html_tables(text):
    file = read(text)
    assert (numbers(file), file.content.read_as.format) == (LOT, "html")


def test_merged_html_cells_keep_the_columns_in_line():
    file = read(
        "<table><tr><td colspan=3>Title<tr><td>Lot<td>B<td>C<tr><td "
        "rowspan=2>L7<td>1.5<td>7<tr><td>2.5</table>"
    )
    assert (numbers(file), column(file, "Lot").cells()) == (LOT, ["L7", "L7"])


def test_a_page_is_read_in_the_encoding_that_it_declares():
    file = read(('<meta charset="windows-1250">' + html_table([["Průměr"], [1.5]])).encode("cp1250"))
    assert (numbers(file), codes(file)) == ({"Průměr": [1.5]}, [])


def tar():
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return file.getvalue()


REFUSED = {
    "QIF": '<?xml version="1.0"?>\n<QIFDocument xmlns="x"><a>1</a></QIFDocument>'.encode("utf-16"),
    "Parquet": b"PAR1\x15\x04\x15",
    "TDMS": b"TDSm\x0e\x00\x00\x00\x69\x12\x00\x00",
    "MAT": b"MATLAB 5.0 MAT-file, Platform: PCWIN",
    "PDF": b"%PDF-1.7\n1 0 obj\n",
    "HDF5": b"\x89HDF\r\n\x1a\n",
    "PNG": b"\x89PNG\r\n\x1a\n",
    "XML file": b"<results><r>1.5</r></results>",
    "Excel 2003 XML": b'<?xml version="1.0"?><Workbook><Table></Table></Workbook>',
    "Word": zipped({"word/document.xml": "", "[Content_Types].xml": ""}),
    "OpenDocument": zipped({"mimetype": "text", "content.xml": "", "META-INF/manifest.xml": ""}),
    "RTF": b"{\\rtf1 DIM LOC1}",
    "DMIS": b"FILNAM/'hub',05.0\nFA(C1)=FEAT/CIRCLE,1.5,2.5\n",
    "bzip2": bz2.compress(b"B\n1\n"),
    "tar": gzip.compress(tar()),
    "no table": b"<!DOCTYPE html><p>Sign in</p>",
    "unknown kind": bytes(range(256)),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_not_read_is_refused_by_its_name(name):
    error = refusal(REFUSED[name])
    assert (error.code, name in error.detail) == ("unsupported_format", True)
    assert "encoding" not in error.detail
    assert "separator" not in error.detail


@pytest.mark.parametrize("name", ["PAR1", "[mm]", "{B}", "<B>", "BM", "ID"])
def test_a_table_that_begins_like_another_format_is_a_table(name):
    assert numbers(read(f"{name};C\n1.5;7\n2.5;\n"))["C"] == [7, None]
