"""Spreadsheet workbooks. A reader's library is loaded only when it is needed."""

from functools import partial
from typing import Literal

from api.readers.formats.source import TABLE, Format, Source
from api.readers.formats.workbooks.ods import is_ods, read_ods
from api.readers.result import ReadFile

_COMPOUND_DOCUMENT = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def _read_excel(file_format: Literal["xlsx", "xlsb"], source: Source) -> ReadFile:
    from api.readers.formats.workbooks.excel import read_excel

    return read_excel(file_format, source)


def _read_xls(source: Source) -> ReadFile:
    from api.readers.formats.workbooks.xls import read_xls

    return read_xls(source)


XLSX = Format(TABLE, lambda source: "xl/workbook.xml" in source.archive_parts, partial(_read_excel, "xlsx"))
XLSB = Format(TABLE, lambda source: "xl/workbook.bin" in source.archive_parts, partial(_read_excel, "xlsb"))
XLS = Format(TABLE, lambda source: source.content.startswith(_COMPOUND_DOCUMENT), _read_xls)
ODS = Format(TABLE, is_ods, read_ods)
