"""The error estimate: how much the figures change from one mesh to the next finer one."""

from typing import NamedTuple

import numpy as np

from solvers.film.convergence import PRESSURE_SLACK, Change, largest_change
from solvers.journal.model.performance import term_sizes
from solvers.journal.model.solution import Solution

TILT_SLACK = 2
"""Tilt terms weigh the ends, where the pressure is least smooth. They may have this many times the error."""
_SAFETY = 1.25  # as in Roache's grid convergence index; flat grooves converge slowly enough to need it
_LEAST_ERROR = 5e-5  # two meshes that agree better than this may do so by chance
SMALL_TERM = 0.05
"""A stiffness that is under this share of the largest one is judged against that share instead."""
_SMALL_PEAK = 0.1  # the same for a peak of pressure, against the range of pressure
_SMALL_FLOW = 1e-4  # the same for the pumping flow, against ω R² times the film in a groove


class Errors(NamedTuple):
    """Relative errors.

    Attributes:
        radial: Of load, eccentricity, torque, k, the cross stiffness and c, and of each xy term against the
            largest one of its matrix.
        tilt: Of each other term of K and C, against the largest ones of the same kind.
        pressure: Of the peaks of pressure, and of the pumping flow.
    """

    radial: float
    tilt: float
    pressure: float

    def within(self, target: float) -> bool:
        return max(self.radial, self.tilt / TILT_SLACK, self.pressure / PRESSURE_SLACK) <= target


def estimate_errors(fine: Solution, coarse: Solution) -> Errors:
    """Bounds on the errors of `fine`, from the solution on the mesh before it."""
    changes = changes_between(fine, coarse)
    radial = max(_SAFETY * changes.radial, _LEAST_ERROR)
    return Errors(radial, max(_SAFETY * changes.tilt, radial), _SAFETY * changes.pressure)


def changes_between(fine: Solution, coarse: Solution) -> Errors:
    """How far `coarse` is from `fine`."""
    new = fine.performance
    old = coarse.performance
    springs = np.abs(new.spring - old.spring) / term_sizes(new.spring)
    dampings = np.abs(new.damping - old.damping) / term_sizes(new.damping)
    small_spring = SMALL_TERM * np.abs(new.spring[:2, :2]).max()
    small_peak = _SMALL_PEAK * (new.max_pressure - new.min_pressure)
    journal = fine.journal
    small_flow = _SMALL_FLOW * journal.radius**2 * (journal.clearance + journal.groove_depth)
    radial = [
        Change(fine.eccentricity, coarse.eccentricity),
        Change(new.load, old.load),
        Change(new.torque, old.torque),
        Change(new.direct_spring, old.direct_spring, small_spring),
        Change(new.cross_spring, old.cross_spring, small_spring),
        Change(new.direct_damping, old.direct_damping),
    ]
    pressure = [
        Change(new.max_pressure, old.max_pressure, small_peak),
        Change(new.min_pressure, old.min_pressure, small_peak),
        Change(new.pumping_flow, old.pumping_flow, small_flow),
    ]
    changes = np.maximum(springs, dampings)
    return Errors(
        radial=max(largest_change(radial), float(changes[:2, :2].max())),
        tilt=float(max(changes[2:].max(), changes[:, 2:].max())),
        pressure=largest_change(pressure),
    )
