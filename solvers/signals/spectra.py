"""Spectra of a size that fits in a table."""

import math

import numpy as np

from schemas.arrays import Floats

USUAL_SIGNAL_ROWS = 8192
_MOST_SPECTRUM_ROWS = 4096
_LONGEST_TRANSFORM = 2**20


def amplitude_spectrum(signal: Floats) -> tuple[Floats, Floats]:
    """Cycles a sample and zero-to-peak amplitudes under a Hann window, padded to catch the peaks."""
    signal = signal[:_LONGEST_TRANSFORM]
    window = np.hanning(len(signal) + 1)[:-1]
    size = min(4 * len(signal), _LONGEST_TRANSFORM)
    amplitudes = np.abs(np.fft.rfft(signal * window, size)) * (2 / window.sum())
    return np.arange(len(amplitudes)) / size, amplitudes


def thinned_spectra(frequencies: Floats, top: float, **spectra: Floats) -> dict[str, Floats]:
    """Spectra up to the frequency `top`. Merged rows keep their highest value, so no peak is lost."""
    count = max(int(np.searchsorted(frequencies, top, side="right")), 1)
    starts = np.arange(0, count, math.ceil(count / _MOST_SPECTRUM_ROWS))
    middles = np.add.reduceat(frequencies[:count], starts) / np.diff(starts, append=count)
    highest = {name: np.maximum.reduceat(values[:count], starts) for name, values in spectra.items()}
    return {"frequency_hz": middles, **highest}
