"""The parts whose response is asked for, and the factors of the equations that they share."""

import math
from typing import NamedTuple

import numpy as np

from schemas.arrays import Booleans, Floats, Integers
from solvers.film.reynolds import OperatingPoint
from solvers.thrust.model.bearing import Bearing, Operation


class Parts(NamedTuple):
    """Bearings that share some reduced equations.

    Attributes:
        shape_index: [part] into `Shapes`.
        depth: [part] of the grooves, in m.
        viscosity: [part] in Pa·s.
    """

    shape_index: Integers
    depth: Floats
    viscosity: Floats

    @classmethod
    def of(cls, bearing: Bearing, operation: Operation, copies: int = 1) -> "Parts":
        depths = np.full(copies, float(bearing.groove_depth))
        return cls(np.zeros(copies, np.int64), depths, np.full(copies, float(operation.viscosity)))

    def pick(self, which: Integers | Booleans) -> "Parts":
        return Parts(self.shape_index[which], self.depth[which], self.viscosity[which])


class Factors(NamedTuple):
    """What all parts share. The factors of drag, squeeze and torque are for a viscosity of 1 Pa·s.

    Attributes:
        area: N R².
        drag_factor: 6 ω R².
        squeeze_factor: 12 R².
        centrifugal_factor: 0.3 ρ ω² R².
        couette_torque: π ω R⁴ / 2, which is the torque of a whole disk on a film of 1 m.
        inner_ratio: The inner radius over R.
        load: The load to carry, in N.
        contact_film: For a search. Below this film a smooth, made-up contact helps to carry the load, so that
            every design has a film. Zero for none.
    """

    area: float
    drag_factor: float
    squeeze_factor: float
    centrifugal_factor: float
    couette_torque: float
    inner_ratio: float
    load: float
    contact_film: float

    @classmethod
    def of(cls, bearing: Bearing, operation: Operation, contact_film: float = 0.0) -> "Factors":
        radius = bearing.outer_radius
        per_viscosity = OperatingPoint(radius, operation.speed, 1.0, operation.density)
        return cls(
            area=bearing.groove_count * radius**2,
            drag_factor=per_viscosity.drag_factor,
            squeeze_factor=per_viscosity.squeeze_factor,
            centrifugal_factor=per_viscosity.centrifugal_factor,
            couette_torque=math.pi / 2 * operation.speed * radius**4,
            inner_ratio=bearing.inner_ratio,
            load=float(operation.load or 0.0),
            contact_film=float(contact_film),
        )
