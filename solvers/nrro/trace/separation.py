"""Split a trace into slow drift, the motion that repeats in each turn, and the rest."""

from dataclasses import dataclass

import numpy as np

from schemas.arrays import Floats
from solvers.signals.harmonics import HarmonicFitter, Harmonics
from solvers.signals.spline import Knots, Spline, SplineFitter

TURNS_A_DRIFT_SPAN = 8
"""Drift is then what is slower than 1/16 of the speed. A cage or a whirl is at least five times faster."""
_MOST_ROUNDS = 25
_SETTLED = 0.002  # of the NRRO's rms


@dataclass(frozen=True, eq=False)
class Separation:
    """`readings = drift(clock) + synchronous(turns) + nrro`."""

    drift: Spline
    synchronous: Harmonics
    nrro: Floats
    nrro_rms: float


def drift_fitter(clock: Floats, revolutions: float, whole_clock: Floats | None = None) -> SplineFitter:
    """Fits the drift at the times `clock`. Its splines are valid across `whole_clock`, if that is given."""
    covered = clock if whole_clock is None else whole_clock
    return SplineFitter(Knots.across(covered, revolutions / TURNS_A_DRIFT_SPAN), clock)


def separate(
    clock: Floats,
    turns: Floats,
    readings: Floats,
    samples_per_turn: float,
    drift: SplineFitter,
    first_drift: Spline | None = None,
) -> Separation:
    """Least squares for the drift and the harmonics together, by fitting each to what the other leaves.

    Args:
        clock: The time of each sample, shape (n,).
        turns: The shaft's angle there, in revolutions.
        readings: Shape (n,).
        samples_per_turn: Not counting gaps.
        drift: Fits a slow spline at `clock`.
        first_drift: An earlier estimate, which saves rounds.
    """
    harmonics = HarmonicFitter(turns, samples_per_turn)
    slow = first_drift or drift.fit(readings)
    drift_values = slow(clock)
    # A change of the drift reaches the harmonics weakened by about the number of turns.
    coupling = min(4 / (turns[-1] - turns[0]), 1)
    for _ in range(_MOST_ROUNDS):
        synchronous = harmonics.fit(readings - drift_values).without(0)
        nrro = readings - synchronous(turns)
        before = slow.coefficients
        slow = drift.fit(nrro)
        drift_values = slow(clock)
        nrro -= drift_values
        rms = float(np.sqrt(nrro @ nrro / len(nrro)))
        if coupling * np.abs(slow.coefficients - before).mean() <= _SETTLED * rms + 1e-6:
            break
    return Separation(slow, synchronous, nrro, rms)
