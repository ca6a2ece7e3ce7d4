"""Every line that a bearing could show to one probe, and how likely each is before the trace is seen."""

from collections import defaultdict
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats, Integers
from schemas.nrro import NrroDiagnoseRequest
from schemas.nrro.bearing import Surface
from schemas.nrro.waviness import highest_order
from solvers.nrro.model.kinematics import Harmonic, Rates, first_order_lines

# The chance of a line at the first multiple of its pass frequency. Waviness falls with its order.
_OF_WAVINESS = 0.1
_OF_PASSING = 0.02
_OF_SIDEBAND = 0.002
_DECAY = 1.5
_MOST_MULTIPLES = 100


class Family(IntEnum):
    """Lines that come together: the multiples of one frequency, with their sidebands."""

    SHAFT = 0
    STANDING_RACE = 1
    TURNING_RACE = 2
    BALL = 3
    CAGE = 4
    FOREIGN = 5


class Waviness(NamedTuple):
    """The errors of form that would give one line."""

    surface: Surface
    orders: list[int]


@dataclass(frozen=True, eq=False)
class Candidates:
    """The lines of a bearing, apart from the multiples of the shaft speed."""

    harmonics: Integers
    """Shape (lines, 3): multiples of the shaft, cage and spin frequencies, whose sum is positive."""
    chances: Floats
    families: Integers
    waviness: dict[Harmonic, Waviness]
    """By canonical harmonic, for the lines that the model of waviness gives. It has RRO lines too."""
    rates: Rates
    ball_count: int

    @classmethod
    def of(cls, request: NrroDiagnoseRequest, rates: Rates) -> "Candidates":
        count = request.bearing.ball_count
        waviness = _waviness_lines(request)
        chances = _pass_lines(count)
        for line in waviness:
            if not line.repeatable:
                chances[line] = _OF_WAVINESS / multiple_of(line, count) ** _DECAY
        harmonics = np.array([line if line.cycles(rates) > 0 else line.opposite() for line in chances])
        families = np.array([family_of(line) for line in chances])
        return cls(harmonics, np.array([*chances.values()]), families, waviness, rates, count)

    def slowest_order(self) -> float:
        """The lowest frequency that waviness can give, over the shaft's."""
        return min([self.rates.cage, *(abs(line.cycles(self.rates)) for line in self.waviness)])


def family_of(line: Harmonic) -> Family:
    if line.repeatable:
        return Family.SHAFT
    if line.spin:
        return Family.BALL
    if abs(line.cage) == 1:
        return Family.CAGE
    return Family.TURNING_RACE if abs(line.shaft + line.cage) <= 1 else Family.STANDING_RACE


def multiple_of(line: Harmonic, ball_count: int) -> float:
    """Which multiple of its pass frequency a line is, or is a sideband of. A ball strikes twice a spin."""
    return max(abs(line.spin) / 2 if line.spin else abs(line.cage) / ball_count, 1)


def centre_of(line: Harmonic) -> Harmonic:
    """The multiple of a pass frequency that a line is a sideband of, or the line itself."""
    match family_of(line):
        case Family.BALL:
            return Harmonic(0, 0, line.spin).canonical()
        case Family.TURNING_RACE:
            return Harmonic(-line.cage, line.cage, 0).canonical()
        case Family.STANDING_RACE:
            return Harmonic(0, line.cage, 0).canonical()
    return line


def _waviness_lines(request: NrroDiagnoseRequest) -> dict[Harmonic, Waviness]:
    orders: dict[tuple[Harmonic, Surface], list[int]] = defaultdict(list)
    surfaces: tuple[Surface, ...] = ("inner", "outer", "ball")
    for surface in surfaces:
        for order in range(min(request.max_order, highest_order(surface)) + 1):
            lines = first_order_lines(
                surface, order, request.bearing.ball_count, request.operation.rotating_ring
            )
            for direction, line in lines:
                if direction == request.direction and any(line):
                    orders[line.canonical(), surface].append(order)
    return {line: Waviness(surface, found) for (line, surface), found in orders.items()}


def _pass_lines(ball_count: int) -> dict[Harmonic, float]:
    """The lines of a radial load or of a local defect such as a pit, which any probe may see."""
    chances = {}
    for multiple in range(1, _MOST_MULTIPLES + 1):
        passes = multiple * ball_count
        for side in (-1, 0, 1):
            lines = (
                Harmonic(side, passes, 0),
                Harmonic(passes + side, -passes, 0),
                Harmonic(0, side, 2 * multiple),
            )
            for line in lines:
                chances[line.canonical()] = (_OF_SIDEBAND if side else _OF_PASSING) / multiple**_DECAY
    return chances
