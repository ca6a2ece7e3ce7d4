"""The extremes of the gap, with every dimension inside its band."""

import math
from dataclasses import dataclass
from fractions import Fraction

from schemas.tolerance import ToleranceLimits
from solvers.common.reporter import Tick
from solvers.tolerance.arithmetic import exact
from solvers.tolerance.stack.box import Box, searched_dimensions
from solvers.tolerance.stack.box_search import least_point
from solvers.tolerance.stack.domain import check_domain
from solvers.tolerance.stack.model import Assembly, Stack

LOWER = -1
UPPER = 1
"""The two sides of a gap, as the direction in which each lies."""


@dataclass(frozen=True)
class WorstCase:
    min: Fraction
    max: Fraction
    min_at: Assembly
    max_at: Assembly

    @property
    def width(self) -> float:
        return float(self.max - self.min)

    def overrun(self, limits: ToleranceLimits) -> Fraction:
        """How far the gap goes past a limit; negative if there is room to spare."""
        extremes = {LOWER: self.min, UPPER: self.max}
        return max(side * (extremes[side] - exact(limit)) for side, limit in limits_by_side(limits).items())

    def slack(self, stack: Stack) -> float:
        """The overrun that is only rounding. It is never a real part of the width."""
        return 0.0 if stack.is_exact else min(stack.rounding, 1e-6 * self.width or math.inf)

    def is_within(self, limits: ToleranceLimits, stack: Stack) -> bool:
        return self.overrun(limits) <= self.slack(stack)


def limits_by_side(limits: ToleranceLimits) -> dict[int, float]:
    sides = {LOWER: limits.lower, UPPER: limits.upper}
    return {side: limit for side, limit in sides.items() if limit is not None}


def worst_case(stack: Stack, tick: Tick, *, is_known_defined: bool = False) -> WorstCase:
    """The least and the greatest gap: at corners for a linear stack, and otherwise by a search.

    Raises:
        SolverError: The expression is undefined within the bands. The search for that is left out if the
            expression `is_known_defined`.
    """
    if searched_dimensions(stack):
        box = Box(stack, tick)
        if not is_known_defined:
            check_domain(box)
        min_at = _searched_extreme(box, LOWER)
        max_at = _searched_extreme(box, UPPER)
    else:
        min_at = _corner(stack, LOWER)
        max_at = _corner(stack, UPPER)
    return WorstCase(stack.gap(min_at), stack.gap(max_at), min_at, max_at)


def extreme_assembly(stack: Stack, side: int, tick: Tick) -> Assembly:
    """One side of the worst case, for an expression that is known to be defined."""
    return _searched_extreme(Box(stack, tick), side) if searched_dimensions(stack) else _corner(stack, side)


def _corner(stack: Stack, side: int) -> Assembly:
    rises = (side * stack.known_slopes).tolist()
    return [
        (dimension.high if rise > 0 else dimension.low) if rise else dimension.centre
        for dimension, rise in zip(stack.dimensions, rises, strict=True)
    ]


def _searched_extreme(box: Box, side: int) -> Assembly:
    point = least_point(lambda points: -side * box.gaps(points), box.screened)
    return [exact(size) for size in box.assembly(point)]
