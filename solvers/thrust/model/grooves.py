"""The edge of a groove, and its width.

The edge is θ(r) = −ln(r / r_s) / tan β + s(r), where r_s is the seal radius. The bend s is the natural cubic
spline through 0 at r_s and through the angle changes, at knots in equal steps out to the rim.

Radii are in outer radii. A "place" runs from 0 at the seal radius to 1 at the rim.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline, PPoly

from schemas.arrays import Floats
from solvers.common.compiled import kernel
from solvers.thrust.model.bearing import Bearing

_WIDTH_POINTS = 128  # on each half of the interval between two knots


class Shapes(NamedTuple):
    """The outlines of several grooves.

    Attributes:
        seal_ratios: [shape].
        spiral_slopes: [shape] r dθ/dr of the unbent spiral, which is −cot β.
        width_ratios: [shape].
        angle_changes: [shape, knot] in radians.
    """

    seal_ratios: Floats
    spiral_slopes: Floats
    width_ratios: Floats
    angle_changes: Floats

    @classmethod
    def of(cls, bearing: Bearing, copies: int = 1) -> "Shapes":
        return cls(
            np.full(copies, float(bearing.seal_ratio)),
            np.full(copies, -1 / math.tan(bearing.spiral_angle)),
            np.full(copies, float(bearing.width_ratio)),
            np.array([bearing.angle_changes] * copies, float),
        )

    def only(self, index: int) -> "Shapes":
        return Shapes(*(field[index : index + 1] for field in self))


class LogWidths(NamedTuple):
    """The least of ln(α r / sqrt(1 + (r θ′)²)) on each half of the interval between two knots.

    Times the pitch and the outer radius, its exponential is the groove's width, square to its edges.

    Attributes:
        least: [shape, half interval].
        by_angle_change: [shape, half interval, knot] its derivatives.
    """

    least: Floats
    by_angle_change: Floats


@functools.cache
def knot_splines(count: int) -> CubicSpline:
    """For each knot, the natural spline over the places that is 1 there, and 0 at the others and at 0."""
    return CubicSpline(np.linspace(0, 1, count + 1), np.eye(count + 1)[:, 1:], bc_type="natural")


def radii_at(bearing: Bearing, places: Floats) -> Floats:
    return bearing.seal_ratio + (1 - bearing.seal_ratio) * places


def edge_angles(bearing: Bearing, places: Floats) -> Floats:
    """θ of the groove's first edge, in radians."""
    splines = knot_splines(len(bearing.angle_changes))
    bend = PPoly.construct_fast(splines.c @ bearing.angle_changes, splines.x)
    return bend(places) - np.log(radii_at(bearing, places) / bearing.seal_ratio) / math.tan(
        bearing.spiral_angle
    )


def narrowest_groove(bearing: Bearing) -> float:
    """In m, square to the groove's edges."""
    return bearing.outer_radius * bearing.pitch * math.exp(log_widths(Shapes.of(bearing)).least.min())


def log_widths(shapes: Shapes) -> LogWidths:
    return LogWidths(*_log_widths(shapes, *_width_grid(shapes.angle_changes.shape[1])))


@functools.cache
def _width_grid(knots: int) -> tuple[Floats, Floats]:
    """Places [half interval, point], and the slopes [half interval, point, knot] of the splines there."""
    halves = 2 * knots
    places = (np.arange(halves)[:, None] + np.linspace(0, 1, _WIDTH_POINTS)) / halves
    return places, knot_splines(knots)(places, 1)


@kernel
def _log_widths(shapes: Shapes, places: Floats, spline_slopes: Floats) -> tuple[Floats, Floats]:
    count, knots = shapes.angle_changes.shape
    least = np.empty((count, len(places)))
    by_angle_change = np.empty((count, len(places), knots))
    for shape in range(count):
        band = 1 - shapes.seal_ratios[shape]
        for half in range(len(places)):
            most_crowded = by_slope = 0.0
            narrowest = 0
            for point in range(places.shape[1]):
                radius = shapes.seal_ratios[shape] / band + places[half, point]  # in widths of the band
                edge_slope = shapes.spiral_slopes[shape]
                for knot in range(knots):
                    edge_slope += (
                        radius * spline_slopes[half, point, knot] * shapes.angle_changes[shape, knot]
                    )
                if 1 + edge_slope**2 > most_crowded * radius**2:
                    most_crowded = (1 + edge_slope**2) / radius**2
                    by_slope = -edge_slope * radius / (1 + edge_slope**2)
                    narrowest = point
            least[shape, half] = np.log(shapes.width_ratios[shape] * band / np.sqrt(most_crowded))
            for knot in range(knots):
                by_angle_change[shape, half, knot] = by_slope * spline_slopes[half, narrowest, knot]
    return least, by_angle_change
