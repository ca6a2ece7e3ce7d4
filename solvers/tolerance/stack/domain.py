"""Where within the bands an expression is undefined.

Samples can miss a pole or a small undefined region. So each step that has a limited domain gets a margin,
such as the argument of a square root, and the least value of that margin is searched for.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from schemas.arrays import Floats
from schemas.tolerance.expression import Program, Slot, Step
from solvers.tolerance.stack.box import Box
from solvers.tolerance.stack.box_search import Objective, least_point
from solvers.tolerance.stack.formula import Sizes, evaluate, read, run

# A margin that is a thousand times larger this near, as a share of the band, is taken to reach 0.
_NEARBY = 1e-5
_NEARBY_RATIO = 1e-3
_LARGEST_MARGIN = 1e150  # its square stays finite


class Hazard(NamedTuple):
    """An operand that can leave the domain of its step."""

    operand: Slot
    to_margin: Callable[[Floats], Floats]
    """Positive inside the domain."""
    may_reach_zero: bool

    def operand_values(self, program: Program, sizes: Sizes) -> Floats:
        steps = max(self.operand.index + 1 - program.inputs, 0)
        return run(program, sizes, steps)[self.operand.index]


class Violation(NamedTuple):
    """A hazard whose margin runs out, and the point of the box at which that margin is least."""

    hazard: Hazard
    point: Floats


def check_domain(box: Box) -> None:
    """Raise `expression_undefined` if the expression is undefined or infinite anywhere in the box."""
    box.gaps(box.screened)
    violation = first_violation(box)
    if violation is not None:
        box.gaps(violation.point[:, None])
        pole = _first_zero(_margin(box, violation.hazard), violation.point)
        raise box.stack.undefined_at(box.assembly(pole))


def first_violation(box: Box) -> Violation | None:
    """The first step, in the order of evaluation, that leaves its domain somewhere in the box."""
    for hazard in _hazards(box.program, box.centres):
        margin = _margin(box, hazard)
        screened = margin(box.screened)
        if screened.min() > len(box.searched) * np.ptp(screened):
            continue
        point = least_point(margin, box.screened)
        if hazard.may_reach_zero:
            # The gap is asked too, since it forgives a margin that only rounding made negative.
            if margin(point[:, None])[0] < 0 and np.isnan(evaluate(box.program, box.assembly(point))):
                return Violation(hazard, point)
        elif _reaches_zero(margin, point):
            return Violation(hazard, point)
    return None


def _reaches_zero(margin: Objective, point: Floats) -> bool:
    here = point[:, None]
    steps = _NEARBY * np.eye(len(point))
    nearby = margin(np.clip(np.hstack([here + steps, here - steps]), -1, 1))
    return bool(margin(here)[0] <= _NEARBY_RATIO * max(nearby.max(), 0))


def _first_zero(margin: Objective, point: Floats) -> Floats:
    """Where the margin first runs out, on the way from the centre to the point."""
    line = point[:, None] * np.linspace(0, 1, 4097)
    spent = margin(line) <= 0
    return line[:, spent.argmax() if spent.any() else -1]


def _margin(box: Box, hazard: Hazard) -> Objective:
    def margin_at(points: Floats) -> Floats:
        operand = box.checked(hazard.operand_values(box.program, box.sizes(points)), points)
        return np.clip(hazard.to_margin(operand), -_LARGEST_MARGIN, _LARGEST_MARGIN)

    return margin_at


def _hazards(program: Program, centres: Floats) -> Iterator[Hazard]:
    at_centres = run(program, centres)
    for step in program.steps:
        if (hazard := _hazard(step, at_centres)) is not None:
            yield hazard


def _hazard(step: Step, at_centres: list[Any]) -> Hazard | None:
    function = step.function
    operand = step.operands[1 if function is np.divide else 0]
    if not isinstance(operand, Slot):
        return None
    central = read(operand, at_centres)
    exponent = read(step.operands[-1], at_centres)
    if function is np.divide or (function is np.power and exponent < 0):
        return Hazard(operand, lambda x: np.sign(central) * x, may_reach_zero=False)
    if function is np.tan:
        return Hazard(operand, lambda x: np.sign(np.cos(central)) * np.cos(x), may_reach_zero=False)
    if function in (np.log, np.log10):
        return Hazard(operand, lambda x: x, may_reach_zero=False)
    if function is np.sqrt or (function is np.power and not float(exponent).is_integer()):
        return Hazard(operand, lambda x: x, may_reach_zero=True)
    if function in (np.arcsin, np.arccos):
        return Hazard(operand, lambda x: 1 - np.abs(x), may_reach_zero=True)
    return None
