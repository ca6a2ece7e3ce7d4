"""Least squares on measured columns, and the statistics of any fit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, special

from schemas.tolerance import AnalysisOfVariance, GapEquation, GapRegression, VarianceSource
from solvers.common.errors import SolverError
from solvers.common.progress import Progress
from solvers.tolerance._kernels import Floats
from solvers.tolerance._measurements import is_constant, mean_of
from solvers.tolerance._numbers import EPSILON, listed, ratio

_VALUES_IN_A_BLOCK = 2**19


@dataclass(frozen=True, eq=False)
class Fit:
    names: list[str]
    count: int
    means: Floats
    triangle: Floats
    """R of the QR decomposition of the centred predictors."""
    coefficients: Floats
    intercept: float
    residual_squares: float


def fit_columns(response: Floats, predictors: Mapping[str, Floats], progress: Progress) -> tuple[Fit, Floats]:
    """The fit and its residuals, by Householder QR of the centred columns, a block of rows at a time.

    QR does not depend on the columns' scales, and centring removes their common part without rounding.
    """
    columns, count = [*predictors.values(), response], len(response)
    centres = np.array([mean_of(column) for column in columns])
    whole = np.empty((0, len(columns) + 1))
    rows = max(_VALUES_IN_A_BLOCK // len(columns), len(columns) + 1)
    for start in range(0, count, rows):
        progress(start / count, f"Row {start + 1:,} of {count:,}")
        parts = [
            column[start : start + rows] - centre for column, centre in zip(columns, centres, strict=True)
        ]
        # The column of ones takes up the rounding of the centres.
        block = np.vstack([whole, np.array([np.ones(len(parts[0])), *parts]).T])
        whole = linalg.qr(block, mode="raw", overwrite_a=True)[1]
    sizes = np.array([max(column.max(), -column.min()) for column in columns])
    triangle = whole[1:-1, 1:-1]
    _refuse_collinear([*predictors], triangle, EPSILON * math.sqrt(count) * sizes[:-1])

    solution = linalg.solve_triangular(whole[:-1, :-1], whole[:-1, -1])
    if is_constant(response):
        solution[:] = 0
    offset, coefficients = solution[0], solution[1:]
    residuals = response - centres[-1] - offset
    for column, centre, coefficient in zip(columns, centres, coefficients, strict=False):
        residuals -= coefficient * (column - centre)
    squares = float(whole[-1, -1] ** 2)
    if squares <= count * (4 * EPSILON * (sizes[-1] + np.abs(coefficients) @ sizes[:-1])) ** 2:
        squares, residuals = 0.0, np.zeros(count)
    intercept = math.fsum([centres[-1], offset, *(-coefficients * centres[:-1])])
    return Fit([*predictors], count, centres[:-1], triangle, coefficients, intercept, squares), residuals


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
                f"Column '{names[index]}' follows exactly from {listed(partners)}, so their effects cannot "
                "be told apart. Leave one of them out."
            )
            raise SolverError(code="collinear_columns", detail=detail)


def equation(response: str, intercept: float, coefficients: Mapping[str, float]) -> GapEquation:
    terms = (f" {'-' if value < 0 else '+'} {abs(value):.6g} {name}" for name, value in coefficients.items())
    text = f"{response} = {intercept:.6g}{''.join(terms)}"
    return GapEquation(equation=text, intercept=intercept, coefficients=dict(coefficients))


def describe(fit: Fit, response: str) -> GapRegression:
    """The equation with its standard errors, tests and analysis of variance."""

    def by_name(values: Floats) -> dict[str, float]:
        return dict(zip(fit.names, values.tolist(), strict=True))

    sequential = (fit.triangle @ fit.coefficients) ** 2
    anova = _analysis_of_variance(fit, by_name(sequential))
    freedom, residual_sd = anova.residual.degrees_of_freedom, math.sqrt(anova.residual.mean_square or 0)
    inverse = linalg.solve_triangular(fit.triangle, np.eye(len(fit.names)))
    reaches = np.linalg.norm(inverse, axis=1)
    errors, coefficients = by_name(residual_sd * reaches), by_name(fit.coefficients)
    intercept_error = residual_sd * math.hypot(fit.count**-0.5, *(fit.means @ inverse))
    t_values = {name: ratio(coefficients[name], errors[name]) for name in fit.names}
    intercept_t = ratio(fit.intercept, intercept_error)
    unexplained = ratio(fit.residual_squares, anova.total.sum_of_squares) or 0.0
    return GapRegression(
        **dict(equation(response, fit.intercept, coefficients)),
        standard_errors=errors,
        t_values=t_values,
        p_values={name: two_sided_p(t, freedom) for name, t in t_values.items()},
        intercept_standard_error=intercept_error,
        intercept_t_value=intercept_t,
        intercept_p_value=two_sided_p(intercept_t, freedom),
        variance_inflation=by_name((reaches * np.linalg.norm(fit.triangle, axis=0)) ** 2),
        residual_sd=residual_sd,
        r_squared=1 - unexplained,
        adjusted_r_squared=1 - unexplained * (fit.count - 1) / freedom,
        count=fit.count,
        anova=anova,
    )


def two_sided_p(t: float | None, freedom: int) -> float | None:
    return None if t is None else float(2 * special.stdtr(freedom, -abs(t)))


def _analysis_of_variance(fit: Fit, sequential: dict[str, float]) -> AnalysisOfVariance:
    def source(freedom: int, squares: float) -> VarianceSource:
        return VarianceSource(
            degrees_of_freedom=freedom, sum_of_squares=squares, mean_square=ratio(squares, freedom)
        )

    terms, explained = len(fit.names), sum(sequential.values())
    regression, residual = source(terms, explained), source(fit.count - terms - 1, fit.residual_squares)
    f_value = ratio(regression.mean_square or 0, residual.mean_square or 0) if terms else None
    return AnalysisOfVariance(
        regression=regression,
        residual=residual,
        total=source(fit.count - 1, explained + fit.residual_squares),
        f_value=f_value,
        p_value=None
        if f_value is None
        else float(special.fdtrc(terms, residual.degrees_of_freedom, f_value)),
        sequential_sums_of_squares=sequential,
    )
