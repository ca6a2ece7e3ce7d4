"""A measured trace: its turns, its spectrum, and the lines found in it."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np

from api.reports import marks
from api.reports.job import FinishedJob
from api.reports.nrro.drawing import SIGNAL_TURNS, SYMBOLS, draw_lines, draw_signal, first_turns
from api.reports.nrro.terms import nanometres
from api.reports.parts import Plot
from api.reports.wording import number
from schemas.arrays import Floats
from schemas.nrro import NrroDiagnoseResult, NrroMeasureResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.projections.polar import PolarAxes

_SMALLEST_RANGE_NM = 0.01
_FEWEST_ORDERS = 10
_WORTH_SHOWING = 0.02  # of the highest peak or harmonic of its kind


def _closed(values: Floats, period: float = 0) -> Floats:
    return np.append(values, values[0] + period)


def _polar(figure: Figure, job: FinishedJob) -> None:
    """The motion is drawn on a base circle of no real size, as spindle analysers draw it."""
    result = job.result_as(NrroMeasureResult)
    turns = job.tables["polar"]
    profile = job.tables["profile"]
    axes = cast("PolarAxes", marks.panels(figure, 1, 1, 6.2, subplot_kw={"projection": "polar"})[0])
    angles = np.radians(_closed(profile["angle_deg"], 360))
    lowest = _closed(profile["lowest_nm"])
    highest = _closed(profile["highest_nm"])
    axes.fill_between(angles, lowest, highest, color=marks.PALE, linewidth=0, label="Range of all turns")
    # One line, with a break at each gap and each skipped turn, makes a much smaller file than many lines.
    degrees = 360 * turns["turn"] + turns["angle_deg"]
    steps = np.diff(degrees)
    breaks = 1 + np.flatnonzero(steps > 3 * np.median(steps))
    shown = len(np.unique(turns["turn"]))
    axes.plot(
        np.insert(np.radians(degrees), breaks, np.nan),
        np.insert(turns["total_nm"], breaks, np.nan),
        color=marks.BLUE,
        linewidth=0.4,
        alpha=0.6,
        label=marks.some_of(shown, int(result.revolutions or 0), "Each turn"),
    )
    axes.plot(angles, _closed(profile["synchronous_nm"]), color=marks.ORANGE, label="Synchronous motion")
    bottom = float(np.nanmin(lowest))
    span = max(float(np.nanmax(highest)) - bottom, _SMALLEST_RANGE_NM)
    axes.set_ylim(bottom - 0.1 * span, bottom + 1.1 * span)
    axes.set_rorigin(bottom - 1.2 * span)
    step = min(
        one for one in 10.0 ** np.floor(np.log10(span / 5)) * np.array([1, 2, 5, 10]) if one >= span / 5
    )
    rings = step * np.arange(np.ceil(bottom / step), (bottom + 1.1 * span) / step)
    axes.set_yticks(rings, [""] * len(rings))
    axes.grid(color=marks.GREY, linewidth=0.4)
    axes.set_xlabel(f"Shaft angle. The rings are {nanometres(step)} apart.")
    ranges = {
        "Synchronous": result.synchronous_nm,
        "asynchronous": result.asynchronous_nm,
        "total": result.total_nm,
    }
    axes.set_title(", ".join(f"{name} {nanometres(value or 0)}" for name, value in ranges.items()), pad=14)
    marks.legend(figure)


def _log_amplitudes(axes: Axes, floor: Floats, heights: list[float], direction: str) -> float:
    """A logarithmic scale, which shows how far each line stands above the noise. Returns its bottom."""
    top = 2 * max([floor.max(), *heights, 0.001])
    bottom = min([max(float(np.median(floor)), 1e-6 * top, 1e-4), *heights, top / 30]) / 3
    axes.set_ylim(bottom, top)
    axes.set_yscale("log")
    axes.minorticks_off()
    axes.yaxis.set_major_formatter(lambda value, _: number(value))
    axes.set_ylabel(f"{direction.capitalize()} amplitude (nm)")
    return bottom


def _order_spectrum(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(NrroMeasureResult)
    orders = job.tables["spectrum"]["order"]
    nrro = job.tables["spectrum"]["nrro_nm"]
    harmonics = job.tables["harmonics"]
    heights = harmonics["amplitude_nm"]
    clear = (heights > max(3 * np.median(nrro), 1e-3)) & (harmonics["order"] <= orders[-1])
    strong = clear & (heights > _WORTH_SHOWING * heights[1:].max(initial=0))
    wanted = max([_FEWEST_ORDERS, *harmonics["order"][strong], *(peak.order for peak in result.peaks)])
    last = min(1.2 * wanted, orders[-1])
    clear &= harmonics["order"] <= last
    (axes,) = marks.panels(figure, 1, 1, 4.0)
    bottom = _log_amplitudes(axes, nrro, heights[clear].tolist(), result.direction)
    axes.plot(orders, np.maximum(nrro, bottom), color=marks.BLUE, linewidth=0.7, label="NRRO")
    if clear.any():
        axes.vlines(harmonics["order"][clear], bottom, heights[clear], color=marks.INK, linewidth=1)
        axes.plot(
            harmonics["order"][clear],
            heights[clear],
            "s",
            color=marks.INK,
            markersize=4,
            label="Synchronous motion",
        )
    axes.set(xlim=(0, last), xlabel="Order (cycles in one turn)")
    marks.whole_ticks(axes)
    marks.legend(figure)


def _measured_signal(figure: Figure, job: FinishedJob) -> None:
    """The NRRO has its own panel, because the eccentricity can be a thousand times larger."""
    signal = job.tables["time_signal"]
    by_angle = "revolutions" in signal
    places = signal["revolutions"] if by_angle else 1e3 * signal["time_s"]
    places = places - places[0]
    shown = places <= (2 * SIGNAL_TURNS if by_angle else np.inf)
    whole, nrro = marks.panels(figure, 2, 1, 4.2, sharex=True)
    whole.plot(places[shown], (signal["rro_nm"] + signal["nrro_nm"])[shown], color=marks.GREY, linewidth=0.8)
    whole.set_ylabel("All motion (nm)")
    nrro.plot(places[shown], signal["nrro_nm"][shown], color=marks.BLUE, linewidth=0.8)
    nrro.set(xlabel="Turns" if by_angle else "Time (ms)", ylabel="NRRO (nm)")
    for axes in (whole, nrro):
        axes.margins(x=0)
        marks.span_at_least(axes, _SMALLEST_RANGE_NM)


def _diagnosed_spectrum(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(NrroDiagnoseResult)
    hertz = job.tables["spectrum"]["frequency_hz"]
    measured = job.tables["spectrum"]["measured_nm"]
    (axes,) = marks.panels(figure, 1, 1, 4.6)
    bottom = _log_amplitudes(axes, measured, [line.amplitude_nm for line in result.lines], result.direction)
    top_hz = max([hertz[-1], *(1.02 * line.frequency_hz for line in result.lines)])
    axes.set(xlim=(0, top_hz), xlabel="Frequency (Hz)")
    axes.plot(
        hertz, np.maximum(measured, bottom), color=marks.GREY, linewidth=0.5, label="Spectrum of the trace"
    )
    draw_lines(axes, result.lines, top_hz)
    marks.legend(figure)


def _diagnosed_signal(figure: Figure, job: FinishedJob) -> None:
    signal = first_turns(job, SIGNAL_TURNS)
    (axes,) = marks.panels(figure, 1, 1, 3.2)
    direction = job.result_as(NrroDiagnoseResult).direction
    draw_signal(axes, signal["time_s"], signal["rro_nm"] + signal["nrro_nm"], signal["nrro_nm"], direction)
    axes.set_xlabel("Time (ms)")
    marks.legend(figure)


_FIRST_TURNS = "The first turns of the trace, without its drift."
MEASURE = [
    Plot(
        "polar",
        "The motion in each turn, on a circle of no real size. A radial probe's eccentricity is left out.",
        _polar,
        needs=("polar", "profile"),
    ),
    Plot(
        "spectrum",
        "The spectrum in orders of the shaft speed, zero to peak.",
        _order_spectrum,
        needs=("spectrum", "harmonics"),
    ),
    Plot("time_signal", _FIRST_TURNS, _measured_signal, needs=("time_signal",)),
]
DIAGNOSE = [
    Plot(
        "spectrum",
        f"The measured spectrum, and the lines found in it: {SYMBOLS}.",
        _diagnosed_spectrum,
        needs=("spectrum",),
    ),
    Plot("time_signal", _FIRST_TURNS, _diagnosed_signal, needs=("time_signal",)),
]
