"""Exact quantiles of a stream of independent samples, in memory that grows only with √n.

Only the values near a quantile are kept, and the window narrows as the quantile settles (Munro and
Paterson, "Selection and sorting with limited storage").
"""

import math
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.tolerance.arithmetic import Z_95
from solvers.tolerance.statistics.sums import sift

_SAFETY = 8  # standard errors: a quantile leaves its window with a chance under 1e-14
_SPARE_RANKS = 40  # the same for a far tail, where counts are not normal


class QuantileEstimate(NamedTuple):
    """A quantile as `numpy.quantile` gives it, and the ends of its distribution-free 95% interval."""

    value: float
    low: float
    high: float


class StreamedQuantile:
    """The quantile at `share` of all the values added."""

    def __init__(self, share: float) -> None:
        self._share = share
        self._count = 0
        self._count_at_narrowing = 0
        self._low = -math.inf
        self._high = math.inf
        self._at_most_low = 0
        self._inside: list[Floats] = []  # strictly, so that a value that repeats is never stored in bulk

    def add(self, values: Floats) -> None:
        if self._count > 2 * self._count_at_narrowing:
            self._narrow()
        self._count += len(values)
        self._keep(values)

    @property
    def is_resolved(self) -> bool:
        """Whether there are samples on both sides of the confidence interval."""
        first, last = self._ranks(Z_95, 0.5)
        return first >= 0 and last < self._count

    def estimate(self) -> QuantileEstimate:
        rank = self._share * (self._count - 1)
        ranks = np.clip([math.floor(rank), math.ceil(rank), *self._ranks(Z_95, 0.5)], 0, self._count - 1)
        below, above, low, high = self._ranked(*ranks)
        return QuantileEstimate(below + (above - below) * (rank % 1), low, high)

    def _ranks(self, errors: float, spare: float) -> tuple[int, int]:
        """The ranks that lie this many standard errors, and `spare` ranks more, around the quantile."""
        rank = self._share * (self._count - 1)
        reach = errors * math.sqrt(self._count * self._share * (1 - self._share)) + spare
        return math.floor(rank - reach), math.ceil(rank + reach)

    def _ranked(self, *ranks: int) -> list[float]:
        """The values of these ranks. A rank outside the window gives the window's end."""
        ordered = np.concatenate([[self._low], np.sort(np.concatenate(self._inside)), [self._high]])
        return ordered[np.clip(np.array(ranks) - self._at_most_low + 1, 0, len(ordered) - 1)].tolist()

    def _narrow(self) -> None:
        self._low, self._high = self._ranked(*self._ranks(_SAFETY, _SPARE_RANKS))
        kept = np.concatenate(self._inside)
        self._inside = []
        self._keep(kept)
        self._count_at_narrowing = self._count

    def _keep(self, values: Floats) -> None:
        at_most_low, inside = sift(values, self._low, self._high)
        self._at_most_low += at_most_low
        if len(inside) or not self._inside:
            self._inside.append(inside)
