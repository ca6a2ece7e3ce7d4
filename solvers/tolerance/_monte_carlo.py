"""One pass over the samples that keeps only sums, counts and the values near each quantile."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from schemas.base import Table
from schemas.tolerance import RejectRate, ToleranceAnalyzeRequest
from solvers.common.errors import SolverError
from solvers.common.progress import Progress
from solvers.common.proportions import counted_interval
from solvers.common.threads import ordered_map
from solvers.tolerance import _kernels
from solvers.tolerance._kernels import Floats
from solvers.tolerance._least_squares import Fit
from solvers.tolerance._numbers import Z_95, exact, ratio, reject_rate
from solvers.tolerance._quantiles import StreamedQuantile
from solvers.tolerance._sampling import Sampler
from solvers.tolerance._tables import histogram_table

_FINE_BINS = 4096
_SHOWN_BINS = 80


@dataclass(frozen=True)
class _Tally:
    """What is kept of some samples. The last row of the sums is the response less its first-order part."""

    powers: Floats
    sums: Floats
    products: Floats
    bins: NDArray[np.int64]
    outside: NDArray[np.int64]
    least: Floats
    """Of the gap, and of the response that the regression sees."""
    greatest: Floats

    def __add__(self, other: "_Tally") -> "_Tally":
        return _Tally(
            self.powers + other.powers,
            self.sums + other.sums,
            self.products + other.products,
            self.bins + other.bins,
            self.outside + other.outside,
            np.minimum(self.least, other.least),
            np.maximum(self.greatest, other.greatest),
        )


class _Reducer:
    """Draws a block and tallies it. Threads share one."""

    def __init__(self, sampler: Sampler, request: ToleranceAnalyzeRequest) -> None:
        self.sampler, self.samples, self.gauge = sampler, request.samples, request.gauge_resolution
        self.gauge_phase = float(sampler.origin % exact(self.gauge)) if self.gauge else 0.0
        self.accepted = None
        if request.limits and not sampler.stack.linear:
            lower, upper, tie = request.limits.lower, request.limits.upper, sampler.stack.rounding
            self.accepted = (
                -math.inf if lower is None else lower - float(sampler.origin) - tie,
                math.inf if upper is None else upper - float(sampler.origin) + tie,
            )
        pilot = sampler.gaps(sampler.draw(0, min(self.samples, 4096, sampler.block_size)))
        low, high = float(pilot.min()), float(pilot.max())
        reach = max(high - low, 1e-6 * abs(float(sampler.origin)) if high == low else 0, 1e-100)
        self.bin_start, self.bin_width = low - reach, 3 * reach / _FINE_BINS

    def __call__(self, block: int) -> tuple[_Tally, Floats]:
        sampler = self.sampler
        rows = sampler.draw(block, min(sampler.block_size, self.samples - block * sampler.block_size))
        response = gaps = sampler.gaps(rows)
        ends = seen = [gaps.min(), gaps.max()]
        if self.gauge:
            response = np.rint((gaps + self.gauge_phase) / self.gauge) * self.gauge - self.gauge_phase
            seen = [response.min(), response.max()]
        if self.gauge or not sampler.stack.linear:
            rows[-1] = response - _kernels.weighted_sum(sampler.slopes, rows)
        outside = [0, 0]
        if self.accepted:
            outside = [
                int(np.count_nonzero(gaps < self.accepted[0])),
                int(np.count_nonzero(gaps > self.accepted[1])),
            ]
        bins = _kernels.bin_counts(gaps, self.bin_start, self.bin_width, _FINE_BINS)
        sums, products = _kernels.sums_of_products(rows)
        least, greatest = np.array([ends, seen]).T
        return _Tally(
            _kernels.power_sums(gaps), sums, products, bins, np.array(outside), least, greatest
        ), gaps


class MonteCarlo:
    """The statistics of the sampled gaps. `mean`, `min`, `max` and quantiles are offsets: see `whole`."""

    def __init__(
        self,
        sampler: Sampler,
        request: ToleranceAnalyzeRequest,
        percents: Sequence[float],
        progress: Progress,
        threads: int,
    ) -> None:
        self._sampler, self._reducer, self.count = sampler, _Reducer(sampler, request), request.samples
        self.quantiles = {percent: StreamedQuantile(percent / 100) for percent in percents}
        blocks, total = math.ceil(self.count / sampler.block_size), None
        for done, (tally, gaps) in enumerate(ordered_map(self._reducer, range(blocks), threads), 1):
            total = tally if total is None else total + tally
            for quantile in self.quantiles.values():
                quantile.add(gaps)
            progress(
                done / blocks, f"{min(done * sampler.block_size, self.count):,} of {self.count:,} samples"
            )
        assert total is not None
        self._total = total
        self.min, self.max = float(total.least[0]), float(total.greatest[0])
        mean, square, cube, fourth = (total.powers / self.count).tolist()
        variance = max(square - mean**2, 0) if self.min < self.max else 0.0
        fourth += -4 * mean * cube + 6 * mean**2 * square - 3 * mean**4
        self.mean, self.sigma = mean, math.sqrt(variance * self.count / (self.count - 1))
        self._kurtosis = min(max(ratio(fourth, variance**2) or 1, 1), self.count)

    def whole(self, offset: float) -> float:
        return float(self._sampler.origin + Fraction(offset))

    @property
    def mean_interval(self) -> list[float]:
        reach = Z_95 * self.sigma / math.sqrt(self.count)
        return [self.whole(self.mean - reach), self.whole(self.mean + reach)]

    @property
    def sigma_interval(self) -> list[float]:
        """From the samples' own kurtosis, since the gap need not be normal."""
        factor = math.exp(Z_95 / 2 * math.sqrt((self._kurtosis - 1 + 2 / (self.count - 1)) / self.count))
        return [self.sigma / factor, self.sigma * factor]

    def reject(self) -> RejectRate:
        below, above = self._total.outside.tolist()
        interval = counted_interval(below + above, self.count)
        return reject_rate(below / self.count, above / self.count, interval, "monte_carlo")

    def histogram(self) -> Table:
        filled = np.flatnonzero(self._total.bins)
        counts = self._total.bins[filled[0] : filled[-1] + 1]
        merged = (
            math.ceil(len(counts) / min(_SHOWN_BINS, math.isqrt(self.count))) if len(counts) > 1 else 1024
        )
        counts = np.add.reduceat(counts, np.arange(0, len(counts), merged))
        start = self.whole(self._reducer.bin_start + self._reducer.bin_width * float(filled[0]))
        return histogram_table(start, merged * self._reducer.bin_width, counts, self.count)

    def fit(self) -> Fit:
        """Least squares on the residual of the first-order model, so that a linear stack fits exactly."""
        stack, total = self._sampler.stack, self._total
        averages = total.sums / self.count
        scatter = total.products + np.tril(total.products, -1).T - self.count * np.outer(averages, averages)
        triangle = _triangle(scatter[:-1, :-1], np.diag(total.products)[:-1])
        explained = linalg.solve_triangular(triangle, scatter[:-1, -1], trans="T")
        corrections = linalg.solve_triangular(triangle, explained)
        means = stack.means[stack.varying] + averages[:-1]
        varying = [
            d.mean if sigma else Fraction(0) for d, sigma in zip(stack.dimensions, stack.sigmas, strict=True)
        ]
        intercept = float(self._sampler.origin - stack.weighted(varying)) + averages[-1] - corrections @ means
        coefficients, residual = self._sampler.slopes + corrections, scatter[-1, -1] - explained @ explained
        if residual <= (0 if stack.linear else self.count * stack.rounding**2):
            residual = 0.0
        if total.least[1] == total.greatest[1]:
            intercept, coefficients, residual = self.whole(total.least[1]), np.zeros_like(coefficients), 0.0
        names = [stack.names[index] for index in stack.varying]
        return Fit(names, self.count, means, triangle, coefficients, float(intercept), float(residual))


def _triangle(scatter: Floats, squares: Floats) -> Floats:
    """The Cholesky factor. Only measured values that hardly ever differ can make it singular."""
    triangle, singular = linalg.lapack.dpotrf(scatter) if len(scatter) else (scatter, False)
    if singular or (np.diag(triangle) ** 2 < 1e-10 * squares).any():
        detail = "A measured dimension hardly varied in the samples drawn. Draw more, or make it exact."
        raise SolverError(code="too_few_samples", detail=detail)
    return triangle
