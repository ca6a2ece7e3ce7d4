"""Measured columns in the unit that an analysis works in, with a notice of all that was done to them."""

from dataclasses import replace

import numpy as np

from schemas.base import Notice
from schemas.datasets.column import Column
from schemas.datasets.units import conversion_factor
from solvers.tolerance._kernels import Floats
from solvers.tolerance._numbers import EPSILON


def in_unit(column: Column, unit: str | None, notices: list[Notice]) -> Column:
    """The column converted to `unit`. One that states no unit is taken to be in it already."""
    factor = conversion_factor(column.unit, unit) if column.unit and unit else 1.0
    assert factor is not None  # refused at submit
    if factor == 1:
        return replace(column, unit=unit or column.unit)
    detail = f"Column '{column.name}' was converted from {column.unit} to {unit} (× {factor:.10g})."
    notices.append(Notice(code="unit_converted", detail=detail))
    lower, upper = (None if x is None else x * factor for x in (column.lower_limit, column.upper_limit))
    return Column(column.name, column.values * factor, unit, lower_limit=lower, upper_limit=upper)


def filled_values(column: Column, notices: list[Notice]) -> Floats:
    """The column without its empty cells."""
    empty = np.isnan(column.values)
    if empty.any():
        detail = f"{np.count_nonzero(empty)} empty cell(s) of '{column.name}' were left out."
        notices.append(Notice(code="incomplete_rows", detail=detail))
    return column.values[~empty]


def is_constant(values: Floats) -> bool:
    """Whether the values differ by no more than the rounding of a spreadsheet's arithmetic."""
    low, high = float(values.min()), float(values.max())
    return high - low <= 4 * EPSILON * max(abs(low), abs(high))


def mean_of(values: Floats) -> float:
    """The mean, exact when the values are all alike."""
    return float(values[0] + (values - values[0]).mean())
