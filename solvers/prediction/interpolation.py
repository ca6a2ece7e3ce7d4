"""The figures of many parts from full analyses of a few, with every step checked.

A group of similar parts is covered by a polynomial, which is fitted to full analyses of some of those parts.
It is used only if it passes two checks:

1. It matches the parts that it was fitted to, and further parts that it has not seen. Those include the parts
that
   are hardest for it to predict.
2. At each part where it is used, a polynomial of one degree less gives nearly the same figures.

Otherwise the degree is raised, or the group is split. A small group is simply analyzed part by part, and so
are most outliers. At worst, every part is analyzed.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from schemas.arrays import Booleans, Floats, Integers
from schemas.prediction import PROMISED_ERROR
from solvers.prediction.polynomials import Fit, hardest_to_predict, term_count

_CHECK_TOLERANCE = PROMISED_ERROR / 2
"""No less, because nearly equal parts may get different meshes, whose figures differ by about this much."""
_DEGREES = (2, 3, 4, 5)
_MOST_TERMS = 400
_SAMPLES_PER_TERM = 1.5
_FEWEST_CHECKS = 10
_CHECKS_PER_TERM = 0.25
_LEAST_SAVING = 2  # a fit must serve this many times as many parts as it needs analyses
_CANDIDATES = 600  # of the most unusual parts, and as many ordinary ones
_OUTLIER_QUARTILES = 3.0  # Tukey's fence for "far out", in interquartile ranges
_LEAST_FENCE = 0.05  # a part this near the quartiles, in proportion, is no outlier
_MOST_FAILURES = 300
"""After this many failed analyses, a group in which every sample fails is given up. A failure is slow."""


class Figures(NamedTuple):
    """What is known of each part.

    Attributes:
        values: [figure, part]. NaN if the part's analysis failed, or if the part was given up.
        analyzed: [part] whether it was analyzed in full.
        error: The largest relative difference that the first check found in a polynomial that is used.
    """

    values: Floats
    analyzed: Booleans
    error: float


def interpolate(
    dimensions: Floats,
    figure_count: int,
    analyze: Callable[[int], Floats],
    on_progress: Callable[[float], None],
) -> Figures:
    """The figures of every part.

    Args:
        dimensions: [axis, part] not negative. No two parts are equal.
        figure_count: How many figures a part has.
        analyze: Gives the figures [figure] of the part with this index, or NaN if it has none.
        on_progress: Is told the share of the parts that are done.
    """
    lot = _Lot(dimensions, figure_count, analyze, on_progress)
    groups = [np.arange(dimensions.shape[1])]
    while groups:
        groups += lot.cover(groups.pop())
    return Figures(lot.values, lot.analyzed, lot.error)


def halves(values: Floats, units: Floats | float = 1.0) -> Booleans:
    """Splits points [axis, point], not all equal, in the middle of the axis that is widest in its unit."""
    widest = values[(np.ptp(values, axis=1) / units).argmax()]
    return (widest <= (widest.min() + widest.max()) / 2) & (widest < widest.max())


class _Lot:
    def __init__(
        self,
        dimensions: Floats,
        figure_count: int,
        analyze: Callable[[int], Floats],
        on_progress: Callable[[float], None],
    ) -> None:
        self._dimensions = dimensions
        self._analyze_one = analyze
        self._on_progress = on_progress
        self._done = 0
        self._failures = 0
        self.values = np.full((figure_count, dimensions.shape[1]), np.nan)
        self.analyzed = np.zeros(dimensions.shape[1], bool)
        self.error = 0.0

    def cover(self, group: Integers) -> list[Integers]:
        """Give figures to the parts of a group, or to some. Returns the groups that are left."""
        if self.analyzed[group].all():
            return []
        coordinates = _coordinates(self._dimensions[:, group])
        if not self._is_worth_fitting(group, len(coordinates), _DEGREES[0]):
            self._analyze(group)
            return []
        outliers = _outliers(coordinates)
        if 0 < outliers.sum() < len(group) / 2:
            return [group[outliers], group[~outliers]]

        low = coordinates.min(axis=1, keepdims=True)
        points = 2 * (coordinates - low) / np.ptp(coordinates, axis=1, keepdims=True) - 1
        candidates = _candidates(points)
        for degree in _DEGREES:
            if not self._is_worth_fitting(group, len(points), degree):
                break
            samples, checks = self._sample(group, points, candidates, degree)
            failed = np.isnan(self.values[0, group[np.concatenate([samples, checks])]])
            if failed.all() and self._failures >= _MOST_FAILURES:
                return []
            if failed.any():
                break
            left = self._fit(group, points, samples, checks, degree)
            if left is not None:
                return [left]
        lower = halves(coordinates)
        return [group[lower], group[~lower]]

    def _is_worth_fitting(self, group: Integers, axes: int, degree: int) -> bool:
        terms = term_count(axes, degree)
        needed = _sample_count(terms) + _check_count(terms)
        return axes > 0 and terms <= _MOST_TERMS and (~self.analyzed[group]).sum() >= _LEAST_SAVING * needed

    def _sample(
        self, group: Integers, points: Floats, candidates: Integers, degree: int
    ) -> tuple[Integers, Integers]:
        """Analyze enough parts for a fit and for its check. Returns both, as places in the group."""
        terms = term_count(len(points), degree)
        known = np.flatnonzero(self.analyzed[group])
        if np.isnan(self.values[0, group[known]]).any() and not np.isnan(self.values[0, group[known]]).all():
            return known, known  # no polynomial serves parts that work and parts that fail
        fresh = candidates[~self.analyzed[group[candidates]]]
        new_samples = max(_sample_count(terms) - len(known), terms // 2)
        hard_checks = _check_count(terms) // 2
        hardest = fresh[
            hardest_to_predict(points[:, known], points[:, fresh], degree, new_samples + hard_checks)
        ]
        self._analyze(group[hardest])
        others = np.flatnonzero(~self.analyzed[group])
        ordinary = others[_evenly(len(others), _check_count(terms) - hard_checks)]
        self._analyze(group[ordinary])
        return np.concatenate([known, hardest[:new_samples]]), np.concatenate(
            [hardest[new_samples:], ordinary]
        )

    def _fit(
        self, group: Integers, points: Floats, samples: Integers, checks: Integers, degree: int
    ) -> Integers | None:
        """Use a polynomial that passes the first check, and the second at most parts. Returns the rest."""
        fit = Fit.through(points[:, samples], self.values[:, group[samples]], degree)
        known = np.concatenate([samples, checks])
        error = _differences(fit(points[:, known])[0], self.values[:, group[known]]).max()
        if not error <= _CHECK_TOLERANCE:
            return None
        fine, crude = fit(points)
        pending = ~self.analyzed[group]
        agreed = pending & (_differences(crude, fine) <= PROMISED_ERROR)
        left = pending & ~agreed
        if left.sum() > agreed.sum() or self._is_cheaper_to_raise(left.sum(), len(points), degree):
            return None
        self.values[:, group[agreed]] = fine[:, agreed]
        self.error = max(self.error, float(error))
        self._count_done(int(agreed.sum()))
        return group[left]

    @staticmethod
    def _is_cheaper_to_raise(left: int, axes: int, degree: int) -> bool:
        """Whether the next degree needs fewer new analyses than there are parts left."""
        terms = term_count(axes, degree + 1)
        can_raise = degree < _DEGREES[-1] and terms <= _MOST_TERMS
        return can_raise and left > _LEAST_SAVING * (_sample_count(terms) + _check_count(terms))

    def _analyze(self, parts: Integers) -> None:
        for part in parts[~self.analyzed[parts]].tolist():
            self.values[:, part] = self._analyze_one(part)
            self.analyzed[part] = True
            self._failures += math.isnan(self.values[0, part])
            self._count_done(1)

    def _count_done(self, parts: int) -> None:
        self._done += parts
        self._on_progress(self._done / len(self.analyzed))


def _sample_count(terms: int) -> int:
    return math.ceil(_SAMPLES_PER_TERM * terms)


def _check_count(terms: int) -> int:
    return max(math.ceil(_CHECKS_PER_TERM * terms), _FEWEST_CHECKS)


def _coordinates(dimensions: Floats) -> Floats:
    """The axes that vary, so that a difference is a proportion: logarithms or, if there is a zero, shares."""
    axes = [np.log(axis) if axis.min() > 0 else axis / (axis.max() or 1.0) for axis in dimensions]
    return np.array([axis for axis in axes if np.ptp(axis) > 0]).reshape(-1, dimensions.shape[1])


def _outliers(coordinates: Floats) -> Booleans:
    some = coordinates[:, _evenly(coordinates.shape[1], 2 * _CANDIDATES)]
    low, high = np.quantile(some, [0.25, 0.75], axis=1, keepdims=True)
    fence = np.maximum(_OUTLIER_QUARTILES * (high - low), _LEAST_FENCE)
    return ((coordinates < low - fence) | (coordinates > high + fence)).any(axis=0)


def _candidates(points: Floats) -> Integers:
    """Parts to choose samples from: the most unusual by Mahalanobis's distance, and some ordinary ones."""
    count = points.shape[1]
    if count <= 2 * _CANDIDATES:
        return np.arange(count)
    centred = points - points.mean(axis=1, keepdims=True)
    inverse = np.linalg.inv(centred @ centred.T / count + 1e-12 * np.eye(len(points)))
    distances = (centred * (inverse @ centred)).sum(axis=0)
    unusual = np.argpartition(distances, -_CANDIDATES)[-_CANDIDATES:]
    ends = [points.argmin(axis=1), points.argmax(axis=1)]
    return np.unique(np.concatenate([unusual, _evenly(count, _CANDIDATES), *ends]))


def _evenly(count: int, most: int) -> Integers:
    """At most so many of `count` places: the middles of equal runs."""
    taken = min(count, most)
    return (2 * np.arange(taken) + 1) * count // (2 * max(taken, 1))


def _differences(estimates: Floats, figures: Floats) -> Floats:
    """The largest relative difference [part] among the figures [figure, part]. Two zeros do not differ."""
    with np.errstate(over="ignore", invalid="ignore"):
        return (np.abs(estimates - figures) / (np.abs(figures) + 1e-300)).max(axis=0)
