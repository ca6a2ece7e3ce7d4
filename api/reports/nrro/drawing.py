"""Signals and labelled lines, as every run-out plot draws them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from api.reports import marks
from api.reports.job import Columns, FinishedJob, pick
from schemas.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIGNAL_TURNS = 8
_MOST_SAMPLES = 8192
_MOST_LABELS = 20
_MOST_RRO_LABELS = 6
_LABEL_PITCH = 0.024  # of the axis's width
SYMBOLS = "fr is the shaft's frequency, fc the cage's and fb a ball's spin"
_LINE_KINDS: dict[str, dict[str, Any]] = {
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


class _Stem(NamedTuple):
    frequency_hz: float
    amplitude_nm: float
    label: str
    kind: str

    @classmethod
    def of(cls, line: Any) -> _Stem:
        """From a simulated or a diagnosed line. Only a diagnosed one has a status."""
        status = pick(line, "status")
        kind = "RRO" if pick(line, "repeatable") else f"NRRO, {status}" if status else "NRRO"
        return cls(pick(line, "frequency_hz"), pick(line, "amplitude_nm"), pick(line, "label") or "?", kind)


def draw_lines(axes: Axes, lines: Sequence[Any], top_hz: float) -> None:
    """A stem for each line, given strongest first. `top_hz` is where the frequency axis ends."""
    stems = [_Stem.of(line) for line in lines]
    bottom, _ = axes.get_ylim()
    for kind, style in _LINE_KINDS.items():
        if alike := [stem for stem in stems if stem.kind == kind]:
            frequencies = [stem.frequency_hz for stem in alike]
            heights = [stem.amplitude_nm for stem in alike]
            axes.vlines(frequencies, bottom, heights, color=style["color"], linewidth=1)
            axes.plot(frequencies, heights, linestyle="", markersize=4, label=kind, clip_on=False, **style)
    rro = [stem for stem in stems if stem.kind == "RRO"][:_MOST_RRO_LABELS]
    nrro = [stem for stem in stems if stem.kind != "RRO"]
    _name_stems(axes, sorted((rro + nrro)[:_MOST_LABELS]), top_hz)


def _name_stems(axes: Axes, rising: list[_Stem], top_hz: float) -> None:
    """The names stand above the panel, where they can be set apart."""
    _, top = axes.get_ylim()
    places = _spread(np.array([stem.frequency_hz for stem in rising]) / top_hz, _LABEL_PITCH)
    leader: dict[str, Any] = {"color": marks.GREY, "linewidth": 0.5}
    for stem, place in zip(rising, places, strict=True):
        axes.vlines(stem.frequency_hz, stem.amplitude_nm, top, linestyle=":", **leader)
        axes.plot(
            [stem.frequency_hz / top_hz, place], [1, 1.06], clip_on=False, transform=axes.transAxes, **leader
        )
        axes.text(
            place, 1.075, stem.label, rotation=90, ha="center", va="bottom", size=8, transform=axes.transAxes
        )
