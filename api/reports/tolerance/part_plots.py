"""Measured parts: their equation and their capability."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from api.reports import marks
from api.reports.job import FinishedJob
from api.reports.parts import Plot
from api.reports.wording import listed, number, percent, titled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MANY_POINTS = 500


def _dots(count: int) -> dict[str, Any]:
    """Thousands of dots are drawn as pixels, which keeps an SVG small."""
    many = count > _MANY_POINTS
    return {"marker": "o", "markersize": 2 if many else 4, "markeredgewidth": 0, "rasterized": many}


def _measured_against_predicted(figure: Figure, job: FinishedJob) -> None:
    fit, regression, unit = job.tables["fit"], job.result["regression"], job.result["unit"]
    parity, residuals = marks.panels(figure, 1, 2, 3.9)
    dots = {"linestyle": "", "color": marks.BLUE, **_dots(len(fit["row"]))}
    ends = [function([fit["predicted"], fit["measured"]]) for function in (np.min, np.max)]
    parity.plot(ends, ends, color=marks.INK, linewidth=0.8, label="Measured = predicted")
    parity.plot(
        fit["predicted"],
        fit["measured"],
        label=marks.some_of(len(fit["row"]), regression["count"], "Parts"),
        **dots,
    )
    parity.set(xlabel=titled("Predicted", unit), ylabel=titled("Measured", unit))
    parity.set_title(f"R² = {percent(100 * regression['r_squared'])}")
    residuals.axhline(0, color=marks.INK, linewidth=0.8)
    residuals.plot(fit["row"], fit["residual"], **dots)
    residuals.set(xlabel="Row of the data", ylabel=titled("Measured − predicted", unit))
    marks.span_at_least(residuals, 1e-9 * (ends[1] - ends[0]))
    marks.whole_ticks(residuals)
    figure.suptitle(marks.wrapped(job.request["response"], 75))
    marks.legend(figure)


def _drift(figure: Figure, job: FinishedJob) -> None:
    dimensions = job.result["comparison"]["dimensions"]
    shown = [dimensions[index] for index in marks.largest([abs(one["gap_shift"]) for one in dimensions])]
    shifts, spreads = marks.named_rows(figure, [one["name"] for one in shown], 2)
    ratios = [
        one["measured_sigma"] / one["drawing_sigma"] if one["drawing_sigma"] else np.nan for one in shown
    ]
    for axes, sizes, title, flag in (
        (
            shifts,
            [one["gap_shift"] for one in shown],
            titled("Shift of the gap", job.result["unit"]),
            "drifted",
        ),
        (spreads, ratios, "Measured σ / the drawing's σ", "spread_grew"),
    ):
        marks.bars(axes, sizes, title, [marks.RED if one[flag] else marks.SKY for one in shown])
    for color, label in ((marks.RED, "Differs from the drawing"), (marks.SKY, "Agrees with it")):
        shifts.fill([], [], color=color, label=label)
    marks.say_how_many(shifts, len(shown), len(dimensions), "largest shifts")
    marks.legend(figure)


def _column_title(job: FinishedJob) -> str:
    return titled(marks.wrapped(job.request["column"], 45), job.result["unit"])


def _histogram(figure: Figure, job: FinishedJob) -> None:
    result, table = job.result, job.tables["histogram"]
    (axes,) = marks.panels(figure, 1, 1, 3.9)
    marks.histogram(axes, table["bin_start"], table["bin_end"], table["count"], label="Measured")
    for kind, style in (
        ("overall", {"color": marks.BLUE}),
        ("within", {"color": marks.INK, "linestyle": ":"}),
    ):
        marks.normal_curve(
            axes, table, result["mean"], result[f"sigma_{kind}"], label=f"Normal, σ {kind}", **style
        )
    marks.limit_lines(axes, result["lower_limit"], result["upper_limit"])
    indices = (
        f"{name.capitalize()} {number(result[name])}" for name in ("cpk", "ppk") if result[name] is not None
    )
    axes.set(xlabel=_column_title(job), ylabel="Parts", title=listed(indices, ""))
    marks.legend(figure)


def _control_chart(figure: Figure, job: FinishedJob) -> None:
    run, size = job.tables["run"], job.request["subgroup_size"]
    upper, lower = marks.panels(figure, 2, 1, 4.8, sharex=True, height_ratios=[2, 1])
    dots = {
        "color": marks.BLUE,
        "linewidth": 0.7 * (len(run["row"]) <= _MANY_POINTS),
        **_dots(len(run["row"])),
    }
    label = marks.some_of(run["size"].sum(), job.result["count"], "Parts" if size == 1 else "Means of parts")
    upper.plot(run["row"], run["value"], label=label, **dots)
    _control_limits(upper, job)
    lower.plot(run["row"], run["range"], **dots)
    upper.set(title=marks.wrapped(job.request["column"], 75))
    upper.set_ylabel(titled("Value" if size == 1 else f"Mean of {size}", job.result["unit"]))
    lower.set_ylabel(titled("Moving range" if size == 1 else "Range", job.result["unit"]))
    lower.set(xlabel="Row of the data", ylim=(0, None))
    marks.whole_ticks(lower)
    marks.legend(figure)


def _control_limits(axes: Axes, job: FinishedJob) -> None:
    """A subgroup that is not full has wider limits."""
    run, mean = job.tables["run"], job.result["mean"]
    half = 3 * job.result["sigma_within"] / np.sqrt(run["size"])
    axes.axhline(mean, color=marks.INK, linewidth=0.8, label="Mean")
    for side in (mean - half, mean + half):
        axes.step(run["row"], side, where="mid", **{**marks.LIMIT, "label": "Control limits"})
    beyond = np.abs(run["value"] - mean) > half
    if job.result["control"]["outside_count"]:
        axes.plot(run["row"][beyond], run["value"][beyond], "X", color=marks.RED, label="Beyond them")


REGRESS = [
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
CAPABILITY = [
    Plot("histogram", "The measurements against their limits.", _histogram, needs=("histogram",)),
    Plot("control_chart", "The measurements in the order of production.", _control_chart, needs=("run",)),
]
