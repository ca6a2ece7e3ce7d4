"""Many ball bearings: a sweep, and a production lot."""

from __future__ import annotations

import math
from collections.abc import Iterable
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from api.reports import marks
from api.reports.job import FinishedJob
from api.reports.nrro.terms import DIRECTIONS
from api.reports.parts import Plot
from api.reports.wording import field_title, number, quantity, split_unit
from schemas.arrays import Floats
from schemas.nrro import NrroLotRequest, NrroLotResult, NrroSweepResult, RunoutSweepPoint
from schemas.wording import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PRELOAD = "preload_n"
_CLEARANCE = "radial_clearance_um"
_MAP_AXES = (_PRELOAD, _CLEARANCE)
_SWEPT = (*_MAP_AXES, "speed_rpm")
_MAPPED = {
    "radial_nrro_rms_nm": "Radial NRRO (nm rms)",
    "axial_nrro_rms_nm": "Axial NRRO (nm rms)",
    "peak_contact_pressure_mpa": "Peak contact pressure (MPa)",
    "loaded_contact_angle_deg": "Loaded contact angle (°)",
}
_FOLLOWED = {
    "radial_amplitude_nm": "Radial amplitude (nm)",
    "axial_amplitude_nm": "Axial amplitude (nm)",
    "frequency_hz": "Frequency (Hz)",
}
_NO_AMPLITUDE_NM = 1e-3
_MOST_TICKS = 8
_STANDINGS: dict[str, dict[str, Any]] = {
    "Pareto set": {"marker": "o", "markerfacecolor": "white", "markeredgecolor": marks.INK},
    "Over the pressure limit": {"marker": "x", "markeredgecolor": marks.RED, "markeredgewidth": 1.2},
    "Best": {"marker": "*", "markerfacecolor": marks.ORANGE, "markeredgecolor": marks.INK, "markersize": 13},
}


def _distinct(points: list[RunoutSweepPoint], field: str) -> Floats:
    return np.unique(marks.values(points, field))


def _mark_standings(axes: Axes, result: NrroSweepResult, x: Floats, y: Floats) -> None:
    """Mark the points that stand out; `x` and `y` place every point."""
    over = [point.index for point in result.points if not point.within_pressure_limit]
    best = [result.best.index] if result.best else []
    size = 5.5 if len(x) <= 400 else 2.5
    for (label, style), chosen in zip(_STANDINGS.items(), (result.pareto, over, best), strict=True):
        if chosen:
            axes.plot(x[chosen], y[chosen], linestyle="", label=label, **{"markersize": size, **style})


def _maps(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(NrroSweepResult)
    points = result.points
    varied = [field for field in _MAP_AXES if len(_distinct(points, field)) > 1]
    for axes, (field, title) in zip(marks.panels(figure, 2, 2, 6.0), _MAPPED.items(), strict=True):
        if len(varied) == 2:
            _draw_map(figure, axes, result, field)
            axes.set_title(title)
            continue
        along = varied[0] if varied else _PRELOAD
        x = marks.values(points, along)
        y = marks.values(points, field)
        axes.plot(np.sort(x), y[np.argsort(x)], color=marks.BLUE, marker=".")
        _mark_standings(axes, result, x, y)
        axes.set(xlabel=field_title(along), ylabel=title)
        marks.span_at_least(axes, 0.01)
    marks.legend(figure)


def _draw_map(figure: Figure, axes: Axes, result: NrroSweepResult, field: str) -> None:
    """One cell for each value swept, however the values are spaced. Speed changes none of these figures."""
    points = result.points
    preloads, x = np.unique(marks.values(points, _PRELOAD), return_inverse=True)
    clearances, y = np.unique(marks.values(points, _CLEARANCE), return_inverse=True)
    cells = np.empty((len(clearances), len(preloads)))
    cells[y, x] = marks.values(points, field)
    top = max(cells.max(), cells.min() + 0.01)
    image = axes.imshow(cells, origin="lower", aspect="auto", cmap="YlGnBu", vmax=top, interpolation="none")
    figure.colorbar(image, ax=axes)
    for axis, steps in ((axes.xaxis, preloads), (axes.yaxis, clearances)):
        labels = [number(step) for step in steps]
        every = math.ceil(len(steps) / min(_MOST_TICKS, 30 // (1 + max(map(len, labels)))))
        axis.set_ticks(range(0, len(steps), every), labels[::every])
    axes.set(xlabel=field_title(_PRELOAD), ylabel=field_title(_CLEARANCE))
    axes.grid(False)
    _mark_standings(axes, result, x.astype(float), y.astype(float))


def _pareto(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(NrroSweepResult)
    (axes,) = marks.panels(figure, 1, 1, 4.2)
    x = marks.values(result.points, "radial_nrro_rms_nm")
    y = marks.values(result.points, "axial_nrro_rms_nm")
    axes.plot(x, y, ".", color=marks.GREY, label="Every point")
    axes.plot(x[result.pareto], y[result.pareto], color=marks.BLUE, linewidth=1)
    _mark_standings(axes, result, x, y)
    if best := result.best:
        axes.set_title(f"Best: {_setting(best, _MAP_AXES)}")
    axes.set(xlabel=_MAPPED["radial_nrro_rms_nm"], ylabel=_MAPPED["axial_nrro_rms_nm"])
    marks.span_at_least(axes, 0.01, "xy")
    marks.legend(figure)


def _setting(point: RunoutSweepPoint, fields: Iterable[str]) -> str:
    return listed(quantity(getattr(point, field), split_unit(field)[1]) for field in fields)


def _followed_lines(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(NrroSweepResult)
    points = result.points
    anchor = result.best or points[0]
    varied = [field for field in _SWEPT if len(_distinct(points, field)) > 1] or [_PRELOAD]
    sizes = [math.hypot(line.radial_amplitude_nm, line.axial_amplitude_nm) for line in anchor.lines]
    shown = sorted(marks.largest(sizes, len(marks.SERIES)))
    grid = iter(marks.panels(figure, len(varied), len(_FOLLOWED), 0.6 + 2.5 * len(varied)))
    for along in varied:
        held = [field for field in _SWEPT if field != along]
        cut = [
            point
            for point in points
            if all(getattr(point, field) == getattr(anchor, field) for field in held)
        ]
        cut.sort(key=attrgetter(along))
        for field, title in _FOLLOWED.items():
            axes = next(grid)
            _draw_followed(axes, cut, along, field, shown)
            axes.set(xlabel=field_title(along), ylabel=title, title=f"At {_setting(anchor, held)}")
    if len(shown) < len(sizes):
        figure.suptitle(f"The {len(shown)} strongest lines, of {len(sizes)}")
    marks.legend(figure, len(marks.SERIES))


def _draw_followed(
    axes: Axes, points: list[RunoutSweepPoint], along: str, field: str, shown: list[int]
) -> None:
    """A line that this direction lacks is left out, so that the others' trends fill the panel."""
    for index, style in zip(shown, marks.SERIES, strict=False):
        lines = [point.lines[index] for point in points]
        heights = marks.values(lines, field)
        if heights.max() > _NO_AMPLITUDE_NM or field == "frequency_hz":
            every = 1 + len(points) // 12
            axes.plot(
                marks.values(points, along),
                heights,
                label=lines[0].label,
                markevery=every,
                fillstyle="none",
                **style,
            )
    marks.span_at_least(axes, 0.01)
    if not axes.lines:
        marks.remark(axes, "No lines")


def _histogram(figure: Figure, job: FinishedJob) -> None:
    table = job.tables["histogram"]
    result = job.result_as(NrroLotResult)
    limits = job.request_as(NrroLotRequest).limits
    for axes, direction in zip(marks.panels(figure, 1, 2, 3.4), DIRECTIONS, strict=True):
        rows = table["direction"] == direction
        runout = getattr(result, direction)
        marks.histogram(axes, table["from_nm"][rows], table["to_nm"][rows], table["bearings"][rows])
        axes.axvline(runout.mean_nm, color=marks.BLUE, label="Mean")
        marks.limit_lines(axes, getattr(limits, f"{direction}_nrro_rms_nm"))
        axes.set(xlabel=_MAPPED[f"{direction}_nrro_rms_nm"], ylabel="Bearings")
        if runout.rejected is not None:
            axes.set_title(f"{runout.rejected:,} of {result.bearings:,} over the limit")
    marks.legend(figure)


def _causes(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(NrroLotResult)
    causes = result.causes
    titles = {f"{name}_share_percent": f"Share of {name} NRRO² (%)" for name in DIRECTIONS}
    if result.lot_yield:
        titles = {"rejects": "Rejected bearings", **titles}
    row = marks.named_rows(figure, [cause.name for cause in causes], len(titles))
    for axes, (field, title) in zip(row, titles.items(), strict=True):
        marks.bars(
            axes,
            [getattr(cause, field) for cause in causes],
            title,
            marks.RED if field == "rejects" else marks.BLUE,
        )
        if not causes:
            marks.remark(axes, "No NRRO")


SWEEP = [
    Plot("maps", "Run-out and contact over preload and clearance, with the Pareto set.", _maps),
    Plot(
        "pareto", "Axial against radial NRRO. No point is lower in both than one of the Pareto set.", _pareto
    ),
    Plot(
        "followed_lines",
        "Named lines along the sweep, through the best point if there is one.",
        _followed_lines,
    ),
]
LOT = [
    Plot("histogram", "NRRO over the lot.", _histogram, needs=("histogram",)),
    Plot("causes", "The causes of the lot's NRRO, ranked.", _causes),
]
