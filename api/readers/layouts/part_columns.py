"""Labelled cells that do not keep to the columns of the parts: a box beside them, or a row that slipped."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from itertools import takewhile

from api.readers.cells.cell import Row, cell_at, is_empty, is_number, is_word, text_of
from api.readers.cells.labels import LIMIT_ROLES, Role, role_of_label
from api.readers.cells.meanings import meaning_of


@dataclass(frozen=True)
class PartColumns:
    """Which columns the rows of parts fill. Columns count from 0."""

    headings: Sequence[str]
    measured: Sequence[int]
    unused: Set[int]

    def is_beside_box(self, row: Row, role: Role) -> bool:
        """Whether the label is about the next cell alone, as in "USL, 6.358, , 6.3512", and not its row."""
        label = next(index for index, cell in enumerate(row) if not is_empty(cell))
        entry = label + 1
        if not {label, entry} <= self.unused or not any(is_number(cell_at(row, i)) for i in self.measured):
            return False
        has_entry = is_number(row[entry]) or (role == Role.DETAIL and not is_empty(row[entry]))
        heading = self.headings[entry]
        # Under any other heading, the entry is the limit of a characteristic that was not measured.
        is_box_heading = heading.casefold() in ("", "limit") or meaning_of(heading) or role_of_label(heading)
        is_spaced = entry + 1 in self.unused and not self.headings[entry + 1]
        return has_entry and bool(is_box_heading or is_spaced)

    def realigned(self, row: Row) -> Row:
        """A row of limits that has more or fewer cells than the header, with its numbers in their columns.

        Between spaces, "Upper limit" is two cells, and an empty time is none. Any other row is unchanged.
        """
        words = [text_of(cell) for cell in takewhile(is_word, row)]
        label = " ".join(words)
        if role_of_label(label) not in LIMIT_ROLES or not self.measured or self.measured[0] == 0:
            return row
        places = {index for index, cell in enumerate(row) if is_number(cell)}
        if places <= {*self.measured, *self.unused}:
            return row
        numbers = [cell for cell in row[len(words) :] if not is_empty(cell)]
        if len(numbers) != len(self.measured):
            # Each column gets the whole row as text, and so warns that it cannot read its limit.
            numbers = [" ".join(map(text_of, row))] * len(self.measured)
        by_column = dict(zip(self.measured, numbers, strict=True))
        return [label, *(by_column.get(index, "") for index in range(1, len(self.headings)))]
