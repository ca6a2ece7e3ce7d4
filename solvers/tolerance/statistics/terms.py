"""The terms of a linear gap, and their sum on a grid.

Each term is counted down from its own top, as a shortfall of at least 0.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from schemas.arrays import Floats
from solvers.common.reporter import Tick
from solvers.tolerance.stack.spreads import Spread

LOG_OF_ZERO = -1e300
"""It stands for -∞ where that would give NaN."""


class Term(NamedTuple):
    """slope × the deviation of a dimension from its mean."""

    slope: float
    spread: Spread

    @property
    def sigma(self) -> float:
        return abs(self.slope) * self.spread.sigma

    @property
    def bottom(self) -> float:
        return min(self.slope * end for end in self.spread.support)

    @property
    def top(self) -> float:
        return max(self.slope * end for end in self.spread.support)


def total_width(terms: Sequence[Term]) -> float:
    return sum(term.top - term.bottom for term in terms)


def convolve(log_masses: Iterable[Floats], tick: Tick) -> tuple[Floats, float]:
    """The convolution, cut to its inputs' length: masses that peak at 1, and the log of their scale."""
    total = None
    log_scale = 0.0
    for logs in log_masses:
        tick()
        log_peak = max(float(logs.max()), LOG_OF_ZERO)
        masses = np.exp(logs - log_peak)
        if total is not None:
            size = fft.next_fast_len(2 * len(logs), real=True)
            product = fft.irfft(fft.rfft(total, size) * fft.rfft(masses, size), size)
            masses = np.maximum(product[: len(logs)], 0)
        peak = float(masses.max()) or 1.0
        total = masses / peak
        log_scale = log_scale + log_peak + math.log(peak)
    assert total is not None
    return total, log_scale


def share_between_nodes(places: Floats, weights: Floats, nodes: int) -> Floats:
    """Split each weight between the two nearest nodes. That keeps the mean, even of a very narrow term.

    Args:
        places: Where the weights are, in steps of the grid.
        weights: Their sizes.
        nodes: How many nodes the grid has. What lies beyond them is dropped.
    """
    below = places.astype(np.intp)
    upper = weights * (places - below)
    shared = np.bincount(below, weights - upper, nodes)[:nodes] + np.bincount(below + 1, upper, nodes)[:nodes]
    return np.asarray(shared, dtype=np.float64)


def log_of(masses: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(masses)
