"""The statistics of the sampled gaps, from one pass over the samples."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from schemas.tolerance import RejectRate, StackQuantile
from solvers.common.histogram import Histogram
from solvers.common.progress import Progress
from solvers.common.proportions import counted_interval
from solvers.common.threads import ordered_map
from solvers.tolerance.arithmetic import Z_95, ratio, reject_rate
from solvers.tolerance.statistics.quantiles import StreamedQuantile
from solvers.tolerance.statistics.sampling import Sampler
from solvers.tolerance.statistics.tally import BlockTallier, Tally

_MOST_SHOWN_BINS = 80
_WIDTH_OF_A_LONE_BIN = 1024  # in fine bins


@dataclass(frozen=True, eq=False)
class MonteCarlo:
    """A finished run. Intervals are at 95%."""

    sampler: Sampler
    count: int
    tally: Tally
    quantiles: dict[float, StreamedQuantile]
    """By percent."""
    bin_start: float
    bin_width: float

    def from_origin(self, offset: float) -> float:
        """The gap that is this far from the sampler's origin."""
        return float(self.sampler.origin + Fraction(offset))

    @property
    def min(self) -> float:
        return self.from_origin(self.tally.gap_range.low)

    @property
    def max(self) -> float:
        return self.from_origin(self.tally.gap_range.high)

    @property
    def exact_mean(self) -> Fraction:
        return self.sampler.origin + Fraction(self._moments[0])

    @property
    def mean(self) -> float:
        return float(self.exact_mean)

    @property
    def sigma(self) -> float:
        return math.sqrt(self._variance * self.count / (self.count - 1))

    @property
    def mean_interval(self) -> list[float]:
        offset = self._moments[0]
        reach = Z_95 * self.sigma / math.sqrt(self.count)
        return [self.from_origin(offset - reach), self.from_origin(offset + reach)]

    @property
    def sigma_interval(self) -> list[float]:
        """It uses the samples' own kurtosis, since the gap need not be normal."""
        mean, square, cube, fourth = self._moments
        central_fourth = fourth + (-4 * mean * cube + 6 * mean**2 * square - 3 * mean**4)
        kurtosis = min(max(ratio(central_fourth, self._variance**2) or 1, 1), self.count)
        factor = math.exp(Z_95 / 2 * math.sqrt((kurtosis - 1 + 2 / (self.count - 1)) / self.count))
        return [self.sigma / factor, self.sigma * factor]

    def quantile(self, percent: float) -> StackQuantile:
        value, low, high = map(self.from_origin, self.quantiles[percent].estimate())
        return StackQuantile(percent=percent, value=value, interval=[low, high])

    def is_resolved(self, percent: float) -> bool:
        return self.quantiles[percent].is_resolved

    def reject(self) -> RejectRate:
        below = self.tally.below_count
        above = self.tally.above_count
        interval = counted_interval(below + above, self.count)
        return reject_rate(below / self.count, above / self.count, interval, "monte_carlo")

    def histogram(self) -> tuple[Histogram, float]:
        """The fine bins that were filled, merged into a few dozen, and the width of those."""
        filled = np.flatnonzero(self.tally.bins)
        counts = self.tally.bins[filled[0] : filled[-1] + 1]
        shown = min(_MOST_SHOWN_BINS, math.isqrt(self.count))
        merged = math.ceil(len(counts) / shown) if len(counts) > 1 else _WIDTH_OF_A_LONE_BIN
        start = self.from_origin(self.bin_start + self.bin_width * float(filled[0]))
        width = merged * self.bin_width
        return Histogram.of_counts(
            start, width, np.add.reduceat(counts, np.arange(0, len(counts), merged))
        ), width

    @cached_property
    def _moments(self) -> list[float]:
        """The means of the first four powers of the gap, about the sampler's origin."""
        return (self.tally.gap_powers / self.count).tolist()

    @property
    def _variance(self) -> float:
        mean, square, *_ = self._moments
        varies = self.tally.gap_range.low < self.tally.gap_range.high
        return max(square - mean**2, 0) if varies else 0.0


def run_monte_carlo(
    sampler: Sampler,
    tallier: BlockTallier,
    count: int,
    percents: Sequence[float],
    progress: Progress,
    threads: int,
) -> MonteCarlo:
    """Draw `count` assemblies. Blocks are added in their order, so the threads do not change the result."""
    quantiles = {percent: StreamedQuantile(percent / 100) for percent in percents}
    blocks = math.ceil(count / sampler.block_size)
    total = None
    for done, (tally, gaps) in enumerate(ordered_map(tallier, range(blocks), threads), 1):
        total = tally if total is None else total + tally
        for quantile in quantiles.values():
            quantile.add(gaps)
        progress(done / blocks, f"{min(done * sampler.block_size, count):,} of {count:,} samples")
    assert total is not None
    return MonteCarlo(sampler, count, total, quantiles, tallier.bin_start, tallier.bin_width)
