"""A spindle over speeds and temperatures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from api.reports import marks
from api.reports.job import Columns, FinishedJob
from api.reports.parts import Plot
from api.reports.spindle.plots import WHIRL_COLORS, logarithmic
from api.reports.spindle.section import SECTION
from api.reports.wording import field_title, quantity, split_unit
from schemas.arrays import Floats
from schemas.spindle import SpindleSweepResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SPEED = "speed_rpm"
_TEMPERATURE = "temperature_c"
_MOST_MARKERS = 25
_WIDE_RANGE = 30  # figures that span this factor get a logarithmic axis


def _some(values: Floats, most: int) -> Floats:
    """Distinct values from the least to the greatest. NaN, for none given, counts as one value."""
    distinct = np.unique(values)
    return distinct[np.unique(np.linspace(0, len(distinct) - 1, most).round().astype(int))]


def _rows(table: Columns, field: str, value: float) -> Columns:
    chosen = np.isnan(table[field]) if np.isnan(value) else table[field] == value
    return {name: column[chosen] for name, column in table.items()}


def _in_words(field: str, value: float) -> str:
    return "" if np.isnan(value) else quantity(float(value), split_unit(field)[1], 6)


def _campbell(figure: Figure, job: FinishedJob) -> None:
    """The coldest and the hottest temperature, side by side."""
    result = job.result_as(SpindleSweepResult)
    table = job.tables["campbell"]
    floating = _rows(job.tables["sweep"], "floats", 1)
    temperatures = _some(floating[_TEMPERATURE], 2)
    grid = marks.panels(figure, 2, len(temperatures), 6.4, sharex=True, sharey="row", height_ratios=[2, 1])
    speeds = _some(floating[_SPEED], 2)
    for temperature, upper, lower in zip(temperatures, grid, grid[len(temperatures) :], strict=False):
        _draw_modes(upper, lower, _rows(table, _TEMPERATURE, temperature))
        marker = "" if len(speeds) > 1 else "_"
        upper.plot(speeds, speeds / 60, color=marks.INK, marker=marker, linewidth=1, label="Shaft")
        for place, line in enumerate(result.bearing_lines):
            color = (marks.GREY, marks.PURPLE, marks.SKY, marks.INK)[place % 4]
            style: dict[str, Any] = {"color": color, "linestyle": (":", "-.")[place // 4], "marker": marker}
            upper.plot(
                speeds, line.cycles_per_revolution * speeds / 60, linewidth=1, label=line.label, **style
            )
        for critical in result.critical_speeds:
            if critical.temperature_c in (None, temperature):
                upper.plot(
                    critical.speed_rpm, critical.frequency_hz, "o", color=marks.RED, label="Critical speed"
                )
        upper.set_title(_in_words(_TEMPERATURE, temperature))
        lower.set_xlabel(field_title(_SPEED))
    grid[0].set(ylabel="Frequency (Hz)", ylim=(0, None))
    least = min([0, *table["damping_ratio"]])
    grid[len(temperatures)].set(ylabel="Damping ratio", ylim=(1.2 * least - 0.05, 1.05))
    marks.legend(figure)


def _draw_modes(upper: Axes, lower: Axes, table: Columns) -> None:
    """A curve for each mode. It is broken where the mode is not listed, or whirls the other way."""
    speeds = np.unique(table[_SPEED])
    for number in np.unique(table["mode"]):
        mode = _rows(table, "mode", number)
        for whirl, color in WHIRL_COLORS.items():
            chosen = mode["whirl"] == whirl
            if not chosen.any():
                continue
            style: dict[str, Any] = {
                # A backward mode often has a forward one's frequency, and must not hide it.
                "linestyle": "--" if whirl == "backward" else "-",
                "zorder": 3 if whirl == "backward" else 2,
                "color": color,
                "marker": "o" if chosen.sum() == 1 else "",
                "label": f"{whirl.capitalize()} mode",
            }
            for axes, field in ((upper, "frequency_hz"), (lower, "damping_ratio")):
                curve = np.full(len(speeds), np.nan)
                curve[np.searchsorted(speeds, mode[_SPEED][chosen])] = mode[field][chosen]
                axes.plot(speeds, curve, **style)
    if len(speeds) == 0:
        marks.remark(upper, "Every mode is damped beyond 0.99")


def _least_of(table: Columns, ending: str) -> Floats | None:
    columns = [column for name, column in table.items() if name.endswith(ending)]
    return np.min(columns, axis=0) if columns else None


def _draw_trends(figure: Figure, table: Columns, figures: dict[str, Floats | None], along: str) -> None:
    """A panel for each figure that the spindle has, with a curve for a few values of the other variable."""
    shown = {
        title: values
        for title, values in figures.items()
        if values is not None and np.nan_to_num(values).any()
    }
    across = _SPEED if along == _TEMPERATURE else _TEMPERATURE
    columns = min(max(len(shown), 1), 3 if len(shown) != 4 else 2)
    rows = max(-(-len(shown) // columns), 1)
    grid = marks.panels(figure, rows, columns, 0.8 + 2.5 * rows)
    for axes, (title, values) in zip(grid, shown.items(), strict=False):
        for held, style in zip(_some(table[across], len(marks.SERIES)), marks.SERIES, strict=False):
            curve = _rows({"x": table[along], "y": values, across: table[across]}, across, held)
            order = np.argsort(curve["x"])
            every = 1 + len(order) // _MOST_MARKERS
            label = _in_words(across, held)
            axes.plot(
                curve["x"][order], curve["y"][order], markevery=every, markersize=3.5, label=label, **style
            )
        axes.set(xlabel=field_title(along), ylabel=title)
        _choose_scale(axes, values[~np.isnan(values)])
    for axes in grid[max(len(shown), 1) :]:
        axes.remove()
    if not shown:
        grid[0].set_xlabel(field_title(along))
        marks.remark(grid[0], "There is no unbalance and no waviness")


def _choose_scale(axes: Axes, values: Sequence[float] | Floats) -> None:
    if 0 < _WIDE_RANGE * min(values) < max(values):
        logarithmic(axes, "y")
    elif min(values) >= 0:
        axes.set_ylim(0, 1.08 * max(values))


def _temperature(figure: Figure, job: FinishedJob) -> None:
    table = job.tables["sweep"]
    figures = {
        "Power (mW)": table["power_mw"],
        "Thinnest thrust film (µm)": _least_of(table, "_film_um"),
        "Smallest clearance (µm)": _least_of(table, "_clearance_um"),
        "Radial stiffness (N/µm)": table["radial_stiffness_n_per_m"] / 1e6,
        "Tilt stiffness (N·m/rad)": table["tilt_stiffness_n_m_per_rad"],
        "Axial stiffness (N/µm)": table["axial_stiffness_n_per_m"] / 1e6,
    }
    _draw_trends(figure, table, figures, _TEMPERATURE if len(np.unique(table[_TEMPERATURE])) > 1 else _SPEED)
    marks.legend(figure, len(marks.SERIES))


def _motion(figure: Figure, job: FinishedJob) -> None:
    table = job.tables["sweep"]
    figures = {
        "Unbalance orbit (nm)": table["unbalance_orbit_nm"],
        "Radial NRRO (nm rms)": table.get("radial_nrro_rms_nm"),
        "Axial NRRO (nm rms)": table.get("axial_nrro_rms_nm"),
    }
    only_temperature_varies = len(np.unique(table[_SPEED])) == 1 < len(np.unique(table[_TEMPERATURE]))
    _draw_trends(figure, table, figures, _TEMPERATURE if only_temperature_varies else _SPEED)
    for critical in job.result_as(SpindleSweepResult).critical_speeds:
        for axes in figure.axes:
            axes.axvline(critical.speed_rpm, color=marks.RED, linestyle=":", label="Critical speed")
    marks.legend(figure, len(marks.SERIES))


SWEEP = [
    SECTION,
    Plot(
        "campbell",
        "The Campbell diagram: the modes' frequencies and damping over speed, at the lowest and the highest "
        "temperature. Modes with a damping ratio over 0.99 are left out.",
        _campbell,
        needs=("campbell", "sweep"),
    ),
    Plot(
        "temperature",
        "Power, film and stiffness against temperature. With one temperature, they are against speed.",
        _temperature,
        needs=("sweep",),
    ),
    Plot(
        "motion",
        "The probe's motion at the swept points. A narrow peak can lie between two of them.",
        _motion,
        needs=("sweep",),
    ),
]
