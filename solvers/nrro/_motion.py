"""The shaft's motion while the three angles advance in even steps: in time, or across a lattice."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schemas.nrro._simulate import step_seconds
from solvers._errors import SolverError
from solvers.nrro import _newton
from solvers.nrro._preload import Preloaded
from solvers.nrro._waves import Waves, seats

X, Y, Z = range(3)
_CALL_SECONDS = 0.01  # lost contact can make a call twenty times longer

Pulse = Callable[[], None]
"""Called between pieces of work, so that a job can report, or stop."""


def no_pulse() -> None:
    """Ignore the pulse."""


class Path(NamedTuple):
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


def check_fits_groove(bearing: Preloaded, heights: NDArray[np.float64]) -> None:
    """Fail when the waviness is no longer a small error on the groove's shape."""
    height = float(np.linalg.norm(heights))
    if height > bearing.offset / 4:
        raise SolverError(
            code="waviness_too_large",
            detail=f"The errors of form come to {height * 1e6:.3g} µm, while the groove centres are only "
            f"{bearing.offset * 1e6:.3g} µm apart. The model takes a quarter of that. Check their units.",
        )


def move_each(
    bearings: Sequence[Preloaded], waves: Waves, path: Path, pulse: Pulse = no_pulse
) -> tuple[NDArray[np.float64], list[Contact]]:
    """`motion[bearing, xyz, instant]` in m from the preloaded position, and each bearing's contacts."""
    ball_count, wave_count = bearings[0].ball_count, len(waves.harmonics)
    approaches = np.array([bearing.approach for bearing in bearings])[:, None, None]
    scaled, weights = np.array([_scaled(bearing) for bearing in bearings]), waves.weights / approaches
    harmonics = np.vstack([waves.harmonics, [0, 1, 0]])
    start, step = harmonics @ path.start % 1, harmonics @ path.step % 1
    turns, directions = np.exp(2j * np.pi * step), seats(ball_count)
    met = np.tile([math.inf, -math.inf, 0, 0], (len(bearings), 1))
    blocks = _CALL_SECONDS / (len(bearings) * _newton.BLOCK * step_seconds(ball_count, wave_count))
    piece = _newton.BLOCK * math.ceil(blocks)
    pieces = []
    for first in range(0, path.steps, piece):
        pulse()
        pieces.append(np.empty((len(bearings), 3, min(piece, path.steps - first))))
        starts = np.exp(2j * np.pi * ((start + first * step) % 1))
        _newton.follow(scaled, weights, directions, starts, turns, pieces[-1], met)
        pieces[-1] *= approaches
    if met[:, _newton.FAILED_INSTANTS].any():
        raise SolverError(
            code="no_equilibrium",
            detail="The shaft finds no rest at some instants: the waviness is far larger than the preload "
            "squeezes the balls. Raise the preload, or check the units of the waviness.",
        )
    motion = pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=2)
    return motion, [Contact(least, most, loose > 0) for least, most, loose, _ in met.tolist()]


def move(
    bearing: Preloaded, waves: Waves, path: Path, pulse: Pulse = no_pulse
) -> tuple[NDArray[np.float64], Contact]:
    """`motion[xyz, instant]` of one bearing, and its contacts."""
    motion, contacts = move_each([bearing], waves, path, pulse)
    return motion[0], contacts[0]


def _scaled(bearing: Preloaded) -> tuple[float, ...]:
    """The row that the kernel takes."""
    offset, sine = bearing.offset / bearing.approach, math.sin(bearing.angle)
    radial, axial = (offset + 1) * math.cos(bearing.angle), (offset + 1) * sine
    return radial, axial, offset, bearing.ball_count * sine, *bearing.gains
