"""How the rows of parts look in one table, so that a row that is no part shows in any language."""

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
from api.readers.cells.labels import role_of
from api.readers.cells.meanings import CONTEXT, Meaning, meaning_of

_NEARLY_ALL = 0.9
_SAMPLE_ROWS = 100


class Evidence(IntEnum):
    """That a row is not a part."""

    AGAINST = -1
    """It has a serial number or a time, like the parts."""
    NONE = 0
    WEAK = 1
    """Its label is unlike theirs, as a word is among "P1" and "P2"."""
    AT_EDGE = 2
    """Enough at the top or the bottom of the table, as a word is among dates or row numbers."""
    STRONG = 3
    """Its label is unlike theirs, and it has none of their time, lot and serial cells."""


class PartRows:
    """Learns from the first rows which columns say which part a row is. `names` are the headings."""

    def __init__(self, names: Sequence[str], rows: Sequence[Row]) -> None:
        rows = [row for row in rows[:_SAMPLE_ROWS] if role_of(row) is None and any(map(is_number, row))]
        columns = [[cell_at(row, index) for row in rows] for index in range(len(names))]
        self._meanings = [meaning_of(name) for name in names]
        self._certain = {index for index, cells in enumerate(columns) if self._is_certain(index, cells)}
        words = {index for index, cells in enumerate(columns) if _mostly(cells, is_word)}
        candidates = self._certain | words
        first = min(candidates, default=0)
        full = [
            row for row in rows if any(not is_empty(cell_at(row, index)) for index in candidates - {first})
        ]
        if 2 * len(full) <= len(rows):
            full = rows
        self._label_column = first if candidates and full else None
        self.context = [
            index
            for index in sorted(candidates)
            if full and sum(not is_empty(cell_at(row, index)) for row in full) >= _NEARLY_ALL * len(full)
        ]
        """The columns that the row of a part fills."""
        self._measured = [
            index
            for index in range(len(names))
            if index not in candidates and _mostly(columns[index], is_number)
        ]
        labels = [cell_at(row, first) for row in full]
        self._shapes = {shape_of(label) for label in labels} - {""}
        numbered = [label for label in labels if "0" in shape_of(label)]
        self._are_numbered = len(numbered) > 1 and 2 * len(numbered) > len(labels)
        self._are_numbers = self._are_numbered and not any(map(is_word, numbered))

    def _is_certain(self, index: int, cells: Sequence[Cell]) -> bool:
        meaning = self._meanings[index]
        numbers = [rough_value(cell) for cell in cells if is_number(cell)]
        if meaning in CONTEXT:
            return meaning == Meaning.TIME or all(number.is_integer() for number in numbers)
        counts_up = index == 0 and len(numbers) > 2 and all(b == a + 1 for a, b in pairwise(numbers))
        return counts_up or _mostly(cells, lambda cell: is_date(text_of(cell)))

    def evidence(self, row: Row) -> Evidence:
        if self._label_column is None:
            return Evidence.NONE
        place = next((index for index, cell in enumerate(row) if not is_empty(cell)), 0)
        label = row[place]
        others = [index for index in self.context if index != place]
        filled = [index for index in others if not is_empty(cell_at(row, index))]
        if filled:
            identify = {Meaning.SERIAL, Meaning.TIME, Meaning.PART, Meaning.COUNTER}
            is_identified = filled == others and any(self._meanings[index] in identify for index in filled)
            return Evidence.AGAINST if is_identified else Evidence.NONE
        if not any(is_number(cell_at(row, index)) for index in self._measured) and role_of(row) is None:
            return Evidence.NONE
        lacks_context = len(others) > 1 or any(index in self._certain for index in others)
        if not is_word(label) or place in self._measured:
            if place not in self._measured or not others:
                return Evidence.NONE
            return Evidence.AT_EDGE if len(others) > 1 else Evidence.WEAK
        return self._evidence_of_label(shape_of(label), lacks_context)

    def _evidence_of_label(self, shape: str, lacks_context: bool) -> Evidence:
        is_odd = self._are_numbered and "0" not in shape and len(shape) > 1
        if lacks_context and (is_odd or shape not in self._shapes):
            return Evidence.STRONG
        if is_odd:
            return Evidence.AT_EDGE if self._are_numbers else Evidence.WEAK
        return Evidence.NONE


def _mostly(cells: Sequence[Cell], test: Callable[[Cell], bool]) -> bool:
    filled = [cell for cell in cells if not is_empty(cell)]
    return 2 * sum(map(test, filled)) > len(filled)
