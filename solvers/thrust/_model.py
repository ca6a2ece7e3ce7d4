"""The objective and the limits as smooth functions of the design, with exact gradients.

The mesh and the film about which the modes are expanded are fixed, so nothing jumps between two designs.
"""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from solvers.thrust._bearing import log_groove_widths
from solvers.thrust._film import expand, land_share
from solvers.thrust._mesh import build_mesh
from solvers.thrust._problem import LEAST_SPRING, SENSE, Problem, Trial
from solvers.thrust._response import DAMPING, FILM, PRESSURE, SPRING, TORQUE, find_films, gradients, respond
from solvers.thrust._reynolds import WIDTH, Array, Modes
from solvers.thrust._scatter import sparse_grid
from solvers.thrust._shape_slopes import shape_slopes

_RINGS_PER_DEGREE = 10
_SOFTNESS = 0.01  # of the pressure limit: the lowest pressure is a soft minimum over the nodes
_ROW_SOFTNESS = 0.003
_OUTPUT_OF = {"film": FILM, "torque": TORQUE, "damping": DAMPING}


def _soft_minimum(values: Array, softness: float) -> tuple[float, Array]:
    """A smooth lower bound on the least value, and its gradient."""
    weights = np.exp(np.maximum(values.min() - values, -100 * softness) / softness)
    return float(values.min() - softness * np.log(weights.sum())), weights / weights.sum()


class Model:
    """One problem and groove count, on a mesh made for the trial's design."""

    def __init__(self, problem: Problem, trial: Trial, degree: int) -> None:
        self.problem, self.count, self.film = problem, trial.count, trial.film
        self.origin = np.clip(trial.design, problem.low, problem.high)
        self.bearing = problem.bearing_of(trial.count, self.origin)
        self.mesh = build_mesh(self.bearing, degree, _RINGS_PER_DEGREE)
        self.grid = sparse_grid(tuple(problem.tolerances), False)
        self.running = self.bearing.running(problem.contact_film)
        self.shapes, self.parts = self.grid.spread(self.bearing, problem.tolerances)


class Point:
    """A design in a model. Margins are logarithms, positive where a limit is met."""

    def __init__(self, model: Model, design: Array) -> None:
        self.model, self.design = model, design
        move, shapes, self._parts = design - model.origin, model.shapes.copy(), model.parts.copy()
        shapes[:, WIDTH:] += move[1:]
        self._parts[:, 1] = np.maximum(self._parts[:, 1] + move[0], 0.0)
        lands = np.full(len(shapes), land_share(model.film, design[0]))
        self._modes = expand(model.bearing, model.mesh, shapes, lands)
        self._films = find_films(self._modes, model.running, self._parts, np.inf)
        self._outputs, self._pressures = respond(self._modes, model.running, self._parts, self._films)
        self._squeeze = model.bearing.frequency * self._outputs[:, DAMPING]
        self._stiffness = np.hypot(self._outputs[:, SPRING], self._squeeze) + 1e-300
        self._widths = log_groove_widths(shapes[:1])
        self._moments = model.grid.moments(self._stiffness)
        problem = model.problem
        self._weights = model.grid.weights if problem.expected else np.eye(1, len(self._parts))[0]
        values = self._outputs[:, SPRING] if problem.spring_only else self._stiffness
        self._objective = float(self._weights @ values) / problem.stiffness_unit
        self.gain = math.asinh(self._objective)
        self.margins = {limit: self._margin(limit) for limit in (*problem.limits, "stability")}
        if problem.pursued:
            self.gain, self._row_weights = _soft_minimum(self.margins.pop(problem.pursued), _ROW_SOFTNESS)

    def trial(self, shifts: Mapping[str, float]) -> Trial:
        violation = sum(
            max(-rows.min() - shifts.get(limit, 0.0), 0.0) for limit, rows in self.margins.items()
        )
        return Trial(self.model.count, self.design, float(self._films[0]), self.gain, float(violation))

    def _margin(self, limit: str) -> Array:
        model, problem = self.model, self.model.problem
        if limit == "width":
            return self._widths[0][0] + math.log(
                model.bearing.radius * model.bearing.pitch / problem.limits[limit]
            )
        if limit == "scatter":
            return np.array([problem.margin(limit, 3 * self._moments[1] / self._moments[0])])
        if limit == "pressure":
            return np.array([problem.margin(limit, self._suction[0])])
        if limit == "stability":
            return np.arcsinh(self._springs[1]) - math.asinh(LEAST_SPRING)
        logs = np.log(np.maximum(self._outputs[:, _OUTPUT_OF[limit]] / problem.limits[limit], 1e-12))
        return SENSE[limit] * model.grid.corners @ logs

    @cached_property
    def _springs(self) -> tuple[int, Array]:
        """The part whose film is least stable, and its k · (h + h_g) / W."""
        springs = self._outputs[:, SPRING] * (self._films + self._parts[:, 1]) / self.model.problem.load
        part = int(springs.argmin())
        return part, springs[part : part + 1]

    @cached_property
    def _suction(self) -> tuple[float, int, Array]:
        """The lowest pressure in the box, the part that has it, and the weights of its nodes."""
        shape_of, softness = self.model.grid.shape_of, -_SOFTNESS * self.model.problem.limits["pressure"]
        lowest = np.empty(len(shape_of))
        for shape, fields in enumerate(self._modes.fields):
            lowest[shape_of == shape] = (self._pressures[shape_of == shape] @ fields).min(axis=1)
        part = int(lowest.argmin())
        field = self._pressures[part] @ self._modes.fields[shape_of[part]]
        pressure, weights = _soft_minimum(field, softness)
        return pressure, part, weights

    def _slopes_of(self, modes: Modes, parts: Array, films: Array) -> Array:
        return gradients(modes, self.model.running, parts, films, *shape_slopes(self.model.mesh, modes))

    @cached_property
    def _slopes(self) -> Array:
        return self._slopes_of(self._modes, self._parts, self._films)

    @cached_property
    def _stiffness_slopes(self) -> Array:
        by_spring = self._outputs[:, SPRING] / self._stiffness
        by_damping = self.model.bearing.frequency * self._squeeze / self._stiffness
        return (
            by_spring[:, None] * self._slopes[..., SPRING] + by_damping[:, None] * self._slopes[..., DAMPING]
        )

    def gain_gradient(self) -> Array:
        problem = self.model.problem
        if problem.pursued:
            return self._row_weights @ self.margin_gradient(problem.pursued)
        slopes = self._slopes[..., SPRING] if problem.spring_only else self._stiffness_slopes
        return self._weights @ slopes / (problem.stiffness_unit * math.hypot(1, self._objective))

    def margin_gradient(self, limit: str) -> Array:
        """[row, design variable]."""
        grid = self.model.grid
        if limit == "width":
            return np.hstack([np.zeros((self._widths[1].shape[1], 1)), self._widths[1][0]])
        if limit == "scatter":
            mean, deviation = self._moments
            by_variance = grid.covariance @ (self._stiffness - mean) / (deviation**2 + (1e-12 * mean) ** 2)
            return (grid.weights / mean - by_variance)[None] @ self._stiffness_slopes
        if limit == "pressure":
            return -self._suction_gradient()[None] / self._suction[0]
        if limit == "stability":
            part, spring = self._springs
            by_depth = self._slopes[part, :, FILM] + np.eye(1, len(self.design))
            rate = self._slopes[part, :, SPRING] * (self._films[part] + self._parts[part, 1])
            rate = rate + self._outputs[part, SPRING] * by_depth
            return rate / (self.model.problem.load * np.hypot(1, spring))
        output = _OUTPUT_OF[limit]
        return SENSE[limit] * (grid.corners / self._outputs[:, output]) @ self._slopes[..., output]

    def _suction_gradient(self) -> Array:
        """The pressure's adjoint is not among the modes, so that one part is reduced again with it."""
        _, part, weights = self._suction
        shape, film = self._modes.shapes[[self.model.grid.shape_of[part]]], self._films[[part]]
        alone = self._parts[[part]] * [0, 1, 1]
        modes = expand(self.model.bearing, self.model.mesh, shape, land_share(film, alone[:, 1]), 2, weights)
        return self._slopes_of(modes, alone, film)[0, :, PRESSURE]
