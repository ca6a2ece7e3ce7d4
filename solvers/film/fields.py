"""Reading a pressure field on a pitch mesh: its extremes, and its values between the nodes.

Side 0 is the groove, and side 1 is the land.
"""

from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.film.elements import element
from solvers.film.mesh import Geometry, PitchMesh


class Gradient(NamedTuple):
    """∂/∂u at a fixed θ, and ∂/∂θ, at the Gauss points."""

    along: Floats
    around: Floats


class PressureRange(NamedTuple):
    """The lowest and the highest pressure of each field."""

    lowest: Floats
    highest: Floats


def row_nodes(mesh: PitchMesh, fields: Floats) -> Floats:
    """Flat fields [..., node] as [..., row, line of the row, node of the line]."""
    degree = mesh.along.degree
    lines = np.arange(len(mesh.points))[:, None] * degree + np.arange(degree + 1)
    return fields.reshape(*fields.shape[:-1], -1, mesh.line_size)[..., lines, :]


def side_angles(geometry: Geometry) -> Floats:
    """The angles [side] that the first shape's groove and land take, in radians."""
    width_ratio = geometry.width_ratios[0]
    return geometry.pitch * np.array([width_ratio, 1 - width_ratio])


def angles_from_edge(geometry: Geometry, places: Floats) -> Floats:
    """η [side, place] of places from 0 to 1 across the first shape's groove and land, in radians."""
    groove, land = side_angles(geometry)
    return np.array([groove * places, groove + land * places])


def pressure_range(mesh: PitchMesh, fields: Floats) -> PressureRange:
    """Of fields [field, node]. The extremes lie on the groove's edges, often between two lines of nodes."""
    between_lines = (mesh.along.values @ row_nodes(mesh, fields)).reshape(len(fields), -1)
    pressures = np.hstack([fields, between_lines])
    return PressureRange(pressures.min(axis=1), pressures.max(axis=1))


def resample(mesh: PitchMesh, field: Floats, along: Floats, across: Floats) -> Floats:
    """A field [node] on a grid [place along, side, place across].

    Args:
        mesh: The rows.
        field: The nodal values.
        along: Places in the coordinate of `mesh.vertices`.
        across: Places from 0 to 1 across the groove, and again across the land.
    """
    rows = np.searchsorted(mesh.vertices[1:-1], along)
    within_row = (along - mesh.vertices[rows]) / np.diff(mesh.vertices)[rows]
    lines = np.einsum("la,laj->lj", mesh.along.at(within_row), row_nodes(mesh, field)[rows])
    return _across(lines, element(mesh.degree).at(across))


def _across(lines: Floats, basis: Floats) -> Floats:
    """Lines of nodes [..., node] at the places [..., side, place] of a basis [place, node of one side]."""
    places, nodes = basis.shape
    last = nodes - 1
    matrix = np.zeros((2 * last, 2 * places))
    matrix[:nodes, :places] = basis.T
    matrix[last:, places:] = basis.T[:last]
    matrix[0, places:] += basis[:, last]
    return (lines.reshape(-1, 2 * last) @ matrix).reshape(*lines.shape[:-1], 2, places)
