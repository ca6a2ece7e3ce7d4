"""What every reader ends with: named columns, described for the reply."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from api.readers.wording import quoted
from schemas import Notice
from schemas.datasets import DatasetColumn, DatasetContent, ReadAs
from schemas.datasets.column import Column

_MOST_WARNINGS_OF_A_KIND = 20
_DOUBTS_ON_EVERY_COLUMN = {
    "decimal_mark_guessed",
    "header_guessed",
    "possibly_truncated",
    "separator_guessed",
    "short_rows",
    "unit_column",
}


@dataclass(frozen=True)
class ReadFile:
    """A file's description, and the values of its numeric columns."""

    content: DatasetContent
    columns: list[Column]

    def with_warnings(self, warnings: Sequence[Notice]) -> Self:
        content = self.content.model_copy(update={"warnings": [*warnings, *self.content.warnings]})
        return replace(self, content=content, columns=_doubted(self.columns, warnings))


def assemble(
    read_as: ReadAs, columns: Sequence[Column | DatasetColumn], warnings: Sequence[Notice]
) -> ReadFile:
    """`columns` has the values of each numeric column, and just a description of each other one."""
    numeric = [column for column in columns if isinstance(column, Column)]
    unreadable = [_unreadable(column) for column in numeric if column.unreadable_count]
    content = DatasetContent(
        read_as=read_as,
        warnings=_thinned([*warnings, *unreadable]),
        columns=[_described(column) if isinstance(column, Column) else column for column in columns],
    )
    return ReadFile(content, _doubted(numeric, content.warnings))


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


def _doubted(columns: Sequence[Column], warnings: Sequence[Notice]) -> list[Column]:
    doubts = [warning for warning in warnings if warning.code in _DOUBTS_ON_EVERY_COLUMN]
    return [column.doubted(doubts) for column in columns]


def _described(column: Column) -> DatasetColumn:
    numbers = column.values[~np.isnan(column.values)]
    figures = {"mean": numbers.mean(), "min": numbers.min(), "max": numbers.max()} if numbers.size else {}
    facts = {name: value for name, value in vars(column).items() if name in DatasetColumn.model_fields}
    return DatasetColumn(kind="number", count=numbers.size, **facts, **figures)


def _unreadable(column: Column) -> Notice:
    detail = (
        f"Column {quoted(column.name)} has {column.unreadable_count} unreadable cell(s), the first at "
        f"{column.first_unreadable}. To analyse it, mend the file or set data.skip_unreadable."
    )
    return Notice(code="unreadable_cells", detail=detail)


def _thinned(warnings: Sequence[Notice]) -> list[Notice]:
    """A wide file may have the same fault in every column."""
    counts: Counter[str] = Counter()
    kept = []
    for warning in warnings:
        counts[warning.code] += 1
        if counts[warning.code] <= _MOST_WARNINGS_OF_A_KIND:
            kept.append(warning)
    excess = {code: count - _MOST_WARNINGS_OF_A_KIND for code, count in counts.items()}
    return kept + [
        Notice(code=code, detail=f"And {n} more like these.") for code, n in excess.items() if n > 0
    ]
