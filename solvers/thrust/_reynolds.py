"""The Reynolds equation on one groove and one land, reduced to a few modes that serve every film.

Lengths are in outer radii. With η = θ − θ_edge(r) and the shear σ = r θ_edge′, the weak form is

    ∫ h³ [(r p_r − σ p_η)(r v_r − σ v_η) + p_η v_η] dr dη / r = sources,

so the operator is H³ K_groove + h³ K_land for films H over the groove and h over the land. It is
factorized once, near the expected film. Block Lanczos steps from the sources then span the pressure at
all nearby films and depths, and in that span both matrices are diagonal.

Fields are flat: node j of radial line i is at i * around + j, and both rims are zero.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.common.compiled import kernel

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

SEAL, COT_SPIRAL, WIDTH = 0, 1, 2
"""A shape is a row: seal ratio, cotangent of the spiral angle, width ratio, then the knots in radians."""
SQUEEZE, PUMP, FLING, PROBE = 0, 1, 2, 3
"""The sources: ∫v dA; ∫v_θ dA and ∫r v_r dA over the groove; and the weights of a pressure reading."""


class Mesh(NamedTuple):
    """Rings of two spectral elements, a groove and a land.

    Radial places run from −1 at the bore, through 0 at the seal radius, to 1 at the rim.
    """

    bore: float
    pitch: float  # the angle of one groove and one land
    vertices: Array
    points: Array  # [ring, point] places of the radial quadrature
    weights: Array  # [point], summing to 1
    values: Array  # [point, node] of the radial basis
    slopes: Array  # [point, node], on a ring of length 1
    knot_slopes: Array  # [knot, ring, point] slope of each knot's spline against the place
    across: Array  # [3, node, node]: ∫uv, ∫uv′ and ∫u′v′ across a strip of width 1
    shares: Array  # [node]: ∫v across that strip


class Modes(NamedTuple):
    """The reduced equations of some shapes."""

    shapes: Array
    lands: Array  # [shape] the (h / H)³ about which it is expanded
    diagonals: Array  # [shape, 2, mode] of K_groove and K_land
    sources: Array  # [shape, source, mode]
    fields: Array  # [shape, mode, node]
    metrics: Array  # [shape, 4, ring, point]


@kernel
def _measure(mesh: Mesh, shape: Array, metric: Array) -> None:
    """Fill in the radius, the ring's length, the weight dr / r and the shear, each by ring and point."""
    for e in range(mesh.points.shape[0]):
        grooved = mesh.vertices[e] >= 0
        span = 1 - shape[SEAL] if grooved else shape[SEAL] - mesh.bore
        length = span * (mesh.vertices[e + 1] - mesh.vertices[e])
        for q in range(mesh.points.shape[1]):
            radius = shape[SEAL] + span * mesh.points[e, q]
            metric[0, e, q], metric[1, e, q] = radius, length
            metric[2, e, q] = mesh.weights[q] * length / radius
            if grooved:
                metric[3, e, q] = -shape[COT_SPIRAL]
                for knot in range(mesh.knot_slopes.shape[0]):
                    metric[3, e, q] += radius / span * mesh.knot_slopes[knot, e, q] * shape[WIDTH + 1 + knot]


@kernel
def _assemble(mesh: Mesh, metric: Array, width: float, land: float) -> tuple[Array, Array]:
    """Each ring of elements as a dense block of K_groove + land · K_land, and of K_groove alone."""
    rings, nodes, strip = len(mesh.points), mesh.values.shape[1], mesh.across.shape[1]
    around = 2 * (strip - 1)
    fronts = np.zeros((rings, nodes * around, nodes * around))
    grooves = np.zeros((rings, nodes * strip, nodes * strip))
    for e in range(rings):
        for a in range(nodes):
            for b in range(a, nodes):
                radial = mixed = mixed_back = angular = 0.0
                for q in range(len(mesh.weights)):
                    scale, weight, shear = metric[0, e, q] / metric[1, e, q], metric[2, e, q], metric[3, e, q]
                    radial += weight * scale**2 * mesh.slopes[q, a] * mesh.slopes[q, b]
                    mixed += weight * scale * shear * mesh.slopes[q, a] * mesh.values[q, b]
                    mixed_back += weight * scale * shear * mesh.values[q, a] * mesh.slopes[q, b]
                    angular += weight * (1 + shear**2) * mesh.values[q, a] * mesh.values[q, b]
                for side in range(2):
                    angle, first = mesh.pitch * (1 - width if side else width), side * (strip - 1)
                    along, over = radial * angle, angular / angle
                    for i in range(strip):
                        row = a * around + (first + i if first + i < around else 0)
                        for j in range(strip):
                            column = b * around + (first + j if first + j < around else 0)
                            entry = along * mesh.across[0, i, j] + over * mesh.across[2, i, j]
                            entry -= mixed * mesh.across[1, i, j] + mixed_back * mesh.across[1, j, i]
                            if side or mesh.vertices[e] < 0:
                                entry *= land
                            else:
                                grooves[e, a * strip + i, b * strip + j] = entry
                                grooves[e, b * strip + j, a * strip + i] = entry
                            fronts[e, row, column] += entry
    return fronts, grooves


@kernel
def _factorize(fronts: Array, around: int) -> None:
    """Banded Cholesky in place, ring by ring, in the upper triangles. Diagonals are left inverted."""
    rings, size = fronts.shape[0], fronts.shape[1]
    own = size - around
    for e in range(rings):
        front = fronts[e]
        start, end = (0 if e else around), (size if e < rings - 1 else own)
        for i in range(start, end):
            k, above = start, min(i, own)
            # Unsigned indices spare the check for negative ones, so the inner loops vectorize.
            low, high = np.uint64(i - i % 4), np.uint64(end)
            while k + 4 <= above:
                f0, f1, f2, f3 = front[k, i], front[k + 1, i], front[k + 2, i], front[k + 3, i]
                row, r0, r1, r2, r3 = front[i], front[k], front[k + 1], front[k + 2], front[k + 3]
                for j in range(low, high):
                    row[j] -= f0 * r0[j] + f1 * r1[j] + f2 * r2[j] + f3 * r3[j]
                k += 4
            for rest in range(k, above):
                factor = front[rest, i]
                for j in range(low, high):
                    front[i, j] -= factor * front[rest, j]
            if i < own:
                inverse = 1 / np.sqrt(front[i, i])
                for j in range(np.uint64(i), high):
                    front[i, j] *= inverse
                front[i, i] = inverse
            else:
                for column in range(i, size):
                    fronts[e + 1, i - own, column - own] += front[i, column]


@kernel
def _solve(fronts: Array, around: int, field: Array) -> None:
    """Turn a source into its field, in place."""
    rings, size = fronts.shape[0], fronts.shape[1]
    own = size - around
    for e in range(rings):
        front, part = fronts[e], field[e * own :]
        high = np.uint64(size if e < rings - 1 else own)
        for i in range(0 if e else around, own):
            value = part[i] = part[i] * front[i, i]
            for j in range(np.uint64(i + 1), high):
                part[j] -= value * front[i, j]
    for i in range(around):
        field[i] = field[-1 - i] = 0.0
    for e in range(rings - 1, -1, -1):
        front, part = fronts[e], field[e * own :]
        for i in range(own - 1, (0 if e else around) - 1, -1):
            value = part[i]
            for j in range(np.uint64(i + 1), np.uint64(size)):
                value -= front[i, j] * part[j]
            part[i] = value * front[i, i]


@kernel
def _dot(left: Array, right: Array) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@kernel
def _add(target: Array, factor: float, other: Array) -> None:
    for i in range(len(target)):
        target[i] += factor * other[i]


@kernel
def _sources(mesh: Mesh, metric: Array, width: float, sources: Array) -> None:
    """Fill in SQUEEZE, PUMP and FLING."""
    nodes, strip = mesh.values.shape[1], mesh.across.shape[1]
    around = 2 * (strip - 1)
    for e in range(len(mesh.points)):
        for a in range(nodes):
            area = radial = sheared = 0.0
            for q in range(len(mesh.weights)):
                weight = metric[2, e, q] * metric[0, e, q] ** 2
                area += weight * mesh.values[q, a]
                radial += weight * mesh.slopes[q, a] * metric[0, e, q] / metric[1, e, q]
                sheared += weight * mesh.values[q, a] * metric[3, e, q]
            line, grooved = (e * (nodes - 1) + a) * around, mesh.vertices[e] >= 0
            for i in range(strip):
                share, sign = mesh.pitch * mesh.shares[i], (i == strip - 1) - (i == 0)
                sources[SQUEEZE, line + i] += area * width * share
                sources[SQUEEZE, line + (strip - 1 + i) % around] += area * (1 - width) * share
                if grooved:
                    sources[PUMP, line + i] += sign * area
                    sources[FLING, line + i] += radial * width * share - sign * sheared


@kernel
def _apply_grooves(grooves: Array, around: int, field: Array, product: Array) -> None:
    strip, size = around // 2 + 1, grooves.shape[1]
    nodes, local = size // strip, np.empty(size)
    for e in range(len(grooves)):
        for a in range(nodes):
            for i in range(strip):
                local[a * strip + i] = field[(e * (nodes - 1) + a) * around + i]
        for a in range(nodes):
            for i in range(strip):
                total, row = 0.0, a * strip + i
                for j in range(size):
                    total += grooves[e, row, j] * local[j]
                product[(e * (nodes - 1) + a) * around + i] += total


@kernel
def _lanczos(fronts: Array, grooves: Array, around: int, starts: Array, basis: Array) -> Array:
    """Fill `basis` with fields that are orthonormal in the factorized operator; give K_groove in it."""
    count, size = basis.shape
    images, grooved = np.zeros((count, size)), np.zeros((count, size))
    projected = np.zeros((count, count))
    for a in range(count):
        image, field = images[a], basis[a]
        _add(image, 1.0, starts[a] if a < len(starts) else grooved[a - len(starts)])
        removed = 0.0
        for b in range(2 * a):  # twice over, as once leaves rounding that grows
            overlap = _dot(basis[b % a], image)
            _add(image, -overlap, images[b % a])
            removed += overlap**2
        _add(field, 1.0, image)
        _solve(fronts, around, field)
        square = _dot(field, image)
        scale = 1 / np.sqrt(square) if square > 1e-18 * removed else 0.0  # nothing new: leave a zero
        for i in range(size):
            field[i] *= scale
            image[i] *= scale
        _apply_grooves(grooves, around, field, grooved[a])
        for b in range(a + 1):
            projected[a, b] = projected[b, a] = _dot(basis[b], grooved[a])
    return projected


@kernel
def reduce_shapes(
    mesh: Mesh, shapes: Array, lands: Array, probe: Array, used: Indices, steps: int
) -> tuple[Array, Array, Array, Array]:
    """The parts of `Modes`, expanded about (h / H)³ = `lands` by `steps` steps on the `used` sources."""
    around, count = 2 * (mesh.across.shape[1] - 1), steps * len(used)
    size = (len(mesh.points) * (mesh.values.shape[1] - 1) + 1) * around
    diagonals, loads = np.empty((len(shapes), 2, count)), np.empty((len(shapes), 4, count))
    fields = np.zeros((len(shapes), count, size))
    metrics = np.zeros((len(shapes), 4, mesh.points.shape[0], mesh.points.shape[1]))
    for s in range(len(shapes)):
        _measure(mesh, shapes[s], metrics[s])
        fronts, grooves = _assemble(mesh, metrics[s], shapes[s, WIDTH], lands[s])
        _factorize(fronts, around)
        sources, starts, basis = np.zeros((4, size)), np.zeros((len(used), size)), np.zeros((count, size))
        _sources(mesh, metrics[s], shapes[s, WIDTH], sources)
        for i in range(len(probe)):
            sources[PROBE, i] = probe[i]
        for a in range(len(used)):
            _add(starts[a], 1.0, sources[used[a]])
        shares, rotation = np.linalg.eigh(_lanczos(fronts, grooves, around, starts, basis))
        for a in range(count):
            diagonals[s, 0, a] = min(max(shares[a], 0.0), 1.0)
            diagonals[s, 1, a] = (1 - diagonals[s, 0, a]) / lands[s]
            for b in range(count):
                _add(fields[s, a], rotation[b, a], basis[b])
            for source in range(4):
                loads[s, source, a] = _dot(sources[source], fields[s, a])
    return diagonals, loads, fields, metrics
