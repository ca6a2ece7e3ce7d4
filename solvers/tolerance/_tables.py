"""Tables made from a result's rows, and the thinning of long ones."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from schemas.base import Table
from solvers.tolerance._kernels import Floats

MOST_ROWS = 4000


def table_of(rows: Sequence[BaseModel], *fields: str) -> Table:
    """These fields of the rows, or all of them, as columns."""
    return {
        field: [math.nan if (cell := getattr(row, field)) is None else cell for row in rows]
        for field in fields or type(rows[0]).model_fields
    }


def histogram_table(start: float, width: float, counts: NDArray[np.int64], total: int) -> Table:
    edges = start + width * np.arange(len(counts) + 1)
    return {"bin_start": edges[:-1], "bin_end": edges[1:], "count": counts, "density": counts / total / width}


def thinned(values: Floats) -> NDArray[np.intp]:
    """The rows to show: all, or else an even spread of them with the highest and lowest values added."""
    if len(values) <= MOST_ROWS:
        return np.arange(len(values))
    extremes = MOST_ROWS // 40
    order = np.argpartition(values, [extremes, len(values) - extremes])
    even = np.linspace(0, len(values) - 1, MOST_ROWS - 2 * extremes).astype(np.intp)
    return np.unique(np.concatenate([even, order[:extremes], order[-extremes:]]))
