"""Excel 97-2003 workbooks, by xlrd: unlike calamine it keeps error cells, and loads a sheet at a time."""

import io
from collections.abc import Iterator
from functools import partial

import xlrd

from api.readers.cells.cell import Cell, Fault, Row
from api.readers.errors import UnreadableFile
from api.readers.formats.workbooks.workbook import read_workbook, refusing_damage
from api.readers.limits import check_size
from api.readers.result import ReadFile
from schemas.datasets import ReadOptions

_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")
_LAST_DATE = 2_958_000


def read_xls(content: bytes, options: ReadOptions) -> ReadFile:
    with refusing_damage("xls"):
        try:
            book = xlrd.open_workbook(
                file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO()
            )
        except xlrd.XLRDError as error:
            locked = "encrypted" in str(error) or _ENCRYPTED_XLSX in content
            what = "protected by a password. Save it without" if locked else "not a workbook that can be read"
            raise UnreadableFile(code="unsupported_format", detail=f"The file is {what}.") from None
        # The public way to a sheet's visibility would load the sheet.
        sheets = {
            name: not hidden for name, hidden in zip(book.sheet_names(), book._sheet_visibility, strict=False)
        }
    return read_workbook("xls", sheets, partial(_rows, book), options)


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
