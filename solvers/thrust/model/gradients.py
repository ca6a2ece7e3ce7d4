"""Exact derivatives of the response by the groove depth, the width ratio and the angle changes.

They are the derivatives of the formulas in `response`. When the design moves, the film moves with it so that
the load stays the same.
"""

from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.common.compiled import kernel
from solvers.film.reduction import Modes
from solvers.film.slopes import ShapeSlopes
from solvers.thrust.model.grooves import Shapes
from solvers.thrust.model.parts import Factors, Parts
from solvers.thrust.model.response import ModalState, Response

DEPTH = 0
WIDTH_RATIO = 1
FIRST_KNOT = 2
"""The order of the design variables."""
_FILM, _LOAD, _SPRING, _DAMPING, _TORQUE, _PROBE = range(len(Response._fields))
_SAME_SHAPE = -1


class _Move(NamedTuple):
    """A unit change: of the film, of the depth, or of one variable of `ShapeSlopes`."""

    film: float
    depth: float
    shape_variable: int


def response_gradients(
    modes: Modes,
    slopes: ShapeSlopes,
    shapes: Shapes,
    factors: Factors,
    parts: Parts,
    response: Response,
    state: ModalState,
) -> Response:
    """The derivatives [part, design variable] of each figure. `response` and `state` are from `respond`."""
    return Response(*_gradients(modes, slopes, shapes, factors, parts, response, state))


@kernel
def _gradients(
    modes: Modes,
    slopes: ShapeSlopes,
    shapes: Shapes,
    factors: Factors,
    parts: Parts,
    response: Response,
    state: ModalState,
) -> Floats:
    variables = 1 + slopes.groove.shape[1]
    gradients = np.empty((_PROBE + 1, len(parts.shape_index), variables))
    for part in range(len(parts.shape_index)):
        film = response.film[part]
        spring = response.spring[part] + state.contact_spring[part]
        by_film = _changes(
            modes, slopes, shapes, factors, parts, state, part, film, _Move(1.0, 0.0, _SAME_SHAPE)
        )
        for variable in range(variables):
            move = (
                _Move(0.0, 1.0, _SAME_SHAPE) if variable == DEPTH else _Move(0.0, 0.0, variable - WIDTH_RATIO)
            )
            at_same_film = _changes(modes, slopes, shapes, factors, parts, state, part, film, move)
            lift = at_same_film[_LOAD] / spring
            for figure in range(len(gradients)):
                gradients[figure, part, variable] = at_same_film[figure] + lift * by_film[figure]
    return gradients


@kernel
def _changes(
    modes: Modes,
    slopes: ShapeSlopes,
    shapes: Shapes,
    factors: Factors,
    parts: Parts,
    state: ModalState,
    part: int,
    film: float,
    move: _Move,
) -> tuple[float, float, float, float, float, float]:
    """How one part's figures change for a move, in the order of `Response`."""
    shape = parts.shape_index[part]
    depth = parts.depth[part]
    viscosity = parts.viscosity[part]
    deep = film + depth
    deep_change = move.film + move.depth
    count = modes.groove_diagonal.shape[1]
    load = spring = damping = pumping = probe = 0.0
    for i in range(count):
        conductance = state.conductance[part, i]
        amplitude = state.amplitude[part, i]
        amplitude_slope = state.amplitude_slope[part, i]
        squeeze = modes.squeeze[shape, i]
        pump = modes.pump[shape, i]
        adjoint = squeeze / conductance

        # The residuals of the groove's and of the land's equation, before their factors H³ and h³.
        centrifugal = factors.centrifugal_factor * modes.centrifugal[shape, i]
        in_groove = centrifugal - modes.groove_diagonal[shape, i] * amplitude
        on_land = (
            -2 * factors.centrifugal_factor * squeeze
            - centrifugal
            - modes.land_diagonal[shape, i] * amplitude
        )
        conductance_change = 3 * (
            deep**2 * deep_change * modes.groove_diagonal[shape, i]
            + film**2 * move.film * modes.land_diagonal[shape, i]
        )
        change_times_slope = conductance_change * amplitude_slope
        change_times_adjoint = conductance_change * adjoint

        # What a change of shape adds to them. Its matrices are not diagonal.
        squeeze_change = groove_change = land_change = 0.0
        if move.shape_variable != _SAME_SHAPE:
            squeeze_change = slopes.squeeze[shape, move.shape_variable, i]
            groove_change = factors.centrifugal_factor * slopes.centrifugal[shape, move.shape_variable, i]
            land_change = -2 * factors.centrifugal_factor * squeeze_change - groove_change
            for j in range(count):
                of_groove = slopes.groove[shape, move.shape_variable, i, j]
                of_land = slopes.land[shape, move.shape_variable, i, j]
                groove_change -= of_groove * state.amplitude[part, j]
                land_change -= of_land * state.amplitude[part, j]
                entry = deep**3 * of_groove + film**3 * of_land
                change_times_slope += entry * state.amplitude_slope[part, j]
                change_times_adjoint += entry * modes.squeeze[shape, j] / state.conductance[part, j]

        residual = deep**2 * (deep * groove_change + 3 * deep_change * in_groove)
        residual += film**2 * (film * land_change + 3 * move.film * on_land)
        residual_slope = 3 * deep * (deep * groove_change + 2 * deep_change * in_groove)
        residual_slope += 3 * film * (film * land_change + 2 * move.film * on_land)
        amplitude_change = (residual + factors.drag_factor * viscosity * move.depth * pump) / conductance
        slope_residual = (
            residual_slope - change_times_slope - state.conductance_slope[part, i] * amplitude_change
        )

        load += squeeze_change * amplitude + squeeze * amplitude_change
        spring -= squeeze_change * amplitude_slope + adjoint * slope_residual
        damping += factors.squeeze_factor * viscosity * adjoint * (2 * squeeze_change - change_times_adjoint)
        pumping += pump / 2 * (move.depth * amplitude + depth * amplitude_change)
        probe += modes.probe[shape, i] * amplitude_change

    band = 1 - shapes.seal_ratios[shape] ** 4
    groove_share = shapes.width_ratios[shape] * band
    land_share = 1 - factors.inner_ratio**4 - groove_share
    couette = -groove_share * deep_change / deep**2 - land_share * move.film / film**2
    if move.shape_variable == 0:  # the width ratio
        couette += band * (1 / deep - 1 / film)
    torque = factors.couette_torque * viscosity * couette + factors.area * pumping
    return move.film, factors.area * load, factors.area * spring, factors.area * damping, torque, probe
