"""Errors of form as the balls meet them. SI units.

At ball j, a wave adds the height `Re(weight_j · exp(i · harmonic · angles))` to the approach. The angles are
those of the shaft, the cage and the balls' spin.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from schemas.arrays import Complexes, Floats, Integers
from schemas.nrro.bearing import Ring, Surface
from solvers.nrro.model.kinematics import Harmonic

_NOISE_SHARE = 5e-5  # of the waviness; a weaker line is lost in the error of Newton's method
_ECCENTRICITY_WEIGHT = 0.01  # order 1 moves the shaft without loading the balls, so it adds little error
_LEAST_LINE = 1e-15  # in m; it keeps the floor of a perfect bearing above zero


@dataclass(frozen=True)
class Source:
    """One order on one surface: `Re(amplitude · exp(i · order · φ))`, in m.

    Order 0 of a ball is half the error of its diameter. Balls are numbered from 1.
    """

    surface: Surface
    order: int
    amplitude: complex
    ball: int | None = None


class HighestOrders(NamedTuple):
    rotating_ring: int
    standing_ring: int
    balls: int


@dataclass(frozen=True, eq=False)
class Waves:
    """All the errors of form of one bearing, or of a batch of bearings that have the same orders."""

    harmonics: Integers
    """Shape (waves, 3): how each wave's phase advances with the three angles."""
    weights: Complexes
    """Shape (waves, balls), or (bearings, waves, balls): its complex height at each ball, in m."""

    @cached_property
    def highest_orders(self) -> HighestOrders:
        shaft, cage, spin = self.harmonics.T
        return HighestOrders(*(int(np.abs(orders).max(initial=0)) for orders in (shaft, shaft + cage, spin)))

    @cached_property
    def heights(self) -> Floats:
        """Each wave's greatest amplitude on any ball."""
        return np.abs(self.weights).max(axis=-1)

    @cached_property
    def noise_floor(self) -> float:
        """The weakest line that means anything, in m."""
        is_eccentricity = np.abs(self.harmonics).max(axis=1, initial=0) == 1
        heights = self.heights * np.where(is_eccentricity, _ECCENTRICITY_WEIGHT, 1)
        return max(_NOISE_SHARE * float(np.linalg.norm(heights)), _LEAST_LINE)

    @cached_property
    def mean_size_error(self) -> float:
        """The mean error of the balls' diameters."""
        is_size = ~self.harmonics.any(axis=1)
        return float(self.weights[is_size].real.sum()) / self.weights.shape[-1]


@lru_cache(maxsize=1024)
def ball_phases(ball_count: int, order: int = 1) -> Complexes:
    """exp(i · order · φ_j) at each ball's angle φ_j in the cage. For order 1, these are their directions."""
    return np.exp(2j * np.pi * (order * np.arange(ball_count) % ball_count) / ball_count)


def harmonic_of(surface: Surface, order: int, rotating_ring: Ring) -> Harmonic:
    """How the phase of an order advances at a ball."""
    if surface == "ball":
        return Harmonic(shaft=0, cage=0, spin=order)
    return Harmonic(shaft=-order if surface == rotating_ring else 0, cage=order, spin=0)


def combine_sources(sources: Iterable[Source], ball_count: int, rotating_ring: Ring) -> Waves:
    """Add up the sources. A ball meets both races, so its odd orders cancel and its even ones double."""
    weights: dict[Harmonic, Complexes] = {}
    for source in sources:
        if source.amplitude == 0 or (source.surface == "ball" and source.order % 2):
            continue
        harmonic = harmonic_of(source.surface, source.order, rotating_ring)
        at_balls = weights.setdefault(harmonic, np.zeros(ball_count, complex))
        if source.ball is None:
            at_balls += source.amplitude * ball_phases(ball_count, source.order)
        else:
            at_balls[source.ball - 1] += 2 * source.amplitude
    harmonics = sorted(weights)
    return Waves(
        harmonics=np.array(harmonics, dtype=np.int64).reshape(-1, 3),
        weights=np.array([weights[each] for each in harmonics], dtype=complex).reshape(-1, ball_count),
    )
