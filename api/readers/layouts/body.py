"""Sift the rows under a header: measurements go on, and the rest is set aside and reported."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from api.readers.cells.cell import Cell, Fault, Row, is_empty, is_number, is_word, text_of
from api.readers.cells.collector import BATCH_ROWS
from api.readers.cells.labels import Role, any_has_role, role_of
from api.readers.layouts.blanks import Blank
from api.readers.layouts.part_rows import PartRows
from api.readers.layouts.set_aside import Held, Position, SetAside
from api.readers.layouts.table import changed_header, ragged_rows, short_rows
from api.readers.limits import check_size
from schemas import Notice

_BATCH_CELLS = 200_000
_LONGEST_RUN = 50
"""More labelled rows in a row than this are measurements that happen to have such labels."""


class Numbered(NamedTuple):
    number: int
    row: Row


class Batch(NamedTuple):
    numbers: Sequence[int]
    columns: Sequence[Sequence[Cell]]


class Body:
    """The rows of measurements, each of the table's width.

    A label such as Max or Nominal may also be an operator or a test condition. Such a row is held back
    until the next measurement or the end of the table, and `SetAside` then judges the whole run.
    """

    def __init__(
        self, header: Row, units: Row | None, width: int, separator: str | None, part_rows: PartRows
    ) -> None:
        self._header = _texts(header)
        self._header_words = {text_of(cell) for cell in header if is_word(cell)}
        self._header_cells = {*header, *self._header, *(f"\ufeff{text}" for text in self._header[:1])} - {""}
        self._units = units
        self._width = width
        self._separator = separator
        self._part_rows = part_rows
        self._held: list[Held] = []
        self._short: list[int] = []
        self._misaligned: list[int] = []
        self._last_blank = 0
        self._last_header = 0
        self._last_part: Row = []
        self.set_aside = SetAside(part_rows, width)
        self.blanks: list[Blank] = []
        self.count = 0

    def batches(self, rows: Iterator[Row], first: int) -> Iterator[Batch]:
        """The measurements among `rows`, the first of which has the number `first`."""
        size = min(BATCH_ROWS, _BATCH_CELLS // self._width + 1)
        batch = list(islice(rows, size))
        while batch:
            following = list(islice(rows, size))
            numbers = range(first, first + len(batch))
            first = numbers.stop
            check_size(numbers[-1], self._width)
            is_inside = self.count and len(following) == size  # limits and notes stand at the edges
            if is_inside and (columns := self._regular_columns(batch)):
                self.count += len(batch)
                yield Batch(numbers, columns)
            else:
                yield from _transposed(self._sift(map(Numbered, numbers, batch)))
            batch = following
        yield from _transposed(self._release(Position.BOTTOM if self.count else Position.TOP))
        if 2 * len(self._misaligned) > self.count:
            raise ragged_rows(self._width, self._misaligned)

    def _regular_columns(self, batch: list[Row]) -> list[Sequence[Cell]] | None:
        """The batch's columns, if sifting, which is several times slower, would change nothing."""
        if self._held or set(map(len, batch)) != {self._width}:
            return None
        columns: list[Sequence[Cell]] = list(zip(*batch, strict=True))
        first_cells = set(columns[0])
        has_header = not self._header_cells.isdisjoint(first_cells)
        if has_header or any_has_role(first_cells) or any("" in columns[i] for i in self._part_rows.context):
            return None
        return columns

    def _sift(self, rows: Iterable[Numbered]) -> Iterator[Numbered]:
        for number, row in rows:
            if len(row) != self._width:
                row = self._part_rows.columns.realigned(row)
            role = role_of(row)
            if role == Role.BLANK:
                self._last_blank = number
                if not self._held:
                    self.blanks.append(
                        Blank(self.count, is_cell=self._separator is not None and len(row) == 1)
                    )
            elif row == self._units and self.count == self._last_header:
                continue
            elif self._repeats_header(number, row):
                yield from self._release(Position.BOTTOM if self.count else Position.TOP)
                self._forget_blanks()
                self._last_header = self.count
                self.set_aside.repeated_header(number)
            elif held := self.set_aside.suspect(number, row, role, self._stands_apart(number), self.count):
                self._held.append(held)
                if len(self._held) > _LONGEST_RUN:
                    yield from self._release(Position.INSIDE)
            else:
                if self._held:
                    yield from self._release(
                        Position.TOP if self.count == self._last_header else Position.INSIDE
                    )
                self.count += 1
                self._last_part = row
                yield Numbered(number, row if len(row) == self._width else self._fitted(number, row))

    def _stands_apart(self, number: int) -> bool:
        return self._last_blank == number - 1 or (bool(self._held) and self._held[-1].is_note)

    def _repeats_header(self, number: int, row: Row) -> bool:
        """Refuses a header with other columns: the values under it would go to the wrong ones."""
        if self._header_cells.isdisjoint(row):
            return False
        texts = _texts(row)
        if texts == self._header:
            return True
        known = len(self._header_words.intersection(texts))
        if self.count and known > 1 and 2 * known >= len(texts) and not any(map(is_number, row)):
            raise changed_header(number)
        return False

    def _release(self, position: Position) -> Iterator[Numbered]:
        held = self._held
        self._held = []
        kept = self.set_aside.judge(held, position, self._last_part)
        if len(kept) < len(held):
            self._forget_blanks()
        for found in kept:
            self.count += 1
            yield Numbered(found.number, self._fitted(found.number, found.row))

    def _forget_blanks(self) -> None:
        """Those next to a row that is left out are no missing values."""
        while self.blanks and self.blanks[-1].after == self.count:
            self.blanks.pop()

    def _fitted(self, number: int, row: Row) -> Row:
        """A row whose cells may have slipped into the wrong columns is unreadable as a whole."""
        missing = self._width - len(row)
        # Between spaces, an empty cell leaves no trace of its place.
        if not all(map(is_empty, row[self._width :])) or (missing > 0 and self._separator == " "):
            self._misaligned.append(number)
            return [Fault(f"the row has {len(row)} cells, not {self._width}")] * self._width
        if missing > 0:
            self._short.append(number)
        return row[: self._width] + [""] * missing

    def warnings(self) -> Iterator[Notice]:
        yield from self.set_aside.warnings()
        if self._short:
            yield short_rows(self._short)


def _texts(row: Row) -> list[str]:
    texts = [text_of(cell) for cell in row]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _transposed(rows: Iterable[Numbered]) -> Iterator[Batch]:
    if kept := list(rows):
        yield Batch([number for number, _ in kept], list(zip(*(row for _, row in kept), strict=True)))
