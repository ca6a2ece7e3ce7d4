"""The columns of a dataset, as solvers see them.

A dataset is a list of records: the rows of a wide table, or the measurements of a long one. A text column
has one entry for each record. A number column says which records are its own, and which part each is from.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from schemas.arrays import Booleans, Floats, Integers
from schemas.base import Notice
from schemas.datasets.heading import split_unit

EMPTY = -1
"""The code of an empty cell, and the record of a value that was not measured."""


class ColumnInfo(NamedTuple):
    """What is known of a column before its values are fetched. The fields are those of `DatasetColumn`."""

    name: str
    kind: str
    lower_limit: float | None = None
    upper_limit: float | None = None
    time_column: str | None = None


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers. NaN marks an empty cell, so that the rows of a file stay aligned."""

    name: str
    values: Floats
    unit: str | None = None
    nominal: float | None = None
    lower_limit: float | None = None
    upper_limit: float | None = None
    unreadable_count: int = 0
    """Cells that held something other than a number. They are NaN too."""
    first_unreadable: str | None = None
    """The first of them, in words: its row, its column and what it held."""
    doubts: Mapping[str, str] = field(default_factory=dict)
    """The upload's warnings that may mean wrong numbers here: each code's detail. Results repeat them."""
    records: Integers | None = None
    """The record of each value. None means 0, 1, 2 and so on."""
    parts: Integers | None = None
    """The part of each value, from 0, for pairing characteristics. None means one part for each record."""
    subgroup_size: int | None = None
    subgroups: Integers | None = None
    """The subgroup of each value. None means runs of `subgroup_size` values."""
    sample_rate_hz: float | None = None
    """The file's own clock, if it states a fixed step."""
    time_column: str | None = None
    """The file's own clock, if it lists the times."""

    def __post_init__(self) -> None:
        if self.unit is None:  # so that a column given in place as "B (µm)" is never taken for millimetres
            object.__setattr__(self, "unit", split_unit(self.name).unit)

    @property
    def info(self) -> ColumnInfo:
        return ColumnInfo(self.name, "number", self.lower_limit, self.upper_limit, self.time_column)

    def record_numbers(self) -> Integers:
        return np.arange(len(self.values)) if self.records is None else self.records

    def part_numbers(self) -> Integers:
        return self.record_numbers() if self.parts is None else self.parts

    def picked(self, keep: Booleans | Integers) -> Self:
        """Only these values, as a mask or as indices. Each keeps its record, its part and its subgroup."""
        subgroups = self.subgroups
        if subgroups is None and self.subgroup_size is not None and self.subgroup_size > 1:
            subgroups = np.arange(len(self.values)) // self.subgroup_size
        return replace(
            self,
            values=self.values[keep],
            records=self.record_numbers()[keep],
            parts=None if self.parts is None else self.parts[keep],
            subgroups=None if subgroups is None else subgroups[keep],
        )

    def doubted(self, warnings: Iterable[Notice]) -> Self:
        return replace(self, doubts=_with_doubts(self.doubts, warnings))

    @cached_property
    def as_text(self) -> "TextColumn":
        """The values as people write them: "2", not "2.0"."""
        filled = ~np.isnan(self.values)
        distinct, positions = np.unique(self.values[filled], return_inverse=True)
        codes = np.full(len(self.values), EMPTY)
        codes[filled] = positions
        return TextColumn(self.name, codes, [number_as_text(value) for value in distinct.tolist()])


@dataclass(frozen=True, eq=False)
class TextColumn:
    """Text, or dates as written. Cell `i` holds `texts[codes[i]]`, unless its code is `EMPTY`."""

    name: str
    codes: Integers
    texts: Sequence[str]
    """Each different text, once."""
    doubts: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, cells: Iterable[str | None]) -> Self:
        """None and "" are empty cells."""
        code_of: dict[str, int] = {}
        codes = [code_of.setdefault(cell, len(code_of)) if cell else EMPTY for cell in cells]
        return cls(name, np.array(codes, dtype=np.int64), [*code_of])

    @property
    def info(self) -> ColumnInfo:
        return ColumnInfo(self.name, "text")

    def cells(self) -> list[str]:
        """The text of every cell; "" for an empty one."""
        texts = [*self.texts, ""]  # EMPTY indexes the last
        return [texts[code] for code in self.codes.tolist()]

    def doubted(self, warnings: Iterable[Notice]) -> Self:
        return replace(self, doubts=_with_doubts(self.doubts, warnings))


AnyColumn = Column | TextColumn


def number_as_text(number: float) -> str:
    return repr(number + 0.0).removesuffix(".0")  # adding 0 turns -0.0 into 0.0


def upload_warnings(columns: Iterable[AnyColumn]) -> list[Notice]:
    """The doubts about these columns, each once. Whoever reads a result may never see the upload."""
    doubts = dict.fromkeys(doubt for column in columns for doubt in column.doubts.items())
    return [Notice(code=code, detail=f"From the upload: {detail}") for code, detail in doubts]


def _with_doubts(doubts: Mapping[str, str], warnings: Iterable[Notice]) -> dict[str, str]:
    joined = dict(doubts)
    for warning in warnings:
        joined[warning.code] = f"{joined.get(warning.code, '')} {warning.detail}".lstrip()
    return joined
