"""Find the lines of a signal: fit the highest peaks, look at what is left, and repeat.

Time runs from −1/2 to 1/2 over the record, so a frequency is in cycles a record, also called bins.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from schemas.arrays import Booleans, Floats
from solvers.common.reporter import ProgressReporter
from solvers.signals.periodogram import HANN_BANDWIDTH, Periodogram
from solvers.signals.phase import demodulate
from solvers.signals.sinusoids import Fit, SinusoidFitter, Sinusoids
from solvers.signals.spline import Knots, SplineFitter

MOST_LINES = 150
_MOST_ROUNDS = 30
_FAINTEST = 2e-5  # of the strongest line: 100 times the rounding of single precision
_CLOSEST = 0.3  # bins; two lines nearer than this are fitted as one
_PROMINENT = 8  # times the power of the neighbouring bins; 1 in 3,000 bins of a band of noise is
_HUMP_REACH = 8  # bins; on a hump of noise, a line with a stronger one this near needs more merit
_MERIT_ON_HUMP = 4
_FAR_ABOVE_HUMP = 1e4  # in power; a hump this far below a line is the line's own foot
_CLUSTER_BINS = 4
_CLUSTER_SHARE = 0.02  # of the frequency
_RETIMING_MARGIN = 8  # stricter than for one known line, because a line may yet prove to be noise
_MOST_RETIMINGS = 6


class Band(NamedTuple):
    """The frequencies that are searched. What is slower is drift."""

    lowest: float
    highest: float


@dataclass(frozen=True, eq=False)
class FoundLines:
    """Lines, strongest first, with their standard errors, and the rest of the signal."""

    sinusoids: Sinusoids
    amplitude_sigmas: Floats
    frequency_sigmas: Floats
    in_noise_band: Booleans
    """The line stands on a hump of noise or in a cluster, so it may be a resonance."""
    times: Floats
    """The times at which the lines are steady: those given, or corrected if the rate wanders."""
    drift: Floats
    residual: Floats
    crowded: bool
    """There were more lines than could be fitted."""


def find_lines(
    times: Floats, values: Floats, band: Band, reporter: ProgressReporter, wander_cycles: float | None = None
) -> FoundLines:
    """The lines that stand clear of the noise around them.

    Args:
        times: Rising from −1/2 to 1/2, shape (n,).
        values: Shape (n,).
        band: Where to search.
        reporter: Is told of each round.
        wander_cycles: If given, the rate of all lines may wander together, and the times are corrected.
            The wander must be slow compared with this frequency.
    """
    offset = float(np.median(values))
    scale = float(np.ptp(values)) or 1.0
    scaled = (values - offset) / scale
    drift = SplineFitter(Knots.across(times, 0.75 * band.lowest), times)
    search = _Search(SinusoidFitter(times, scaled, drift, reporter.tick), band)
    fit = search.fitter.refine(Sinusoids.none())
    for round_number in range(_MOST_ROUNDS):
        reporter.report(1 - 0.8**round_number, f"{len(fit.sinusoids.frequencies)} lines found")
        if not (peaks := search.next_peaks(fit)):
            break
        fit = search.without_collisions(search.fitter.refine(fit.sinusoids.plus(peaks)))
        if wander_cycles:
            fit = search.retimed(fit, wander_cycles)
    crowded = len(fit.sinusoids.frequencies) >= MOST_LINES or bool(peaks)
    fit, noise, in_noise_band = search.without_noise(fit)
    found = fit.sinusoids
    order = np.argsort(-found.heights)
    variances = fit.variances()
    return FoundLines(
        sinusoids=Sinusoids(found.frequencies[order], scale * found.amplitudes[order]),
        amplitude_sigmas=scale * np.sqrt(noise * variances.amplitude)[order],
        frequency_sigmas=np.sqrt(noise * variances.frequency)[order],
        in_noise_band=in_noise_band[order],
        times=search.fitter.times,
        drift=offset + scale * (scaled - fit.residual - found.at(search.fitter.times, reporter.tick)),
        residual=scale * fit.residual,
        crowded=crowded,
    )


class _Search:
    """The steps of the search, and the places that it has already tried."""

    def __init__(self, fitter: SinusoidFitter, band: Band) -> None:
        self.fitter = fitter
        self._band = band
        self._quantum = float(np.diff(np.unique(fitter.values)).min(initial=1))
        self._tried: list[float] = []

    def next_peaks(self, fit: Fit) -> list[float]:
        """Peaks well apart and of like height: a much lower one may be the side lobe of a higher."""
        lines = fit.sinusoids
        taken = np.array([*lines.frequencies, *self._tried, math.inf])
        least = self._faintest(fit)
        chosen: list[float] = []
        for peak in self._periodogram(fit).peaks(self._band.lowest):
            if peak.amplitude < least or len(chosen) + len(lines.frequencies) >= MOST_LINES:
                break
            is_new = np.abs(taken - peak.frequency).min() > 0.5
            is_apart = all(abs(peak.frequency - other) > 3 for other in chosen)
            if peak.prominence > _PROMINENT and is_new and is_apart:
                chosen.append(peak.frequency)
                least = max(least, 0.25 * peak.amplitude)
        self._tried += chosen
        return chosen

    def retimed(self, fit: Fit, cycles: float) -> Fit:
        """Correct the times, for as long as all lines show the same error of timing."""
        for _ in range(_MOST_RETIMINGS if len(fit.sinusoids.frequencies) else 0):
            times = self.fitter.times
            rates = 2 * np.pi * fit.sinusoids.frequencies / cycles
            slope = fit.sinusoids.filtered(np.asarray(1j * rates, complex)).at(times, self.fitter.tick)
            quadrature = fit.sinusoids.filtered(rates).at(times, self.fitter.tick)
            modulation = demodulate(cycles * times, fit.residual, slope, quadrature)
            smoothing = modulation.timing_curve(_RETIMING_MARGIN)
            corrected = times + smoothing.curve(cycles * times) / cycles
            if smoothing.parameters <= 1 or np.any(np.diff(corrected) <= 0):
                break
            self.fitter = replace(self.fitter, times=corrected)
            fit = self.without_collisions(self.fitter.refine(fit.sinusoids))
            if not len(fit.sinusoids.frequencies):
                break
        return fit

    def without_collisions(self, fit: Fit) -> Fit:
        """Drop lines that have run into a stronger one, or out of the band."""
        while True:
            frequencies = fit.sinusoids.frequencies
            outside = (frequencies < 0.8 * self._band.lowest) | (frequencies > self._band.highest - 0.5)
            lost = outside | _has_better_neighbour(frequencies, fit.sinusoids.heights, _CLOSEST)
            if not lost.any():
                return fit
            fit = self.fitter.refine(fit.sinusoids.only(~lost))

    def without_noise(self, fit: Fit) -> tuple[Fit, Floats, Booleans]:
        """Drop the lines that noise could have made.

        Returns:
            The fit; the noise at each line, as the variance of white noise; and which lie in a band of noise.
        """
        while True:
            frequencies = fit.sinusoids.frequencies
            heights = fit.sinusoids.heights
            rest = self._periodogram(fit)
            noises = [rest.noise_at(frequency, frequencies, self._band.lowest) for frequency in frequencies]
            powers = np.array([noise.power for noise in noises])
            multiples = np.array([noise.multiple for noise in noises])
            variance = powers * len(fit.residual) / (4 * HANN_BANDWIDTH)
            # The window's wider bandwidth leaves room for the leakage of a fit without one.
            needed = multiples * 2 * HANN_BANDWIDTH * variance * fit.variances().amplitude
            merit = heights**2 / np.maximum(needed, self._faintest(fit) ** 2 / 2)
            # Close lines blur each other, so the better of two is tested again alone.
            weak = (merit < 1) & ~_has_better_neighbour(frequencies, -merit, 2)
            on_hump = np.array([noise.hump for noise in noises], bool) & (
                heights**2 < _FAR_ABOVE_HUMP * powers
            )
            is_second = _has_better_neighbour(frequencies, np.where(on_hump, heights, 0), _HUMP_REACH)
            weak |= on_hump & is_second & (merit < _MERIT_ON_HUMP)
            if not weak.any():
                return fit, variance, on_hump | _in_cluster(fit.sinusoids)
            fit = self.without_collisions(self.fitter.refine(fit.sinusoids.only(~weak)))

    def _faintest(self, fit: Fit) -> float:
        """Readings that are rounded to a step, with too little noise to blur it, hold lines of their own."""
        rounding = 0.3 * self._quantum if fit.residual.std() < self._quantum / 2 else 0.0
        return max(_FAINTEST * fit.sinusoids.heights.max(initial=0), rounding, 1e-6)

    def _periodogram(self, fit: Fit) -> Periodogram:
        self.fitter.tick()
        return Periodogram.of(self.fitter.times, fit.residual, self._band.highest)


def _has_better_neighbour(frequencies: Floats, merit: Floats, reach: float) -> Booleans:
    near = np.abs(frequencies[:, None] - frequencies) < reach
    return np.asarray((near & (merit[:, None] < merit)).any(axis=1))


def _in_cluster(lines: Sinusoids) -> Booleans:
    """Three or more lines of like height close together: the fit of one narrow band of noise."""
    reach = np.minimum(_CLUSTER_BINS, _CLUSTER_SHARE * lines.frequencies)[:, None]
    near = np.abs(lines.frequencies[:, None] - lines.frequencies) < reach
    return np.asarray((near & (lines.heights > lines.heights[:, None] / 10)).sum(axis=1) >= 3)
