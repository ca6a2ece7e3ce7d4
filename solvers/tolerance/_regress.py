"""tolerance/regress: from the request to the result."""

import math

import numpy as np

from schemas.base import Notice, Table
from schemas.tolerance import GapRegression, ToleranceRegressRequest, ToleranceRegressResult
from solvers.common.errors import SolverError
from solvers.common.progress import Progress, no_progress, stage
from solvers.tolerance._comparison import compare
from solvers.tolerance._kernels import Floats
from solvers.tolerance._least_squares import describe, fit_columns
from solvers.tolerance._measurements import in_unit, is_constant
from solvers.tolerance._numbers import listed
from solvers.tolerance._tables import table_of, thinned

_HIGH_INFLATION = 10


def regress(request: ToleranceRegressRequest, progress: Progress = no_progress) -> ToleranceRegressResult:
    """Fit the response to the predictors by least squares, and compare the fit with the drawing's stack."""
    notices: list[Notice] = []
    complete = request._complete_rows()
    rows = slice(None) if complete.all() else complete  # a slice copies nothing
    measured = {
        name: in_unit(request.data.column(name), unit, notices).values[rows]
        for name, unit in zip([request.response, *request.predictors], request._units(), strict=True)
    }
    response = measured.pop(request.response)
    if left_out := len(complete) - len(response):
        detail = f"{left_out} of {len(complete)} rows have an empty cell and were left out."
        notices.append(Notice(code="incomplete_rows", detail=detail))
    varying = _varying(request.response, response, measured, notices)
    fit, residuals = fit_columns(response, varying, stage(progress, 0, 0.8))
    regression = describe(fit, request.response)
    notices += _inflation_notices(regression)
    comparison = compare(request, regression, measured, stage(progress, 0.8, 1), notices)

    shown = thinned(residuals)
    result = ToleranceRegressResult(
        unit=request._units()[0] or request.data.column(request.response).unit,
        regression=regression,
        comparison=comparison,
        warnings=notices,
    ).with_tables(
        coefficients=_coefficients(regression),
        fit={
            "row": np.flatnonzero(complete)[shown] + 1,
            "measured": response[shown],
            "predicted": response[shown] - residuals[shown],
            "residual": residuals[shown],
        },
    )
    return result.with_tables(gaps=table_of(comparison.gaps)) if comparison else result


def _varying(
    name: str, response: Floats, predictors: dict[str, Floats], notices: list[Notice]
) -> dict[str, Floats]:
    varying = {predictor: values for predictor, values in predictors.items() if not is_constant(values)}
    constant = listed(predictor for predictor in predictors if predictor not in varying)
    if not varying:
        raise SolverError(code="constant_columns", detail=f"Every predictor is constant: {constant}.")
    if constant:
        detail = f"Constant, and so left out of the fit: {constant}. The intercept holds the effect."
        notices.append(Notice(code="constant_columns", detail=detail))
    if is_constant(response):
        detail = f"The response '{name}' is constant, so there is nothing to explain."
        notices.append(Notice(code="constant_columns", detail=detail))
    return varying


def _inflation_notices(regression: GapRegression) -> list[Notice]:
    inflated = {
        name: value for name, value in regression.variance_inflation.items() if value > _HIGH_INFLATION
    }
    if not inflated:
        return []
    detail = (
        f"Nearly collinear: {listed(inflated)} (variance inflation up to {max(inflated.values()):.3g}). The "
        "equation can predict well, but their separate coefficients are uncertain."
    )
    return [Notice(code="nearly_collinear", detail=detail)]


def _coefficients(fit: GapRegression) -> Table:
    t_values = [fit.intercept_t_value, *fit.t_values.values()]
    p_values = [fit.intercept_p_value, *fit.p_values.values()]
    return {
        "term": ["(intercept)", *fit.coefficients],
        "coefficient": [fit.intercept, *fit.coefficients.values()],
        "standard_error": [fit.intercept_standard_error, *fit.standard_errors.values()],
        "t_value": [math.nan if t is None else t for t in t_values],
        "p_value": [math.nan if p is None else p for p in p_values],
    }
