"""Compile, or load from the cache, the kernels that a measured trace needs."""

import numpy as np

from solvers.signals.pulses import find_pulses
from solvers.signals.resampling import envelope
from solvers.signals.spline import Knots, SplineFitter


def warm_up_traces() -> None:
    cycles = np.arange(64) / 8
    wave = np.sin(2 * np.pi * cycles)
    SplineFitter(Knots.across(cycles, 1), cycles).smooth(wave)
    find_pulses(cycles, wave, 1 / 8)
    envelope(cycles, wave, 8)
