"""The spectrum of an unevenly sampled signal, and the test of a line against the noise around it.

Time runs from −1/2 to 1/2 over the record, so a frequency is in cycles a record, also called bins.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len
from scipy.optimize import brentq

from schemas.arrays import Floats, Integers
from solvers.signals.spline import Knots

HANN_BANDWIDTH = 1.5
"""In bins."""
_FALSE_ALARMS = 1e-4  # lines in a record of noise alone
_LOG_VARIANCE_A_BIN = 2.8  # π²/6 for one bin's log power, and more since a window ties neighbours together
_SCORES = np.linspace(-8, 8, 161)
_SCORE_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_NEAR_POINTS = 24  # 12 bins, which hold about 8 independent values
_NEAR_VALUES = 8
_MEAN_OVER_MEDIAN = 6  # it is 1.44 in white noise, and about 3 on the flanks of a sharp resonance
_HUMP = 3.5  # times the wide floor; the mean of 8 values passes this by chance 3 times in 10⁶
_NEIGHBOURS = np.concatenate([np.arange(-20, -3), np.arange(4, 21)])  # points from 2 to 10 bins away
_MOST_PEAKS = 2000


class Peak(NamedTuple):
    frequency: float
    amplitude: float
    prominence: float
    """Its power over the usual power within 10 bins. The top of a band of noise has little."""


class Noise(NamedTuple):
    """The noise at one frequency."""

    power: float
    """The mean squared amplitude of the periodogram."""
    multiple: float
    """Noise alone stays below this multiple of `power`."""
    hump: bool
    """The noise is much higher here than further away, as at a resonance."""


@dataclass(frozen=True, eq=False)
class Periodogram:
    """Zero-to-peak amplitudes under a Hann window, at evenly spaced frequencies."""

    frequencies: Floats
    amplitudes: Floats

    @classmethod
    def of(cls, times: Floats, values: Floats, highest: float, points_a_bin: int = 2) -> "Periodogram":
        """The samples are spread on an even grid with four points in the shortest wave, and transformed.

        Args:
            times: From −1/2 to 1/2, shape (n,).
            values: Shape (n,).
            highest: The highest frequency wanted, in bins.
            points_a_bin: `peaks` and `noise_at` need 2.
        """
        window = np.cos(np.float32(np.pi) * times.astype(np.float32)) ** 2
        size = next_fast_len(math.ceil(4 * highest * points_a_bin), real=True)
        sums = Knots(-0.5, points_a_bin - 0.5, size, periodic=True).spread(times, window * values)
        count = int(highest * points_a_bin) + 1
        # SciPy would keep a plan for each length. NumPy stays in single precision only if it normalizes.
        heights = np.abs(np.fft.rfft(sums[:size].astype(np.float32), norm="forward")[:count])
        steps = np.arange(count)
        response = np.square(np.square(np.sinc((steps / size).astype(np.float32))))
        return cls(steps / points_a_bin, heights / response * (2 * size / window.sum(dtype=np.float64)))

    def peaks(self, lowest: float) -> list[Peak]:
        """All peaks above the frequency `lowest` that might be lines, highest first."""
        heights = self.amplitudes
        inner = heights[1:-1]
        bold = inner**2 > (math.log(len(heights)) + 3) * self._rough_floor()[1:-1]
        tops = 1 + np.flatnonzero(bold & (inner > heights[:-2]) & (inner >= heights[2:]))
        tops = tops[np.argsort(-heights[tops])][:_MOST_PEAKS]
        left = heights[tops - 1]
        right = heights[tops + 1]
        offsets = (left - right) / (2 * (left - 2 * heights[tops] + right))  # the top of a parabola
        found = self.frequencies[tops] + self.frequencies[1] * offsets
        inside = (found >= lowest) & (found <= self.frequencies[-1] - 1)
        rows = np.column_stack([found, heights[tops], self._prominences(tops)])[inside]
        return [Peak(*row) for row in rows.tolist()]

    def noise_at(self, frequency: float, lines: Floats, lowest: float, clearance: float = 1.5) -> Noise:
        """The higher of two estimates: a power law through a wide band, and the mean of the nearest bins.

        Drift and vibration are strongest at low frequencies, hence the power law. The less certain the
        estimate is, the higher the multiple.

        Args:
            frequency: Where the noise is wanted.
            lines: The frequencies of all lines. A fitted line has taken the noise under it along.
            lowest: Below this frequency, the signal's drift has been removed.
            clearance: The bins on each side of a line that do not count.
        """
        reach = min(max(frequency / 2, 48), 400)
        band = slice(
            *np.searchsorted(self.frequencies, [max(frequency - reach, 0.7 * lowest), frequency + reach])
        )
        places = self.frequencies[band]
        powers = self.amplitudes[band] ** 2 + 1e-200
        clear = np.abs(places[:, None] - lines).min(axis=1) > clearance
        if clear.sum() >= 16:
            places = places[clear]
            powers = powers[clear]
        x = np.log(places / frequency)
        y = np.log(powers) + np.euler_gamma
        slope = min(np.mean((x - x.mean()) * y) / x.var(), 0)
        wide = math.exp(y.mean() - slope * x.mean())
        leverage = (1 + x.mean() ** 2 / x.var()) / (len(x) * self.frequencies[1])
        by_distance = (powers * np.exp(-slope * x))[np.argsort(np.abs(places - frequency))]
        near = max(_robust_mean(by_distance[:_NEAR_POINTS]), _robust_mean(by_distance[: 3 * _NEAR_POINTS]))
        # The allowance for false alarms is spread evenly over the logarithm of frequency.
        chance = _FALSE_ALARMS / (2 * frequency * math.log(self.frequencies[-1]))
        multiple = _multiple(chance, math.sqrt(_LOG_VARIANCE_A_BIN * leverage))
        if near > _HUMP * wide:  # only the few nearest values tell, so this is Fisher's F test
            return Noise(near, max(multiple, _NEAR_VALUES * (chance ** (-1 / _NEAR_VALUES) - 1)), hump=True)
        return Noise(max(wide, near), multiple, hump=False)

    def _prominences(self, tops: Integers) -> Floats:
        around = np.abs(tops[:, None] + _NEIGHBOURS)
        last = len(self.amplitudes) - 1
        usual = np.median(self.amplitudes[np.abs(last - np.abs(last - around))], axis=1)
        return math.log(2) * (self.amplitudes[tops] / (usual + 1e-100)) ** 2

    def _rough_floor(self) -> Floats:
        """The noise power by the lower quartile of ever wider bands, which lines hardly raise."""
        count = len(self.amplitudes)
        edges = [0]
        while edges[-1] < count:
            edges.append(edges[-1] + min(max(edges[-1] // 4, 64), max(count // 200, 512)))
        edges = [*(edges[:-2] or [0]), count]
        bands = np.split(self.amplitudes, edges[1:-1])
        quartiles = np.array([np.partition(band, len(band) // 4)[len(band) // 4] for band in bands])
        middles = np.convolve(edges, [0.5, 0.5], "valid")
        return np.interp(np.arange(count), middles, quartiles) ** 2 / math.log(4 / 3)


def _robust_mean(powers: Floats) -> float:
    """The mean, unless a line that is not fitted makes it far higher than the median."""
    return min(float(powers.mean()), _MEAN_OVER_MEDIAN * float(np.median(powers)))


def _multiple(chance: float, log_sigma: float) -> float:
    """How many times a lognormal estimate of its mean an exponential power exceeds only with this chance."""

    def excess(log_multiple: float) -> float:
        tails = np.exp(-np.exp(np.minimum(log_multiple + log_sigma * _SCORES, 6)))
        return float(_SCORE_WEIGHTS @ tails) - chance

    return math.exp(brentq(excess, 0, 5 + 8 * log_sigma, xtol=0.01))
