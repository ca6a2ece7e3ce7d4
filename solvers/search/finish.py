"""From an optimum of the cheap model to a design that meets its limits on the accurate check.

The check corrects each margin of the cheap model by a constant. These corrections hardly depend on the
design, so two or three rounds of correcting and optimizing are enough.
"""

from typing import NamedTuple

import numpy as np

from solvers.common.errors import SolverError
from solvers.common.reporter import Tick
from solvers.search.designs import Optimum, Trial
from solvers.search.problem import Fidelity, Problem
from solvers.search.sqp import Effort, LocalModel, run_slsqp

FINISH_THREADS = 2
"""An accurate check may take over 100 MB, so only this many run at once."""
_EFFORT = Effort(iterations=25, tolerance=1e-6)
_ROUNDS = 6
_SAFETY_MARGIN = 1e-4  # the margin to aim at
_SAFETY_MARGIN_GROWTH = 2.5  # after each round that falls short
_MIN_IMPROVEMENT = 1e-3  # that is worth another round
_CLEARLY_VIOLATED = 0.05  # a finer level of the check cannot remove this much
_ROUNDING = 1e-8  # a result gives its design to twelve digits


class _Checked(NamedTuple):
    """A design as an analysis reports it, and the margins that it is sure to have."""

    optimum: Optimum
    margins: dict[str, float]

    @property
    def least_margin(self) -> float:
        return min(self.margins.values(), default=0.0)


def finish(problem: Problem, trial: Trial, tick: Tick, closely: bool = False) -> Optimum | None:
    """The optimum near the trial that is sure to meet the limits, if there is one.

    `closely` checks one level further. Less must then be allowed for the error, so the optimum is a little
    better.
    """
    best = None
    safety_margin = _SAFETY_MARGIN
    shifts: dict[str, float] = {}
    for _ in range(_ROUNDS):
        model = LocalModel(problem, trial, Fidelity.FINISH)
        here = model.at_origin
        checked = _check(problem, model.trial(model.origin, here), tick, closely)
        met = checked is not None and checked.least_margin >= 0
        if checked is None:
            for limit, step in problem.extra_margins_required.items():
                shifts[limit] = shifts.get(limit, 0.0) - step
        else:
            for limit, margin in checked.margins.items():
                correction = margin - here.margins[limit].min()
                shifts[limit] = correction - safety_margin * problem.limits[limit].safety_margin_factor
            if met and (best is None or checked.optimum.objective > best.objective):
                best = checked.optimum
        if not met:
            safety_margin *= _SAFETY_MARGIN_GROWTH
        trial = run_slsqp(model, _EFFORT, tick, shifts)
        settled = met and trial.log_objective < here.log_objective + _MIN_IMPROVEMENT
        if settled or not trial.feasible or np.array_equal(trial.design, model.origin):
            break
    return best


def adopt(problem: Problem, trial: Trial, tick: Tick) -> Optimum | None:
    """The design unchanged, if it is sure to meet the limits."""
    for closely in (False, True):
        checked = _check(problem, trial, tick, closely)
        if checked is None or checked.least_margin < -_CLEARLY_VIOLATED:
            break
        if checked.least_margin >= 0:
            return checked.optimum
    return None


def _check(problem: Problem, trial: Trial, tick: Tick, closely: bool) -> _Checked | None:
    """None if the design does not work. A margin is sure once its last change is taken off."""
    try:
        levels = problem.verify(trial, tick)
        reported = next(levels)
        finest = next(levels, reported) if closely else reported
    except SolverError:
        return None
    if reported is None or finest is None or finest.coarser_worst is None:
        return None
    margins = {}
    for key, limit in problem.limits.items():
        fine = limit.margin(finest.worst[key])
        change = abs(fine - limit.margin(finest.coarser_worst[key]))
        # One figure may agree on two levels by chance, so the changes of the others count too.
        min_error_allowance = (
            finest.error / 2 if limit.min_error_allowance is None else limit.min_error_allowance
        )
        margins[key] = (
            min(limit.margin(reported.worst[key]), fine - max(change, min_error_allowance)) - _ROUNDING
        )
    return _Checked(Optimum(trial.count, trial.design, reported.objective, reported.figures), margins)
