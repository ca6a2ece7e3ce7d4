"""A stack as it is drawn: its gap by each method, and its tolerances."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from api.reports import marks
from api.reports.job import FinishedJob, pick
from api.reports.parts import Plot
from api.reports.tolerance.terms import dimension_units, span
from api.reports.wording import number, titled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Span = tuple[float, float]


def _gap_limits(axes: Axes, job: FinishedJob) -> None:
    marks.limit_lines(axes, pick(job.request, "limits.lower"), pick(job.request, "limits.upper"))
    axes.set_xlabel(titled("Gap", job.result["unit"]))


def _beside(axes: Axes, texts: list[str]) -> None:
    """A column of text to the right of `named_rows`."""
    side = axes.secondary_yaxis("right")
    side.set_ticks(range(len(texts)), [marks.wrapped(text, 40) for text in texts])
    side.tick_params(length=0, labelsize=8)
    side.spines["right"].set_visible(False)


def _draw_spans(axes: Axes, rows: list[int], spans: list[Span], color: str, label: str = "") -> None:
    if rows:
        lows, highs = np.transpose(spans)
        axes.barh(rows, highs - lows, 0.5, lows, color=color, edgecolor=color, linewidth=1.2, label=label)
    axes.use_sticky_edges = False


def _ranges(figure: Figure, job: FinishedJob, spans: dict[str, Span], colors: list[str]) -> Axes:
    (axes,) = marks.named_rows(figure, [*spans])
    for row, (ends, color) in enumerate(zip(spans.values(), colors, strict=False)):
        _draw_spans(axes, [row], [ends], color)
    _beside(axes, [span(*ends) for ends in spans.values()])
    _gap_limits(axes, job)
    return axes


def _histogram(figure: Figure, job: FinishedJob) -> None:
    result, table = job.result, job.tables["histogram"]
    (axes,) = marks.panels(figure, 1, 1, 3.9)
    marks.histogram(axes, table["bin_start"], table["bin_end"], table["count"], label="Monte Carlo")
    marks.normal_curve(
        axes, table, result["mean"], result["rss"]["sigma"], color=marks.BLUE, label="Normal curve of the RSS"
    )
    for end in ("min", "max"):
        axes.axvline(result["worst_case"][end], color=marks.INK, linestyle=":", label="Worst case")
    _gap_limits(axes, job)
    axes.set_ylabel("Samples")
    marks.legend(figure)


def _methods(figure: Figure, job: FinishedJob) -> None:
    result, sampled = job.result, job.result["monte_carlo"]
    spans = {
        "Worst case": (result["worst_case"]["min"], result["worst_case"]["max"]),
        "RSS, ±3σ": (result["rss"]["min"], result["rss"]["max"]),
    }
    quantiles = sorted(sampled["quantiles"], key=lambda quantile: quantile["percent"])
    if len(quantiles) > 1:
        low, high = quantiles[0], quantiles[-1]
        name = f"Samples, {number(low['percent'], 8)} to {number(high['percent'], 8)}%"
        spans[name] = low["value"], high["value"]
    spans["Samples, least to greatest"] = sampled["min"], sampled["max"]
    axes = _ranges(figure, job, spans, [marks.PALE, marks.SKY, marks.SKY, marks.SKY])
    _mean_and_nominal(axes, result["mean"], result["nominal"])
    marks.legend(figure)


def _mean_and_nominal(axes: Axes, mean: float, nominal: float | None) -> None:
    axes.axvline(mean, color=marks.BLUE, label="Mean")
    if nominal is not None:
        axes.axvline(nominal, color=marks.INK, linestyle=":", label="At the nominals")


def _min_max_chart(figure: Figure, job: FinishedJob) -> None:
    result, units = job.result, dimension_units(job.request)
    chart, worst = result["chart"], result["worst_case"]
    shown = [chart[index] for index in sorted(marks.largest([row["effect"] or 0 for row in chart]))]
    (axes,) = marks.named_rows(figure, [*(row["name"] for row in shown), "Gap, worst case"])
    for sign, color, label in ((1, marks.BLUE, "Adds to the gap"), (-1, marks.ORANGE, "Takes from the gap")):
        alike = {place: row for place, row in enumerate(shown) if sign * (row["sensitivity"] or 0) > 0}
        spans = [
            (
                row["sensitivity"] * (row["min"] - row["nominal"]),
                row["sensitivity"] * (row["max"] - row["nominal"]),
            )
            for row in alike.values()
        ]
        _draw_spans(axes, [*alike], spans, color, label)
    for place, row in enumerate(shown):
        if row["sensitivity"] is None:
            axes.text(0, place, "  no slope at the centre", va="center", size=8)
    origin, called = (result["mean"], "mean") if result["nominal"] is None else (result["nominal"], "nominal")
    _draw_spans(axes, [len(shown)], [(worst["min"] - origin, worst["max"] - origin)], marks.GREY)
    texts = [span(row["min"], row["max"], units[row["name"]]) for row in shown]
    _beside(axes, [*texts, span(worst["min"], worst["max"], result["unit"])])
    axes.axvline(0, color=marks.INK, linewidth=0.8)
    axes.set_xlabel(titled(f"Change of the gap from its {called}", result["unit"]))
    marks.say_how_many(axes, len(shown), len(chart), "dimensions that matter most")
    marks.legend(figure)


def _contributions(figure: Figure, job: FinishedJob) -> None:
    shares = job.result["contributions"]
    shown = [shares[index] for index in marks.largest([share["percent"] for share in shares])]
    (axes,) = marks.named_rows(figure, [share["name"] for share in shown])
    marks.bars(axes, [share["percent"] for share in shown], "Share of the gap's variance (%)")
    marks.say_how_many(axes, len(shown), len(shares), "largest")


def _tolerances(figure: Figure, job: FinishedJob) -> None:
    chosen, units = job.result["tolerances"], dimension_units(job.request)
    shown = [chosen[index] for index in sorted(marks.largest([one["cost"] for one in chosen]))]
    by_name = {process["dimension"]: process for process in job.request["processes"]}
    processes, rows = [by_name[one["name"]] for one in shown], np.arange(len(shown))
    used = [*dict.fromkeys(units[one["name"]] for one in shown)]
    names = [one["name"] if len(used) == 1 else titled(one["name"], units[one["name"]]) for one in shown]
    sizes, costs = marks.named_rows(figure, names, 2)
    bounds = [(process["min_tolerance"], process["max_tolerance"]) for process in processes]
    _draw_spans(sizes, [*rows], bounds, marks.PALE, "What the process can hold")
    for axes, field in ((sizes, "tolerance"), (costs, "cost")):
        before, after = marks.values(shown, f"initial_{field}"), marks.values(shown, field)
        axes.hlines(rows, np.where(np.isnan(before), after, before), after, color=marks.GREY, linewidth=1)
        axes.plot(before, rows, "o", color=marks.INK, markerfacecolor="white", markersize=7, label="Before")
        axes.plot(after, rows, "o", color=marks.BLUE, markersize=6, label="After")
        axes.update_datalim([(0, 0)])
    sizes.set_xlabel(titled("Tolerance", f"±{used[0]}" if len(used) == 1 else "±, each in its unit"))
    costs.set_xlabel("Cost (the request's currency)")
    marks.say_how_many(sizes, len(shown), len(chosen), "dearest")
    marks.legend(figure)


def _worst_cases(figure: Figure, job: FinishedJob) -> None:
    outcomes = {"Before": job.result["initial"], "After": job.result["performance"]}
    spans = {
        name: (one["worst_case"]["min"], one["worst_case"]["max"]) for name, one in outcomes.items() if one
    }
    _ranges(figure, job, spans, [marks.PALE, marks.SKY][-len(spans) :])
    marks.legend(figure)


ANALYZE = [
    Plot("histogram", "The gaps of the sampled assemblies.", _histogram, needs=("histogram",)),
    Plot("methods", "The gap by each method.", _methods),
    Plot(
        "min_max_chart",
        "What each dimension's band does to the gap; for an expression, to first order.",
        _min_max_chart,
    ),
    Plot("contributions", "Each dimension's share of the gap's variance.", _contributions),
]
ALLOCATE = [
    Plot("tolerances", "Each tolerance and its cost, before and after.", _tolerances),
    Plot("worst_case", "The worst case of the gap, before and after.", _worst_cases),
]
