"""A section through the spindle, to scale. Lengths are in mm."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from api.reports import marks
from api.reports.job import FinishedJob
from api.reports.parts import Plot
from api.reports.wording import number
from schemas.spindle import BallPair, SpindleThrust
from schemas.spindle.request import SpindleRequest
from schemas.wording import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SIDES = (-1, 1)
_FAR_PROBE = 4  # times the bearings' radius; the bearings then get a close view of their own
_WALL = 0.25  # of a bearing's radius: the drawn thickness of a sleeve, whose true one is not known


def _section(figure: Figure, job: FinishedJob) -> None:
    request = job.request_as(SpindleRequest)
    probe = request.probe
    has_close_view = probe is not None and probe.radius_mm > _FAR_PROBE * _bearing_radius(request)
    if has_close_view:
        views = marks.panels(figure, 2, 1, 6.6, height_ratios=[1, 2])
        views[1].set_title("The bearings, enlarged")
    else:
        views = marks.panels(figure, 1, 1, 5.0)
    for axes in views:
        _draw_spindle(axes, request)
        axes.set(xlabel="x (mm)", ylabel="Height z (mm)")
        axes.set_aspect("equal", adjustable="datalim")
        axes.margins(0.08)
        axes.grid(False)
    if probe:
        axes = views[0]
        axes.plot(
            [-probe.radius_mm, probe.radius_mm],
            [probe.height_mm] * 2,
            color=marks.GREY,
            linewidth=2,
            zorder=1,
        )
        axes.plot(
            probe.radius_mm, probe.height_mm, "D", color=marks.RED, label=_at("Probe", [probe.height_mm])
        )
    marks.legend(figure, 2)


def _draw_spindle(axes: Axes, request: SpindleRequest) -> None:
    heights = _heights(request)
    radius = _bearing_radius(request)
    axes.axvline(0, color=marks.GREY, linewidth=0.6, linestyle="-.")
    shaft_radius = min((journal.bearing.diameter_mm / 2 for journal in request.journals), default=radius / 3)
    axes.fill_between([-shaft_radius, shaft_radius], min(heights), max(heights), color=marks.PALE, zorder=0)
    _draw_journals(axes, request)
    for thrust in request.thrusts:
        _draw_thrust(axes, thrust, min(heights) if thrust.pushes == "up" else max(heights))
    if request.ball_pair:
        _draw_ball_pair(axes, request.ball_pair)
    label = _at("Support", [support.position_mm for support in request.supports])
    zigzag = np.array([0, 0, 1, -1, 1, -1, 1, -1, 0, 0])
    for support in request.supports:
        for side in _SIDES:
            x = side * (shaft_radius + radius * np.linspace(0, 1, len(zigzag)))
            axes.plot(x, support.position_mm + radius * zigzag / 8, color=marks.PURPLE, label=label)
    centre = request.rotor.centre_of_mass_mm
    axes.plot(
        0, centre, "o", color=marks.INK, fillstyle="left", markersize=9, label=_at("Centre of mass", [centre])
    )


def _draw_journals(axes: Axes, request: SpindleRequest) -> None:
    label = _at("Journal", [journal.position_mm for journal in request.journals])
    for journal in request.journals:
        radius = journal.bearing.diameter_mm / 2
        length = journal.bearing.length_mm
        bottom = journal.position_mm - length / 2
        for side in _SIDES:
            sleeve = [side * radius, side * radius * (1 + _WALL)]
            axes.fill_between(sleeve, bottom, bottom + length, color=marks.BLUE, alpha=0.8, label=label)
        apex = bottom + journal.bearing.apex_ratio * length
        for x in np.linspace(-0.75, 0.25, 3) * radius:
            axes.plot(
                [x, x + radius / 2, x], [bottom, apex, bottom + length], color=marks.BLUE, linewidth=0.8
            )


def _draw_thrust(axes: Axes, thrust: SpindleThrust, usual_height: float) -> None:
    """A face, with a mark on it that points the way it pushes."""
    is_up = thrust.pushes == "up"
    color = marks.GREEN if is_up else marks.ORANGE
    height = usual_height if thrust.position_mm is None else thrust.position_mm
    place = "(height not given)" if thrust.position_mm is None else f"at {number(height)} mm"
    radii = np.linspace(thrust.bearing.inner_radius_mm, thrust.bearing.outer_radius_mm, 3)
    for side in _SIDES:
        axes.plot(
            side * radii,
            [height] * 3,
            color=color,
            linewidth=2.5,
            solid_capstyle="butt",
            marker="^" if is_up else "v",
            markevery=[1],
            label=f"Thrust bearing that pushes {thrust.pushes} {place}",
        )


def _draw_ball_pair(axes: Axes, pair: BallPair) -> None:
    """With the contact lines, at the free angle, as far as the axis."""
    pitch_radius = pair.bearing.pitch_diameter_mm / 2
    ball = pair.bearing.ball_diameter_mm / 2 * np.exp(2j * np.pi * np.linspace(0, 1, 49))
    reach = pitch_radius * math.tan(pair.bearing.grooves().free_angle)
    outward = reach if pair.arrangement == "back_to_back" else -reach
    label = _at("Ball bearing", [pair.lower.position_mm, pair.upper.position_mm])
    for height, to_axis in ((pair.lower.position_mm, -outward), (pair.upper.position_mm, outward)):
        for side in _SIDES:
            axes.fill(side * pitch_radius + ball.real, height + ball.imag, color=marks.SKY, label=label)
        axes.plot(
            [-pitch_radius, 0, pitch_radius],
            [height, height + to_axis, height],
            color=marks.BLUE,
            linewidth=0.8,
            linestyle="--",
            label=f"Contact lines, {pair.arrangement.replace('_', ' ')}",
        )


def _heights(request: SpindleRequest) -> list[float]:
    """Every height that the shaft must reach."""
    heights = [request.rotor.centre_of_mass_mm, *(support.position_mm for support in request.supports)]
    for journal in request.journals:
        heights += [journal.position_mm + side * journal.bearing.length_mm / 2 for side in _SIDES]
    heights += [thrust.position_mm for thrust in request.thrusts if thrust.position_mm is not None]
    if request.ball_pair:
        heights += [request.ball_pair.lower.position_mm, request.ball_pair.upper.position_mm]
    if request.probe:
        heights.append(request.probe.height_mm)
    return heights


def _bearing_radius(request: SpindleRequest) -> float:
    """Supports have no size, so alone they are drawn in proportion to their span."""
    radii = [journal.bearing.diameter_mm / 2 for journal in request.journals]
    radii += [thrust.bearing.outer_radius_mm for thrust in request.thrusts]
    if request.ball_pair:
        radii.append(request.ball_pair.bearing.pitch_diameter_mm / 2)
    return max(radii, default=float(np.ptp(_heights(request))) / 6)


def _at(name: str, heights: Iterable[float]) -> str:
    places = [number(height) for height in heights]
    return f"{name}{'s' if len(places) > 1 else ''} at {listed(places, most=3)} mm"


SECTION = Plot(
    "section",
    "The bearings, the centre of mass and the probe, to scale. The shaft and the sleeves are only sketched.",
    _section,
)
