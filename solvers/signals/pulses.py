"""From a pulse train to a smooth count of its cycles."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from schemas.arrays import Floats
from solvers.common.compiled import kernel
from solvers.signals.spline import Knots, Spline, SplineFitter, contiguous

_FEWEST_PULSES = 4
_HYSTERESIS = 0.2  # of the pulse's height, on each side of its middle
_ON_TIME = 0.12  # of a period: how far a pulse may be from where its neighbours put it
_PERIODS_COMPARED = 15
_STIFFNESS = 1e-4  # keeps the count from swinging before the first pulse and after the last


@dataclass(frozen=True, eq=False)
class PulseTrain:
    """The pulses that keep to a rhythm. `counts` rises by one a cycle, also where a pulse is missing."""

    times: Floats
    counts: Floats
    false_pulses: int
    missed_pulses: int

    @property
    def rate(self) -> float:
        return float((self.counts[-1] - self.counts[0]) / (self.times[-1] - self.times[0]))

    @property
    def fault_share(self) -> float:
        return (self.false_pulses + self.missed_pulses) / len(self.times)

    def every(self, step: int) -> "PulseTrain":
        """One pulse in `step`, counted from 0 in steps of 1. The others may be unevenly spaced."""
        kept = self.counts % step == 0
        if kept.sum() < _FEWEST_PULSES:
            kept[:] = True
        return PulseTrain(self.times[kept], self.counts[kept] / step, self.false_pulses, self.missed_pulses)

    def count_curves(self, clock: Floats, interval: float) -> Iterator[Spline]:
        """The count as a function of time, in three degrees of smoothing. The likeliest comes first.

        Args:
            clock: The rising times of the samples, which each curve covers.
            interval: The time from one sample to the next.
        """
        pulses = len(self.times)
        spans = [2**level for level in range(max(int(math.log2(pulses / 2)), 0) + 1)]
        curves = [self._curve(clock, count) for count in spans]
        misfits = np.array([np.mean((curve(self.times) - self.counts) ** 2) for curve in curves])
        # Generalized cross-validation (Craven and Wahba) suits edges with random errors.
        freedom = np.maximum(1 - (np.array(spans) + 3) / pulses, 0.01)
        yield curves[np.argmin(misfits / freedom**2)]
        # A sharp edge is timed only to the nearest sample, and that error may change slowly.
        within_a_sample = misfits < 1.5 * (interval * self.rate) ** 2 / 12
        yield curves[np.argmax(within_a_sample) if within_a_sample.any() else -1]
        # Exact edges on a speed that changes quickly need no smoothing.
        yield self._curve(clock, pulses)

    def _curve(self, clock: Floats, spans: int) -> Spline:
        return SplineFitter(Knots.across(clock, spans), self.times, stiffness=_STIFFNESS).fit(self.counts)


def find_pulses(clock: Floats, values: Floats, interval: float) -> PulseTrain | None:
    """The rising edges, timed between samples at half height. None if they have no rhythm.

    Args:
        clock: Rising times of the samples, shape (n,). It may have gaps.
        values: The pulse signal, shape (n,). Its levels and the pulses' width do not matter.
        interval: The usual step of the clock.
    """
    # The median of several stretches ignores one spike, and still finds a pulse that is one sample wide.
    stretches = np.array_split(values, 5)
    low = float(np.median([stretch.min() for stretch in stretches]))
    high = float(np.median([stretch.max() for stretch in stretches]))
    edges = _rising_edges(
        contiguous(clock), contiguous(values), (low + high) / 2, _HYSTERESIS * (high - low), 3 * interval
    )
    if len(edges) < _FEWEST_PULSES:
        return None
    periods = median_filter(np.diff(edges), _PERIODS_COMPARED, mode="mirror")
    counts = _count(edges, np.append(periods, periods[-1]))
    on_time = ~np.isnan(counts)
    if on_time.sum() < _FEWEST_PULSES:
        return None
    times = edges[on_time]
    # Only time that has samples can miss a pulse.
    sampled = np.diff(np.searchsorted(clock, np.concatenate([clock[:1], times, clock[-1:]]))) * interval
    beside = np.append(periods, periods[-1])[on_time]
    missed = np.floor(sampled / np.append(beside[0], beside) - 0.5).clip(0)
    return PulseTrain(times, counts[on_time] - counts[on_time][0], int((~on_time).sum()), int(missed.sum()))


@kernel
def _rising_edges(clock: Floats, values: Floats, level: float, margin: float, longest_step: float) -> Floats:
    """A Schmitt trigger. An edge is timed midway between its first and its last pass through the level."""
    edges = np.empty(len(values) // 2 + 1)
    count = 0
    armed = False
    first = np.nan
    last = np.nan
    for i in range(1, len(values)):
        if clock[i] - clock[i - 1] > longest_step:
            armed = False
        elif values[i - 1] < level - margin:
            armed = True
            first = np.nan
        if not armed:
            continue
        if values[i - 1] < level <= values[i]:
            last = clock[i] - (clock[i] - clock[i - 1]) * (values[i] - level) / (values[i] - values[i - 1])
            first = last if np.isnan(first) else first
        if values[i] > level + margin:
            edges[count] = (first + last) / 2
            count += 1
            armed = False
    return edges[:count].copy()


@kernel
def _count(edges: Floats, periods: Floats) -> Floats:
    """The cycle that each edge begins, or NaN for an edge that is out of step."""
    counts = np.full(len(edges), np.nan)
    anchor = 0
    while anchor < len(edges) - 2 and (
        abs((edges[anchor + 1] - edges[anchor]) / periods[anchor] - 1) > _ON_TIME
        or abs((edges[anchor + 2] - edges[anchor + 1]) / periods[anchor] - 1) > _ON_TIME
    ):
        anchor += 1
    counts[anchor] = 0
    for step in (1, -1):
        last = anchor
        for i in range(anchor + step, len(edges) if step > 0 else -1, step):
            period = (periods[i] + periods[last]) / 2
            cycles = (edges[i] - edges[last]) / period
            whole = np.rint(cycles)
            error = abs(cycles - whole)
            next_is_better = (
                0 <= i + step < len(edges) and abs((edges[i + step] - edges[last]) / period - whole) < error
            )
            # The period is known to about 1%, so the allowance grows across a gap.
            if whole != 0 and error < _ON_TIME + 0.01 * abs(whole) and not next_is_better:
                counts[i] = counts[last] + whole
                last = i
    return counts
