"""What the rotor needs to know of a bearing, at each of some speeds.

A centred bearing is the same in every radial direction. So the four lateral coordinates of the rotor are
written as two complex ones, at its centre of mass:

    q = (x + i y,  dx/dz + i dy/dz).

A bearing's lateral force and moment on the rotor are −K q − C q̇, with complex 2 × 2 matrices. The imaginary
parts are the cross-coupled terms. The fifth coordinate, z, is not coupled to the others.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple, Protocol

import numpy as np

from schemas import Notice
from schemas.arrays import Complexes, Floats

SHIFT, TILT = range(2)
"""The two lateral coordinates."""


@dataclass(eq=False)
class Coefficients:
    """Lateral terms have the shape (speeds, 2, 2), and the others (speeds,)."""

    spring: Complexes
    damping: Complexes
    hysteresis: Complexes
    """Stiffness times its loss factor. It damps forced motion, equally at every frequency."""
    axial_spring: Floats
    axial_damping: Floats
    axial_hysteresis: Floats
    torque: Floats

    @classmethod
    def zeros(cls, speed_count: int) -> "Coefficients":
        lateral = np.zeros((3, speed_count, 2, 2), complex)
        return cls(*lateral, *np.zeros((4, speed_count)))

    def at(self, index: int) -> "Coefficients":
        """Those of one speed."""
        return Coefficients(*(getattr(self, each.name)[index : index + 1] for each in fields(self)))

    def __add__(self, other: "Coefficients") -> "Coefficients":
        return Coefficients(*(getattr(self, each.name) + getattr(other, each.name) for each in fields(self)))


class Motion(NamedTuple):
    """A motion at one frequency ω: q = forward · exp(iωt) + backward · exp(−iωt), z = Re(axial · exp(iωt)).

    `forward` and `backward` have a last axis for the two lateral coordinates. A force has the same form.
    """

    forward: Complexes
    backward: Complexes
    axial: Complexes

    def along_x(self, weights: Floats) -> Complexes:
        """The complex amplitude of Re(weights · q), which is what a fixed probe on +x sees."""
        return self.forward @ weights + (self.backward @ weights).conj()


@dataclass(frozen=True, eq=False)
class Gap:
    """The room that a bearing has. Its coefficients hold while the motion is small beside this."""

    name: str
    size: Floats
    """Shape (speeds,), in m."""
    lateral: Floats
    """Shape (places, 2): how much each lateral coordinate closes it, at each place where it may be least."""
    axial: float = 0.0
    """How much z closes it."""

    def share_closed(self, motion: Motion) -> Floats:
        """Shape (speeds, frequencies): the most that a motion of that shape closes, over the size."""
        major_radii = np.abs(motion.forward @ self.lateral.T) + np.abs(motion.backward @ self.lateral.T)
        return (major_radii.max(axis=-1) + self.axial * np.abs(motion.axial)) / self.size[:, None]


class RunningBearing(Protocol):
    """A bearing at one temperature and some speeds."""

    name: str
    """Its place in the request, such as `journals[0]`."""
    coefficients: Coefficients
    gap: Gap | None

    def warnings(self, index: int) -> list[Notice]:
        """Its own family's warnings, at the speed with this index."""


def complex_form(matrix: Floats) -> Complexes:
    """From terms between pairs of x and y coordinates, each [[a, b], [−b, a]], to one term a − i b each."""
    direct = (matrix[0::2, 0::2] + matrix[1::2, 1::2]) / 2
    cross = (matrix[0::2, 1::2] - matrix[1::2, 0::2]) / 2
    return direct - 1j * cross


def about_centre_of_mass(matrix: Complexes, lever: float) -> Complexes:
    """Move 2 × 2 terms to the centre of mass, from a point that is `lever` m above it."""
    to_point = np.array([[1, lever], [0, 1]])
    return to_point.T @ matrix @ to_point
