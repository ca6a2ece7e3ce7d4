"""The plots of thrust/tradeoff."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from api.reports import marks
from api.reports.designs import mark_infeasible
from api.reports.job import FinishedJob, pick
from api.reports.parts import Plot
from api.reports.thrust.terms import (
    DESIGNS,
    objective_title,
    step_name,
    swept_title,
)
from schemas.arrays import Floats
from schemas.thrust import (
    ThrustTradeoffRequest,
    ThrustTradeoffResult,
    ThrustTradeoffStep,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LINES: dict[str, dict[str, Any]] = {
    "optimum": {"zorder": 3},
    "ignoring_tolerances": {"linestyle": ":", "markerfacecolor": "white", "markersize": 7},
}
_LIMITS_DRAWN = {"max_three_sigma_ratio": 100, "min_film_um": 1, "max_torque_n_mm": 1}
"""With their factors, in the order of the panels after the first."""


class _Curve(NamedTuple):
    name: str
    x: Floats
    steps: list[ThrustTradeoffStep]


class _Figures(NamedTuple):
    """Of one design at each step, in the units of the axes. NaN where the step has no design."""

    objective: Floats
    scatter: Floats
    thinnest_film: Floats
    greatest_torque: Floats


def _curves(result: ThrustTradeoffResult) -> tuple[str, list[_Curve]]:
    """The title of the x axis, and the curves. The longest list that was swept lies along x."""
    along = max(result.swept, key=lambda path: len({pick(step, path) for step in result.steps}))
    others = [path for path in result.swept if path != along]
    by_name: dict[str, list[ThrustTradeoffStep]] = {}
    for step in sorted(result.steps, key=lambda step: pick(step, along)):
        by_name.setdefault(step_name(step, others), []).append(step)
    if len(by_name) > len(marks.SERIES):
        return "Step", [_Curve("", np.arange(1.0, len(result.steps) + 1), result.steps)]
    return swept_title(along), [
        _Curve(name, marks.values(steps, along), steps) for name, steps in by_name.items()
    ]


def _figures(objective: str, steps: list[ThrustTradeoffStep], design: str) -> _Figures:
    def nominal(field: str) -> Floats:
        return marks.values(steps, f"{design}.performance.{field}")

    def under_tolerances(field: str, otherwise: Floats) -> Floats:
        values = nominal(f"variation.{field}")
        return np.where(np.isnan(values), otherwise, values)

    field = objective.removeprefix("expected_") + "_n_per_m"
    objectives = nominal(field)
    if objective.startswith("expected"):
        objectives = under_tolerances(f"mean_{field}", objectives)
    return _Figures(
        objective=objectives / 1e3,
        scatter=100 * under_tolerances("three_sigma_ratio", 0 * objectives),
        thinnest_film=under_tolerances("min_film_um", nominal("film_um")),
        greatest_torque=under_tolerances("max_torque_n_mm", nominal("torque_n_mm")),
    )


def _titles(objective: str, result: ThrustTradeoffResult) -> list[str]:
    """In the order of `_Figures`."""
    optimum = next(step.optimum for step in result.steps if step.optimum)
    title = objective_title(objective, optimum.performance)
    return [title, "3σ(K) / E(K) (%)", "Thinnest film (µm)", "Greatest torque (N·mm)"]


def _draw_key(figure: Figure, curves: list[_Curve]) -> None:
    axes = figure.axes[0]
    colour = marks.INK if len(curves) > 1 else marks.BLUE
    for design, label in DESIGNS.items():
        axes.plot([], [], color=colour, marker="o", label=label, **_LINES[design])
    for curve, style in zip(curves, marks.SERIES, strict=False):
        axes.plot([], [], label=marks.wrapped(curve.name, 45), **style)
    marks.legend(figure, 2)


def _draw_limit(axes: Axes, x: Floats, limits: Floats) -> None:
    if np.all(limits == limits[0]):
        axes.axhline(limits[0], zorder=1, **marks.LIMIT)
    elif not np.isnan(limits[0]):
        axes.plot(x, limits, zorder=1, **marks.LIMIT)


def _draw_tradeoff(figure: Figure, job: FinishedJob) -> None:
    objective = job.request_as(ThrustTradeoffRequest).objective
    result = job.result_as(ThrustTradeoffResult)
    x_title, curves = _curves(result)
    grid = marks.panels(figure, 2, 2, 6.2, sharex=True)
    for curve, style in zip(curves, marks.SERIES, strict=False):
        for design, line in _LINES.items():
            for axes, y in zip(grid, _figures(objective, curve.steps, design), strict=True):
                axes.plot(curve.x, y, **style, **line)
        for axes, (name, factor) in zip(grid[1:], _LIMITS_DRAWN.items(), strict=True):
            _draw_limit(axes, curve.x, factor * marks.values(curve.steps, f"limits.{name}"))
        mark_infeasible(grid[0], curve.x[[step.optimum is None for step in curve.steps]])
    for axes, title in zip(grid, _titles(objective, result), strict=True):
        axes.set_ylabel(title)
        axes.margins(y=0.12)
        marks.span_at_least(axes, 0.01 * abs(axes.dataLim.y1))
    for axes in grid[2:]:
        axes.set_xlabel(x_title)
    _draw_key(figure, curves)


def _draw_against_scatter(figure: Figure, job: FinishedJob) -> None:
    objective = job.request_as(ThrustTradeoffRequest).objective
    result = job.result_as(ThrustTradeoffResult)
    _, curves = _curves(result)
    (axes,) = marks.panels(figure, 1, 1, 4.2)
    for curve, style in zip(curves, marks.SERIES, strict=False):
        for design, line in _LINES.items():
            figures = _figures(objective, curve.steps, design)
            axes.plot(figures.scatter, figures.objective, **style, **line)
    y_title, x_title, *_ = _titles(objective, result)
    axes.set(xlabel=x_title, ylabel=y_title)
    _draw_key(figure, curves)


PLOTS = [
    Plot("tradeoff", "The optimum at each step, beside the design that ignores tolerances.", _draw_tradeoff),
    Plot("stiffness_against_scatter", "The objective against the scatter of K.", _draw_against_scatter),
]
