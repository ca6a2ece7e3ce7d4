"""Rows that are far from the equation that the other rows follow.

The row with the largest studentized residual is taken out of the fit, then the next, and so on. All rows up
to the last significant one are outliers, so that several cannot hide each other (Rosner's procedure).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg

from schemas.arrays import Floats, Integers
from solvers.tolerance.statistics.inference import critical_t
from solvers.tolerance.statistics.least_squares import Fit

MOST_OUTLIERS = 20
_FALSE_ALARMS = 0.001  # the chance that clean data has one
_LEAST_CRITICAL_T = 3  # a smaller t is never significant, which spares computing the critical value
_LARGEST_RESIDUALS = 60  # rows that are looked at, beside those with an extreme predictor
_ROUNDING = 1e-12  # of the residual sum of squares, as rows are taken out of it


class Outlier(NamedTuple):
    row: int
    error: float
    """Its response less what the fit without the outliers predicts."""


def find_outliers(fit: Fit, predictors: Sequence[Floats], residuals: Floats) -> list[Outlier]:
    """The outliers, the worst first. `predictors` and `residuals` have one value for each row of the fit."""
    if not fit.residual_squares or fit.residual_freedom < 2:
        return []
    rows = _candidates(predictors, residuals)
    centred = np.array([column[rows] for column in predictors]) - fit.means[:, None]
    whitened = linalg.solve_triangular(fit.triangle, centred, trans="T")
    # I − H among these rows, where H is the hat matrix: the covariance of their residuals, over σ².
    covariance = np.eye(len(rows)) - 1 / fit.count - whitened.T @ whitened
    found = _significant_deletions(fit, covariance.copy(), residuals[rows])
    if not found:
        return []
    errors = np.linalg.solve(covariance[np.ix_(found, found)], residuals[rows[found]])
    return [Outlier(*pair) for pair in zip(rows[found].tolist(), errors.tolist(), strict=True)]


def _candidates(predictors: Sequence[Floats], residuals: Floats) -> Integers:
    """A wrong predictor pulls the fit toward its own row, and so may have a small residual."""
    largest = np.arange(len(residuals))
    if len(residuals) > _LARGEST_RESIDUALS:
        largest = np.argpartition(np.abs(residuals), -_LARGEST_RESIDUALS)[-_LARGEST_RESIDUALS:]
    extreme = [row for column in predictors for row in (column.argmin(), column.argmax())]
    return np.union1d(largest, extreme)


def _significant_deletions(fit: Fit, covariance: Floats, residuals: Floats) -> list[int]:
    """Deleting a row is one step of Gaussian elimination on the residuals and their covariance."""
    deleted: list[int] = []
    significant = 0
    squares = fit.residual_squares
    floor = _ROUNDING * fit.residual_squares
    # With few degrees of freedom left, the rest would fit too well by chance.
    for step in range(1, min(MOST_OUTLIERS, max(fit.residual_freedom // 5, 1)) + 1):
        variances = np.diag(covariance)
        gains = np.divide(residuals**2, variances, out=np.zeros_like(residuals), where=variances > 1e-13)
        worst = int(gains.argmax())
        if squares <= 100 * floor or not gains[worst]:
            break
        squares = max(squares - gains[worst], floor)
        freedom = fit.residual_freedom - step
        deleted.append(worst)
        t_value = math.sqrt(gains[worst] * freedom / squares)
        if t_value > _LEAST_CRITICAL_T and t_value > critical_t(freedom, _FALSE_ALARMS / fit.count):
            significant = step
        pull = covariance[worst] / covariance[worst, worst]
        residuals = residuals - pull * residuals[worst]
        covariance -= np.outer(pull, covariance[worst])
    return deleted[:significant]
