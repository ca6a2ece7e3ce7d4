"""Excel's xlsx and xlsb workbooks, read by calamine, once a survey has shown them safe to load."""

import io
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, Literal

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from api.readers.cells.cell import Row
from api.readers.formats.source import Source
from api.readers.formats.workbooks.package import Package
from api.readers.formats.workbooks.workbook import read_workbook, refusing_damage
from api.readers.formats.workbooks.xlsb_survey import XlsbSurvey
from api.readers.formats.workbooks.xlsx_survey import XlsxSurvey
from api.readers.result import ReadFile
from schemas.datasets.dataset import FileFormat


def read_excel(file_format: Literal["xlsx", "xlsb"], source: Source) -> ReadFile:
    with refusing_damage(file_format):
        package = Package(source)
        survey = XlsxSurvey(package) if file_format == "xlsx" else XlsbSurvey(package)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        sheets = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }
    return read_workbook(file_format, sheets, partial(_rows, file_format, book, survey), source)


def _rows(
    file_format: FileFormat, book: CalamineWorkbook, survey: XlsxSurvey | XlsbSurvey, name: str
) -> Iterator[Row]:
    """The rows from A1 on, with the cells that calamine gives as empty though they hold a fault."""
    with refusing_damage(file_format):
        faults = survey.faults(name)
        sheet = book.get_sheet_by_name(name)
    if sheet.start is None or sheet.end is None:
        return
    margin: Row = [""] * sheet.start[1]
    width = max([sheet.end[1], *(max(cells) for cells in faults.values())]) + 1
    rows = sheet.iter_rows()
    for index in range(max([sheet.end[0], *faults]) + 1):
        row = margin + _plain(next(rows, []))
        row += [""] * (width - len(row))
        for column, fault in faults.get(index, {}).items():
            row[column] = fault
        yield row


def _plain(cells: Sequence[Any]) -> Row:
    """With dates, times and booleans as text."""
    if set(map(type, cells)) <= {float, str}:
        return list(cells)
    return [float(cell) if type(cell) in (int, float) else str(cell) for cell in cells]
