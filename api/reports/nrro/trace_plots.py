"""A measured trace, and the lines found in it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from api.reports import marks
from api.reports.job import FinishedJob
from api.reports.nrro.drawing import SIGNAL_TURNS, SYMBOLS, draw_lines, draw_signal, first_turns
from api.reports.parts import Plot
from api.reports.wording import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _diagnosed_spectrum(figure: Figure, job: FinishedJob) -> None:
    """On a logarithmic scale, which shows how far each line stands above the noise."""
    spectrum, lines = job.tables["spectrum"], job.result["lines"]
    (axes,) = marks.panels(figure, 1, 1, 4.6)
    hertz, measured = spectrum["frequency_hz"], spectrum["measured_nm"]
    heights = [line["amplitude_nm"] for line in lines]
    top = 2 * max([measured.max(), *heights, 0.001])
    bottom = min([max(np.median(measured), 1e-5 * top), *heights, top / 30]) / 3
    top_hz = max([hertz[-1], *(1.02 * line["frequency_hz"] for line in lines)])
    axes.set(ylim=(bottom, top), xlim=(0, top_hz))
    axes.set_yscale("log")
    axes.minorticks_off()
    axes.yaxis.set_major_formatter(lambda value, _: number(value))
    axes.plot(
        hertz, np.maximum(measured, bottom), color=marks.GREY, linewidth=0.5, label="Spectrum of the trace"
    )
    draw_lines(axes, lines, top_hz)
    axes.set(xlabel="Frequency (Hz)", ylabel=f"{job.result['direction'].capitalize()} amplitude (nm)")
    marks.legend(figure)


def _measured_signal(figure: Figure, job: FinishedJob) -> None:
    signal = first_turns(job, SIGNAL_TURNS)
    (axes,) = marks.panels(figure, 1, 1, 3.2)
    draw_signal(
        axes,
        signal["time_s"],
        signal["rro_nm"] + signal["nrro_nm"],
        signal["nrro_nm"],
        job.result["direction"],
    )
    axes.set_xlabel("Time (ms)")
    marks.legend(figure)


DIAGNOSE = [
    Plot(
        "spectrum",
        f"The measured spectrum, and the lines found in it: {SYMBOLS}.",
        _diagnosed_spectrum,
        needs=("spectrum",),
    ),
    Plot(
        "time_signal",
        "The first turns of the trace, less its drift.",
        _measured_signal,
        needs=("time_signal",),
    ),
]
