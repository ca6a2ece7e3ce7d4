"""tolerance/capability: the indices, the distribution and the control charts of one characteristic."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from api.reports import marks
from api.reports.job import Columns, FinishedJob, Json
from api.reports.parts import Listing, Plot, Presentation, Row, listing
from api.reports.tolerance.drawing import MANY_POINTS, dots
from api.reports.tolerance.listings import digits, reject_listing
from api.reports.tolerance.terms import (
    DISTRIBUTIONS,
    first_few,
    limits_text,
    reject_text,
)
from api.reports.wording import number, percent, quantity, resolved, titled, with_unit
from schemas.tolerance import (
    ToleranceCapabilityRequest,
    ToleranceCapabilityResult,
)
from schemas.wording import counted, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_SIGMA_METHODS = {
    "range": "from ranges",
    "standard_deviation": "from standard deviations",
    "pooled": "pooled",
    "moving_range": "from moving ranges",
}
_SPREADS = {"range": "Range", "standard_deviation": "Deviation S", "moving_range": "Moving range"}
_PERCENT_TICKS = np.array([0.001, 0.1, 1, 10, 50, 90, 99, 99.9, 99.999])


def _name(job_request: Json) -> str:
    """Of the characteristic. The stored request is read as it is, since its columns can be long."""
    samples = job_request.get("sample_columns")
    return f"{samples[0]} to {samples[-1]}" if samples else job_request["column"]


def _answer(request: ToleranceCapabilityRequest, result: ToleranceCapabilityResult) -> Iterator[Row]:
    unit = result.unit
    groups = ""
    if result.subgroup_count and result.sigma_method != "moving_range":
        groups = f" in {counted(result.subgroup_count, 'subgroup')}"
    yield "Column", f"{_name(dict(request))}, {counted(result.count, 'value')}{groups}"
    confidence = percent(request.confidence_percent)
    for name, value, interval in (
        ("Cp", result.cp, result.cp_interval),
        ("Cpk", result.cpk, result.cpk_interval),
        ("Cpm", result.cpm, None),
        ("Pp", result.pp, result.pp_interval),
        ("Ppk", result.ppk, result.ppk_interval),
    ):
        if value is not None:
            doubt = f" ({number(interval[0])} to {number(interval[1])} at {confidence})" if interval else ""
            yield name, number(value) + doubt
    if request.distribution != "normal":
        yield "Distribution", DISTRIBUTIONS[result.distribution]
    yield "Mean", with_unit(resolved(result.mean, result.sigma_overall), unit)
    method = f" ({_SIGMA_METHODS[result.sigma_method]})" if result.sigma_method else ""
    within = quantity(result.sigma_within, unit)
    yield "σ", f"{within} within{method}, {quantity(result.sigma_overall, unit)} overall"
    yield "Limits", limits_text(result.lower_limit, result.upper_limit, unit)
    yield "Rejects expected", reject_text(result.reject)
    yield "Rejects found", reject_text(result.reject_observed)
    if result.control.signals:
        yield "Run rules broken", listed(str(signal.rule) for signal in result.control.signals)


def _details(request: ToleranceCapabilityRequest, result: ToleranceCapabilityResult) -> Iterator[Listing]:
    if result.distribution == "normal":
        expected = {"normal, σ overall": result.reject, "normal, σ within": result.reject_within}
    else:
        expected = {DISTRIBUTIONS[result.distribution]: result.reject}
    yield reject_listing({**expected, "counted": result.reject_observed})
    if result.fit and result.distribution != "normal":
        yield listing(
            f"The fitted {DISTRIBUTIONS[result.distribution]} distribution",
            [result.fit],
            *((name.replace("_", " ").capitalize(), f"parameters.{name}") for name in result.fit.parameters),
            (titled("0.135% point", result.unit), digits("lower_point", 6)),
            (titled("Median", result.unit), digits("median", 6)),
            (titled("99.865% point", result.unit), digits("upper_point", 6)),
        )
    if result.fit:
        tried = sorted(result.fit.aic.items(), key=lambda pair: pair[1])
        rows = [{"distribution": DISTRIBUTIONS[name], "aic": f"{aic:.1f}"} for name, aic in tried]
        yield listing(
            "The distributions that were tried", rows, "distribution", ("AIC (less is better)", "aic")
        )
    if result.normality:
        columns = (("A²", "statistic"), ("p", "p_value"), "skewness", "excess_kurtosis")
        yield listing("Normality (Anderson-Darling)", [result.normality], *columns)
    yield listing(
        "Run rules that are broken",
        result.control.signals,
        "rule",
        ("Pattern", "description"),
        ("Points", "count"),
        ("First rows", lambda signal: first_few([str(row) for row in signal.rows])),
    )


def _value_title(job: FinishedJob) -> str:
    return titled(marks.wrapped(_name(job.request), 45), job.result["unit"])


def _histogram(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ToleranceCapabilityResult)
    bins = job.tables["histogram"]
    (axes,) = marks.panels(figure, 1, 1, 3.9)
    marks.histogram(axes, bins["bin_start"], bins["bin_end"], bins["count"], label="Measured")
    if curve := job.tables.get("density"):
        parts_per_density = result.count * (bins["bin_end"][0] - bins["bin_start"][0])
        # Some densities rise without end toward 0.
        heights = np.minimum(parts_per_density * curve["density"], 1.5 * bins["count"].max())
        axes.plot(
            curve["value"], heights, color=marks.BLUE, label=f"Fitted {DISTRIBUTIONS[result.distribution]}"
        )
    else:
        marks.normal_curve(
            axes, bins, result.mean, result.sigma_overall, label="Normal, σ overall", color=marks.BLUE
        )
        marks.normal_curve(
            axes,
            bins,
            result.mean,
            result.sigma_within,
            label="Normal, σ within",
            color=marks.INK,
            linestyle=":",
        )
    marks.limit_lines(axes, result.lower_limit, result.upper_limit)
    if (target := job.request.get("target")) is not None:
        axes.axvline(target, color=marks.GREEN, linewidth=1.2, label="Target")
    indices = {"Cpk": result.cpk, "Ppk": result.ppk}
    title = ", ".join(f"{name} {number(value)}" for name, value in indices.items() if value is not None)
    axes.set(xlabel=_value_title(job), ylabel="Parts", title=title)
    marks.legend(figure)


def _probability_plot(figure: Figure, job: FinishedJob) -> None:
    """Each value against the value that the fit expects at its rank, on an axis that reads in percent."""
    result = job.result_as(ToleranceCapabilityResult)
    points = job.tables["probability"]
    expected = points["expected"]
    (axes,) = marks.panels(figure, 1, 1, 4.2)
    ends = [expected[0], expected[-1]]
    axes.plot(
        ends, ends, color=marks.INK, linewidth=0.9, label=f"Fitted {DISTRIBUTIONS[result.distribution]}"
    )
    label = marks.some_of(len(expected), result.count, "Parts")
    axes.plot(points["value"], expected, linestyle="", color=marks.BLUE, label=label, **dots(len(expected)))
    ticks: dict[float, float] = {}
    for share in _PERCENT_TICKS[
        (points["percent"][0] <= _PERCENT_TICKS) & (points["percent"][-1] >= _PERCENT_TICKS)
    ]:
        place = float(np.interp(share, points["percent"], expected))
        if place - max(ticks, default=-np.inf) > 0.06 * (ends[1] - ends[0]):  # room for its label
            ticks[place] = share
    axes.set_yticks([*ticks], [number(share, 6) for share in ticks.values()])
    axes.set(xlabel=_value_title(job), ylabel="Parts below (%)")
    marks.legend(figure)


def _control_chart(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ToleranceCapabilityResult)
    run = job.tables["run"] if "centre" in job.tables["run"] else _with_lines(job.tables["run"], result)
    size = result.subgroup_size or job.request["subgroup_size"]
    means, spreads = marks.panels(figure, 2, 1, 5.2, sharex=True, height_ratios=[3, 2])
    count = len(run["row"])
    style = {"color": marks.BLUE, "linewidth": 0.7 * (count <= MANY_POINTS), **dots(count)}
    label = marks.some_of(run["size"].sum(), result.count, "Parts" if size == 1 else "Means of parts")
    means.plot(run["row"], run["value"], label=label, **style)
    _lines(means, run, "value", "")
    if "rules" in run:
        patterns = np.array([bool(rules) and not rules.startswith("1") for rules in run["rules"]])
        if patterns.any():
            ring: dict[str, Any] = {
                "color": marks.ORANGE,
                "markerfacecolor": "none",
                "markersize": 4 if count > MANY_POINTS else 8,
            }
            means.plot(run["row"][patterns], run["value"][patterns], "o", label="Breaks a run rule", **ring)
    spreads.plot(run["row"], run["spread"], **style)
    statistic = "moving_range" if size == 1 else "range"
    if result.control.spread:
        statistic = result.control.spread.statistic
        _lines(spreads, run, "spread", "spread_")
    means.set(title=marks.wrapped(_name(job.request), 75))
    means.set_ylabel(titled("Value" if size == 1 else "Subgroup mean", result.unit))
    spreads.set_ylabel(titled(_SPREADS[statistic], result.unit))
    spreads.set(xlabel="Row of the data", ylim=(0, None))
    marks.whole_ticks(spreads)
    marks.legend(figure)


def _with_lines(run: Columns, result: ToleranceCapabilityResult) -> Columns:
    """The table of release 0.1.0 has only the points."""
    reach = 3 * result.sigma_within / np.sqrt(run["size"])
    centre = np.full(len(reach), result.mean)
    return {**run, "lower": centre - reach, "centre": centre, "upper": centre + reach, "spread": run["range"]}


def _lines(axes: Axes, run: Columns, points: str, prefix: str) -> None:
    """The centre line and the limits of one panel. They step with the size of the subgroups."""
    lower, centre, upper = (run[prefix + line] for line in ("lower", "centre", "upper"))
    axes.step(run["row"], centre, where="mid", color=marks.INK, linewidth=0.8, label="Centre line")
    for limit in (lower, upper):
        axes.step(run["row"], limit, where="mid", **{**marks.LIMIT, "label": "Control limits"})
    beyond = (run[points] < lower) | (run[points] > upper)
    if beyond.any():
        axes.plot(run["row"][beyond], run[points][beyond], "X", color=marks.RED, label="Beyond them")


_PLOTS = [
    Plot("histogram", "The measurements against their limits.", _histogram, needs=("histogram",)),
    Plot(
        "probability_plot",
        "The measurements lie along the line if they follow the fitted distribution.",
        _probability_plot,
        needs=("probability",),
    ),
    Plot("control_chart", "The measurements in the order of production.", _control_chart, needs=("run",)),
]
PRESENTATION = Presentation.of(
    ToleranceCapabilityRequest, ToleranceCapabilityResult, _answer, _PLOTS, _details
)
