"""tolerance/allocate: the cheapest tolerances that meet a target."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from schemas.base import Input, Output, Request, Result, about, nearest_name, refuse
from schemas.tolerance.dimension import StackDimension
from schemas.tolerance.figures import GapRange, RejectRate
from schemas.tolerance.limits import LARGEST, ToleranceLimits
from schemas.tolerance.stack import MAX_DIMENSIONS, MeasuredStack, ToleranceStack

BandAnchor = Literal["centre", "lower", "upper"]

MAX_BRANCHES = 64
"""How many choices among the operands of min() and max() an allocation tries."""
_FINEST = 1e-12


class AllocationTarget(Input):
    """What it takes for the gap to meet its limits."""

    method: Annotated[
        Literal["worst_case", "reject_rate"],
        about("Every assembly within the limits, or all but reject_ppm of them.", "reject_rate"),
    ] = "worst_case"
    reject_ppm: Annotated[
        float | None, about("For reject_rate: the most outside the limits.", 100, ge=1e-6, le=400_000)
    ] = None

    @model_validator(mode="after")
    def _rate_suits_method(self) -> Self:
        if (self.method == "reject_rate") != (self.reject_ppm is not None):
            refuse("reject_ppm", "Give it with the method 'reject_rate', and only then.")
        return self


class ToleranceProcess(Input):
    """How a dimension is made. Holding ±t costs fixed_cost + cost_coefficient / t ** cost_exponent."""

    dimension: Annotated[str, about("The dimension's name.", "B", min_length=1, max_length=200)]
    min_tolerance: Annotated[float, about("The tightest ± it can hold.", 0.002, ge=_FINEST, le=LARGEST)]
    max_tolerance: Annotated[float, about("The loosest ± allowed.", 0.02, ge=_FINEST, le=LARGEST)]
    cost_coefficient: Annotated[
        float, about("The cost at a tolerance of 1, in any currency.", 0.004, ge=1e-24, le=1e24)
    ] = 1.0
    cost_exponent: Annotated[float, about("How fast cost rises with precision.", 1, ge=0.05, le=6)] = 1.0
    fixed_cost: Annotated[float, about("The cost that no tolerance changes.", 0.1, ge=0, le=LARGEST)] = 0.0
    keep: Annotated[
        BandAnchor | None,
        about(
            "What stays in place as the band changes: its centre, its lower edge or its upper edge. The "
            "default is the centre, but a band that ends at a size of 0, like a burr's, never grows past 0.",
            "lower",
        ),
    ] = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.max_tolerance < self.min_tolerance:
            refuse("max_tolerance", "It is below min_tolerance.")
        return self


def _check_process(index: int, process: ToleranceProcess, dimension: StackDimension) -> None:
    at = ("processes", index)
    offset = abs(sum(dimension.deviations())) / 2
    if dimension.zone is not None and process.keep not in (None, "centre"):
        refuse((*at, "keep"), "A zone is always centred. To keep an edge, give the dimension deviations.")
    if dimension.distribution == "measured":
        refuse((*at, "dimension"), "It is measured, so its spread does not follow its tolerance.")
    if dimension.distribution == "screened_normal" and process.min_tolerance < abs(dimension.mean_shift):
        refuse((*at, "min_tolerance"), "At this tolerance the shifted mean would be outside the band.")
    if process.min_tolerance < 1e-6 * offset:
        refuse(
            (*at, "min_tolerance"), "It is too small beside the deviations. Move the nominal into the band."
        )
    if 2 * (offset + process.max_tolerance) > LARGEST:
        refuse((*at, "max_tolerance"), f"The band would reach past {LARGEST / 2:g}.")


class ToleranceAllocateRequest(MeasuredStack, Request):
    """A stack whose bands may be widened or narrowed."""

    limits: Annotated[ToleranceLimits, about("The gap's limits.", {"lower": 0.1, "upper": 0.129})]
    target: Annotated[
        AllocationTarget, about("How the limits must be met.", {"method": "reject_rate", "reject_ppm": 100})
    ] = AllocationTarget()
    processes: Annotated[
        list[ToleranceProcess],
        about(
            "One for each dimension whose tolerance is free. The others keep theirs.",
            [{"dimension": "B", "min_tolerance": 0.002, "max_tolerance": 0.02, "cost_coefficient": 0.004}],
            min_length=1,
            max_length=MAX_DIMENSIONS,
        ),
    ]

    work_field = ("processes",)

    @model_validator(mode="after")
    def _processes_suit_the_stack(self) -> Self:
        by_name = {dimension.name: dimension for dimension in self.dimensions}
        names = [process.dimension for process in self.processes]
        for index, (name, process) in enumerate(zip(names, self.processes, strict=True)):
            at = ("processes", index, "dimension")
            if name not in by_name:
                refuse(at, f"There is no such dimension. Did you mean '{nearest_name(name, [*by_name])}'?")
            if name in names[:index]:
                refuse(at, f"'{name}' has two processes.")
            _check_process(index, process, by_name[name])
        if self.target.method == "reject_rate" and not self._stays_linear():
            refuse(
                "expression",
                "A reject-rate target needs a linear stack. Use the worst_case target. Or take the slopes "
                "from the chart of tolerance/analyze as sensitivities, and check the answer there.",
            )
        return self

    @model_validator(mode="after")
    def _reject_rate_can_follow_the_correlations(self) -> Self:
        if self.target.method != "reject_rate":
            return self
        shaped = {one.name: one.distribution for one in self.dimensions if one.distribution != "normal"}
        for index, correlation in enumerate(self.correlations):
            for name in correlation.dimensions:
                if name in shaped and correlation.coefficient:
                    refuse(
                        ("correlations", index),
                        f"A reject-rate target can follow only correlations of normal dimensions, and "
                        f"'{name}' is {shaped[name]}. Use the worst_case target, or make it normal.",
                    )
        return self

    def _stays_linear(self) -> bool:
        """Whether the stack is linear once every dimension with a process varies."""
        free = {process.dimension for process in self.processes}
        program = self.program()
        return program is None or program.is_linear([d.varies() or d.name in free for d in self.dimensions])

    def estimated_seconds(self) -> float:
        if self.target.method == "worst_case":
            program = self.program()
            kinks = sum(step.function in (np.minimum, np.maximum) for step in program.steps) if program else 0
            searches = 10 + 2 * min(2**kinks, MAX_BRANCHES)
            return 0.01 + 0.003 * len(self.dimensions) + searches * self.search_seconds()
        return 0.02 + (25 + len(self.processes)) * self.convolution_seconds()


class AllocatedTolerance(Output):
    """The tolerance chosen for one process."""

    name: Annotated[str, about("The dimension.", "B")]
    tolerance: Annotated[float, about("The ± value about the centre of its band.", 0.0061)]
    upper_deviation: Annotated[float, about("The upper edge of the band, from the nominal.", 0.0086)]
    lower_deviation: Annotated[float, about("The lower edge of the band, from the nominal.", -0.0036)]
    cost: Annotated[float, about("What it costs.", 0.66)]
    bound: Annotated[Literal["min", "max"] | None, about("The bound of the process it is at, if any.", "min")]
    kept: Annotated[BandAnchor, about("What stayed in place: the band's centre or an edge.", "centre")] = (
        "centre"
    )
    initial_tolerance: Annotated[float, about("The ± value in the request.", 0.0075)]
    initial_cost: Annotated[float | None, about("What that costs; null if it is 0.", 0.53)]


class AllocationOutcome(Output):
    """The cost and the gap, for one set of tolerances."""

    cost: Annotated[float | None, about("Of all processes; null if a tolerance is 0.", 2.4)]
    worst_case: Annotated[GapRange, about("The extremes of the gap.", {"min": 0.1, "max": 0.129})]
    reject: Annotated[RejectRate | None, Field(description="Null if only samples could give it.")]
    meets_target: Annotated[bool, about("Whether these tolerances meet the target.", True)]


class ToleranceAllocateResult(Result):
    """The cheapest tolerances."""

    unit: Annotated[str, about("The stack's unit.", "mm")]
    cost: Annotated[float, about("Their total cost.", 2.4)]
    tolerances: Annotated[list[AllocatedTolerance], Field(description="In the order of the processes.")]
    stack: Annotated[ToleranceStack, Field(description="With the new bands, for tolerance/analyze.")]
    performance: Annotated[AllocationOutcome, Field(description="With the new tolerances.")]
    initial: Annotated[
        AllocationOutcome | None,
        Field(description="With the tolerances of the request; null if the expression fails there."),
    ]
