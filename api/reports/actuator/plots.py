"""The actuator from above, and its skew."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from api.reports import marks
from api.reports.job import FinishedJob
from api.reports.parts import Plot
from api.reports.wording import quantity
from schemas.actuator import ActuatorFitResult, ActuatorProfileResult
from schemas.actuator.profile import SkewResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _layout(figure: Figure, job: FinishedJob) -> None:
    path = job.tables["layout"]
    result = job.result_as(SkewResult)
    (axes,) = marks.panels(figure, 1, 1, 5.0)
    inner = result.inner_radius_mm
    outer = result.outer_radius_mm
    pivot = path["pivot_x_mm"][0]
    turn = np.exp(1j * np.linspace(0, 2 * np.pi, 181))
    band = np.append(outer * turn, inner * turn[::-1])
    axes.fill(band.real, band.imag, color=marks.PALE, alpha=0.6, linewidth=0, label="Band of tracks")
    for radius in (inner, outer):
        marks.circle(axes, radius, color=marks.GREY)
    if (zero := _zero_skew_radius(job, inner, outer)) is not None:
        marks.circle(
            axes, zero, color=marks.GREEN, linestyle="--", label=f"Zero skew, {quantity(zero, 'mm')}"
        )
    heads = path["head_x_mm"] + 1j * path["head_y_mm"]
    stroke = f"Stroke, {quantity(result.stroke_deg, '°')}"
    axes.plot(heads.real, heads.imag, color=marks.ORANGE, linewidth=2, label=stroke)
    for end in (0, -1):
        head = heads[end]
        arm = f"Arm, {quantity(abs(head - pivot), 'mm')}"
        axes.plot([pivot, head.real], [0, head.imag], color=marks.BLUE, linewidth=2, label=arm)
        along = np.exp(1j * np.radians(path["slider_direction_deg"][end]))
        slider = head + 0.045 * max(outer, pivot) * along * np.array([-1, 1])
        axes.plot(
            slider.real, slider.imag, color=marks.INK, linewidth=4, solid_capstyle="butt", label="Slider"
        )
    axes.plot(0, 0, "+", color=marks.INK, markersize=9, label="Spindle")
    axes.plot(pivot, 0, "o", color=marks.BLUE, markersize=8, label=f"Pivot, at {quantity(pivot, 'mm')}")
    axes.set(xlabel="x (mm)", ylabel="y (mm)")
    axes.set_aspect("equal", adjustable="datalim")
    marks.legend(figure, 4)


def _zero_skew_radius(job: FinishedJob, least: float, most: float) -> float | None:
    radius = job.result_as(SkewResult).zero_skew_radius_mm
    return radius if radius is not None and least <= radius <= most else None


def _skew(figure: Figure, job: FinishedJob) -> None:
    fit = job.result_as(ActuatorFitResult)  # for a profile, the fields of a fit are None
    if fit.degrees_of_freedom:
        axes, below = marks.panels(figure, 2, 1, 5.0, sharex=True, height_ratios=[3, 1])
        rows = fit.residuals
        below.axhline(0, color=marks.INK, linewidth=0.8)
        below.plot(
            marks.values(rows, "radius_mm"), marks.values(rows, "residual_deg"), "o", color=marks.ORANGE
        )
        below.set_ylabel("Residual (°)")
        below.margins(y=0.15)
        marks.span_at_least(below, 0.001)
    else:
        (axes,) = marks.panels(figure, 1, 1, 4.0)
    _draw_skew(axes, job)
    figure.axes[-1].set_xlabel("Radius (mm)")
    marks.legend(figure)


def _draw_skew(axes: Axes, job: FinishedJob) -> None:
    curve = job.tables["skew"]
    fit = job.result_as(ActuatorFitResult)
    radii = curve["radius_mm"]
    skews = curve["skew_deg"]
    marker = "o" if len(radii) == 1 else ""
    axes.axhline(0, color=marks.INK, linewidth=0.8)
    axes.plot(radii, skews, color=marks.BLUE, marker=marker, label="Skew")
    if fit.uncertainties:
        two_sigma = 2 * curve["skew_uncertainty_deg"]
        axes.fill_between(
            radii,
            skews - two_sigma,
            skews + two_sigma,
            color=marks.SKY,
            alpha=0.4,
            linewidth=0,
            label="± 2σ of the fit",
        )
    if best := job.result_as(ActuatorProfileResult).best_bend:
        label = f"With the best bend, {quantity(best.bend_deg, '°')}"
        axes.plot(radii, curve["best_bend_skew_deg"], "--", color=marks.ORANGE, marker=marker, label=label)
    if rows := fit.residuals:
        measured = marks.values(rows, "radius_mm"), marks.values(rows, "measured_skew_deg")
        axes.plot(*measured, "o", color=marks.ORANGE, label="Measured")
    if (zero := _zero_skew_radius(job, radii[0], radii[-1])) is not None:
        axes.plot(zero, 0, "D", color=marks.GREEN, label=f"Zero skew, {quantity(zero, 'mm')}")
    axes.set_ylabel("Skew (°)")


PLOTS = [
    Plot(
        "layout",
        "The actuator from above, with the arm at both ends of its stroke.",
        _layout,
        needs=("layout",),
    ),
    Plot("skew", "The slider's angle to the track, against radius.", _skew, needs=("skew",)),
]
