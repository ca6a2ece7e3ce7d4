"""Columns side by side: which value of one belongs with which value of another."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.arrays import Floats, Integers
from schemas.datasets.column import EMPTY, AnyColumn, Column, TextColumn


def paired(columns: Sequence[Column]) -> list[Column]:
    """The columns with one row for each part that any of them has, and NaN where it was not measured."""
    is_wide = all(column.records is None and column.parts is None for column in columns)
    if is_wide and len({len(column.values) for column in columns}) <= 1:
        return [*columns]
    parts = np.unique(np.concatenate([column.part_numbers() for column in columns]))
    return [_for_parts(column, parts) for column in columns]


def labels_beside(labels: AnyColumn, beside: Column) -> TextColumn:
    """The label of each value of `beside`."""
    text = labels if isinstance(labels, TextColumn) else labels.as_text
    return replace(text, codes=_taken(text.codes, _positions_beside(labels, beside), EMPTY))


def values_beside(column: Column, beside: Column) -> Floats:
    """The value of `column` that goes with each value of `beside`; NaN where there is none."""
    return _taken(column.values, _positions_beside(column, beside), np.nan)


def _positions_beside(column: AnyColumn, beside: Column) -> Integers:
    if isinstance(column, TextColumn) or column.records is None:  # it has one entry for each record
        return beside.record_numbers()
    return _positions_of_parts(column, beside.part_numbers())


def _for_parts(column: Column, parts: Integers) -> Column:
    positions = _positions_of_parts(column, parts)
    records = parts if column.parts is None else _taken(column.record_numbers(), positions, EMPTY)
    return replace(
        column,
        values=_taken(column.values, positions, np.nan),
        records=records,
        parts=parts,
        subgroups=None if column.subgroups is None else _taken(column.subgroups, positions, EMPTY),
    )


def _positions_of_parts(column: Column, parts: Integers) -> Integers:
    """Where the column holds each part, or `EMPTY`. Of several records of a part, the first filled one."""
    own_parts = column.part_numbers()
    filled_first = np.argsort(np.isnan(column.values), kind="stable")
    distinct, first = np.unique(own_parts[filled_first], return_index=True)
    position_of_part = np.full(own_parts.max(initial=0) + 1, EMPTY)
    position_of_part[distinct] = filled_first[first]
    return _taken(position_of_part, parts, EMPTY)


def _taken(array: NDArray[Any], positions: Integers, otherwise: float) -> NDArray[Any]:
    """`array[positions]`, with `otherwise` where a position is `EMPTY` or past the end."""
    inside = (positions >= 0) & (positions < len(array))
    taken = np.full(len(positions), otherwise, dtype=array.dtype)
    taken[inside] = array[positions[inside]]
    return taken
