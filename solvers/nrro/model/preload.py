"""The perfect bearing under preload: the state about which waviness moves the shaft. SI units."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from schemas.arrays import Floats
from schemas.nrro import BallBearing
from schemas.nrro.grooves import Grooves
from solvers.common.units import GIGAPASCAL, MILLIMETRE
from solvers.nrro.model.hertz import solve_preload

HERTZ_EXPONENT = 1.5
"""A ball's load is proportional to its approach to this power."""

EachBearing: TypeAlias = Any
"""A number for one bearing. For a batch, an array with one number for each bearing."""


class ByDirection(NamedTuple):
    radial: EachBearing
    axial: EachBearing


@dataclass(frozen=True, eq=False)
class PreloadedBearing:
    """A bearing whose balls all carry the same load."""

    ball_count: int
    preload: EachBearing
    groove_distance: EachBearing
    """A: the distance between a ball's two groove centres when it just touches both races."""
    approach: EachBearing
    """δ: the elastic compression of a ball's two contacts together. The centres are A + δ apart."""
    contact_angle: EachBearing
    contact_pressure: EachBearing
    """The peak Hertz pressure, at whichever race has the higher."""

    @property
    def ball_load(self) -> EachBearing:
        return self.preload / (self.ball_count * np.sin(self.contact_angle))

    @property
    def axial_shift(self) -> EachBearing:
        """How far the preload has moved one ring along the other, from the centred position."""
        return (self.groove_distance + self.approach) * np.sin(self.contact_angle)

    @property
    def normal_stiffness(self) -> EachBearing:
        """One ball's Hertz stiffness along its contact line, in N/m."""
        return HERTZ_EXPONENT * self.ball_load / self.approach

    @property
    def turning_stiffness(self) -> EachBearing:
        """One ball's stiffness across its contact line, in N/m. It comes from the loaded line turning."""
        return self.ball_load / (self.groove_distance + self.approach)

    @cached_property
    def stiffness(self) -> ByDirection:
        """The whole bearing's stiffness, in N/m."""
        ball = self._ball_stiffness
        return ByDirection(self.ball_count * ball.radial / 2, self.ball_count * ball.axial)

    @cached_property
    def gains(self) -> ByDirection:
        """The shaft's motion for a unit of waviness whose forces on all the balls add up."""
        ball = self._ball_stiffness
        return ByDirection(
            self.normal_stiffness * np.cos(self.contact_angle) / ball.radial,
            self.normal_stiffness * np.sin(self.contact_angle) / ball.axial,
        )

    @cached_property
    def scaled(self) -> Floats:
        """Shape (bearings, 6), for the time loop. Lengths are over the approach, forces over the ball load.

        The columns are the radial and the axial distance between the groove centres, A, the preload, and
        the two gains.
        """
        groove_distance = self.groove_distance / self.approach
        sine = np.sin(self.contact_angle)
        radial = (groove_distance + 1) * np.cos(self.contact_angle)
        axial = (groove_distance + 1) * sine
        return np.column_stack([radial, axial, groove_distance, self.ball_count * sine, *self.gains])

    def natural_frequencies(self, mass: float) -> ByDirection:
        """In Hz, for a rotor of `mass` kg."""
        return ByDirection(*(math.sqrt(spring / mass) / (2 * math.pi) for spring in self.stiffness))

    def ball_load_at(self, approach_ratio: float) -> float:
        """The load in N on a ball whose approach is this many times the preloaded one."""
        return self.ball_load * max(approach_ratio, 0) ** HERTZ_EXPONENT

    def pressure_at(self, approach_ratio: EachBearing) -> EachBearing:
        """The peak Hertz pressure in Pa on a ball whose approach is this many times the preloaded one."""
        return self.contact_pressure * np.sqrt(approach_ratio)

    @cached_property
    def _ball_stiffness(self) -> ByDirection:
        """One ball's stiffness along its own radius and along the axis."""
        normal = self.normal_stiffness
        turning = self.turning_stiffness
        exchanged = (normal - turning) * np.sin(self.contact_angle) ** 2
        return ByDirection(normal - exchanged, turning + exchanged)


def apply_preload(bearing: BallBearing, preload_n: float, grooves: Grooves | None = None) -> PreloadedBearing:
    """One bearing under an axial force in N, with its own grooves unless others are given."""
    batch = apply_preloads(
        bearing, np.array([preload_n], float), np.array([grooves or bearing.grooves()], float)
    )
    return PreloadedBearing(
        ball_count=batch.ball_count,
        preload=batch.preload.item(),
        groove_distance=batch.groove_distance.item(),
        approach=batch.approach.item(),
        contact_angle=batch.contact_angle.item(),
        contact_pressure=batch.contact_pressure.item(),
    )


def apply_preloads(bearing: BallBearing, preloads: Floats, grooves: Floats) -> PreloadedBearing:
    """A batch of bearings of one design.

    Args:
        bearing: The balls, the pitch diameter and the materials that they share.
        preloads: Shape (bearings,), in N.
        grooves: Shape (bearings, 3): each row has the fields of `Grooves`.
    """
    diameter = bearing.ball_diameter_mm * MILLIMETRE
    pitch_diameter = bearing.pitch_diameter_mm * MILLIMETRE
    approach, contact_angle, contact_pressure = solve_preload(
        diameter, pitch_diameter, _contact_modulus(bearing), grooves, preloads / bearing.ball_count
    )
    inner_conformity, outer_conformity, _ = grooves.T
    return PreloadedBearing(
        ball_count=bearing.ball_count,
        preload=preloads,
        groove_distance=(inner_conformity + outer_conformity - 1) * diameter,
        approach=approach,
        contact_angle=contact_angle,
        contact_pressure=contact_pressure,
    )


def _contact_modulus(bearing: BallBearing) -> float:
    """2 / Σ (1 − ν²)/E over ring and ball, in Pa."""
    ball_ratio = bearing.poisson_ratio if bearing.ball_poisson_ratio is None else bearing.ball_poisson_ratio
    ball_modulus_gpa = bearing.ball_youngs_modulus_gpa or bearing.youngs_modulus_gpa
    ring_compliance = (1 - bearing.poisson_ratio**2) / bearing.youngs_modulus_gpa
    ball_compliance = (1 - ball_ratio**2) / ball_modulus_gpa
    return 2 * GIGAPASCAL / (ring_compliance + ball_compliance)
