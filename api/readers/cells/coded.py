"""A column whose cells repeat, held as one code for each row. Each different cell is then read only once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Self

import numpy as np

from api.readers.cells.cell import Cell, text_of
from api.readers.limits import MAX_TEXT_LENGTH
from schemas.arrays import Booleans, Integers
from schemas.datasets.column import EMPTY, TextColumn

_LARGEST_KEY = 2**62


@dataclass(frozen=True, eq=False)
class Coded:
    """Row `i` holds `cells[codes[i]]`. Some of the cells may be in no row."""

    codes: Integers
    cells: Sequence[Cell]

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "Coded":
        coder = Coder()
        coder.add(cells)
        return coder.finish()

    def __getitem__(self, rows: Booleans | Integers) -> Self:
        return type(self)(self.codes[rows], self.cells)

    def cell(self, row: int) -> Cell:
        return self.cells[self.codes[row]]

    def listed(self) -> list[Cell]:
        return [self.cells[code] for code in self.codes.tolist()]

    def where(self, flags: Iterable[bool]) -> Booleans:
        """For each row, the flag of its cell. There is one flag for each of `cells`."""
        return np.fromiter(flags, dtype=bool, count=len(self.cells))[self.codes]

    @cached_property
    def text(self) -> TextColumn:
        """The cells as text without outer spaces. It has only the texts that are in some row."""
        used = np.flatnonzero(np.bincount(self.codes, minlength=len(self.cells)))
        cells = map(self.cells.__getitem__, used.tolist())
        texts = (cell.strip()[:MAX_TEXT_LENGTH] if isinstance(cell, str) else text_of(cell) for cell in cells)
        distinct = TextColumn.of("", texts)
        new_codes = np.full(len(self.cells), EMPTY)
        new_codes[used] = distinct.codes
        return TextColumn("", new_codes[self.codes], distinct.texts)


class Coder:
    """Gathers a column, a batch of cells at a time."""

    def __init__(self) -> None:
        self._code_of: defaultdict[Cell, int] = defaultdict(count().__next__)
        self._batches = [np.empty(0, dtype=np.int32)]

    def add(self, cells: Sequence[Cell]) -> None:
        self._batches.append(np.fromiter(map(self._code_of.__getitem__, cells), np.int32, len(cells)))

    def finish(self) -> Coded:
        return Coded(np.concatenate(self._batches, dtype=np.int64), list(self._code_of))


def combined(*columns: Integers) -> Integers:
    """One key for each row, equal where the rows agree in all these codes. A code is `EMPTY` or more."""
    keys = np.zeros(len(columns[0]), dtype=np.int64)
    for codes in columns:
        size = int(codes.max(initial=0)) + 2
        if (int(keys.max(initial=0)) + 1) * size > _LARGEST_KEY:
            keys = renumbered(keys)
        keys = keys * size + codes + 1
    return keys


def renumbered(keys: Integers) -> Integers:
    """The keys as 0, 1, 2 and so on, in the order in which they first appear. No key is negative."""
    if keys.max(initial=0) > 8 * len(keys):  # too sparse for a table with an entry for every key
        keys = np.unique(keys, return_inverse=True)[1]
    first = first_rows(keys)
    used = np.flatnonzero(first != EMPTY)
    numbers = np.empty(len(first), dtype=np.int64)
    numbers[used[np.argsort(first[used], kind="stable")]] = np.arange(len(used))
    return numbers[keys]


def first_rows(codes: Integers) -> Integers:
    """For each code from 0 to the greatest, the first row that has it, or `EMPTY`."""
    first = np.full(codes.max(initial=-1) + 1, len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    return np.where(first < len(codes), first, EMPTY)


def rows_by_code(codes: Integers) -> list[Integers]:
    """For each code from 0 to the greatest, the rows that have it, in order."""
    small = codes.astype(
        np.min_scalar_type(codes.max(initial=0))
    )  # NumPy sorts small integers in linear time
    return np.split(np.argsort(small, kind="stable"), np.cumsum(np.bincount(codes))[:-1])


def occurrences(keys: Integers) -> Integers:
    """For each row, how many earlier rows have the same key."""
    order = np.argsort(keys, kind="stable")
    positions = np.arange(len(keys))
    starts_run = np.diff(keys[order], prepend=EMPTY - 1) != 0
    counts = np.empty(len(keys), dtype=np.int64)
    counts[order] = positions - np.maximum.accumulate(np.where(starts_run, positions, 0))
    return counts


def filled_down(codes: Integers) -> Integers:
    """Each empty cell takes the code above it, as under a merged cell."""
    return codes[np.maximum.accumulate(np.where(codes != EMPTY, np.arange(len(codes)), 0))]
