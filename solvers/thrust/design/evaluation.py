"""The objective and the limits as smooth functions of the design, with exact gradients.

The mesh is fixed, and so is the film at which the equation is reduced. So nothing jumps between two designs.
Besides the user's limits, two guards keep the search away from designs that look good and are not.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.film.reduction import reduce_film
from solvers.film.slopes import shape_slopes
from solvers.search.designs import Trial
from solvers.search.problem import Evaluation, soft_minimum
from solvers.thrust.design.goal import FILM, Goal, design_of
from solvers.thrust.model.box import Limited, sample_box, tolerance_grid
from solvers.thrust.model.equilibrium import conductance_ratio, reduce_model
from solvers.thrust.model.gradients import DEPTH, FIRST_KNOT, WIDTH_RATIO, response_gradients
from solvers.thrust.model.grooves import Shapes, log_widths, narrowest_groove
from solvers.thrust.model.mesh import build_mesh, shape_mesh
from solvers.thrust.model.parts import Factors, Parts
from solvers.thrust.model.response import Response, find_films, respond

STABILITY = "stability"
_LEAST_SPRING = 0.2
"""The guard on every part's k (h + depth) / W. At 0 the film is about to collapse. A spiral has about 6."""
STEEPNESS = "steepness"
_MOST_EDGE_SLOPE = 25.0
"""The guard on |r dθ/dr| at the seal radius. Steeper zigzags gain little, and meshes misjudge them."""

_ROWS_PER_DEGREE = 10
_LEAST_RATIO = 1e-6  # modes made for a thinner film serve no other films
_PRESSURE_SOFTNESS = 0.01  # of the pressure limit: the lowest pressure is a soft minimum over the nodes


class _Criterion(NamedTuple):
    """Values [row], and the chain rule from the parts' gradients to theirs [row, variable]."""

    values: Floats
    gradient: Callable[[Response], Floats]


class DesignModel:
    """One groove count, on a mesh that is made for the trial's design."""

    def __init__(self, goal: Goal, trial: Trial, degree: int) -> None:
        self.goal = goal
        self.origin = trial.design
        self.film = trial.figures[FILM]
        self.bearing = goal.bearing_of(trial.count, trial.design)
        self.mesh = build_mesh(self.bearing, degree, _ROWS_PER_DEGREE)
        self.grid = tolerance_grid(goal.tolerances, fine=False)
        self.shapes, self.parts = sample_box(self.bearing, goal.operation, goal.tolerances, self.grid)
        self.factors = Factors.of(self.bearing, goal.operation, _contact_film(goal))
        self.objective_weights = self.grid.weights if goal.expected else np.eye(1, len(self.grid.points))[0]
        # A limit on the groove width keeps the grooves from zigzagging by itself.
        self.least_log_spacing = None if Limited.GROOVE_WIDTH in goal.limits else _least_log_spacing(goal)

    def __call__(self, design: Floats) -> Evaluation:
        return _Design(self, design).evaluation()


class _Design:
    """The parts of one design's tolerance box, solved."""

    def __init__(self, model: DesignModel, design: Floats) -> None:
        self._model = model
        self._goal = model.goal
        self._design = design
        move = design - model.origin
        self._shapes = Shapes(
            model.shapes.seal_ratios,
            model.shapes.spiral_slopes,
            model.shapes.width_ratios + move[WIDTH_RATIO],
            model.shapes.angle_changes + move[FIRST_KNOT:],
        )
        self._parts = Parts(
            model.parts.shape_index, np.abs(model.parts.depth + move[DEPTH]), model.parts.viscosity
        )
        self._shaped = shape_mesh(model.mesh, model.bearing, self._shapes)
        ratio = max(conductance_ratio(model.film, float(design[DEPTH])), _LEAST_RATIO)
        ratios = np.full(len(self._shapes.width_ratios), ratio)
        self._modes = reduce_model(model.mesh, self._shaped.geometry, self._goal.operation, ratios)
        films = find_films(self._modes, model.factors, self._parts, np.inf)
        self._response, self._state = respond(self._modes, self._shapes, model.factors, self._parts, films)
        self._stiffness = self._response.stiffness(self._goal.operation.frequency) + 1e-300

    def evaluation(self) -> Evaluation:
        model = self._model
        objective = self._objective()
        criteria = {key: self._limit(key) for key in self._goal.limits}
        criteria[STABILITY] = self._stability()
        if model.least_log_spacing is not None:
            criteria[STEEPNESS] = self._steepness(model.least_log_spacing)

        def jacobian() -> Floats:
            slopes = shape_slopes(
                model.mesh.pitch_mesh,
                self._shaped.geometry,
                self._modes.fields,
                self._shaped.edge_slope_by_knot,
            )
            gradients = response_gradients(
                self._modes, slopes, self._shapes, model.factors, self._parts, self._response, self._state
            )
            return np.vstack([one.gradient(gradients) for one in (objective, *criteria.values())])

        margins = {key: criterion.values for key, criterion in criteria.items()}
        return Evaluation(
            float(objective.values[0]), margins, jacobian, {FILM: float(self._response.film[0])}
        )

    def _stiffness_gradient(self, weights: Floats, gradients: Response) -> Floats:
        """Of a weighted sum of the parts' K."""
        weights = weights / self._stiffness
        by_spring = weights * self._response.spring
        by_damping = self._goal.operation.frequency**2 * weights * self._response.damping
        return by_spring @ gradients.spring + by_damping @ gradients.damping

    def _objective(self) -> _Criterion:
        goal = self._goal
        weights = self._model.objective_weights
        objective = float(weights @ (self._response.spring if goal.spring_only else self._stiffness))

        def gradient(gradients: Response) -> Floats:
            scaled = weights / math.hypot(goal.stiffness_unit, objective)
            return (
                scaled @ gradients.spring if goal.spring_only else self._stiffness_gradient(scaled, gradients)
            )

        return _Criterion(np.array([goal.log_objective_of(objective)]), gradient)

    def _limit(self, key: str) -> _Criterion:
        match key:
            case Limited.GROOVE_WIDTH:
                return self._groove_width()
            case Limited.SCATTER:
                return self._scatter()
            case Limited.PRESSURE:
                return self._pressure()
        # Film, torque and damping are fields of `Response`. They are held at each corner of the box.
        limit = self._goal.limits[key]
        corners = int(limit.sense) * self._model.grid.corners
        values = np.maximum(getattr(self._response, key), 1e-300)
        return _Criterion(
            corners @ np.log(values / limit.value),
            lambda gradients: (corners / values) @ getattr(gradients, key),
        )

    def _log_widths(self) -> tuple[Floats, Floats]:
        """The nominal part's `LogWidths`, and their gradients by the design."""
        widths = log_widths(self._shapes.only(0))
        gradient = np.zeros((widths.least.shape[1], len(self._design)))
        gradient[:, WIDTH_RATIO] = 1 / self._design[WIDTH_RATIO]
        gradient[:, FIRST_KNOT:] = widths.by_angle_change[0]
        return widths.least[0], gradient

    def _groove_width(self) -> _Criterion:
        bearing = self._model.bearing
        logs, gradient = self._log_widths()
        least_width = self._goal.limits[Limited.GROOVE_WIDTH].value
        return _Criterion(
            logs + math.log(bearing.outer_radius * bearing.pitch / least_width), lambda _: gradient
        )

    def _steepness(self, least_log_spacing: float) -> _Criterion:
        logs, gradient = self._log_widths()
        gradient[:, WIDTH_RATIO] = 0  # the width ratio cancels
        return _Criterion(logs - math.log(self._design[WIDTH_RATIO]) - least_log_spacing, lambda _: gradient)

    def _scatter(self) -> _Criterion:
        grid = self._model.grid
        mean, deviation = grid.moments(self._stiffness)

        def gradient(gradients: Response) -> Floats:
            of_log_deviation = (
                grid.covariance @ (self._stiffness - mean) / (deviation**2 + (1e-12 * mean) ** 2)
            )
            return self._stiffness_gradient(grid.weights / mean - of_log_deviation, gradients)

        return _Criterion(
            np.array([self._goal.limits[Limited.SCATTER].margin(3 * deviation / mean)]), gradient
        )

    def _stability(self) -> _Criterion:
        """Of the part whose k · (h + depth) / W is least."""
        load = self._goal.load
        groove_films = self._response.film + self._parts.depth
        part = (self._response.spring * groove_films).argmin()
        spring = float(self._response.spring[part])
        groove_film = float(groove_films[part])

        def gradient(gradients: Response) -> Floats:
            of_product = groove_film * gradients.spring[part] + spring * gradients.film[part]
            of_product[DEPTH] += spring
            return of_product / math.hypot(load, spring * groove_film)

        return _Criterion(
            np.array([math.asinh(spring * groove_film / load) - math.asinh(_LEAST_SPRING)]), gradient
        )

    def _pressure(self) -> _Criterion:
        """Of the part whose pressure falls lowest."""
        limit = self._goal.limits[Limited.PRESSURE]
        lowest = np.empty(len(self._parts.shape_index))
        for shape, fields in enumerate(self._modes.fields):
            own = self._parts.shape_index == shape
            lowest[own] = (self._state.amplitude[own] @ fields).min(axis=1)
        part = int(lowest.argmin())
        field = self._state.amplitude[part] @ self._modes.fields[self._parts.shape_index[part]]
        pressure, probe = soft_minimum(field, -_PRESSURE_SOFTNESS * limit.value)
        return _Criterion(
            np.array([limit.margin(pressure)]), lambda _: -self._probe_gradient(part, probe) / pressure
        )

    def _probe_gradient(self, part: int, probe: Floats) -> Floats:
        """Of one part's pressure reading. The modes lack its adjoint, so the part is reduced again."""
        model = self._model
        shape = self._shapes.only(self._parts.shape_index[part])
        alone = self._parts.pick(np.array([part]))._replace(shape_index=np.zeros(1, np.int64))
        film = self._response.film[[part]]
        geometry, edge_slope_by_knot = shape_mesh(model.mesh, model.bearing, shape)
        modes = reduce_film(
            model.mesh.pitch_mesh,
            geometry,
            conductance_ratio(film, alone.depth),
            steps=2,
            centrifugal=bool(self._goal.operation.density),
            probe=probe,
        )
        response, state = respond(modes, shape, model.factors, alone, film)
        slopes = shape_slopes(model.mesh.pitch_mesh, geometry, modes.fields, edge_slope_by_knot)
        return response_gradients(modes, slopes, shape, model.factors, alone, response, state).probe


def _contact_film(goal: Goal) -> float:
    """The made-up contact begins at the film limit, or far below it if that limit is pursued."""
    if goal.pursued == Limited.FILM:
        return min(goal.least_film, goal.low[DEPTH]) / 20
    return goal.least_film


def _least_log_spacing(goal: Goal) -> float:
    """The least ln(r / sqrt(1 + (r θ′)²)) allowed. It leaves some room around the request's own grooves."""
    own = goal.bearing_of(1, goal.within_bounds(design_of(goal.bearing)))
    spacing = narrowest_groove(own) / (own.outer_radius * own.pitch * own.width_ratio)
    return math.log(min(own.seal_ratio / _MOST_EDGE_SLOPE, spacing / 1.5))
