"""What every reader ends with: named columns, and their description for the reply."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from api.readers.wording import quoted
from schemas import Notice
from schemas.arrays import Integers
from schemas.datasets import DatasetColumn, DatasetContent, ReadAs
from schemas.datasets.column import EMPTY, AnyColumn, Column, TextColumn
from schemas.datasets.dataset import ColumnKind
from schemas.wording import counted

_MOST_WARNINGS_OF_A_KIND = 20
_DOUBTS_ON_EVERY_COLUMN = {
    "decimal_mark_guessed",
    "file_order",
    "header_guessed",
    "possibly_truncated",
    "repeated_file",
    "separator_guessed",
    "short_rows",
    "unit_column",
}
_DOUBTS_FOR_RESULTS_ONLY = {"repeated_readings"}
"""Only the analysis can tell whether these are faults."""


@dataclass(frozen=True, eq=False)
class Labels(TextColumn):
    """A column that is not of numbers, with what its description needs."""

    kind: ColumnKind = "text"
    unit: str | None = None
    nominal: float | None = None
    lower_limit: float | None = None
    upper_limit: float | None = None
    """A characteristic keeps its limits even if it has no numbers, so that an inspection can fail it."""
    first_cell: str | None = None
    """The first cell that holds no number, in words, in case other files show that it should have."""

    @property
    def count(self) -> int:
        return int(np.count_nonzero(self.codes != EMPTY))


ReadColumn = Column | Labels
SameColumn = TypeVar("SameColumn", bound=ReadColumn)


@dataclass(frozen=True)
class ReadFile:
    """One file, or several that were joined."""

    read_as: ReadAs
    found: Sequence[ReadColumn]
    warnings: Sequence[Notice]
    parts: Integers | None = None
    """The part of each record. None if each record is one part."""
    part_ids: Sequence[str] | None = None
    """What a long table calls each part, so that other files can add characteristics to it."""

    @cached_property
    def columns(self) -> list[AnyColumn]:
        """The values of every column that is not empty."""
        doubts = thinned(warning for warning in self.warnings if warning.code in _DOUBTS_ON_EVERY_COLUMN)
        return [
            self.with_parts(column).doubted(doubts)
            if isinstance(column, Column)
            else TextColumn(column.name, column.codes, column.texts, column.doubts)
            for column in self.found
            if isinstance(column, Column) or column.kind != "empty"
        ]

    @cached_property
    def content(self) -> DatasetContent:
        """The description for the reply. Its warnings include the doubts about each number column."""
        doubts = (doubt for c in self.found if isinstance(c, Column) for doubt in c.doubts.items())
        said = {(warning.code, warning.detail): None for warning in self.warnings} | dict.fromkeys(doubts)
        warnings = [
            Notice(code=code, detail=detail) for code, detail in said if code not in _DOUBTS_FOR_RESULTS_ONLY
        ]
        warnings += [_unreadable(c) for c in self.found if isinstance(c, Column) and c.unreadable_count]
        return DatasetContent(
            read_as=self.read_as, warnings=thinned(warnings), columns=[*map(_described, self.found)]
        )

    @cached_property
    def record_count(self) -> int:
        if self.parts is not None:
            return len(self.parts)
        ends = (
            len(column.codes) if isinstance(column, Labels) else column.record_numbers().max(initial=-1) + 1
            for column in self.found
        )
        return int(max(ends, default=0))

    def with_warnings(self, warnings: Iterable[Notice]) -> Self:
        return replace(self, warnings=[*warnings, *self.warnings])

    def doubted(self, doubts: Sequence[Notice]) -> Self:
        """With doubts about every number column."""
        found = [c.doubted(doubts) if doubts and isinstance(c, Column) else c for c in self.found]
        return replace(self, found=found)

    def with_parts(self, column: Column) -> Column:
        return column if self.parts is None else replace(column, parts=self.parts[column.record_numbers()])


def assemble(read_as: ReadAs, columns: Sequence[AnyColumn], warnings: Sequence[Notice]) -> ReadFile:
    """A file in which each record is one part."""
    found = [
        c if isinstance(c, Column | Labels) else Labels(c.name, c.codes, c.texts, c.doubts) for c in columns
    ]
    return ReadFile(read_as, found, warnings)


def unique_names(names: Sequence[str], *qualifiers: Sequence[str]) -> list[str]:
    """Add to each repeated name its first qualifier and, where that is not enough, its next one instead."""
    unique = list(names)
    for qualifier in qualifiers:
        counts = Counter(unique)
        unique = [
            f"{name} ({extra})" if counts[current] > 1 else current
            for name, current, extra in zip(names, unique, qualifier, strict=True)
        ]
    # The file may itself have a name that looks qualified.
    return unique if len(set(unique)) == len(unique) else unique_names(unique, qualifiers[-1])


def thinned(warnings: Iterable[Notice], most: int = _MOST_WARNINGS_OF_A_KIND) -> list[Notice]:
    """At most `most` warnings of each code, and a count of the rest. Every column may have the same fault."""
    counts: Counter[str] = Counter()
    kept = []
    for warning in warnings:
        counts[warning.code] += 1
        if counts[warning.code] <= most:
            kept.append(warning)
    return kept + [
        Notice(code=code, detail=f"The upload has {counted(count - most, 'more warning')} of this kind.")
        for code, count in counts.items()
        if count > most
    ]


def _described(column: ReadColumn) -> DatasetColumn:
    facts = {name: value for name, value in vars(column).items() if name in DatasetColumn.model_fields}
    if isinstance(column, Labels):
        return DatasetColumn(count=column.count, **facts)
    numbers = column.values[~np.isnan(column.values)]
    figures = {"mean": numbers.mean(), "min": numbers.min(), "max": numbers.max()} if numbers.size else {}
    return DatasetColumn(kind="number", count=numbers.size, **facts, **figures)


def _unreadable(column: Column) -> Notice:
    detail = (
        f"Column {quoted(column.name)} has {counted(column.unreadable_count, 'unreadable cell')}. The first "
        f"is at {column.first_unreadable}. To analyse the column, fix the file or set data.skip_unreadable."
    )
    return Notice(code="unreadable_cells", detail=detail)
