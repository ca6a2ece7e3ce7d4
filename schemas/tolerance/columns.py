"""What the tolerance analyses ask of a measured column."""

from collections.abc import Sequence

import numpy as np

from schemas.arrays import Booleans
from schemas.base import Location, refuse
from schemas.datasets.column import Column
from schemas.datasets.data import Data
from schemas.datasets.names import find_name
from schemas.datasets.units import conversion_factor
from schemas.tolerance.limits import LARGEST

MAX_CELLS = 12_000_000
# Squares and ratios of values between these sizes stay far from overflow.
_SMALLEST_VALUE = 1e-40
_LARGEST_VALUE = 1e40


def values_fault(column: Column) -> str | None:
    """Why no statistics can be computed from the column, or None if they can."""
    if np.count_nonzero(~np.isnan(column.values)) < 2:
        return f"Column '{column.name}' needs at least 2 values."
    size = max(np.fmax.reduce(column.values), -np.fmin.reduce(column.values))
    if size and not _SMALLEST_VALUE <= size <= _LARGEST_VALUE:
        return (
            f"The values of '{column.name}' are of size {size:g}. "
            f"They must be between {_SMALLEST_VALUE} and {_LARGEST_VALUE}."
        )
    return None


def limits_fault(column: Column) -> str | None:
    """Why the limits that the file gives for the column cannot be used, or None if they can."""
    lower = column.lower_limit
    upper = column.upper_limit
    if lower is None and upper is None:
        return f"The data gives no limits for '{column.name}'."
    if max(abs(lower or 0), abs(upper or 0)) > LARGEST:
        return f"A limit of '{column.name}' in the file is beyond ±{LARGEST:g}."
    if lower is not None and upper is not None and lower >= upper:
        return f"The file's limits of '{column.name}', {lower:g} to {upper:g}, leave no room between them."
    return None


def check_column(column: Column, at: Location, unit: str | None) -> None:
    """Refuse a column that has under two values, or that cannot be converted to `unit`."""
    if fault := values_fault(column):
        refuse(at, fault)
    check_unit(column, at, unit)


def check_unit(column: Column, at: Location, unit: str | None) -> None:
    if unit and column.unit and conversion_factor(column.unit, unit) is None:
        refuse(at, f"Column '{column.name}' is in {column.unit}, which cannot be converted to {unit}.")


def check_size(columns: Sequence[Column]) -> None:
    """Refuse more values than a job has memory for."""
    _check_cells(sum(len(column.values) for column in columns))


def check_pairing(data: Data, names: Sequence[str]) -> None:
    """Refuse columns that cannot be read side by side."""
    columns = [data.column(name) for name in names]
    longest = max(columns, key=lambda column: len(column.values))
    _check_cells(len(columns) * len(longest.values))
    if data.columns is None:  # a file says which part each value is from
        return
    shortest = min(columns, key=lambda column: len(column.values))
    if len(shortest.values) != len(longest.values):
        refuse(
            "data",
            f"'{shortest.name}' has {len(shortest.values)} rows and '{longest.name}' has "
            f"{len(longest.values)}, so they cannot be paired. Give null for an empty cell.",
        )


def check_labels(data: Data, name: str | None, at: Location, columns: Sequence[str]) -> None:
    """Refuse labels, given in place, that do not line up with the values of these columns."""
    if name is None or data.columns is None:
        return
    labels = len(data.columns[find_name(name, [*data.columns]) or name])
    for column in map(data.column, columns):
        rows = len(data.columns[column.name])
        if rows > labels:
            refuse(at, f"'{name}' has {labels} rows and '{column.name}' has {rows}. Each row needs a label.")


def complete_rows(paired: Sequence[Column]) -> Booleans:
    """Which rows have a value in every column."""
    return ~np.logical_or.reduce([np.isnan(column.values) for column in paired])


def cells_in(data: Data | None) -> int:
    """How many cells the columns have that are attached so far."""
    return sum(len(data.column(name).values) for name in data.column_names()) if data else 0


def _check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        refuse("data", f"The columns used hold {cells:,} cells. The limit is {MAX_CELLS:,}.")
