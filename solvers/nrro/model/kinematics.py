"""How fast the parts of a ball bearing turn, and where that puts the lines of its run-out.

Three angles say where everything is: that of the ring that turns ("shaft", at the frequency fr), that of
the cage (fc), and the balls' spin (fb). Every line is at a whole combination of those three frequencies.
"""

import math
from typing import NamedTuple

from schemas.nrro import BearingFrequencies
from schemas.nrro.bearing import BallBearing, Direction, Ring, Surface
from schemas.nrro.labels import label_multiples


class Rates(NamedTuple):
    """Turns of the shaft, the cage and a ball for each turn of the shaft."""

    shaft: float
    cage: float
    spin: float


class Harmonic(NamedTuple):
    """The line at `shaft·fr + cage·fc + spin·fb`. Its opposite is the same line."""

    shaft: int
    cage: int
    spin: int

    @property
    def repeatable(self) -> bool:
        """Whether the line is RRO: it depends on the shaft angle alone."""
        return self.cage == 0 and self.spin == 0

    def opposite(self) -> "Harmonic":
        return Harmonic(-self.shaft, -self.cage, -self.spin)

    def canonical(self) -> "Harmonic":
        """Whichever of the line and its opposite has a positive first multiple."""
        return max(self, self.opposite())

    def cycles(self, rates: Rates) -> float:
        """Signed cycles for each turn of the shaft."""
        return self.shaft * rates.shaft + self.cage * rates.cage + self.spin * rates.spin

    def frequency_hz(self, rates: Rates, speed_rpm: float) -> float:
        return abs(self.cycles(rates)) * speed_rpm / 60

    def label(self, rates: Rates) -> str:
        """A name such as `4fb+fc` or `6(fr-fc)-fr`. Read as a sum, it is the positive frequency."""
        shaft, cage, spin = self if self.cycles(rates) >= 0 else self.opposite()
        terms = {"fb": spin, "fr": shaft, "fc": cage}
        if spin == 0 and cage < -1 and abs(shaft + cage) <= 1:
            terms = {"(fr-fc)": -cage, "fr": shaft + cage}
        added = [f"+{_times(count)}{symbol}" for symbol, count in terms.items() if count > 0]
        subtracted = [f"-{_times(-count)}{symbol}" for symbol, count in terms.items() if count < 0]
        return "".join(added + subtracted).removeprefix("+")


def _times(count: int) -> str:
    return "" if count == 1 else str(count)


def parse_label(label: str) -> Harmonic | None:
    """The line that a label names, if it names one."""
    multiples = label_multiples(label)
    return None if multiples is None else Harmonic(*multiples).canonical()


def rolling_rates(bearing: BallBearing, rotating_ring: Ring, contact_angle: float) -> Rates:
    """The rates of rolling without slip, at a contact angle α in radians.

    With γ = d cos α / D, the cage makes (1 − γ) / 2 turns for each turn of the inner ring, or (1 + γ) / 2
    for each turn of the outer ring. A ball spins D (1 − γ²) / 2d times.
    """
    diameter_ratio = bearing.ball_diameter_mm / bearing.pitch_diameter_mm
    gamma = diameter_ratio * math.cos(contact_angle)
    return Rates(
        shaft=1.0,
        cage=(1 - gamma if rotating_ring == "inner" else 1 + gamma) / 2,
        spin=(1 - gamma**2) / (2 * diameter_ratio),
    )


def bearing_frequencies(
    shaft: float, cage: float, spin: float, ball_count: int, rotating_ring: Ring
) -> BearingFrequencies:
    """The three basic frequencies in Hz, with the two ball pass frequencies that follow from them."""
    standing_pass = ball_count * cage
    rotating_pass = ball_count * (shaft - cage)
    return BearingFrequencies(
        shaft=shaft,
        cage=cage,
        ball_spin=spin,
        outer_pass=rotating_pass if rotating_ring == "outer" else standing_pass,
        inner_pass=rotating_pass if rotating_ring == "inner" else standing_pass,
    )


def first_order_lines(
    surface: Surface, order: int, ball_count: int, rotating_ring: Ring
) -> list[tuple[Direction, Harmonic]]:
    """The lines that grow in proportion to one order of waviness. Order 0 of a ball is its size.

    On a race, the balls' forces cancel unless the order is a multiple of the number of balls (axial), or
    next to one (radial).
    """
    if surface == "ball":
        return _ball_lines(order)
    passes = ball_count * round(order / ball_count)
    if abs(order - passes) > 1 or (passes == 0 and surface != rotating_ring):
        return []
    line = Harmonic(order, -passes, 0) if surface == rotating_ring else Harmonic(0, passes, 0)
    return [("axial" if order == passes else "radial", line)]


def _ball_lines(order: int) -> list[tuple[Direction, Harmonic]]:
    if order == 0:
        return [("radial", Harmonic(0, 1, 0))]
    if order % 2:
        return []
    return [
        ("radial", Harmonic(0, -1, order)),
        ("radial", Harmonic(0, 1, order)),
        ("axial", Harmonic(0, 0, order)),
    ]
