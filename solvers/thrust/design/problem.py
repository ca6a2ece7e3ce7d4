"""The choice of grooves, as `solvers.search` sees it."""

import itertools
import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from schemas.arrays import Floats
from solvers.common.reporter import Tick
from solvers.search.designs import Trial
from solvers.search.problem import Fidelity, Model, Variable, Verification
from solvers.thrust.design.evaluation import STABILITY, DesignModel
from solvers.thrust.design.goal import FILM, TORQUE, Goal, design_of
from solvers.thrust.design.screening import screen
from solvers.thrust.model.bearing import Bearing
from solvers.thrust.model.box import Limited
from solvers.thrust.model.gradients import DEPTH, FIRST_KNOT, WIDTH_RATIO
from solvers.thrust.model.refinement import Refinement, first_converged, refinements

_DEGREES = {Fidelity.RACE: 5, Fidelity.SEARCH: 6, Fidelity.FINISH: 7}
"""Coarser meshes misjudge bent grooves by more than rival optima differ."""
# Changes that matter about equally, whatever the bearing's size.
_LOG_DEPTH_UNIT = 0.5
_WIDTH_RATIO_UNIT = 0.25
_EDGE_SLOPE_UNIT = 4.0
_WIDTH_CLASSES = (0.4, 0.65)  # they part narrow, middle and wide grooves, which lead to different optima
_EDGE_SLOPE_SHAKE = 0.8  # the deviation of asinh(edge_slope) in a random variant
_SIZE_SHAKE = 0.3  # and of the logarithms of the depth and the width ratio


@dataclass(frozen=True, kw_only=True)
class GrooveProblem(Goal):
    """Its local optima differ mostly in which stretches of the groove pump inward, and in its width."""

    extra_margins_required: ClassVar[Mapping[str, float]] = {Limited.FILM: 0.05, STABILITY: 0.3}

    def own_design(self) -> Trial:
        """The request's bearing as a start, so that a search can improve a design that is already good."""
        count = min(max(round(self.bearing.groove_count), self.counts[0]), self.counts[-1])
        return Trial(count, design_of(self.bearing), figures={FILM: self.least_film})

    def screen(self, count: int, rng: np.random.Generator) -> list[Trial]:
        return screen(self, count, rng)

    def model(self, trial: Trial, fidelity: Fidelity) -> Model:
        return DesignModel(self, trial, _DEGREES[fidelity])

    def verify(self, trial: Trial, tick: Tick) -> Iterator[Verification | None]:
        series = refinements(
            self.bearing_of(trial.count, trial.design), self.operation, self.tolerances, tick
        )
        reported = first_converged(series, self.target_error)
        return map(self._verification, itertools.chain([reported], series))

    def traits(self, designs: Floats) -> Floats:
        return np.column_stack([np.log(designs[:, :FIRST_KNOT]), np.arcsinh(self.edge_slopes(designs)) / 2])

    def families(self, designs: Floats) -> list[Hashable]:
        marks = np.column_stack([self.edge_slopes(designs) > 0, designs[:, [WIDTH_RATIO]] > _WIDTH_CLASSES])
        return (marks @ 2 ** np.arange(marks.shape[1])).tolist()

    def variants(self, design: Floats, random_start_count: int, rng: np.random.Generator) -> Floats:
        """The design with each stretch of its groove reversed in turn, and then shaken at random."""
        edge_slopes = self.edge_slopes(design)
        knots = len(edge_slopes)
        reversed_in_turn = edge_slopes * (1 - 2 * np.eye(knots))
        shaken = np.sinh(
            np.arcsinh(edge_slopes) + rng.normal(0, _EDGE_SLOPE_SHAKE, (random_start_count, knots))
        )
        designs = np.tile(design, (knots + random_start_count, 1))
        designs[knots:, :FIRST_KNOT] *= np.exp(rng.normal(0, _SIZE_SHAKE, (random_start_count, FIRST_KNOT)))
        return self.with_edge_slopes(designs, np.vstack([reversed_in_turn, shaken]))

    def _verification(self, refinement: Refinement) -> Verification | None:
        solution = refinement.solution
        if not solution.all_lift:
            return None
        values = solution.response.spring if self.spring_only else solution.stiffness
        return Verification(
            objective=float(solution.grid.weights @ values if self.expected else values[0]),
            worst=solution.worst,
            coarser_worst=refinement.coarser.worst if refinement.coarser.all_lift else None,
            error=refinement.error,
            figures={FILM: solution.film, TORQUE: solution.nominal.torque},
        )


def design_variables(bearing: Bearing, low: Floats, high: Floats) -> tuple[Variable, ...]:
    """The variables of a design, between two designs that are its bounds."""
    knots = len(bearing.angle_changes)
    knot_unit = -_EDGE_SLOPE_UNIT * math.log(bearing.seal_ratio) / knots
    units = [_LOG_DEPTH_UNIT, _WIDTH_RATIO_UNIT, *[knot_unit] * knots]
    return tuple(
        Variable(float(low[index]), float(high[index]), unit, logarithmic=index == DEPTH)
        for index, unit in enumerate(units)
    )
