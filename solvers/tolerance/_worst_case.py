"""The extremes of the gap with every dimension inside its band."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from schemas.tolerance import ToleranceLimits
from schemas.tolerance.expression import Slot, Step
from solvers.common.progress import Progress
from solvers.tolerance._formula import evaluate, read, run
from solvers.tolerance._kernels import Floats
from solvers.tolerance._numbers import exact
from solvers.tolerance._search import Objective, least, screening_points
from solvers.tolerance._stack import Point, Stack

_NEARBY = 1e-5  # of a band: a divisor that is a thousand times larger this near is taken to reach zero


@dataclass(frozen=True)
class WorstCase:
    min: Fraction
    max: Fraction
    min_at: Point
    max_at: Point

    def overrun(self, limits: ToleranceLimits) -> Fraction:
        """How far the gap goes past a limit; negative if there is room to spare."""
        overruns = [] if limits.lower is None else [exact(limits.lower) - self.min]
        return max(overruns + ([] if limits.upper is None else [self.max - exact(limits.upper)]))


def worst_case(stack: Stack, progress: Progress, *, check_domain: bool = True) -> WorstCase:
    """At corners for a linear stack; otherwise searched for, after a search for where it is undefined."""
    free = [] if stack.program is None else sorted(stack.program.inputs_used())
    free = [index for index in free if stack.dimensions[index].tolerance]
    if stack.linear or not free:
        min_at, max_at = _corner(stack, -1), _corner(stack, 1)
    else:
        box = _Box(stack, free, progress)
        if check_domain:
            box.check_domain()
        min_at, max_at = box.extreme(1), box.extreme(-1)
    return WorstCase(stack.gap(min_at), stack.gap(max_at), min_at, max_at)


def _corner(stack: Stack, direction: int) -> Point:
    return [
        dimension.high if slope > 0 else dimension.low if slope < 0 else dimension.centre
        for dimension, slope in zip(stack.dimensions, direction * stack.slopes, strict=True)
    ]


class _Box:
    """The bands of the `free` dimensions, each scaled to [-1, 1]."""

    def __init__(self, stack: Stack, free: list[int], progress: Progress) -> None:
        assert stack.program is not None
        self.stack, self.program, self.free, self.progress = stack, stack.program, free, progress
        self.centres = np.array(stack.centres, dtype=float)
        bands = np.array([[stack.dimensions[i].low, stack.dimensions[i].high] for i in free], dtype=float)
        self.low, self.high = bands[:, :1], bands[:, 1:]
        self.screened = screening_points(len(free))
        self.done = 0.0

    def inputs(self, points: Floats) -> list[Any]:
        self.progress(self.done, "Searching for the worst case")
        sizes = np.clip(self.low * (1 - points) / 2 + self.high * (1 + points) / 2, self.low, self.high)
        inputs = list(self.centres)
        for index, row in zip(self.free, sizes, strict=True):
            inputs[index] = row
        return inputs

    def sizes(self, point: Floats) -> Floats:
        return np.hstack(self.inputs(point[:, None]))

    def defined(self, values: Floats, points: Floats) -> Floats:
        values = np.broadcast_to(values, points.shape[1])
        undefined = ~np.isfinite(values)
        if undefined.any():
            raise self.stack.undefined(self.sizes(points[:, undefined.argmax()]))
        return values

    def gaps(self, points: Floats) -> Floats:
        return self.defined(evaluate(self.program, self.inputs(points)), points)

    def extreme(self, sign: int) -> Point:
        point = least(lambda points: sign * self.gaps(points), self.screened)
        self.done += (1 - self.done) / 2
        return [exact(size) for size in self.sizes(point)]

    def check_domain(self) -> None:
        """A pole or a small undefined pocket hides from samples, so each step's margin is driven down."""
        for margin, may_reach_zero in self.margins():
            values = margin(self.screened)
            if values.min() > len(self.free) * np.ptp(values):
                continue
            point = least(margin, self.screened)[:, None]
            self.gaps(point)
            if may_reach_zero:
                continue
            steps = _NEARBY * np.eye(len(point))
            nearby = margin(np.clip(np.hstack([point + steps, point - steps]), -1, 1))
            if margin(point)[0] <= 1e-3 * max(nearby.max(), 0):
                raise self.stack.undefined(self.sizes(self.crossing(margin, point)))

    def crossing(self, margin: Objective, point: Floats) -> Floats:
        """Where the margin first runs out on the way from the centre to the point."""
        line = point * np.linspace(0, 1, 4097)
        spent = margin(line) <= 0
        return line[:, spent.argmax() if spent.any() else -1]

    def margins(self) -> Iterator[tuple[Objective, bool]]:
        self.gaps(self.screened)
        at_centre = run(self.program, self.centres)
        for index, step in enumerate(self.program.steps):
            if (hazard := _hazard(step, at_centre)) is not None:
                slot, measure, may_reach_zero = hazard
                self.done = 0.5 * index / len(self.program.steps)
                yield self.margin(slot, measure), may_reach_zero

    def margin(self, slot: Slot, measure: Callable[[Floats], Floats]) -> Objective:
        steps = max(slot.index + 1 - self.program.inputs, 0)

        def margin_at(points: Floats) -> Floats:
            operand = self.defined(run(self.program, self.inputs(points), steps)[slot.index], points)
            return np.clip(measure(operand), -1e150, 1e150)

        return margin_at


def _hazard(step: Step, at_centre: list[Any]) -> tuple[Slot, Callable[[Floats], Floats], bool] | None:
    """The operand that can leave the step's domain, its margin, and whether a margin of 0 is allowed."""
    function = step.function
    operand = step.operands[1 if function is np.divide else 0]
    if not isinstance(operand, Slot):
        return None
    central, exponent = read(operand, at_centre), read(step.operands[-1], at_centre)
    if function is np.divide or (function is np.power and exponent < 0):
        return operand, lambda x: np.sign(central) * x, False
    if function is np.tan:
        return operand, lambda x: np.sign(np.cos(central)) * np.cos(x), False
    if function in (np.log, np.log10):
        return operand, lambda x: x, False
    if function is np.sqrt or (function is np.power and not float(exponent).is_integer()):
        return operand, lambda x: x, True
    if function in (np.arcsin, np.arccos):
        return operand, lambda x: 1 - np.abs(x), True
    return None
