"""What the tolerance analyses ask of a measured column."""

import numpy as np

from schemas.base import Location, refuse
from schemas.datasets.column import Column
from schemas.datasets.data import Data
from schemas.datasets.units import conversion_factor

MAX_CELLS = 12_000_000
# Squares and ratios of values between these sizes stay far from overflow.
_SMALLEST, _LARGEST = 1e-40, 1e40


def check_column(column: Column, at: Location, unit: str | None) -> None:
    """Refuse a column that has under two values, or that cannot be had in `unit`."""
    if np.count_nonzero(~np.isnan(column.values)) < 2:
        refuse(at, f"Column '{column.name}' needs at least 2 values.")
    size = max(np.nanmax(column.values), -np.nanmin(column.values))
    if size and not _SMALLEST <= size <= _LARGEST:
        refuse(at, f"The values of '{column.name}' are of size {size:g}, outside {_SMALLEST} to {_LARGEST}.")
    if unit and column.unit and conversion_factor(column.unit, unit) is None:
        refuse(at, f"Column '{column.name}' is in {column.unit}, which cannot be converted to {unit}.")


def cells_in(data: Data | None) -> int:
    """Of the columns attached so far."""
    return sum(len(column.values) for column in data._attached.values()) if data else 0


def check_size(columns: list[Column]) -> None:
    """Refuse more values than a job has memory for."""
    cells = sum(len(column.values) for column in columns)
    if cells > MAX_CELLS:
        refuse("data", f"The columns used hold {cells:,} cells. The limit is {MAX_CELLS:,}.")
