"""The spectrum of an unevenly sampled trace, and the test of a line against the noise around it.

Time runs from −1/2 to 1/2, so a frequency is in cycles a record, or bins.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len
from scipy.optimize import brentq
from scipy.special import logsumexp

Floats = NDArray[np.float64]

HANN_BANDWIDTH = 1.5
_FALSE_ALARMS = 1e-4  # lines a trace, in noise alone
_LOG_VARIANCE_A_BIN = 2.8  # π²/6 for one bin's log power, and more since a window ties neighbours together
_SCORES = np.linspace(-8, 8, 161)


@dataclass(frozen=True, eq=False)
class Periodogram:
    """Zero-to-peak amplitudes under a Hann window, about two for each bin."""

    frequencies: Floats
    amplitudes: Floats

    @classmethod
    def of(cls, times: Floats, values: Floats, interval: float) -> "Periodogram":
        """Each sample is shared between its neighbours on a grid of half the usual sampling `interval`."""
        grid, sharing = _gridded(times, values, interval)
        size = len(grid)
        # SciPy would keep a plan for each length. NumPy stays in single precision only if it normalizes.
        heights = size * np.abs(np.fft.rfft(grid, norm="forward")[: size // 4 + 1])
        del grid
        cycles = np.arange(len(heights)) / size
        blur = np.sqrt(1 - 4 * sharing * np.sin(np.pi * cycles) ** 2)
        return cls(cycles * (2 / interval), heights / blur)

    def peaks(self, lowest: float) -> tuple[Floats, Floats]:
        """Frequencies and amplitudes of all peaks that might be lines, highest first."""
        heights, inner = self.amplitudes, self.amplitudes[1:-1]
        bold = inner**2 > (math.log(len(heights)) + 3) * self._rough_floor()[1:-1]
        tops = 1 + np.flatnonzero(bold & (inner > heights[:-2]) & (inner >= heights[2:]))
        tops = tops[np.argsort(-heights[tops])]
        left, middle, right = heights[tops - 1], heights[tops], heights[tops + 1]
        found = self.frequencies[tops] + self.frequencies[1] * (left - right) / (
            2 * (left - 2 * middle + right)
        )
        inside = (found >= lowest) & (found <= self.frequencies[-1] - 1)
        return found[inside], middle[inside]

    def noise_at(self, frequency: float, lines: Floats, lowest: float) -> tuple[float, float]:
        """The mean squared amplitude of the noise at a line, and the multiple of it that noise stays below.

        Drift and vibration are strongest at low frequencies, so the noise is fitted as a power law. The less
        certain that fit is, the higher the multiple.
        """
        reach = min(max(frequency / 2, 48), 400)
        near = slice(
            *np.searchsorted(self.frequencies, [max(frequency - reach, 0.7 * lowest), frequency + reach])
        )
        places, power = self.frequencies[near], self.amplitudes[near] ** 2
        # A fitted line has taken the noise under it along.
        clear = np.abs(places[:, None] - lines).min(axis=1) > 1.5
        if clear.sum() >= 16:
            places, power = places[clear], power[clear]
        x, y = np.log(places / frequency), np.log(power + 1e-300) + np.euler_gamma
        slope = min(np.mean((x - x.mean()) * y) / x.var(), 0)
        leverage = (1 + x.mean() ** 2 / x.var()) / (len(x) * self.frequencies[1])
        # The allowance for false alarms is spread evenly over the logarithm of frequency.
        chance = _FALSE_ALARMS / (2 * frequency * math.log(self.frequencies[-1]))
        return math.exp(y.mean() - slope * x.mean()), _multiple(
            chance, math.sqrt(_LOG_VARIANCE_A_BIN * leverage)
        )

    def _rough_floor(self) -> Floats:
        """The noise power by the lower quartile of ever wider bands, which lines hardly raise."""
        count, edges = len(self.amplitudes), [0]
        while edges[-1] < count:
            edges.append(edges[-1] + min(max(edges[-1] // 4, 64), max(count // 200, 512)))
        edges = [*(edges[:-2] or [0]), count]
        bands = np.split(self.amplitudes, edges[1:-1])
        quartiles = np.array([np.partition(band, len(band) // 4)[len(band) // 4] for band in bands])
        middles = np.convolve(edges, [0.5, 0.5], "valid")
        return np.interp(np.arange(count), middles, quartiles) ** 2 / math.log(4 / 3)


def _gridded(times: Floats, values: Floats, interval: float) -> tuple[NDArray[np.float32], float]:
    """The windowed samples on a grid padded to twice their span, and the mean product of their two shares."""
    weighted = (np.cos(np.pi * times) ** 2).astype(np.float32)
    weighted *= values * (2 / weighted.sum())
    places = (times - times.min()) * (2 / interval)
    below = (places + 1e-6).astype(np.int64)
    share = (places - below).astype(np.float32)
    grid = np.zeros(next_fast_len(2 * int(below.max()) + 4, real=True), np.float32)
    np.add.at(grid, below, weighted * (1 - share))
    np.add.at(grid[1:], below, weighted * share)
    return grid, float(np.mean(share * (1 - share)))


def _multiple(chance: float, log_sigma: float) -> float:
    """How many times a lognormal estimate of its mean an exponential power exceeds only with this chance."""
    weights = -(_SCORES**2) / 2 - logsumexp(-(_SCORES**2) / 2)

    def excess(log_multiple: float) -> float:
        tails = np.exp(weights - np.exp(np.minimum(log_multiple + log_sigma * _SCORES, 50)))
        return float(tails.sum()) - chance

    return math.exp(brentq(excess, 0, 5 + 8 * log_sigma, xtol=0.01))
