"""What can mislead when a stack draws from measured values."""

import numpy as np
from scipy import special

from schemas.arrays import Booleans, Floats
from schemas.base import Notice
from schemas.datasets.pairing import paired
from schemas.tolerance import RejectRate
from schemas.tolerance.correlation import correlation_matrix
from schemas.tolerance.stack import MeasuredStack
from solvers.tolerance.arithmetic import MILLION, named
from solvers.tolerance.stack.model import Stack
from solvers.tolerance.stack.spreads import Measured

_FEW_REJECTS = 10
_NOTABLE_CORRELATION = 0.3
_FALSE_ALARMS = 0.001  # shared among all the pairs
_ROWS_COMPARED = 5000


def measured_tail_notices(stack: Stack, reject: RejectRate | None) -> list[Notice]:
    """A rate is exact for the values measured, but the process has tails that so few values cannot show."""
    counts = {
        one.name: len(one.spread.deviations) for one in stack.dimensions if isinstance(one.spread, Measured)
    }
    if reject is None or not counts or reject.ppm * min(counts.values()) >= _FEW_REJECTS * MILLION:
        return []
    detail = (
        f"Only the measured values are drawn for {named(counts)}. With as few as {min(counts.values())} of "
        "them, the rare sizes are missing, and the true reject rate may be higher."
    )
    return [Notice(code="measured_tails", detail=detail)]


def correlation_notices(request: MeasuredStack) -> list[Notice]:
    """Warn of measured dimensions that vary together from row to row, but are drawn independently."""
    measured = [*request.measured().values()]
    if request.data is None or request.paired or len(measured) < 2:
        return []
    columns = [request.data.column(given.column_name()) for given in measured]
    first_rows = [column.picked(np.arange(min(len(column.values), _ROWS_COMPARED))) for column in columns]
    table = np.array([column.values[:_ROWS_COMPARED] for column in paired(first_rows)])
    places = [request.names().index(given.name) for given in measured]
    declared = correlation_matrix(request.correlations, request.names())[np.ix_(places, places)] != 0
    is_linked = (_are_correlated(table) & ~declared).any(axis=1)
    if not is_linked.any():
        return []
    linked = [given.name for given, found in zip(measured, is_linked, strict=True) if found]
    detail = (
        f"The measurements of {named(linked)} are correlated from row to row, but they are drawn "
        "independently. If each row is one assembly, set 'paired' to true, or the gap's spread is wrong."
    )
    return [Notice(code="correlated_columns", detail=detail)]


def _are_correlated(table: Floats) -> Booleans:
    """For each pair of rows, whether they are clearly correlated over the cells that both have."""
    filled = (~np.isnan(table)).astype(float)
    firsts = np.take_along_axis(table, filled.argmax(axis=1)[:, None], axis=1)
    values = np.nan_to_num(table - firsts)
    counts = filled @ filled.T
    sums = values @ filled.T
    with np.errstate(all="ignore"):  # a pair with no spread in common gives NaN, which passes no test
        scatters = values**2 @ filled.T - sums**2 / counts
        products = values @ values.T - sums * sums.T / counts
        r_squared = np.minimum(products**2 / (scatters * scatters.T), 1)
    p_values = special.betainc((counts - 2) / 2, 0.5, 1 - r_squared)
    return (counts > 3) & (r_squared > _NOTABLE_CORRELATION**2) & (p_values < _FALSE_ALARMS / counts.size)
