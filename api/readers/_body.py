"""Sift the rows under a header: measurements go on, and the rest is set aside and reported."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from api.readers._cells import Fault, Row, is_empty, is_number, stands_for_number, text_of
from api.readers._errors import UnreadableFile, listed, quoted
from api.readers._labels import LIMITS, role_of
from schemas import Notice

Numbered = tuple[int, Row]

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

    def sift(self, rows: Iterable[Numbered]) -> Iterator[Numbered]:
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
        yield from self._release(at_edge=True)
        if 2 * len(self._misaligned) > self.count:
            detail = (
                f"Most rows do not have the header's {self._width} cell(s): rows {listed(self._misaligned)}. "
                "Set separator or header_row, or give every column a name."
            )
            raise UnreadableFile(code="ragged_rows", detail=detail)

    def _doubt(self, number: int, row: Row, role: str | None) -> str | None:
        """Why this may be no row of measurements."""
        if role is None or role == "detail":
            set_apart = self._last_blank == number - 1 or (self._held and self._held[-1][2] == "note")
            lone = self._width > 1 and (len(row) == 1 or row[1] == "") and all(map(is_empty, row[1:]))
            is_note = (set_apart or lone) and not any(is_number(c) or stands_for_number(c) for c in row)
            return "note" if is_note else role
        return None if _label(row) in self._ordinary_labels else role

    def _release(self, at_edge: bool) -> Iterator[Numbered]:
        held, self._held = self._held, []
        labels = [_label(row) for _, row, _ in held]
        beside_summary = any(role == "summary" for _, _, role in held)
        for (number, row, role), label in zip(held, labels, strict=True):
            if role == "comment":
                self._left_out["is a comment"].append(str(number))
            elif role == "note" and at_edge and self.count:
                self._left_out["is a note under the table"].append(f"{number} ({quoted(label)})")
            elif role != "note" and (at_edge or beside_summary) and not _repeats(label, role, labels):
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
            yield Notice(code="rows_left_out", detail=f"Left out, as each {why}: row {listed(rows)}.")
        if self._short:
            detail = f"Cells are missing from row {listed(self._short)}. The last ones were taken as empty."
            yield Notice(code="short_rows", detail=detail)


def _repeats(label: str, role: str, labels: list[str]) -> bool:
    return labels.count(label) > (2 if role == "summary" else 1)  # a total may follow a subtotal


def _label(row: Row) -> str:
    return next(text_of(cell) for cell in row if not is_empty(cell))
