"""Statistics over the tolerance box from few solves.

Each toleranced input is a coordinate from −1 to 1. An output is solved on a sparse grid and taken as the
polynomial through those values, whose moments under the cut normals are exact. Depth and viscosity need
no new factorization, so five tolerances cost 39 in an analysis and 10 in a search.
"""

import functools
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from solvers.thrust._bearing import Bearing
from solvers.thrust._reynolds import COT_SPIRAL, SEAL, WIDTH, Array, Indices

Tolerances = Mapping[str, float]
"""± values above zero, by field of `Bearing`."""

_RESHAPING = ("width", "spiral", "seal")
_LEVELS = np.array([0, 1, -1, 0.55, -0.55])
_SIGMAS = 3.0
_SHARE_POINTS = {1: 1, 2: 200, 3: 40, 4: 16, 5: 8}  # on each of the other axes


def _cut_normal(count: int) -> tuple[Array, Array]:
    """Points and weights for the cut normal, by Gauss-Legendre."""
    points, weights = np.polynomial.legendre.leggauss(count)
    weights = weights * np.exp(-((_SIGMAS * points) ** 2) / 2)
    return points, weights / weights.sum()


def _below(place: Array) -> Array:
    return (ndtr(_SIGMAS * place) - ndtr(-_SIGMAS)) / (ndtr(_SIGMAS) - ndtr(-_SIGMAS))


def _powers(points: Array, exponents: Indices) -> Array:
    return np.prod(points[:, None, :] ** exponents, axis=2)


@dataclass(frozen=True)
class Grid:
    """Where the box is sampled, the nominal part first, and the weights that turn values into statistics."""

    names: tuple[str, ...]
    exponents: Indices  # [sample, axis]; also each sample's index into the levels
    points: Array
    shape_of: Indices  # [sample]
    shape_samples: Indices  # [shape] one sample that has it
    fit: Array  # values to coefficients
    weights: Array  # values to their mean
    covariance: Array  # values · covariance · values is their variance
    corners: Array  # values to those at the corners of the box

    def spread(self, bearing: Bearing, tolerances: Tolerances) -> tuple[Array, Array]:
        """The distinct shapes, and the parts, at the samples about a nominal bearing."""
        moves = {name: tolerances[name] * self.points[:, axis] for axis, name in enumerate(self.names)}
        parts = np.empty((len(self.points), 3))
        parts[:, 0] = self.shape_of
        parts[:, 1] = np.maximum(bearing.depth + moves.get("depth", 0.0), 0.0)
        parts[:, 2] = bearing.viscosity + moves.get("viscosity", 0.0)
        shapes = np.tile(bearing.shape, (len(self.points), 1))
        shapes[:, SEAL] += moves.get("seal", 0.0)
        shapes[:, COT_SPIRAL] = 1 / np.tan(bearing.spiral + moves.get("spiral", 0.0))
        shapes[:, WIDTH] += moves.get("width", 0.0)
        return shapes[self.shape_samples], parts

    def moments(self, values: Array) -> tuple[float, float]:
        """Mean and standard deviation."""
        departures = values - values[0]
        return float(self.weights @ values), float(
            np.sqrt(max(departures @ self.covariance @ departures, 0.0))
        )

    def variance_shares(self, values: Array) -> Array:
        """Each axis's main effect, as a share of their sum; zeros if nothing varies."""
        points, weights = _cut_normal(24)
        means = (weights @ points[:, None] ** np.arange(len(_LEVELS)))[self.exponents]
        coefficients, variances = self.fit @ (values - values[0]), []
        for axis in range(len(self.names)):
            others = coefficients * np.delete(means, axis, axis=1).prod(axis=1)
            effect = points[:, None] ** self.exponents[:, axis] @ others
            variances.append(weights @ (effect - weights @ effect) ** 2)
        total = sum(variances)
        return np.array(variances) / total if total > (1e-9 * values[0]) ** 2 else np.zeros(len(variances))

    def shares_below(self, values: Array, thresholds: Sequence[float]) -> Array:
        """The probability of a value below each threshold: exact along the axis that matters most."""
        axes, main = len(self.names), int(self.variance_shares(values).argmax())
        tensor = np.zeros((len(_LEVELS),) * axes)
        tensor[tuple(self.exponents.T)] = self.fit @ values
        points, weights = _cut_normal(_SHARE_POINTS[axes])
        line, masses = np.linspace(-1, 1, 33 if axes > 2 else 257), np.ones(1)
        tensor = np.moveaxis(tensor, main, -1)
        for along in [points] * (axes - 1) + [line]:
            tensor = np.tensordot(tensor, along[:, None] ** np.arange(len(_LEVELS)), (0, 1))
        for _ in range(axes - 1):
            masses = np.outer(masses, weights).ravel()
        rows = tensor.reshape(-1, len(line))
        low, high = np.minimum(rows[:, :-1], rows[:, 1:]), np.maximum(rows[:, :-1], rows[:, 1:])
        rise, cells = np.maximum(high - low, 1e-15 * np.abs(high) + 1e-100), np.diff(_below(line))
        return np.array([masses @ np.clip((level - low) / rise, 0, 1) @ cells for level in thresholds])


@functools.cache
def sparse_grid(names: tuple[str, ...], fine: bool) -> Grid:
    """Fine: every corner and face of the box, and all terms up to the fourth degree. Else: quadratic."""
    reshaping = [axis for axis, name in enumerate(names) if name in _RESHAPING]

    def kept(term: tuple[int, ...]) -> bool:
        quadratic = max(term, default=0) <= 2
        return (
            quadratic or sum(term) <= 4 if fine else quadratic and sum(term[axis] for axis in reshaping) <= 2
        )

    exponents = np.array([*filter(kept, itertools.product(range(len(_LEVELS)), repeat=len(names)))], np.int64)
    keys = exponents[:, reshaping] @ len(_LEVELS) ** np.arange(len(reshaping))
    _, shape_samples, shape_of = np.unique(keys, return_index=True, return_inverse=True)
    fit = np.linalg.inv(_powers(_LEVELS[exponents], exponents)).astype(np.float64)
    points, weights = _cut_normal(24)
    moments = weights @ points[:, None] ** np.arange(2 * len(_LEVELS))
    mean = moments[exponents].prod(axis=1) @ fit
    covariance = fit.T @ moments[exponents[:, None] + exponents].prod(axis=2) @ fit - np.outer(mean, mean)
    corners = _powers(np.array([*itertools.product((-1.0, 1.0), repeat=len(names))]), exponents) @ fit
    return Grid(names, exponents, _LEVELS[exponents], shape_of, shape_samples, fit, mean, covariance, corners)


def roughness(grid: Grid, values: Array) -> float:
    """How far the standard deviation moves, in proportion, between a quadratic and the fine polynomial."""
    coarse = sparse_grid(grid.names, False)
    shared = (grid.exponents[:, None] == coarse.exponents).all(axis=2).argmax(axis=0)
    mean, deviation = grid.moments(values)
    return abs(coarse.moments(values[shared])[1] - deviation) / max(deviation, 1e-3 * abs(mean), 1e-300)
