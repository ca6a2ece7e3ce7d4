"""Dimensions that vary together: by a Gaussian copula, or because their measured rows are paired."""

import math

import numpy as np
from scipy.sparse.csgraph import connected_components

from schemas.arrays import Floats
from solvers.tolerance.stack.model import Stack
from solvers.tolerance.stack.spreads import Measured, Normal, Spread

_SCORES = np.linspace(-8, 8, 8001)
_HERMITE_TERMS = 100  # the series is then right to 1e-6 for every spread that has a density


def covariance(stack: Stack) -> Floats:
    """The covariances of the dimensions' sizes, shape (n, n)."""
    matrix = np.diag(stack.sigmas**2)
    if stack.copula is not None and stack.correlated:
        block = np.ix_(stack.correlated, stack.correlated)
        spreads = [stack.dimensions[index].spread for index in stack.correlated]
        sigmas = stack.sigmas[stack.correlated]
        matrix[block] = np.outer(sigmas, sigmas) * _correlations_of_sizes(spreads, stack.copula[block])
    if stack.paired:
        rows = paired_rows(stack)
        matrix[np.ix_(stack.paired, stack.paired)] = rows @ rows.T / rows.shape[1]
    return matrix


def variance_shares(stack: Stack) -> Floats:
    """Each dimension's covariance with the gap, times its slope. To first order they add up to σ²."""
    slopes = stack.known_slopes
    alone = (slopes * stack.sigmas) ** 2
    if stack.is_independent:
        return alone
    shares = slopes * (covariance(stack) @ slopes)
    cancels = shares.sum() <= 1e-14 * alone.sum()  # what is left is rounding
    return np.zeros_like(shares) if cancels else shares


def paired_rows(stack: Stack) -> Floats:
    """The deviations of the paired dimensions, shape (paired dimensions, assemblies)."""
    spreads = [stack.dimensions[index].spread for index in stack.paired]
    return np.array([spread.deviations for spread in spreads if isinstance(spread, Measured)])


def copula_root(stack: Stack) -> Floats:
    """The matrix that turns independent normal scores into those of the correlated dimensions."""
    assert stack.copula is not None
    # Not Cholesky's factor, since a coefficient of ±1 makes the matrix singular.
    eigenvalues, eigenvectors = np.linalg.eigh(stack.copula[np.ix_(stack.correlated, stack.correlated)])
    eigenvalues[eigenvalues < 1e-12] = 0
    return eigenvectors * np.sqrt(eigenvalues) @ eigenvectors.T


def dependent_groups(stack: Stack) -> list[list[int]]:
    """The dimensions that scatter, in groups that are independent of each other."""
    links = np.eye(len(stack.dimensions)) if stack.copula is None else np.abs(stack.copula)
    links[np.ix_(stack.paired, stack.paired)] = 1
    count, groups = connected_components(links[np.ix_(stack.varying, stack.varying)], directed=False)
    return [np.array(stack.varying)[groups == group].tolist() for group in range(count)]


def _correlations_of_sizes(spreads: list[Spread], copula: Floats) -> Floats:
    """Pearson's correlations of sizes whose normal scores have the correlations `copula`.

    Mehler's formula gives Σ aₖ bₖ ρᵏ, where aₖ and bₖ are the Hermite coefficients of the two sizes as
    functions of their scores. For two normals that is ρ, and for two uniforms it is (6/π) asin(ρ/2).
    """
    if all(isinstance(spread, Normal) for spread in spreads):
        return copula
    weights = np.exp(-(_SCORES**2) / 2)
    weights /= weights.sum()
    sizes = np.array([spread.at_scores(_SCORES) / spread.sigma for spread in spreads])
    sizes -= (sizes @ weights)[:, None]
    sizes /= np.sqrt(sizes**2 @ weights)[:, None]
    correlations = np.zeros_like(copula)
    unexplained = np.ones(len(spreads))
    previous = np.ones_like(_SCORES)
    polynomial = _SCORES
    for order in range(1, _HERMITE_TERMS + 1):
        coefficients = sizes @ (weights * polynomial)
        correlations += np.outer(coefficients, coefficients) * copula**order
        unexplained -= coefficients**2
        following = (_SCORES * polynomial - math.sqrt(order) * previous) / math.sqrt(order + 1)
        previous = polynomial
        polynomial = following
    # The steps between measured values leave a remainder, which counts only as ρ nears ±1.
    remainder = np.sqrt(np.maximum(unexplained, 0))
    return correlations + np.outer(remainder, remainder) * copula ** (2 * _HERMITE_TERMS + 1)
