"""The standard errors, tests and analysis of variance of a least-squares fit."""

import math
from collections.abc import Mapping

import numpy as np
from scipy import linalg, special

from schemas.arrays import Floats
from schemas.tolerance import AnalysisOfVariance, GapEquation, GapRegression, VarianceSource
from solvers.tolerance.arithmetic import ratio
from solvers.tolerance.statistics.least_squares import Fit


def equation(response: str, intercept: float, coefficients: Mapping[str, float]) -> GapEquation:
    terms = (f" {'-' if value < 0 else '+'} {abs(value):.6g} {name}" for name, value in coefficients.items())
    text = f"{response} = {intercept:.6g}{''.join(terms)}"
    return GapEquation(equation=text, intercept=intercept, coefficients=dict(coefficients))


def describe(fit: Fit, response: str) -> GapRegression:
    """The fit as a result shows it. The coefficients' covariance is s² (RᵀR)⁻¹."""

    def by_name(values: Floats) -> dict[str, float]:
        return dict(zip(fit.names, values.tolist(), strict=True))

    anova = _analysis_of_variance(fit, by_name((fit.triangle @ fit.coefficients) ** 2))
    freedom = fit.residual_freedom
    residual_sd = math.sqrt(anova.residual.mean_square or 0)
    inverse = linalg.solve_triangular(fit.triangle, np.eye(len(fit.names)))
    errors_per_sd = np.linalg.norm(inverse, axis=1)
    errors = by_name(residual_sd * errors_per_sd)
    coefficients = by_name(fit.coefficients)
    t_values = {name: ratio(coefficients[name], errors[name]) for name in fit.names}
    intercept_error = residual_sd * math.hypot(fit.count**-0.5, *(fit.means @ inverse))
    intercept_t = ratio(fit.intercept, intercept_error)
    unexplained = ratio(fit.residual_squares, anova.total.sum_of_squares) or 0.0
    return GapRegression(
        **dict(equation(response, fit.intercept, coefficients)),
        standard_errors=errors,
        t_values=t_values,
        p_values={name: _two_sided_p(t, freedom) for name, t in t_values.items()},
        intercept_standard_error=intercept_error,
        intercept_t_value=intercept_t,
        intercept_p_value=_two_sided_p(intercept_t, freedom),
        variance_inflation=by_name((errors_per_sd * np.linalg.norm(fit.triangle, axis=0)) ** 2),
        residual_sd=residual_sd,
        r_squared=1 - unexplained,
        adjusted_r_squared=1 - unexplained * (fit.count - 1) / freedom,
        count=fit.count,
        anova=anova,
    )


def critical_t(freedom: float, chance: float) -> float:
    """The size of Student's t that is passed, on either side, with this chance."""
    return float(special.stdtrit(freedom, 1 - chance / 2))


def _two_sided_p(t: float | None, freedom: int) -> float | None:
    return None if t is None else float(2 * special.stdtr(freedom, -abs(t)))


def _analysis_of_variance(fit: Fit, sequential_squares: dict[str, float]) -> AnalysisOfVariance:
    terms = len(fit.names)
    explained = sum(sequential_squares.values())
    regression = _source(terms, explained)
    residual = _source(fit.residual_freedom, fit.residual_squares)
    f_value = ratio(regression.mean_square or 0, residual.mean_square or 0) if terms else None
    return AnalysisOfVariance(
        regression=regression,
        residual=residual,
        total=_source(fit.count - 1, explained + fit.residual_squares),
        f_value=f_value,
        p_value=None if f_value is None else float(special.fdtrc(terms, fit.residual_freedom, f_value)),
        sequential_sums_of_squares=sequential_squares,
    )


def _source(freedom: int, squares: float) -> VarianceSource:
    return VarianceSource(
        degrees_of_freedom=freedom, sum_of_squares=squares, mean_square=ratio(squares, freedom)
    )
