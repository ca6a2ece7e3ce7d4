"""How the rows of parts look in one table, so that a row that is no part shows in any language."""

from collections import Counter
from collections.abc import Callable, Sequence
from enum import IntEnum
from itertools import pairwise

from api.readers.cells.cell import (
    Cell,
    Row,
    cell_at,
    is_date,
    is_empty,
    is_number,
    is_word,
    rough_value,
    shape_of,
    text_of,
)
from api.readers.cells.labels import LIMIT_ROLES, Role, role_of
from api.readers.cells.meanings import CONTEXT, Meaning, meaning_of
from api.readers.layouts.part_columns import PartColumns

_NEARLY_ALL = 0.9
_SAMPLE_ROWS = 100
_TOP_ROWS = 5
"""The nominal, two limits and two tolerances."""
_FEW_LABELS = 3
_OF_ONE_PART = {Meaning.SERIAL, Meaning.TIME, Meaning.PART, Meaning.COUNTER}


class Evidence(IntEnum):
    """That a row is not a part."""

    AGAINST = -1
    """It has a serial number or a time, like the parts, or its Max is an operator."""
    NONE = 0
    FAINT = 1
    """Its label is the only one of its kind, where the parts share one kind. It is kept, and doubted."""
    WEAK = 2
    """Its label is unlike theirs, as a word is among "P1" and "P2"."""
    AT_EDGE = 3
    """Enough at the top or the bottom of the table, as a word is among dates or row numbers."""
    STRONG = 4
    """Its label is unlike theirs. It has none of their time, lot and serial cells, or is above a limit."""


class PartRows:
    """Learns from the first rows under the header which columns say which part a row is."""

    def __init__(self, headings: Sequence[str], first_rows: Sequence[Row]) -> None:
        first_rows = [row for row in first_rows[:_SAMPLE_ROWS] if role_of(row) != Role.BLANK]
        rows = [row for row in first_rows if role_of(row) is None and any(map(is_number, row))]
        columns = [[cell_at(row, index) for row in rows] for index in range(len(headings))]
        self._meanings = [meaning_of(heading) for heading in headings]
        self._certain = {index for index, cells in enumerate(columns) if self._is_certain(index, cells)}
        candidates = self._certain | {index for index, cells in enumerate(columns) if _mostly(cells, is_word)}
        self._measured = {
            index for index, cells in enumerate(columns) if _mostly(cells, is_number)
        } - candidates
        fullness = {
            index: sum(not _is_void(cell_at(row, index)) for row in first_rows) for index in candidates
        }
        label_column = max(sorted(candidates), key=fullness.__getitem__, default=0)
        self._candidates = candidates
        parts = _likely_parts(rows, candidates - {label_column})
        self._has_labels = bool(candidates and parts)
        self.context = [index for index in sorted(candidates) if parts and _is_nearly_full(parts, index)]
        """The columns that the row of a part fills."""
        labels = [cell_at(row, label_column) for row in parts]
        self._shapes = {
            index: Counter(shape_of(cell_at(row, index)) for row in parts) for index in candidates
        }
        numbered = [label for label in labels if "0" in shape_of(label)]
        self._are_numbered = len(numbered) > 1 and 2 * len(numbered) > len(labels)
        self._are_numbers = self._are_numbered and not any(map(is_word, numbered))
        self._top_labels = self._lone_labels_at_top(first_rows, label_column)
        self.columns = PartColumns(
            headings,
            measured=sorted(self._measured),
            unused={index for index, cells in enumerate(columns) if all(map(is_empty, cells))},
        )

    def _is_certain(self, index: int, cells: Sequence[Cell]) -> bool:
        """Whether the column surely is context: by its heading, its dates, or its count of the rows."""
        meaning = self._meanings[index]
        numbers = [rough_value(cell) for cell in cells if is_number(cell)]
        if meaning in CONTEXT:
            return meaning == Meaning.TIME or all(number.is_integer() for number in numbers)
        counts_up = index == 0 and len(numbers) > 2 and all(b == a + 1 for a, b in pairwise(numbers))
        return counts_up or _mostly(cells, lambda cell: is_date(text_of(cell)))

    def _lone_labels_at_top(self, rows: Sequence[Row], column: int) -> dict[str, Evidence]:
        """Words that label only the first rows."""
        roles = [role_of(row) for row in rows[:_TOP_ROWS]]
        limits = [index for index, role in enumerate(roles) if role in LIMIT_ROLES - {Role.NOMINAL}]
        last_limit = max(limits, default=0)
        has_parts_after = sum(role_of(row) is None for row in rows[last_limit:]) > roles[:last_limit].count(
            None
        )
        shapes = self._shapes.get(column, Counter())
        parts_share_a_label = (
            2 * max((shapes[shape] for shape in shapes if shape), default=0) > shapes.total() > _TOP_ROWS
        )
        found = {}
        for index, row in enumerate(rows[:_TOP_ROWS]):
            shape = shape_of(cell_at(row, column))
            if roles[index] is not None:
                continue
            at_top = sum(shape_of(cell_at(other, column)) == shape for other in rows[: _TOP_ROWS - 2])
            is_an_id = "0" in shape and sum(map(str.isalpha, shape)) < 3
            if (
                not is_word(cell_at(row, column))
                or is_an_id
                or shapes[shape] > max(at_top * ("0" in shape), 1)
            ):
                break
            if index < last_limit and has_parts_after and "0" not in shape:
                found[shape] = Evidence.STRONG
            elif parts_share_a_label:
                found[shape] = Evidence.FAINT
        return found

    def label_place(self, row: Row) -> int:
        """The row's first filled cell that is no measurement, or else its first filled cell."""
        for index, cell in enumerate(row):
            is_label = index in self._candidates or (index not in self._measured and is_word(cell))
            if is_label and not _is_void(cell):
                return index
        return next((index for index, cell in enumerate(row) if not _is_void(cell)), 0)

    def evidence(self, row: Row) -> Evidence:
        if not self._has_labels:
            return Evidence.NONE
        place = self.label_place(row)
        others = [index for index in self.context if index != place]
        filled = [index for index in others if not _is_void(cell_at(row, index))]
        if place < len(self._meanings) and self._meanings[place] == Meaning.OPERATOR and row[place] == "Max":
            return Evidence.AGAINST
        if filled == others and any(self._meanings[index] in _OF_ONE_PART for index in filled):
            return Evidence.AGAINST
        if filled or (role_of(row) is None and not any(is_number(cell_at(row, i)) for i in self._measured)):
            return Evidence.NONE
        if place in self._measured and others:  # it has no label at all
            return Evidence.AT_EDGE if len(others) > 1 else Evidence.WEAK
        if place in self._measured or not is_word(row[place]):
            return Evidence.NONE
        lacks_context = len(others) > 1 or not self._certain.isdisjoint(others)
        return self._evidence_of_label(
            shape_of(row[place]), self._shapes.get(place, Counter()), lacks_context, is_first_cell=place == 0
        )

    def _evidence_of_label(
        self, shape: str, usual: Counter[str], lacks_context: bool, is_first_cell: bool
    ) -> Evidence:
        """`usual` counts the shapes that the parts have in the label's column."""
        is_odd = self._are_numbered and "0" not in shape and usual[shape] < 2
        is_new = shape not in usual and 2 * len(usual) <= max(usual.total(), 2 * _FEW_LABELS)
        if lacks_context and (is_new or (is_odd and shape not in usual)):
            return Evidence.STRONG
        is_rare = usual[shape] < 2 and 2 * max(usual.values(), default=0) > usual.total() > _TOP_ROWS
        otherwise = Evidence.FAINT if is_rare and is_first_cell else Evidence.NONE
        by_shape = Evidence.AT_EDGE if self._are_numbers and len(shape) > 1 else Evidence.WEAK
        return max(by_shape if is_odd else otherwise, self._top_labels.get(shape, Evidence.NONE))


def _likely_parts(rows: Sequence[Row], context: set[int]) -> Sequence[Row]:
    """The rows with some context, if they are the most or come last. Otherwise context tells nothing."""
    has_context = [any(not _is_void(cell_at(row, index)) for index in context) for row in rows]
    count = sum(has_context)
    come_last = count > 1 and len(rows) - count <= _TOP_ROWS and all(has_context[-count:])
    if 2 * count > len(rows) or come_last:
        return [row for row, has in zip(rows, has_context, strict=True) if has]
    return rows


def _is_nearly_full(rows: Sequence[Row], column: int) -> bool:
    empty = sum(_is_void(cell_at(row, column)) for row in rows)
    return empty <= max((1 - _NEARLY_ALL) * len(rows), len(rows) > _TOP_ROWS)


def _is_void(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip().strip("-")


def _mostly(cells: Sequence[Cell], test: Callable[[Cell], bool]) -> bool:
    filled = [cell for cell in cells if not is_empty(cell)]
    return 2 * sum(map(test, filled)) > len(filled)
