"""Least squares for a trace as drift plus sinusoids, on a clock that may follow a wandering speed.

Time runs from −1/2 to 1/2, so a frequency is in cycles a record, or bins. The samples' own times are used
throughout, so gaps and jitter cost nothing but the samples that are missing.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import legder, legval, legvander
from numpy.typing import NDArray
from scipy.linalg import cho_solve_banded, cholesky_banded

from solvers.common.reporter import Tick

Floats = NDArray[np.float64]

_CHUNK = 4096
_MOST_ITERATIONS = 15
_LONGEST_STEP = 0.3  # bins


class Drift:
    """A cubic spline with even knots, too stiff to follow any line."""

    def __init__(self, times: Floats, spans: int) -> None:
        places = (times + 0.5) * spans
        self._span = np.minimum(places.astype(np.int64), spans - 1)
        t = places - self._span
        self._basis = [
            (1 - t) ** 3 / 6,
            (t / 2 - 1) * t**2 + 2 / 3,
            (1 + t + t**2 - t**3) / 2 - 1 / 3,
            t**3 / 6,
        ]
        bands = np.zeros((4, spans + 3))
        for row in range(4):
            for column in range(row + 1):
                products = np.bincount(self._span, self._basis[row] * self._basis[column], spans)
                bands[row - column, column : column + spans] += products
        bands[0] += 1e-10 * bands[0].max()  # a gap may leave a coefficient with no samples
        self._factor = cholesky_banded(bands, lower=True)

    def of(self, values: Floats) -> Floats:
        spans = self._factor.shape[1] - 3
        sums = np.zeros(spans + 3)
        for offset, basis in enumerate(self._basis):
            sums[offset : offset + spans] += np.bincount(self._span, basis * values, spans)
        coefficients = cho_solve_banded((self._factor, True), sums)
        return np.asarray(sum(basis * coefficients[self._span + k] for k, basis in enumerate(self._basis)))


@dataclass(frozen=True, eq=False)
class Sinusoids:
    """`Σ Re(amplitude · exp(2πi · frequency · clock))`. The clock is time plus a Legendre series, `warp`."""

    frequencies: Floats
    amplitudes: NDArray[np.complex128]
    warp: Floats
    """Its terms from degree 2 on; degrees 0 and 1 would only repeat the phases and frequencies."""

    def clock(self, times: Floats) -> Floats:
        return times + legval(2 * times, [0, 0, *self.warp]) if self.warp.any() else times

    def wander(self) -> float:
        """The range of the clock's rate."""
        return 2 * float(np.ptp(legval(np.linspace(-1, 1, 201), legder([0, 0, *self.warp]))))

    def only(self, chosen: NDArray[np.bool_]) -> "Sinusoids":
        return replace(self, frequencies=self.frequencies[chosen], amplitudes=self.amplitudes[chosen])

    def plus(self, frequencies: list[float]) -> "Sinusoids":
        amplitudes = np.append(self.amplitudes, np.zeros(len(frequencies))).astype(complex)
        return replace(self, frequencies=np.append(self.frequencies, frequencies), amplitudes=amplitudes)

    def at(self, times: Floats, tick: Tick) -> Floats:
        values, clock = np.empty(len(times)), self.clock(times)
        real, imaginary = self.amplitudes.real.astype(np.float32), self.amplitudes.imag.astype(np.float32)
        for first in range(0, len(times), _CHUNK):
            tick()
            cosines, sines = self._waves(clock[first : first + _CHUNK])
            values[first : first + _CHUNK] = real @ cosines - imaginary @ sines
        return values

    def derivatives(self, times: Floats) -> NDArray[np.float32]:
        """Rows by the amplitudes' two parts, the frequencies, the warp's terms and a common gain's terms."""
        clock, single = self.clock(times), np.float32
        cosines, sines = self._waves(clock)
        real, imaginary = self.amplitudes.real.astype(single), self.amplitudes.imag.astype(single)
        slopes = -2 * math.pi * (real[:, None] * sines + imaginary[:, None] * cosines)
        legendre = legvander(2 * times, len(self.warp) + 1).T.astype(single)
        by_warp = legendre[2:] * (self.frequencies.astype(single) @ slopes)
        by_gain = legendre[1:] * (real @ cosines - imaginary @ sines)
        return np.vstack([cosines, -sines, slopes * clock.astype(single), by_warp, by_gain])

    def _waves(self, clock: Floats) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        # Once whole turns are taken off, single precision is ample, and several times faster.
        turns = np.outer(self.frequencies, clock)
        turns -= np.rint(turns)
        angles = turns.astype(np.float32) * np.float32(2 * math.pi)
        return np.cos(angles), np.sin(angles)


@dataclass(frozen=True, eq=False)
class Fit:
    """Sinusoids, what they and the drift leave of the trace, and the normal matrix there."""

    sinusoids: Sinusoids
    residual: Floats
    normal: Floats

    def variances(self) -> tuple[Floats, Floats]:
        """Of each amplitude and each frequency, for white noise of unit variance."""
        count = len(self.sinusoids.frequencies)
        inverse = _solve(self.normal[: 3 * count, : 3 * count], np.eye(3 * count))
        real, imaginary, frequency = inverse.diagonal().reshape(3, count)
        return (real + imaginary) / 2, frequency


class Fitter:
    """Gauss and Newton's method on one trace."""

    def __init__(self, times: Floats, values: Floats, drift: Drift, tick: Tick) -> None:
        self._times, self._values, self._drift, self.tick = times, values, drift, tick

    def refine(self, sinusoids: Sinusoids) -> Fit:
        residual = self._residual(sinusoids)
        for _ in range(_MOST_ITERATIONS):
            normal, gradient = self._normal_equations(sinusoids, residual)
            cost = float(residual @ residual)
            step, settled = self._step(sinusoids, normal, gradient, cost / len(residual))
            for share in (1, 0.3, 0.1, 0.02):
                trial = _moved(sinusoids, share * step)
                trial_residual = self._residual(trial)
                if trial_residual @ trial_residual < cost:
                    sinusoids, residual = trial, trial_residual
                    break
                if settled:
                    break
            if settled or sinusoids is not trial:
                break
        return Fit(sinusoids, residual, normal)

    def _residual(self, sinusoids: Sinusoids) -> Floats:
        rest = self._values - sinusoids.at(self._times, self.tick)
        return rest - self._drift.of(rest)

    def _normal_equations(self, sinusoids: Sinusoids, residual: Floats) -> tuple[Floats, Floats]:
        size = 3 * len(sinusoids.frequencies) + 2 * len(sinusoids.warp) + 1
        normal, gradient = np.zeros((size, size)), np.zeros(size)
        for first in range(0, len(residual), _CHUNK):
            self.tick()
            rows = sinusoids.derivatives(self._times[first : first + _CHUNK])
            normal += rows @ rows.T
            gradient += rows @ residual[first : first + _CHUNK].astype(np.float32)
        return normal, gradient

    def _step(
        self, sinusoids: Sinusoids, normal: Floats, gradient: Floats, variance: float
    ) -> tuple[Floats, bool]:
        """The step in amplitudes, frequencies and warp, and whether it is too small to call for another."""
        lines = 3 * len(sinusoids.frequencies)
        warped, whole = lines + len(sinusoids.warp), len(gradient)

        def solved(size: int) -> tuple[Floats, float]:
            step = _solve(normal[:size, :size], gradient[:size])
            return np.append(step, np.zeros(whole - size))[:warped], float(step @ gradient[:size])

        (plain, plain_gain), (with_warp, warp_gain), (_, whole_gain) = map(solved, (lines, warped, whole))
        # A wandering speed moves phases only. A neighbour that is not yet fitted moves amplitudes as much.
        by_phase, by_amplitude = warp_gain - plain_gain, whole_gain - warp_gain
        wanders = plain_gain < by_phase > max(60 * variance, 8 * by_amplitude)
        step, gain = (with_warp, warp_gain) if wanders or sinusoids.warp.any() else (plain, plain_gain)
        return step, gain < variance and bool(np.all(sinusoids.amplitudes != 0))


def _moved(sinusoids: Sinusoids, step: Floats) -> Sinusoids:
    count = len(sinusoids.frequencies)
    real, imaginary, shifts = step[: 3 * count].reshape(3, count)
    return Sinusoids(
        sinusoids.frequencies + np.clip(shifts, -_LONGEST_STEP, _LONGEST_STEP),
        sinusoids.amplitudes + real + 1j * imaginary,
        sinusoids.warp + step[3 * count :],
    )


def _solve(normal: Floats, right: Floats) -> Floats:
    """Scaled, and damped just above the rounding error of single precision."""
    scale = 1 / np.sqrt(np.where(normal.diagonal() > 0, normal.diagonal(), 1))
    damped = normal * np.outer(scale, scale) + 1e-5 * np.eye(len(scale))
    return (scale * np.linalg.solve(damped, (scale * right.T).T).T).T
