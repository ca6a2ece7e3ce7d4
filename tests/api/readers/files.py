"""Write files in memory, and read them back."""

import html
import io
import struct
import zipfile

import openpyxl
import pytest
import xlwt

from api.readers import UnreadableFile, UploadedFile, read_files
from schemas.datasets import ReadOptions
from schemas.datasets.column import Column
from schemas.datasets.pairing import labels_beside, paired


def read(content, **options):
    """`content` is one file, a list of files, or files by name. A file is text or bytes."""
    if not isinstance(content, dict):
        content = {
            f"f{n}": file for n, file in enumerate(content if isinstance(content, list) else [content], 1)
        }
    files = [UploadedFile(name, _as_bytes(file)) for name, file in content.items()]
    return read_files(files, ReadOptions(**options))


def _as_bytes(file):
    return file.encode() if isinstance(file, str) else file


def refusal(content, **options):
    with pytest.raises(UnreadableFile) as raised:
        read(content, **options)
    return raised.value


def numbers(file):
    """The values by column name, with None for NaN."""
    return {column.name: [x if x == x else None for x in column.values.tolist()] for column in measured(file)}


def measured(file):
    return [column for column in file.columns if isinstance(column, Column)]


def column(file, name):
    return next(found for found in file.columns if found.name == name)


def limits(file, name):
    found = column(file, name)
    return found.nominal, found.lower_limit, found.upper_limit


def side_by_side(file, *names):
    """One row for each part."""
    columns = paired([column(file, name) for name in names])
    return [
        [x if x == x else None for x in row]
        for row in zip(*(c.values.tolist() for c in columns), strict=True)
    ]


def labels(file, label, beside):
    return labels_beside(column(file, label), column(file, beside)).cells()


def dfq(*lines):
    """| stands for the separator of characteristics, and ~ for that of a value's facts."""
    return "".join(line + "\r\n" for line in lines).replace("|", "\x0f").replace("~", "\x14")


def codes(file):
    return [warning.code for warning in file.content.warnings]


def xlsx(**sheets):
    """A sheet whose name starts with an underscore is hidden. "#DIV/0!" becomes an error cell."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name.startswith("_") else "visible"
        for row in rows:
            sheet.append(row)
    return _saved(book)


def xls(**sheets):
    """As `xlsx`."""
    book = xlwt.Workbook()
    date_style = xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name.startswith("_"))
        for index, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell == "#DIV/0!":
                    sheet.row(index).set_cell_error(column, cell)
                elif cell is not None:
                    sheet.write(index, column, cell, *([date_style] if hasattr(cell, "year") else []))
    return _saved(book)


def ods(**sheets):
    """As `xlsx`. Like LibreOffice, it fills the sheet to its full size with repeated empty cells."""

    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        if isinstance(value, int | float) and not isinstance(value, bool):
            kind = f'office:value-type="float" office:value="{value!r}"'
        elif hasattr(value, "year"):
            kind = f'office:value-type="date" office:date-value="{value}"'
        else:
            kind = 'calcext:value-type="error"' if value == "#DIV/0!" else 'office:value-type="string"'
        note = "<office:annotation><text:p>99</text:p></office:annotation>"
        return f"<table:table-cell {kind}>{note}<text:p>{html.escape(str(value))}</text:p></table:table-cell>"

    rest = '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
    tables = [
        f'<table:table table:name="{name}" table:style-name="{"hidden" if name[0] == "_" else "shown"}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}{rest}" for row in rows)
        + f'<table:table-row table:number-rows-repeated="1048000">{rest}</table:table>'
        for name, rows in sheets.items()
    ]
    style = '<style:style style:name="hidden"><style:table-properties table:display="false"/></style:style>'
    content = f"<office:document-content>{style}{''.join(tables)}</office:document-content>"
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def xlsb_record(kind, content=b""):
    def varying(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varying(number >> 7)

    return varying(kind) + varying(len(content)) + content


def xlsb(**sheets):
    """As `xlsx`, with the records of [MS-XLSB] that a reader needs. A date is written as text."""

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def cell(place, value):
        start = struct.pack("<II", place, 0)
        if value == "#DIV/0!":
            return xlsb_record(3, start + b"\x07")
        if isinstance(value, bool):
            return xlsb_record(4, start + bytes([value]))
        if isinstance(value, int | float):
            return xlsb_record(5, start + struct.pack("<d", value))
        return b"" if value is None else xlsb_record(6, start + wide(str(value)))

    parts = {}
    book = links = b""
    for number, (name, rows) in enumerate(sheets.items(), 1):
        book += xlsb_record(
            156, struct.pack("<II", name.startswith("_"), number) + wide(f"r{number}") + wide(name)
        )
        links += b'<Relationship Id="r%d" Target="worksheets/sheet%d.bin"/>' % (number, number)
        cells = b"".join(
            xlsb_record(0, struct.pack("<I", index) + bytes(21)) + b"".join(map(cell, range(len(row)), row))
            for index, row in enumerate(rows)
        )
        size = xlsb_record(148, struct.pack("<4I", 0, len(rows), 0, 9))
        parts[f"xl/worksheets/sheet{number}.bin"] = (
            xlsb_record(129) + size + xlsb_record(145) + cells + xlsb_record(146)
        )
    parts["xl/workbook.bin"] = xlsb_record(131) + book + xlsb_record(144) + xlsb_record(132)
    parts["xl/_rels/workbook.bin.rels"] = b"<Relationships>" + links + b"</Relationships>"
    parts["_rels/.rels"] = (
        '<Relationships><Relationship Id="r1" Target="xl/workbook.bin" Type="http://'
        'schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>'
    )
    return zipped(parts)


def html_table(rows):
    cells = ("".join(f"<td>{html.escape(str('' if x is None else x))}</td>" for x in row) for row in rows)
    return "<html><body><table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table></body></html>"


def zipped(parts, compression=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", compression) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return file.getvalue()


def _saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def rezipped(content, parts):
    """The archive with some parts replaced or added."""
    source = zipfile.ZipFile(io.BytesIO(content))
    return zipped({name: source.read(name) for name in source.namelist()} | parts)
