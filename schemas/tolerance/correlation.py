"""Dimensions that vary together."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from schemas.arrays import Floats
from schemas.base import Input, about, nearest_name, refuse
from schemas.wording import listed

MAX_CORRELATIONS = 2000
_ROUNDING = 1e-10  # an eigenvalue this far under 0 is 0, as it is for a coefficient of exactly ±1


class StackCorrelation(Input):
    """Two dimensions that vary together. They are joined by a Gaussian copula."""

    dimensions: Annotated[
        list[str], about("The names of the two dimensions.", ["B", "C"], min_length=2, max_length=2)
    ]
    coefficient: Annotated[
        float,
        about(
            "From -1 to 1. For normal dimensions it is their correlation. For others it is the correlation "
            "of their normal scores.",
            0.8,
            ge=-1,
            le=1,
        ),
    ]


def correlation_matrix(correlations: Sequence[StackCorrelation], names: Sequence[str]) -> Floats:
    """The coefficients between all the dimensions. A pair that is not listed has 0."""
    index_of = {name: index for index, name in enumerate(names)}
    matrix = np.eye(len(names))
    for correlation in correlations:
        first, second = (index_of[name] for name in correlation.dimensions)
        matrix[first, second] = matrix[second, first] = correlation.coefficient
    return matrix


def check_correlations(correlations: Sequence[StackCorrelation], names: Sequence[str]) -> None:
    """Refuse unknown or repeated pairs, and coefficients that no set of parts could have."""
    seen = set()
    for index, correlation in enumerate(correlations):
        at = ("correlations", index, "dimensions")
        for place, name in enumerate(correlation.dimensions):
            if name not in names:
                refuse(
                    (*at, place), f"There is no such dimension. Did you mean '{nearest_name(name, names)}'?"
                )
        pair = frozenset(correlation.dimensions)
        if len(pair) == 1:
            refuse(at, "Name two different dimensions.")
        if pair in seen:
            refuse(at, f"The correlation of {listed(correlation.dimensions, quoted=True)} is given twice.")
        seen.add(pair)
    if correlations:
        _check_possible(correlation_matrix(correlations, names), names)


def _check_possible(matrix: Floats, names: Sequence[str]) -> None:
    eigenvalues, eigenvectors = np.linalg.eigh(matrix)
    if eigenvalues[0] >= -_ROUNDING:
        return
    # The first eigenvector is a sum of dimensions whose variance would be negative.
    at_fault = [name for name, weight in zip(names, eigenvectors[:, 0], strict=True) if abs(weight) > 1e-6]
    refuse(
        "correlations",
        f"The correlations of {listed(at_fault, quoted=True, most=12)} cannot all be true: their matrix is "
        "not positive semi-definite. A pair that is not listed counts as 0, so list every pair among them.",
    )
