"""tolerance/inspect: the verdict on a lot first, then its worst characteristics."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from api.reports import marks
from api.reports.job import FinishedJob
from api.reports.parts import Listing, Plot, Presentation, Row, listing
from api.reports.tolerance.listings import digits
from api.reports.tolerance.terms import (
    DISTRIBUTIONS,
    first_few,
    ppm,
)
from api.reports.wording import number, percent, resolved, titled
from schemas.tolerance import (
    InspectedCharacteristic,
    ToleranceInspectRequest,
    ToleranceInspectResult,
)
from schemas.wording import counted, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_MOST_IN_THE_ANSWER = 5


def _title(one: InspectedCharacteristic, group_by: str | None) -> str:
    return one.name if one.group is None else f"{one.name}, {group_by} {one.group}"


def _indices_text(one: InspectedCharacteristic) -> str:
    indices = {"Cpk": one.cpk, "Ppk": one.ppk}
    return ", ".join(f"{name} {number(value, 3)}" for name, value in indices.items() if value is not None)


def _verdict(result: ToleranceInspectResult) -> str:
    count = len(result.characteristics)
    if result.passed:
        return f"PASSED: {count:,} of {count:,} passed"
    return f"FAILED: {result.failed_count:,} of {count:,} failed"


def _answer(request: ToleranceInspectRequest, result: ToleranceInspectResult) -> Iterator[Row]:
    yield "Lot", _verdict(result)
    for rank, one in enumerate(result.worst_first()[:_MOST_IN_THE_ANSWER], 1):
        outcome = f"passed, {_indices_text(one)}" if one.passed else f"FAILED. {one.reason}"
        yield f"Worst {rank}", f"{_title(one, request.group_by)}: {outcome}"
    minimums = {"Cpk": result.min_cpk, "Ppk": result.min_ppk}
    required = [
        f"{name} at least {number(value, 12)}" for name, value in minimums.items() if value is not None
    ]
    if request.max_outside_count is not None:
        required.append(f"at most {counted(request.max_outside_count, 'value')} outside the limits")
    yield "Required", listed(required)
    judged = counted(len({one.name for one in result.characteristics}), "characteristic")
    yield "Judged", judged + (f", by {request.group_by}" if request.group_by else "")
    if result.columns_without_limits:
        yield "No limits, so not judged", first_few(result.columns_without_limits)


def _details(request: ToleranceInspectRequest, result: ToleranceInspectResult) -> Iterator[Listing]:
    worst_first = result.worst_first()
    group = (request.group_by or "Group", "group")
    failed = [one for one in worst_first if not one.passed]
    yield listing("Why they failed", failed, ("Characteristic", "name"), group, "reason")
    is_all_normal = all(one.distribution in (None, "normal") for one in worst_first)
    yield listing(
        "Every characteristic, the worst first",
        worst_first,
        ("Characteristic", "name"),
        group,
        "passed",
        *((name.capitalize(), name) for name in ("cpk", "ppk", "cp", "pp", "cpm")),
        ("Values", "count"),
        ("Outside", "outside_count"),
        ("Expected (ppm)", lambda one: None if one.reject_ppm is None else ppm(round(one.reject_ppm, 3))),
        ("Distribution", lambda one: None if is_all_normal else DISTRIBUTIONS.get(one.distribution)),
    )
    yield listing(
        "Their sizes",
        worst_first,
        ("Characteristic", "name"),
        group,
        "unit",
        ("Lower limit", digits("lower_limit")),
        ("Upper limit", digits("upper_limit")),
        ("Mean", lambda one: None if one.mean is None else resolved(one.mean, one.sigma_overall)),
        ("σ within", "sigma_within"),
        ("σ overall", "sigma_overall"),
        ("Warnings", lambda one: ", ".join(warning.code for warning in one.warnings) or None),
    )


def _color(one: InspectedCharacteristic) -> str:
    return marks.BLUE if one.passed else marks.RED


def _indices(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ToleranceInspectResult)
    shown = result.worst_first()[: marks.MOST_BARS]
    cpks, ppks = marks.named_rows(
        figure, [_title(one, job.request["group_by"]) for one in shown], 2, sharex=True
    )
    for row, one in enumerate(shown):
        _index(cpks, row, one, one.cpk, one.cpk_interval)
        _index(ppks, row, one, one.ppk, one.ppk_interval)
        if one.cpk is None:
            note = "not judged" if one.ppk is None else "no Cpk"
            color = marks.INK if one.passed else marks.RED
            if one.ppk is not None and result.min_cpk is not None:  # Ppk must reach it instead
                ppks.vlines(result.min_cpk, row - 0.45, row + 0.45, color=marks.INK, linestyle="--")
            cpks.text(0.02, row, note, transform=cpks.get_yaxis_transform(), va="center", size=8, color=color)
    for axes, name, minimum in ((cpks, "Cpk", result.min_cpk), (ppks, "Ppk", result.min_ppk)):
        if minimum is not None:
            axes.axvline(minimum, **{**marks.LIMIT, "color": marks.INK, "label": "Required"})
        axes.set_xlabel(f"{name}, with its {percent(job.request['confidence_percent'])} interval")
    hidden = len(result.characteristics) - len(shown)
    figure.suptitle(_verdict(result) + (f". The worst {len(shown)} are shown." if hidden else ""))
    marks.legend(figure)


def _index(
    axes: Axes, row: int, one: InspectedCharacteristic, value: float | None, interval: list[float] | None
) -> None:
    if value is None or interval is None:
        return
    axes.plot(interval, [row, row], color=_color(one), linewidth=1.2)
    marker = "o" if one.passed else "X"
    axes.plot(value, row, marker, color=_color(one), markersize=7, label="Passed" if one.passed else "Failed")


def _histograms(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ToleranceInspectResult)
    bins = job.tables["histograms"]
    numbers = [*dict.fromkeys(bins["characteristic"].tolist())]
    columns = min(len(numbers), 2)
    rows = -(-len(numbers) // columns)
    panels = marks.panels(figure, rows, columns, 0.6 + 2.2 * rows)
    for axes, position in zip(panels, numbers, strict=False):
        one = result.characteristics[int(position) - 1]
        own = bins["characteristic"] == position
        color = marks.SKY if one.passed else marks.ORANGE
        label = "Passed" if one.passed else "Failed"
        marks.histogram(
            axes, bins["bin_start"][own], bins["bin_end"][own], bins["count"][own], color=color, label=label
        )
        marks.limit_lines(axes, one.lower_limit, one.upper_limit)
        axes.use_sticky_edges = False
        axes.set_ylim(bottom=0)
        axes.locator_params(axis="y", integer=True, nbins=4)
        axes.set_title(
            f"{marks.wrapped(_title(one, job.request['group_by']), 36)}\n{_indices_text(one)}", size=9
        )
        axes.set(xlabel=titled("Value", one.unit), ylabel="Parts")
    for unused in panels[len(numbers) :]:
        unused.remove()
    marks.legend(figure)


_PLOTS = [
    Plot("indices", "The indices of the characteristics, the worst first.", _indices),
    Plot("histograms", "The worst characteristics against their limits.", _histograms, needs=("histograms",)),
]
PRESENTATION = Presentation.of(ToleranceInspectRequest, ToleranceInspectResult, _answer, _PLOTS, _details)
