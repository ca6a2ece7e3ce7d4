"""A look through an xlsb file's records before calamine loads it, for the same reasons as in `xlsx_survey`.

A part is a list of records: a type and a size, each in 7-bit groups, and then that many bytes ([MS-XLSB]).
"""

import struct
from collections import defaultdict
from collections.abc import Iterator

from api.readers.cells.cell import Fault
from api.readers.formats.workbooks.package import Faults, Package
from api.readers.limits import MAX_UNPACKED_BYTES, MEGABYTE, check_size, too_large

_ROW = 0
_FILLED_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)
_SHARED_STRING_CELL = 7
_SHARED_STRING = 19
_SHEET = 156
_CELL_VALUE_OFFSET = 8
"""After the cell's column and its style."""
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_UNSIGNED = struct.Struct("<I")


class XlsbSurvey:
    """Answers for one sheet at a time."""

    def __init__(self, package: Package) -> None:
        self._package = package
        targets = package.relationships("xl/_rels/workbook.bin.rels")
        self._sheet_parts = {}
        for kind, record in self._records("xl/workbook.bin"):
            if kind == _SHEET:
                link, end = _wide_string(record, 8)  # after the sheet's state and its id
                self._sheet_parts[_wide_string(record, end)[0]] = targets.get(link, "")
        strings = self._records("xl/sharedstrings.bin") if "xl/sharedstrings.bin" in package.parts else ()
        self._string_sizes = [len(record) for kind, record in strings if kind == _SHARED_STRING]

    def faults(self, sheet: str) -> Faults:
        """The sheet's error cells. Refuses a sheet that is too large to load."""
        faults: Faults = defaultdict(dict)
        row = rows = columns = text_bytes = 0
        for kind, record in self._records(self._sheet_parts[sheet]):
            if kind == _ROW:
                (row,) = _UNSIGNED.unpack_from(record)
            elif kind in _FILLED_CELLS:
                (column,) = _UNSIGNED.unpack_from(record)
                if row >= rows or column >= columns:
                    rows = max(rows, row + 1)
                    columns = max(columns, column + 1)
                    check_size(rows, columns)
                if kind in _ERROR_CELLS:
                    faults[row][column] = Fault(_ERRORS.get(record[_CELL_VALUE_OFFSET], "an error"))
                elif kind == _SHARED_STRING_CELL:
                    text_bytes += self._string_sizes[_UNSIGNED.unpack_from(record, _CELL_VALUE_OFFSET)[0]]
        if text_bytes > MAX_UNPACKED_BYTES:
            raise too_large(f"The sheet holds more than {MAX_UNPACKED_BYTES // MEGABYTE} MB of text.")
        return faults

    def _records(self, part: str) -> Iterator[tuple[int, bytes]]:
        content = b"".join(self._package.chunks(part))
        position = 0
        while position < len(content):
            kind, position = _varying_integer(content, position)
            size, position = _varying_integer(content, position)
            if position + size > len(content):
                raise ValueError("A record ends after its part.")
            yield kind, content[position : position + size]
            position += size


def _varying_integer(content: bytes, position: int) -> tuple[int, int]:
    """The integer, and the position after it. The top bit of a byte says that another follows."""
    value = 0
    for group in range(4):
        byte = content[position + group]
        value |= (byte & 0x7F) << 7 * group
        if byte < 0x80:
            break
    return value, position + group + 1


def _wide_string(record: bytes, position: int) -> tuple[str, int]:
    """The text, and the position after it. The greatest length stands for no text."""
    (length,) = _UNSIGNED.unpack_from(record, position)
    start = position + _UNSIGNED.size
    end = start if length == 0xFFFF_FFFF else start + 2 * length
    return record[start:end].decode("utf-16-le"), end
