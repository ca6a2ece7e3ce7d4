"""thrust/sensitivity."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from api.reports import marks
from api.reports.job import FinishedJob, pick
from api.reports.parts import Listing, Plot, Presentation, Row, listing
from api.reports.thrust import bearing_plots, readings
from api.reports.thrust.terms import (
    OUTPUTS,
    input_name,
)
from api.reports.wording import quantity, split_unit, titled
from schemas.thrust import (
    ThrustEffect,
    ThrustSensitivityRequest,
    ThrustSensitivityResult,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_INPUTS_SUMMARIZED = 3


def _answer(request: ThrustSensitivityRequest, result: ThrustSensitivityResult) -> Iterator[Row]:
    yield from readings.main_rows(result.performance)
    for output, label in OUTPUTS.items():
        ranked = sorted(result.effects, key=lambda effect: getattr(effect, output).rank)
        changes = [
            f"{input_name(effect.input)} {quantity(change, '%', 3)}"
            for effect in ranked[:_INPUTS_SUMMARIZED]
            if (change := getattr(effect, output).change_percent)
        ]
        yield f"Change of {label} for +1%", ", ".join(changes) or "none"
    shares = [
        f"{input_name(effect.input)} {quantity(effect.stiffness.variance_percent, '%', 3)}"
        for effect in _by_variance(result)
        if effect.stiffness.variance_percent
    ]
    if shares:
        yield "Variance of K", ", ".join(shares)


def _details(request: ThrustSensitivityRequest, result: ThrustSensitivityResult) -> Iterator[Listing]:
    yield listing(
        "The effect of one step of each input",
        result.effects,
        ("Input", _input_title),
        "nominal",
        "step",
        *((f"Change of {label} (%)", f"{output}.change_percent") for output, label in OUTPUTS.items()),
        ("Tolerance (±)", "tolerance"),
        *((f"Variance of {label} (%)", f"{output}.variance_percent") for output, label in OUTPUTS.items()),
    )


def _input_title(effect: ThrustEffect) -> str:
    _, unit = split_unit(effect.input.partition("[")[0])
    return titled(input_name(effect.input), unit)


def _by_variance(result: ThrustSensitivityResult) -> list[ThrustEffect]:
    """The inputs that have a tolerance, largest share of the variance of K first."""
    toleranced = [effect for effect in result.effects if effect.tolerance]
    return sorted(toleranced, key=lambda effect: -(effect.stiffness.variance_percent or 0))


def _draw_bars(figure: Figure, effects: list[ThrustEffect], field: str, title: str) -> None:
    row = marks.named_rows(figure, [input_name(effect.input) for effect in effects], len(OUTPUTS))
    for axes, (output, label) in zip(row, OUTPUTS.items(), strict=True):
        sizes = [pick(effect, f"{output}.{field}") or 0.0 for effect in effects]
        colours = [marks.ORANGE if size < 0 else marks.BLUE for size in sizes]
        marks.bars(axes, sizes, title.format(label), colours)


def _draw_sensitivity(figure: Figure, job: FinishedJob) -> None:
    _draw_bars(figure, job.result_as(ThrustSensitivityResult).effects, "change_percent", "Change of {} (%)")
    figure.suptitle("For a rise of 1% in each input")


def _draw_variance_shares(figure: Figure, job: FinishedJob) -> None:
    effects = _by_variance(job.result_as(ThrustSensitivityResult))
    _draw_bars(figure, effects, "variance_percent", "Variance of {} (%)")


_PLOTS = [
    Plot(
        "sensitivity",
        "What raising each input by 1% does. For an angle change, that is 1% of the pitch.",
        _draw_sensitivity,
    ),
    Plot(
        "variance_shares",
        "Each tolerance's share of the variance.",
        _draw_variance_shares,
        needs=("stiffness_scatter",),
    ),
    *bearing_plots.PLOTS,
]
PRESENTATION = Presentation.of(ThrustSensitivityRequest, ThrustSensitivityResult, _answer, _PLOTS, _details)
