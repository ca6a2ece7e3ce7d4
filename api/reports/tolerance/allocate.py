"""tolerance/allocate: the tolerances and their cost, before and after."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from api.reports import marks
from api.reports.job import FinishedJob
from api.reports.parts import Listing, Plot, Presentation, Row, listing
from api.reports.tolerance.drawing import draw_spans, gap_axis, named_spans
from api.reports.tolerance.listings import digits, reject_listing
from api.reports.tolerance.terms import (
    dimension_units,
    first_few,
    limits_text,
    ppm,
    reject_text,
    span,
)
from api.reports.wording import number, quantity, titled
from schemas.arrays import Floats
from schemas.tolerance import (
    ToleranceAllocateRequest,
    ToleranceAllocateResult,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _answer(request: ToleranceAllocateRequest, result: ToleranceAllocateResult) -> Iterator[Row]:
    before = result.initial
    after = result.performance
    units = dimension_units(request)
    chosen = [f"{one.name} ±{quantity(one.tolerance, units[one.name])}" for one in result.tolerances]
    yield "Tolerances", first_few(chosen)
    cost_before = f" (before: {number(before.cost)})" if before and before.cost is not None else ""
    yield "Cost", number(result.cost) + cost_before
    most = request.target.reject_ppm
    target = "the worst case within the limits" if most is None else f"at most {ppm(most)} ppm rejected"
    yield "Target", f"{target}: {'met' if after.meets_target else 'NOT met'}"
    yield "Limits", limits_text(request.limits.lower, request.limits.upper, result.unit)
    yield "Worst case", span(after.worst_case.min, after.worst_case.max, result.unit)
    if after.reject:
        rejects_before = f" (before: {ppm(before.reject.ppm)} ppm)" if before and before.reject else ""
        yield "Rejects", reject_text(after.reject) + rejects_before


def _details(request: ToleranceAllocateRequest, result: ToleranceAllocateResult) -> Iterator[Listing]:
    units = dimension_units(request)
    yield listing(
        "Tolerances",
        result.tolerances,
        "name",
        ("Unit", lambda row: units[row.name]),
        ("Before (±)", "initial_tolerance"),
        ("After (±)", digits("tolerance", 6)),
        ("Upper deviation", digits("upper_deviation", 6)),
        ("Lower deviation", digits("lower_deviation", 6)),
        ("Edge kept", lambda row: None if row.kept == "centre" else row.kept),
        ("Cost before", "initial_cost"),
        ("Cost after", "cost"),
        ("At its bound", "bound"),
    )
    before = result.initial.reject if result.initial else None
    yield reject_listing({"before": before, "after": result.performance.reject})


def _tolerances(figure: Figure, job: FinishedJob) -> None:
    request = job.request_as(ToleranceAllocateRequest)
    chosen = job.result_as(ToleranceAllocateResult).tolerances
    units = dimension_units(request)
    places = sorted(marks.largest([one.cost for one in chosen]))
    shown = [chosen[at] for at in places]
    used = [*dict.fromkeys(units[one.name] for one in shown)]
    names = [one.name if len(used) == 1 else titled(one.name, units[one.name]) for one in shown]
    sizes, costs = marks.named_rows(figure, names, 2)
    processes = [request.processes[at] for at in places]
    bounds = {row: (process.min_tolerance, process.max_tolerance) for row, process in enumerate(processes)}
    draw_spans(sizes, bounds, marks.PALE, "What the process can hold")
    _before_and_after(sizes, marks.values(shown, "initial_tolerance"), marks.values(shown, "tolerance"))
    _before_and_after(costs, marks.values(shown, "initial_cost"), marks.values(shown, "cost"))
    sizes.set_xlabel(titled("Tolerance", f"±{used[0]}" if len(used) == 1 else "±, each in its unit"))
    costs.set_xlabel("Cost (the request's currency)")
    marks.say_how_many(sizes, len(shown), len(chosen), "that cost most")
    marks.legend(figure)


def _before_and_after(axes: Axes, before: Floats, after: Floats) -> None:
    rows = np.arange(len(after))
    axes.hlines(rows, np.where(np.isnan(before), after, before), after, color=marks.GREY, linewidth=1)
    axes.plot(before, rows, "o", color=marks.INK, markerfacecolor="white", markersize=7, label="Before")
    axes.plot(after, rows, "o", color=marks.BLUE, markersize=6, label="After")
    axes.update_datalim([(0, 0)])


def _worst_cases(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ToleranceAllocateResult)
    outcomes = {"Before": result.initial, "After": result.performance}
    spans = {name: (one.worst_case.min, one.worst_case.max) for name, one in outcomes.items() if one}
    axes = named_spans(figure, spans, [marks.PALE, marks.SKY][-len(spans) :])
    gap_axis(axes, job.request_as(ToleranceAllocateRequest).limits, result.unit)
    marks.legend(figure)


_PLOTS = [
    Plot("tolerances", "Each tolerance and its cost, before and after.", _tolerances),
    Plot("worst_case", "The worst case of the gap, before and after.", _worst_cases),
]
PRESENTATION = Presentation.of(ToleranceAllocateRequest, ToleranceAllocateResult, _answer, _PLOTS, _details)
