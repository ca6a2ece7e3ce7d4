"""What is kept of a block of samples: only sums and counts, so that memory does not grow with the run."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats, Integers
from schemas.tolerance import ToleranceAnalyzeRequest
from solvers.tolerance.arithmetic import exact
from solvers.tolerance.statistics.sampling import Sampler
from solvers.tolerance.statistics.sums import bin_counts, power_sums, sums_of_products, weighted_sum

_FINE_BINS = 4096
_PILOT_SAMPLES = 4096


class Range(NamedTuple):
    low: float
    high: float

    def joined(self, other: "Range") -> "Range":
        return Range(min(self.low, other.low), max(self.high, other.high))


@dataclass(frozen=True)
class Tally:
    """Gaps are counted from the sampler's origin. The response is the gap as a gauge would round it."""

    gap_powers: Floats
    """The sums of the first four powers of the gap."""
    sums: Floats
    """The sum of each dimension's deviations and, last, of the response less its first-order part."""
    products: Floats
    """The lower triangle of the sums of their products."""
    bins: Integers
    below_count: int
    above_count: int
    gap_range: Range
    response_range: Range

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            gap_powers=self.gap_powers + other.gap_powers,
            sums=self.sums + other.sums,
            products=self.products + other.products,
            bins=self.bins + other.bins,
            below_count=self.below_count + other.below_count,
            above_count=self.above_count + other.above_count,
            gap_range=self.gap_range.joined(other.gap_range),
            response_range=self.response_range.joined(other.response_range),
        )


class BlockTallier:
    """Draws a block and tallies it. Threads share one."""

    def __init__(self, sampler: Sampler, request: ToleranceAnalyzeRequest, *, counts_rejects: bool) -> None:
        self._sampler = sampler
        self._samples = request.samples
        self._gauge_step = request.gauge_resolution
        self._gauge_phase = float(sampler.origin % exact(self._gauge_step)) if self._gauge_step else 0.0
        self._accepted = None
        if request.limits and counts_rejects:
            origin = float(sampler.origin)
            tie = sampler.stack.rounding
            self._accepted = Range(
                -math.inf if request.limits.lower is None else request.limits.lower - origin - tie,
                math.inf if request.limits.upper is None else request.limits.upper - origin + tie,
            )
        # The bins cover three times the range of the first samples.
        pilot = _range(sampler.gaps(sampler.draw(0, min(self._samples, _PILOT_SAMPLES, sampler.block_size))))
        reach = max(pilot.high - pilot.low or 1e-6 * abs(float(sampler.origin)), 1e-100)
        self.bin_start = pilot.low - reach
        self.bin_width = 3 * reach / _FINE_BINS

    def __call__(self, block: int) -> tuple[Tally, Floats]:
        """The block's tally, and its gaps."""
        sampler = self._sampler
        rows = sampler.draw(block, min(sampler.block_size, self._samples - block * sampler.block_size))
        gaps = sampler.gaps(rows)
        gap_range = _range(gaps)
        response = self._as_gauged(gaps)
        if self._gauge_step or not sampler.stack.is_linear:
            rows[-1] = response - weighted_sum(sampler.slopes, rows)
        sums, products = sums_of_products(rows)
        tally = Tally(
            gap_powers=power_sums(gaps),
            sums=sums,
            products=products,
            bins=bin_counts(gaps, self.bin_start, self.bin_width, _FINE_BINS),
            below_count=int(np.count_nonzero(gaps < self._accepted.low)) if self._accepted else 0,
            above_count=int(np.count_nonzero(gaps > self._accepted.high)) if self._accepted else 0,
            gap_range=gap_range,
            response_range=_range(response) if self._gauge_step else gap_range,
        )
        return tally, gaps

    def _as_gauged(self, gaps: Floats) -> Floats:
        if not self._gauge_step:
            return gaps
        return np.rint((gaps + self._gauge_phase) / self._gauge_step) * self._gauge_step - self._gauge_phase


def _range(values: Floats) -> Range:
    return Range(float(values.min()), float(values.max()))
