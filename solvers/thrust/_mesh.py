"""Meshes that follow the groove edges. One number, the degree across a strip, sets all their fineness.

Errors fall at about the degree to the power −2.7; the corners of the grooves are singular.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from solvers.thrust._bearing import Bearing, knot_splines
from solvers.thrust._reynolds import Array, Mesh

_NEAR_END = np.geomspace(1e-8, 0.01, 30)
_PLACES = np.concatenate([[0], _NEAR_END, np.linspace(0.02, 0.98, 97), 1 - _NEAR_END[::-1], [1]])
_HALF_STEPS = np.diff(_PLACES) / 2
_RINGS_PER_DEGREE = 20  # at most: extreme grooves get a warning, instead of all the memory


class Element(NamedTuple):
    """Lagrange polynomials on Gauss-Lobatto nodes over 0 to 1, at Gauss points."""

    nodes: Array
    points: Array
    weights: Array
    values: Array
    slopes: Array
    coefficients: Array

    def at(self, places: Array) -> Array:
        return legendre.legvander(2 * places - 1, len(self.nodes) - 1) @ self.coefficients


@functools.cache
def element(degree: int) -> Element:
    inner = legendre.legroots(legendre.legder(np.eye(degree + 1)[degree])).real
    nodes = np.concatenate([[-1], np.sort(inner), [1]])
    coefficients = np.linalg.inv(legendre.legvander(nodes, degree))
    points, weights = legendre.leggauss(degree + 1)
    values = legendre.legvander(points, degree) @ coefficients
    slopes = 2 * legendre.legvander(points, degree - 1) @ legendre.legder(coefficients)
    return Element((nodes + 1) / 2, (points + 1) / 2, weights / 2, values, slopes, coefficients)


@functools.cache
def _across(degree: int) -> tuple[Array, Array]:
    strip = element(degree)
    pairs = ((strip.values, strip.values), (strip.values, strip.slopes), (strip.slopes, strip.slopes))
    return np.array([left.T * strip.weights @ right for left, right in pairs]), strip.weights @ strip.values


@functools.cache
def _spline_rates(count: int) -> Array:
    return np.array([knot_splines(count)(_PLACES, order) for order in (1, 2)])


def _spread(density: Array, most: int) -> Array:
    """Vertices over 0 to 1 with `density` rings to a unit of place."""
    rings = np.zeros(len(_PLACES))
    np.cumsum(_HALF_STEPS * (density[1:] + density[:-1]), out=rings[1:])
    count = min(max(math.ceil(rings[-1] - 0.2), 1), most)
    vertices = np.interp(np.arange(count + 1) * (rings[-1] / count), rings, _PLACES)
    vertices[-1] = 1.0
    return vertices


def _groove_density(bearing: Bearing, degree: int, corner: float) -> Array:
    """Rings to a unit of ln r. The factors give the least error for the work on a sample of bearings."""
    levers = bearing.seal / (1 - bearing.seal) + _PLACES
    slope, bend = _spline_rates(len(bearing.knots)) @ bearing.knots
    shear = levers * slope - 1 / math.tan(bearing.spiral)
    stretch, out = np.hypot(1, shear), np.log(levers / levers[0])
    corners = 1 / (out + corner / stretch[0]) + 1 / (out[-1] - out + corner / stretch[-1])
    bending = np.abs(levers * (slope + levers * bend)) / stretch
    # The ends and the turns of a groove send ripples straight across the strips, aslant to the mesh.
    origins = np.concatenate([out[[0, -1]], out[1:][shear[1:] * shear[:-1] < 0]])
    distance = np.abs(out - origins[:, None]).min(axis=0)
    ripples = bearing.count * stretch / (1 + (0.38 * bearing.count * distance) ** 2)
    evenly = 1 + 1 / out[-1]
    return (0.35 + 0.03 * degree) * corners + degree * (0.15 * evenly + 0.03 * bending + 0.075 * ripples)


def build_mesh(bearing: Bearing, degree: int, rings_per_degree: int = _RINGS_PER_DEGREE) -> Mesh:
    radial, thinning = (element(3), 1.0) if degree < 11 else (element(4), 0.6)
    corner = min(bearing.pitch, -2 * math.log(bearing.seal)) / degree**2.2
    density = _groove_density(bearing, degree, corner) / (bearing.seal / (1 - bearing.seal) + _PLACES)
    grooves = _spread(thinning * density, rings_per_degree * degree)
    seal_span = bearing.seal - bearing.bore_ratio
    radii = bearing.seal - seal_span * _PLACES
    inward = np.log(bearing.seal / radii)
    density = (0.2 + 0.02 * degree) / ((inward + corner) * (1 + inward / bearing.pitch)) + 0.3 + 0.15 * degree
    vertices = np.concatenate([-_spread(density * seal_span / radii, 2 * degree)[:0:-1], grooves])
    points = vertices[:-1, None] + (vertices[1:] - vertices[:-1])[:, None] * radial.points
    knot_slopes = knot_splines(len(bearing.knots))(points, 1).transpose(2, 0, 1).copy()
    basis = radial.weights, radial.values, radial.slopes
    return Mesh(bearing.bore_ratio, bearing.pitch, vertices, points, *basis, knot_slopes, *_across(degree))


def working_bytes(mesh: Mesh) -> float:
    """The memory that one factorization takes."""
    return 1.4 * 8 * len(mesh.points) * (mesh.values.shape[1] * 2 * len(mesh.shares)) ** 2


def node_count(mesh: Mesh) -> int:
    return (len(mesh.points) * (mesh.values.shape[1] - 1) + 1) * 2 * (len(mesh.shares) - 1)


def ring_nodes(mesh: Mesh, fields: Array) -> Array:
    """Flat fields [..., node] as [..., ring, radial node, node around]."""
    nodes = mesh.values.shape[1]
    lines = np.arange(len(mesh.points))[:, None] * (nodes - 1) + np.arange(nodes)
    return fields.reshape(*fields.shape[:-1], -1, 2 * (len(mesh.shares) - 1))[..., lines, :]
