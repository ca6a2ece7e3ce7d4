"""The least value of a function over the box [-1, 1]ⁿ. It may have kinks and several minima."""

import itertools
from collections.abc import Callable

import numpy as np
from scipy import optimize

from solvers.tolerance._kernels import Floats

Objective = Callable[[Floats], Floats]
"""Values at many points at once. A point is a column."""

_SCREENED = 4096
_ALL_CORNERS_UP_TO = 12
_SWEPT = 24
_POPULATION = 96
_GENERATIONS = 300
_LINE = np.linspace(-1, 1, 33)
_STEP = 1e-7


def screening_points(size: int) -> Floats:
    """The centre, the corners (a sample of them if there are many) and points within. Always the same."""
    rng = np.random.default_rng(0)
    if size <= _ALL_CORNERS_UP_TO:
        corners = np.array(list(itertools.product([-1.0, 1.0], repeat=size))).T
    else:
        corners = rng.choice([-1.0, 1.0], (size, _SCREENED))
    return np.hstack([np.zeros((size, 1)), corners, rng.uniform(-1, 1, (size, _SCREENED))])


def least(objective: Objective, screened: Floats) -> Floats:
    """Where the objective is least: sweeps find corners, evolution follows ridges, and SQP finishes."""
    values = objective(screened)
    scale = float(np.ptp(values)) or 1.0
    order = np.argsort(values, kind="stable")
    # The last screened points are random: they keep other basins in play.
    points = np.hstack([screened[:, order[: _POPULATION // 2]], screened[:, -_POPULATION // 2 :]])
    swept = np.r_[: _SWEPT // 2, -_SWEPT // 2 : 0]
    points[:, swept] = _sweep(objective, points[:, swept])
    best = _evolve(objective, points, scale)
    candidates = np.column_stack([best, _descend(objective, best, scale)])
    return candidates[:, np.argmin(objective(candidates))]


def _sweep(objective: Objective, points: Floats) -> Floats:
    """Move each point to the best place on each axis in turn, until none gains."""
    values, each = objective(points), np.arange(points.shape[1])
    for _ in range(4):
        before = values
        for axis in range(len(points)):
            lines = np.repeat(points, len(_LINE), axis=1)
            lines[axis] = np.tile(_LINE, len(each))
            found = objective(lines).reshape(len(each), -1)
            place = found.argmin(axis=1)
            points[axis] = np.where(found[each, place] < values, _LINE[place], points[axis])
            values = np.minimum(found[each, place], values)
        if np.array_equal(values, before):
            break
    return points


def _evolve(objective: Objective, points: Floats, scale: float) -> Floats:
    """Differential evolution towards the best few. SciPy's spends ten times as long on each generation."""
    rng, values = np.random.default_rng(0), objective(points)
    for _ in range(_GENERATIONS):
        order = np.argsort(values, kind="stable")
        if values[order[_POPULATION // 2]] - values[order[0]] <= 1e-14 * scale:
            break
        leader = order[rng.integers(_POPULATION // 8, size=_POPULATION)]
        first, second = rng.integers(_POPULATION, size=(2, _POPULATION))
        step = points[:, leader] - points + points[:, first] - points[:, second]
        trials = np.clip(points + rng.uniform(0.4, 1, _POPULATION) * step, -1, 1)
        found = objective(trials)
        points, values = np.where(found < values, trials, points), np.minimum(found, values)
    return points[:, np.argmin(values)]


def _descend(objective: Objective, start: Floats, scale: float) -> Floats:
    origin, nudges = objective(start[:, None])[0], _STEP * np.eye(len(start))

    def value_and_gradient(point: Floats) -> tuple[float, Floats]:
        here = np.clip(np.nan_to_num(point), -1, 1)[:, None]
        ahead, behind = np.minimum(here + nudges, 1), np.maximum(here - nudges, -1)
        values = (objective(np.hstack([here, ahead, behind])) - origin) / scale
        rise = values[1 : len(start) + 1] - values[len(start) + 1 :]
        return values[0], rise / np.diag(ahead - behind)

    bounds, options = [(-1, 1)] * len(start), {"ftol": 1e-15, "maxiter": 200}
    found = optimize.minimize(
        value_and_gradient, start, jac=True, method="SLSQP", bounds=bounds, options=options
    )
    return np.clip(np.nan_to_num(found.x), -1, 1)
