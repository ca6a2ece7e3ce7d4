"""From a local optimum of the search's mesh to a design that meets its limits on a converged one.

The converged figures correct the search's margins by a constant each. These corrections barely depend on
the design, so two or three rounds of correcting and climbing settle.
"""

import numpy as np

from solvers.common.errors import SolverError
from solvers.common.reporter import Tick
from solvers.thrust._assess import Solution, refinements
from solvers.thrust._model import Model, Point
from solvers.thrust._problem import Optimum, Problem, Trial
from solvers.thrust._response import FILM, SPRING, TORQUE
from solvers.thrust._sqp import climb

_DEGREE = 7
_ROUNDS = 6
_AIM = 1e-4  # inside each limit, as a logarithm; it grows with each round that falls short
_AIM_FACTORS = {"pressure": 50}  # its correction moves most with the design
_WORTH_ANOTHER_ROUND = 1e-3
_BEYOND_DOUBT = 0.05
_LEAST_PRESSURE_DOUBT = 0.02  # the lowest pressure may lie between the points at which it is read
_ROUNDING = 1e-8  # the result gives the design to twelve digits


def _objective(problem: Problem, solution: Solution) -> float:
    values = solution.outputs[:, SPRING] if problem.spring_only else solution.stiffness
    return float(solution.grid.weights @ values if problem.expected else values[0])


def _check(
    problem: Problem, trial: Trial, tick: Tick, closely: bool
) -> tuple[Optimum, dict[str, float]] | None:
    """The design as an analysis sees it, and the margins that it is sure to have; None if a part sinks.

    A margin is sure once its change from the mesh before is taken off. `closely` goes one mesh further,
    so less has to be taken off.
    """
    levels = refinements(problem.bearing_of(trial.count, trial.design), problem.tolerances, tick)
    try:
        for reported in levels:
            if reported.converged(problem.target_error):
                break
        finest = next(levels, reported) if closely else reported
    except SolverError:
        return None
    solutions = reported.solution, finest.solution, finest.coarser
    if not all(solution.all_lift for solution in solutions):
        return None
    margins = {}
    for limit in problem.limits:
        shown, fine, coarse = (problem.margin(limit, solution.worst[limit]) for solution in solutions)
        # One figure may agree on two meshes by chance, so the others' changes count too.
        least_doubt = {"width": 0.0, "pressure": _LEAST_PRESSURE_DOUBT}.get(limit, finest.error / 2)
        margins[limit] = min(shown, fine - max(abs(fine - coarse), least_doubt)) - _ROUNDING
    film, torque = reported.solution.outputs[0, [FILM, TORQUE]].tolist()
    return Optimum(trial.count, trial.design, film, torque, _objective(problem, reported.solution)), margins


def adopt(problem: Problem, trial: Trial, tick: Tick) -> Optimum | None:
    """The design unchanged, if it is sure to meet the limits."""
    for closely in (False, True):
        checked = _check(problem, trial, tick, closely)
        if checked is None or min(checked[1].values()) < -_BEYOND_DOUBT:
            break
        if min(checked[1].values()) >= 0:
            return checked[0]
    return None


def finish(problem: Problem, trial: Trial, tick: Tick, closely: bool = False) -> Optimum | None:
    """The optimum near the trial that is sure to meet the limits, if there is one."""
    best, aim, shifts = None, _AIM, dict[str, float]()
    for _ in range(_ROUNDS):
        model = Model(problem, trial, _DEGREE)
        here = Point(model, model.origin)
        checked = _check(problem, here.trial({}), tick, closely)
        met = checked is not None and min(checked[1].values()) >= 0
        if checked is None:  # back away from the edge of what the bearing carries
            shifts |= {
                limit: shifts.get(limit, 0.0) - 0.05 * step for limit, step in (("film", 1), ("stability", 6))
            }
        else:
            shifts |= {
                limit: margin - here.margins[limit].min() - aim * _AIM_FACTORS.get(limit, 1)
                for limit, margin in checked[1].items()
            }
            if met and (best is None or checked[0].objective > best.objective):
                best = checked[0]
        aim *= 1 if met else 2.5
        trial = climb(model, 25, 1e-6, tick, shifts)
        settled = met and trial.gain < here.gain + _WORTH_ANOTHER_ROUND
        if settled or not trial.feasible or np.array_equal(trial.design, model.origin):
            break
    return best
