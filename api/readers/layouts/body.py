"""Sift the rows under a header: measurements go on, and the rest is set aside and reported."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from api.readers.cells.cell import Cell, Fault, Row, is_empty, is_number, stands_for_number, text_of
from api.readers.cells.labels import LIMITS, any_has_role, role_of
from api.readers.errors import UnreadableFile
from api.readers.limits import check_size
from api.readers.wording import first_few, quoted
from schemas import Notice

Numbered = tuple[int, Row]
Batch = tuple[Sequence[int], Sequence[Sequence[Cell]]]
"""Some rows' numbers, and their cells column by column."""

_BATCH_ROWS = 1000
_BATCH_CELLS = 200_000
_LONGEST_RUN = 50
"""More labelled rows in a row than this are measurements that happen to carry such labels."""


class Body:
    """The rows of measurements, each of the table's width.

    A label such as Max or Nominal may also be an operator or a test condition. Such a row is held back,
    and is a measurement after all if its label repeats or if it stands alone between measurements.
    """

    def __init__(self, header: Row, width: int, separator: str | None) -> None:
        self._header, self._width, self._separator = header, width, separator
        self._held: list[tuple[int, Row, str]] = []
        self._ordinary_labels: set[str] = set()
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self._short: list[int] = []
        self._misaligned: list[int] = []
        self._last_blank = 0
        self.limit_rows: dict[str, Row] = {}
        self.count = 0

    def batches(self, rows: Iterator[Row], first: int) -> Iterator[Batch]:
        """The measurements among `rows`, the first of which has the number `first`."""
        size = min(_BATCH_ROWS, _BATCH_CELLS // self._width + 1)
        while batch := list(islice(rows, size)):
            numbers = range(first, first + len(batch))
            first = numbers.stop
            check_size(numbers[-1], self._width)
            if self._is_regular(batch):
                self.count += len(batch)
                yield numbers, list(zip(*batch, strict=True))
            else:
                yield from _transposed(self._sift(zip(numbers, batch, strict=True)))
        yield from _transposed(self._release(at_edge=True))
        if 2 * len(self._misaligned) > self.count:
            detail = (
                f"Most rows do not have {self._width} cell(s): rows {first_few(self._misaligned)}. "
                "Set separator or header_row, or give every column a name."
            )
            raise UnreadableFile(code="ragged_rows", detail=detail)

    def _is_regular(self, batch: list[Row]) -> bool:
        """Whether sifting, which is several times slower than this check, would change nothing."""
        if self._held or set(map(len, batch)) != {self._width} or self._header in batch:
            return False
        if not all(any(map(is_number, row)) for row in (batch[0], batch[-1])):  # notes stand at the edges
            return False
        return not any_has_role([row[0] for row in batch])

    def _sift(self, rows: Iterable[Numbered]) -> Iterator[Numbered]:
        for number, row in rows:
            role = role_of(row)
            if role == "blank":
                self._last_blank = number
            elif row == self._header:
                self._left_out["repeats the header"].append(str(number))
            elif role := self._doubt(number, row, role):
                self._held.append((number, row, role))
                if len(self._held) > _LONGEST_RUN:
                    yield from self._release(at_edge=False)
            else:
                if self._held:
                    yield from self._release(at_edge=not self.count)
                self.count += 1
                yield number, (row if len(row) == self._width else self._fitted(number, row))

    def _doubt(self, number: int, row: Row, role: str | None) -> str | None:
        """Why this may be no row of measurements."""
        if not self.count and all(isinstance(cell, str) and not cell.strip("-= ") for cell in row):
            return "rule"  # dashes that underline the header, or stand for no units
        if role is None or role == "detail":
            set_apart = self._last_blank == number - 1 or (self._held and self._held[-1][2] == "note")
            lone = self._width > 1 and (len(row) == 1 or row[1] == "") and all(map(is_empty, row[1:]))
            is_note = (set_apart or lone) and not any(is_number(c) or stands_for_number(c) for c in row)
            return "note" if is_note else role
        return None if _label(row) in self._ordinary_labels else role

    def _release(self, at_edge: bool) -> Iterator[Numbered]:
        held, self._held = self._held, []
        labels = [_label(row) for _, row, _ in held]
        beside_summary = any(role == "summary" and any(map(is_number, row)) for _, row, role in held)
        at_end = at_edge and self.count > 0
        for (number, row, role), label in zip(held, labels, strict=True):
            if role == "comment":
                self._left_out["is a comment"].append(str(number))
            elif role == "note" and at_end:
                self._left_out["is a note under the table"].append(f"{number} ({quoted(label)})")
            elif role != "note" and (at_edge or beside_summary) and not _is_a_name(label, role, labels):
                self._set_aside(number, row, role)
            else:
                self._ordinary_labels.add(label)
                self.count += 1
                yield number, self._fitted(number, row)

    def _set_aside(self, number: int, row: Row, role: str) -> None:
        if role in LIMITS:
            self.limit_rows.setdefault(role, row)
        why = "gives a limit or the nominal" if role in LIMITS else "is labelled as no measurement"
        self._left_out[why].append(f"{number} ({quoted(_label(row))})")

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
        for why, rows in self._left_out.items():
            yield Notice(code="rows_left_out", detail=f"Left out, as each {why}: row {first_few(rows)}.")
        if self._short:
            detail = (
                f"Cells are missing from row {first_few(self._short)}. The last ones were taken as empty."
            )
            yield Notice(code="short_rows", detail=detail)


def _transposed(rows: Iterable[Numbered]) -> Iterator[Batch]:
    if kept := list(rows):
        yield [number for number, _ in kept], list(zip(*(row for _, row in kept), strict=True))


def _is_a_name(label: str, role: str, labels: list[str]) -> bool:
    """A label that repeats is one, though a total may follow a total. So is a lone N."""
    return labels.count(label) > (2 if role == "summary" else 1) or labels == ["N"]


def _label(row: Row) -> str:
    return next(text_of(cell) for cell in row if not is_empty(cell))
