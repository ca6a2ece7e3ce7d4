"""The records of a file that lists single measurements: one for each part if possible, else one for each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from api.readers.cells.coded import first_rows
from api.readers.characteristics.merging import Piece
from api.readers.limits import check_size
from api.readers.result import Labels, ReadColumn
from api.readers.wording import quoted
from schemas import Notice
from schemas.arrays import Integers
from schemas.datasets.column import EMPTY, Column


class Records(NamedTuple):
    columns: list[ReadColumn]
    parts: Integers | None
    """The part of each record. None if each record is one part."""


def as_records(characteristics: Sequence[Piece], context: Sequence[ReadColumn], parts: Integers) -> Records:
    """The columns of a dataset: the characteristics, and then their context.

    Args:
        characteristics: Their `records` are the numbers of their measurements.
        context: Columns such as serial and time, with one entry for each measurement.
        parts: The part of each measurement, numbered from 0 with no gaps.
    """
    first = first_rows(parts)
    is_shared = [_is_same_within_parts(column, first[parts]) for column in context]
    by_part = all(is_shared)
    part_of_record = np.arange(len(first)) if by_part else parts
    check_size(len(part_of_record), len(context) + sum(isinstance(c.column, Labels) for c in characteristics))
    columns: list[ReadColumn] = []
    for column, measurements in characteristics:
        if isinstance(column, Column):
            columns.append(replace(column, records=parts[measurements] if by_part else measurements))
        else:  # a verdict such as "OK" is then a label of its part
            codes = np.full(len(first), EMPTY)
            codes[parts[measurements]] = column.codes
            columns.append(replace(column, codes=codes[part_of_record]))
    if by_part:
        return Records(named_apart([*columns, *(_picked(column, first) for column in context)]), None)
    return Records(named_apart([*columns, *map(_for_each_measurement, context)]), parts)


def named_apart(columns: Sequence[ReadColumn]) -> list[ReadColumn]:
    """A column whose name an earlier one has gets a number after it, as in "time (2)"."""
    taken = {column.name for column in columns}
    seen = set()
    renamed = []
    for column in columns:
        if column.name in seen:
            names = (f"{column.name} ({number})" for number in range(2, len(columns) + 2))
            column = replace(column, name=next(name for name in names if name not in taken))
            taken.add(column.name)
        seen.add(column.name)
        renamed.append(column)
    return renamed


def _is_same_within_parts(column: ReadColumn, first_of_part: Integers) -> bool:
    if isinstance(column, Labels):
        return np.array_equal(column.codes, column.codes[first_of_part])
    return np.array_equal(column.values, column.values[first_of_part], equal_nan=True)


def _picked(column: ReadColumn, rows: Integers) -> ReadColumn:
    if isinstance(column, Labels):
        return replace(column, codes=column.codes[rows])
    return replace(column, values=column.values[rows])


def _for_each_measurement(column: ReadColumn) -> ReadColumn:
    """Numbers beside the measurements. As labels they are exact, but they are no characteristic."""
    if isinstance(column, Labels) or not (column.values % 1 > 0).any():
        return column
    detail = (
        f"{quoted(column.name)} has one value for each measurement of every characteristic, not one for each "
        "part. To read it by characteristic, upload the file with it as value_column."
    )
    return column.doubted([Notice(code="mixed_characteristics", detail=detail)])
