"""The shaft's motion while the three angles advance in even steps: in time, or across a lattice."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schemas.nrro.simulate import step_seconds
from solvers.common.errors import SolverError
from solvers.common.reporter import Tick, no_tick
from solvers.nrro.model import newton
from solvers.nrro.model.preload import PreloadedBearing
from solvers.nrro.model.waves import Waves, seats

X, Y, Z = range(3)
_CALL_SECONDS = 0.005  # lost contact can make a call fifty times longer


class AngleSteps(NamedTuple):
    """The angles of shaft, cage and spin are `start + i · step`, in turns, for i below `steps`."""

    start: NDArray[np.float64]
    step: NDArray[np.float64]
    steps: int


@dataclass(frozen=True)
class Contact:
    """The range of the balls' approach over that of the perfect bearing, which goes as load to the 2/3."""

    least: float
    most: float
    loose: bool
    """At some instant only two balls touch, and the shaft is free to slide between them."""

    @property
    def lost(self) -> bool:
        return self.least <= 0

    def __or__(self, other: "Contact") -> "Contact":
        return Contact(min(self.least, other.least), max(self.most, other.most), self.loose or other.loose)


def check_fits_groove(bearing: PreloadedBearing, heights: NDArray[np.float64]) -> None:
    """Fail when the waviness is no longer a small error on the groove's shape."""
    height = float(np.linalg.norm(heights))
    if height > bearing.offset / 4:
        raise SolverError(
            code="waviness_too_large",
            detail=f"The errors of form come to {height * 1e6:.3g} µm, while the groove centres are only "
            f"{bearing.offset * 1e6:.3g} µm apart. The model takes a quarter of that. Check their units.",
        )


def move_each(
    bearings: PreloadedBearing, waves: Waves, path: AngleSteps, tick: Tick = no_tick
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """`motion[bearing, xyz, instant]` in m from the preloaded position, and rows of each one's `Contact`."""
    count, directions = len(bearings.scaled), seats(bearings.ball_count)
    weights, units = waves.weights.reshape(count, -1, len(directions)), np.ravel(bearings.approach)
    motion, met = np.empty((count, 3, path.steps)), np.array([[math.inf, -math.inf, 0, 0]] * count)
    blocks = _CALL_SECONDS / (count * newton.BLOCK * step_seconds(len(directions), len(waves.harmonics)))
    piece = newton.BLOCK * math.ceil(blocks)
    for first in range(0, path.steps, piece):
        tick()
        span = path.start, path.step, first, min(first + piece, path.steps)
        if newton.follow(bearings.scaled, units, directions, waves.harmonics, weights, *span, motion, met):
            raise SolverError(
                code="no_equilibrium",
                detail="The shaft finds no rest at some instants: the waviness is many times the "
                "squeeze of the balls. Raise the preload, or check the units of the waviness.",
            )
    return motion, met[:, :3]


def solve_motion(
    bearing: PreloadedBearing, waves: Waves, path: AngleSteps, tick: Tick = no_tick
) -> tuple[NDArray[np.float64], Contact]:
    """`motion[xyz, instant]` of one bearing, and its contacts."""
    motion, met = move_each(bearing, waves, path, tick)
    least, most, loose = met[0].tolist()
    return motion[0], Contact(least, most, loose > 0)
