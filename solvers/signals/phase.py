"""Follow the timing of a signal whose rate wanders, without following its noise.

A timing error moves only the phase of a line. Noise, or another line nearby, moves its phase and its
amplitude equally. So the amplitude shows how much of the phase is noise, at each scale of time, and the
phase is followed only down to the scale at which it clearly moves more.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.signals.resampling import Blocks
from solvers.signals.spline import Knots, SplineFitter

Curve = Callable[[Floats], Floats]

_POINTS_A_SPAN = 4.4  # so the finest spline of `demodulate` follows at most 0.23 of the cycle rate
_UNEQUAL = 1.5
_STIFFNESS = 1e-6
_SIGNIFICANT = 20  # times the noise of one parameter: chance reaches this once in 10⁵ tries
_NOISE_BANDS = (0, 12, 48)  # parameters; the noise of one is the highest mean over these many
_FEWEST_POINTS = 6
_SMALL_WANDER = 0.03  # cycles
_ABOVE_NOISE = 10  # standard deviations; noise alone spans about 5
# The amplitude of a band of noise varies by 52% (Rayleigh), and it often falls near zero.
_STEADY_SPREAD = 0.2
_STEADY_LEAST = 0.45


class Smoothing(NamedTuple):
    """A fit to the timing, and the sums of squares that the same freedom explains in timing and in gain."""

    curve: Curve
    parameters: int
    of_timing: float
    of_gain: float


@dataclass(frozen=True, eq=False)
class Modulation:
    """How a signal departs from its model, at a few points in each cycle. All arrays have shape (m,)."""

    places: Floats
    weights: Floats
    timing: Floats
    """How far the signal is ahead of the model, in the unit of `places`."""
    gain: Floats
    """The change of amplitude, scaled so that noise gives it the same size as `timing`."""

    def after(self, correction: Curve) -> "Modulation":
        """The whole modulation, if the model already had this correction of its timing."""
        return replace(self, timing=self.timing + correction(self.places))

    def timing_curve(self, margin: float = 3) -> Smoothing:
        """The finest fit at which timing moves `margin` times more than gain. It has 0 parameters if none."""
        finer: list[Smoothing] = []  # the coarsest first
        for fit in self.smoothings():
            if better := next((other for other in finer if _is_better(other, fit, finer, margin)), None):
                return better
            finer.insert(0, fit)
        return finer[0]

    def smoothings(self) -> Iterator[Smoothing]:
        """Splines that each have half the spans of the one before, then a straight line, then no curve."""
        timing = self.timing - np.average(self.timing, weights=self.weights)
        gain = self.gain - np.average(self.gain, weights=self.weights)
        spans = int(len(self.places) / _POINTS_A_SPAN)
        while spans:
            fitter = SplineFitter(Knots.across(self.places, spans), self.places, self.weights, _STIFFNESS)
            curve = fitter.fit(timing)
            # From the residual, which stays exact when the wander is many times larger than the noise.
            of_timing = float(self.weights @ (timing**2 - (timing - curve(self.places)) ** 2))
            yield Smoothing(curve, spans + 2, of_timing, float(self.weights @ (gain * fitter.smooth(gain))))
            spans //= 2
        yield self._straight_line(timing, gain)
        yield Smoothing(np.zeros_like, 0, 0.0, 0.0)

    def _straight_line(self, timing: Floats, gain: Floats) -> Smoothing:
        middle = np.average(self.places, weights=self.weights)
        levers = self.weights * (self.places - middle)
        inertia = float(levers @ (self.places - middle))
        slope = float(levers @ timing) / inertia
        return Smoothing(
            lambda places: slope * (places - middle),
            1,
            slope**2 * inertia,
            float(levers @ gain) ** 2 / inertia,
        )


def _is_better(fine: Smoothing, coarse: Smoothing, finer: list[Smoothing], margin: float) -> bool:
    """Whether `fine` explains more timing than noise would. `finer` has every fit finer than `coarse`."""
    extra = [max(count, fine.parameters - coarse.parameters) for count in _NOISE_BANDS]
    bands = [
        next((fit for fit in finer if fit.parameters >= coarse.parameters + count), finer[-1])
        for count in extra
    ]
    noise = max((fit.of_gain - coarse.of_gain) / (fit.parameters - coarse.parameters) for fit in bands)
    needed = noise * (margin * (fine.parameters - coarse.parameters) + _SIGNIFICANT)
    # One other line can favour timing between two fits, but in all it moves timing and gain equally.
    return fine.of_timing - coarse.of_timing > max(needed, 0) and fine.of_timing > _UNEQUAL * fine.of_gain


def demodulate(cycles: Floats, residual: Floats, slope: Floats, quadrature: Floats) -> Modulation:
    """Solve `residual = timing · slope + gain · quadrature` around two points in each cycle.

    Args:
        cycles: The rising place of each sample, in cycles, shape (n,).
        residual: The signal less its model, shape (n,).
        slope: The model's derivative by `cycles`, shape (n,).
        quadrature: `slope` with each of its lines shifted by 90°, shape (n,).

    Returns:
        The modulation. Its `Σ weights · timing²` is the sum of squares that timing has in the residual.
    """
    knots = Knots.across(cycles, 2 * (cycles[-1] - cycles[0]))
    power = (slope**2 + quadrature**2) / 2
    weights = knots.spread(cycles, power)
    filled = weights > 0.05 * weights.mean()

    def local_mean(weighted: Floats) -> Floats:
        return knots.spread(cycles, weighted)[filled] / weights[filled]

    return Modulation(
        places=local_mean(cycles * power),
        weights=weights[filled],
        timing=local_mean(residual * slope),
        gain=local_mean(residual * quadrature),
    )


def follow_line(
    clock: Floats, values: Floats, frequency: float, interval: float, fewest_points: int = _FEWEST_POINTS
) -> Curve | None:
    """The count of a line's cycles as a function of time, however far its phase strays.

    The signal is filtered ever more narrowly around the line, until the amplitude is steady.
    If it never is, the line is too weak or is a band of noise, and the answer is None.

    Args:
        clock: Rising times of the samples, shape (n,).
        values: The signal without its drift, shape (n,).
        frequency: About where the line is, in cycles for each unit of `clock`.
        interval: The usual step of the clock.
        fewest_points: The narrowest filter leaves this many points. Noise can look steady in a few.
    """
    blocks = Blocks(clock, 1 / (8 * frequency * interval))
    cycles = frequency * blocks.means(clock)
    angles = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    means = blocks.means(values)
    band = _Baseband(cycles, np.ones(len(cycles)), means * np.cos(angles), -means * np.sin(angles))
    knots = Knots.across(cycles, cycles[-1] - cycles[0])
    while knots.spans > fewest_points:
        band = band.filtered(knots)
        if modulation := band.steady_modulation(knots):
            return _count_curve(modulation, frequency)
        knots = replace(knots, spans=knots.spans // 2)
    return None


def _count_curve(modulation: Modulation, frequency: float) -> Curve:
    """A small wander is left out: `demodulate` measures it more exactly, against a model of the signal."""
    line = np.polynomial.Polynomial.fit(modulation.places, modulation.timing, 1)
    noticeable = max(_SMALL_WANDER, _ABOVE_NOISE * float(modulation.gain.std()))
    is_steady = np.ptp(modulation.timing - line(modulation.places)) < noticeable
    smoothing = None if is_steady else modulation.timing_curve()
    ahead = smoothing.curve if smoothing and smoothing.parameters > 1 else line
    return lambda clock: frequency * clock + ahead(frequency * clock)


class _Baseband(NamedTuple):
    """A signal that is shifted down by a line's frequency. The two parts are sums, with these weights."""

    places: Floats
    weights: Floats
    real: Floats
    imaginary: Floats

    def filtered(self, knots: Knots) -> "_Baseband":
        """With one point for each B-spline that has samples."""
        weights = knots.spread(self.places, self.weights)
        kept = weights > 1e-6 * weights.mean()
        return _Baseband(
            knots.spread(self.places, self.places * self.weights)[kept] / weights[kept],
            weights[kept],
            knots.spread(self.places, self.real)[kept],
            knots.spread(self.places, self.imaginary)[kept],
        )

    def steady_modulation(self, knots: Knots) -> Modulation | None:
        # Beside a gap or an end, the filter is cut short and lets other lines through.
        full = self.weights > 0.8 * np.quantile(self.weights, 0.6)
        if full.sum() < _FEWEST_POINTS:
            return None
        places = self.places[full]
        phasors = (self.real + 1j * self.imaginary)[full]
        heights = np.abs(phasors) / self.weights[full]
        if heights.std() >= _STEADY_SPREAD * heights.mean() or heights.min() < _STEADY_LEAST * heights.mean():
            return None
        # The mean rate is taken off first, so that the phase can be followed across a gap.
        rate = np.angle(np.vdot(phasors[:-1], phasors[1:])) * knots.spans / (knots.end - knots.start)
        phases = np.unwrap(np.angle(phasors * np.exp(-1j * rate * places))) + rate * places
        return Modulation(places, self.weights[full], phases / (2 * np.pi), np.log(heights) / (2 * np.pi))
