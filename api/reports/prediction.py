"""The report of a lot of measured parts, for any kind of bearing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from api.reports import marks
from api.reports.designs import Reading
from api.reports.job import Columns, FinishedJob
from api.reports.parts import Column, Listing, Plot, Presentation, Row, listing
from api.reports.wording import field_title, number, percent, quantity, titled
from schemas.arrays import Floats, Integers
from schemas.prediction import PredictRequest, PredictResult
from schemas.wording import counted, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAIN_FIGURES = 3  # the first readings are always shown, and the others if they have a limit
_MOST_NAMED = 5
_MOST_POINTS = 3000
_HISTOGRAM_BINS = 30
_STYLES: dict[str, dict[str, Any]] = {
    "accepted": {"color": marks.BLUE, "marker": "o"},
    "rejected": {"color": marks.RED, "marker": "x"},
}


def lot_presentation(
    request_model: type[PredictRequest], result_model: type[PredictResult], readings: Sequence[Reading]
) -> Presentation:
    """`readings` are the result's figures, the most important first."""
    plots = [
        Plot(
            "parts_against_limits",
            "Each part's figures in the order of the data, and how they are distributed.",
            partial(_draw_against_limits, readings, result_model),
            needs=("parts",),
        ),
        Plot(
            "measured_dimensions",
            "Which measured dimensions make a good part.",
            partial(_draw_dimensions, readings[0], request_model),
            needs=("parts",),
        ),
    ]
    return Presentation.of(
        request_model, result_model, partial(_answer, readings), plots, partial(_details, readings)
    )


def _answer(readings: Sequence[Reading], request: PredictRequest, result: PredictResult) -> Iterator[Row]:
    share = f" ({percent(100 * result.accepted_count / result.count)})" if result.count else ""
    no_limits = "" if result.limits else ". No limits were given."
    yield "Accepted", f"{result.accepted_count:,} of {counted(result.count, 'part')}{share}{no_limits}"
    yield "Rejected", _count_and_names(result, "rejected", result.rejected_count)
    yield "Could not be judged", _count_and_names(result, "unknown", result.unknown_count)
    if result.near_limit_count:
        yield "Within 0.5% of a limit", counted(result.near_limit_count, "part")
    for label, field, unit in _shown(readings, result):
        if figure := getattr(result, field):
            if field == "stiffness_n_per_m":  # K means nothing without its frequency
                label += f" at {quantity(getattr(result, 'excitation_hz', None), 'Hz')}"
            extent = f"from {number(figure.min)} to {number(figure.max)}"
            yield label, f"{quantity(figure.mean, unit)} on average, {extent}"
    if result.interpolation_error:
        error = quantity(100 * result.interpolation_error, "%", 2)
        yield (
            "Analyzed in full",
            f"{counted(result.analyzed_count, 'part')}. The interpolation matches within {error}.",
        )


def _count_and_names(result: PredictResult, verdict: str, count: int) -> str:
    names = [finding.part for finding in result.findings if finding.verdict == verdict][:_MOST_NAMED]
    if not names:
        return f"{count:,}" if count else "none"
    return f"{count:,}: {listed(names + [f'{count - len(names):,} more'] * (count > len(names)))}"


def _shown(readings: Sequence[Reading], result: PredictResult) -> list[Reading]:
    limited = {limit.name.partition("_")[2] for limit in result.limits}
    return [one for place, one in enumerate(readings) if place < _MAIN_FIGURES or one.path in limited]


def _details(
    readings: Sequence[Reading], request: PredictRequest, result: PredictResult
) -> Iterator[Listing]:
    rows = [
        {"figure": titled(label, unit), **dict(figure)}
        for label, field, unit in readings
        if (figure := getattr(result, field))
    ]
    spread: list[Column] = [("Standard deviation", "std"), ("Least", "min"), ("Least part", "min_part")]
    yield listing(
        "The lot", rows, "figure", "mean", *spread, ("Greatest", "max"), ("Greatest part", "max_part")
    )
    name: Column = ("Limit", lambda limit: field_title(limit.name))
    yield listing("Limits", result.limits, name, ("Set at", "limit"), ("Parts that miss it", "missed_count"))
    findings = listing(
        "Parts that are not accepted", result.findings, "part", "row", "verdict", ("Why", "detail")
    )
    yield replace(findings, left_out=result.count - result.accepted_count - len(findings.rows))


def _draw_against_limits(
    readings: Sequence[Reading], result_model: type[PredictResult], figure: Figure, job: FinishedJob
) -> None:
    result = job.result_as(result_model)
    table = job.tables["parts"]
    shown = _shown(readings, result)
    grid = marks.panels(
        figure, len(shown), 2, 0.9 + 1.9 * len(shown), sharey="row", sharex="col", width_ratios=(4, 1)
    )
    for reading, by_row, spread in zip(shown, grid[::2], grid[1::2], strict=True):
        values = table[reading.path]
        known = values[~np.isnan(values)]
        _draw_parts(by_row, table, table["row"], values)
        by_row.set_ylabel(titled(reading.label, reading.unit).replace(" (", "\n("))
        for limit in result.limits:
            if limit.name.partition("_")[2] == reading.path:
                for axes in (by_row, spread):
                    axes.axhline(limit.limit, **marks.LIMIT)
        if not len(known):
            marks.remark(by_row, "No part has figures.")
            continue
        least_span = 1e-3 * np.abs(known).max() or 1.0
        bins = min(_HISTOGRAM_BINS, int(np.sqrt(len(known))) + 2)
        counts, edges = np.histogram(
            known, bins, (known.min(), max(known.max(), known.min() + least_span / 20))
        )
        spread.stairs(counts, edges, orientation="horizontal", fill=True, color=marks.SKY)
        marks.span_at_least(by_row, least_span)
    grid[-2].set_xlabel("Row")
    grid[-1].set_xlabel("Parts")
    marks.whole_ticks(grid[-2])
    marks.whole_ticks(grid[-1])
    marks.legend(figure)


def _draw_dimensions(
    main: Reading, request_model: type[PredictRequest], figure: Figure, job: FinishedJob
) -> None:
    """The main figure against each dimension and, if there are several, the first two against each other."""
    table = job.tables["parts"]
    fields = [*job.request_as(request_model).measured_columns]
    pairs = [(field, main.path, titled(main.label, main.unit)) for field in fields]
    if len(fields) > 1:
        pairs.insert(0, (fields[0], fields[1], field_title(fields[1])))
    columns = min(len(pairs), 2)
    rows = -(-len(pairs) // columns)
    grid = marks.panels(figure, rows, columns, 0.6 + 2.9 * rows)
    for axes, (x, y, y_title) in zip(grid, pairs, strict=False):
        _draw_parts(axes, table, table[x], table[y])
        axes.set(xlabel=field_title(x), ylabel=y_title)
        if not axes.lines:
            marks.remark(axes, "No part has figures.")
    for axes in grid[len(pairs) :]:
        axes.remove()
    marks.legend(figure)


def _draw_parts(axes: Axes, table: Columns, x: Floats, y: Floats) -> None:
    size = 5 if len(x) <= 200 else 2
    for verdict, style in _STYLES.items():
        is_own = table["verdict"] == verdict
        own = np.flatnonzero(is_own & ~np.isnan(y))
        if len(own):
            shown = _thinned(own, x, y, len(x))
            label = verdict.capitalize() + (" (a sample)" if len(x) > _MOST_POINTS else "")
            axes.plot(x[shown], y[shown], linestyle="", markersize=size, label=label, **style)


def _thinned(parts: Integers, x: Floats, y: Floats, lot_size: int) -> Integers:
    """The same share of each verdict, so that the picture is fair, and always the extremes."""
    ends = [parts[pick(values[parts])] for values in (x, y) for pick in (np.argmin, np.argmax)]
    return np.union1d(parts[:: -(-lot_size // _MOST_POINTS)], ends)
