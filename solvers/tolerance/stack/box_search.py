"""The least value of a function over the box [-1, 1]ⁿ. It may have kinks and several minima.

The function is cheap for many points at once, so every stage works on a whole population. The sizes below
are enough for the ridges, ripples and kinks in the tests of nonlinear stacks.
"""

import itertools
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import optimize

from schemas.arrays import Floats

Objective = Callable[[Floats], Floats]
"""From points, shape (n, count), to their values, shape (count,)."""

_RANDOM_POINTS = 4096
_ALL_CORNERS_UP_TO = 12  # dimensions: these have as many corners as there are random points
_SWEPT_POINTS = 24
_MOST_SWEEPS = 4
_SWEEP_PLACES = np.linspace(-1, 1, 33)
_POPULATION = 96
_MOST_GENERATIONS = 300
_DIFFERENCE_STEP = 1e-7


@lru_cache(maxsize=2)  # an allocation searches the same box many times
def screening_points(size: int) -> Floats:
    """The centre, the corners (a sample of them if there are many) and points within. Always the same."""
    rng = np.random.default_rng(0)
    if size <= _ALL_CORNERS_UP_TO:
        corners = np.array(list(itertools.product([-1.0, 1.0], repeat=size))).T
    else:
        corners = rng.choice([-1.0, 1.0], (size, _RANDOM_POINTS))
    return np.hstack([np.zeros((size, 1)), corners, rng.uniform(-1, 1, (size, _RANDOM_POINTS))])


def least_point(objective: Objective, screened: Floats) -> Floats:
    """Where the objective is least, shape (n,). `screened` are the `screening_points`.

    Sweeps along the axes find corners, differential evolution follows ridges, and SLSQP finishes.
    """
    values = objective(screened)
    scale = float(np.ptp(values)) or 1.0
    order = np.argsort(values, kind="stable")
    # The last screened points are random, so they keep other basins in the search.
    points = np.hstack([screened[:, order[: _POPULATION // 2]], screened[:, -_POPULATION // 2 :]])
    swept = np.r_[: _SWEPT_POINTS // 2, -_SWEPT_POINTS // 2 : 0]
    points[:, swept] = _sweep_axes(objective, points[:, swept])
    best = _differential_evolution(objective, points, scale)
    candidates = np.column_stack([best, _run_slsqp(objective, best, scale)])
    return candidates[:, np.argmin(objective(candidates))]


def _sweep_axes(objective: Objective, points: Floats) -> Floats:
    """Move each point to the best place on each axis in turn, until none gains."""
    values = objective(points)
    count = points.shape[1]
    for _ in range(_MOST_SWEEPS):
        before = values
        for axis in range(len(points)):
            lines = np.repeat(points, len(_SWEEP_PLACES), axis=1)
            lines[axis] = np.tile(_SWEEP_PLACES, count)
            along = objective(lines).reshape(count, -1)
            best_places = along.argmin(axis=1)
            best_values = along[np.arange(count), best_places]
            points[axis] = np.where(best_values < values, _SWEEP_PLACES[best_places], points[axis])
            values = np.minimum(best_values, values)
        if np.array_equal(values, before):
            break
    return points


def _differential_evolution(objective: Objective, points: Floats, scale: float) -> Floats:
    """Each point moves toward one of the best few. SciPy's spends ten times as long on a generation."""
    rng = np.random.default_rng(0)
    values = objective(points)
    for _ in range(_MOST_GENERATIONS):
        order = np.argsort(values, kind="stable")
        if values[order[_POPULATION // 2]] - values[order[0]] <= 1e-14 * scale:
            break
        leaders = order[rng.integers(_POPULATION // 8, size=_POPULATION)]
        first, second = rng.integers(_POPULATION, size=(2, _POPULATION))
        steps = points[:, leaders] - points + points[:, first] - points[:, second]
        trials = np.clip(points + rng.uniform(0.4, 1, _POPULATION) * steps, -1, 1)
        trial_values = objective(trials)
        points = np.where(trial_values < values, trials, points)
        values = np.minimum(trial_values, values)
    return points[:, np.argmin(values)]


def _run_slsqp(objective: Objective, start: Floats, scale: float) -> Floats:
    size = len(start)
    at_start = objective(start[:, None])[0]
    steps = _DIFFERENCE_STEP * np.eye(size)

    def value_and_gradient(point: Floats) -> tuple[float, Floats]:
        here = np.clip(np.nan_to_num(point), -1, 1)[:, None]
        ahead = np.minimum(here + steps, 1)
        behind = np.maximum(here - steps, -1)
        values = (objective(np.hstack([here, ahead, behind])) - at_start) / scale
        rises = values[1 : size + 1] - values[size + 1 :]
        return values[0], rises / np.diag(ahead - behind)

    found = optimize.minimize(
        value_and_gradient,
        start,
        jac=True,
        method="SLSQP",
        bounds=[(-1, 1)] * size,
        options={"ftol": 1e-15, "maxiter": 200},
    )
    return np.clip(np.nan_to_num(found.x), -1, 1)
