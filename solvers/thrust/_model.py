"""The objective and the limits as smooth functions of the design, with exact gradients.

The mesh and the film about which the modes are expanded are fixed, so nothing jumps between two designs.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np

from solvers.thrust._bearing import log_groove_widths
from solvers.thrust._film import expand, land_share
from solvers.thrust._mesh import build_mesh
from solvers.thrust._problem import LEAST_SPRING, SENSE, Problem, Trial
from solvers.thrust._response import DAMPING, FILM, PRESSURE, SPRING, TORQUE, find_films, gradients, respond
from solvers.thrust._reynolds import WIDTH, Array, Modes
from solvers.thrust._scatter import sparse_grid
from solvers.thrust._shape_slopes import shape_slopes

Criterion = tuple[Array, Callable[[Array], Array]]
"""Values, and the chain rule from the parts' slopes to their gradients."""

_RINGS_PER_DEGREE = 10
_LEAST_LAND = 1e-6  # modes about a thinner film serve no others
_PRESSURE_SOFTNESS = 0.01  # of the pressure limit: the lowest pressure is a soft minimum over the nodes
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
        self.origin = np.minimum(np.maximum(trial.design, problem.low), problem.high)
        self.bearing = bearing = problem.bearing_of(trial.count, self.origin)
        self.mesh = build_mesh(bearing, degree, _RINGS_PER_DEGREE)
        self.grid = sparse_grid(tuple(problem.tolerances), False)
        self.running = bearing.running(problem.contact_film)
        self.shapes, self.parts = self.grid.spread(bearing, problem.tolerances)
        self.least_log_spacing = problem.least_log_spacing() if "steepness" in problem.guards else 0.0
        self.weights = self.grid.weights if problem.expected else np.eye(1, len(self.parts))[0]


class Point:
    """A design in a model. Margins are logarithms, positive where a limit is met."""

    def __init__(self, model: Model, design: Array) -> None:
        self.model, self.design, problem = model, design, model.problem
        move, shapes, self._parts = design - model.origin, model.shapes.copy(), model.parts.copy()
        shapes[:, WIDTH:] += move[1:]
        self._parts[:, 1] = np.abs(self._parts[:, 1] + move[0])
        lands = np.full(len(shapes), max(float(land_share(model.film, design[0])), _LEAST_LAND))
        self._modes = expand(model.bearing, model.mesh, shapes, lands)
        self._films = find_films(self._modes, model.running, self._parts, np.inf)
        outputs, self._pressures = respond(self._modes, model.running, self._parts, self._films)
        self._outputs = outputs.T
        self._squeeze = model.bearing.frequency * self._outputs[DAMPING]
        self._stiffness = np.hypot(self._outputs[SPRING], self._squeeze) + 1e-300
        self._criteria = {limit: self._criterion(limit) for limit in (*problem.limits, *problem.guards)}
        self._goal = self._pursuit(problem.pursued) if problem.pursued else self._objective()
        self.gain = float(self._goal[0][0])
        self.margins = {limit: rows for limit, (rows, _) in self._criteria.items()}

    def trial(self, shifts: Mapping[str, float]) -> Trial:
        lacks = (-min(rows.tolist()) - shifts.get(limit, 0.0) for limit, rows in self.margins.items())
        violation = sum(lack for lack in lacks if lack > 0)
        return Trial(self.model.count, self.design, float(self._films[0]), self.gain, violation)

    def jacobian(self) -> Array:
        """By the design variables: a row for the gain, then one for each margin."""
        slopes = self._slopes(self._modes, self._parts, self._films)
        return np.vstack([chain(slopes) for _, chain in (self._goal, *self._criteria.values())])

    def _slopes(self, modes: Modes, parts: Array, films: Array) -> Array:
        """[output, part, design variable]."""
        changes = shape_slopes(self.model.mesh, modes)
        return gradients(modes, self.model.running, parts, films, *changes).transpose(2, 0, 1)

    def _through_stiffness(self, weights: Array, slopes: Array) -> Array:
        """The gradient of a weighted sum of the parts' K."""
        weights = weights / self._stiffness
        by_damping = self.model.bearing.frequency * weights * self._squeeze
        return (weights * self._outputs[SPRING]) @ slopes[SPRING] + by_damping @ slopes[DAMPING]

    def _objective(self) -> Criterion:
        problem = self.model.problem
        weights = self.model.weights / problem.stiffness_unit
        ratio = float(weights @ (self._outputs[SPRING] if problem.spring_only else self._stiffness))

        def chain(slopes: Array) -> Array:
            scaled = weights / math.hypot(1, ratio)
            return scaled @ slopes[SPRING] if problem.spring_only else self._through_stiffness(scaled, slopes)

        return np.array([math.asinh(ratio)]), chain

    def _pursuit(self, limit: str) -> Criterion:
        rows, chain = self._criteria.pop(limit)
        least, weights = _soft_minimum(rows, _ROW_SOFTNESS)
        return np.array([least]), lambda slopes: weights @ np.atleast_2d(chain(slopes))

    def _criterion(self, limit: str) -> Criterion:
        match limit:
            case "width":
                return self._width()
            case "steepness":
                return self._steepness()
            case "scatter":
                return self._scatter()
            case "pressure":
                return self._pressure()
            case "stability":
                return self._stability()
        output, corners = _OUTPUT_OF[limit], SENSE[limit] * self.model.grid.corners
        values = np.maximum(self._outputs[output], 1e-300)
        rows = corners @ np.log(values / self.model.problem.limits[limit])
        return rows, lambda slopes: (corners / values) @ slopes[output]

    def _width(self) -> Criterion:
        bearing = self.model.bearing
        logs, by_design = log_groove_widths(self._modes.shapes[:1])
        rows = logs[0] + math.log(bearing.radius * bearing.pitch / self.model.problem.limits["width"])
        return rows, lambda _: by_design[0]

    def _steepness(self) -> Criterion:
        logs, by_design = log_groove_widths(self._modes.shapes[:1])
        by_design[..., 1] = 0  # the width ratio cancels
        return logs[0] - math.log(self.design[1]) - self.model.least_log_spacing, lambda _: by_design[0]

    def _scatter(self) -> Criterion:
        grid = self.model.grid
        mean, deviation = grid.moments(self._stiffness)

        def chain(slopes: Array) -> Array:
            by_variance = grid.covariance @ (self._stiffness - mean) / (deviation**2 + (1e-12 * mean) ** 2)
            return self._through_stiffness(grid.weights / mean - by_variance, slopes)

        return np.array([self.model.problem.margin("scatter", 3 * deviation / mean)]), chain

    def _stability(self) -> Criterion:
        """Of the part whose k · (h + h_g) / W is least."""
        deep, load = self._films + self._parts[:, 1], self.model.problem.load
        part = (self._outputs[SPRING] * deep).argmin()
        spring = float(self._outputs[SPRING, part])

        def chain(slopes: Array) -> Array:
            rate = deep[part] * slopes[SPRING, part] + spring * slopes[FILM, part]
            rate[0] += spring
            return rate / math.hypot(load, spring * deep[part])

        return np.array([math.asinh(spring * deep[part] / load) - math.asinh(LEAST_SPRING)]), chain

    def _pressure(self) -> Criterion:
        """Of the part whose pressure falls lowest."""
        model, shape_of = self.model, self.model.grid.shape_of
        lowest = np.empty(len(shape_of))
        for shape, fields in enumerate(self._modes.fields):
            lowest[shape_of == shape] = (self._pressures[shape_of == shape] @ fields).min(axis=1)
        part = int(lowest.argmin())
        field = self._pressures[part] @ self._modes.fields[shape_of[part]]
        pressure, probe = _soft_minimum(field, -_PRESSURE_SOFTNESS * model.problem.limits["pressure"])

        def chain(_: Array) -> Array:
            # The adjoint of this reading is not among the modes, so the part is reduced again with it.
            shape, film, alone = (
                self._modes.shapes[[shape_of[part]]],
                self._films[[part]],
                self._parts[[part]],
            )
            alone[0, 0] = 0
            modes = expand(model.bearing, model.mesh, shape, land_share(film, alone[:, 1]), 2, probe)
            return -self._slopes(modes, alone, film)[PRESSURE] / pressure

        return np.array([model.problem.margin("pressure", pressure)]), chain
