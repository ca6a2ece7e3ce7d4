"""The bulk numbers of one bearing, for plots and for CAD. The helpers work in outer radii."""

from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from schemas.base import Table
from solvers.common.units import KILOPASCAL, MILLIMETRE
from solvers.film.elements import element
from solvers.film.fields import resample
from solvers.thrust.model.bearing import DEGREE, Bearing
from solvers.thrust.model.box import BoxSolution
from solvers.thrust.model.grooves import edge_angles, radii_at

_CHORD_ERROR = 2e-5  # how far a straight line between two points of an outline may be from the curve
_FINE_PLACES = np.linspace(0, 1, 2001)
_FEWEST_CHORDS = 16
_MOST_OUTLINE_POINTS = 10_000
_FIELD_LINES_IN_GROOVES = 100
_FIELD_LINES_IN_SEAL = 20
_FIELD_LINES_FROM_MESH = 40  # the mesh's own rows crowd where the pressure peaks
_FIELD_POINTS_ACROSS = 13  # a groove, and again a land
_HISTOGRAM_BINS = 40


def bearing_tables(solution: BoxSolution) -> dict[str, Table]:
    chords = _Chords.of(solution.bearing)
    tables = {
        "groove_outline": _groove_outline(solution.bearing, chords),
        "pressure_field": _pressure_field(solution, chords),
    }
    if solution.grid.names and solution.all_lift:
        histogram = solution.grid.histogram(solution.stiffness, _HISTOGRAM_BINS)
        columns = ("from_stiffness_n_per_m", "to_stiffness_n_per_m", "percent")
        tables["stiffness_scatter"] = histogram.table(*columns, scale=100)
    return tables


class _Chords(NamedTuple):
    """How many straight lines the groove's edge needs, up to each of `_FINE_PLACES`."""

    needed: Floats

    @classmethod
    def of(cls, bearing: Bearing) -> "_Chords":
        steps = np.diff(radii_at(bearing, _FINE_PLACES) * np.exp(1j * edge_angles(bearing, _FINE_PLACES)))
        turns = np.abs(np.angle(steps[1:] / steps[:-1]))
        # A chord of length s that turns by t is s t / 8 away from the curve.
        per_step = np.sqrt(np.abs(steps) * np.append(turns, turns[-1]) / (8 * _CHORD_ERROR))
        return cls(np.append(0, np.cumsum(per_step + _FEWEST_CHORDS / len(steps))))

    def places(self, most: int) -> Floats:
        total = self.needed[-1]
        return np.interp(np.linspace(0, total, min(int(total) + 2, most)), self.needed, _FINE_PLACES)


def _groove_outline(bearing: Bearing, chords: _Chords) -> Table:
    """Each groove as a closed polygon: out along one edge, along the rim, back in, and along the seal."""
    count = round(bearing.groove_count)
    groove_angle = bearing.width_ratio * bearing.pitch
    most_per_side = max(_MOST_OUTLINE_POINTS // count // 3, 12)
    places = chords.places(most_per_side)
    edge = edge_angles(bearing, places)
    edge_radii = radii_at(bearing, places)
    arc_points = min(int(groove_angle / np.sqrt(8 * _CHORD_ERROR)) + 2, most_per_side)
    arc = np.linspace(0, groove_angle, arc_points)[1:]

    radii = np.concatenate(
        [edge_radii, np.ones(len(arc)), edge_radii[-2::-1], np.full(len(arc), bearing.seal_ratio)]
    )
    angles = np.concatenate([edge, edge[-1] + arc, edge[-2::-1] + groove_angle, groove_angle - arc])
    return {
        "groove": np.arange(1, count + 1).repeat(len(angles)),
        **_coordinates(
            bearing, radii[None], bearing.pitch * np.arange(count, dtype=float)[:, None], angles[None]
        ),
    }


def _pressure_field(solution: BoxSolution, chords: _Chords) -> Table:
    """One groove and one land, as a grid of lines of equal radius. Each line includes both its ends."""
    bearing = solution.bearing
    mesh = solution.mesh.pitch_mesh
    in_seal = np.linspace(-1, 0, _FIELD_LINES_IN_SEAL, endpoint=False)
    from_mesh = mesh.vertices[:: len(mesh.vertices) // _FIELD_LINES_FROM_MESH + 1]
    places = np.unique(np.concatenate([in_seal, chords.places(_FIELD_LINES_IN_GROOVES), from_mesh]).round(9))
    across = element(_FIELD_POINTS_ACROSS - 1).nodes

    by_side = resample(mesh, solution.nominal_pressure_field, places, across)
    pressures = np.hstack([by_side[:, 0], by_side[:, 1, 1:]])
    width_ratio = bearing.width_ratio
    from_edge = bearing.pitch * np.append(width_ratio * across, width_ratio + (1 - width_ratio) * across[1:])
    edge = edge_angles(bearing, np.maximum(places, 0))
    radii = np.interp(
        places, [-1, 0, 1], [bearing.inner_radius / bearing.outer_radius, bearing.seal_ratio, 1]
    )
    line, point = np.indices(pressures.shape)
    return {
        "radial_index": line.ravel(),
        "angular_index": point.ravel(),
        **_coordinates(bearing, radii[:, None], edge[:, None], from_edge[None]),
        "pressure_kpa": pressures.ravel() / KILOPASCAL,
    }


def _coordinates(bearing: Bearing, radii: Floats, turns: Floats, angles: Floats) -> dict[str, Floats]:
    """The columns of a grid of points at the angles `turns` [line, 1] + `angles` [1, point]."""
    radii_mm = radii * bearing.outer_radius / MILLIMETRE
    points = radii_mm * np.exp(1j * turns) * np.exp(1j * angles)
    return {
        "x_mm": points.real.round(7).ravel(),
        "y_mm": points.imag.round(7).ravel(),
        "radius_mm": np.broadcast_to(radii_mm.round(7), points.shape).flatten(),
        "angle_deg": ((turns + angles) / DEGREE).round(5).ravel(),
    }
