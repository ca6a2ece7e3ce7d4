"""A trace's lines and noise as displacements, split into RRO and NRRO. All results are in nm."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from schemas.arrays import Complexes, Floats
from solvers.common.reporter import Tick
from solvers.nrro.model.kinematics import Harmonic
from solvers.nrro.trace.samples import Trace
from solvers.signals.harmonics import HarmonicFitter
from solvers.signals.line_search import FoundLines
from solvers.signals.spline import Knots, SplineFitter


@dataclass(frozen=True, eq=False)
class Displacement:
    """Each has one value for each sample."""

    drift: Floats
    rro: Floats
    nrro: Floats
    noise: Floats
    """What is in no line."""


def integration_factors(found: FoundLines, trace: Trace) -> Complexes:
    """For each line, what turns its amplitude into a displacement."""
    return (2j * np.pi * found.sinusoids.frequencies / trace.duration) ** -trace.derivative


def split_displacement(
    found: FoundLines, trace: Trace, names: list[Harmonic | None], lowest: float, tick: Tick
) -> Displacement:
    """Integrate a velocity or an acceleration, and average over the turns.

    Args:
        found: The lines and the residual of `trace`.
        trace: The samples.
        names: Of each line.
        lowest: In cycles a record. Integration makes slow noise large, so what is slower is removed.
        tick: Called often.
    """
    lines = found.sinusoids.filtered(integration_factors(found, trace))
    noise = found.residual
    if trace.derivative:
        slow = SplineFitter(Knots.across(trace.clock, 2 * lowest), trace.clock)
        steps = np.append(0, np.cumsum(np.minimum(np.diff(trace.clock), 3 * trace.interval)))  # skips gaps
        for _ in range(trace.derivative):
            noise = cumulative_trapezoid(noise, steps, initial=0)
            noise -= slow.smooth(noise)
    motion = noise + lines.at(found.times, tick)
    rro = np.zeros(len(motion))
    if orders := [(index, name.shaft) for index, name in enumerate(names) if name and name.repeatable]:
        # The average over the turns also holds the harmonics that were missed as lines. The bearing's own
        # lines are kept out of it, because one of them may be very close to a harmonic.
        strongest, order = orders[0]
        revolutions = lines.frequencies[strongest] / order
        turns = revolutions * found.times
        of_bearing = lines.only(np.array([bool(name and not name.repeatable) for name in names]))
        averager = HarmonicFitter(turns, 2 * trace.nyquist / revolutions)
        rro = averager.fit(motion - of_bearing.at(found.times, tick))(turns)
    return Displacement(np.zeros(len(noise)) if trace.derivative else found.drift, rro, motion - rro, noise)
