"""Least squares on measured columns."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from schemas.arrays import Floats
from solvers.common.errors import SolverError
from solvers.common.progress import Progress
from solvers.tolerance.arithmetic import EPSILON, named
from solvers.tolerance.measurements import is_constant, mean_of

_VALUES_IN_A_BLOCK = 2**19  # 4 MB, so that memory does not grow with the rows


@dataclass(frozen=True, eq=False)
class Fit:
    """response = intercept + coefficients · predictors."""

    names: list[str]
    count: int
    means: Floats
    """The mean of each predictor."""
    triangle: Floats
    """R of the QR decomposition of the centred predictors."""
    coefficients: Floats
    intercept: float
    residual_squares: float

    @property
    def residual_freedom(self) -> int:
        return self.count - len(self.names) - 1


def fit_columns(response: Floats, predictors: Mapping[str, Floats], progress: Progress) -> tuple[Fit, Floats]:
    """The fit and its residuals, by Householder QR of the centred columns.

    QR does not depend on the columns' scales, and centring removes their common part without rounding.

    Args:
        response: Shape (rows,), with no empty cell.
        predictors: Columns of the same shape, by name. None may be constant.
        progress: Told of each block of rows.
    """
    count = len(response)
    columns = [*predictors.values(), response]
    centres = np.array([mean_of(column) for column in columns])
    sizes = np.array([max(column.max(), -column.min()) for column in columns])
    whole = _triangle_with_ones(columns, centres, progress)
    triangle = whole[1:-1, 1:-1]
    _refuse_collinear([*predictors], triangle, EPSILON * math.sqrt(count) * sizes[:-1])

    solution = linalg.solve_triangular(whole[:-1, :-1], whole[:-1, -1])
    if is_constant(response):
        solution[:] = 0
    offset = solution[0]
    coefficients = solution[1:]
    residuals = response - centres[-1] - offset
    for column, centre, coefficient in zip(columns[:-1], centres[:-1], coefficients, strict=True):
        residuals -= coefficient * (column - centre)
    squares = float(whole[-1, -1] ** 2)
    rounding = 4 * EPSILON * (sizes[-1] + np.abs(coefficients) @ sizes[:-1])
    if squares <= count * rounding**2:
        squares = 0.0
        residuals = np.zeros(count)
    intercept = math.fsum([centres[-1], offset, *(-coefficients * centres[:-1])])
    return Fit([*predictors], count, centres[:-1], triangle, coefficients, intercept, squares), residuals


def _triangle_with_ones(columns: list[Floats], centres: Floats, progress: Progress) -> Floats:
    """R of [1, columns − centres], a block of rows at a time. The ones take up the centres' rounding."""
    count = len(columns[0])
    triangle = np.empty((0, len(columns) + 1))
    rows = max(_VALUES_IN_A_BLOCK // len(columns), len(columns) + 1)
    for start in range(0, count, rows):
        progress(start / count, f"Row {start + 1:,} of {count:,}")
        centred = [
            column[start : start + rows] - centre for column, centre in zip(columns, centres, strict=True)
        ]
        block = np.vstack([triangle, np.array([np.ones(len(centred[0])), *centred]).T])
        _, triangle = linalg.qr(block, mode="raw", overwrite_a=True)
    return triangle


def _refuse_collinear(names: Sequence[str], triangle: Floats, noise: Floats) -> None:
    """Refuse a column that those before it give to within `noise`, the rounding of the values themselves."""
    lengths = np.linalg.norm(triangle, axis=0)
    for index in range(1, len(names)):
        weights = np.abs(linalg.solve_triangular(triangle[:index, :index], triangle[:index, index]))
        rounding = 8 * (noise[index] + weights @ noise[:index])
        if abs(triangle[index, index]) <= max(rounding, 1e-13 * lengths[index]):
            shares = weights * lengths[:index]
            partners = [names[other] for other in np.flatnonzero(shares >= 1e-6 * shares.max()).tolist()]
            detail = (
                f"Column '{names[index]}' follows exactly from {named(partners)}, so their effects cannot "
                "be separated. Leave one of them out."
            )
            raise SolverError(code="collinear_columns", detail=detail)
