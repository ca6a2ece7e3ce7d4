"""A look through an xlsx file's XML before calamine loads it.

calamine allocates the whole rectangle that a sheet's cells span, copies a shared string into every
cell that uses it, and gives error cells and formulas that were never calculated as empty.
"""

import re
from array import array
from collections import defaultdict
from functools import lru_cache

from api.readers.cells.cell import Fault
from api.readers.formats.workbooks.package import Faults, Package, local
from api.readers.limits import MAX_CELLS, MAX_UNPACKED_BYTES, MEGABYTE, check_size, fits, too_large

_UNCALCULATED = Fault("a formula with no saved result")

_LETTERS = re.compile(rb'<c r="([A-Z]{1,3})\d')
_DIGITS = re.compile(rb'<c r="[A-Z]+(\d{1,8})"')
_NEEDS_PARSING = re.compile(rb"""<(?:c(?! r="[A-Z]{1,3}\d{1,8}")|f|\w+:[cf])[\s/>]""")


class XlsxSurvey:
    """Answers for one sheet at a time."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._sheet_parts = self._find_sheet_parts()
        self._string_lengths = self._measure_strings()

    def faults(self, sheet: str) -> Faults:
        """The sheet's error cells and uncalculated formulas. Refuses a sheet that is too large to load."""
        part = self._sheet_parts[sheet]
        if self._is_plain(part):
            return {}
        cells = _Cells(self._string_lengths)
        self._package.parse(part, cells.start, cells.end, cells.text)
        return cells.faults

    def _find_sheet_parts(self) -> dict[str, str]:
        targets = self._package.relationships("xl/_rels/workbook.xml.rels")
        parts = {}

        def note(tag: str, attributes: dict[str, str]) -> None:
            if local(tag) == "sheet":
                link = next(value for name, value in attributes.items() if local(name) == "id")
                parts[attributes["name"]] = targets.get(link, "")

        self._package.parse("xl/workbook.xml", note)
        return parts

    def _measure_strings(self) -> "array[int]":
        lengths = array("L")

        def start(tag: str, _: dict[str, str]) -> None:
            if local(tag) == "si":
                lengths.append(0)

        def text(characters: str) -> None:
            if lengths:
                lengths[-1] += len(characters)

        if "xl/sharedstrings.xml" in self._package.parts:
            self._package.parse("xl/sharedstrings.xml", start, text=text)
        return lengths

    def _is_plain(self, part: str) -> bool:
        """Whether the sheet is surely small enough and free of faults: several times quicker than parsing."""
        rows = columns = cells = 0
        tail = b""
        for chunk in self._package.chunks(part):
            xml = tail + chunk
            cut = max(xml.rfind(b"<"), 0)
            tail = xml[cut:]
            xml = xml[:cut]
            if len(tail) > MEGABYTE or b'"e"' in xml or b"'e'" in xml or _NEEDS_PARSING.search(xml):
                return False
            letters = _LETTERS.findall(xml)
            cells += len(letters)
            columns = max([columns, *(_column_number(name.decode()) for name in set(letters))])
            rows = max([rows, *map(int, set(_DIGITS.findall(xml)))])
            if not fits(rows, columns) or cells > MAX_CELLS:
                return False
        return cells * max(self._string_lengths, default=0) <= MAX_UNPACKED_BYTES


class _Cells:
    """Follows a sheet's XML cell by cell. A cell that has only a format does not count."""

    def __init__(self, string_lengths: "array[int]") -> None:
        self.faults: Faults = defaultdict(dict)
        self._string_lengths = string_lengths
        self._row = self._column = self._rows = self._columns = self._text_bytes = 0
        self._kind = self._value = self._tag = ""
        self._filled = self._has_formula = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag = local(tag)
        if tag == "c":
            self._column += 1
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                self._row = int(place[len(letters) :])
                self._column = _column_number(letters)
            self._kind = attributes.get("t", "")
            self._value = ""
            self._filled = self._has_formula = False
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 1))
            self._column = 0
        else:
            self._filled = True
            self._has_formula |= tag == "f"

    def text(self, characters: str) -> None:
        if self._tag == "v" and len(self._value) < 20:
            self._value += characters.strip()

    def end(self, tag: str) -> None:
        if not self._filled or local(tag) != "c":
            return
        if self._row > self._rows or self._column > self._columns:
            self._rows = max(self._row, self._rows)
            self._columns = max(self._column, self._columns)
            check_size(self._rows, self._columns)
        if self._kind == "s" and self._value:
            self._text_bytes += self._string_lengths[int(self._value)]
            if self._text_bytes > MAX_UNPACKED_BYTES:
                raise too_large(f"The sheet holds more than {MAX_UNPACKED_BYTES // MEGABYTE} MB of text.")
        elif self._kind == "e":
            self.faults[self._row - 1][self._column - 1] = Fault(self._value[:20] or "an error")
        elif self._has_formula and not self._value and self._kind != "str":
            self.faults[self._row - 1][self._column - 1] = _UNCALCULATED


@lru_cache(maxsize=4096)
def _column_number(letters: str) -> int:
    """A is 1, and AA is 27."""
    if not re.fullmatch("[A-Za-z]{1,7}", letters):
        raise ValueError("Not a cell's address.")
    return sum((ord(letter) - ord("@")) * 26**power for power, letter in enumerate(reversed(letters.upper())))
