"""Excel 97-2003 workbooks, by xlrd: unlike calamine it keeps error cells, and loads a sheet at a time."""

import io
from collections.abc import Iterator
from functools import partial

import xlrd

from api.readers.cells.cell import Cell, Fault, Row
from api.readers.errors import unsupported
from api.readers.formats.source import Source
from api.readers.formats.workbooks.workbook import read_workbook, refusing_damage
from api.readers.limits import check_size
from api.readers.result import ReadFile

_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")
_OTHER_DOCUMENTS = {
    "WordDocument": "a Word document",
    "PowerPoint Document": "a PowerPoint presentation",
    "__substg1.0_": "an Outlook message",
}
_LAST_DATE = 2_958_000


def read_xls(source: Source) -> ReadFile:
    content = source.content
    with refusing_damage("xls"):
        try:
            book = xlrd.open_workbook(
                file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO()
            )
        except xlrd.XLRDError as error:
            raise unsupported(_what_it_is(content, str(error))) from None
        # The public way to a sheet's visibility would load the sheet.
        sheets = {
            name: not hidden for name, hidden in zip(book.sheet_names(), book._sheet_visibility, strict=False)
        }
    return read_workbook("xls", sheets, partial(_rows, book), source)


def _what_it_is(content: bytes, fault: str) -> str:
    """For a compound document that holds no workbook that can be read."""
    if "encrypted" in fault or _ENCRYPTED_XLSX in content:
        return "The file is protected by a password. Save it without one."
    what = next(
        (name for stream, name in _OTHER_DOCUMENTS.items() if stream.encode("utf-16-le") in content), None
    )
    return (
        f"This is {what or 'a document that is not a workbook'}, which cannot be read. "
        "Export its table as CSV or xlsx."
    )


def _rows(book: xlrd.Book, name: str) -> Iterator[Row]:
    with refusing_damage("xls"):
        sheet = book.sheet_by_name(name)
        book.unload_sheet(name)
    check_size(sheet.nrows, sheet.ncols)
    for index in range(sheet.nrows):
        row = [_cell(*cell) for cell in zip(sheet.row_types(index), sheet.row_values(index), strict=True)]
        yield row + [""] * (sheet.ncols - len(row))


def _cell(kind: int, value: str | float) -> Cell:
    if isinstance(value, str):
        return value.encode(errors="replace").decode()  # a damaged file may hold half a character
    if kind == xlrd.XL_CELL_ERROR:
        return Fault(xlrd.error_text_from_code.get(value, "an error"))
    if kind == xlrd.XL_CELL_BOOLEAN:
        return str(bool(value))
    if kind == xlrd.XL_CELL_DATE:
        return str(xlrd.xldate_as_datetime(value, 0)) if 0 <= value < _LAST_DATE else Fault("a date")
    return float(value)
