"""Signals and labelled lines, as every run-out plot draws them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from api.reports import marks
from api.reports.job import Columns, FinishedJob, Json
from api.reports.marks import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIGNAL_TURNS = 8
_MOST_SAMPLES = 8192
_MOST_LABELS, _MOST_RRO_LABELS = 20, 6
_LABEL_PITCH = 0.024  # of the axis's width
SYMBOLS = "fr is the shaft's frequency, fc the cage's and fb a ball's spin"
_LINE_KINDS = {
    "NRRO": {"color": marks.BLUE, "marker": "o"},
    "RRO": {"color": marks.INK, "marker": "s"},
    "NRRO, explained": {"color": marks.BLUE, "marker": "o"},
    "NRRO, ambiguous": {"color": marks.ORANGE, "marker": "D"},
    "NRRO, unexplained": {"color": marks.PURPLE, "marker": "X"},
}


def first_turns(job: FinishedJob, turns: int) -> Columns:
    """More than this would only fill the panel with ink."""
    signal = job.tables["time_signal"]
    seconds = signal["time_s"] - signal["time_s"][0]
    count = min(
        int(np.searchsorted(seconds, turns / job.result["frequencies_hz"]["shaft"])) + 1, _MOST_SAMPLES
    )
    return {name: column[:count] for name, column in signal.items()}


def draw_signal(axes: Axes, seconds: Floats, whole: Floats, nrro: Floats, direction: str) -> None:
    milliseconds = 1e3 * (seconds - seconds[0])
    axes.plot(milliseconds, whole, color=marks.GREY, linewidth=0.8, label="RRO and NRRO")
    axes.plot(milliseconds, nrro, color=marks.BLUE, linewidth=0.8, label="NRRO")
    axes.set_ylabel(f"{direction.capitalize()} run-out (nm)")
    axes.margins(x=0)
    marks.span_at_least(axes, 0.01)


def _spread(places: Floats, pitch: float) -> Floats:
    """Rising places between 0 and 1, moved apart until they are `pitch` from each other."""
    steps = pitch * np.arange(len(places))
    packed = places - steps
    rising = (np.maximum.accumulate(packed) + np.minimum.accumulate(packed[::-1])[::-1]) / 2
    return np.clip(rising, pitch / 2, 1 - pitch * len(places)) + steps


def _kind(line: Json) -> str:
    return "RRO" if line["repeatable"] else f"NRRO, {line['status']}" if "status" in line else "NRRO"


def draw_lines(axes: Axes, lines: list[Json], top_hz: float) -> None:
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
