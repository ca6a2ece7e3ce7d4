"""Spectral elements: Lagrange polynomials on Gauss-Lobatto nodes, over the interval from 0 to 1."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from schemas.arrays import Floats


class Element(NamedTuple):
    """The polynomials of one degree, and the Gauss rule that integrates their products.

    Attributes:
        nodes: [node] where each polynomial is 1 and the others are 0.
        points: [point] the Gauss points.
        weights: [point] their weights, which sum to 1.
        values: [point, node] the polynomials at the Gauss points.
        slopes: [point, node] their derivatives there.
        coefficients: [order, node] the polynomials as Legendre series.
    """

    nodes: Floats
    points: Floats
    weights: Floats
    values: Floats
    slopes: Floats
    coefficients: Floats

    @property
    def degree(self) -> int:
        return len(self.nodes) - 1

    def at(self, places: Floats) -> Floats:
        """The polynomials [place, node] at any places from 0 to 1."""
        return legendre.legvander(2 * places - 1, self.degree) @ self.coefficients


class ElementIntegrals(NamedTuple):
    """Integrals from 0 to 1 of an element's polynomials v.

    Attributes:
        mass: [i, j] ∫ v_i v_j.
        mixed: [i, j] ∫ v_i v_j′.
        stiffness: [i, j] ∫ v_i′ v_j′.
        means: [i] ∫ v_i.
    """

    mass: Floats
    mixed: Floats
    stiffness: Floats
    means: Floats


@functools.cache
def element(degree: int) -> Element:
    highest_legendre = np.eye(degree + 1)[degree]
    inner_nodes = legendre.legroots(legendre.legder(highest_legendre)).real
    nodes = np.concatenate([[-1], np.sort(inner_nodes), [1]])
    coefficients = np.linalg.inv(legendre.legvander(nodes, degree)).astype(np.float64)
    points, weights = legendre.leggauss(degree + 1)
    return Element(
        nodes=(nodes + 1) / 2,
        points=(points + 1) / 2,
        weights=weights / 2,
        values=legendre.legvander(points, degree) @ coefficients,
        slopes=2 * legendre.legvander(points, degree - 1) @ legendre.legder(coefficients),
        coefficients=coefficients,
    )


@functools.cache
def element_integrals(degree: int) -> ElementIntegrals:
    basis = element(degree)
    return ElementIntegrals(
        mass=basis.values.T * basis.weights @ basis.values,
        mixed=basis.values.T * basis.weights @ basis.slopes,
        stiffness=basis.slopes.T * basis.weights @ basis.slopes,
        means=basis.weights @ basis.values,
    )
