"""tolerance/regress: from the request to the result."""

import math

import numpy as np

from schemas.arrays import Floats, Integers
from schemas.base import Notice, Table
from schemas.tolerance import (
    GapRegression,
    RegressionOutlier,
    ToleranceRegressRequest,
    ToleranceRegressResult,
)
from schemas.tolerance.columns import complete_rows
from schemas.wording import counted, listed
from solvers.common.errors import SolverError
from solvers.common.notices import incomplete_rows
from solvers.common.progress import Progress, no_progress, stage
from solvers.tolerance.analyses.drawing_comparison import compare
from solvers.tolerance.analyses.tables import table_of, thinned
from solvers.tolerance.arithmetic import named
from solvers.tolerance.measurements import in_unit, is_constant
from solvers.tolerance.statistics.inference import describe
from solvers.tolerance.statistics.least_squares import fit_columns
from solvers.tolerance.statistics.outliers import find_outliers

_HIGH_INFLATION = 10  # the usual rule of thumb


def regress(request: ToleranceRegressRequest, progress: Progress = no_progress) -> ToleranceRegressResult:
    """Fit the response to the predictors by least squares, and compare the fit with the drawing's stack."""
    notices: list[Notice] = []
    rows, predictors = _complete_parts(request, notices)
    response = predictors.pop(request.response)
    varying = _varying(request.response, response, predictors, notices)
    fit, residuals = fit_columns(response, varying, stage(progress, 0, 0.8))
    regression = describe(fit, request.response)
    outliers = [
        RegressionOutlier(row=int(rows[row]), measured=response[row], predicted=response[row] - error)
        for row, error in find_outliers(fit, [*varying.values()], residuals)
    ]
    notices += _inflation_notices(regression)
    notices += _outlier_notices(outliers)
    comparison = compare(request, regression, response, predictors, stage(progress, 0.8, 1), notices)
    result = ToleranceRegressResult(
        unit=request.units()[0] or request.data.column(request.response).unit,
        regression=regression,
        comparison=comparison,
        outliers=outliers,
        warnings=notices,
    ).with_tables(coefficients=_coefficients(regression), fit=_fit(rows, response, residuals))
    return result.with_tables(gaps=table_of(comparison.gaps)) if comparison else result


def _complete_parts(
    request: ToleranceRegressRequest, notices: list[Notice]
) -> tuple[Integers, dict[str, Floats]]:
    """Of the parts that have every value: the row of each one's response, from 1, and the columns."""
    names = [request.response, *request.predictors]
    columns = request.data.paired(names)
    complete = complete_rows(columns)
    kept = slice(None) if complete.all() else complete  # a slice copies nothing
    values = {
        name: in_unit(column, unit, notices).values[kept]
        for name, column, unit in zip(names, columns, request.units(), strict=True)
    }
    notices += incomplete_rows(int(np.count_nonzero(~complete)), f"the {len(complete):,} in the data")
    return columns[0].record_numbers()[kept] + 1, values


def _varying(
    name: str, response: Floats, predictors: dict[str, Floats], notices: list[Notice]
) -> dict[str, Floats]:
    varying = {predictor: values for predictor, values in predictors.items() if not is_constant(values)}
    constant = named(predictor for predictor in predictors if predictor not in varying)
    if not varying:
        raise SolverError(code="constant_columns", detail=f"Every predictor is constant: {constant}.")
    if constant:
        detail = f"The fit leaves out what is constant: {constant}. The intercept includes its effect."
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
        f"{named(inflated)} nearly follow from each other: the variance inflation is up to "
        f"{max(inflated.values()):.3g}. The equation can predict well, but their coefficients are uncertain."
    )
    return [Notice(code="nearly_collinear", detail=detail)]


def _outlier_notices(outliers: list[RegressionOutlier]) -> list[Notice]:
    if not outliers:
        return []
    worst = outliers[0]
    detail = (
        f"The equation does not fit {counted(len(outliers), 'row')}: {listed(one.row for one in outliers)}. "
        f"Row {worst.row} measures {worst.measured:.6g}, and the other rows predict {worst.predicted:.6g}. "
        "An outlier changes every coefficient. Check its values, then correct it or leave it out."
    )
    return [Notice(code="outliers", detail=detail)]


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


def _fit(rows: Integers, response: Floats, residuals: Floats) -> Table:
    shown = thinned(residuals)
    return {
        "row": rows[shown],
        "measured": response[shown],
        "predicted": response[shown] - residuals[shown],
        "residual": residuals[shown],
    }
