"""tolerance/regress: the fitted equation beside the drawing's."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from api.reports import marks
from api.reports.job import FinishedJob
from api.reports.parts import Listing, Plot, Presentation, Row, listing
from api.reports.tolerance.drawing import dots
from api.reports.tolerance.listings import digits, regression_listings
from api.reports.tolerance.terms import (
    dimension_units,
    equation_text,
    first_few,
)
from api.reports.wording import percent, quantity, titled
from schemas.tolerance import (
    ToleranceRegressRequest,
    ToleranceRegressResult,
)
from schemas.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _answer(request: ToleranceRegressRequest, result: ToleranceRegressResult) -> Iterator[Row]:
    fit = result.regression
    comparison = result.comparison
    yield "Fitted equation", equation_text(fit)
    yield "Fit", f"R² {percent(100 * fit.r_squared)}, {counted(fit.count, 'part')}"
    yield "Residual σ", quantity(fit.residual_sd, result.unit)
    if result.outliers:
        yield "Outliers", first_few([f"row {outlier.row}" for outlier in result.outliers])
    if not comparison:
        return
    yield "The drawing's equation", equation_text(comparison.drawing)
    if comparison.offset is not None:
        error = quantity(comparison.offset_standard_error, result.unit, 2)
        yield (
            "Gaps less the drawing's",
            f"{quantity(comparison.offset, result.unit, 3)} (standard error {error})",
        )
    shifts = {dimension.name: dimension.gap_shift for dimension in comparison.dimensions}
    moves = [
        f"{name} (moves the gap by {quantity(shifts[name], result.unit, 3)})" for name in comparison.drifted
    ]
    yield "Drifted from the drawing", first_few(moves)
    if wide := [dimension.name for dimension in comparison.dimensions if dimension.spread_grew]:
        yield "Scatters more than drawn", first_few(wide)
    if different := [dimension.name for dimension in comparison.dimensions if dimension.coefficient_differs]:
        yield "Coefficient differs", first_few(different)


def _details(request: ToleranceRegressRequest, result: ToleranceRegressResult) -> Iterator[Listing]:
    unit = result.unit
    yield from regression_listings(result.regression)
    yield listing(
        "Outliers",
        result.outliers,
        "row",
        (titled("Measured", unit), digits("measured", 7)),
        (titled("Predicted by the other rows", unit), digits("predicted", 7)),
    )
    if not result.comparison or not request.stack:
        return
    units = dimension_units(request.stack)
    yield listing(
        "The gap by both equations",
        result.comparison.gaps,
        ("At", lambda row: row.at.replace("_", " ")),
        (titled("Drawing", unit), digits("drawing", 7)),
        (titled("Fitted", unit), digits("fitted", 7)),
        (titled("Difference", unit), "difference"),
        ("Difference (%)", "percent_difference"),
    )
    yield listing(
        "Each dimension beside the drawing",
        result.comparison.dimensions,
        "name",
        ("Unit", lambda row: units[row.name]),
        ("Drawing mean", digits("drawing_mean", 7)),
        ("Measured mean", digits("measured_mean", 7)),
        (titled("Gap shift", unit), "gap_shift"),
        ("Drawing σ", "drawing_sigma"),
        ("Measured σ", "measured_sigma"),
        ("Parts outside", "outside_count"),
        "drifted",
    )


def _measured_against_predicted(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ToleranceRegressResult)
    fit = job.tables["fit"]
    parity, residuals = marks.panels(figure, 1, 2, 3.9)
    style = {"linestyle": "", "color": marks.BLUE, **dots(len(fit["row"]))}
    both = [fit["predicted"], fit["measured"]]
    ends = [np.min(both), np.max(both)]
    parity.plot(ends, ends, color=marks.INK, linewidth=0.8, label="Measured = predicted")
    label = marks.some_of(len(fit["row"]), result.regression.count, "Parts")
    parity.plot(fit["predicted"], fit["measured"], label=label, **style)
    parity.set(xlabel=titled("Predicted", result.unit), ylabel=titled("Measured", result.unit))
    parity.set_title(f"R² = {percent(100 * result.regression.r_squared)}")
    residuals.axhline(0, color=marks.INK, linewidth=0.8)
    residuals.plot(fit["row"], fit["residual"], **style)
    residuals.set(xlabel="Row of the data", ylabel=titled("Measured − predicted", result.unit))
    if result.outliers:
        far = np.isin(fit["row"], [outlier.row for outlier in result.outliers])
        parity.plot(fit["predicted"][far], fit["measured"][far], "X", color=marks.RED, label="Outliers")
        residuals.plot(fit["row"][far], fit["residual"][far], "X", color=marks.RED)
    marks.span_at_least(residuals, 1e-9 * (ends[1] - ends[0]))
    marks.whole_ticks(residuals)
    figure.suptitle(marks.wrapped(job.request["response"], 75))
    marks.legend(figure)


def _drift(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ToleranceRegressResult)
    assert result.comparison is not None
    dimensions = result.comparison.dimensions
    shown = [dimensions[at] for at in marks.largest([abs(one.gap_shift) for one in dimensions])]
    shifts, spreads = marks.named_rows(figure, [one.name for one in shown], 2)
    marks.bars(
        shifts,
        [one.gap_shift for one in shown],
        titled("Shift of the gap", result.unit),
        [marks.RED if one.drifted else marks.SKY for one in shown],
    )
    marks.bars(
        spreads,
        [one.measured_sigma / one.drawing_sigma if one.drawing_sigma else np.nan for one in shown],
        "Measured σ / the drawing's σ",
        [marks.RED if one.spread_grew else marks.SKY for one in shown],
    )
    shifts.fill([], [], color=marks.RED, label="Differs from the drawing")
    shifts.fill([], [], color=marks.SKY, label="Agrees with it")
    marks.say_how_many(shifts, len(shown), len(dimensions), "largest shifts")
    marks.legend(figure)


_PLOTS = [
    Plot(
        "measured_against_predicted",
        "Each part beside the fitted equation.",
        _measured_against_predicted,
        needs=("fit",),
    ),
    Plot(
        "drift",
        "How each measured dimension's mean and scatter differ from the drawing's.",
        _drift,
        needs=("gaps",),
    ),
]
PRESENTATION = Presentation.of(ToleranceRegressRequest, ToleranceRegressResult, _answer, _PLOTS, _details)
