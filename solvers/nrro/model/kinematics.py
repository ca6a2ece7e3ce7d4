"""How fast the parts of a ball bearing turn, and where that puts the lines of its run-out."""

from schemas.nrro import BearingFrequencies
from schemas.nrro.bearing import Ring
from schemas.nrro.lines import Harmonic, Rates, first_order_lines, parse_label, rolling_rates

__all__ = ["Harmonic", "Rates", "bearing_frequencies", "first_order_lines", "parse_label", "rolling_rates"]


def bearing_frequencies(
    shaft: float, cage: float, spin: float, ball_count: int, turning: Ring
) -> BearingFrequencies:
    """From the three basic frequencies in Hz."""
    standing, moving = ball_count * cage, ball_count * (shaft - cage)
    outer, inner = (standing, moving) if turning == "inner" else (moving, standing)
    return BearingFrequencies(shaft=shaft, cage=cage, ball_spin=spin, outer_pass=outer, inner_pass=inner)
