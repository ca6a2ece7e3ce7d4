"""One column of a table, gathered a batch of cells at a time."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

import numpy as np

from api.readers.cells.cell import (
    LARGEST_NUMBER,
    Cell,
    Fault,
    Number,
    fits_either_mark,
    is_date,
    is_number,
    parse_number,
    stands_for_number,
    text_of,
    tidy,
)
from api.readers.cells.coded import Coder
from api.readers.cells.meanings import IDENTIFIERS, Meaning, meaning_of
from api.readers.result import Labels, ReadColumn
from api.readers.wording import place_of, quoted
from schemas import Notice
from schemas.arrays import Floats
from schemas.datasets.column import Column
from schemas.datasets.dataset import ColumnKind, DecimalMark
from schemas.datasets.units import conversion_factor
from schemas.wording import counted

_NOT_PLAIN = {mark: re.compile(rf"[^0-9{mark}eE+\- \n]") for mark in ".,"}
_AROUND_NUMBERS = "()<>~≈±*- "
"""As in (0.5), 0.5- and <0.1: meant as numbers, but not to be guessed at."""
_UNIT_SAMPLE = 100
_TOO_MANY_DIGITS = 1e15
_CHANGED_AS_A_NUMBER = re.compile(r"\d[eE]\d|\.\d*[1-9]0+(?!\d)")
"""Lot 26E01 is not lot 260, and lot 1.10 is not lot 1.1."""
_BETWEEN_CELLS = "\0"
BATCH_ROWS = 1000


class Place(NamedTuple):
    """Where a cell is in its file, counting from 1."""

    row: int
    column: int


class Collector:
    """Turns cells into numbers and keeps account of those that are not.

    Args:
        name: The column's name.
        unit: Its unit, if the heading gives one.
        position: The column's number in the file, from 1. For cells that are not all in one column, a
            function that gives the row and the column for each of the numbers that `add` gets as `rows`.
    """

    def __init__(self, name: str, unit: str | None, position: int | Callable[[int], Place]) -> None:
        self.name = name
        self.unit = unit
        self.position = position
        self.first_word = ""
        self._is_a_code = meaning_of(name) in (Meaning.SERIAL, Meaning.LOT) and unit is None
        self._batches: list[Floats] = []
        self._spellings: list[str | None] = []
        """Each batch as it was written, in case the column is text. None where its values say enough."""
        self._length = 0
        self._others: Counter[str] = Counter()
        """Filled cells that gave no number: dates, words, and failed numbers."""
        self._first_other: tuple[int, Cell] | None = None
        self._thousands: list[int] = []
        """The places of cells like 1,234 that were read as thousands."""
        self._first_thousands: tuple[int, Cell] | None = None
        self._groups_digits = False

    def add(self, cells: Sequence[Cell], rows: Sequence[int], mark: DecimalMark) -> None:
        values = plain_numbers(cells, mark)
        is_measured = values is not None and bool((values % 1 > 0).any()) and not self._is_a_code
        self._spellings.append(None if is_measured else _spelled(cells))
        if values is None and (sort := self._sort_of_all(cells)):
            self._others[sort] += len(cells)
            values = np.full(len(cells), math.nan)
        if values is None:
            if self.unit is None and not self._length:
                self.unit = _unit_of_all(cells[:_UNIT_SAMPLE], mark)
            places = range(self._length, self._length + len(cells))
            values = np.array([self._read(*cell, mark) for cell in zip(cells, rows, places, strict=True)])
        self._batches.append(values)
        self._length += len(cells)

    def add_all(self, cells: Sequence[Cell], rows: Sequence[int], mark: DecimalMark) -> None:
        """As `add`, in batches, so that one odd cell slows down only its own batch."""
        for start in range(0, len(cells), BATCH_ROWS):
            self.add(cells[start : start + BATCH_ROWS], rows[start : start + BATCH_ROWS], mark)

    def _sort_of_all(self, cells: Sequence[Cell]) -> str | None:
        """A short cut through a column of dates or words, once the first of them has been noted."""
        if self._first_other is None or set(map(type, cells)) != {str}:
            return None
        texts = set(cast(Sequence[str], cells))
        if all(map(is_date, texts)):
            return "date"
        return "text" if all(text[:1].isalpha() and not stands_for_number(text) for text in texts) else None

    def _read(self, cell: Cell, row: int, place: int, mark: DecimalMark) -> float:
        if isinstance(cell, str):
            text = tidy(cell)
            if not text:
                return math.nan
            number = parse_number(text, mark)
            if number and self._agrees(number):
                if number.grouped:
                    self._note_grouping(text, row, place)
                return number.value
            self._others[self._sort(text)] += 1
        elif isinstance(cell, float) and abs(cell) < LARGEST_NUMBER:
            return cell
        else:
            self._others["fault" if isinstance(cell, Fault) else "failed"] += 1
        self._first_other = self._first_other or (row, cell)
        return math.nan

    def _agrees(self, number: Number) -> bool:
        same_unit = not number.unit or conversion_factor(number.unit, self.unit or "") == 1
        return same_unit and abs(number.value) < LARGEST_NUMBER

    def _note_grouping(self, text: str, row: int, place: int) -> None:
        if fits_either_mark(text) or (" " in text and not ("." in text or "," in text)):
            self._thousands.append(place)
            self._first_thousands = self._first_thousands or (row, text)
        else:
            self._groups_digits = True

    def _sort(self, text: str) -> str:
        if is_date(text):
            return "date"
        if stands_for_number(text):
            return "fault"
        if not text[0].isalpha() and is_number(text.strip(_AROUND_NUMBERS)):
            return "failed"
        self.first_word = self.first_word or text
        return "text"

    def finish(self) -> tuple[ReadColumn, list[Notice]]:
        values = np.concatenate(self._batches) if self._batches else np.empty(0)
        count = int(np.count_nonzero(~np.isnan(values)))
        kind = self._kind(count)
        if kind != "number":
            return self._as_labels(kind), self._mixed(count)
        if self._is_identifier_that_needs_text(values):
            return self._as_labels("text"), []
        self._batches.clear()
        warnings = self._settle_thousands(values)
        column = Column(
            self.name,
            values,
            self.unit,
            unreadable_count=self._others.total(),
            first_unreadable=self._first_other and self._where(*self._first_other),
        )
        return column, warnings

    def _is_identifier_that_needs_text(self, values: Floats) -> bool:
        """Serial numbers such as 1, 2 and 2A, or with more digits than a float keeps."""
        if self._is_a_code and any(_CHANGED_AS_A_NUMBER.search(text or "") for text in self._spellings):
            return True
        if meaning_of(self.name) not in IDENTIFIERS or self.unit or (values % 1 > 0).any():
            return False
        return bool(self._others.total() or (np.abs(values) >= _TOO_MANY_DIGITS).any())

    def _as_labels(self, kind: ColumnKind) -> Labels:
        coder = Coder()
        for values, spelled in zip(self._batches, self._spellings, strict=True):
            if spelled is None:
                coder.add(["" if math.isnan(value) else value for value in values.tolist()])
            elif len(values):
                coder.add(spelled.split(_BETWEEN_CELLS))
        text = coder.finish().text
        first_cell = self._first_other and self._where(*self._first_other)
        return Labels(self.name, text.codes, text.texts, kind=kind, unit=self.unit, first_cell=first_cell)

    def _kind(self, count: int) -> ColumnKind:
        numbers = count + self._others["failed"]
        dates = self._others["date"]
        words = self._others["text"]
        if numbers and numbers >= dates + words:
            return "number"
        if not self._others.total():
            return "empty"
        return "date" if dates > words else "text"

    def _mixed(self, count: int) -> list[Notice]:
        if not count or self._first_other is None:
            return []
        detail = (
            f"Column {quoted(self.name)} cannot be analysed. It has {counted(count, 'number')} and "
            f"{counted(self._others.total(), 'other cell')}. The first is at "
            f"{self._where(*self._first_other)}."
        )
        return [Notice(code="mostly_text", detail=detail)]

    def _settle_thousands(self, values: Floats) -> list[Notice]:
        """Among 4.764 and 4.766, a 4,765 is a typing error, not a thousand times as much."""
        if self._first_thousands is None or self._groups_digits:
            return []
        rest = np.delete(values, self._thousands)
        rest = rest[~np.isnan(rest)]
        if rest.size and np.median(np.abs(rest)) < np.median(np.abs(values[self._thousands])) / 30:
            values[self._thousands] = math.nan
            self._others["failed"] += len(self._thousands)
            firsts = filter(None, [self._first_other, self._first_thousands])
            self._first_other = min(firsts, key=lambda first: first[0])
            return []
        detail = (
            f"The cell at {self._where(*self._first_thousands)} was read as "
            f"{values[self._thousands[0]]:.15g}. "
            "If that is not a thousands separator, set decimal_mark."
        )
        return [Notice(code="thousands_separator", detail=detail)]

    def _where(self, row: int, cell: Cell) -> str:
        place = Place(row, self.position) if isinstance(self.position, int) else self.position(row)
        return place_of(place.row, place.column, self.name, cell if isinstance(cell, Fault) else quoted(cell))


def _spelled(cells: Sequence[Cell]) -> str:
    """The cells in one string, which takes far less memory than a list of them."""
    if set(map(type, cells)) == {str}:
        joined = _BETWEEN_CELLS.join(cast(Sequence[str], cells))
        if joined.count(_BETWEEN_CELLS) == len(cells) - 1:
            return joined
    texts = (cell if isinstance(cell, str) else text_of(cell) for cell in cells)
    return _BETWEEN_CELLS.join(text.replace(_BETWEEN_CELLS, "") for text in texts)


def plain_numbers(cells: Sequence[Cell], mark: DecimalMark) -> Floats | None:
    """All the values at once, if the cells are nothing but plain numbers and gaps."""
    kinds = set(map(type, cells))
    if kinds == {float}:
        values = np.array(cells)
    elif kinds == {str}:
        joined = "\n".join(cast(Sequence[str], cells))
        if _NOT_PLAIN[mark].search(joined):
            return None
        try:
            texts = joined.replace(",", ".").split("\n")
            values = np.array([float(text) if text else math.nan for text in texts])
        except ValueError:
            return None
    else:
        return None
    return values if len(values) == len(cells) and not (np.abs(values) >= LARGEST_NUMBER).any() else None


def _unit_of_all(cells: Sequence[Cell], mark: DecimalMark) -> str | None:
    """The unit of the first number, if every number is written with one."""
    if any(isinstance(cell, float) for cell in cells):
        return None
    numbers = (parse_number(tidy(cell), mark) for cell in cells if isinstance(cell, str))
    units = [number.unit for number in numbers if number]
    return units[0] if units and all(units) else None
