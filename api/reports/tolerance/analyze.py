"""tolerance/analyze: the gap of a stack by each method."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from api.reports import marks
from api.reports.job import FinishedJob
from api.reports.parts import Listing, Plot, Presentation, Row, listing
from api.reports.tolerance.drawing import draw_spans, gap_axis, named_spans, text_beside
from api.reports.tolerance.listings import digits, regression_listings, reject_listing
from api.reports.tolerance.terms import (
    METHODS,
    dimension_units,
    equation_text,
    first_few,
    limits_text,
    reject_text,
    span,
)
from api.reports.wording import number, quantity, resolved, titled
from schemas.tolerance import (
    ToleranceAnalyzeRequest,
    ToleranceAnalyzeResult,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_VERDICTS = {None: "", True: ", within the limits", False: ", NOT within the limits"}


def _answer(request: ToleranceAnalyzeRequest, result: ToleranceAnalyzeResult) -> Iterator[Row]:
    unit = result.unit
    worst = result.worst_case
    sigma = result.rss.sigma
    sampled = result.monte_carlo
    nominal = (
        "" if result.nominal is None else f" (at the nominals: {resolved(result.nominal, sigma)} {unit})"
    )
    yield "Mean gap", f"{resolved(result.mean, sigma)} {unit}{nominal}"
    yield "Worst case", span(worst.min, worst.max, unit) + _VERDICTS[worst.within_limits]
    yield "RSS, ±3σ", f"{span(result.rss.min, result.rss.max, unit)}, σ {quantity(sigma, unit)}"
    mean = resolved(sampled.mean, sampled.sigma)
    yield "Monte Carlo", f"mean {mean} {unit}, σ {quantity(sampled.sigma, unit)}, {sampled.samples:,} samples"
    if result.reject and request.limits:
        yield "Limits", limits_text(request.limits.lower, request.limits.upper, unit)
        yield "Rejects", reject_text(result.reject)
    shares = sorted((one for one in result.contributions if one.percent), key=lambda one: -abs(one.percent))
    yield "Contributions", first_few([f"{one.name} {quantity(one.percent, '%', 3)}" for one in shares])
    yield "Regression", equation_text(result.regression)


def _details(request: ToleranceAnalyzeRequest, result: ToleranceAnalyzeResult) -> Iterator[Listing]:
    unit = result.unit
    units = dimension_units(request)
    percents = {share.name: share.percent for share in result.contributions}
    yield listing(
        "Min/max chart",
        result.chart,
        "name",
        ("Unit", lambda row: units[row.name]),
        *((field.capitalize(), digits(field)) for field in ("nominal", "centre", "min", "max")),
        ("Tolerance (±)", "tolerance"),
        "sensitivity",
        (f"Effect (±{unit})", "effect"),
        ("Contribution (%)", lambda row: percents[row.name]),
    )
    sigma = result.monte_carlo.sigma
    yield listing(
        "Quantiles of the samples",
        result.monte_carlo.quantiles,
        ("Below (%)", digits("percent")),
        (titled("Gap", unit), lambda row: resolved(row.value, sigma)),
        (titled("95% interval", unit), lambda row: " to ".join(resolved(end, sigma) for end in row.interval)),
    )
    if result.reject:
        yield reject_listing({METHODS[result.reject.method]: result.reject})
    yield from regression_listings(result.regression)


def _histogram(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ToleranceAnalyzeResult)
    bins = job.tables["histogram"]
    (axes,) = marks.panels(figure, 1, 1, 3.9)
    marks.histogram(axes, bins["bin_start"], bins["bin_end"], bins["count"], label="Monte Carlo")
    centre = (result.rss.min + result.rss.max) / 2
    marks.normal_curve(
        axes, bins, centre, result.rss.sigma, color=marks.BLUE, label="Normal curve of the RSS"
    )
    for end in (result.worst_case.min, result.worst_case.max):
        axes.axvline(end, color=marks.INK, linestyle=":", label="Worst case")
    gap_axis(axes, job.request_as(ToleranceAnalyzeRequest).limits, result.unit)
    axes.set_ylabel("Samples")
    marks.legend(figure)


def _methods(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ToleranceAnalyzeResult)
    sampled = result.monte_carlo
    spans = {
        "Worst case": (result.worst_case.min, result.worst_case.max),
        "RSS, ±3σ": (result.rss.min, result.rss.max),
    }
    if len(sampled.quantiles) > 1:
        low, *_, high = sorted(sampled.quantiles, key=lambda quantile: quantile.percent)
        spans[f"Samples, {number(low.percent, 8)} to {number(high.percent, 8)}%"] = (low.value, high.value)
    spans["Samples, least to greatest"] = (sampled.min, sampled.max)
    axes = named_spans(figure, spans, [marks.PALE, marks.SKY, marks.SKY, marks.SKY])
    gap_axis(axes, job.request_as(ToleranceAnalyzeRequest).limits, result.unit)
    axes.axvline(result.mean, color=marks.BLUE, label="Mean")
    if result.nominal is not None:
        axes.axvline(result.nominal, color=marks.INK, linestyle=":", label="At the nominals")
    marks.legend(figure)


def _min_max_chart(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ToleranceAnalyzeResult)
    units = dimension_units(job.request_as(ToleranceAnalyzeRequest))
    worst = result.worst_case
    shown = [result.chart[at] for at in sorted(marks.largest([row.effect or 0 for row in result.chart]))]
    (axes,) = marks.named_rows(figure, [*(row.name for row in shown), "Gap, worst case"])
    for sign, color, label in ((1, marks.BLUE, "Adds to the gap"), (-1, marks.ORANGE, "Takes from the gap")):
        spans = {
            place: (row.sensitivity * (row.min - row.nominal), row.sensitivity * (row.max - row.nominal))
            for place, row in enumerate(shown)
            if row.sensitivity is not None and sign * row.sensitivity > 0
        }
        draw_spans(axes, spans, color, label)
    for place, row in enumerate(shown):
        if row.sensitivity is None:
            axes.text(0, place, "  no slope at the centre", va="center", size=8)
    origin = result.mean if result.nominal is None else result.nominal
    origin_name = "mean" if result.nominal is None else "nominal"
    draw_spans(axes, {len(shown): (worst.min - origin, worst.max - origin)}, marks.GREY)
    bands = [span(row.min, row.max, units[row.name]) for row in shown]
    text_beside(axes, [*bands, span(worst.min, worst.max, result.unit)])
    axes.axvline(0, color=marks.INK, linewidth=0.8)
    axes.set_xlabel(titled(f"Change of the gap from its {origin_name}", result.unit))
    marks.say_how_many(axes, len(shown), len(result.chart), "dimensions that matter most")
    marks.legend(figure)


def _contributions(figure: Figure, job: FinishedJob) -> None:
    shares = job.result_as(ToleranceAnalyzeResult).contributions
    shown = [shares[at] for at in marks.largest([abs(share.percent) for share in shares])]
    (axes,) = marks.named_rows(figure, [share.name for share in shown])
    marks.bars(axes, [share.percent for share in shown], "Share of the gap's variance (%)")
    marks.say_how_many(axes, len(shown), len(shares), "largest")


_PLOTS = [
    Plot("histogram", "The gaps of the sampled assemblies.", _histogram, needs=("histogram",)),
    Plot("methods", "The gap by each method.", _methods),
    Plot(
        "min_max_chart",
        "What each dimension's band does to the gap. For an expression, this is to first order.",
        _min_max_chart,
    ),
    Plot("contributions", "Each dimension's share of the gap's variance.", _contributions),
]
PRESENTATION = Presentation.of(ToleranceAnalyzeRequest, ToleranceAnalyzeResult, _answer, _PLOTS, _details)
