"""The motion of one ball bearing, as simulated."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from api.reports import marks
from api.reports.job import FinishedJob
from api.reports.nrro.drawing import SIGNAL_TURNS, SYMBOLS, draw_lines, draw_signal, first_turns
from api.reports.nrro.terms import DIRECTIONS, SURFACES, denoised, source_name
from api.reports.parts import Plot
from schemas.nrro import NrroSimulateResult, Runout, RunoutLine

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ORBIT_TURNS = 12
_MOST_SOURCES = 40
_FAINT = 0.01  # of the strongest line


def _time_signal(figure: Figure, job: FinishedJob) -> None:
    signal = first_turns(job, SIGNAL_TURNS)
    column = marks.panels(figure, 2, 1, 4.4, sharex=True)
    for axes, direction, axis in zip(column, DIRECTIONS, "xz", strict=True):
        draw_signal(axes, signal["time_s"], signal[f"{axis}_nm"], signal[f"{axis}_nrro_nm"], direction)
    column[-1].set_xlabel("Time (ms)")
    marks.legend(figure)


def _orbit(figure: Figure, job: FinishedJob) -> None:
    signal = first_turns(job, _ORBIT_TURNS)
    kinds = [("RRO and NRRO", "nm", marks.GREY), ("NRRO", "nrro_nm", marks.BLUE)]
    for axes, (title, ending, color) in zip(marks.panels(figure, 1, 2, 3.8), kinds, strict=True):
        x = signal[f"x_{ending}"]
        y = signal[f"y_{ending}"]
        size = max(np.abs(x).max(), np.abs(y).max())
        axes.plot(x, y, color=color, linewidth=0.5, marker="o" if size < 1e-3 else "")
        reach = (-1.08 * max(size, 0.01), 1.08 * max(size, 0.01))
        axes.set(title=title, xlabel="x (nm)", ylabel="y (nm)", xlim=reach, ylim=reach, aspect="equal")


def _visible(lines: list[RunoutLine]) -> list[RunoutLine]:
    """RRO can dwarf NRRO, so each is measured against the strongest of its own kind."""
    strongest = {line.repeatable: line.amplitude_nm for line in reversed(lines)}
    return [line for line in lines if line.amplitude_nm >= _FAINT * strongest[line.repeatable]]


def draw_spectra(figure: Figure, radial: Runout, axial: Runout, shaft_hz: float) -> list[Axes]:
    """The lines of both directions, in two panels on one frequency axis."""
    lines = {"Radial": _visible(radial.lines), "Axial": _visible(axial.lines)}
    top_hz = 1.08 * max([4 * shaft_hz, *(line.frequency_hz for found in lines.values() for line in found)])
    column = marks.panels(figure, 2, 1, 5.4, sharex=True)
    for axes, (direction, found) in zip(column, lines.items(), strict=True):
        tallest = max((line.amplitude_nm for line in found), default=1)
        axes.set(xlim=(0, top_hz), ylim=(0, 1.08 * tallest), ylabel=f"{direction} amplitude (nm)")
        draw_lines(axes, found, top_hz)
        if not found:
            marks.remark(axes, "No lines")
    column[-1].set_xlabel("Frequency (Hz)")
    return column


def _spectrum(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(NrroSimulateResult)
    draw_spectra(figure, result.radial, result.axial, result.frequencies_hz.shaft)
    marks.legend(figure)


def _sources(figure: Figure, job: FinishedJob) -> None:
    sources = job.result_as(NrroSimulateResult).sources
    sizes = [np.hypot(source.radial_nrro_rms_nm, source.axial_nrro_rms_nm) for source in sources]
    shown = [sources[index] for index in sorted(marks.largest(sizes, _MOST_SOURCES))]
    radial, axial = marks.named_rows(figure, [source_name(source) for source in shown], 2)
    marks.bars(radial, [denoised(source.radial_nrro_rms_nm) for source in shown], "Radial NRRO (nm rms)")
    marks.bars(axial, [denoised(source.axial_nrro_rms_nm) for source in shown], "Axial NRRO (nm rms)")
    marks.say_how_many(radial, len(shown), len(sources), "largest")


def _waviness(figure: Figure, job: FinishedJob) -> None:
    table = job.tables["waviness"]
    surfaces = [surface for surface in SURFACES if surface in table["surface"]] or ["outer"]
    column = marks.panels(figure, len(surfaces), 1, 0.9 + 1.7 * len(surfaces), sharex=True)
    for axes, surface in zip(column, surfaces, strict=True):
        rows = table["surface"] == surface
        orders = table["order"][rows]
        heights = table["amplitude_um"][rows]
        axes.vlines(orders, 0, heights, color=marks.BLUE)
        axes.plot(orders, heights, "o", color=marks.BLUE, markersize=2.5)
        axes.set(title=SURFACES[surface].capitalize(), ylabel="Amplitude (µm)", ylim=(0, None))
    column[-1].set_xlabel("Order (waves around the surface)")
    marks.whole_ticks(column[-1])


WAVINESS = Plot(
    "waviness", "The waviness that was used, measured and stated.", _waviness, needs=("waviness",)
)
SIMULATE = [
    Plot(
        "spectrum",
        f"The lines, zero to peak, down to 1% of the strongest: {SYMBOLS}.",
        _spectrum,
    ),
    Plot("time_signal", "The motion over the first turns.", _time_signal, needs=("time_signal",)),
    Plot("orbit", "The path of the shaft's centre over the first turns.", _orbit, needs=("time_signal",)),
    Plot("sources", "The NRRO that each source gives alone.", _sources, needs=("source_lines",)),
    WAVINESS,
]
