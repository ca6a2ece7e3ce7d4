"""A pitch mesh repeated round the whole circle, for a film whose thickness changes with the angle.

An array at the Gauss points has the axes [pitch, side, row, point along, point across]. A field has the axes
[pitch, side, row, node], so a node that two elements share appears in both. A source has the same axes, and
holds each element's own share. The sum of its product with a field is their integral.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats, Integers
from solvers.common.compiled import kernel
from solvers.common.reporter import Tick
from solvers.film import frontal
from solvers.film.elements import element
from solvers.film.fields import Gradient, angles_from_edge, side_angles
from solvers.film.mesh import Geometry, PitchMesh
from solvers.film.reynolds import beyond_precision

_BYTES_PER_ENTRY = 8
_WORKING_ARRAYS = 60  # with a value at each Gauss point: the sources, fields and fluxes of five cases

_SLOPE_SLOPE, _SLOPE_VALUE, _VALUE_SLOPE, _VALUE_VALUE = range(4)
_BOTH_ALONG, _ONE_OF_EACH, _BOTH_ACROSS = range(3)
_TERMS = (
    (_SLOPE_SLOPE, _VALUE_VALUE, _BOTH_ALONG),
    (_SLOPE_VALUE, _VALUE_SLOPE, _ONE_OF_EACH),
    (_VALUE_SLOPE, _SLOPE_VALUE, _ONE_OF_EACH),
    (_VALUE_VALUE, _SLOPE_SLOPE, _BOTH_ACROSS),
)
"""The four terms of ∇p · ∇v: each one's kind of `_products` along and across, and its kind of metric."""


class _Quadrilateral(NamedTuple):
    """The product of the polynomials along and across. Its inner nodes come first, as `frontal` needs.

    Attributes:
        numbers: [node along, node across] the number of each node.
        values: [node, Gauss point].
        slopes_along: [node, Gauss point] on the unit square.
        slopes_across: [node, Gauss point] on the unit square.
    """

    numbers: Integers
    values: Floats
    slopes_along: Floats
    slopes_across: Floats


class WholeCircle:
    """The elements of every groove and land.

    Attributes:
        angles: θ at the Gauss points, in radians.
        weights: du dθ of the Gauss points. They are the same in every pitch, and lack that axis.
    """

    def __init__(self, mesh: PitchMesh, geometry: Geometry, edge_angles: Floats) -> None:
        """Repeat the mesh.

        Args:
            mesh: The rows.
            geometry: One shape, whose pitch divides the circle.
            edge_angles: [row, point] θ of the first groove's first edge, in radians.
        """
        pitches = round(2 * math.pi / geometry.pitch)
        across = element(mesh.degree)
        from_edge = angles_from_edge(geometry, across.points)[:, None, None, :]
        first_pitch = edge_angles[:, :, None] + from_edge
        self.angles = first_pitch + geometry.pitch * np.arange(pitches)[:, None, None, None, None]

        ones = np.ones(first_pitch.shape)
        self._lengths = geometry.du_per_row[0, :, :, None] * ones
        self._shears = geometry.edge_slopes[0, :, :, None] * ones
        self._widths = side_angles(geometry)[:, None, None, None] * ones
        self.weights = self._widths * self._lengths * np.outer(mesh.along.weights, across.weights)

        self._mesh = mesh
        self._basis = _quadrilateral(mesh.along.degree, mesh.degree)
        self._plan = _plan(mesh, 2 * pitches, self._basis.numbers)

    def nodal_values(self, field: Floats) -> Floats:
        """A field as [pitch, side, row, node along, node across]."""
        return field[..., self._basis.numbers]

    def gradient(self, field: Floats) -> Gradient:
        """The gradient of a field at the Gauss points."""
        by_element = field.reshape(-1, field.shape[-1])
        around = (by_element @ self._basis.slopes_across).reshape(self.angles.shape) / self._widths
        along_edge = (by_element @ self._basis.slopes_along).reshape(self.angles.shape) / self._lengths
        return Gradient(along_edge - self._shears * around, around)

    def source(self, densities: Floats) -> Floats:
        """∫ density · v du dθ for every test function v, given densities at the Gauss points."""
        return _integrate(densities * self.weights, self._basis.values)

    def flux_source(self, along: Floats | float, around: Floats) -> Floats:
        """∫ flux · ∇v du dθ for every test function v, given the two parts of fluxes at the Gauss points."""
        across = (around - self._shears * along) * (self.weights / self._widths)
        along_edge = along * (self.weights / self._lengths)
        return _integrate(across, self._basis.slopes_across) + _integrate(
            along_edge, self._basis.slopes_along
        )

    def solve(self, conductance: Floats, sources: Floats, tick: Tick) -> Floats:
        """The fields p with ∫ conductance · ∇p · ∇v du dθ = source, for every test function v.

        Args:
            conductance: h³ at the Gauss points.
            sources: Several sources along a first axis.
            tick: Called now and then.
        """
        metric = self.weights * np.array(
            [
                1 / self._lengths**2,
                -self._shears / (self._lengths * self._widths),
                (1 + self._shears**2) / self._widths**2,
            ]
        )
        points = conductance.shape[-2:]
        equations = _assemble(
            conductance.reshape(-1, *points),
            metric.reshape(3, -1, *points),
            _products(self._mesh.along.degree),
            _products(self._mesh.degree),
            self._basis.numbers,
            sources.reshape(len(sources), -1, sources.shape[-1]),
        )
        fields = frontal.solve(self._plan, equations, tick)
        if not np.isfinite(fields).all():
            raise beyond_precision()
        return fields.reshape(sources.shape)


def working_bytes(mesh: PitchMesh, pitches: int) -> float:
    """About the memory that one solve on the whole circle takes."""
    nodes = len(mesh.along.nodes) * (mesh.degree + 1)
    own_edge_nodes = mesh.along.degree + mesh.degree - 1
    front = min(_front_widths(mesh, 2 * pitches))
    entries = nodes * (nodes + _WORKING_ARRAYS) + own_edge_nodes * front
    return _BYTES_PER_ENTRY * 2 * pitches * len(mesh.points) * entries


def _integrate(weighted: Floats, basis: Floats) -> Floats:
    """The sums over each element's Gauss points, as one large matrix product."""
    return (weighted.reshape(-1, basis.shape[1]) @ basis.T).reshape(*weighted.shape[:-2], -1)


@functools.cache
def _quadrilateral(along_degree: int, across_degree: int) -> _Quadrilateral:
    along = element(along_degree)
    across = element(across_degree)
    on_edge = np.ones((along_degree + 1, across_degree + 1), bool)
    on_edge[1:-1, 1:-1] = False
    order = np.argsort(on_edge.ravel(), kind="stable")
    return _Quadrilateral(
        numbers=np.argsort(order).reshape(on_edge.shape),
        values=_by_node(along.values, across.values, order),
        slopes_along=_by_node(along.slopes, across.values, order),
        slopes_across=_by_node(along.values, across.slopes, order),
    )


def _by_node(along: Floats, across: Floats, order: Integers) -> Floats:
    """[node, point] products of two bases, each [point, node], with the nodes in `order`."""
    return np.asarray(np.kron(along, across).T[order], dtype=np.float64)


@functools.cache
def _products(degree: int) -> Floats:
    """[kind, point, pair of nodes] slope · slope, slope · value, value · slope and value · value."""
    basis = element(degree)
    kinds = (basis.slopes, basis.values)
    products = [first[:, :, None] * second[:, None, :] for first in kinds for second in kinds]
    return np.array(products).reshape(4, degree + 1, -1)


def _front_widths(mesh: PitchMesh, strips: int) -> tuple[int, int]:
    """If the front goes round the circle, it holds two lines along. If it goes along, it holds one ring."""
    return 2 * len(mesh.points) * mesh.along.degree, strips * mesh.degree


def _plan(mesh: PitchMesh, strips: int, numbers: Integers) -> frontal.Plan:
    """A strip is a groove or a land. The last strip joins the first, and both ends of each are at zero."""
    rows = len(mesh.points)
    along_degree = mesh.along.degree
    on_edge = np.zeros((strips * mesh.degree, rows * along_degree + 1), bool)
    on_edge[:: mesh.degree] = True
    on_edge[:, ::along_degree] = True
    on_edge[:, [0, -1]] = False
    unknowns = np.full(on_edge.shape, frontal.FIXED)
    unknowns[on_edge] = np.arange(on_edge.sum())

    inner = (along_degree - 1) * (mesh.degree - 1)
    along, across = np.divmod(np.argsort(numbers.ravel())[inner:], mesh.degree + 1)
    columns = (mesh.degree * np.arange(strips)[:, None, None] + across) % len(unknowns)
    lines = along_degree * np.arange(rows)[:, None] + along
    by_element = unknowns[columns, lines].reshape(strips * rows, -1)

    elements = np.arange(strips * rows).reshape(strips, rows)
    going_round, going_along = _front_widths(mesh, strips)
    return frontal.plan_front(by_element, (elements if going_round < going_along else elements.T).ravel())


@kernel
def _assemble(
    conductance: Floats, metric: Floats, along: Floats, across: Floats, numbers: Integers, sources: Floats
) -> Floats:
    """The equations [element, node, node + case] for `frontal.solve`.

    Args:
        conductance: [element, point along, point across].
        metric: [3, element of one pitch, point along, point across] the weights of two slopes along, of one
            of each, and of two slopes across.
        along: The `_products` along.
        across: The `_products` across.
        numbers: [node along, node across] the number of each node.
        sources: [case, element, node].
    """
    count, lines, strip = conductance.shape
    nodes = lines * strip
    equations = np.empty((count, nodes, nodes + len(sources)))
    pairs_along = along.reshape(4 * lines, lines**2).T
    weights = np.empty((lines, strip))
    summed_across = np.empty((4, lines, strip**2))
    entries = np.empty((lines**2, strip**2))
    for index in range(count):
        # Sum over the points across, then over those along. A slope one way is a value the other way.
        for kind_along, kind_across, kind_of_metric in _TERMS:
            np.multiply(conductance[index], metric[kind_of_metric, index % metric.shape[1]], weights)
            np.dot(weights, across[kind_across], summed_across[kind_along])
        np.dot(pairs_along, summed_across.reshape(4 * lines, strip**2), entries)

        for a, i in np.ndindex(lines, strip):
            row = equations[index, numbers[a, i]]
            for b in range(lines):
                for j in range(strip):
                    row[np.uint64(numbers[b, j])] = entries[a * lines + b, i * strip + j]
            for case in range(len(sources)):
                row[nodes + case] = sources[case, index, numbers[a, i]]
    return equations
