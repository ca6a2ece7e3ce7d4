"""The bulk numbers of one bearing, for plots and CAD."""

import numpy as np

from schemas.base import Table
from solvers.thrust._assess import Solution
from solvers.thrust._bearing import Bearing
from solvers.thrust._mesh import element, ring_nodes
from solvers.thrust._reynolds import Array
from solvers.thrust._units import DEGREE, KPA, MM

_CHORD_ERROR = 2e-5  # in outer radii
_MOST_OUTLINE_POINTS = 10_000
_FIELD_RADII, _FIELD_ACROSS = 100, 13
_HISTOGRAM_BINS = 40


def _polar_columns(bearing: Bearing, radii: Array, angles: Array) -> dict[str, Array]:
    millimetres = radii.ravel() * bearing.radius / MM
    return {
        "x_mm": np.round(millimetres * np.cos(angles.ravel()), 7),
        "y_mm": np.round(millimetres * np.sin(angles.ravel()), 7),
        "radius_mm": np.round(millimetres, 7),
        "angle_deg": np.round(angles.ravel() / DEGREE, 5),
    }


def _edge_places(bearing: Bearing, most: int) -> Array:
    """Places along the groove's edge, close enough for straight lines between them."""
    places = np.linspace(0, 1, 2001)
    edge = (bearing.seal + (1 - bearing.seal) * places) * np.exp(1j * bearing.edge_angle(places))
    steps = np.diff(edge)
    turns = np.abs(np.angle(steps[1:] / steps[:-1]))
    # A chord of length s that turns by t stands s t / 8 off the curve.
    chords = np.sqrt(np.abs(steps) * np.append(turns, turns[-1]) / (8 * _CHORD_ERROR)) + 16 / len(steps)
    total = np.append(0, np.cumsum(chords))
    return np.interp(np.linspace(0, total[-1], min(int(total[-1]) + 2, most)), total, places)


def groove_outline(bearing: Bearing) -> Table:
    """Each groove as a closed polygon: out along one edge, along the rim, back in, and along the seal."""
    count, angle = round(bearing.count), bearing.width * bearing.pitch
    most = max(_MOST_OUTLINE_POINTS // count // 3, 12)
    places = _edge_places(bearing, most)
    edge, radii = bearing.edge_angle(places), bearing.seal + (1 - bearing.seal) * places
    arc = np.linspace(0, angle, min(int(angle / np.sqrt(8 * _CHORD_ERROR)) + 2, most))[1:]
    radii = np.concatenate([radii, np.ones(len(arc)), radii[-2::-1], np.full(len(arc), bearing.seal)])
    angles = np.concatenate([edge, edge[-1] + arc, edge[-2::-1] + angle, angle - arc])
    turned = angles + bearing.pitch * np.arange(count)[:, None]
    grooves = np.arange(1, count + 1).repeat(len(angles))
    return {"groove": grooves, **_polar_columns(bearing, np.tile(radii, count), turned)}


def pressure_field(solution: Solution) -> Table:
    """One groove and one land, as a grid of radial lines by points across, both edges included."""
    bearing, mesh = solution.bearing, solution.mesh
    even = np.linspace(-1, 0, _FIELD_RADII // 5, endpoint=False), _edge_places(bearing, _FIELD_RADII)
    places = np.unique(np.concatenate([*even, mesh.vertices[:: len(mesh.vertices) // 40 + 1]]).round(9))
    rings = np.searchsorted(mesh.vertices[1:-1], places)
    within = (places - mesh.vertices[rings]) / np.diff(mesh.vertices)[rings]
    radial = element(mesh.values.shape[1] - 1).at(within)
    lines = np.einsum("la,laj->lj", radial, ring_nodes(mesh, solution.field)[rings])
    lines = np.append(lines, lines[:, :1], axis=1)
    degree, across = len(mesh.shares) - 1, element(_FIELD_ACROSS - 1).nodes
    basis = element(degree).at(across).T
    pressures = np.hstack([lines[:, : degree + 1] @ basis, lines[:, degree:] @ basis[:, 1:]])
    shares = np.append(bearing.width * across, bearing.width + (1 - bearing.width) * across[1:])
    angles = bearing.edge_angle(np.maximum(places, 0))[:, None] + bearing.pitch * shares
    radii = np.interp(places, [-1, 0, 1], [bearing.bore / bearing.radius, bearing.seal, 1])
    line, point = np.indices(pressures.shape)
    return {
        "radial_index": line.ravel(),
        "angular_index": point.ravel(),
        **_polar_columns(bearing, radii[line], angles),
        "pressure_kpa": pressures.ravel() / KPA,
    }


def stiffness_scatter(solution: Solution) -> Table:
    """The distribution of K, as a histogram."""
    stiffness = solution.stiffness
    margin = 1e-6 * stiffness.max() + 1e-30
    edges = np.linspace(stiffness.min() - margin, stiffness.max() + margin, _HISTOGRAM_BINS + 1)
    below = np.concatenate([[0], solution.grid.shares_below(stiffness, [*edges[1:-1]]), [1]])
    return {
        "from_stiffness_n_per_m": edges[:-1],
        "to_stiffness_n_per_m": edges[1:],
        "percent": 100 * np.maximum(np.diff(below), 0),
    }


def bearing_tables(solution: Solution) -> dict[str, Table]:
    tables = {"groove_outline": groove_outline(solution.bearing), "pressure_field": pressure_field(solution)}
    if solution.grid.names and solution.all_lift:
        tables["stiffness_scatter"] = stiffness_scatter(solution)
    return tables
