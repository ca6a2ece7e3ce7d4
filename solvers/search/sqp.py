"""The local search: sequential quadratic programming (SciPy's SLSQP) in one cheap model."""

import math
from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from schemas.arrays import Floats
from solvers.common.reporter import Tick
from solvers.search.designs import Trial
from solvers.search.problem import Evaluation, Fidelity, Problem, soft_minimum

NO_SHIFTS: Mapping[str, float] = MappingProxyType({})
_PURSUIT_SOFTNESS = 0.003  # a pursued limit has several margins, and the log objective is their soft minimum


class Effort(NamedTuple):
    """SLSQP stops after this many iterations, or when the log objective moves by less than `tolerance`."""

    iterations: int
    tolerance: float


class LocalModel:
    """A problem's cheap model near one trial, which is first moved inside the bounds."""

    def __init__(self, problem: Problem, trial: Trial, fidelity: Fidelity) -> None:
        self.problem = problem
        self.count = trial.count
        self.origin = problem.within_bounds(trial.design)
        self._model = problem.model(replace(trial, design=self.origin), fidelity)
        self.at_origin = self.evaluate(self.origin)

    def evaluate(self, design: Floats) -> Evaluation:
        evaluation = self._model(design)
        return _pursuing(evaluation, self.problem.pursued) if self.problem.pursued else evaluation

    def trial(self, design: Floats, evaluation: Evaluation, shifts: Mapping[str, float] = NO_SHIFTS) -> Trial:
        margins = (min(rows.tolist()) + shifts.get(limit, 0.0) for limit, rows in evaluation.margins.items())
        violation = -sum(margin for margin in margins if margin < 0)
        return Trial(self.count, design, evaluation.log_objective, violation, evaluation.figures)


def judge(problem: Problem, trial: Trial, fidelity: Fidelity) -> Trial:
    """The trial's design, in a model made for it."""
    model = LocalModel(problem, trial, fidelity)
    return model.trial(model.origin, model.at_origin)


def improve(problem: Problem, trial: Trial, fidelity: Fidelity, effort: Effort, tick: Tick) -> Trial:
    """Run SLSQP from the trial. A new model judges the outcome, as an optimizer exploits errors."""
    return judge(problem, run_slsqp(LocalModel(problem, trial, fidelity), effort, tick), fidelity)


def run_slsqp(
    model: LocalModel, effort: Effort, tick: Tick, shifts: Mapping[str, float] = NO_SHIFTS
) -> Trial:
    """The optimum near the model's origin or, if SLSQP does not reach one, the best design on its way.

    `shifts` are added to the margins of the limits that they name.
    """
    run = _Run(model, shifts, 3 * effort.iterations // 2 + 3, tick)
    if not len(run.start):
        return model.trial(model.origin, model.at_origin, shifts)
    constraint = {"type": "ineq", "fun": run.margins, "jac": lambda free: run.jacobian(free)[1:]}
    try:
        found = minimize(
            lambda free: -run.evaluate(free).log_objective,
            run.start,
            jac=lambda free: -run.jacobian(free)[0],
            method="SLSQP",
            bounds=run.bounds,
            constraints=[constraint] if model.at_origin.margins else [],
            options={"maxiter": effort.iterations, "ftol": effort.tolerance},
        )
        run.record(found.x)
        if found.success:
            return run.visited[-1]
    except _LostError:
        pass
    return min(run.visited, key=lambda trial: trial.cost)


class _LostError(Exception):
    """SLSQP has lost its way, as it does where the limits cannot be met."""


class _Run:
    """The model as SLSQP sees it: a function of the scaled free variables, which remembers its last point."""

    def __init__(self, model: LocalModel, shifts: Mapping[str, float], evaluations: int, tick: Tick) -> None:
        problem = model.problem
        self._model = model
        self._shifts = shifts
        self._evaluations_left = evaluations
        self._tick = tick
        self._is_free = problem.high > problem.low
        self._scaled_origin = problem.scaled(model.origin)
        self._row_shifts = [
            shifts.get(limit, 0.0) for limit, rows in model.at_origin.margins.items() for _ in rows
        ]
        self.start = self._scaled_origin[self._is_free]
        self.bounds = Bounds(
            problem.scaled(problem.low)[self._is_free], problem.scaled(problem.high)[self._is_free]
        )
        self.visited: list[Trial] = []

        self._key = self.start.tobytes()
        self._design = model.origin
        self._evaluation = model.at_origin
        self._jacobian: Floats | None = None

    def evaluate(self, free: Floats) -> Evaluation:
        if free.tobytes() != self._key:
            self._evaluations_left -= 1
            if self._evaluations_left < 0 or not math.isfinite(free.sum()):
                raise _LostError
            self._tick()
            scaled = self._scaled_origin.copy()
            scaled[self._is_free] = free
            self._key = free.tobytes()
            self._design = self._model.problem.unscaled(scaled)
            self._evaluation = self._model.evaluate(self._design)
            self._jacobian = None
        return self._evaluation

    def margins(self, free: Floats) -> Floats:
        return np.concatenate([*self.evaluate(free).margins.values()]) + self._row_shifts

    def jacobian(self, free: Floats) -> Floats:
        evaluation = self.evaluate(free)
        if self._jacobian is None:
            self.record(free)  # SLSQP asks for gradients only at the points that it accepts
            by_scaled = evaluation.jacobian() * self._model.problem.scale_slopes(self._design)
            self._jacobian = by_scaled[:, self._is_free]
        return self._jacobian

    def record(self, free: Floats) -> None:
        evaluation = self.evaluate(free)
        self.visited.append(self._model.trial(self._design, evaluation, self._shifts))


def _pursuing(evaluation: Evaluation, pursued: str) -> Evaluation:
    """The evaluation with one limit's margin as its log objective."""
    least, weights = soft_minimum(evaluation.margins[pursued], _PURSUIT_SOFTNESS)
    others = {limit: rows for limit, rows in evaluation.margins.items() if limit != pursued}

    def jacobian() -> Floats:
        is_pursued = np.array([limit == pursued for limit, rows in evaluation.margins.items() for _ in rows])
        of_margins = evaluation.jacobian()[1:]
        return np.vstack([weights @ of_margins[is_pursued], of_margins[~is_pursued]])

    return Evaluation(least, others, jacobian, evaluation.figures)
