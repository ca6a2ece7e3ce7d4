"""Tolerance stacks and measured parts. A size is shown to the decimals that its scatter calls for."""

from collections.abc import Iterator

from api.reports.job import Json
from api.reports.parts import Presentation, Row
from api.reports.tolerance import details, part_plots, stack_plots
from api.reports.tolerance.terms import METHODS, dimension_units, ppm, span
from api.reports.wording import (
    counted,
    listed,
    number,
    percent,
    quantity,
    resolved,
    with_unit,
)

_MOST_NAMED = 8
_INDICES = ("cp", "cpk", "pp", "ppk")


def _limits(lower: float | None, upper: float | None, unit: str | None) -> str:
    sides = (("at least", lower), ("at most", upper))
    return listed(f"{words} {quantity(limit, unit, 12)}" for words, limit in sides if limit is not None)


def _reject(reject: Json) -> str:
    low, high = map(ppm, reject["interval_ppm"])
    interval = "" if low == high else f" ({low} to {high})"
    return f"{ppm(reject['ppm'])} ppm{interval}, {METHODS[reject['method']]}"


def _some(parts: list[str]) -> str:
    more = len(parts) - _MOST_NAMED
    return listed(parts[:_MOST_NAMED]) + (f", and {more} more" if more > 0 else "")


def _equation(fit: Json) -> str:
    terms = len(fit["coefficients"])
    return fit["equation"] if terms <= _MOST_NAMED else f"{terms} terms and an intercept"


def _analyze(request: Json, result: Json) -> Iterator[Row]:
    unit, worst, rss, sampled = (result[name] for name in ("unit", "worst_case", "rss", "monte_carlo"))
    spread = rss["sigma"]
    nominal = (
        ""
        if result["nominal"] is None
        else f" (at the nominals: {resolved(result['nominal'], spread)} {unit})"
    )
    yield "Mean gap", f"{resolved(result['mean'], spread)} {unit}{nominal}"
    verdict = {None: "", True: ", within the limits", False: ", NOT within the limits"}[
        worst["within_limits"]
    ]
    yield "Worst case", span(worst["min"], worst["max"], unit) + verdict
    yield "RSS, ±3σ", f"{span(rss['min'], rss['max'], unit)}, σ {quantity(spread, unit)}"
    mean = resolved(sampled["mean"], sampled["sigma"])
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
    yield "Regression", _equation(result["regression"])


def _regress(request: Json, result: Json) -> Iterator[Row]:
    fit, comparison, unit = result["regression"], result["comparison"], result["unit"]
    yield "Fitted equation", _equation(fit)
    yield "Fit", f"R² {percent(100 * fit['r_squared'])}, {counted(fit['count'], 'part')}"
    yield "Residual σ", quantity(fit["residual_sd"], unit)
    if not comparison:
        return
    yield "The drawing's equation", _equation(comparison["drawing"])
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
            doubt = f" ({number(interval[0])} to {number(interval[1])} at {confidence})" if interval else ""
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
    units = dimension_units(request)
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
    target = "the worst case within the limits" if most is None else f"at most {ppm(most)} ppm rejected"
    yield "Target", f"{target}: {'met' if after['meets_target'] else 'NOT met'}"
    yield "Limits", _limits(request["limits"]["lower"], request["limits"]["upper"], unit)
    yield "Worst case", span(after["worst_case"]["min"], after["worst_case"]["max"], unit)
    if after["reject"]:
        was = f" (before: {ppm(before['reject']['ppm'])} ppm)" if before.get("reject") else ""
        yield "Rejects", _reject(after["reject"]) + was


PRESENTATIONS = {
    "tolerance/analyze": Presentation(_analyze, stack_plots.ANALYZE, details.analyze),
    "tolerance/regress": Presentation(_regress, part_plots.REGRESS, details.regress),
    "tolerance/capability": Presentation(_capability, part_plots.CAPABILITY, details.capability),
    "tolerance/allocate": Presentation(_allocate, stack_plots.ALLOCATE, details.allocate),
}
