"""The grooves of a ball bearing, from whichever of their figures a request gives.

With A = (inner conformity + outer conformity − 1) · ball diameter, the radial clearance is
2A (1 − cos free angle). A request that cannot meet this equation is refused at submit.
"""

import math
from typing import NamedTuple

MIN_CONFORMITY = 0.5001
MAX_CONFORMITY = 1.0
MAX_FREE_ANGLE_DEG = 80.0


class Grooves(NamedTuple):
    """A conformity is groove radius over ball diameter. The free contact angle is in radians."""

    inner_conformity: float
    outer_conformity: float
    free_angle: float

    def clearance_um(self, ball_diameter_mm: float) -> float:
        span_um = _span_um(self.inner_conformity, self.outer_conformity, ball_diameter_mm)
        return span_um * (1 - math.cos(self.free_angle))


def with_conformities(inner: float, outer: float, ball_diameter_mm: float, clearance_um: float) -> Grooves:
    """The grooves that have these conformities and this clearance. Raises ValueError if there are none."""
    span_um = _span_um(inner, outer, ball_diameter_mm)
    most_um = span_um * (1 - math.cos(math.radians(MAX_FREE_ANGLE_DEG)))
    if clearance_um > most_um:
        raise ValueError(
            f"These grooves allow a clearance of at most {most_um:.4g} µm, not {clearance_um:.4g} µm."
        )
    return Grooves(inner, outer, math.acos(1 - clearance_um / span_um))


def with_free_angle(free_angle: float, ball_diameter_mm: float, clearance_um: float) -> Grooves:
    """Two equal grooves that have this free angle and this clearance. Raises ValueError if there are none."""
    clearance_per_conformity_um = 4e3 * ball_diameter_mm * (1 - math.cos(free_angle))
    conformity = 0.5 + clearance_um / clearance_per_conformity_um if clearance_per_conformity_um else math.inf
    if not MIN_CONFORMITY <= conformity <= MAX_CONFORMITY:
        raise ValueError(
            f"No groove with a conformity from {MIN_CONFORMITY} to {MAX_CONFORMITY:g} gives a clearance "
            f"of {clearance_um:.4g} µm at a free contact angle of {math.degrees(free_angle):.4g}°."
        )
    return Grooves(conformity, conformity, free_angle)


def _span_um(inner: float, outer: float, ball_diameter_mm: float) -> float:
    """2A."""
    return 2e3 * (inner + outer - 1) * ball_diameter_mm
