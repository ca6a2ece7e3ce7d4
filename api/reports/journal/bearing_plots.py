"""One journal unrolled, or the journal before and after an optimization."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from api.reports import designs, marks
from api.reports.job import Columns, FinishedJob
from api.reports.parts import Plot
from api.reports.wording import quantity
from schemas.arrays import Floats
from schemas.journal import (
    JournalAnalyzeRequest,
    JournalAnalyzeResult,
    JournalBearing,
    JournalOptimizeRequest,
    JournalOptimizeResult,
    JournalVariation,
)
from schemas.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PIXELS_ROUND = 1080
_PIXELS_ALONG = 240
_TURN_DEG = 360
_MEGA = 1e6


@dataclass(frozen=True)
class _Design:
    """`name` opens a title, and is empty if there is only one design."""

    name: str
    bearing: JournalBearing
    performance: JournalAnalyzeResult
    tables: dict[str, Columns]


def _designs(job: FinishedJob) -> list[_Design]:
    if job.document["analysis"] == "journal/analyze":
        bearing = job.request_as(JournalAnalyzeRequest).bearing
        return [_Design("", bearing, job.result_as(JournalAnalyzeResult), dict(job.tables))]
    result = job.result_as(JournalOptimizeResult)
    initial_tables = {
        name.removeprefix("initial_"): table
        for name, table in job.tables.items()
        if name.startswith("initial_")
    }
    return [
        _Design("Before: ", job.request_as(JournalOptimizeRequest).bearing, result.initial, initial_tables),
        _Design("After: ", result.bearing, result.performance, dict(job.tables)),
    ]


def scatter_text(variation: JournalVariation) -> str:
    if variation.three_sigma_ratio is None:
        return "3σ/E has no value"
    return f"3σ/E = {quantity(round(100 * variation.three_sigma_ratio, 6), '%', 3)}"


def _grooves_and_pressure(figure: Figure, job: FinishedJob) -> None:
    shown = _designs(job)
    grid = marks.panels(figure, 2 * len(shown), 1, 0.6 + 3.7 * len(shown), sharex=True)
    for design, upper, lower in zip(shown, grid[::2], grid[1::2], strict=True):
        _draw_grooves(upper, design)
        _draw_pressure(figure, lower, design)
        end = design.bearing.length_mm / 2
        for axes in (upper, lower):
            axes.set(
                xlim=(0, _TURN_DEG), ylim=(-end, end), ylabel="z (mm)", xticks=range(0, _TURN_DEG + 1, 45)
            )
            axes.grid(False)
    grid[-1].set_xlabel("Angle from +x, in the sense of turning (°)")
    marks.legend(figure)


def _draw_grooves(axes: Axes, design: _Design) -> None:
    bearing = design.bearing
    clearance = f"clearance {quantity(bearing.radial_clearance_um, 'µm', 3)}"
    if "groove_outline" not in design.tables:
        marks.remark(axes, "No grooves")
        axes.set_title(f"{design.name}Plain journal, {clearance}")
        return
    outline = design.tables["groove_outline"]
    angles = outline["angle_deg"].reshape(bearing.groove_count, -1)
    heights = outline["z_mm"][: angles.shape[1]]
    # A groove that winds round the shaft is drawn once for each turn.
    coordinates = [
        column
        for groove in angles
        for turn in range(math.floor(groove.min() / _TURN_DEG), math.ceil(groove.max() / _TURN_DEG))
        for column in (groove - _TURN_DEG * turn, heights)
    ]
    axes.fill(*coordinates, color=marks.BLUE, linewidth=0)[0].set_label("Groove")
    axes.set_title(
        f"{design.name}{counted(bearing.groove_count, f'{bearing.grooved_member} groove')} at "
        f"{quantity(bearing.groove_angle_deg, '°', 3)}, {quantity(bearing.groove_depth_um, 'µm', 3)} deep, "
        f"width ratio {quantity(bearing.groove_width_ratio, digits=3)}, {clearance}"
    )


def _draw_pressure(figure: Figure, axes: Axes, design: _Design) -> None:
    performance = design.performance
    field = design.tables["pressure_field"]
    low = field["pressure_kpa"].min()
    high = field["pressure_kpa"].max()
    if high - low < 1e-9:
        low = -1.0
        high = 1.0
    reach = max(-low, high)
    end = design.bearing.length_mm / 2
    image = axes.imshow(
        _pressure_image(field, end),
        extent=(0, _TURN_DEG, -end, end),
        origin="lower",
        aspect="auto",
        cmap="RdBu_r",
        vmin=-reach,
        vmax=reach,
    )
    scale = figure.colorbar(image, cax=axes.inset_axes((1.02, 0, 0.02, 1)), label="Gauge (kPa)")
    scale.ax.set_ylim(low, high)
    stiffness = quantity(performance.spring_n_per_m, "N/m", 3)
    title = f"Pressure: k = {stiffness}, torque {quantity(performance.torque_n_mm, 'N·mm', 3)}"
    if performance.eccentricity_ratio:
        thinnest_at = (performance.attitude_angle_deg - 90) % _TURN_DEG
        axes.axvline(thinnest_at, color=marks.INK, linestyle=":", label="Thinnest film")
        title += f", load {quantity(performance.load_n, 'N', 3)} toward 270°"
    axes.set_title(title)


def _pressure_image(field: Columns, end_mm: float) -> Floats:
    """The unrolled film in pixels, from a grid that follows the grooves and repeats round the shaft."""
    shape = (field["axial_index"].max() + 1, -1)
    heights = field["z_mm"].reshape(shape)[:, 0]
    angles = field["angle_deg"].reshape(shape)
    pressures = field["pressure_kpa"].reshape(shape)
    from_edge = angles[0] - angles[0, 0]

    pixel_heights = end_mm * ((2 * np.arange(_PIXELS_ALONG) + 1) / _PIXELS_ALONG - 1)
    pixel_angles = _TURN_DEG * (np.arange(_PIXELS_ROUND) + 0.5) / _PIXELS_ROUND
    edges = np.interp(pixel_heights, heights, angles[:, 0])
    lines = np.array([np.interp(pixel_heights, heights, column) for column in pressures.T]).T
    return np.array(
        [
            np.interp(pixel_angles - edge, from_edge[:-1], line[:-1], period=abs(from_edge[-1]))
            for edge, line in zip(edges, lines, strict=True)
        ]
    )


def _spring_scatter(figure: Figure, job: FinishedJob) -> None:
    shown = _designs(job)
    for design, axes in zip(shown, marks.panels(figure, 1, len(shown), 3.3, sharex=True), strict=True):
        table = design.tables["spring_scatter"]
        variation = design.performance.variation
        assert variation is not None
        starts = table["from_spring_n_per_m"] / _MEGA
        ends = table["to_spring_n_per_m"] / _MEGA
        marks.histogram(axes, starts, ends, table["percent"])
        designs.mark_scatter(
            axes,
            nominal=variation.nominal_spring_n_per_m / _MEGA,
            mean=variation.mean_spring_n_per_m / _MEGA,
            deviation=variation.std_spring_n_per_m / _MEGA,
            symbol="k",
        )
        axes.set(xlabel="Stiffness k, centred (MN/m)", ylabel="Parts (%)")
        axes.set_title(design.name + scatter_text(variation))
        if len(shown) == 1:
            marks.span_at_least(axes, 1e-4 * abs(variation.mean_cross_spring_n_per_m) / _MEGA, "x")
    marks.legend(figure)


def _candidates(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(JournalOptimizeResult)
    candidates = result.candidates
    if result.objective_g is not None:
        objective = {"Critical mass (kg)": marks.values(candidates, "critical_mass_g") / 1e3}
    else:
        is_mean = job.request_as(JournalOptimizeRequest).objective == "expected_spring"
        title = "Mean stiffness E(k) (MN/m)" if is_mean else "Stiffness k (MN/m)"
        objective = {title: marks.values(candidates, "objective_n_per_m") / _MEGA}
    heights = objective | {
        "Radial clearance (µm)": marks.values(candidates, "bearing.radial_clearance_um"),
        "Friction torque (N·mm)": marks.values(candidates, "torque_n_mm"),
    }
    counts = marks.values(candidates, "groove_count")
    designs.bars_by_groove_count(figure, counts, result.bearing.groove_count, heights)


PLOTS = [
    Plot(
        "grooves_and_pressure",
        "The grooves and the pressure, unrolled and not to scale. The rotor moves from left to right.",
        _grooves_and_pressure,
        needs=("pressure_field",),
    ),
    Plot(
        "spring_scatter",
        "How the stiffness of the centred bearing scatters under the tolerances.",
        _spring_scatter,
        needs=("spring_scatter",),
    ),
]
CANDIDATES = Plot("candidates", "The best design for each number of grooves.", _candidates)
