"""The linear equation that fits a Monte Carlo run best, from its sums of products."""

from fractions import Fraction

import numpy as np
from scipy import linalg

from schemas.arrays import Floats
from schemas.base import Notice
from solvers.common.errors import SolverError
from solvers.tolerance.arithmetic import named
from solvers.tolerance.statistics.least_squares import Fit
from solvers.tolerance.statistics.monte_carlo import MonteCarlo

_LEAST_OWN_SHARE = 1e-10  # of its sum of squares that a predictor must not share with those before it


def fit_samples(run: MonteCarlo, notices: list[Notice]) -> Fit:
    """Least squares on what the first-order model leaves over, so that a linear stack fits exactly."""
    sampler = run.sampler
    stack = sampler.stack
    averages = run.tally.sums / run.count
    products = run.tally.products
    scatter = products + np.tril(products, -1).T - run.count * np.outer(averages, averages)
    squares = np.diag(products)[:-1]
    names = np.array([stack.names[index] for index in stack.varying], dtype=object)
    means = stack.means[stack.varying] + averages[:-1]
    kept = (
        np.ones(len(names), dtype=bool) if stack.is_independent else _independent(scatter[:-1, :-1], squares)
    )
    triangle = _cholesky(scatter[:-1, :-1][np.ix_(kept, kept)], squares[kept])

    explained = linalg.solve_triangular(triangle, scatter[:-1, -1][kept], trans="T")
    corrections = linalg.solve_triangular(triangle, explained)
    sizes = [one.mean if one.spread.sigma else Fraction(0) for one in stack.dimensions]
    intercept = float(sampler.origin - stack.weighted_sum(sizes)) + averages[-1] - corrections @ means[kept]
    coefficients = sampler.slopes[kept] + corrections
    residual_squares = scatter[-1, -1] - explained @ explained
    if residual_squares <= (0 if stack.is_linear else run.count * stack.rounding**2):
        residual_squares = 0.0

    if not kept.all():  # the others take over the first-order part of those that are left out
        left_out = sampler.slopes[~kept]
        taken_over = linalg.cho_solve((triangle, False), scatter[:-1, :-1][np.ix_(kept, ~kept)] @ left_out)
        coefficients += taken_over
        intercept += left_out @ means[~kept] - taken_over @ means[kept]
        detail = (
            f"In the samples, {named(names[~kept])} can be computed exactly from the other dimensions. "
            "The regression uses only those others."
        )
        notices.append(Notice(code="collinear_columns", detail=detail))
    if run.tally.response_range.low == run.tally.response_range.high:
        intercept = run.from_origin(run.tally.response_range.low)
        coefficients = np.zeros_like(coefficients)
        residual_squares = 0.0
    return Fit(
        [*names[kept]],
        run.count,
        means[kept],
        triangle,
        coefficients,
        float(intercept),
        float(residual_squares),
    )


def _independent(scatter: Floats, squares: Floats) -> np.ndarray:
    """Which predictors do not follow from those before them, by Gaussian elimination of their scatter."""
    remaining = scatter.copy()
    kept = np.zeros(len(scatter), dtype=bool)
    for index in range(len(scatter)):
        pivot = remaining[index, index]
        if pivot > 10 * _LEAST_OWN_SHARE * squares[index]:
            kept[index] = True
            remaining -= np.outer(remaining[index], remaining[index] / pivot)
    return kept


def _cholesky(scatter: Floats, squares: Floats) -> Floats:
    """The upper factor. Only measured values that hardly ever differ can make the scatter singular."""
    if not len(scatter):
        return scatter
    triangle, is_singular = linalg.lapack.dpotrf(scatter)
    if is_singular or (np.diag(triangle) ** 2 < _LEAST_OWN_SHARE * squares).any():
        detail = "A measured dimension hardly varied in the samples. Draw more samples, or make it exact."
        raise SolverError(code="too_few_samples", detail=detail)
    return triangle
