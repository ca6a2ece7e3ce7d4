"""Spreadsheet workbooks. Each reader loads its library only when it is needed."""

from api.readers.formats.source import TABLE, Format, Source
from api.readers.result import ReadFile

_COMPOUND_DOCUMENT = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def _read_xlsx(source: Source) -> ReadFile:
    from api.readers.formats.workbooks.xlsx import read_xlsx

    return read_xlsx(source.content, source.options)


def _read_xls(source: Source) -> ReadFile:
    from api.readers.formats.workbooks.xls import read_xls

    return read_xls(source.content, source.options)


XLSX = Format(TABLE, lambda source: "xl/workbook.xml" in source.archive_parts, _read_xlsx)
XLS = Format(TABLE, lambda source: source.content.startswith(_COMPOUND_DOCUMENT), _read_xls)
