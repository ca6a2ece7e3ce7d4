"""Polynomials in several variables, fitted by least squares to scattered points."""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np

from schemas.arrays import Booleans, Floats, Integers

_CHUNK = 4096  # points at a time, so that their terms stay in the cache
_RIDGE = 1e-7  # lets a matrix be inverted when there are still too few samples
_LEAST_SINGULAR_VALUE = 1e-9  # of the largest. Inputs with few levels make some terms equal.


def term_count(axes: int, degree: int) -> int:
    return math.comb(axes + degree, degree)


def terms_at(points: Floats, degree: int) -> Floats:
    """Every product [term, point] of up to `degree` coordinates of points [axis, point], by degree."""
    terms = np.empty((term_count(len(points), degree), points.shape[1]))
    terms[0] = 1
    for term, (parent, axis) in enumerate(_recipes(len(points), degree), 1):
        np.multiply(terms[parent], points[axis], out=terms[term])
    return terms


@functools.cache
def _recipes(axes: int, degree: int) -> list[tuple[int, int]]:
    """Each term but the constant is an earlier term times one axis."""
    products = [
        product
        for size in range(degree + 1)
        for product in itertools.combinations_with_replacement(range(axes), size)
    ]
    index = {product: place for place, product in enumerate(products)}
    return [(index[product[:-1]], product[-1]) for product in products[1:]]


@dataclass(frozen=True)
class Fit:
    """A polynomial for each figure, and a cruder one of one degree less.

    Attributes:
        degree: Of the finer polynomial.
        coefficients: [fine or crude, figure, term].
        logarithmic: [figure] whether the polynomial gives the figure's logarithm. A bearing's figures are
            near to powers of its dimensions, so their logarithms are near to linear.
    """

    degree: int
    coefficients: Floats
    logarithmic: Booleans

    @classmethod
    def through(cls, points: Floats, figures: Floats, degree: int) -> "Fit":
        """From points [axis, sample] between −1 and 1, and their figures [figure, sample]."""
        logarithmic = figures.min(axis=1) > 0
        values = np.log(figures, out=figures.copy(), where=logarithmic[:, None])
        terms = terms_at(points, degree)
        coefficients = np.zeros((2, len(figures), len(terms)))
        for level, count in enumerate((len(terms), term_count(len(points), degree - 1))):
            solution = np.linalg.lstsq(terms[:count].T, values.T, rcond=_LEAST_SINGULAR_VALUE)[0]
            coefficients[level, :, :count] = solution.T
        return cls(degree, coefficients, logarithmic)

    def __call__(self, points: Floats) -> tuple[Floats, Floats]:
        """The fine and the crude figures [figure, point] at points [axis, point]."""
        values = np.empty((2, len(self.logarithmic), points.shape[1]))
        for first in range(0, points.shape[1], _CHUNK):
            chunk = slice(first, first + _CHUNK)
            values[:, :, chunk] = self.coefficients @ terms_at(points[:, chunk], self.degree)
        with np.errstate(over="ignore"):  # a wild value then fails its check
            np.exp(values, out=values, where=self.logarithmic[:, None])
        return values[0], values[1]


def hardest_to_predict(known: Floats, candidates: Floats, degree: int, count: int) -> Integers:
    """Which candidates to sample next, best first. Both are [axis, point].

    Each is the candidate of the greatest leverage, given the known points and those already chosen. That is
    where a least-squares polynomial is least certain (Wynn's sequential D-optimal design).
    """
    known_terms = terms_at(known, degree)
    terms = terms_at(candidates, degree)
    inverse = np.linalg.inv(known_terms @ known_terms.T + _RIDGE * np.eye(len(terms)))
    leverages = (terms * (inverse @ terms)).sum(axis=0)
    chosen = np.empty(min(count, len(leverages)), np.int64)
    for place in range(len(chosen)):
        best = chosen[place] = leverages.argmax()
        direction = inverse @ terms[:, best]
        scale = 1 + abs(direction @ terms[:, best])
        inverse -= np.outer(direction, direction / scale)  # Sherman and Morrison's formula
        leverages -= (direction @ terms) ** 2 / scale
        leverages[best] = -np.inf
    return chosen
