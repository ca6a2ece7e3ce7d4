"""Random designs to start from, judged on a very coarse mesh and without tolerances."""

import math
from dataclasses import replace

import numpy as np

from schemas.arrays import Floats
from solvers.search.designs import Trial
from solvers.thrust.design.goal import FILM, Goal
from solvers.thrust.model.box import Limited
from solvers.thrust.model.equilibrium import conductance_ratio, reduce_model
from solvers.thrust.model.gradients import DEPTH, FIRST_KNOT, WIDTH_RATIO
from solvers.thrust.model.grooves import Shapes, log_widths
from solvers.thrust.model.mesh import build_mesh, shape_mesh
from solvers.thrust.model.parts import Factors, Parts
from solvers.thrust.model.response import find_films, respond

# Screening only has to order the designs roughly, so all of these favour speed.
_DESIGNS = 128
_UNIFORM_DESIGNS = 16
_DEGREE = 3
_ROWS_PER_DEGREE = 5
_LANCZOS_STEPS = 2
_TYPICAL_SPIRAL_ANGLE = math.radians(8)  # all designs share the mesh of this spiral
_MOST_EDGE_SLOPE = 20.0
_INWARD_SHARE = 0.6  # of the stretches between two knots


def screen(goal: Goal, count: int, rng: np.random.Generator) -> list[Trial]:
    """Random designs with `count` grooves. Their violation counts film, groove width and torque."""
    designs = _draw(goal, count, rng)
    depths = designs[:, DEPTH].copy()
    bearing = replace(goal.bearing, groove_count=count)
    typical = replace(
        bearing, spiral_angle=_TYPICAL_SPIRAL_ANGLE, angle_changes=(0.0,) * len(bearing.angle_changes)
    )
    mesh = build_mesh(typical, _DEGREE, _ROWS_PER_DEGREE)
    shapes = Shapes.of(bearing, _DESIGNS)._replace(
        width_ratios=designs[:, WIDTH_RATIO].copy(), angle_changes=designs[:, FIRST_KNOT:].copy()
    )
    parts = Parts(np.arange(_DESIGNS), depths, np.full(_DESIGNS, goal.operation.viscosity))
    ratios = conductance_ratio(np.maximum(goal.least_film, depths / 3), depths)
    geometry = shape_mesh(mesh, bearing, shapes).geometry
    modes = reduce_model(mesh, geometry, goal.operation, ratios, _LANCZOS_STEPS)
    factors = Factors.of(bearing, goal.operation, contact_film=goal.least_film)
    response, _ = respond(modes, shapes, factors, parts, find_films(modes, factors, parts, np.inf))

    objectives = response.spring if goal.spring_only else response.stiffness(goal.operation.frequency)
    log_objectives = np.arcsinh(objectives / goal.stiffness_unit)
    figures: dict[str, Floats] = {
        Limited.FILM: response.film,
        Limited.GROOVE_WIDTH: bearing.outer_radius
        * bearing.pitch
        * np.exp(log_widths(shapes).least.min(axis=1)),
        Limited.TORQUE: response.torque,
    }
    violations = np.zeros(_DESIGNS)
    for key, limit in goal.limits.items():
        if key in figures:
            violations += np.log(np.maximum((limit.value / figures[key]) ** int(limit.sense), 1))
    rows = zip(designs, log_objectives.tolist(), violations.tolist(), response.film.tolist(), strict=True)
    return [
        Trial(count, design, log_objective, violation, {FILM: film})
        for design, log_objective, violation, film in rows
    ]


def _draw(goal: Goal, count: int, rng: np.random.Generator) -> Floats:
    """Most designs are drawn by their edge slopes. Angle changes drawn over wide bounds give only zigzags."""
    bearing = goal.bearing
    designs = rng.uniform(goal.low, goal.high, (_DESIGNS, len(goal.low)))
    designs[:, DEPTH] = goal.low[DEPTH] * (goal.high[DEPTH] / goal.low[DEPTH]) ** rng.random(_DESIGNS)
    most_edge_slope = np.full(_DESIGNS, _MOST_EDGE_SLOPE)
    if least_width := goal.limits.get(Limited.GROOVE_WIDTH):
        middle_pitch = math.pi * bearing.outer_radius * (1 + bearing.seal_ratio) / count
        room = designs[:, WIDTH_RATIO] * middle_pitch / least_width.value
        most_edge_slope = np.minimum(np.sqrt(np.maximum(room**2 - 1, 0.1)), most_edge_slope)
    size = (_DESIGNS, len(bearing.angle_changes))
    edge_slopes = most_edge_slope[:, None] * rng.uniform(0.3, 1, (_DESIGNS, 1)) * rng.uniform(0.2, 1, size)
    edge_slopes *= rng.choice([-1, 1], size, p=[_INWARD_SHARE, 1 - _INWARD_SHARE])
    designs[_UNIFORM_DESIGNS:] = goal.with_edge_slopes(designs, edge_slopes)[_UNIFORM_DESIGNS:]
    return designs
