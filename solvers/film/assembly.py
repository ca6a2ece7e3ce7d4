"""The matrices and source vectors of the Reynolds equation on a pitch mesh.

The mesh measures angles from the groove's edge, η = θ − θ_edge(u). With the edge slope σ = dθ_edge/du,

    K[i, j] = ∫ (∂v_i/∂u − σ ∂v_i/∂η) (∂v_j/∂u − σ ∂v_j/∂η) + ∂v_i/∂η ∂v_j/∂η  du dη.

K_groove is this integral over the groove, and K_land over the land. Each element is a product of a
polynomial along and a polynomial across, so each integral is a product of two one-dimensional ones.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from schemas.arrays import Complexes, Floats
from solvers.common.compiled import kernel
from solvers.film.mesh import Geometry, PitchMesh

SQUEEZE = 0
"""The source ∫ a v du dθ over the whole pitch. It also turns a pressure field into its load."""
PUMP = 1
"""The source ∫ a ∂v/∂θ du dθ over the groove."""
CENTRIFUGAL = 2
"""The source ∫ a ∂v/∂u du dθ over the groove."""


class Equations(NamedTuple):
    """The assembled equations of each shape, in the layouts of `banded`.

    Attributes:
        blocks: [shape, row, node, node] K_groove + conductance ratio · K_land.
        groove_blocks: [shape, row, groove node, groove node] K_groove alone.
        sources: [shape, source, node] SQUEEZE, PUMP and CENTRIFUGAL.
    """

    blocks: Floats
    groove_blocks: Floats
    sources: Floats


def assemble(mesh: PitchMesh, geometry: Geometry, conductance_ratios: Floats) -> Equations:
    """The equations for a pressure that is the same in every pitch.

    Args:
        mesh: The rows.
        geometry: The shapes.
        conductance_ratios: [shape] (h / H)³, for a film h over the land and H over the groove.
    """
    return Equations(*_assemble(mesh, geometry, conductance_ratios))


@kernel
def _assemble(mesh: PitchMesh, geometry: Geometry, ratios: Floats) -> tuple[Floats, Floats, Floats]:
    rows = len(mesh.points)
    lines = len(mesh.along.nodes)
    nodes_per_side = len(mesh.across.means)
    line_size = 2 * (nodes_per_side - 1)
    blocks = np.zeros((len(ratios), rows, lines * line_size, lines * line_size))
    groove_blocks = np.zeros((len(ratios), rows, lines * nodes_per_side, lines * nodes_per_side))
    sources = np.zeros((len(ratios), 3, (rows * (lines - 1) + 1) * line_size))
    for shape in range(len(ratios)):
        _add_conductance(mesh, geometry, shape, ratios[shape], 0.0, blocks[shape], groove_blocks[shape])
        _add_sources(mesh, geometry, shape, sources[shape])
    return blocks, groove_blocks, sources


@kernel
def assemble_first_harmonic(mesh: PitchMesh, geometry: Geometry, conductance_ratio: float) -> Complexes:
    """K_groove + conductance ratio · K_land of the first shape, as Hermitian blocks [row, node, node].

    The pressure is e^(−iθ) times a field that is the same in every pitch. So ∂/∂θ becomes ∂/∂η − i.
    """
    size = len(mesh.along.nodes) * 2 * (len(mesh.across.means) - 1)
    blocks = np.zeros((len(mesh.points), size, size), np.complex128)
    _add_conductance(mesh, geometry, 0, conductance_ratio, -1j, blocks, np.zeros((0, 0, 0)))
    return blocks


@kernel
def _integrals_along(
    mesh: PitchMesh, geometry: Geometry, shape: int, row: int, a: int, b: int
) -> tuple[float, float, float, float, float]:
    """Over one row, ∫ du of: v_a′ v_b′, σ v_a′ v_b, σ v_a v_b′, (1 + σ²) v_a v_b and v_a v_b."""
    values = mesh.along.values
    slopes = mesh.along.slopes
    both_slopes = first_slope = second_slope = stretched = plain = 0.0
    for point in range(len(values)):
        weight = mesh.along.weights[point]
        length = geometry.du_per_row[shape, row, point]
        edge_slope = geometry.edge_slopes[shape, row, point]
        product = weight * length * values[point, a] * values[point, b]
        both_slopes += weight / length * slopes[point, a] * slopes[point, b]
        first_slope += weight * edge_slope * slopes[point, a] * values[point, b]
        second_slope += weight * edge_slope * values[point, a] * slopes[point, b]
        stretched += (1 + edge_slope**2) * product
        plain += product
    return both_slopes, first_slope, second_slope, stretched, plain


@kernel
def _add_conductance(
    mesh: PitchMesh,
    geometry: Geometry,
    shape: int,
    ratio: float,
    wave: complex,
    blocks: NDArray[Any],
    groove_blocks: Floats,
) -> None:
    """Fill the upper triangles of `blocks`, and all of `groove_blocks` unless that is empty.

    The pressure is e^(wave · θ) times a field that is the same in every pitch.
    """
    mass = mesh.across.mass.ravel()
    mixed = mesh.across.mixed.ravel()
    mixed_back = mesh.across.mixed.T.flatten()
    stiffness = mesh.across.stiffness.ravel()
    entries = np.empty(len(mass), blocks.dtype)
    lines = len(mesh.along.nodes)
    nodes_per_side = len(mesh.across.means)
    line_size = 2 * (nodes_per_side - 1)
    width_ratio = geometry.width_ratios[shape]
    wave_squared = abs(wave) ** 2
    for row in range(len(mesh.points)):
        for a in range(lines):
            for b in range(a, lines):
                both_slopes, first_slope, second_slope, stretched, plain = _integrals_along(
                    mesh, geometry, shape, row, a, b
                )
                for side in range(2):
                    angle = geometry.pitch * (1 - width_ratio if side else width_ratio)
                    in_groove = side == 0 and mesh.grooved[row]
                    factor = 1.0 if in_groove else ratio
                    of_mass = factor * angle * (both_slopes + wave_squared * plain)
                    of_stiffness = factor * stretched / angle
                    of_mixed = -factor * (first_slope + wave * plain)
                    of_mixed_back = -factor * (second_slope - wave * plain)
                    for entry in range(len(entries)):
                        entries[entry] = of_mass * mass[entry] + of_stiffness * stiffness[entry]
                        entries[entry] += of_mixed * mixed[entry] + of_mixed_back * mixed_back[entry]
                    _add_element(blocks, row, a * line_size, b * line_size, entries, nodes_per_side, side)
                    if in_groove and len(groove_blocks):
                        _set_symmetric(
                            groove_blocks,
                            row,
                            a * nodes_per_side,
                            b * nodes_per_side,
                            entries,
                            nodes_per_side,
                        )


@kernel
def _add_element(
    blocks: NDArray[Any], row: int, top: int, left: int, entries: NDArray[Any], nodes_per_side: int, side: int
) -> None:
    """Add the entries that join two lines of one element. The land's last node is the next groove's first."""
    last = nodes_per_side - 1
    for i in range(nodes_per_side):
        node = np.uint64(top if side and i == last else top + side * last + i)  # unsigned indices are faster
        for j in range(nodes_per_side - side):
            blocks[row, node, np.uint64(left + side * last + j)] += entries[np.uint64(i * nodes_per_side + j)]
        if side:
            blocks[row, node, np.uint64(left)] += entries[np.uint64(i * nodes_per_side + last)]


@kernel
def _set_symmetric(
    blocks: Floats, row: int, top: int, left: int, entries: NDArray[Any], nodes_per_side: int
) -> None:
    for i in range(nodes_per_side):
        for j in range(nodes_per_side):
            entry = entries[np.uint64(i * nodes_per_side + j)].real
            blocks[row, np.uint64(top + i), np.uint64(left + j)] = entry
            blocks[row, np.uint64(left + j), np.uint64(top + i)] = entry


@kernel
def _add_sources(mesh: PitchMesh, geometry: Geometry, shape: int, sources: Floats) -> None:
    lines = len(mesh.along.nodes)
    last = len(mesh.across.means) - 1
    line_size = 2 * last
    width_ratio = geometry.width_ratios[shape]
    for row in range(len(mesh.points)):
        for a in range(lines):
            area = sloped = slanted = 0.0
            for point in range(len(mesh.along.weights)):
                weight = mesh.along.weights[point] * geometry.area_factors[shape, row, point]
                value = weight * geometry.du_per_row[shape, row, point] * mesh.along.values[point, a]
                area += value
                slanted += value * geometry.edge_slopes[shape, row, point]
                sloped += weight * mesh.along.slopes[point, a]
            line = (row * (lines - 1) + a) * line_size
            for i in range(last + 1):
                angle = geometry.pitch * mesh.across.means[i]
                sources[SQUEEZE, line + i] += area * width_ratio * angle
                sources[SQUEEZE, line + (last + i) % line_size] += area * (1 - width_ratio) * angle
                if mesh.grooved[row]:
                    rise = (i == last) - (i == 0)  # ∫ ∂v/∂η across the groove
                    sources[PUMP, line + i] += rise * area
                    sources[CENTRIFUGAL, line + i] += sloped * width_ratio * angle - rise * slanted
