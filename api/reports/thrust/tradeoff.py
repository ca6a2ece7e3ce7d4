"""thrust/tradeoff."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from api.reports.job import pick
from api.reports.parts import Listing, Presentation, Row, cell, listing
from api.reports.thrust import readings, tradeoff_plots
from api.reports.thrust.terms import (
    DESIGNS,
    objective_name,
    step_name,
    swept_title,
)
from api.reports.wording import quantity
from schemas.thrust import (
    ThrustTradeoffRequest,
    ThrustTradeoffResult,
    ThrustTradeoffStep,
)
from schemas.wording import counted

if TYPE_CHECKING:
    pass

_MOST_STEPS_SUMMARIZED = 12


def _answer(request: ThrustTradeoffRequest, result: ThrustTradeoffResult) -> Iterator[Row]:
    optima = [step.optimum for step in result.steps if step.optimum]
    yield "Maximized", objective_name(request.objective, optima[0].performance)
    yield "Steps with a design", f"{len(optima)} of {len(result.steps)}"
    for step in result.steps[:_MOST_STEPS_SUMMARIZED]:
        yield step_name(step, result.swept), _step_answer(step)
    if len(result.steps) > _MOST_STEPS_SUMMARIZED:
        yield "…", f"and {counted(len(result.steps) - _MOST_STEPS_SUMMARIZED, 'more step')}"


def _step_answer(step: ThrustTradeoffStep) -> str:
    if step.optimum is None:
        return step.infeasible or ""
    film = quantity(step.optimum.performance.film_um, "µm", 3)
    torque = quantity(step.optimum.performance.torque_n_mm, "N·mm", 3)
    return f"{quantity(step.objective_n_per_m, 'N/m')}, film {film}, torque {torque}"


def _details(request: ThrustTradeoffRequest, result: ThrustTradeoffResult) -> Iterator[Listing]:
    swept = [(swept_title(path), path) for path in result.swept]
    for design, title in DESIGNS.items():
        yield listing(
            title,
            _rows(result, design),
            "step",
            *swept,
            ("K (N/m)", "performance.stiffness_n_per_m"),
            ("E(K) (N/m)", "performance.variation.mean_stiffness_n_per_m"),
            ("3σ/E", "performance.variation.three_sigma_ratio"),
            "performance.film_um",
            ("Thinnest film (µm)", "performance.variation.min_film_um"),
            "performance.torque_n_mm",
            ("Limits met", _meets_limits),
        )
    columns = ("step", "bearing.groove_count", *readings.SHAPE_COLUMNS, "infeasible")
    yield listing("Grooves of each optimum", _rows(result, "optimum"), *columns)


def _rows(result: ThrustTradeoffResult, design: str) -> list[dict[str, Any]]:
    """Each step's number and fields, with the fields of one of its designs."""
    return [
        {"step": place, **dict(step), **dict(getattr(step, design) or ())}
        for place, step in enumerate(result.steps, 1)
    ]


def _meets_limits(row: dict[str, Any]) -> str:
    constraints = pick(row, "performance.constraints")
    return "no design" if constraints is None else cell(all(one.met for one in constraints))


PRESENTATION = Presentation.of(
    ThrustTradeoffRequest, ThrustTradeoffResult, _answer, tradeoff_plots.PLOTS, _details
)
