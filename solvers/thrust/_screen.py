"""Starting points: many random designs, judged cheaply at nominal."""

import math
from dataclasses import replace

import numpy as np

from solvers.thrust._bearing import log_groove_widths
from solvers.thrust._film import expand, land_share
from solvers.thrust._mesh import build_mesh
from solvers.thrust._problem import Problem, Trial
from solvers.thrust._response import DAMPING, SPRING, TORQUE, find_films, respond
from solvers.thrust._reynolds import WIDTH, Array

BATCH = 128
_DEGREE = 3
_STEEPEST = 20.0


def _knot_steps(problem: Problem) -> Array:
    """The growth of ln r from each knot to the next."""
    return np.diff(np.log(np.linspace(problem.bearing.seal, 1, len(problem.bearing.knots) + 1)))


def shears(problem: Problem, designs: Array) -> Array:
    """The mean r θ′ between each two knots: negative pumps inward."""
    return np.diff(designs[..., 2:], prepend=0) / _knot_steps(problem) - 1 / math.tan(problem.bearing.spiral)


def with_shears(problem: Problem, designs: Array, wanted: Array) -> Array:
    """The designs with knots that give these shears, as far as the bounds allow."""
    knots = np.cumsum((wanted + 1 / math.tan(problem.bearing.spiral)) * _knot_steps(problem), axis=-1)
    return np.clip(np.concatenate([designs[..., :2], knots], axis=-1), problem.low, problem.high)


def _draw(problem: Problem, count: int, rng: np.random.Generator) -> Array:
    """Most draws are of the groove's slopes, as knots drawn over wide bounds give only zigzags."""
    low, high, bearing = problem.low, problem.high, problem.bearing
    designs = rng.uniform(low, high, (BATCH, len(low)))
    designs[:, 0] = low[0] * (high[0] / low[0]) ** rng.random(BATCH)
    steepest = np.full(BATCH, _STEEPEST)
    if "width" in problem.limits:
        room = designs[:, 1] * math.pi * bearing.radius * (1 + bearing.seal) / count / problem.limits["width"]
        steepest = np.minimum(np.sqrt(np.maximum(room**2 - 1, 0.1)), steepest)
    size = (BATCH, len(bearing.knots))
    slopes = steepest[:, None] * rng.uniform(0.3, 1, (BATCH, 1)) * rng.uniform(0.2, 1, size)
    slopes *= rng.choice([-1, 1], size, p=[0.6, 0.4])
    return np.vstack([designs[: BATCH // 8], with_shears(problem, designs, slopes)[BATCH // 8 :]])


def screen(problem: Problem, count: int, rng: np.random.Generator) -> list[Trial]:
    designs, limits = _draw(problem, count, rng), problem.limits
    bearing = replace(problem.bearing, count=count)
    mesh = build_mesh(replace(bearing, spiral=math.radians(8), knots=(0.0,) * len(bearing.knots)), _DEGREE, 5)
    shapes = np.tile(bearing.shape, (BATCH, 1))
    shapes[:, WIDTH:] = designs[:, 1:]
    parts = np.column_stack([np.arange(BATCH), designs[:, 0], np.full(BATCH, bearing.viscosity)])
    lands = land_share(np.maximum(limits["film"], designs[:, 0] / 3), designs[:, 0])
    modes, running = expand(bearing, mesh, shapes, lands, 2), bearing.running(limits["film"])
    films = find_films(modes, running, parts, np.inf)
    outputs = respond(modes, running, parts, films)[0]
    values = outputs[:, SPRING]
    if not problem.spring_only:
        values = np.hypot(values, bearing.frequency * outputs[:, DAMPING])
    widths = bearing.radius * bearing.pitch * np.exp(log_groove_widths(shapes)[0].min(axis=1))
    shortfalls = [
        limits["film"] / films,
        limits.get("width", 0) / widths,
        outputs[:, TORQUE] / limits.get("torque", np.inf),
    ]
    violations = np.log(np.maximum(shortfalls, 1)).sum(axis=0)
    columns = films, np.arcsinh(values / problem.stiffness_unit), violations
    return [
        Trial(count, design, *row)
        for design, row in zip(designs, np.transpose(columns).tolist(), strict=True)
    ]
