"""One thrust bearing, or the bearing before and after an optimization."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from api.reports import marks
from api.reports.designs import mark_scatter
from api.reports.job import Columns, FinishedJob
from api.reports.parts import Plot
from api.reports.thrust.terms import scatter_text
from api.reports.wording import quantity
from schemas.arrays import Floats, Integers
from schemas.thrust import (
    ThrustAnalyzeRequest,
    ThrustAnalyzeResult,
    ThrustBearing,
    ThrustOptimizeResult,
    ThrustSensitivityResult,
)
from schemas.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PIXELS = 480


@dataclass(frozen=True)
class _Design:
    name: str
    bearing: ThrustBearing
    performance: ThrustAnalyzeResult
    tables: dict[str, Columns]


def _designs(job: FinishedJob, needs: str) -> list[_Design]:
    """The job's bearing, or the bearings before and after. The one before is left out if it lacks a table."""
    given = job.request_as(ThrustAnalyzeRequest).bearing
    tables = dict(job.tables)
    if job.document["analysis"] == "thrust/analyze":
        return [_Design("", given, job.result_as(ThrustAnalyzeResult), tables)]
    if job.document["analysis"] == "thrust/sensitivity":
        return [_Design("", given, job.result_as(ThrustSensitivityResult).performance, tables)]
    result = job.result_as(ThrustOptimizeResult)
    after = _Design("After: ", result.bearing, result.performance, tables)
    initial = {
        name.removeprefix("initial_"): table for name, table in tables.items() if name.startswith("initial_")
    }
    if result.initial is None or needs not in initial:
        return [after]
    return [_Design("Before: ", given, result.initial, initial), after]


def _grooves_and_pressure(figure: Figure, job: FinishedJob) -> None:
    designs = _designs(job, "pressure_field")
    grid = marks.panels(figure, len(designs), 2, 0.35 + 3.5 * len(designs))
    for design, left, right in zip(designs, grid[::2], grid[1::2], strict=True):
        _draw_grooves(left, design)
        _draw_pressure(figure, right, design)
        rim = design.bearing.outer_radius_mm
        for axes in (left, right):
            marks.circle(axes, rim)
            marks.circle(axes, design.bearing.inner_radius_mm)
            reach = (-1.04 * rim, 1.04 * rim)
            axes.set(xlim=reach, ylim=reach, aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
            axes.grid(False)
    marks.legend(figure)


def _polygons(outline: Columns) -> list[Floats]:
    points = np.column_stack([outline["x_mm"], outline["y_mm"]])
    return np.split(points, np.flatnonzero(np.diff(outline["groove"])) + 1)


def _draw_grooves(axes: Axes, design: _Design) -> None:
    bearing = design.bearing
    coordinates = [column for polygon in _polygons(design.tables["groove_outline"]) for column in polygon.T]
    axes.fill(*coordinates, color=marks.BLUE, linewidth=0)[0].set_label("Groove")
    marks.circle(
        axes,
        bearing.seal_ratio * bearing.outer_radius_mm,
        color=marks.GREY,
        linestyle=":",
        label="Seal radius",
    )
    depth = quantity(bearing.groove_depth_um, "µm", 3)
    axes.set_title(
        f"{design.name}{counted(bearing.groove_count, 'groove')}, {depth} deep\n"
        f"width ratio {quantity(bearing.groove_width_ratio, digits=3)}"
    )


def _draw_pressure(figure: Figure, axes: Axes, design: _Design) -> None:
    performance = design.performance
    rim = design.bearing.outer_radius_mm
    field = design.tables["pressure_field"]
    low = field["pressure_kpa"].min()
    high = field["pressure_kpa"].max()
    if high - low < 1e-9:  # a plain face has no pressure
        low = -1.0
        high = 1.0
    reach = max(-low, high)
    image = axes.imshow(
        _pressure_image(field, rim),
        extent=(-rim, rim, -rim, rim),
        origin="lower",
        cmap="RdBu_r",
        vmin=-reach,
        vmax=reach,
    )
    scale = figure.colorbar(image, cax=axes.inset_axes((1.04, 0, 0.045, 1)), label="Gauge pressure (kPa)")
    scale.ax.set_ylim(low, high)
    stiffness = quantity(performance.stiffness_n_per_m, "N/m", 3)
    hertz = quantity(performance.excitation_hz, "Hz")
    film = quantity(performance.film_um, "µm", 3)
    torque = quantity(performance.torque_n_mm, "N·mm", 3)
    axes.set_title(f"K = {stiffness} at {hertz}\nfilm {film}, torque {torque}")


def _pressure_image(field: Columns, rim: float) -> Floats:
    """The whole face in pixels, from one sector's grid of rings by points across. NaN is off the face."""
    shape = (field["radial_index"].max() + 1, -1)
    radii, angles, pressures = (
        field[name].reshape(shape) for name in ("radius_mm", "angle_deg", "pressure_kpa")
    )
    across = angles[0] - angles[0, 0]
    x, y = np.meshgrid(*[rim * ((2 * np.arange(_PIXELS) + 1) / _PIXELS - 1)] * 2)
    radius = np.hypot(x, y)
    past_edge = (np.degrees(np.arctan2(y, x)) - np.interp(radius, radii[:, 0], angles[:, 0])) % across[-1]
    ring, outward = _cell(radius, radii[:, 0])
    point, onward = _cell(past_edge, across)
    inner, outer = (
        (1 - onward) * pressures[at, point] + onward * pressures[at, point + 1] for at in (ring, ring + 1)
    )
    on_face = (radii[0, 0] <= radius) & (radius <= rim)
    return np.where(on_face, (1 - outward) * inner + outward * outer, np.nan)


def _cell(places: Floats, nodes: Floats) -> tuple[Integers, Floats]:
    """The interval of `nodes` that holds each place, and how far along it the place is."""
    position = np.interp(places, nodes, np.arange(len(nodes)))
    index = np.minimum(position.astype(int), len(nodes) - 2)
    return index, position - index


def _stiffness_scatter(figure: Figure, job: FinishedJob) -> None:
    designs = _designs(job, "stiffness_scatter")
    for design, axes in zip(designs, marks.panels(figure, 1, len(designs), 3.3), strict=True):
        table = design.tables["stiffness_scatter"]
        starts = table["from_stiffness_n_per_m"] / 1e3
        ends = table["to_stiffness_n_per_m"] / 1e3
        marks.histogram(axes, starts, ends, table["percent"])
        performance = design.performance
        axes.set(
            xlabel=f"Stiffness K at {quantity(performance.excitation_hz, 'Hz')} (kN/m)", ylabel="Parts (%)"
        )
        if variation := performance.variation:
            mean = variation.mean_stiffness_n_per_m / 1e3
            deviation = variation.std_stiffness_n_per_m / 1e3
            mark_scatter(axes, performance.stiffness_n_per_m / 1e3, mean, deviation, "K")
            axes.set_title(design.name + scatter_text(variation))
        marks.span_at_least(axes, 1e-4 * ends[-1], "x")
    marks.legend(figure)


PLOTS = [
    Plot(
        "grooves_and_pressure",
        "The grooves and the pressure in the film. The smooth face moves anticlockwise over the grooves.",
        _grooves_and_pressure,
        needs=("groove_outline", "pressure_field"),
    ),
    Plot(
        "stiffness_scatter",
        "How the stiffness scatters under the tolerances.",
        _stiffness_scatter,
        needs=("stiffness_scatter",),
    ),
]
