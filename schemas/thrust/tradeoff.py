"""Request and result of thrust/tradeoff."""

import itertools
import math
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import ValidationError, model_validator

from schemas.base import Input, Location, Output, Result, about, refuse
from schemas.thrust.analyze import ThrustAnalyzeResult
from schemas.thrust.design import ThrustBearing, ThrustLimits, ThrustTolerances, check_box
from schemas.thrust.optimize import Objective, SearchRequest

MOST_STEPS = 64


def _values(description: str, example: list[float]) -> Any:
    return about(description, example, max_length=MOST_STEPS)


class ThrustToleranceSweep(Input):
    """± values to step through, in place of those in `tolerances`."""

    groove_depth_um: Annotated[
        list[float], _values("Tolerances on the groove depth.", [0.5, 1.0, 1.5, 2.0])
    ] = []
    groove_width_ratio: Annotated[list[float], _values("Tolerances on the width ratio.", [0.03, 0.05])] = []
    viscosity_pa_s: Annotated[list[float], _values("Tolerances on the viscosity.", [0.0005, 0.001])] = []
    spiral_angle_deg: Annotated[list[float], _values("Tolerances on the spiral angle.", [0.25, 0.5])] = []
    seal_ratio: Annotated[list[float], _values("Tolerances on the seal ratio.", [0.005, 0.01])] = []


class ThrustLimitSweep(Input):
    """Limits to step through, in place of those in `limits`."""

    min_film_um: Annotated[list[float], _values("The thinnest film allowed.", [5, 6, 7])] = []
    min_groove_width_mm: Annotated[list[float], _values("The narrowest groove allowed.", [0.08, 0.1])] = []
    max_three_sigma_ratio: Annotated[
        list[float], _values("The greatest 3σ(K) / E(K).", [0.1, 0.15, 0.2])
    ] = []
    max_torque_n_mm: Annotated[list[float], _values("The greatest friction torque.", [0.04, 0.05])] = []
    min_pressure_kpa: Annotated[list[float], _values("The lowest gauge pressure.", [-20, -50])] = []
    min_damping_n_s_per_m: Annotated[list[float], _values("The least damping.", [500, 1000])] = []


class ThrustSweep(Input):
    """Every combination of the listed values is one step. The field listed first here changes slowest."""

    tolerances: Annotated[
        ThrustToleranceSweep, about("Tolerances to step.", {"groove_depth_um": [0.5, 1.0]})
    ] = ThrustToleranceSweep()
    limits: Annotated[ThrustLimitSweep, about("Limits to step.", {"max_three_sigma_ratio": [0.1, 0.2]})] = (
        ThrustLimitSweep()
    )

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        if not self.axes:
            refuse("tolerances", "List the values of at least one tolerance or limit.")
        if (count := math.prod(map(len, self.axes.values()))) > MOST_STEPS:
            refuse(next(iter(self.axes)), f"The lists make {count} steps, and the limit is {MOST_STEPS}.")
        for (group, name), values in self.axes.items():
            model = ThrustTolerances if group == "tolerances" else ThrustLimits
            for index, value in enumerate(values):
                try:
                    model.model_validate({name: value})
                except ValidationError as fault:
                    refuse((group, name, index), fault.errors()[0]["msg"])
        return self

    @property
    def axes(self) -> dict[tuple[str, str], list[float]]:
        """The lists that are not empty, by group and name, slowest first."""
        return {(group, name): values for group, lists in self for name, values in lists if values}


class Setting(NamedTuple):
    """The tolerances and the limits of one step."""

    tolerances: ThrustTolerances
    limits: ThrustLimits


class ThrustTradeoffRequest(SearchRequest):
    """An optimization, and the tolerances or limits to step it through."""

    objective: Annotated[
        Objective, about("What to maximize at each step, as in thrust/optimize.", "expected_stiffness")
    ] = "expected_stiffness"
    sweep: Annotated[ThrustSweep, about("The steps.", {"tolerances": {"groove_depth_um": [0.5, 1.0]}})]

    work_field: ClassVar[Location] = ("sweep",)

    @model_validator(mode="after")
    def _check_swept_tolerances(self) -> Self:
        for name, values in self.sweep.tolerances:
            for index, tolerance in enumerate(values):
                at = ("sweep", "tolerances", name, index)
                check_box(at, name, tolerance, self.bearing, self.operation)
                self.check_bounds_leave_room(at, name, tolerance)
        if self.sweep.limits.max_three_sigma_ratio and not self.has_tolerances:
            refuse("tolerances", "A limit on the scatter needs at least one tolerance above zero.")
        return self

    @property
    def has_tolerances(self) -> bool:
        return any(setting.tolerances.any_given for setting in self.settings())

    def settings(self) -> list[Setting]:
        """One for each step."""
        axes = self.sweep.axes
        settings = []
        for values in itertools.product(*axes.values()):
            changes: dict[str, dict[str, float]] = {"tolerances": {}, "limits": {}}
            for (group, name), value in zip(axes, values, strict=True):
                changes[group][name] = value
            tolerances = (self.tolerances or ThrustTolerances()).model_copy(update=changes["tolerances"])
            settings.append(Setting(tolerances, self.limits.model_copy(update=changes["limits"])))
        return settings

    def estimated_seconds(self) -> float:
        steps = sum(self.search_seconds(setting.tolerances) for setting in self.settings())
        return steps + self.search_seconds(None)


class ThrustDesign(Output):
    """A design, and how it runs under one step's tolerances and limits."""

    bearing: Annotated[ThrustBearing, about("The design. It can be posted to thrust/analyze.", None)]
    performance: Annotated[ThrustAnalyzeResult, about("What thrust/analyze gives for it.", None)]


class ThrustTradeoffStep(Output):
    """One step of the sweep."""

    tolerances: Annotated[ThrustTolerances, about("The tolerances of this step.", {"groove_depth_um": 1.0})]
    limits: Annotated[ThrustLimits, about("The limits of this step.", {"min_film_um": 5.0})]
    objective_n_per_m: Annotated[
        float | None, about("The optimum's objective. Null if there is none.", 1.13e6)
    ]
    optimum: Annotated[ThrustDesign | None, about("The best design. Null if none meets the limits.", None)]
    infeasible: Annotated[str | None, about("If there is no optimum, which limit could not be met.", None)]
    ignoring_tolerances: Annotated[
        ThrustDesign | None,
        about("The design optimized with no tolerances and no limit on scatter or groove width.", None),
    ]


class ThrustTradeoffResult(Result):
    """One optimum for each step, beside the design that ignores tolerances."""

    swept: Annotated[
        list[str], about("The fields that were stepped, slowest first.", ["tolerances.groove_depth_um"])
    ]
    steps: Annotated[list[ThrustTradeoffStep], about("The steps, in that order.", [])]
