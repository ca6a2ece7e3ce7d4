"""Tables made from a result's rows, and the thinning of long ones."""

import math
from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel

from schemas.arrays import Floats, Integers
from schemas.base import Table
from solvers.common.histogram import Histogram

MOST_ROWS = 4000


def table_of(rows: Sequence[BaseModel], *fields: str) -> Table:
    """These fields of the rows, or all of them, as columns. Null numbers become empty cells."""
    return {
        field: [math.nan if (cell := getattr(row, field)) is None else cell for row in rows]
        for field in fields or type(rows[0]).model_fields
    }


def histogram_table(histogram: Histogram, width: float, total: int) -> Table:
    """`total` also counts any values that are outside the bins."""
    return {**histogram.table("bin_start", "bin_end", "count"), "density": histogram.amounts / total / width}


def thinned(values: Floats, most: int = MOST_ROWS) -> Integers:
    """The rows to show: all, or else an even spread of them with the highest and lowest values added."""
    if len(values) <= most:
        return np.arange(len(values))
    extremes = most // 40
    order = np.argpartition(values, [extremes, len(values) - extremes])
    even = np.linspace(0, len(values) - 1, most - 2 * extremes).astype(np.intp)
    return np.unique(np.concatenate([even, order[:extremes], order[-extremes:]]))
