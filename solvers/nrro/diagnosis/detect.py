"""Find the lines of a measured trace: fit the highest peaks, look at what is left, and repeat."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legfit, legval
from numpy.typing import NDArray

from schemas.nrro.diagnose import sampling_interval
from solvers.common.reporter import ProgressReporter
from solvers.signals.periodogram import HANN_BANDWIDTH, Periodogram
from solvers.signals.sinusoids import Drift, Fit, Fitter, Sinusoids

Floats = NDArray[np.float64]

MOST_LINES = 150
_MOST_ROUNDS = 30
_FAINTEST = 1e-4  # of the strongest line
_SPIKE = 5  # times what 95% of the residuals stay below: ten sigmas of normal noise
_CLOSEST = 0.3  # bins; two lines nearer than this are fitted as one


@dataclass(frozen=True, eq=False)
class Detection:
    """Lines, strongest first, with their standard errors. Frequencies are in cycles a record."""

    sinusoids: Sinusoids
    amplitude_sigmas: Floats
    frequency_sigmas: Floats
    drift: Floats
    residual: Floats
    crowded: bool
    """There were more lines than could be fitted."""

    def spikes(self) -> NDArray[np.bool_]:
        """A few readings far outside the noise: dust or a dropout. Many are part of the signal, and stay."""
        size = np.abs(self.residual)
        far = size > max(
            _SPIKE * np.quantile(size, 0.95), 0.01 * np.abs(self.sinusoids.amplitudes).max(initial=0), 1e-3
        )
        return far & (far.mean() <= 0.01)


def detect(
    times: Floats, values: Floats, revolutions: float, lowest: float, pulse: ProgressReporter
) -> Detection:
    """`times` run from −1/2 to 1/2 over about `revolutions` turns. What is slower than `lowest` is drift."""
    offset, scale = float(np.median(values)), float(np.ptp(values)) or 1.0
    scaled = (values - offset) / scale
    drift = Drift(times, max(round(lowest * 0.75), 1))
    quantum = float(np.diff(np.unique(scaled)).min(initial=1))
    search = _Search(times, Fitter(times, scaled, drift, pulse.tick), lowest, quantum)
    warp = _coarse_warp(times, scaled - drift.of(scaled), revolutions)
    fit = search.fitter.refine(Sinusoids(np.empty(0), np.empty(0, complex), warp))
    for round_number in range(_MOST_ROUNDS):
        pulse.report(1 - 0.8**round_number, f"{len(fit.sinusoids.frequencies)} lines found")
        if not (peaks := search.next_peaks(fit)):
            break
        fit = search.without_collisions(search.fitter.refine(fit.sinusoids.plus(peaks)))
    crowded = len(fit.sinusoids.frequencies) >= MOST_LINES or bool(peaks)
    fit, noise = search.without_noise(fit)
    found, order = fit.sinusoids, np.argsort(-np.abs(fit.sinusoids.amplitudes))
    amplitude_sigmas, frequency_sigmas = np.sqrt(noise * np.abs(fit.variances()))[:, order]
    return Detection(
        Sinusoids(found.frequencies[order], found.amplitudes[order] * scale, found.warp),
        amplitude_sigmas * scale,
        frequency_sigmas,
        offset + scale * (scaled - fit.residual - found.at(times, pulse.tick)),
        scale * fit.residual,
        crowded,
    )


class _Search:
    """The steps of the search, and the places that it has tried in vain."""

    def __init__(self, times: Floats, fitter: Fitter, lowest: float, quantum: float) -> None:
        self.fitter, self._times, self._lowest, self._quantum = fitter, times, lowest, quantum
        self._interval = sampling_interval(times)
        self._tried: list[float] = []

    def next_peaks(self, fit: Fit) -> list[float]:
        """Peaks well apart and of like height: a much lower one may be the side lobe of a higher."""
        lines = fit.sinusoids
        taken = np.array([*lines.frequencies, *self._tried, math.inf])
        least = self._faintest(fit)
        chosen: list[float] = []
        for frequency, height in zip(*self._periodogram(fit).peaks(self._lowest), strict=True):
            if height < least or len(chosen) + len(lines.frequencies) >= MOST_LINES:
                break
            if np.abs(taken - frequency).min() > 0.5 and all(abs(frequency - other) > 3 for other in chosen):
                chosen.append(frequency)
                least = max(least, 0.25 * height)
        self._tried += chosen
        return chosen

    def without_collisions(self, fit: Fit) -> Fit:
        """Drop lines that have run into a stronger one, or out of the band."""
        while True:
            frequencies = fit.sinusoids.frequencies
            outside = (frequencies < 0.8 * self._lowest) | (frequencies > 0.5 / self._interval - 0.5)
            lost = outside | _has_better_neighbour(frequencies, np.abs(fit.sinusoids.amplitudes), _CLOSEST)
            if not lost.any():
                return fit
            fit = self.fitter.refine(fit.sinusoids.only(~lost))

    def without_noise(self, fit: Fit) -> tuple[Fit, Floats]:
        """Drop the lines that noise could have made. Also gives the noise at each, as a white variance."""
        while True:
            frequencies, rest = fit.sinusoids.frequencies, self._periodogram(fit)
            tests = [rest.noise_at(frequency, frequencies, self._lowest) for frequency in frequencies]
            power, multiple = np.array(tests).reshape(-1, 2).T
            noise = power * len(self._times) / (4 * HANN_BANDWIDTH)
            # The window's wider bandwidth leaves room for the leakage of a fit without one.
            needed = multiple * 2 * HANN_BANDWIDTH * noise * np.abs(fit.variances()[0])
            merit = np.abs(fit.sinusoids.amplitudes) ** 2 / np.maximum(needed, self._faintest(fit) ** 2 / 2)
            if np.all(merit >= 1):
                return fit, noise
            # Close lines blur each other, so the better of two gets another hearing alone.
            weak = (merit < 1) & ~_has_better_neighbour(frequencies, -merit, 2)
            fit = self.without_collisions(self.fitter.refine(fit.sinusoids.only(~weak)))

    def _faintest(self, fit: Fit) -> float:
        """Readings that are rounded to a step, with too little noise to blur it, hold lines of their own."""
        rounding = 0.3 * self._quantum if fit.residual.std() < self._quantum / 2 else 0.0
        return max(_FAINTEST * np.abs(fit.sinusoids.amplitudes).max(initial=0), rounding, 1e-6)

    def _periodogram(self, fit: Fit) -> Periodogram:
        self.fitter.tick()
        return Periodogram.of(fit.sinusoids.clock(self._times), fit.residual, self._interval)


def _has_better_neighbour(frequencies: Floats, merit: Floats, reach: float) -> NDArray[np.bool_]:
    near = np.abs(frequencies[:, None] - frequencies) < reach
    return np.asarray((near & (merit[:, None] < merit)).any(axis=1))


def _coarse_warp(times: Floats, values: Floats, revolutions: float) -> Floats:
    """A first warp from the phase of the once-a-turn line, if that wanders too far for a fit to catch it."""
    degree, taper = min(2 + int(revolutions / 24), 10), np.hanning(10)
    none, turn = np.zeros(degree - 1), ((times + 0.5) * revolutions).astype(np.int64)
    if revolutions < 32:
        return none
    mixed = values * np.exp(-2j * np.pi * revolutions * times)
    real, imaginary, moment, count = (
        np.convolve(np.bincount(turn, part), taper, "valid") for part in (mixed.real, mixed.imag, times, None)
    )
    filled = count > 0.7 * np.quantile(count, 0.9)
    if filled.sum() < 4 * degree:
        return none
    phasors, middles = (real + 1j * imaginary)[filled], moment[filled] / count[filled]
    # The mean rate comes off first, so that the phase can be followed across gaps.
    rate = np.angle(np.vdot(phasors[:-1], phasors[1:])) * revolutions
    phases = np.unwrap(np.angle(phasors * np.exp(-1j * rate * middles)))
    series, _ = legfit(2 * middles, phases, degree, full=True)
    wander, misfit = (
        np.ptp(legval(2 * middles, [0, 0, *series[2:]])),
        np.std(phases - legval(2 * middles, series)),
    )
    heights = np.abs(phasors) / count[filled]
    steady = heights.min() > 0.6 * np.median(heights) and np.abs(series[2:]).sum() < 0.1 * revolutions
    follows = steady and misfit < 0.2 and wander > max(0.5, 10 * misfit)
    return series[2:] / (2 * np.pi * revolutions + rate) if follows else none
