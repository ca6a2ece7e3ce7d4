"""The reject rate of a linear stack."""

from itertools import combinations

import numpy as np
from scipy import special

from schemas._base import Notice
from schemas.tolerance import RejectRate, ToleranceLimits
from schemas.tolerance._stack import MeasuredStack
from solvers.tolerance._convolution import Tail, Tick, tail_above
from solvers.tolerance._numbers import PPM, exact, listed, reject_rate
from solvers.tolerance._spreads import Measured
from solvers.tolerance._stack import Stack

_CORRELATED = 0.3
_CHANCE = 0.001
_ROWS_COMPARED = 5000


def tails(stack: Stack, limits: ToleranceLimits, tick: Tick, *, refine: bool = True) -> list[Tail]:
    """Below the lower limit, and above the upper."""
    spreads = [(float(stack.slopes[index]), stack.dimensions[index].spread) for index in stack.varying]
    found = []
    for sign, limit in ((-1, limits.lower), (1, limits.upper)):
        if limit is None:
            found.append(Tail(0.0))
            continue
        terms = [(sign * slope, spread) for slope, spread in spreads]
        distance = sign * float(exact(limit) - stack.mean)
        found.append(tail_above(terms, distance, stack.rounding, tick, refine=refine))
    return found


def convolved_reject(stack: Stack, limits: ToleranceLimits, tick: Tick) -> RejectRate:
    below, above = tails(stack, limits, tick)
    total, error = below.probability + above.probability, below.error + above.error
    return reject_rate(below.probability, above.probability, (total - error, total + error), "convolution")


def measured_tail_notices(stack: Stack, reject: RejectRate | None) -> list[Notice]:
    """A rate is exact for the values measured, but the process has tails that so few values cannot show."""
    counts = {d.name: len(d.spread.deviations) for d in stack.dimensions if isinstance(d.spread, Measured)}
    if reject is None or not counts or reject.ppm * min(counts.values()) >= 10 * PPM:
        return []
    detail = (
        f"Only the values measured are drawn for {listed(counts)}. With as few as {min(counts.values())} of "
        "them, rarer sizes are missing, and the true reject rate may be higher."
    )
    return [Notice(code="measured_tails", detail=detail)]


def correlation_notices(request: MeasuredStack) -> list[Notice]:
    """Dimensions are drawn independently, which is wrong if rows are assemblies of matched parts."""
    if request.data is None:
        return []
    columns = {
        given.name: request.data._column(given._column_name()).values[:_ROWS_COMPARED]
        for given in request._measured().values()
    }
    pairs = list(combinations(columns, 2))
    linked = [(a, b) for a, b in pairs if _go_together(columns[a], columns[b], _CHANCE / len(pairs))]
    if not linked:
        return []
    names = listed(dict.fromkeys(name for pair in linked for name in pair))
    detail = (
        f"The measurements of {names} are correlated from row to row, but are drawn independently. If a row "
        "is one assembly, the gap's spread is misjudged."
    )
    return [Notice(code="correlated_columns", detail=detail)]


def _go_together(first: np.ndarray, second: np.ndarray, chance: float) -> bool:
    rows = min(len(first), len(second))
    both = np.array([first[:rows], second[:rows]])
    both = both[:, ~np.isnan(both).any(axis=0)]
    count = both.shape[1]
    if count < 4 or not np.ptp(both, axis=1).all():
        return False
    square = min(float(np.corrcoef(both)[0, 1]) ** 2, 1)
    return square > _CORRELATED**2 and special.betainc((count - 2) / 2, 0.5, 1 - square) < chance
