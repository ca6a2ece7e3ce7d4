"""The tail of a sum of independent terms, to a small relative error however rare it is.

The sum passes a limit when the terms' shortfalls add up to less than the `room` between the top of the sum
and the limit. So only [0, room] needs a grid, which gets finer as the limit nears the worst case. The masses
are tilted by exp(-θx), which commutes with convolution. The FFT's rounding is then small beside the tail,
and not only beside the peak.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from schemas.arrays import Floats
from solvers.common.reporter import Tick
from solvers.tolerance.stack.spreads import Measured, Normal
from solvers.tolerance.statistics.measured_sums import Shortfalls, summed_shortfalls
from solvers.tolerance.statistics.terms import (
    LOG_OF_ZERO,
    Term,
    convolve,
    log_of,
    share_between_nodes,
    total_width,
)

_FIRST_CELLS = 2**10
_MOST_CELLS = 2**18
_RELATIVE_ERROR = 1e-5
_PIECES_OF_A_TERM = 256  # for its quadrature, where the grid is coarser than the term
_STEEPEST_TILT = 4000  # about four for each of the first cells: more would empty all but the first
_GAUSS_PLACES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True)
class Tail:
    probability: float
    error: float = 0.0


def tail_above(terms: Sequence[Term], limit: float, tie: float, tick: Tick, *, refine: bool = True) -> Tail:
    """P(sum of the terms > limit).

    Args:
        terms: Independent terms, each with a mean of 0.
        limit: In the unit of the gap.
        tie: Sums of measured values that are this near to each other, or to the limit, are equal.
        tick: Called often.
        refine: Whether to refine the grid until the error is small, or to stop after one doubling.
    """
    smooth = _smooth_terms(terms)
    measured = [term for term in terms if term.sigma and isinstance(term.spread, Measured)]
    measured_top = sum(term.top for term in measured)
    room = measured_top + sum(term.top for term in smooth) - limit - (0 if smooth else tie)
    if room <= 0:
        return Tail(0.0)
    # Beside a term with a density, the measured values need not be placed more finely than this.
    fine_enough = 1e-3 * math.hypot(*(term.sigma for term in smooth))
    shortfalls = summed_shortfalls(measured, room, tie, fine_enough, tick)
    if not smooth:
        return _counted_tail(shortfalls, room)
    if len(smooth) == 1 and isinstance(smooth[0].spread, Normal):
        scores = (measured_top - limit - shortfalls.amounts) / smooth[0].sigma
        return Tail(min(float(shortfalls.chances @ special.ndtr(scores)), 1))

    span = min(room, total_width(smooth))
    tilt = _saddle_point(smooth, span, tick)

    def on_grid(cells: int) -> float:
        nodes = np.arange(cells + 2, dtype=np.float64) * (span / cells)
        cumulative = _cumulative(smooth, nodes, tilt * nodes / span, tick)
        shares = np.interp(room - shortfalls.amounts, nodes, cumulative, left=0, right=1)
        return min(float(shortfalls.chances @ shares), 1)

    return _extrapolated(on_grid, _MOST_CELLS if refine else 2 * _FIRST_CELLS)


def _smooth_terms(terms: Sequence[Term]) -> list[Term]:
    """The terms that have a density, with all the normal ones merged into one."""
    sigma = math.hypot(*(term.sigma for term in terms if isinstance(term.spread, Normal)))
    normal = [Term(1.0, Normal(sigma))] if sigma else []
    return normal + [term for term in terms if term.sigma and not isinstance(term.spread, Normal | Measured)]


def _counted_tail(shortfalls: Shortfalls, room: float) -> Tail:
    sure, likely, possible = (
        shortfalls.chances[shortfalls.amounts < room + shift].sum()
        for shift in (-shortfalls.error, 0, shortfalls.error)
    )
    return Tail(min(float(likely), 1), float(max(likely - sure, possible - likely)))


def _extrapolated(on_grid: Callable[[int], float], most_cells: int) -> Tail:
    """Double the grid until Richardson's extrapolation settles. A grid's error falls as its step squared."""
    cells = _FIRST_CELLS
    coarse = on_grid(cells)
    estimate = coarse
    while True:
        cells *= 2
        fine = on_grid(cells)
        previous = estimate
        is_converging = fine < 2 * coarse < 4 * fine
        estimate = min(fine * (fine / coarse) ** (1 / 3), 1) if is_converging else fine
        error = abs(estimate - previous)
        if error <= _RELATIVE_ERROR * estimate or cells >= most_cells:
            return Tail(estimate, error)
        coarse = fine


def _cumulative(terms: Sequence[Term], nodes: Floats, exponents: Floats, tick: Tick) -> Floats:
    """P(sum of the shortfalls < node) at each of the evenly spaced nodes. `exponents` are θ × node."""
    tilted, log_scale = convolve((log_of(_masses(term, nodes)) - exponents for term in terms), tick)
    masses = np.exp(np.minimum(log_of(tilted) + exponents + log_scale, 0))
    cumulative = np.cumsum(masses) - masses / 2
    cumulative[0] = 0
    return cumulative


def _saddle_point(terms: Sequence[Term], span: float, tick: Tick) -> float:
    """The θ × span that brings the mean of the shortfalls' sum down to `span`."""
    tick()
    places = np.linspace(0, 1, _FIRST_CELLS // 2)
    logs = np.maximum([log_of(_masses(term, span * places)) for term in terms], LOG_OF_ZERO)

    def tilted_mean(tilt: float) -> float:
        tilted = logs - tilt * places
        masses = np.exp(tilted - tilted.max(axis=1, keepdims=True))
        return float((masses @ places / masses.sum(axis=1)).sum())

    tilt = 0.0
    while tilted_mean(tilt) > 1 and tilt < _STEEPEST_TILT:
        tilt += 1 + math.sqrt(tilt) + tilt / 20  # near is enough, since it only steers the rounding
    return tilt


def _masses(term: Term, nodes: Floats) -> Floats:
    """The term's shortfall on the nodes, by quadrature on pieces that resolve both it and the grid."""
    assert not isinstance(term.spread, Measured)
    step = nodes[1]
    width = term.top - term.bottom
    end = min(width, nodes[-1] + step)
    pieces = np.arange(_PIECES_OF_A_TERM) * (width / _PIECES_OF_A_TERM)
    edges = np.sort(np.concatenate([pieces[pieces < end], nodes[nodes < end], [end]]))
    halves = (edges[1:] - edges[:-1]) / 2
    places = edges[:-1] + (1 + _GAUSS_PLACES[:, None]) * halves
    densities = term.spread.density((term.top - places) / term.slope)
    weights = _GAUSS_WEIGHTS[:, None] * (halves / abs(term.slope)) * densities
    return share_between_nodes(places.ravel() / step, weights.ravel(), len(nodes))
