"""Correct the shaft's angle by the phase of the motion that repeats.

With 25 µm of eccentricity, an angle that is wrong by 0.001 rad reads as 25 nm of NRRO. Few index pulses
are timed that well, so every source of the angle is corrected in this way.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from schemas.arrays import Floats
from solvers.common.reporter import Tick
from solvers.nrro.trace.samples import Trace
from solvers.nrro.trace.separation import Separation, drift_fitter, separate
from solvers.signals.harmonics import Harmonics
from solvers.signals.phase import Curve, Modulation, demodulate
from solvers.signals.resampling import Blocks
from solvers.signals.spline import Spline, SplineFitter

_SAMPLES_A_TURN = 8  # a long trace is averaged down to this many or up to twice as many
_FEWEST_SAMPLES = 16_384  # a shorter trace is quick anyway
_HIGHEST_CARRIER = 3  # what so few samples can show
_SAMPLES_A_LOBE = 4
_FEWEST_SAMPLES_A_LOBE = 2.5
_MOST_LOBES = 32
_CLEARLY_BETTER = 3
_MOST_ROUNDS = 6
_LARGEST_STEP = 0.5  # cycles of the carrier; more than this comes from noise on a carrier that is too weak
_SETTLED = 0.02  # of the NRRO's rms
_GOOD_ENOUGH = 0.02  # of the NRRO's variance


@dataclass(frozen=True, eq=False)
class TrackedAngle:
    turns: Floats
    """The shaft's angle at each sample, in revolutions."""
    drift: Spline
    jitter_variance: float
    """The part of the NRRO's variance that looks like a timing error which is too quick to follow."""
    absorbed_variance: float
    """The variance of real NRRO that was taken for a timing error, and so is missing."""


@dataclass(frozen=True, eq=False)
class _Attempt:
    first_turns: Floats
    correction: Curve
    separation: Separation
    modulation: Modulation | None


def track_angle(trace: Trace, estimates: Iterable[Floats], tick: Tick, lobes: int = 0) -> TrackedAngle:
    """Correct each estimate of the angle in turn, until one leaves no timing error, and keep the best.

    Args:
        trace: The samples.
        estimates: Each gives the angle of every sample in revolutions, shape (n,). The likeliest is first.
        tick: Called often.
        lobes: A higher order that may be followed too, from `steep_lobes`.
    """
    best: _Attempt | None = None
    tracker: _Tracker | None = None
    for turns in estimates:
        tracker = tracker or _Tracker(trace, float(turns[-1] - turns[0]), lobes, tick)
        attempt = tracker.correct(turns)
        if best is None or attempt.separation.nrro_rms < best.separation.nrro_rms:
            best = attempt
            jitter, absorbed = _timing_errors(best)
        if jitter <= _GOOD_ENOUGH * best.separation.nrro_rms**2:
            break
    assert best is not None
    turns = best.first_turns + best.correction(best.first_turns)
    return TrackedAngle(turns, best.separation.drift, jitter, absorbed)


def steep_lobes(parts: Separation, samples_per_turn: float) -> int:
    """An order that shows the angle far better than the low ones, as on a target with many lobes, or 0."""
    highest = min(int(samples_per_turn / _FEWEST_SAMPLES_A_LOBE), _MOST_LOBES)
    order, amplitude = _carrier(parts.synchronous, highest)
    return order if order > _HIGHEST_CARRIER and abs(amplitude) > parts.nrro_rms else 0


class _Tracker:
    """Gauss and Newton's method for the angle, on a trace that is averaged down."""

    def __init__(self, trace: Trace, revolutions: float, lobes: int, tick: Tick) -> None:
        samples_per_turn = 2 * trace.nyquist / revolutions
        needed = max(_SAMPLES_A_TURN, _SAMPLES_A_LOBE * lobes)
        size = min(samples_per_turn / needed, len(trace.clock) / _FEWEST_SAMPLES)
        self._blocks = Blocks(trace.clock, size)
        self._samples_per_turn = samples_per_turn / self._blocks.size
        self._clock = self._blocks.means(trace.clock)
        self._readings = self._blocks.means(trace.readings)
        self._drift: SplineFitter = drift_fitter(self._clock, revolutions, trace.clock)
        self._highest_carrier = max(_HIGHEST_CARRIER, lobes)
        self._tick = tick

    def correct(self, first_turns: Floats) -> _Attempt:
        start = self._blocks.means(first_turns)
        turns = start
        correction: Curve = np.zeros_like
        drift = None
        uncorrected: _Attempt | None = None
        for round_number in range(_MOST_ROUNDS + 1):
            self._tick()
            parts = separate(self._clock, turns, self._readings, self._samples_per_turn, self._drift, drift)
            drift = parts.drift
            order, amplitude = _carrier(parts.synchronous, self._highest_carrier)
            if abs(amplitude) <= 1e-6:
                return _Attempt(first_turns, correction, parts, None)
            modulation = _demodulated(start, turns, parts.nrro, order, amplitude)
            uncorrected = uncorrected or _Attempt(first_turns, correction, parts, modulation)
            better = modulation.after(correction).timing_curve().curve
            change = np.std(better(modulation.places) - correction(modulation.places))
            if order * change > _LARGEST_STEP or parts.nrro_rms > uncorrected.separation.nrro_rms:
                return uncorrected
            moved = change * 2 * np.pi * order * abs(amplitude)
            if moved <= _SETTLED * parts.nrro_rms + 1e-6 or round_number == _MOST_ROUNDS:
                break
            correction = better
            turns = start + correction(start)
        return _Attempt(first_turns, correction, parts, modulation)


def _carrier(synchronous: Harmonics, highest: int) -> tuple[int, complex]:
    """The order to follow, and its amplitude: the first, unless a higher one is much steeper."""
    amplitudes = synchronous.amplitudes[: max(highest, 1) + 1]
    slopes = np.abs(amplitudes) * np.arange(len(amplitudes))
    order = int(np.argmax(slopes)) if slopes.max() > _CLEARLY_BETTER * slopes[1] else 1
    return order, complex(amplitudes[order])


def _demodulated(places: Floats, turns: Floats, nrro: Floats, order: int, amplitude: complex) -> Modulation:
    cycles = order * turns + np.angle(amplitude) / (2 * np.pi)
    phases = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    steepness = np.float64(2 * np.pi * order * abs(amplitude))
    return demodulate(places, nrro, -steepness * np.sin(phases), steepness * np.cos(phases))


def _timing_errors(attempt: _Attempt) -> tuple[float, float]:
    """The variance that is jitter, and that was absorbed. Real NRRO moves timing and gain equally."""
    modulation = attempt.modulation
    if modulation is None:
        return 0.0, 0.0
    samples = len(attempt.separation.nrro)
    followed = next(modulation.smoothings())
    absorbed = max(followed.of_gain - followed.of_timing, 0)
    of_timing = float(modulation.weights @ modulation.timing**2)
    of_gain = float(modulation.weights @ modulation.gain**2) - absorbed
    jitter = of_timing - of_gain if of_timing > 1.5 * of_gain else 0.0
    return jitter / samples, absorbed / samples
