"""A journal against its load: the coefficients, and the path of the rotor's centre."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from api.reports import marks
from api.reports.job import Columns, FinishedJob
from api.reports.parts import Plot
from schemas.journal import JournalAnalyzeRequest, JournalAnalyzeResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TERMS = ("xx", "xy", "yx", "yy")
_PANELS = (("spring_{}_n_per_m", "Stiffness (MN/m)", 1e6), ("damping_{}_n_s_per_m", "Damping (kN·s/m)", 1e3))


def _cavitation_onset(job: FinishedJob, curve: Columns) -> float | None:
    """The load at which the film begins to cavitate, by a straight line between two points of the curve."""
    operation = job.request_as(JournalAnalyzeRequest).operation
    deficits = operation.cavitation_pressure_kpa - operation.ambient_pressure_kpa - curve["min_pressure_kpa"]
    if not (deficits > 0).any():
        return None
    first = int(np.argmax(deficits > 0))
    around = slice(max(first - 1, 0), first + 1)
    return float(np.interp(0, deficits[around], curve["load_n"][around]))


def _mark_loads(axes: Axes, job: FinishedJob) -> None:
    """The job's own load, and the loads at which the film cavitates."""
    curve = job.tables["load_curve"]
    onset = _cavitation_onset(job, curve)
    if onset is not None:
        axes.axvspan(onset, curve["load_n"][-1], color=marks.PALE, alpha=0.5, zorder=0, label="Cavitation")
    if load := job.result_as(JournalAnalyzeResult).load_n:
        axes.axvline(load, color=marks.INK, linestyle=":", label="This load")
    axes.set_xlabel("Load (N)")


def _coefficients(figure: Figure, job: FinishedJob) -> None:
    curve = job.tables["load_curve"]
    for axes, (column, title, unit) in zip(marks.panels(figure, 1, 2, 3.4), _PANELS, strict=True):
        for term, style in zip(_TERMS, marks.SERIES, strict=False):
            axes.plot(curve["load_n"], curve[column.format(term)] / unit, label=term, markersize=4, **style)
        axes.set_ylabel(title)
        _mark_loads(axes, job)
    marks.legend(figure, columns=6)


def _locus(figure: Figure, job: FinishedJob) -> None:
    curve = job.tables["load_curve"]
    result = job.result_as(JournalAnalyzeResult)
    clearance = job.request_as(JournalAnalyzeRequest).bearing.radial_clearance_um
    path, against_load = marks.panels(figure, 1, 2, 3.9)

    marks.circle(path, clearance, label="Contact")
    path.plot(curve["x_um"], curve["y_um"], markersize=4, **marks.SERIES[0])
    attitude = np.radians(result.attitude_angle_deg)
    offset = result.eccentricity_ratio * clearance
    path.plot(
        offset * np.sin(attitude),
        -offset * np.cos(attitude),
        "*",
        color=marks.RED,
        markersize=11,
        label="The rotor",
    )
    reach = (-1.05 * clearance, 1.05 * clearance)
    path.set(xlim=reach, ylim=reach, aspect="equal", xlabel="x (µm)", ylabel="y (µm)")
    path.set_title("The rotor's centre, under a load along −y")

    against_load.plot(curve["load_n"], curve["eccentricity_ratio"], markersize=4, **marks.SERIES[0])
    against_load.set(ylabel="Eccentricity ratio", ylim=(0, 1))
    _mark_loads(against_load, job)
    marks.legend(figure)


PLOTS = [
    Plot(
        "coefficients",
        "The xy terms of K and C against the load. They assume a full film, also where it cavitates.",
        _coefficients,
        needs=("load_curve",),
    ),
    Plot(
        "locus",
        "Where the rotor sits as the load grows. It turns anticlockwise.",
        _locus,
        needs=("load_curve",),
    ),
]
