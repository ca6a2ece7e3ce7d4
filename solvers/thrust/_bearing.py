"""A bearing at its operating point, in SI, and the geometry of its grooves."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from solvers.common.compiled import kernel
from solvers.thrust._response import Running
from solvers.thrust._reynolds import COT_SPIRAL, SEAL, WIDTH, Array

_THINNEST_SEAL = 1e-7  # in outer radii: grooves that reach the bore keep a ring too thin to matter
_WIDTH_POINTS = 128  # on each half of a knot interval


@dataclass(frozen=True)
class Bearing:
    """Metres, radians and seconds. One of `load` and `film` is given."""

    radius: float
    bore: float
    seal: float  # over the radius
    spiral: float
    count: float
    depth: float
    width: float  # the groove's share of the pitch
    knots: tuple[float, ...]
    speed: float
    viscosity: float
    density: float
    excitation: float | None  # None follows the speed
    load: float | None
    film: float | None

    @property
    def pitch(self) -> float:
        return 2 * math.pi / self.count

    @property
    def frequency(self) -> float:
        return self.speed if self.excitation is None else self.excitation

    @property
    def bore_ratio(self) -> float:
        return self.bore / self.radius - _THINNEST_SEAL

    @property
    def shape(self) -> Array:
        return np.array([self.seal, 1 / math.tan(self.spiral), self.width, *self.knots])

    def running(self, contact: float = 0.0) -> Running:
        values = (self.radius, self.bore_ratio, self.count, self.speed, self.density, self.load or 0, contact)
        return Running(*map(float, values))

    def edge_angle(self, places: Array) -> Array:
        """θ of the groove's edge, at places from 0 (the seal radius) to 1 (the rim)."""
        radii = self.seal + (1 - self.seal) * places
        return knot_splines(len(self.knots))(places) @ self.knots - np.log(radii / self.seal) / math.tan(
            self.spiral
        )

    def narrowest_groove(self) -> float:
        return self.radius * self.pitch * math.exp(log_groove_widths(self.shape[None])[0].min())


@functools.cache
def knot_splines(count: int) -> CubicSpline:
    """For each knot, the natural spline over places 0 to 1 that is 1 there and 0 at the others and at 0."""
    return CubicSpline(np.linspace(0, 1, count + 1), np.eye(count + 1)[:, 1:], bc_type="natural")


@functools.cache
def _width_grid(count: int) -> tuple[Array, Array]:
    halves = 2 * count
    places = (np.arange(halves)[:, None] + np.linspace(0, 1, _WIDTH_POINTS)) / halves
    return places, knot_splines(count)(places, 1)


@kernel
def _log_widths(shapes: Array, places: Array, slopes: Array) -> tuple[Array, Array]:
    knots = slopes.shape[2]
    widths, gradients = np.empty((len(shapes), len(places))), np.empty((len(shapes), len(places), 2 + knots))
    for s in range(len(shapes)):
        shape = shapes[s]
        for half in range(len(places)):
            most, by_shear, at = 0.0, 0.0, 0
            for i in range(places.shape[1]):
                lever, shear = shape[SEAL] / (1 - shape[SEAL]) + places[half, i], -shape[COT_SPIRAL]
                for knot in range(knots):
                    shear += lever * slopes[half, i, knot] * shape[WIDTH + 1 + knot]
                if 1 + shear**2 > most * lever**2:
                    most, by_shear, at = (1 + shear**2) / lever**2, -shear * lever / (1 + shear**2), i
            widths[s, half] = np.log(shape[WIDTH] * (1 - shape[SEAL]) / np.sqrt(most))
            gradients[s, half, 0], gradients[s, half, 1] = 0.0, 1 / shape[WIDTH]
            for knot in range(knots):
                gradients[s, half, 2 + knot] = by_shear * slopes[half, at, knot]
    return widths, gradients


def log_groove_widths(shapes: Array) -> tuple[Array, Array]:
    """The least ln(α r / sqrt(1 + (r θ′)²)) of each shape on each half of a knot interval, r in outer radii.

    Also its gradient, by the depth, the width ratio and the knots.
    """
    return _log_widths(shapes, *_width_grid(shapes.shape[1] - WIDTH - 1))
