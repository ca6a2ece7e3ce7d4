"""Errors of form as the balls meet them. SI units.

Three angles say where everything is: the shaft's, the cage's and the balls' spin. At each ball, a wave adds
`Re(weight · exp(i · harmonic · angles))` to the approach.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from schemas.nrro.bearing import Ring, Surface
from solvers.nrro.model.kinematics import Harmonic


@dataclass(frozen=True)
class Source:
    """One order on one surface. Order 0 of a ball is half the error of its diameter."""

    surface: Surface
    order: int
    amplitude: complex
    ball: int | None = None


@dataclass(frozen=True, eq=False)
class Waves:
    """`harmonics[wave]` multiplies the three angles; `weights[..., wave, ball]` may hold many bearings."""

    harmonics: NDArray[np.int64]
    weights: NDArray[np.complex128]

    @cached_property
    def highest_orders(self) -> tuple[int, int, int]:
        """On the ring that turns, on the ring that stands, and on the balls."""
        shaft, cage, spin = self.harmonics.T
        turning, standing, ball = (int(np.abs(part).max(initial=0)) for part in (shaft, shaft + cage, spin))
        return turning, standing, ball

    @cached_property
    def heights(self) -> NDArray[np.float64]:
        """Each wave's greatest amplitude."""
        return np.abs(self.weights).max(axis=-1)

    @cached_property
    def floor(self) -> float:
        """The weakest line that means anything. Eccentricity only shifts the shaft, so it counts less."""
        eccentric = np.abs(self.harmonics).max(axis=1, initial=0) == 1
        return max(5e-5 * float(np.linalg.norm(self.heights * np.where(eccentric, 0.01, 1))), 1e-15)

    @cached_property
    def common_size_error(self) -> float:
        """The mean error of the balls' diameters."""
        return float(self.weights[~self.harmonics.any(axis=1)].real.sum()) / self.weights.shape[-1]


@lru_cache(maxsize=1024)
def seats(ball_count: int, order: int = 1) -> NDArray[np.complex128]:
    """The phase of a race's order at each ball. For order 1, that is the ball's direction in the cage."""
    return np.exp(2j * np.pi * (order * np.arange(ball_count) % ball_count) / ball_count)


def harmonic_of(surface: Surface, order: int, turning: Ring) -> Harmonic:
    """How the phase of an order advances at a ball."""
    if surface == "ball":
        return Harmonic(0, 0, order)
    return Harmonic(-order if surface == turning else 0, order, 0)


def combine_sources(sources: Iterable[Source], ball_count: int, turning: Ring) -> Waves:
    """Add up the sources. A ball meets both races, so its odd orders cancel and its even ones double."""
    rows: dict[Harmonic, NDArray[np.complex128]] = {}
    for source in sources:
        if source.amplitude == 0 or (source.surface == "ball" and source.order % 2):
            continue
        row = rows.setdefault(
            harmonic_of(source.surface, source.order, turning), np.zeros(ball_count, complex)
        )
        if source.ball is None:
            row += source.amplitude * seats(ball_count, source.order)
        else:
            row[source.ball - 1] += 2 * source.amplitude
    harmonics = sorted(rows)
    return Waves(
        np.array(harmonics, dtype=np.int64).reshape(-1, 3),
        np.array([rows[harmonic] for harmonic in harmonics], dtype=complex).reshape(-1, ball_count),
    )
