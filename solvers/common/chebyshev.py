"""A costly, smooth function of a few inputs, replaced by the polynomial through a grid of its values.

The grid is a product of Chebyshev points. Doubling the degree of an axis keeps every point that was solved.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from schemas.arrays import Floats

_FIRST_DEGREE = 2
_HIGHEST_DEGREE = 32


@dataclass(frozen=True)
class Interpolant:
    """A polynomial over a box.

    Attributes:
        middle: [axis] of the box.
        half_width: [axis] of the box.
        coefficients: [order on each axis..., output] of the Chebyshev polynomials.
    """

    middle: Floats
    half_width: Floats
    coefficients: Floats

    def __call__(self, points: Floats) -> Floats:
        """The outputs [point, output] at points [point, axis] in the box."""
        places = (points - self.middle) / self.half_width
        *orders, outputs = self.coefficients.shape
        polynomials = chebyshev.chebvander(places, max(orders) - 1)
        terms = polynomials[:, 0, : orders[0]]
        for axis, count in enumerate(orders[1:], 1):
            terms = (terms[:, :, None] * polynomials[:, None, axis, :count]).reshape(len(points), -1)
        return terms @ self.coefficients.reshape(-1, outputs)


def interpolate(
    function: Callable[[Floats], Floats], low: Floats, high: Floats, tolerances: Floats, most_points: int
) -> Interpolant:
    """Raise the degree of one axis at a time, until the last terms are small on every axis.

    Args:
        function: From one point [axis] to its outputs [output].
        low: [axis] one corner of the box.
        high: [axis] the opposite corner. Where the two are equal, the polynomial is constant.
        tolerances: [output] how large the last term of an axis may be. The error is usually much smaller.
        most_points: The grid stops growing here, even if the tolerances are not met.
    """
    middle = (low + high) / 2
    half_width = np.where(high > low, (high - low) / 2, 1.0)
    degrees = [_FIRST_DEGREE if is_free else 0 for is_free in high > low]
    known: dict[tuple[float, ...], Floats] = {}
    while True:
        grid = list(itertools.product(*map(_places, degrees)))
        for places in grid:
            if places not in known:
                known[places] = function(middle + half_width * places)
        values = np.array([known[places] for places in grid]).reshape(*np.add(degrees, 1), -1)
        coefficients = _coefficients(values)

        excess = [
            _last_term(coefficients / tolerances, axis) if _can_double(degrees, axis, most_points) else 0.0
            for axis in range(len(degrees))
        ]
        if max(excess) <= 1:
            return Interpolant(middle, half_width, coefficients)
        degrees[int(np.argmax(excess))] *= 2


def _places(degree: int) -> list[float]:
    """The extremes of the Chebyshev polynomial of this degree, from −1 to 1."""
    return [math.sin(math.pi * (step / degree - 0.5)) for step in range(degree + 1)] if degree else [0.0]


def _coefficients(values: Floats) -> Floats:
    """From the values [place on each axis..., output] on the grid."""
    for axis, count in enumerate(values.shape[:-1]):
        inverse = np.linalg.inv(chebyshev.chebvander(_places(count - 1), count - 1))
        values = np.moveaxis(np.tensordot(inverse, values, (1, axis)), 0, axis)
    return values


def _last_term(coefficients: Floats, axis: int) -> float:
    return float(np.abs(coefficients.take(-1, axis)).max())


def _can_double(degrees: list[int], axis: int, most_points: int) -> bool:
    points = math.prod(degree + 1 for degree in degrees) // (degrees[axis] + 1) * (2 * degrees[axis] + 1)
    return 0 < degrees[axis] < _HIGHEST_DEGREE and points <= most_points
