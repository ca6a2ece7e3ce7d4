"""One run of SLSQP in one model."""

import math
from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
from scipy.optimize import Bounds, minimize

from solvers.common.reporter import Tick
from solvers.thrust._model import Model, Point
from solvers.thrust._problem import Problem, Trial
from solvers.thrust._reynolds import Array

NO_SHIFTS: Mapping[str, float] = MappingProxyType({})
_DEPTH_UNIT, _WIDTH_UNIT, _SHEAR_UNIT = 0.5, 0.25, 4.0


class _AstrayError(Exception):
    """SLSQP has lost its way, as it does where the limits cannot be met."""


class _Scaled:
    """The free design variables in units of equal weight, whatever the bearing's size."""

    def __init__(self, model: Model, shifts: Mapping[str, float], evaluations: int, tick: Tick) -> None:
        self._evaluations_left = evaluations
        self._model, self._shifts, self._tick = model, shifts, tick
        problem, knots = model.problem, len(model.bearing.knots)
        self._free = problem.high > problem.low
        knot_unit = -_SHEAR_UNIT * math.log(model.bearing.seal) / knots
        self._units = np.array([_DEPTH_UNIT, _WIDTH_UNIT, *[knot_unit] * knots])
        self._key, self._point = self.variables(model.origin).tobytes(), Point(model, model.origin)
        self._jacobian: Array | None = None
        self.passed: list[Trial] = []

    def variables(self, design: Array) -> Array:
        return (np.append(math.log(design[0]), design[1:]) / self._units)[self._free]

    def point(self, variables: Array) -> Point:
        if variables.tobytes() != self._key:
            self._evaluations_left -= 1
            if self._evaluations_left < 0 or not math.isfinite(variables.sum()):
                raise _AstrayError
            self._tick()
            problem, design = self._model.problem, self._model.origin.copy()
            design[self._free] = variables * self._units[self._free]
            if self._free[0]:
                design[0] = math.exp(min(design[0], 0.0))
            design = np.minimum(np.maximum(design, problem.low), problem.high)
            self._key, self._point, self._jacobian = variables.tobytes(), Point(self._model, design), None
        return self._point

    def jacobian(self, variables: Array) -> Array:
        point = self.point(variables)
        if self._jacobian is None:
            self.passed.append(point.trial(self._shifts))
            scaled = point.jacobian() * self._units
            scaled[:, 0] *= point.design[0]
            self._jacobian = scaled[:, self._free]
        return self._jacobian


def climb(
    model: Model, iterations: int, tolerance: float, tick: Tick, shifts: Mapping[str, float] = NO_SHIFTS
) -> Trial:
    """The best design on SLSQP's way up from the model's own. `shifts` are added to the limits' margins."""
    scaled, problem = _Scaled(model, shifts, 3 * iterations // 2 + 3, tick), model.problem
    start = scaled.variables(model.origin)
    first = scaled.point(start)
    if not len(start):
        return first.trial(shifts)
    offsets = [shifts.get(limit, 0.0) for limit, rows in first.margins.items() for _ in rows]
    try:
        found = minimize(
            lambda variables: -scaled.point(variables).gain,
            start,
            jac=lambda variables: -scaled.jacobian(variables)[0],
            method="SLSQP",
            bounds=Bounds(scaled.variables(problem.low), scaled.variables(problem.high)),
            constraints={
                "type": "ineq",
                "fun": lambda variables: (
                    np.concatenate([*scaled.point(variables).margins.values()]) + offsets
                ),
                "jac": lambda variables: scaled.jacobian(variables)[1:],
            },
            options={"maxiter": iterations, "ftol": tolerance},
        )
        scaled.passed.append(scaled.point(found.x).trial(shifts))
        if found.success:
            return scaled.passed[-1]
    except _AstrayError:  # what it passed is still good
        pass
    return min(scaled.passed, key=lambda trial: trial.cost)


def improve(
    problem: Problem, trial: Trial, degree: int, iterations: int, tolerance: float, tick: Tick
) -> Trial:
    """Climb on a mesh made for the trial, and judge the outcome on a mesh made for that."""
    return judge(problem, climb(Model(problem, trial, degree), iterations, tolerance, tick), degree)


def judge(problem: Problem, trial: Trial, degree: int) -> Trial:
    model = Model(problem, trial, degree)
    return Point(model, model.origin).trial(NO_SHIFTS)
