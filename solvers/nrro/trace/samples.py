"""The readings of a trace, and the faults that single readings can have."""

from dataclasses import dataclass, replace

import numpy as np

from schemas.arrays import Booleans, Floats
from schemas.nrro.trace import TraceRows, sampling_interval
from solvers.common.units import MICROMETRE, NANOMETRE

_EVEN_ENOUGH = 0.01  # of the sampling interval
_SPIKE = 5  # times what 95% of the residuals stay below: ten sigmas of normal noise
_MOST_SPIKES = 0.01  # of the samples; more than this are part of the signal
_SMALLEST_SPIKE = 0.01  # of the signal's amplitude
_FEWEST_CLIPPED = 8
_PILE_UP = 4  # a sine that is only rounded has at most 2.4 times more readings at its top than one step below


@dataclass(frozen=True, eq=False)
class Trace:
    """One probe's samples. Each array has shape (n,)."""

    readings: Floats
    """In nm, nm/s or nm/s²."""
    derivative: int
    """0 for displacement, 1 for velocity and 2 for acceleration."""
    clock: Floats
    """From the first sample: seconds if `has_clock`, and otherwise rows."""
    has_clock: bool
    start: float
    """The clock's own value at the first sample."""
    interval: float
    """The usual step of the clock."""
    duration: float
    """The length of the record, which stays the same when samples are left out."""
    index_signal: Floats | None = None
    angles: Floats | None = None

    @classmethod
    def of(cls, rows: TraceRows, derivative: int = 0) -> "Trace":
        clock = _evened(rows.clock)
        interval = sampling_interval(clock)
        return cls(
            readings=rows.readings * (MICROMETRE / NANOMETRE),
            derivative=derivative,
            clock=clock,
            has_clock=rows.has_clock,
            start=float(rows.clock[0]),
            interval=interval,
            duration=float(clock[-1]) + interval,
            index_signal=rows.index_signal,
            angles=rows.angles,
        )

    @property
    def nyquist(self) -> float:
        """The highest frequency that the samples can hold, in cycles a record."""
        return self.duration / self.interval / 2

    def without(self, unwanted: Booleans) -> "Trace":
        kept = ~unwanted
        return replace(
            self,
            readings=self.readings[kept],
            clock=self.clock[kept],
            index_signal=None if self.index_signal is None else self.index_signal[kept],
            angles=None if self.angles is None else self.angles[kept],
        )

    def first(self, count: int) -> "Trace":
        """The readings of the first samples, as a record of its own."""
        clock = self.clock[:count]
        duration = float(clock[-1] - clock[0]) + self.interval
        return replace(
            self,
            readings=self.readings[:count],
            clock=clock,
            duration=duration,
            index_signal=None,
            angles=None,
        )

    def record_times(self, places: Floats) -> Floats:
        """Rising places of the samples, such as their angles, scaled so that the record is −1/2 to 1/2."""
        return (places - (places[0] + places[-1]) / 2) / self.over_record(places)

    def over_record(self, places: Floats) -> float:
        """How far rising places of the samples, such as their angles, advance in the whole record."""
        return float((places[-1] - places[0]) / (self.clock[-1] - self.clock[0])) * self.duration


def find_spikes(residual: Floats, amplitude: float) -> Booleans:
    """A few readings far outside the noise, as dust or a dropout gives.

    Args:
        residual: What a model of the signal leaves of each reading, shape (n,).
        amplitude: The size of the signal.
    """
    size = np.abs(residual)
    usual = np.quantile(size[:: 1 + len(size) // 20_011], 0.95)
    far = size > max(_SPIKE * usual, _SMALLEST_SPIKE * amplitude, 1e-3)
    return far if np.count_nonzero(far) <= _MOST_SPIKES * len(far) else np.zeros_like(far)


def find_clipped(readings: Floats) -> Booleans:
    """The readings that pile up at the highest or the lowest value, because the range of the probe ended."""
    clipped = np.zeros(len(readings), bool)
    for extreme in (readings.max(), readings.min()):
        at_extreme = readings == extreme
        count = np.count_nonzero(at_extreme)
        if _FEWEST_CLIPPED <= count < len(readings):
            distances = np.abs(readings[~at_extreme] - extreme)
            step = distances.min()
            has_many_steps = distances.max() > 16 * step
            if has_many_steps and count > _PILE_UP * (np.count_nonzero(distances == step) + 1):
                clipped |= at_extreme
    return clipped


def _evened(stamps: Floats) -> Floats:
    """Times from the first. If they are an even clock that was rounded in a file, that clock is restored."""
    clock = stamps - stamps[0]
    even = np.linspace(0, clock[-1], len(clock))
    error = np.abs(clock - even).max()
    if error <= _EVEN_ENOUGH * even[1]:
        return even
    last_digit = 10.0 ** np.ceil(np.log10(error))
    digits = clock[:1000] / last_digit
    is_rounded = last_digit < even[1] and np.abs(digits - np.rint(digits)).max() < 1e-3
    return even if is_rounded else clock
