"""Write files in memory, and read them back."""

import io
import zipfile

import openpyxl
import pytest
import xlwt

from api.readers import UnreadableFile, read_file
from schemas.datasets import ReadOptions


def read(content, **options):
    return read_file(content.encode() if isinstance(content, str) else content, ReadOptions(**options))


def refusal(content, **options):
    with pytest.raises(UnreadableFile) as raised:
        read(content, **options)
    return raised.value


def numbers(file):
    """The values by column name, with None for NaN."""
    return {column.name: [x if x == x else None for x in column.values.tolist()] for column in file.columns}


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


def _saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def rezipped(content, parts):
    """The archive with some parts replaced or added."""
    source, file = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in ({name: source.read(name) for name in source.namelist()} | parts).items():
            archive.writestr(name, part)
    return file.getvalue()
