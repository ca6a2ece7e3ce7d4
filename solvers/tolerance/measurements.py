"""Measured columns in the unit that an analysis works in, with a notice of all that was done to them."""

import math
from dataclasses import replace

import numpy as np

from schemas.arrays import Floats
from schemas.base import Notice
from schemas.datasets.column import Column
from schemas.datasets.units import conversion_factor
from solvers.common.notices import incomplete_rows
from solvers.tolerance.arithmetic import EPSILON


def in_unit(column: Column, unit: str | None, notices: list[Notice]) -> Column:
    """The column converted to `unit`. One that states no unit is taken to be in it already."""
    if unit is None or unit == column.unit:
        return column
    factor = conversion_factor(column.unit, unit) if column.unit else 1.0
    assert factor is not None  # refused at submit
    if factor == 1:
        return replace(column, unit=unit)
    detail = f"Column '{column.name}' was converted from {column.unit} to {unit} (× {factor:.10g})."
    notices.append(Notice(code="unit_converted", detail=detail))

    def converted(size: float | None) -> float | None:
        return None if size is None else size * factor

    return replace(
        column,
        values=column.values * factor,
        unit=unit,
        nominal=converted(column.nominal),
        lower_limit=converted(column.lower_limit),
        upper_limit=converted(column.upper_limit),
    )


def filled_values(column: Column, notices: list[Notice]) -> Floats:
    """The column without its empty cells."""
    empty = np.isnan(column.values)
    notices += incomplete_rows(int(np.count_nonzero(empty)), f"'{column.name}'")
    return column.values[~empty]


def is_constant(values: Floats) -> bool:
    """Whether the values differ by no more than the rounding of a spreadsheet's arithmetic."""
    return is_rounding(float(values.min()), float(values.max()))


def is_rounding(low: float, high: float) -> bool:
    return high - low <= 4 * EPSILON * max(abs(low), abs(high))


def mean_of(values: Floats) -> float:
    """The mean, exact when the values are all alike."""
    return float(values[0] + (values - values[0]).mean())


def widened(limit: float | None, direction: int) -> float:
    """A lower (-1) or an upper (+1) limit, moved out by the rounding that a change of unit causes.

    A value on a limit thus stays accepted. A missing limit becomes infinite.
    """
    return direction * math.inf if limit is None else limit + direction * 4 * EPSILON * abs(limit)
