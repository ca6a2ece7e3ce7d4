"""Least squares for a signal as a slow drift plus sinusoids.

Time runs from −1/2 to 1/2 over the record, so a frequency is in cycles a record, also called bins.
The samples' own times are used throughout, so a gap costs nothing but the samples that are missing.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schemas.arrays import Booleans, Complexes, Floats
from solvers.common.reporter import Tick
from solvers.signals.spline import SplineFitter

Singles = NDArray[np.float32]

_CHUNK = 4096
_MOST_ITERATIONS = 15
_LONGEST_STEP = 0.3  # bins
_STEP_SHARES = (1, 0.3, 0.1, 0.02)


@dataclass(frozen=True, eq=False)
class Sinusoids:
    """`Σ Re(amplitude · exp(2πi · frequency · time))`."""

    frequencies: Floats
    amplitudes: Complexes

    @classmethod
    def none(cls) -> "Sinusoids":
        return cls(np.empty(0), np.empty(0, complex))

    @property
    def heights(self) -> Floats:
        """The amplitudes, zero to peak."""
        return np.abs(self.amplitudes)

    def only(self, chosen: Booleans) -> "Sinusoids":
        return Sinusoids(self.frequencies[chosen], self.amplitudes[chosen])

    def plus(self, frequencies: list[float]) -> "Sinusoids":
        """With more lines, whose amplitudes are still zero."""
        amplitudes = np.append(self.amplitudes, np.zeros(len(frequencies))).astype(complex)
        return Sinusoids(np.append(self.frequencies, frequencies), amplitudes)

    def filtered(self, response: Complexes | Floats) -> "Sinusoids":
        """With each amplitude multiplied by its own factor."""
        return Sinusoids(self.frequencies, self.amplitudes * response)

    def at(self, times: Floats, tick: Tick) -> Floats:
        values = np.empty(len(times))
        real = self.amplitudes.real.astype(np.float32)
        imaginary = self.amplitudes.imag.astype(np.float32)
        for first in range(0, len(times), _CHUNK):
            tick()
            cosines, sines = self._waves(times[first : first + _CHUNK])
            values[first : first + _CHUNK] = real @ cosines - imaginary @ sines
        return values

    def derivatives(self, times: Floats) -> Singles:
        """Shape (3 · lines, times): by the amplitudes' two parts, and then by the frequencies."""
        cosines, sines = self._waves(times)
        real = self.amplitudes.real.astype(np.float32)[:, None]
        imaginary = self.amplitudes.imag.astype(np.float32)[:, None]
        by_frequency = (real * sines + imaginary * cosines) * (-2 * math.pi * times).astype(np.float32)
        return np.vstack([cosines, -sines, by_frequency])

    def _waves(self, times: Floats) -> tuple[Singles, Singles]:
        # Once whole cycles are taken off, single precision is enough, and several times faster.
        cycles = np.outer(self.frequencies, times)
        cycles -= np.rint(cycles)
        angles = cycles.astype(np.float32) * np.float32(2 * math.pi)
        return np.cos(angles), np.sin(angles)


class Variances(NamedTuple):
    """Of each line's estimates, in white noise of unit variance."""

    amplitude: Floats
    frequency: Floats


@dataclass(frozen=True, eq=False)
class Fit:
    """Sinusoids, what they and the drift leave of the signal, and the normal matrix there."""

    sinusoids: Sinusoids
    residual: Floats
    normal: Floats

    def variances(self) -> Variances:
        inverse = _solve(self.normal, np.eye(len(self.normal)))
        real, imaginary, frequency = np.abs(inverse.diagonal()).reshape(3, -1)
        return Variances((real + imaginary) / 2, frequency)


@dataclass(frozen=True, eq=False)
class SinusoidFitter:
    """Minimizes `Σ (value − drift − sinusoids)²` by Gauss and Newton's method.

    Attributes:
        times: From −1/2 to 1/2, shape (n,).
        values: Shape (n,), of a size near 1.
        drift: Fits a spline at the same samples, too stiff to follow any line.
        tick: Called often.
    """

    times: Floats
    values: Floats
    drift: SplineFitter
    tick: Tick

    def refine(self, sinusoids: Sinusoids) -> Fit:
        """The best amplitudes and frequencies near the given ones."""
        residual = self._residual(sinusoids)
        for _ in range(_MOST_ITERATIONS):
            normal, gradient = self._normal_equations(sinusoids, residual)
            cost = float(residual @ residual)
            step = _solve(normal, gradient)
            # The frequency of a line has no effect while its amplitude is zero.
            converged = step @ gradient <= cost / len(residual) and bool(np.all(sinusoids.amplitudes != 0))
            improved = False
            for share in _STEP_SHARES[:1] if converged else _STEP_SHARES:
                trial = _moved(sinusoids, share * step)
                trial_residual = self._residual(trial)
                if improved := bool(trial_residual @ trial_residual < cost):
                    sinusoids = trial
                    residual = trial_residual
                    break
            if converged or not improved:
                break
        return Fit(sinusoids, residual, normal)

    def _residual(self, sinusoids: Sinusoids) -> Floats:
        rest = self.values - sinusoids.at(self.times, self.tick)
        return rest - self.drift.smooth(rest)

    def _normal_equations(self, sinusoids: Sinusoids, residual: Floats) -> tuple[Floats, Floats]:
        size = 3 * len(sinusoids.frequencies)
        normal = np.zeros((size, size))
        gradient = np.zeros(size)
        for first in range(0, len(residual), _CHUNK):
            self.tick()
            rows = sinusoids.derivatives(self.times[first : first + _CHUNK])
            normal += rows @ rows.T
            gradient += rows @ residual[first : first + _CHUNK].astype(np.float32)
        return normal, gradient


def _moved(sinusoids: Sinusoids, step: Floats) -> Sinusoids:
    real, imaginary, shifts = step.reshape(3, -1)
    return Sinusoids(
        sinusoids.frequencies + np.clip(shifts, -_LONGEST_STEP, _LONGEST_STEP),
        sinusoids.amplitudes + real + 1j * imaginary,
    )


def _solve(normal: Floats, right: Floats) -> Floats:
    """Scaled, and damped just above the rounding error of single precision."""
    scale = 1 / np.sqrt(np.where(normal.diagonal() > 0, normal.diagonal(), 1))
    damped = normal * np.outer(scale, scale) + 1e-5 * np.eye(len(scale))
    return (scale * np.linalg.solve(damped, (scale * right.T).T).T).T
