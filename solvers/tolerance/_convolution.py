"""The tail of a weighted sum of independent dimensions, to a small relative error however rare it is.

Each term is counted down from its own top, as a shortfall ≥ 0. The sum passes a limit when the shortfalls
add up to less than the `room` between the top of the sum and the limit, so only [0, room] needs a grid: it
closes in as the limit nears the worst case. The masses are tilted by exp(-θx), which commutes with
convolution, so that the FFT's rounding is small beside the tail and not only beside the peak.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import fft, special

from solvers.tolerance._kernels import Floats
from solvers.tolerance._spreads import Continuous, Measured, Normal, Spread

Term = tuple[float, Spread]
"""A slope and the spread that it multiplies."""
Tick = Callable[[], None]
"""Called often during long work."""

_FIRST_CELLS, _MOST_CELLS = 2**10, 2**18
_ACCURACY = 1e-5
_PIECES = 256
_STEEPEST_TILT = 4000
_GAUSS_PLACES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)
_PAIRS_PER_CELL = 8  # sorting this many sums takes about as long as the grid


@dataclass(frozen=True)
class Tail:
    probability: float
    error: float = 0.0


def tail_above(terms: Sequence[Term], limit: float, tie: float, tick: Tick, *, refine: bool = True) -> Tail:
    """P(sum > limit). Sums of measured values within `tie` of each other, or of the limit, are equal."""
    smooth, measured = _separate(terms)
    atoms_top = sum(_ends(term)[1] for term in measured)
    room = atoms_top + sum(_ends(term)[1] for term in smooth) - limit - (0 if smooth else tie)
    if room <= 0:
        return Tail(0.0)
    # Beside a term with a density, the measured values need be placed no more finely than this.
    enough = 1e-3 * math.hypot(*(slope * spread.sigma for slope, spread in smooth))
    shortfalls, weights, blur = _sum_measured(measured, room, tie, enough, tick)
    if not smooth:
        sure, likely, possible = (weights[shortfalls < room + shift].sum() for shift in (-blur, 0, blur))
        return Tail(min(float(likely), 1), float(max(likely - sure, possible - likely)))
    if len(smooth) == 1 and isinstance(normal := smooth[0][1], Normal):
        return Tail(min(float(weights @ special.ndtr((atoms_top - limit - shortfalls) / normal.sigma)), 1))

    span = min(room, _width(smooth))
    tilt = _saddle_point(smooth, span, tick)

    def on_grid(cells: int) -> float:
        nodes, cumulative = _cumulative(smooth, span, cells, tilt, tick)
        shares = np.interp(room - shortfalls, nodes, cumulative, left=0, right=1)
        return min(float(weights @ shares), 1)

    return _extrapolated(on_grid, _MOST_CELLS if refine else 2 * _FIRST_CELLS)


def _extrapolated(on_grid: Callable[[int], float], most_cells: int) -> Tail:
    """Double the grid until Richardson's extrapolation settles. A grid's error falls as its step squared."""
    cells = _FIRST_CELLS
    estimate = fine = on_grid(cells)
    while True:
        cells, coarse, before = 2 * cells, fine, estimate
        fine = on_grid(cells)
        estimate = min(fine * (fine / coarse) ** (1 / 3), 1) if fine < 2 * coarse < 4 * fine else fine
        error = abs(estimate - before)
        if error <= _ACCURACY * estimate or cells >= most_cells:
            return Tail(estimate, error)


def _separate(terms: Sequence[Term]) -> tuple[list[tuple[float, Continuous]], list[tuple[float, Measured]]]:
    """The terms with a density, all normals merged into one, and the measured terms."""
    terms = [(slope, spread) for slope, spread in terms if slope * spread.sigma]
    sigma = math.hypot(*(slope * spread.sigma for slope, spread in terms if isinstance(spread, Normal)))
    smooth: list[tuple[float, Continuous]] = [(1.0, Normal(sigma))] if sigma else []
    smooth += [(slope, spread) for slope, spread in terms if not isinstance(spread, Normal | Measured)]
    return smooth, [(slope, spread) for slope, spread in terms if isinstance(spread, Measured)]


def _ends(term: Term) -> tuple[float, float]:
    slope, spread = term
    first, second = (slope * end for end in spread.support)
    return min(first, second), max(first, second)


def _width(terms: Sequence[Term]) -> float:
    return sum(top - bottom for bottom, top in map(_ends, terms))


def _cumulative(
    terms: Sequence[tuple[float, Continuous]], span: float, cells: int, tilt: float, tick: Tick
) -> tuple[Floats, Floats]:
    """The nodes from 0 to just past `span`, and P(sum of the shortfalls < node). `tilt` is θ × span."""
    nodes = np.arange(cells + 2, dtype=np.float64) * (span / cells)
    exponents = tilt * nodes / span
    tilted, log_scale = _convolve((_log(_masses(term, nodes)) - exponents for term in terms), tick)
    masses = np.exp(np.minimum(_log(tilted) + exponents + log_scale, 0))
    cumulative = np.cumsum(masses) - masses / 2
    cumulative[0] = 0
    return nodes, cumulative


def _convolve(log_masses: Iterable[Floats], tick: Tick) -> tuple[Floats, float]:
    """The convolution, cut to its inputs' length: masses that peak at 1, and the log of their scale."""
    total, log_scale = None, 0.0
    for logs in log_masses:
        tick()
        log_peak = max(float(logs.max()), -1e300)
        masses, size = np.exp(logs - log_peak), fft.next_fast_len(2 * len(logs), real=True)
        if total is not None:
            masses = np.maximum(
                fft.irfft(fft.rfft(total, size) * fft.rfft(masses, size), size)[: len(logs)], 0
            )
        peak = float(masses.max()) or 1.0
        total, log_scale = masses / peak, log_scale + log_peak + math.log(peak)
    assert total is not None
    return total, log_scale


def _saddle_point(terms: Sequence[tuple[float, Continuous]], span: float, tick: Tick) -> float:
    """The θ × span that brings the mean of the shortfalls' sum down to `span`."""
    tick()
    places = np.linspace(0, 1, _FIRST_CELLS // 2)
    logs = np.maximum([_log(_masses(term, span * places)) for term in terms], -1e300)

    def excess(tilt: float) -> float:
        tilted = logs - tilt * places
        masses = np.exp(tilted - tilted.max(axis=1, keepdims=True))
        return float((masses @ places / masses.sum(axis=1)).sum()) - 1

    tilt = 0.0
    while excess(tilt) > 0 and tilt < _STEEPEST_TILT:
        tilt += 1 + math.sqrt(tilt) + tilt / 20  # near is enough: it only steers the rounding
    return tilt


def _masses(term: tuple[float, Continuous], nodes: Floats) -> Floats:
    """The term's shortfall on the nodes, by quadrature on pieces that resolve both it and the grid."""
    slope, spread = term
    bottom, top = _ends(term)
    beyond = nodes[-1] + nodes[1]
    end = min(top - bottom, beyond)
    pieces = np.arange(_PIECES) * ((top - bottom) / _PIECES)
    edges = np.sort(np.concatenate([pieces[pieces < end], nodes[nodes < end], [end]]))
    halves = (edges[1:] - edges[:-1]) / 2
    places = edges[:-1] + (1 + _GAUSS_PLACES[:, None]) * halves
    weights = _GAUSS_WEIGHTS[:, None] * (halves / abs(slope)) * spread.density((top - places) / slope)
    return _share_out(places.ravel() / nodes[1], weights.ravel(), len(nodes))


def _share_out(places: Floats, weights: Floats, size: int) -> Floats:
    """Split each weight between the two nearest nodes. That keeps the mean, even of a very narrow term."""
    below = places.astype(np.intp)
    upper = weights * (places - below)
    shared = np.bincount(below, weights - upper, size)[:size] + np.bincount(below + 1, upper, size)[:size]
    return np.asarray(shared, dtype=np.float64)


def _sum_measured(
    terms: Sequence[tuple[float, Measured]], room: float, tie: float, enough: float, tick: Tick
) -> tuple[Floats, Floats, float]:
    """The measured terms' summed shortfalls under `room`, their chances, and how far they may be off.

    They are listed exactly while that is affordable, as it is for readings in steps of a gauge, and else
    put on a grid whose step is `enough` or as fine as can be had.
    """
    span = min(room, _width(terms))
    needed = min(span / enough, _MOST_CELLS) if enough else _MOST_CELLS
    cells = 2 ** math.ceil(math.log2(max(needed, 8 * _FIRST_CELLS)))
    each = (_shortfalls(term, room) for term in terms)  # one at a time: columns are long
    total, chances = np.zeros(1), np.ones(1)
    for values, weights in each:
        tick()
        if len(total) * len(values) > _PAIRS_PER_CELL * cells:
            step = span / (cells - len(terms) - 1)
            rest = chain([(total, chances), (values, weights)], each)
            masses, log_scale = _convolve((_log(_share_out(x / step, p, cells)) for x, p in rest), tick)
            nodes = step * np.arange(cells, dtype=np.float64)
            return nodes, masses * math.exp(log_scale), 2 * step * math.sqrt(len(terms))
        total, chances = np.add.outer(total, values).ravel(), np.multiply.outer(chances, weights).ravel()
        order = np.flatnonzero(total < room)
        order = order[np.argsort(total[order])]
        starts = np.flatnonzero(np.diff(total[order], prepend=-np.inf) > tie / len(terms))
        total, chances = total[order][starts], np.add.reduceat(chances[order], starts)
    return total, chances, 0.0


def _shortfalls(term: tuple[float, Measured], room: float) -> tuple[Floats, Floats]:
    slope, spread = term
    shortfalls = _ends(term)[1] - slope * spread.deviations
    values, counts = np.unique(shortfalls[shortfalls < room], return_counts=True)
    return values, counts / len(shortfalls)


def _log(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(values)
