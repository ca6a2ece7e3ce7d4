"""Measured columns in the units that an analysis needs."""

import numpy as np

from schemas.arrays import Floats
from schemas.base import refuse
from schemas.datasets.column import Column
from schemas.datasets.units import conversion_factor


def values_in(unit: str, column: Column, field: str) -> Floats:
    """The column in `unit`, or a refusal of `field`."""
    if column.unit is None:
        refuse(
            field, f"Column '{column.name}' states no unit. Give it in 'data.units', for example '{unit}'."
        )
    factor = conversion_factor(column.unit, unit)
    if factor is None:
        refuse(field, f"Column '{column.name}' is in '{column.unit}', which cannot be converted to {unit}.")
    with np.errstate(over="ignore"):
        return column.values * factor


def complete_rows(*columns: Floats) -> list[Floats]:
    """The rows in which no cell is empty. A column that ends early is empty from there on."""
    rows = min(len(column) for column in columns)
    filled = ~np.any([np.isnan(column[:rows]) for column in columns], axis=0)
    return [column[:rows][filled] for column in columns]
