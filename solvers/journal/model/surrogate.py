"""A polynomial that stands in for centred journals of one size and groove count, for a search.

The clearance c only scales the figures: K and C go as c⁻³, pressures as c⁻², and the torque as c⁻¹. What is
left depends on the shape alone: the depth over the clearance, the width ratio, the angle and the apex.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.common.chebyshev import Interpolant, interpolate
from solvers.common.reporter import Tick
from solvers.film.mesh import PitchMesh
from solvers.journal.model.bearing import Journal
from solvers.journal.model.centred import solve_centred
from solvers.journal.model.mesh import build_mesh

_GRID_DEGREE = 5
_LOCAL_DEGREE = 7
_DEPTH_OFFSET = 0.5  # in clearances; with it, the logarithm of the depth reaches a depth of zero
_PRESSURE_OFFSET = 0.01  # in usual pressures; with it, so does the logarithm of the suction
_LAST_TERMS = np.array([0.015, 0.015, 0.015, 0.015, 0.15])
"""For each output. These give errors of a few tenths of a percent, and of a few percent in the pressure."""
_CLOSER = 10
_MOST_SOLVES = 2200
_STEP = 1e-3  # of a finite difference in a coordinate


class Parts(NamedTuple):
    """The fields of `Journal` that a search or a tolerance moves, each as [part]."""

    clearance: Floats
    groove_depth: Floats
    width_ratio: Floats
    groove_angle: Floats
    apex_ratio: Floats

    def coordinates(self) -> Floats:
        """[part, axis] of the shape. The figures are nearly polynomials of low degree in these."""
        depth = np.log(self.groove_depth / self.clearance + _DEPTH_OFFSET)
        return np.column_stack([depth, self.width_ratio, np.log(self.groove_angle), self.apex_ratio])


class Estimates(NamedTuple):
    """Figures [part] in SI, at a speed of 1 rad/s and a viscosity of 1 Pa·s. See `Performance`."""

    direct_spring: Floats
    whirl_ratio: Floats
    torque: Floats
    min_pressure: Floats


@dataclass(frozen=True)
class Surrogate:
    """The polynomial, and a correction that is linear in the coordinates.

    Attributes:
        journal: Gives the size, the groove count and the grooved member.
        polynomial: From the coordinates of a shape to its `_outputs`.
        offsets: [output] the correction where all coordinates are zero.
        slopes: [axis, output] its slopes.
    """

    journal: Journal
    polynomial: Interpolant
    offsets: Floats
    slopes: Floats

    def __call__(self, parts: Parts) -> Estimates:
        coordinates = parts.coordinates()
        outputs = self.polynomial(coordinates) + self.offsets + coordinates @ self.slopes
        spring_ratio, whirl_ratio, log_damping, log_torque, log_suction = outputs.T
        scale = self.journal.clearance / parts.clearance
        damping = np.exp(log_damping) * scale**3
        spring = spring_ratio * damping
        usual_pressure = _usual_pressure(self.journal, parts.clearance, damping)
        return Estimates(
            direct_spring=spring,
            whirl_ratio=whirl_ratio,
            torque=np.exp(log_torque) * scale,
            min_pressure=(_PRESSURE_OFFSET - np.exp(log_suction)) * usual_pressure,
        )

    def corrected_at(self, part: Parts) -> "Surrogate":
        """The surrogate with the values and slopes that a finer mesh gives for one part."""
        centre = part.coordinates()[0]
        free_axes = np.flatnonzero(np.array(self.polynomial.coefficients.shape[:-1]) > 1)
        points = np.vstack([centre, centre + _STEP * np.eye(len(centre))[free_axes]])
        mesh = build_mesh(_shaped(self.journal, centre), _LOCAL_DEGREE)
        misses = np.array([_outputs(self.journal, mesh, point) for point in points]) - self.polynomial(points)
        slopes = np.zeros_like(self.slopes)
        slopes[free_axes] = (misses[1:] - misses[0]) / _STEP
        return replace(self, offsets=misses[0] - centre @ slopes, slopes=slopes)


def build_surrogate(journal: Journal, extremes: Parts, closely: bool, tick: Tick) -> Surrogate:
    """The surrogate for every shape in the smallest box that holds the `extremes`.

    `closely` takes several times as many solves. It is for figures that magnify the polynomial's errors.
    """
    low = extremes.coordinates().min(axis=0)
    high = extremes.coordinates().max(axis=0)
    mesh = build_mesh(_shaped(journal, (low + high) / 2), _GRID_DEGREE)

    def solve(point: Floats) -> Floats:
        tick()
        return _outputs(journal, mesh, point)

    polynomial = interpolate(solve, low, high, _LAST_TERMS / (_CLOSER if closely else 1), _MOST_SOLVES)
    return Surrogate(journal, polynomial, np.zeros(len(_LAST_TERMS)), np.zeros((len(low), len(_LAST_TERMS))))


def _shaped(journal: Journal, coordinates: Floats) -> Journal:
    depth, width_ratio, angle, apex_ratio = coordinates.tolist()
    depth_ratio = max(math.exp(depth) - _DEPTH_OFFSET, 1e-6)  # a plain journal would get another shape
    return replace(
        journal,
        groove_depth=depth_ratio * journal.clearance,
        width_ratio=width_ratio,
        groove_angle=math.exp(angle),
        apex_ratio=apex_ratio,
    )


def _usual_pressure(journal: Journal, clearance: Floats | float, damping: Floats | float) -> Floats | float:
    """A scale for pressures that stays above zero even where the grooves are very shallow."""
    return damping * clearance / (journal.radius * journal.length)


def _outputs(journal: Journal, mesh: PitchMesh, coordinates: Floats) -> Floats:
    """k / c, k_xy / c, and the logarithms of c, the torque and the suction."""
    performance = solve_centred(_shaped(journal, coordinates), mesh).performance
    damping = performance.direct_damping
    usual_pressure = _usual_pressure(journal, journal.clearance, damping)
    suction = _PRESSURE_OFFSET - performance.min_pressure / usual_pressure
    logarithms = np.log(np.array([damping, performance.torque, suction]))
    return np.array([performance.direct_spring / damping, performance.cross_spring / damping, *logarithms])
