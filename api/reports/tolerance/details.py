"""The tables of the tolerance reports."""

from collections.abc import Callable, Iterator

from api.reports.job import Json, pick
from api.reports.parts import Column, Listing, listing
from api.reports.tolerance.terms import METHODS, dimension_units, ppm
from api.reports.wording import number, percent, resolved, titled


def _digits(field: str, digits: int = 10) -> Callable[[Json], str | None]:
    """A column that keeps more digits than the usual four."""
    return lambda row: None if row[field] is None else number(row[field], digits)


def _regression(fit: Json) -> Iterator[Listing]:
    figures = {"error": "standard_error", "t": "t_value", "p": "p_value"}
    constant = {key: fit[f"intercept_{field}"] for key, field in figures.items()}
    terms = [{"term": "(intercept)", "value": fit["intercept"], **constant}] + [
        {"term": name, "value": value, "inflation": fit["variance_inflation"].get(name)}
        | {key: fit[f"{field}s"].get(name) for key, field in figures.items()}
        for name, value in fit["coefficients"].items()
    ]
    yield listing(
        "Regression",
        terms,
        "term",
        ("Coefficient", _digits("value", 8)),
        ("Standard error", "error"),
        ("t", "t"),
        ("p", "p"),
        ("Variance inflation", "inflation"),
    )
    anova = fit["anova"]
    sources = [{"source": name, **anova[name]} for name in ("regression", "residual", "total")]
    sources[0] |= anova
    columns = ("source", "degrees_of_freedom", "sum_of_squares", "mean_square")
    plain, adjusted = percent(100 * fit["r_squared"]), percent(100 * fit["adjusted_r_squared"])
    title = f"Analysis of variance: R² {plain}, adjusted {adjusted}"
    yield listing(title, sources, *columns, ("F", "f_value"), ("p", "p_value"))


def _rejects(rates: dict[str, Json | None]) -> Listing:
    rows = [{"basis": basis, **rate} for basis, rate in rates.items() if rate]
    sides = {"Below": "below_ppm", "Above": "above_ppm", "In all": "ppm"}
    cells = [
        {"basis": row["basis"]} | {side: ppm(row[field]) for side, field in sides.items()} for row in rows
    ]
    return listing("Rejects (ppm)", cells, "basis", *sides)


def _with_units(request: Json, rows: list[Json]) -> list[Json]:
    units = dimension_units(request)
    return [{**row, "unit": units[row["name"]]} for row in rows]


def analyze(request: Json, result: Json) -> Iterator[Listing]:
    unit = result["unit"]
    rows = zip(_with_units(request, result["chart"]), result["contributions"], strict=True)
    sizes: list[Column] = [(name.capitalize(), _digits(name)) for name in ("nominal", "centre", "min", "max")]
    yield listing(
        "Min/max chart",
        [row | share for row, share in rows],
        "name",
        "unit",
        *sizes,
        ("Tolerance (±)", "tolerance"),
        "sensitivity",
        (f"Effect (±{unit})", "effect"),
        ("Contribution (%)", "percent"),
    )
    spread = result["monte_carlo"]["sigma"]
    yield listing(
        "Quantiles of the samples",
        result["monte_carlo"]["quantiles"],
        ("Below (%)", _digits("percent")),
        (titled("Gap", unit), lambda row: resolved(row["value"], spread)),
        (
            titled("95% interval", unit),
            lambda row: " to ".join(resolved(end, spread) for end in row["interval"]),
        ),
    )
    if reject := result["reject"]:
        yield _rejects({METHODS[reject["method"]]: reject})
    yield from _regression(result["regression"])


def regress(request: Json, result: Json) -> Iterator[Listing]:
    yield from _regression(result["regression"])
    if not result["comparison"]:
        return
    unit = result["unit"]
    yield listing(
        "The gap by both equations",
        result["comparison"]["gaps"],
        ("At", lambda row: row["at"].replace("_", " ")),
        (titled("Drawing", unit), _digits("drawing", 7)),
        (titled("Fitted", unit), _digits("fitted", 7)),
        (titled("Difference", unit), "difference"),
        ("Difference (%)", "percent_difference"),
    )
    yield listing(
        "Each dimension beside the drawing",
        _with_units(request["stack"], result["comparison"]["dimensions"]),
        "name",
        "unit",
        ("Drawing mean", _digits("drawing_mean", 7)),
        ("Measured mean", _digits("measured_mean", 7)),
        (titled("Gap shift", unit), "gap_shift"),
        ("Drawing σ", "drawing_sigma"),
        ("Measured σ", "measured_sigma"),
        ("Parts outside", "outside_count"),
        "drifted",
    )


def capability(request: Json, result: Json) -> Iterator[Listing]:
    rates = {"normal, σ overall": "reject", "normal, σ within": "reject_within", "counted": "reject_observed"}
    yield _rejects({basis: result[field] for basis, field in rates.items()})
    if normality := result["normality"]:
        columns = (("A²", "statistic"), ("p", "p_value"), "skewness", "excess_kurtosis")
        yield listing("Normality (Anderson-Darling)", [normality], *columns)


def allocate(request: Json, result: Json) -> Iterator[Listing]:
    yield listing(
        "Tolerances",
        _with_units(request, result["tolerances"]),
        "name",
        "unit",
        ("Before (±)", "initial_tolerance"),
        ("After (±)", _digits("tolerance", 6)),
        ("Upper deviation", _digits("upper_deviation", 6)),
        ("Lower deviation", _digits("lower_deviation", 6)),
        ("Cost before", "initial_cost"),
        ("Cost after", "cost"),
        ("At its bound", "bound"),
    )
    yield _rejects({"before": pick(result, "initial.reject"), "after": result["performance"]["reject"]})
