"""The reject rate of a linear stack."""

import numpy as np
from scipy import special

from schemas.base import Notice
from schemas.tolerance import RejectRate, ToleranceLimits
from schemas.tolerance.stack import MeasuredStack
from solvers.tolerance._convolution import Tail, Tick, tail_above
from solvers.tolerance._kernels import Floats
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
    measured = list(request._measured().values())
    if request.data is None or len(measured) < 2:
        return []
    table = np.full((len(measured), _ROWS_COMPARED), np.nan)
    for row, given in zip(table, measured, strict=True):
        values = request.data.column(given._column_name()).values[:_ROWS_COMPARED]
        row[: len(values)] = values
    linked = [given.name for given, found in zip(measured, _correlated(table), strict=True) if found]
    if not linked:
        return []
    detail = (
        f"The measurements of {listed(linked)} are correlated from row to row, but are drawn independently. "
        "If a row is one assembly, the gap's spread is misjudged."
    )
    return [Notice(code="correlated_columns", detail=detail)]


def _correlated(table: Floats) -> list[bool]:
    """Whether each row clearly goes with another, over the cells that both have."""
    filled = (~np.isnan(table)).astype(float)
    firsts = np.take_along_axis(table, filled.argmax(axis=1)[:, None], axis=1)
    values = np.nan_to_num(table - firsts)
    counts, sums = filled @ filled.T, values @ filled.T
    with np.errstate(all="ignore"):  # a pair with no spread in common gives NaN, which passes no test
        scatters = values**2 @ filled.T - sums**2 / counts
        squares = np.minimum((values @ values.T - sums * sums.T / counts) ** 2 / (scatters * scatters.T), 1)
    np.fill_diagonal(squares, 0)
    chances = special.betainc((counts - 2) / 2, 0.5, 1 - squares)
    return (
        ((counts > 3) & (squares > _CORRELATED**2) & (chances < _CHANCE / counts.size)).any(axis=1).tolist()
    )
