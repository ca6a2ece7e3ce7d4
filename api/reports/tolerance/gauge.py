"""tolerance/gauge: the verdict on a gauge, and the usual charts of its study."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from api.reports import marks
from api.reports.job import FinishedJob
from api.reports.parts import Listing, Plot, Presentation, Row, listing
from api.reports.tolerance.drawing import dots
from api.reports.wording import number, percent, quantity, titled
from schemas.arrays import Floats, Integers
from schemas.tolerance import (
    GaugeVarianceSource,
    ToleranceGaugeRequest,
    ToleranceGaugeResult,
)
from schemas.wording import counted, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_SOURCES = {
    "gauge": "Gauge R&R",
    "repeatability": "Repeatability",
    "reproducibility": "Reproducibility",
    "operator": "Operator",
    "interaction": "Operator × part",
    "part": "Part",
    "total": "Total",
}
_PLOTTED_SOURCES = ("gauge", "repeatability", "reproducibility", "part")
_AIAG_PERCENTS = (10, 30)
_LABEL_CHARACTERS = 70  # that fit along the whole width of a figure


def _answer(request: ToleranceGaugeRequest, result: ToleranceGaugeResult) -> Iterator[Row]:
    yield "Verdict (AIAG)", result.verdict
    yield "Gauge R&R, of the study", f"{percent(result.percent_study)}: {result.study_verdict}"
    if result.percent_tolerance is not None:
        yield (
            "Gauge R&R, of the tolerance",
            f"{percent(result.percent_tolerance)}: {result.tolerance_verdict}",
        )
    if result.distinct_categories is not None:
        yield "Distinct categories", str(result.distinct_categories)
    yield "Repeatability σ", quantity(result.repeatability_sigma, result.unit)
    if result.operator_count > 1:
        yield "Reproducibility σ", quantity(result.reproducibility_sigma, result.unit)
    yield "Gauge σ", quantity(result.gauge_sigma, result.unit)
    yield "Part σ", quantity(result.part_sigma, result.unit)
    if result.interaction_p is not None:
        used = "pooled with repeatability" if result.pooled_anova else "part of reproducibility"
        yield "Operator × part", f"p = {number(result.interaction_p, 3)}, so it is {used}"
    sizes = {"part": result.part_count, "operator": result.operator_count, "trial": result.trial_count}
    yield "Study", f"{request.column}: {listed(counted(count, noun) for noun, count in sizes.items())}"


def _details(request: ToleranceGaugeRequest, result: ToleranceGaugeResult) -> Iterator[Listing]:
    yield listing(
        "Components of the variation",
        result.components,
        ("Source", lambda row: _SOURCES[row.source]),
        (titled("σ", result.unit), "sigma"),
        ("Of the variance (%)", "percent_contribution"),
        ("Of the study (%)", "percent_study"),
        ("Of the tolerance (%)", "percent_tolerance"),
    )
    yield _anova("Analysis of variance", result.anova)
    yield _anova("Analysis of variance, without the interaction", result.pooled_anova or [])


def _anova(title: str, rows: list[GaugeVarianceSource]) -> Listing:
    source = ("Source", lambda row: _SOURCES[row.source])
    tests = (("F", "f_value"), ("p", "p_value"))
    return listing(title, rows, source, "degrees_of_freedom", "sum_of_squares", "mean_square", *tests)


def _components(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ToleranceGaugeResult)
    shown = [one for one in result.components if one.source in _PLOTTED_SOURCES]
    shares = {"Of the variance (%)": "percent_contribution", "Of the study's σ (%)": "percent_study"}
    if result.percent_tolerance is not None:
        shares["Of the tolerance (%)"] = "percent_tolerance"
    panels = marks.named_rows(figure, [_SOURCES[one.source] for one in shown], len(shares))
    colors = [marks.BLUE if one.source == "gauge" else marks.SKY for one in shown]
    for axes, (title, field) in zip(panels, shares.items(), strict=True):
        marks.bars(axes, [getattr(one, field) for one in shown], title, colors)
    for axes in panels[1:]:
        axes.vlines(_AIAG_PERCENTS, -0.6, -0.33, color=marks.RED, label="AIAG's 10% and 30%")
    figure.suptitle(f"The gauge is {result.verdict}" if result.verdict != "unknown" else "No verdict")
    marks.legend(figure)


def _control_charts(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ToleranceGaugeResult)
    cells = job.tables["cells"]
    means, ranges = marks.panels(figure, 2, 1, 5.0, sharex=True)
    places = np.arange(len(cells["mean"])).reshape(result.operator_count, -1)
    style = {"color": marks.BLUE, "linewidth": 0.8, **dots(places.size)}
    for axes, field in ((means, "mean"), (ranges, "range")):
        axes.plot(places.T, cells[field][places].T, **style)
        axes.axhline(cells[field].mean(), color=marks.INK, linewidth=0.8, label="Centre line")
        for side in ("lower", "upper"):
            axes.axhline(cells[f"{field}_{side}"][0], **{**marks.LIMIT, "label": "Control limits"})
        for start in places[1:, 0]:
            axes.axvline(start - 0.5, color=marks.GREY, linewidth=0.8)
        axes.set_ylabel(titled(f"{field.capitalize()} of the trials", result.unit))
        axes.grid(False, axis="x")
    if result.operator_count > 1:
        _name_places(ranges, places.mean(axis=1), cells["operator"][places[:, 0]].tolist())
        ranges.set_xlabel("Operator, with each part in turn")
    else:
        _name_places(ranges, places[0], cells["part"].tolist())
        ranges.set_xlabel("Part")
    marks.legend(figure)


def _by_part(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ToleranceGaugeResult)
    cells = job.tables["cells"]
    readings = job.tables["readings"]
    parts = cells["part"][: result.part_count].tolist()
    operators = cells["operator"][:: result.part_count].tolist()
    (axes,) = marks.panels(figure, 1, 1, 4.2)
    place_of = {part: place for place, part in enumerate(parts)}
    places = [place_of[part] for part in readings["part"].tolist()]
    axes.plot(
        places, readings["reading"], linestyle="", color=marks.GREY, label="Readings", **dots(len(places))
    )
    by_operator = cells["mean"].reshape(len(operators), -1)
    if 1 < len(operators) <= len(marks.SERIES):
        for name, means, style in zip(operators, by_operator, marks.SERIES, strict=False):
            axes.plot(means, linewidth=1, markersize=4, label=f"Mean of {marks.wrapped(name, 20)}", **style)
    else:
        label = "Mean" if len(operators) == 1 else "Mean of each operator"
        axes.plot(by_operator.T, color=marks.BLUE, linewidth=0.8, label=[label] * len(operators))
    _name_places(axes, np.arange(len(parts)), parts)
    axes.set(xlabel="Part", ylabel=titled(marks.wrapped(job.request["column"]), result.unit))
    marks.legend(figure, columns=4)


def _by_operator(figure: Figure, job: FinishedJob) -> None:
    """Each reading less the mean of its part, so that the parts' own scatter hides no bias."""
    result = job.result_as(ToleranceGaugeResult)
    cells = job.tables["cells"]
    readings = job.tables["readings"]
    means = cells["mean"].reshape(result.operator_count, -1)
    part_means = dict(zip(cells["part"].tolist(), means.mean(axis=0), strict=False))
    operators = cells["operator"][:: result.part_count].tolist()
    (axes,) = marks.named_rows(figure, [name or "The gauge" for name in operators])
    rows = [operators.index(name) for name in readings["operator"].tolist()]
    offsets = readings["reading"] - [part_means[part] for part in readings["part"].tolist()]
    axes.plot(offsets, rows, linestyle="", color=marks.GREY, alpha=0.6, label="Readings", **dots(len(rows)))
    axes.plot(means.mean(axis=1) - means.mean(), range(len(operators)), "D", color=marks.BLUE, label="Mean")
    axes.axvline(0, color=marks.INK, linewidth=0.8)
    axes.set_xlabel(titled("Reading less the mean of its part", result.unit))
    marks.span_at_least(axes, 1e-6 * result.total_sigma, "x")
    marks.legend(figure)


def _name_places(axes: Axes, places: Floats | Integers, names: list[str]) -> None:
    """Names along the x axis: all of them, or as many as have room."""
    labels = [marks.wrapped(name, 12) for name in names]
    widest = max(len(line) for label in labels for line in label.split("\n"))
    every = -(-len(labels) * (widest + 2) // _LABEL_CHARACTERS)
    axes.set_xticks(places[::every], labels[::every])


_PLOTS = [
    Plot("components", "Where the variation of the readings comes from.", _components),
    Plot(
        "control_charts",
        "With a good gauge, most means lie outside their limits, and all ranges lie inside.",
        _control_charts,
        needs=("cells",),
    ),
    Plot(
        "by_part",
        "The readings of each part. Lines that are not parallel show an interaction of operator and part.",
        _by_part,
        needs=("cells", "readings"),
    ),
    Plot("by_operator", "How high or low each operator reads.", _by_operator, needs=("cells", "readings")),
]
PRESENTATION = Presentation.of(ToleranceGaugeRequest, ToleranceGaugeResult, _answer, _PLOTS, _details)
