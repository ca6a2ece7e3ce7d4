"""A spindle at one speed and temperature."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from api.reports import marks
from api.reports.job import FinishedJob
from api.reports.nrro.drawing import SYMBOLS
from api.reports.nrro.signal_plots import draw_spectra
from api.reports.parts import Plot
from api.reports.spindle.section import SECTION
from api.reports.wording import number
from schemas.spindle import SpindleAnalyzeRequest, SpindleAnalyzeResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WHIRL_COLORS = {"forward": marks.BLUE, "backward": marks.ORANGE, "axial": marks.GREEN}
_RESPONSES = {
    "radial_nm_per_g": ("Radial, for 1 g along x", marks.BLUE),
    "rocking_nm_per_g": ("Axial from tilt, for 1 g along x", marks.PURPLE),
    "axial_nm_per_g": ("Axial, for 1 g along z", marks.GREEN),
}
_FAINT = 1e-5  # of the highest response


def logarithmic(axes: Axes, which: str) -> None:
    """A logarithmic axis with plain numbers."""
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    axis.set_major_formatter(lambda value, _: number(float(value)))
    axis.set_minor_formatter(lambda value, _: "")


def _mark_modes(axes: Axes, result: SpindleAnalyzeResult) -> None:
    low, high = axes.get_xlim()
    for mode in result.modes:
        if low < mode.frequency_hz < high:
            label = f"{mode.whirl.capitalize()} mode"
            axes.axvline(
                mode.frequency_hz, color=WHIRL_COLORS[mode.whirl], linestyle=":", linewidth=1, label=label
            )


def _response(figure: Figure, job: FinishedJob) -> None:
    table = job.tables["response"]
    (axes,) = marks.panels(figure, 1, 1, 4.6)
    highest = max(np.nan_to_num(table[name]).max() for name in _RESPONSES)
    for name, (label, color) in _RESPONSES.items():
        visible = np.where(table[name] > _FAINT * highest, table[name], np.nan)
        if not np.isnan(visible).all():
            axes.plot(table["frequency_hz"], visible, color=color, label=label)
    logarithmic(axes, "x")
    logarithmic(axes, "y")
    axes.set(
        xlabel="Frequency (Hz)", ylabel="Motion at the probe (nm/g)", xlim=table["frequency_hz"][[0, -1]]
    )
    if shaft_hz := job.request_as(SpindleAnalyzeRequest).operation.speed_rpm / 60:
        axes.axvline(shaft_hz, color=marks.GREY, linestyle="--", linewidth=1, label="Shaft")
    _mark_modes(axes, job.result_as(SpindleAnalyzeResult))
    marks.legend(figure, 3)


def _runout(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(SpindleAnalyzeResult)
    assert result.runout is not None
    assert result.ball_pair is not None
    shaft_hz = result.ball_pair.frequencies_hz.shaft or 1.0
    for axes in draw_spectra(figure, result.runout.radial, result.runout.axial, shaft_hz):
        _mark_modes(axes, result)
    marks.legend(figure)


ANALYZE = [
    SECTION,
    Plot(
        "response",
        "The probe's amplitude against the base, when the base vibrates.",
        _response,
        needs=("response",),
    ),
    Plot(
        "spectrum",
        f"Run-out at the probe, zero to peak, down to 1% of the strongest line: {SYMBOLS}.",
        _runout,
        needs=("lines",),
    ),
]
