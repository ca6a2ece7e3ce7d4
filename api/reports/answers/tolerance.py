"""Tolerance stacks and measured parts. A size is shown to the decimals that its scatter calls for."""

from collections.abc import Callable, Iterator

from api.reports.job import Json, pick
from api.reports.parts import Column, Listing, Presentation, Row, listing
from api.reports.plots import tolerance_parts, tolerance_stack
from api.reports.wording import (
    counted,
    listed,
    number,
    percent,
    quantity,
    resolved,
    titled,
    with_unit,
)

_MOST_NAMED = 8
_METHODS = {
    "convolution": "by convolution",
    "monte_carlo": "in the samples",
    "normal": "for a normal curve",
    "observed": "counted",
}
_INDICES = ("cp", "cpk", "pp", "ppk")


def _range(low: float, high: float, unit: str | None = "") -> str:
    return with_unit(f"{resolved(low, high - low)} to {resolved(high, high - low)}", unit)


def _limits(lower: float | None, upper: float | None, unit: str | None) -> str:
    sides = (("at least", lower), ("at most", upper))
    return listed(f"{words} {quantity(limit, unit, 12)}" for words, limit in sides if limit is not None)


def _ppm(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else number(value, 3)


def _reject(reject: Json) -> str:
    low, high = map(_ppm, reject["interval_ppm"])
    interval = "" if low == high else f" ({low} to {high})"
    return f"{_ppm(reject['ppm'])} ppm{interval}, {_METHODS[reject['method']]}"


def _some(parts: list[str]) -> str:
    more = len(parts) - _MOST_NAMED
    return listed(parts[:_MOST_NAMED]) + (f", and {more} more" if more > 0 else "")


def _analyze(request: Json, result: Json) -> Iterator[Row]:
    unit, worst, rss, sampled = (result[name] for name in ("unit", "worst_case", "rss", "monte_carlo"))
    spread = rss["sigma"]
    nominal = (
        ""
        if result["nominal"] is None
        else f" (at the nominals: {resolved(result['nominal'], 6 * spread)} {unit})"
    )
    yield "Mean gap", f"{resolved(result['mean'], 6 * spread)} {unit}{nominal}"
    verdict = {None: "", True: ", within the limits", False: ", NOT within the limits"}[
        worst["within_limits"]
    ]
    yield "Worst case", _range(worst["min"], worst["max"], unit) + verdict
    yield "RSS, ±3σ", f"{_range(rss['min'], rss['max'], unit)}, σ {quantity(spread, unit)}"
    mean = resolved(sampled["mean"], 6 * sampled["sigma"])
    yield (
        "Monte Carlo",
        f"mean {mean} {unit}, σ {quantity(sampled['sigma'], unit)}, {sampled['samples']:,} samples",
    )
    if result["reject"]:
        yield "Limits", _limits(request["limits"]["lower"], request["limits"]["upper"], unit)
        yield "Rejects", _reject(result["reject"])
    shares = sorted(
        (share for share in result["contributions"] if share["percent"]), key=lambda one: -one["percent"]
    )
    yield "Contributions", _some([f"{one['name']} {quantity(one['percent'], '%', 3)}" for one in shares])
    yield "Regression", result["regression"]["equation"]


def _regress(request: Json, result: Json) -> Iterator[Row]:
    fit, comparison, unit = result["regression"], result["comparison"], result["unit"]
    yield "Fitted equation", fit["equation"]
    yield "Fit", f"R² {percent(100 * fit['r_squared'])}, {counted(fit['count'], 'part')}"
    yield "Residual σ", quantity(fit["residual_sd"], unit)
    if not comparison:
        return
    yield "The drawing's equation", comparison["drawing"]["equation"]
    by_name = {dimension["name"]: dimension for dimension in comparison["dimensions"]}
    moves = [
        f"{name} (moves the gap by {quantity(by_name[name]['gap_shift'], unit, 3)})"
        for name in comparison["drifted"]
    ]
    yield "Drifted from the drawing", _some(moves)
    for label, flag in (
        ("Scatters more than drawn", "spread_grew"),
        ("Coefficient differs", "coefficient_differs"),
    ):
        if names := [name for name, dimension in by_name.items() if dimension[flag]]:
            yield label, _some(names)


def _capability(request: Json, result: Json) -> Iterator[Row]:
    unit, confidence = result["unit"], percent(request["confidence_percent"])
    yield "Column", f"{request['column']}, {counted(result['count'], 'value')}"
    for name in _INDICES:
        if result[name] is not None:
            interval = result[f"{name}_interval"]
            doubt = (
                f" ({number(interval[0], 3)} to {number(interval[1], 3)} at {confidence})" if interval else ""
            )
            yield name.capitalize(), number(result[name]) + doubt
    yield "Mean", with_unit(resolved(result["mean"], result["sigma_overall"]), unit)
    yield (
        "σ",
        f"{quantity(result['sigma_within'], unit)} within, {quantity(result['sigma_overall'], unit)} overall",
    )
    yield "Limits", _limits(result["lower_limit"], result["upper_limit"], unit)
    yield "Rejects expected", _reject(result["reject"])
    yield "Rejects found", _reject(result["reject_observed"])


def _allocate(request: Json, result: Json) -> Iterator[Row]:
    unit, after, before = result["unit"], result["performance"], result["initial"] or {}
    units = tolerance_stack.dimension_units(request)
    chosen = [
        f"{one['name']} ±{quantity(one['tolerance'], units[one['name']])}" for one in result["tolerances"]
    ]
    yield "Tolerances", _some(chosen)
    yield (
        "Cost",
        number(result["cost"])
        + ("" if before.get("cost") is None else f" (before: {number(before['cost'])})"),
    )
    most = request["target"]["reject_ppm"]
    target = "the worst case within the limits" if most is None else f"at most {_ppm(most)} ppm rejected"
    yield "Target", f"{target}: {'met' if after['meets_target'] else 'NOT met'}"
    yield "Limits", _limits(request["limits"]["lower"], request["limits"]["upper"], unit)
    yield "Worst case", _range(after["worst_case"]["min"], after["worst_case"]["max"], unit)
    if after["reject"]:
        was = f" (before: {_ppm(before['reject']['ppm'])} ppm)" if before.get("reject") else ""
        yield "Rejects", _reject(after["reject"]) + was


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
    title = f"Analysis of variance: R² {percent(100 * fit['r_squared'])}, adjusted {percent(100 * fit['adjusted_r_squared'])}"
    yield listing(title, sources, *columns, ("F", "f_value"), ("p", "p_value"))


def _rejects(rates: dict[str, Json | None]) -> Listing:
    rows = [{"basis": basis, **rate} for basis, rate in rates.items() if rate]
    sides = {"Below": "below_ppm", "Above": "above_ppm", "In all": "ppm"}
    cells = [
        {"basis": row["basis"]} | {side: _ppm(row[field]) for side, field in sides.items()} for row in rows
    ]
    return listing("Rejects (ppm)", cells, "basis", *sides)


def _with_units(request: Json, rows: list[Json]) -> list[Json]:
    units = tolerance_stack.dimension_units(request)
    return [{**row, "unit": units[row["name"]]} for row in rows]


def _analyze_details(request: Json, result: Json) -> Iterator[Listing]:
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
        yield _rejects({_METHODS[reject["method"]]: reject})
    yield from _regression(result["regression"])


def _regress_details(request: Json, result: Json) -> Iterator[Listing]:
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


def _capability_details(request: Json, result: Json) -> Iterator[Listing]:
    rates = {"normal, σ overall": "reject", "normal, σ within": "reject_within", "counted": "reject_observed"}
    yield _rejects({basis: result[field] for basis, field in rates.items()})
    if normality := result["normality"]:
        columns = (("A²", "statistic"), ("p", "p_value"), "skewness", "excess_kurtosis")
        yield listing("Normality (Anderson-Darling)", [normality], *columns)


def _allocate_details(request: Json, result: Json) -> Iterator[Listing]:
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


PRESENTATIONS = {
    "tolerance/analyze": Presentation(_analyze, tolerance_stack.ANALYZE, _analyze_details),
    "tolerance/regress": Presentation(_regress, tolerance_parts.REGRESS, _regress_details),
    "tolerance/capability": Presentation(_capability, tolerance_parts.CAPABILITY, _capability_details),
    "tolerance/allocate": Presentation(_allocate, tolerance_stack.ALLOCATE, _allocate_details),
}
