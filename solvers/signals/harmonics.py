"""Least squares for a periodic signal, at the samples' own places in the cycle.

This is the synchronous average without resampling, so gaps and uneven samples need no interpolation.
The sums `Σ value · exp(−2πi · k · cycle)` come from one FFT of the samples, spread on a fine grid.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve, hankel, toeplitz

from schemas.arrays import Complexes, Floats
from solvers.signals.spline import Knots, Spline

HIGHEST_ORDER = 400
_HIGHEST_ALIASED_ORDER = 16
_SAMPLES_FOR_AN_ALIASED_ORDER = 64
# At the highest order, the grid's error is (400 / 8192)⁴ of that order's own amplitude.
_GRID = Knots(0.0, 1.0, 8192, periodic=True)


@dataclass(frozen=True, eq=False)
class Harmonics:
    """`Σ Re(amplitudes[k] · exp(2πi · k · cycle))`. Entry 0 is the mean."""

    amplitudes: Complexes

    def __call__(self, cycles: Floats) -> Floats:
        spectrum = self.amplitudes / _grid_response(len(self.amplitudes))
        spectrum[1:] /= 2
        on_grid = np.fft.irfft(spectrum, _GRID.spans, norm="forward")
        return Spline(_GRID, np.concatenate([on_grid[-1:], on_grid, on_grid[:2]]))(cycles)

    def without(self, *orders: int) -> "Harmonics":
        amplitudes = self.amplitudes.copy()
        amplitudes[[*orders]] = 0
        return Harmonics(amplitudes)


class HarmonicFitter:
    """Fits every harmonic that the samples can tell apart. The equations are factorized once.

    Args:
        cycles: The place of each sample, in cycles, shape (n,).
        samples_per_cycle: Their usual density, not counting gaps.
    """

    def __init__(self, cycles: Floats, samples_per_cycle: float) -> None:
        self._cycles = cycles
        moments = _fourier_sums(cycles, np.ones(len(cycles)), 2 * HIGHEST_ORDER + 1) / len(cycles)
        self._order = _highest_order(moments, samples_per_cycle, len(cycles))
        self._factor = cho_factor(_normal_matrix(moments, self._order), check_finite=False)

    def fit(self, values: Floats) -> Harmonics:
        sums = _fourier_sums(self._cycles, values, self._order + 1) / len(values)
        parts = cho_solve(self._factor, np.append(sums.real, sums.imag[1:]), check_finite=False)
        return Harmonics(parts[: self._order + 1] + 1j * np.append(0, parts[self._order + 1 :]))


def _grid_response(count: int) -> Floats:
    """The factor by which a B-spline on the grid weakens each of the first `count` orders."""
    return np.sinc(np.arange(count) / _GRID.spans) ** 4


def _fourier_sums(cycles: Floats, values: Floats, count: int) -> Complexes:
    sums = _GRID.spread(cycles, values)
    on_grid = sums[1:-2]
    on_grid[-1] += sums[0]
    on_grid[:2] += sums[-2:]
    return np.fft.rfft(on_grid)[:count] / _grid_response(count)


def _highest_order(moments: Complexes, samples_per_cycle: float, count: int) -> int:
    """Half the samples of a cycle. If these are few but fall on new places in each cycle, it is more."""
    nyquist = min(int(samples_per_cycle / 2 + 0.01), HIGHEST_ORDER)
    # By Gershgorin's theorem, the equations are well conditioned while the moments add up to little.
    distinct = int(np.searchsorted(np.cumsum(np.abs(moments[1:])), 0.25)) // 2
    aliased = min(distinct, _HIGHEST_ALIASED_ORDER, count // _SAMPLES_FOR_AN_ALIASED_ORDER)
    return max(nyquist, aliased, 1)


def _normal_matrix(moments: Complexes, order: int) -> Floats:
    """For the amplitudes' real parts from order 0, and then their imaginary parts from order 1."""
    of_difference = toeplitz(moments[: order + 1])
    of_sum = hankel(moments[: order + 1], moments[order : 2 * order + 1])
    cosines = (of_difference + of_sum).real
    sines = (of_difference - of_sum).real[1:, 1:]
    mixed = (of_difference + of_sum).imag[1:]
    # A small penalty on curvature bridges the parts of a cycle that have no samples.
    # The last order needs it too: at two samples a wave, its sine cannot be seen.
    ridge = np.minimum(1e-10 * np.arange(order + 1) ** 4, 1e-4)
    ridge[-1] = 1e-4
    return np.block([[cosines, mixed.T], [mixed, sines]]) / 2 + np.diag(np.append(ridge, ridge[1:]))
