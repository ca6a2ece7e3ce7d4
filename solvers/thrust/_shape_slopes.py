"""How the reduced equations change with the width ratio and the knots.

The modes span each pressure and its adjoint, so holding them fixed while the shape moves gives the
exact derivative of every output, with no further solve.
"""

import numpy as np

from solvers.common.compiled import kernel
from solvers.thrust._reynolds import FLING, SEAL, SQUEEZE, WIDTH, Array, Mesh, Modes


@kernel
def _sample(mesh: Mesh, metric: Array, fields: Array, side: int, rings: range) -> tuple[Array, Array]:
    """Each mode and its r ∂/∂r on one strip, as rows of nodes by mode and radial point."""
    (points, nodes), strip = mesh.values.shape, len(mesh.shares)
    around, first = 2 * (strip - 1), side * (strip - 1)
    values = np.zeros((len(fields) * len(rings) * points, strip))
    radials = np.zeros(values.shape)
    row = 0
    for mode in range(len(fields)):
        for e in rings:
            for q in range(points):
                for i in range(strip):
                    node = e * (nodes - 1) * around + (first + i if first + i < around else 0)
                    value = radial = 0.0
                    for a in range(nodes):
                        nodal = fields[mode, np.uint64(node + a * around)]
                        value += mesh.values[q, a] * nodal
                        radial += mesh.slopes[q, a] * nodal
                    values[row, i], radials[row, i] = value, radial * metric[0, e, q] / metric[1, e, q]
                row += 1
    return values, radials


@kernel
def _add_products(matrix: Array, left: Array, weights: Array, right: Array) -> None:
    """Add the symmetric part of Σ weight · left · right, over points and nodes, for each pair of modes."""
    count, weighted = len(matrix), np.empty(left.shape)
    for mode in range(count):
        for point in range(len(weights)):
            row = mode * len(weights) + point
            for i in range(left.shape[1]):
                weighted[row, i] = weights[point] * left[row, i]
    product = np.dot(weighted.reshape(count, -1), right.reshape(count, -1).T)
    for a in range(count):
        for b in range(count):
            matrix[a, b] += (product[a, b] + product[b, a]) / 2


@kernel
def _add_strip(
    mesh: Mesh, modes: Modes, s: int, side: int, rings: range, matrices: Array, sources: Array
) -> None:
    """Add the slopes that come from one strip, either all grooved or all within the seal."""
    metric, width, points = modes.metrics[s], modes.shapes[s, WIDTH], len(mesh.weights)
    grooved = mesh.vertices[rings.start] >= 0
    material = 0 if grooved and not side else 1
    angle, widening = (mesh.pitch * (1 - width), -mesh.pitch) if side else (mesh.pitch * width, mesh.pitch)
    values, radials = _sample(mesh, metric, modes.fields[s], side, rings)
    stiff, sheared = np.dot(values, mesh.across[2]), np.dot(radials, mesh.across[1])
    knots, total = (len(mesh.knot_slopes) if grooved else 0), len(rings) * points
    weights = np.empty((2 + knots, total))
    for point in range(total):
        e, q = rings.start + point // points, point % points
        radius, weight, shear = metric[0, e, q], metric[2, e, q], metric[3, e, q]
        weights[0, point] = widening * weight
        weights[1, point] = -widening * weight * (1 + shear**2) / angle**2
        for knot in range(knots):
            weights[2 + knot, point] = (
                2 * weight * mesh.knot_slopes[knot, e, q] * radius / (1 - modes.shapes[s, SEAL])
            )
        for mode in range(sources.shape[2]):
            row, mean, mean_radial = mode * total + point, 0.0, 0.0
            for i in range(values.shape[1]):
                sheared[row, i] = shear / angle * stiff[row, i] - sheared[row, i]
                mean += mesh.shares[i] * values[row, i]
                mean_radial += mesh.shares[i] * radials[row, i]
            sources[0, SQUEEZE, mode] += weights[0, point] * radius**2 * mean
            if material == 0:
                sources[0, FLING, mode] += weights[0, point] * radius**2 * mean_radial
                rise = values[row, -1] - values[row, 0]
                for knot in range(knots):
                    sources[1 + knot, FLING, mode] -= weights[2 + knot, point] / 2 * radius**2 * rise
    _add_products(matrices[0, material], np.dot(radials, mesh.across[0]), weights[0], radials)
    _add_products(matrices[0, material], stiff, weights[1], values)
    for knot in range(knots):
        _add_products(matrices[1 + knot, material], sheared, weights[2 + knot], values)


@kernel
def shape_slopes(mesh: Mesh, modes: Modes) -> tuple[Array, Array]:
    """Slopes of K_groove and K_land [shape, variable, 2, mode, mode] and of the sources.

    The variables are the width ratio and then the knots.
    """
    shapes, variables, count = len(modes.shapes), 1 + len(mesh.knot_slopes), modes.fields.shape[1]
    matrices = np.zeros((shapes, variables, 2, count, count))
    sources = np.zeros((shapes, variables, 4, count))
    seal = 0
    while mesh.vertices[seal] < 0:
        seal += 1
    for s in range(shapes):
        for side in range(2):
            for rings in (range(seal), range(seal, len(mesh.points))):
                _add_strip(mesh, modes, s, side, rings, matrices[s], sources[s])
    return matrices, sources
