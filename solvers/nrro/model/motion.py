"""The shaft's motion while the three angles advance in even steps: in time, or across a lattice."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from schemas.nrro.sampling import step_seconds
from solvers.common.errors import SolverError
from solvers.common.reporter import Tick, no_tick
from solvers.common.units import MICROMETRE
from solvers.nrro.model import newton
from solvers.nrro.model.preload import PreloadedBearing
from solvers.nrro.model.waves import Waves, ball_phases

X, Y, Z = range(3)
_CALL_SECONDS = 0.005  # between two ticks; lost contact can make a call fifty times longer


class AngleSteps(NamedTuple):
    """The angles of shaft, cage and spin are `start + i · step`, in turns, for i below `steps`."""

    start: Floats
    step: Floats
    steps: int


@dataclass(frozen=True)
class ContactRange:
    """The least and the most approach of any ball at any instant, over the preloaded approach."""

    least: float = math.inf
    most: float = -math.inf
    loose: bool = False
    """At some instant only two balls touch, and the shaft is free to slide between them."""

    @property
    def lost(self) -> bool:
        return self.least <= 0

    def __or__(self, other: "ContactRange") -> "ContactRange":
        return ContactRange(
            min(self.least, other.least), max(self.most, other.most), self.loose or other.loose
        )


class Motion(NamedTuple):
    position: Floats
    """Shape (3, instants): x, y and z in m, from the preloaded position."""
    contact: ContactRange


class BatchMotion(NamedTuple):
    """As `Motion` and `ContactRange`, with a first axis for the bearings."""

    position: Floats
    least_approach: Floats
    most_approach: Floats
    loose_instants: Floats


def check_fits_groove(bearing: PreloadedBearing, heights: Floats) -> None:
    """Fail when the waves, whose `heights` are in m, are no longer a small error of the groove's shape."""
    height = float(np.linalg.norm(heights))
    if height > bearing.groove_distance / 4:
        raise SolverError(
            code="waviness_too_large",
            detail=f"The errors of form add up to {height / MICROMETRE:.3g} µm. The model allows a quarter "
            f"of the distance between the groove centres, which is {bearing.groove_distance / MICROMETRE:.3g}"
            " µm. Check the units of the waviness.",
        )


def solve_motion(bearing: PreloadedBearing, waves: Waves, angles: AngleSteps, tick: Tick = no_tick) -> Motion:
    """The equilibrium of one bearing at each step of the angles. `newton` has the equations."""
    batch = solve_batch_motion(bearing, waves, angles, tick)
    contact = ContactRange(
        least=batch.least_approach.item(),
        most=batch.most_approach.item(),
        loose=batch.loose_instants.item() > 0,
    )
    return Motion(batch.position[0], contact)


def solve_batch_motion(
    bearings: PreloadedBearing, waves: Waves, angles: AngleSteps, tick: Tick = no_tick
) -> BatchMotion:
    """The equilibrium of each bearing of a batch at each step of the angles."""
    count = len(bearings.scaled)
    directions = ball_phases(bearings.ball_count)
    weights = waves.weights.reshape(count, -1, bearings.ball_count)
    approaches = np.ravel(bearings.approach)
    position = np.empty((count, 3, angles.steps))
    contact = np.array([[math.inf, -math.inf, 0, 0]] * count)

    block_seconds = count * newton.BLOCK * step_seconds(bearings.ball_count, len(waves.harmonics))
    steps_a_call = newton.BLOCK * math.ceil(_CALL_SECONDS / block_seconds)
    for first in range(0, angles.steps, steps_a_call):
        tick()
        end = min(first + steps_a_call, angles.steps)
        failed = newton.solve_instants(
            bearings.scaled,
            approaches,
            directions,
            waves.harmonics,
            weights,
            angles.start,
            angles.step,
            first,
            end,
            position,
            contact,
        )
        if failed:
            raise SolverError(
                code="no_equilibrium",
                detail="At some instants the shaft has no equilibrium, because the waviness is many times "
                "the compression of the balls. Raise the preload, or check the units of the waviness.",
            )
    least, most, loose, _ = contact.T
    return BatchMotion(position, least, most, loose)
