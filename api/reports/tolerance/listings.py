"""Tables that several tolerance reports show."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from api.reports.parts import Listing, listing
from api.reports.tolerance.terms import ppm
from api.reports.wording import number, percent
from schemas.tolerance import GapRegression, RejectRate


class _Term(NamedTuple):
    term: str
    coefficient: float
    standard_error: float
    t: float | None
    p: float | None
    variance_inflation: float | None = None


def digits(field: str, count: int = 10) -> Callable[[Any], str | None]:
    """A column that keeps more digits than the usual four."""
    return lambda row: None if getattr(row, field) is None else number(getattr(row, field), count)


def regression_listings(fit: GapRegression) -> Iterator[Listing]:
    intercept = _Term(
        "(intercept)",
        fit.intercept,
        fit.intercept_standard_error,
        fit.intercept_t_value,
        fit.intercept_p_value,
    )
    slopes = [
        _Term(
            name,
            value,
            fit.standard_errors[name],
            fit.t_values[name],
            fit.p_values[name],
            fit.variance_inflation[name],
        )
        for name, value in fit.coefficients.items()
    ]
    yield listing(
        "Regression",
        [intercept, *slopes],
        "term",
        ("Coefficient", digits("coefficient", 8)),
        "standard_error",
        ("t", "t"),
        ("p", "p"),
        "variance_inflation",
    )
    anova = fit.anova
    sources = [
        {"source": "regression", **dict(anova.regression), "f": anova.f_value, "p": anova.p_value},
        {"source": "residual", **dict(anova.residual)},
        {"source": "total", **dict(anova.total)},
    ]
    yield listing(
        f"Analysis of variance: R² {percent(100 * fit.r_squared)}, "
        f"adjusted {percent(100 * fit.adjusted_r_squared)}",
        sources,
        "source",
        "degrees_of_freedom",
        "sum_of_squares",
        "mean_square",
        ("F", "f"),
        ("p", "p"),
    )


def reject_listing(rates: Mapping[str, RejectRate | None]) -> Listing:
    """One row for each rate that is known, under the words that say what it rests on."""
    rows = [
        {"basis": basis, "below": ppm(rate.below_ppm), "above": ppm(rate.above_ppm), "in_all": ppm(rate.ppm)}
        for basis, rate in rates.items()
        if rate
    ]
    return listing("Rejects (ppm)", rows, "basis", "below", "above", "in_all")
