"""The perfect bearing under preload: the state about which waviness moves the shaft. SI units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from schemas.nrro import BallBearing
from schemas.nrro._bearing import Grooves
from solvers.nrro._hertz import settle


@dataclass(frozen=True)
class Preloaded:
    """Every ball is squeezed alike, between groove centres that lie `offset + approach` apart."""

    ball_count: int
    preload: float
    offset: float
    """The distance between the groove centres when a ball just touches, A."""
    approach: float
    angle: float
    pressure: float

    @property
    def ball_load(self) -> float:
        return self.preload / (self.ball_count * math.sin(self.angle))

    @property
    def axial_shift(self) -> float:
        return (self.offset + self.approach) * math.sin(self.angle)

    @property
    def stiffness(self) -> tuple[float, float]:
        """Radial and axial, in N/m."""
        radial, axial = self._ball_stiffness()
        scale = self.ball_count * self.ball_load / self.approach
        return scale * radial / 2, scale * axial

    @property
    def gains(self) -> tuple[float, float]:
        """The shaft's radial and axial motion for a unit of waviness that all balls meet in step."""
        radial, axial = self._ball_stiffness()
        return 1.5 * math.cos(self.angle) / radial, 1.5 * math.sin(self.angle) / axial

    def natural_frequencies(self, mass: float) -> list[float]:
        """Radial and axial, in Hz, of a rotor of `mass` kg."""
        return [math.sqrt(spring / mass) / (2 * math.pi) for spring in self.stiffness]

    def _ball_stiffness(self) -> tuple[float, float]:
        """In units of load over approach: 3/2 along the normal, and a little across it as it tilts."""
        across, sine_squared = self.approach / (self.offset + self.approach), math.sin(self.angle) ** 2
        return 1.5 - (1.5 - across) * sine_squared, across + (1.5 - across) * sine_squared


def preload_each(
    bearing: BallBearing, grooves: Sequence[Grooves], preloads: Sequence[float]
) -> list[Preloaded]:
    """Bearings of one design, each with its own grooves and preload."""
    diameter, count = bearing.ball_diameter_mm * 1e-3, bearing.ball_count
    settled = settle(
        diameter,
        bearing.pitch_diameter_mm * 1e-3,
        _contact_modulus(bearing),
        np.array(grooves, dtype=float),
        np.array(preloads, dtype=float) / count,
    )
    return [
        Preloaded(count, load, (groove.inner + groove.outer - 1) * diameter, *state)
        for groove, load, state in zip(grooves, preloads, settled.tolist(), strict=True)
    ]


def preload(bearing: BallBearing, preload_n: float) -> Preloaded:
    """The bearing with its own grooves."""
    return preload_each(bearing, [bearing._grooves()], [preload_n])[0]


def _contact_modulus(bearing: BallBearing) -> float:
    ball_ratio = bearing.poisson_ratio if bearing.ball_poisson_ratio is None else bearing.ball_poisson_ratio
    ring = (1 - bearing.poisson_ratio**2) / bearing.youngs_modulus_gpa
    ball = (1 - ball_ratio**2) / (bearing.ball_youngs_modulus_gpa or bearing.youngs_modulus_gpa)
    return 2e9 / (ring + ball)
