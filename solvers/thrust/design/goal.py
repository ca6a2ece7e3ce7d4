"""What a search for grooves is asked, in SI units.

A design is a vector: the groove depth, the width ratio, and then the angle change at each knot.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schemas.arrays import Floats
from solvers.search.problem import Problem
from solvers.thrust.model.bearing import Bearing, Operation
from solvers.thrust.model.box import Limited, Tolerances
from solvers.thrust.model.gradients import DEPTH, FIRST_KNOT

FILM = "film"
TORQUE = "torque"
"""The figures that a design keeps, of its nominal part. Saved checkpoints hold these names."""


@dataclass(frozen=True, kw_only=True)
class Goal(Problem):
    """The data of the problem. The keys of its limits are `Limited`, and there is always one on the film.

    Attributes:
        bearing: Gives the radii, the spiral angle and the number of knots.
        operation: It has a load.
        tolerances: The limits hold over this box.
        spring_only: Whether the objective is the spring k. Otherwise it is the stiffness K.
        expected: Whether the objective is the mean under the tolerances. Otherwise it is of the nominal part.
        target_error: Of the accurate check.
    """

    bearing: Bearing
    operation: Operation
    tolerances: Tolerances
    spring_only: bool
    expected: bool
    target_error: float

    @property
    def load(self) -> float:
        return self.operation.load or 0.0

    @property
    def least_film(self) -> float:
        return self.limits[Limited.FILM].value

    @cached_property
    def stiffness_unit(self) -> float:
        """Far below any useful stiffness. asinh of their ratio is a logarithm that allows k = 0."""
        return float(0.1 * self.load / (self.least_film + self.high[DEPTH]))

    def log_objective_of(self, objective: float) -> float:
        return math.asinh(objective / self.stiffness_unit)

    def bearing_of(self, count: int, design: Floats) -> Bearing:
        depth, width_ratio, *angle_changes = design.tolist()
        return replace(
            self.bearing,
            groove_count=count,
            groove_depth=depth,
            width_ratio=width_ratio,
            angle_changes=tuple(angle_changes),
        )

    def edge_slopes(self, designs: Floats) -> Floats:
        """The mean r dθ/dr [..., knot] of the edge up to each knot. A negative one pumps inward."""
        changes = np.diff(designs[..., FIRST_KNOT:], prepend=0)
        return changes / self._log_radius_steps - 1 / math.tan(self.bearing.spiral_angle)

    def with_edge_slopes(self, designs: Floats, edge_slopes: Floats) -> Floats:
        """The designs with the angle changes that give these edge slopes, as far as the bounds allow."""
        changes = (edge_slopes + 1 / math.tan(self.bearing.spiral_angle)) * self._log_radius_steps
        return self.within_bounds(
            np.concatenate([designs[..., :FIRST_KNOT], np.cumsum(changes, axis=-1)], axis=-1)
        )

    @cached_property
    def _log_radius_steps(self) -> Floats:
        """The growth of ln r from each knot to the next."""
        return np.diff(np.log(np.linspace(self.bearing.seal_ratio, 1, len(self.bearing.angle_changes) + 1)))


def design_of(bearing: Bearing) -> Floats:
    return np.array([bearing.groove_depth, bearing.width_ratio, *bearing.angle_changes])
