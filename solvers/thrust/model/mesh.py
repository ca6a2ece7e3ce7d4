"""The mesh of a thrust bearing, and the geometry of its grooves on that mesh.

One number, the degree of the polynomials across a groove, sets the fineness of the whole mesh. The mesh's
coordinate runs from −1 at the bore, through 0 at the seal radius, to 1 at the rim. So one mesh serves
bearings whose radii and grooves differ a little, and their figures differ smoothly.

The factors in the densities of rows were tuned for the least error at equal work, on a sample of bearings.
"""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.common.compiled import kernel
from solvers.film.convergence import finer_meshes
from solvers.film.mesh import PLACES, Geometry, PitchMesh, graded_vertices, pitch_mesh
from solvers.thrust.model.bearing import Bearing
from solvers.thrust.model.grooves import Shapes, knot_splines

_ROWS_PER_DEGREE = 20  # at most: extreme grooves then get a warning, and do not take all the memory
_QUARTIC_FROM = 11  # finer meshes have quartic rows in place of cubic ones
_QUARTIC_THINNING = 0.6  # and need only this share of the rows


class ThrustMesh(NamedTuple):
    """A pitch mesh, and the slopes [knot, row, point] of the knots' splines by the place, at its points."""

    pitch_mesh: PitchMesh
    spline_slopes: Floats


class ShapedMesh(NamedTuple):
    """Some shapes on a mesh, and the derivative [shape, knot, row, point] of the edge slope by each knot."""

    geometry: Geometry
    edge_slope_by_knot: Floats


def build_mesh(bearing: Bearing, degree: int, rows_per_degree: int = _ROWS_PER_DEGREE) -> ThrustMesh:
    return _with_splines(_build_rows(bearing, degree, rows_per_degree), bearing)


def mesh_series(bearing: Bearing) -> Iterator[ThrustMesh]:
    """Finer and finer meshes, as far as they fit in memory. There are always at least two."""
    for mesh in finer_meshes(functools.partial(_build_rows, bearing)):
        yield _with_splines(mesh, bearing)


def shape_mesh(mesh: ThrustMesh, bearing: Bearing, shapes: Shapes) -> ShapedMesh:
    """The geometry of these shapes, with the bearing's bore and pitch."""
    rows = mesh.pitch_mesh
    du_per_row, edge_slopes, area_factors, edge_slope_by_knot = _geometry_at_gauss_points(
        rows.vertices, rows.points, mesh.spline_slopes, bearing.inner_ratio, shapes
    )
    return ShapedMesh(
        Geometry(bearing.pitch, shapes.width_ratios, du_per_row, edge_slopes, area_factors),
        edge_slope_by_knot,
    )


def _build_rows(bearing: Bearing, degree: int, rows_per_degree: int = _ROWS_PER_DEGREE) -> PitchMesh:
    quartic = degree >= _QUARTIC_FROM
    # The size, in ln r, of the smallest rows at the corners of the grooves, where the pressure is singular.
    corner = min(bearing.pitch, -2 * math.log(bearing.seal_ratio)) / degree**2.2
    groove_density = _groove_density(bearing, degree, corner) * (_QUARTIC_THINNING if quartic else 1.0)
    in_grooves = graded_vertices(groove_density, rows_per_degree * degree)
    in_seal = graded_vertices(_seal_density(bearing, degree, corner), 2 * degree)
    vertices = np.concatenate([-in_seal[:0:-1], in_grooves])
    return pitch_mesh(vertices, vertices[:-1] >= 0, 4 if quartic else 3, degree)


def _with_splines(mesh: PitchMesh, bearing: Bearing) -> ThrustMesh:
    spline_slopes = knot_splines(len(bearing.angle_changes))(mesh.points, 1)
    return ThrustMesh(mesh, spline_slopes.transpose(2, 0, 1).copy())


def _groove_density(bearing: Bearing, degree: int, corner: float) -> Floats:
    """Rows per unit of place, at `PLACES` from the seal radius to the rim."""
    radii = bearing.seal_ratio / (1 - bearing.seal_ratio) + PLACES  # in widths of the grooved band
    slope, curvature = _spline_derivatives(len(bearing.angle_changes)) @ bearing.angle_changes
    edge_slope = radii * slope - 1 / math.tan(bearing.spiral_angle)
    stretch = np.hypot(1, edge_slope)  # the edge's length for each unit of ln r
    outward = np.log(radii / radii[0])
    span = outward[-1]

    corners = 1 / (outward + corner / stretch[0]) + 1 / (span - outward + corner / stretch[-1])
    bending = np.abs(radii * (slope + radii * curvature)) / stretch
    # The ends and the turns of a groove send ripples straight across the grooves, at a slant to the mesh.
    turns = outward[1:][edge_slope[1:] * edge_slope[:-1] < 0]
    distance = np.abs(outward - np.concatenate([[0, span], turns])[:, None]).min(axis=0)
    ripples = bearing.groove_count * stretch / (1 + (0.38 * bearing.groove_count * distance) ** 2)
    evenly = 1 + 1 / span
    per_log_radius = (0.35 + 0.03 * degree) * corners + degree * (
        0.15 * evenly + 0.03 * bending + 0.075 * ripples
    )
    return per_log_radius / radii


def _seal_density(bearing: Bearing, degree: int, corner: float) -> Floats:
    """Rows per unit of place, at `PLACES` from the seal radius to the bore."""
    span = bearing.seal_ratio - bearing.inner_ratio
    radii = bearing.seal_ratio - span * PLACES
    inward = np.log(bearing.seal_ratio / radii)
    corners = (0.2 + 0.02 * degree) / ((inward + corner) * (1 + inward / bearing.pitch))
    return (corners + 0.3 + 0.15 * degree) * span / radii


@functools.cache
def _spline_derivatives(knots: int) -> Floats:
    """[first or second, place, knot] at `PLACES`."""
    return np.array([knot_splines(knots)(PLACES, order) for order in (1, 2)])


@kernel
def _geometry_at_gauss_points(
    vertices: Floats, points: Floats, spline_slopes: Floats, inner_ratio: float, shapes: Shapes
) -> tuple[Floats, Floats, Floats, Floats]:
    """The three arrays [shape, row, point] of `Geometry`, and then `ShapedMesh.edge_slope_by_knot`."""
    count, knots = shapes.angle_changes.shape
    rows, per_row = points.shape
    du_per_row = np.empty((count, rows, per_row))
    area_factors = np.empty((count, rows, per_row))
    edge_slopes = np.zeros((count, rows, per_row))
    edge_slope_by_knot = np.zeros((count, knots, rows, per_row))
    for shape, row in np.ndindex(count, rows):
        seal_ratio = shapes.seal_ratios[shape]
        grooved = vertices[row] >= 0
        span = 1 - seal_ratio if grooved else seal_ratio - inner_ratio
        for point in range(per_row):
            radius = seal_ratio + span * points[row, point]
            du_per_row[shape, row, point] = span * (vertices[row + 1] - vertices[row]) / radius
            area_factors[shape, row, point] = radius**2
            if grooved:
                edge_slope = shapes.spiral_slopes[shape]
                for knot in range(knots):
                    by_knot = radius / span * spline_slopes[knot, row, point]
                    edge_slope_by_knot[shape, knot, row, point] = by_knot
                    edge_slope += by_knot * shapes.angle_changes[shape, knot]
                edge_slopes[shape, row, point] = edge_slope
    return du_per_row, edge_slopes, area_factors, edge_slope_by_knot
