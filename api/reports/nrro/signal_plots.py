"""The motion of one ball bearing, simulated or measured."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from api.reports import marks
from api.reports.job import Columns, FinishedJob, Json
from api.reports.marks import Floats
from api.reports.nrro.terms import DIRECTIONS, SURFACES, denoised, source_name
from api.reports.parts import Plot
from api.reports.wording import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SIGNAL_TURNS, _ORBIT_TURNS = 8, 12
_MOST_SAMPLES = 8192
_MOST_LABELS, _MOST_RRO_LABELS = 20, 6
_LABEL_PITCH = 0.024  # of the axis's width
_FAINT = 0.01  # of the strongest line
_SYMBOLS = "fr is the shaft's frequency, fc the cage's and fb a ball's spin"
_LINE_KINDS = {
    "NRRO": {"color": marks.BLUE, "marker": "o"},
    "RRO": {"color": marks.INK, "marker": "s"},
    "NRRO, explained": {"color": marks.BLUE, "marker": "o"},
    "NRRO, ambiguous": {"color": marks.ORANGE, "marker": "D"},
    "NRRO, unexplained": {"color": marks.PURPLE, "marker": "X"},
}


def _first_turns(job: FinishedJob, turns: int) -> Columns:
    """More than this would only fill the panel with ink."""
    signal = job.tables["time_signal"]
    seconds = signal["time_s"] - signal["time_s"][0]
    count = min(
        int(np.searchsorted(seconds, turns / job.result["frequencies_hz"]["shaft"])) + 1, _MOST_SAMPLES
    )
    return {name: column[:count] for name, column in signal.items()}


def _draw_signal(axes: Axes, seconds: Floats, whole: Floats, nrro: Floats, direction: str) -> None:
    milliseconds = 1e3 * (seconds - seconds[0])
    axes.plot(milliseconds, whole, color=marks.GREY, linewidth=0.8, label="RRO and NRRO")
    axes.plot(milliseconds, nrro, color=marks.BLUE, linewidth=0.8, label="NRRO")
    axes.set_ylabel(f"{direction.capitalize()} run-out (nm)")
    axes.margins(x=0)
    marks.span_at_least(axes, 0.01)


def _time_signal(figure: Figure, job: FinishedJob) -> None:
    signal = _first_turns(job, _SIGNAL_TURNS)
    column = marks.panels(figure, 2, 1, 4.4, sharex=True)
    for axes, direction, axis in zip(column, DIRECTIONS, "xz", strict=True):
        _draw_signal(axes, signal["time_s"], signal[f"{axis}_nm"], signal[f"{axis}_nrro_nm"], direction)
    column[-1].set_xlabel("Time (ms)")
    marks.legend(figure)


def _orbit(figure: Figure, job: FinishedJob) -> None:
    signal = _first_turns(job, _ORBIT_TURNS)
    kinds = [("RRO and NRRO", "nm", marks.GREY), ("NRRO", "nrro_nm", marks.BLUE)]
    for axes, (title, ending, color) in zip(marks.panels(figure, 1, 2, 3.8), kinds, strict=True):
        x, y = signal[f"x_{ending}"], signal[f"y_{ending}"]
        size = max(np.abs(x).max(), np.abs(y).max())
        axes.plot(x, y, color=color, linewidth=0.5, marker="o" if size < 1e-3 else "")
        reach = (-1.08 * max(size, 0.01), 1.08 * max(size, 0.01))
        axes.set(title=title, xlabel="x (nm)", ylabel="y (nm)", xlim=reach, ylim=reach, aspect="equal")


def _spread(places: Floats, pitch: float) -> Floats:
    """Rising places between 0 and 1, moved apart until they are `pitch` from each other."""
    steps = pitch * np.arange(len(places))
    packed = places - steps
    rising = (np.maximum.accumulate(packed) + np.minimum.accumulate(packed[::-1])[::-1]) / 2
    return np.clip(rising, pitch / 2, 1 - pitch * len(places)) + steps


def _kind(line: Json) -> str:
    return "RRO" if line["repeatable"] else f"NRRO, {line['status']}" if "status" in line else "NRRO"


def _draw_lines(axes: Axes, lines: list[Json], top_hz: float) -> None:
    """A stem for each line. The strongest are named above the panel, where names can be set apart."""
    for kind, style in _LINE_KINDS.items():
        if alike := [line for line in lines if _kind(line) == kind]:
            hertz, heights = marks.values(alike, "frequency_hz"), marks.values(alike, "amplitude_nm")
            axes.vlines(hertz, axes.get_ylim()[0], heights, color=style["color"], linewidth=1)
            axes.plot(hertz, heights, linestyle="", markersize=4, label=kind, clip_on=False, **style)  # type: ignore[arg-type]
    rro = [line for line in lines if line["repeatable"]][:_MOST_RRO_LABELS]
    named = (rro + [line for line in lines if not line["repeatable"]])[:_MOST_LABELS]
    named.sort(key=lambda line: line["frequency_hz"])
    for line, place in zip(
        named, _spread(marks.values(named, "frequency_hz") / top_hz, _LABEL_PITCH), strict=True
    ):
        hertz = line["frequency_hz"]
        axes.vlines(
            hertz, line["amplitude_nm"], axes.get_ylim()[1], color=marks.GREY, linewidth=0.5, linestyle=":"
        )
        leader = {"color": marks.GREY, "linewidth": 0.5, "clip_on": False, "transform": axes.transAxes}
        axes.plot([hertz / top_hz, place], [1, 1.06], **leader)  # type: ignore[arg-type]
        label = line["label"] or "?"
        axes.text(
            place, 1.075, label, rotation=90, ha="center", va="bottom", size=8, transform=axes.transAxes
        )


def _visible(lines: list[Json]) -> list[Json]:
    """RRO can dwarf NRRO, so each is measured against the strongest of its own kind."""
    strongest = {line["repeatable"]: line["amplitude_nm"] for line in reversed(lines)}
    return [line for line in lines if line["amplitude_nm"] >= _FAINT * strongest[line["repeatable"]]]


def _spectrum(figure: Figure, job: FinishedJob) -> None:
    lines = {direction: _visible(job.result[direction]["lines"]) for direction in DIRECTIONS}
    hertz = [line["frequency_hz"] for found in lines.values() for line in found]
    top_hz = 1.08 * max([4 * job.result["frequencies_hz"]["shaft"], *hertz])
    column = marks.panels(figure, 2, 1, 5.4, sharex=True)
    for axes, (direction, found) in zip(column, lines.items(), strict=True):
        tallest = max((line["amplitude_nm"] for line in found), default=1)
        axes.set(
            xlim=(0, top_hz), ylim=(0, 1.08 * tallest), ylabel=f"{direction.capitalize()} amplitude (nm)"
        )
        _draw_lines(axes, found, top_hz)
        if not found:
            marks.remark(axes, "No lines")
    column[-1].set_xlabel("Frequency (Hz)")
    marks.legend(figure)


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
    _draw_lines(axes, lines, top_hz)
    axes.set(xlabel="Frequency (Hz)", ylabel=f"{job.result['direction'].capitalize()} amplitude (nm)")
    marks.legend(figure)


def _measured_signal(figure: Figure, job: FinishedJob) -> None:
    signal = _first_turns(job, _SIGNAL_TURNS)
    (axes,) = marks.panels(figure, 1, 1, 3.2)
    _draw_signal(
        axes,
        signal["time_s"],
        signal["rro_nm"] + signal["nrro_nm"],
        signal["nrro_nm"],
        job.result["direction"],
    )
    axes.set_xlabel("Time (ms)")
    marks.legend(figure)


def _sources(figure: Figure, job: FinishedJob) -> None:
    sources = job.result["sources"]
    sizes = [np.hypot(source["radial_nrro_rms_nm"], source["axial_nrro_rms_nm"]) for source in sources]
    shown = [sources[index] for index in sorted(marks.largest(sizes, 40))]
    row = marks.named_rows(figure, [source_name(source) for source in shown], 2)
    for axes, direction in zip(row, DIRECTIONS, strict=True):
        sizes = [denoised(source[f"{direction}_nrro_rms_nm"]) for source in shown]
        marks.bars(axes, sizes, f"{direction.capitalize()} NRRO (nm rms)")
    marks.say_how_many(row[0], len(shown), len(sources), "largest")


def _waviness(figure: Figure, job: FinishedJob) -> None:
    table = job.tables["waviness"]
    surfaces = [surface for surface in SURFACES if surface in table["surface"]] or ["outer"]
    column = marks.panels(figure, len(surfaces), 1, 0.9 + 1.7 * len(surfaces), sharex=True)
    for axes, surface in zip(column, surfaces, strict=True):
        orders, heights = (table[name][table["surface"] == surface] for name in ("order", "amplitude_um"))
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
        f"The lines, zero to peak, down to 1% of the strongest: {_SYMBOLS}.",
        _spectrum,
    ),
    Plot("time_signal", "The motion over the first turns.", _time_signal, needs=("time_signal",)),
    Plot("orbit", "The path of the shaft's centre over the first turns.", _orbit, needs=("time_signal",)),
    Plot("sources", "The NRRO that each source gives alone.", _sources, needs=("source_lines",)),
    WAVINESS,
]
DIAGNOSE = [
    Plot(
        "spectrum",
        f"The measured spectrum, and the lines found in it: {_SYMBOLS}.",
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
