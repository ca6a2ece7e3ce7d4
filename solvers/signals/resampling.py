"""Fewer samples from many, and the extremes of a signal at each place in its cycle."""

import math
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.common.compiled import kernel


class Blocks:
    """Runs of `size` samples. Their means are a shorter signal, with the high frequencies filtered out.

    Args:
        clock: Rising times of the samples, shape (n,). A run that spans a gap in them is left out.
        size: Samples in a run. It is rounded down, and under 2 the signal stays as it is.
    """

    def __init__(self, clock: Floats, size: float) -> None:
        self.size = max(int(size), 1)
        self._end = len(clock) // self.size * self.size
        lengths = clock[self.size - 1 : self._end : self.size] - clock[: self._end : self.size]
        usual = np.median(lengths[:: 1 + len(lengths) // 1024])
        self._whole = lengths <= usual * (1 + 1 / self.size)

    def means(self, values: Floats) -> Floats:
        if self.size == 1:
            return values
        runs = values[: self._end].reshape(-1, self.size)
        return (runs @ np.full(self.size, 1 / self.size))[self._whole]


class Envelope(NamedTuple):
    """The least and the greatest value in each part of a cycle. A part with no samples has NaN."""

    lowest: Floats
    highest: Floats

    @property
    def ranges(self) -> Floats:
        return self.highest - self.lowest


def envelope(cycles: Floats, values: Floats, parts: int) -> Envelope:
    """The extremes over all cycles. Part k takes the samples nearest to k / `parts` of a cycle.

    Args:
        cycles: The place of each sample, in cycles, shape (n,).
        values: Shape (n,).
        parts: How many equal parts a cycle has.
    """
    lowest, highest = _extremes(cycles, values, parts)
    empty = lowest > highest
    return Envelope(np.where(empty, np.nan, lowest), np.where(empty, np.nan, highest))


@kernel
def _extremes(cycles: Floats, values: Floats, parts: int) -> tuple[Floats, Floats]:
    lowest = np.full(parts, np.inf)
    highest = np.full(parts, -np.inf)
    for i in range(len(cycles)):
        place = cycles[i] + 0.5 / parts
        part = min(int((place - math.floor(place)) * parts), parts - 1)
        lowest[part] = min(lowest[part], values[i])
        highest[part] = max(highest[part], values[i])
    return lowest, highest
