"""How the reduced equations change with the groove's width ratio and with the bend of its edge.

The modes span each pressure and its adjoint. So the modes can be held fixed while the shape moves, and the
derivative of every output is still exact. No further solve is needed.
"""

from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats, Integers
from solvers.common.compiled import kernel
from solvers.film.mesh import Geometry, PitchMesh


class ShapeSlopes(NamedTuple):
    """Derivatives of `Modes`. The first variable is the width ratio, and the knots follow. PUMP has none.

    Attributes:
        groove: [shape, variable, mode, mode] of K_groove.
        land: [shape, variable, mode, mode] of K_land.
        squeeze: [shape, variable, mode] of the source SQUEEZE.
        centrifugal: [shape, variable, mode] of the source CENTRIFUGAL.
    """

    groove: Floats
    land: Floats
    squeeze: Floats
    centrifugal: Floats


def shape_slopes(
    mesh: PitchMesh, geometry: Geometry, fields: Floats, edge_slope_by_knot: Floats
) -> ShapeSlopes:
    """Differentiate the reduced equations.

    Args:
        mesh: The rows.
        geometry: The shapes.
        fields: [shape, mode, node] their modes.
        edge_slope_by_knot: [shape, knot, row, point] the derivative of the edge slope by each knot that bends
            the edge. It is read in the grooved rows only.
    """
    return ShapeSlopes(*_shape_slopes(mesh, geometry, fields, edge_slope_by_knot))


@kernel
def _shape_slopes(
    mesh: PitchMesh, geometry: Geometry, fields: Floats, edge_slope_by_knot: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    shapes, modes, _ = fields.shape
    variables = 1 + edge_slope_by_knot.shape[1]
    slopes = ShapeSlopes(
        np.zeros((shapes, variables, modes, modes)),
        np.zeros((shapes, variables, modes, modes)),
        np.zeros((shapes, variables, modes)),
        np.zeros((shapes, variables, modes)),
    )
    for rows in (np.flatnonzero(~mesh.grooved), np.flatnonzero(mesh.grooved)):
        for shape in range(shapes if len(rows) else 0):
            for side in range(2):
                _add_strip(
                    mesh, geometry, shape, fields[shape], edge_slope_by_knot[shape], side, rows, slopes
                )
    return slopes[:]  # a plain tuple leaves a kernel much faster than a named one


@kernel
def _add_strip(
    mesh: PitchMesh,
    geometry: Geometry,
    shape: int,
    fields: Floats,
    edge_slope_by_knot: Floats,
    side: int,
    rows: Integers,
    slopes: ShapeSlopes,
) -> None:
    """Add what comes from one side of some rows, which are either all grooved or all plain."""
    grooved = mesh.grooved[rows[0]]
    in_groove = grooved and side == 0
    knots = len(edge_slope_by_knot) if grooved else 0
    width_ratio = geometry.width_ratios[shape]
    angle = geometry.pitch * (1 - width_ratio if side else width_ratio)
    widening = -geometry.pitch if side else geometry.pitch  # of `angle`, by the width ratio

    values, along = _sample(mesh, geometry.du_per_row[shape], fields, side, rows)
    across = np.dot(values, mesh.across.stiffness)
    slanted = np.dot(along, mesh.across.mixed)
    points = len(mesh.along.weights)
    total = len(rows) * points
    weights = np.empty((2 + knots, total))
    for index in range(total):
        row = rows[index // points]
        point = index % points
        weight = mesh.along.weights[point] * geometry.du_per_row[shape, row, point]
        area = weight * geometry.area_factors[shape, row, point]
        edge_slope = geometry.edge_slopes[shape, row, point]
        weights[0, index] = widening * weight
        weights[1, index] = -widening * weight * (1 + edge_slope**2) / angle**2
        for knot in range(knots):
            weights[2 + knot, index] = 2 * weight * edge_slope_by_knot[knot, row, point]
        for mode in range(len(fields)):
            line = mode * total + index
            mean = mean_along = 0.0
            for i in range(values.shape[1]):
                slanted[line, i] = edge_slope / angle * across[line, i] - slanted[line, i]
                mean += mesh.across.means[i] * values[line, i]
                mean_along += mesh.across.means[i] * along[line, i]
            slopes.squeeze[shape, 0, mode] += widening * area * mean
            if in_groove:
                slopes.centrifugal[shape, 0, mode] += widening * area * mean_along
                rise = values[line, -1] - values[line, 0]
                for knot in range(knots):
                    slopes.centrifugal[shape, 1 + knot, mode] -= (
                        area * edge_slope_by_knot[knot, row, point] * rise
                    )

    matrices = slopes.groove[shape] if in_groove else slopes.land[shape]
    _add_products(matrices[0], np.dot(along, mesh.across.mass), weights[0], along)
    _add_products(matrices[0], across, weights[1], values)
    for knot in range(knots):
        _add_products(matrices[1 + knot], slanted, weights[2 + knot], values)


@kernel
def _sample(
    mesh: PitchMesh, du_per_row: Floats, fields: Floats, side: int, rows: Integers
) -> tuple[Floats, Floats]:
    """Each mode, and its derivative by u along the mesh, on one side: [mode × row × point, node across]."""
    points, lines = mesh.along.values.shape
    nodes_per_side = len(mesh.across.means)
    line_size = 2 * (nodes_per_side - 1)
    first = side * (nodes_per_side - 1)
    values = np.zeros((len(fields) * len(rows) * points, nodes_per_side))
    along = np.zeros(values.shape)
    sample = 0
    for mode in range(len(fields)):
        for row in rows:
            for point in range(points):
                for i in range(nodes_per_side):
                    node = row * (lines - 1) * line_size + (first + i if first + i < line_size else 0)
                    value = slope = 0.0
                    for a in range(lines):
                        nodal = fields[mode, np.uint64(node + a * line_size)]
                        value += mesh.along.values[point, a] * nodal
                        slope += mesh.along.slopes[point, a] * nodal
                    values[sample, i] = value
                    along[sample, i] = slope / du_per_row[row, point]
                sample += 1
    return values, along


@kernel
def _add_products(matrix: Floats, left: Floats, weights: Floats, right: Floats) -> None:
    """For each pair of modes, add the symmetric part of Σ weight · left · right over points and nodes."""
    modes = len(matrix)
    weighted = np.empty(left.shape)
    for mode in range(modes):
        for point in range(len(weights)):
            line = mode * len(weights) + point
            for i in range(left.shape[1]):
                weighted[line, i] = weights[point] * left[line, i]
    product = np.dot(weighted.reshape(modes, -1), right.reshape(modes, -1).T)
    for a in range(modes):
        for b in range(modes):
            matrix[a, b] += (product[a, b] + product[b, a]) / 2
