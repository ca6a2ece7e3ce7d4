"""The perfect bearing under preload: the state about which waviness moves the shaft. SI units."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from schemas.nrro import BallBearing
from schemas.nrro.bearing import Grooves
from solvers.nrro.model.hertz import settle

EachBearing: TypeAlias = Any
"""A number for one bearing; for a batch, an array with one for each."""


@dataclass(frozen=True, eq=False)
class PreloadedBearing:
    """Every ball is squeezed alike, between groove centres that lie `offset + approach` apart."""

    ball_count: int
    preload: EachBearing
    offset: EachBearing
    """The distance between the groove centres when a ball just touches, A."""
    approach: EachBearing
    contact_angle: EachBearing
    pressure: EachBearing

    @property
    def ball_load(self) -> EachBearing:
        return self.preload / (self.ball_count * np.sin(self.contact_angle))

    @property
    def axial_shift(self) -> EachBearing:
        return (self.offset + self.approach) * np.sin(self.contact_angle)

    @cached_property
    def stiffness(self) -> tuple[EachBearing, EachBearing]:
        """Radial and axial, in N/m."""
        radial, axial = self._ball_stiffness()
        scale = self.ball_count * self.ball_load / self.approach
        return scale * radial / 2, scale * axial

    @cached_property
    def gains(self) -> tuple[EachBearing, EachBearing]:
        """The shaft's radial and axial motion for a unit of waviness that all balls meet in step."""
        radial, axial = self._ball_stiffness()
        return 1.5 * np.cos(self.contact_angle) / radial, 1.5 * np.sin(self.contact_angle) / axial

    @cached_property
    def scaled(self) -> NDArray[np.float64]:
        """The rows that the time loop takes, in units of the approach and the ball load."""
        offset, sine = self.offset / self.approach, np.sin(self.contact_angle)
        radial, axial = (offset + 1) * np.cos(self.contact_angle), (offset + 1) * sine
        return np.column_stack([radial, axial, offset, self.ball_count * sine, *self.gains])

    def natural_frequencies(self, mass: float) -> list[float]:
        """Radial and axial, in Hz, of a rotor of `mass` kg."""
        return [math.sqrt(spring / mass) / (2 * math.pi) for spring in self.stiffness]

    def _ball_stiffness(self) -> tuple[EachBearing, EachBearing]:
        """In units of load over approach: 3/2 along the normal, and a little across it as it tilts."""
        across, sine_squared = self.approach / (self.offset + self.approach), np.sin(self.contact_angle) ** 2
        return 1.5 - (1.5 - across) * sine_squared, across + (1.5 - across) * sine_squared


def preload_each(
    bearing: BallBearing, grooves: NDArray[np.float64], preloads: NDArray[np.float64]
) -> PreloadedBearing:
    """A batch of one design. A row of `grooves` is the two conformities and the free angle."""
    diameter, count = bearing.ball_diameter_mm * 1e-3, bearing.ball_count
    settled = settle(
        diameter, bearing.pitch_diameter_mm * 1e-3, _contact_modulus(bearing), grooves, preloads / count
    )
    return PreloadedBearing(count, preloads, (grooves[:, 0] + grooves[:, 1] - 1) * diameter, *settled.T)


def apply_preload(bearing: BallBearing, preload_n: float, grooves: Grooves | None = None) -> PreloadedBearing:
    """One bearing, with its own grooves unless others are given."""
    one = preload_each(
        bearing, np.array([grooves or bearing._grooves()], float), np.array([preload_n], float)
    )
    numbers = (one.preload, one.offset, one.approach, one.contact_angle, one.pressure)
    return PreloadedBearing(one.ball_count, *(number.item() for number in numbers))


def _contact_modulus(bearing: BallBearing) -> float:
    ball_ratio = bearing.poisson_ratio if bearing.ball_poisson_ratio is None else bearing.ball_poisson_ratio
    ring = (1 - bearing.poisson_ratio**2) / bearing.youngs_modulus_gpa
    ball = (1 - ball_ratio**2) / (bearing.ball_youngs_modulus_gpa or bearing.youngs_modulus_gpa)
    return 2e9 / (ring + ball)
