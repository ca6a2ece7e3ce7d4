"""thrust/optimize."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from api.reports import marks
from api.reports.designs import bars_by_groove_count, limits_listing, side_by_side, verdict
from api.reports.job import FinishedJob
from api.reports.parts import Listing, Plot, Presentation, Row, listing
from api.reports.thrust import bearing_plots, readings
from api.reports.thrust.terms import (
    objective_name,
    objective_title,
)
from api.reports.wording import number, quantity
from schemas.thrust import (
    ThrustOptimizeRequest,
    ThrustOptimizeResult,
)
from schemas.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _answer(request: ThrustOptimizeRequest, result: ThrustOptimizeResult) -> Iterator[Row]:
    bearing = result.bearing
    yield (
        f"Best {objective_name(request.objective, result.performance)}",
        quantity(result.objective_n_per_m, "N/m"),
    )
    yield from readings.main_rows(result.performance, result.initial)
    grooves = counted(bearing.groove_count, "groove")
    depth = quantity(bearing.groove_depth_um, "µm")
    yield "Design", f"{grooves}, {depth} deep, width ratio {number(bearing.groove_width_ratio)}"
    yield "Angle changes", ", ".join(quantity(change, "°") for change in bearing.angle_changes_deg)
    yield from verdict(result.constraints)


def _details(request: ThrustOptimizeRequest, result: ThrustOptimizeResult) -> Iterator[Listing]:
    nominal = (
        readings.STIFFNESS,
        *readings.FILM_AND_TORQUE,
        *readings.DETAILS,
        *readings.PRESSURES,
        *readings.TILT,
    )
    yield side_by_side(
        "Before and after", nominal + readings.SCATTER, before=result.initial, after=result.performance
    )
    yield limits_listing(result.constraints)
    columns = (
        "groove_count",
        "feasible",
        "objective_n_per_m",
        "film_um",
        "torque_n_mm",
        *readings.SHAPE_COLUMNS,
    )
    yield listing("The best design for each groove count", result.candidates, *columns)


def _draw_candidates(figure: Figure, job: FinishedJob) -> None:
    result = job.result_as(ThrustOptimizeResult)
    title = objective_title(job.request_as(ThrustOptimizeRequest).objective, result.performance)
    heights = {
        title: marks.values(result.candidates, "objective_n_per_m") / 1e3,
        "Film (µm)": marks.values(result.candidates, "film_um"),
        "Friction torque (N·mm)": marks.values(result.candidates, "torque_n_mm"),
    }
    counts = marks.values(result.candidates, "groove_count")
    bars_by_groove_count(figure, counts, result.bearing.groove_count, heights)


_PLOTS = [
    *bearing_plots.PLOTS,
    Plot("candidates", "The best design for each number of grooves.", _draw_candidates),
]
PRESENTATION = Presentation.of(ThrustOptimizeRequest, ThrustOptimizeResult, _answer, _PLOTS, _details)
