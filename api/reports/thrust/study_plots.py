"""Many thrust bearings side by side: groove counts, sensitivities and trade-offs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from api.reports import marks
from api.reports.job import FinishedJob, Json, pick
from api.reports.marks import Floats
from api.reports.parts import Plot
from api.reports.thrust.terms import input_name, objective_name, step_name, swept_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

OUTPUTS = {"stiffness": "K", "film": "film", "torque": "torque"}
DESIGNS = {"optimum": "The optimum", "ignoring_tolerances": "The design that ignores tolerances"}
_LINES: dict[str, dict[str, Any]] = {
    "optimum": {"zorder": 3},
    "ignoring_tolerances": {"linestyle": ":", "markerfacecolor": "white", "markersize": 7},
}
_NO_DESIGN: dict[str, Any] = {
    "marker": "x",
    "linestyle": "",
    "color": marks.RED,
    "label": "No design meets the limits",
}


def _objective_title(job: FinishedJob, performance: Json) -> str:
    name = objective_name(job.request, performance)
    return f"{name[0].upper()}{name[1:]} (kN/m)".replace(" at ", "\nat ")


def _mark_infeasible(axes: Axes, places: Floats) -> None:
    if len(places):
        axes.plot(places, np.full(len(places), 0.04), transform=axes.get_xaxis_transform(), **_NO_DESIGN)


def _candidates(figure: Figure, job: FinishedJob) -> None:
    candidates = job.result["candidates"]
    counts = marks.values(candidates, "groove_count")
    chosen = counts == job.result["bearing"]["groove_count"]
    objectives = marks.values(candidates, "objective_n_per_m") / 1e3
    figures = {
        _objective_title(job, job.result["performance"]): objectives,
        "Film (µm)": marks.values(candidates, "film_um"),
        "Friction torque (N·mm)": marks.values(candidates, "torque_n_mm"),
    }
    for axes, (title, heights) in zip(
        marks.panels(figure, 1, 3, 2.8, sharex=True), figures.items(), strict=True
    ):
        axes.bar(counts, heights, color=marks.PALE)
        axes.bar(counts[chosen], heights[chosen], color=marks.BLUE, label="Chosen")
        _mark_infeasible(axes, counts[np.isnan(objectives)])
        axes.set(xlabel="Number of grooves", ylabel=title, xlim=(counts.min() - 0.7, counts.max() + 0.7))
        marks.whole_ticks(axes)
    marks.legend(figure)


def _effect_bars(figure: Figure, effects: list[Json], field: str, title: str) -> None:
    row = marks.named_rows(figure, [input_name(effect["input"]) for effect in effects], len(OUTPUTS))
    for axes, (output, label) in zip(row, OUTPUTS.items(), strict=True):
        sizes = [effect[output][field] or 0.0 for effect in effects]
        marks.bars(
            axes, sizes, title.format(label), [marks.ORANGE if size < 0 else marks.BLUE for size in sizes]
        )


def _sensitivity(figure: Figure, job: FinishedJob) -> None:
    _effect_bars(figure, job.result["effects"], "change_percent", "Change of {} (%)")
    figure.suptitle("For a rise of 1% in each input")


def _variance_shares(figure: Figure, job: FinishedJob) -> None:
    effects = [effect for effect in job.result["effects"] if effect["tolerance"]]
    effects.sort(key=lambda effect: -(effect["stiffness"]["variance_percent"] or 0))
    _effect_bars(figure, effects, "variance_percent", "Variance of {} (%)")


def _curves(result: Json) -> tuple[str, dict[str, list[Json]]]:
    """The x axis's title, and each curve's steps with their `x`. The longest list swept lies along x."""
    steps, swept = result["steps"], result["swept"]
    along = max(swept, key=lambda path: len({pick(step, path) for step in steps}))
    curves: dict[str, list[Json]] = {}
    for step in sorted(steps, key=lambda step: pick(step, along)):
        name = step_name(step, [path for path in swept if path != along])
        curves.setdefault(name, []).append({**step, "x": pick(step, along)})
    if len(curves) > len(marks.SERIES):
        return "Step", {"": [{**step, "x": place} for place, step in enumerate(steps, 1)]}
    return swept_title(along), curves


def _figures(steps: list[Json], design: str, field: str, under_scatter: str) -> Floats:
    """A figure under the tolerances; at nominal for a step that has none."""
    nominal = marks.values(steps, f"{design}.performance.{field}")
    scattered = marks.values(steps, f"{design}.performance.variation.{under_scatter}")
    return np.where(np.isnan(scattered), nominal, scattered)


def _tradeoff_figures(job: FinishedJob, steps: list[Json], design: str) -> list[Floats]:
    """The objective in kN/m, 3σ/E in percent, the thinnest film and the most torque."""
    objective = job.request["objective"]
    field = objective.removeprefix("expected_") + "_n_per_m"
    if objective.startswith("expected"):
        objectives = _figures(steps, design, field, f"mean_{field}")
    else:
        objectives = marks.values(steps, f"{design}.performance.{field}")
    ratios = np.nan_to_num(marks.values(steps, f"{design}.performance.variation.three_sigma_ratio"))
    return [
        objectives / 1e3,
        np.where(np.isnan(objectives), np.nan, 100 * ratios),
        _figures(steps, design, "film_um", "min_film_um"),
        _figures(steps, design, "torque_n_mm", "max_torque_n_mm"),
    ]


def _tradeoff_titles(job: FinishedJob) -> list[str]:
    optimum = next(step["optimum"] for step in job.result["steps"] if step["optimum"])
    objective = _objective_title(job, optimum["performance"])
    return [objective, "3σ(K) / E(K) (%)", "Thinnest film (µm)", "Most torque (N·mm)"]


def _tradeoff_key(figure: Figure, curves: dict[str, list[Json]]) -> None:
    axes = figure.axes[0]
    for design, label in DESIGNS.items():
        axes.plot(
            [],
            [],
            color=marks.INK if len(curves) > 1 else marks.BLUE,
            marker="o",
            label=label,
            **_LINES[design],
        )
    for name, style in zip(curves, marks.SERIES, strict=False):
        axes.plot([], [], label=marks.wrapped(name, 45), **style)
    marks.legend(figure, 2)


def _draw_limit(axes: Axes, x: Floats, limits: Floats) -> None:
    if np.all(limits == limits[0]):
        axes.axhline(limits[0], zorder=1, **marks.LIMIT)
    elif not np.isnan(limits[0]):
        axes.plot(x, limits, zorder=1, **marks.LIMIT)


def _tradeoff(figure: Figure, job: FinishedJob) -> None:
    x_title, curves = _curves(job.result)
    grid = marks.panels(figure, 2, 2, 6.2, sharex=True)
    limits = {"max_three_sigma_ratio": 100, "min_film_um": 1, "max_torque_n_mm": 1}
    for steps, style in zip(curves.values(), marks.SERIES, strict=False):
        x = marks.values(steps, "x")
        for design, line in _LINES.items():
            for axes, y in zip(grid, _tradeoff_figures(job, steps, design), strict=True):
                axes.plot(x, y, **style, **line)
        for axes, (name, scale) in zip(grid[1:], limits.items(), strict=True):
            _draw_limit(axes, x, scale * marks.values(steps, f"limits.{name}"))
        _mark_infeasible(grid[0], x[[not step["optimum"] for step in steps]])
    for axes, title in zip(grid, _tradeoff_titles(job), strict=True):
        axes.set_ylabel(title)
        axes.margins(y=0.12)
        marks.span_at_least(axes, 0.01 * abs(axes.dataLim.y1))
    for axes in grid[2:]:
        axes.set_xlabel(x_title)
    _tradeoff_key(figure, curves)


def _stiffness_against_scatter(figure: Figure, job: FinishedJob) -> None:
    _, curves = _curves(job.result)
    (axes,) = marks.panels(figure, 1, 1, 4.2)
    for steps, style in zip(curves.values(), marks.SERIES, strict=False):
        for design, line in _LINES.items():
            objectives, ratios, *_ = _tradeoff_figures(job, steps, design)
            axes.plot(ratios, objectives, **style, **line)
    titles = _tradeoff_titles(job)
    axes.set(xlabel=titles[1], ylabel=titles[0])
    _tradeoff_key(figure, curves)


CANDIDATES = Plot("candidates", "The best design for each number of grooves.", _candidates)
SENSITIVITY = [
    Plot(
        "sensitivity",
        "What raising each input by 1% does. For an angle change, that is 1% of the pitch.",
        _sensitivity,
    ),
    Plot(
        "variance_shares",
        "Each tolerance's share of the variance.",
        _variance_shares,
        needs=("stiffness_scatter",),
    ),
]
TRADEOFF = [
    Plot("tradeoff", "The optimum at each step, beside the design that ignores tolerances.", _tradeoff),
    Plot("stiffness_against_scatter", "The objective against the scatter of K.", _stiffness_against_scatter),
]
