"""Spectral lines: where each source of error puts them, and how they are named."""

import math
import re
from typing import NamedTuple

from schemas.nrro.bearing import BallBearing, Direction, Ring, Surface

_TERM = re.compile(r"([+-])([0-9]{0,5})(fr|fc|fb|\(fr-fc\))")
_SYMBOLS = {"fr": (1, 0, 0), "fc": (0, 1, 0), "fb": (0, 0, 1), "(fr-fc)": (1, -1, 0)}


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
        return self.cage == 0 and self.spin == 0

    def opposite(self) -> "Harmonic":
        return Harmonic(-self.shaft, -self.cage, -self.spin)

    def canonical(self) -> "Harmonic":
        return max(self, self.opposite())

    def cycles(self, rates: Rates) -> float:
        """Signed cycles for each turn of the shaft."""
        return self.shaft * rates.shaft + self.cage * rates.cage + self.spin * rates.spin

    def label(self, rates: Rates) -> str:
        """A name such as `4fb+fc` or `6(fr-fc)-fr`, which read as a sum is the positive frequency."""
        shaft, cage, spin = self if self.cycles(rates) >= 0 else self.opposite()
        terms = [(spin, "fb"), (shaft, "fr"), (cage, "fc")]
        if spin == 0 and cage < -1 and abs(shaft + cage) <= 1:
            terms = [(-cage, "(fr-fc)"), (shaft + cage, "fr")]
        terms.sort(key=lambda term: term[0] < 0)
        signed = (f"{'-' if n < 0 else '+'}{abs(n) if abs(n) > 1 else ''}{name}" for n, name in terms if n)
        return "".join(signed).removeprefix("+")


def parse_label(label: str) -> Harmonic | None:
    """The line that a label names, if it names one."""
    text = re.sub(r"[\s_*]", "", label.lower().replace("−", "-"))
    text = text if text.startswith("-") else "+" + text
    if _TERM.sub("", text):
        return None
    total = [0, 0, 0]
    for sign, count, symbol in _TERM.findall(text):
        for axis, weight in enumerate(_SYMBOLS[symbol]):
            total[axis] += int(sign + (count or "1")) * weight
    return Harmonic(*total).canonical() if any(total) else None


def rolling_rates(bearing: BallBearing, turning: Ring, contact_angle: float) -> Rates:
    """The rates of pure rolling at a contact angle in radians."""
    ratio = bearing.ball_diameter_mm / bearing.pitch_diameter_mm
    gamma = ratio * math.cos(contact_angle)
    return Rates(1.0, (1 - gamma if turning == "inner" else 1 + gamma) / 2, (1 - gamma**2) / (2 * ratio))


def first_order_lines(
    surface: Surface, order: int, ball_count: int, turning: Ring
) -> list[tuple[Direction, Harmonic]]:
    """The lines that grow in proportion to one order of waviness. Order 0 of a ball is its size."""
    if surface == "ball":
        if order == 0:
            return [("radial", Harmonic(0, 1, 0))]
        sidebands: list[tuple[Direction, Harmonic]] = [("radial", Harmonic(0, s, order)) for s in (-1, 1)]
        return [] if order % 2 else [*sidebands, ("axial", Harmonic(0, 0, order))]
    passes = ball_count * round(order / ball_count)
    if abs(order - passes) > 1 or (passes == 0 and surface != turning):
        return []
    line = Harmonic(order, -passes, 0) if surface == turning else Harmonic(0, passes, 0)
    return [("axial" if order == passes else "radial", line)]
