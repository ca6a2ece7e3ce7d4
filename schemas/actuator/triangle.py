"""Whether a triangle of spindle, pivot and head exists: the closed forms behind the refusals at submit.

Equation numbers are those of C. Bond, "Rotary Actuator Equations". Only ratios of lengths matter, so lengths
stay in millimetres. The rotary skew is the skew without the bend.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats

MIN_LENGTH_MM = 0.01
MAX_LENGTH_MM = 10_000.0
MAX_BEND_DEG = 90.0
_ROUNDING = 1e-12

NO_GEOMETRY = (
    "No rotary actuator has these skews. Check the radii, the bend and the sign: "
    "in a usual drive, skew falls from the inner radius to the outer."
)


class OutOfReach(NamedTuple):
    position: int
    """In the list of radii."""
    reason: str


class Triangle(NamedTuple):
    """An actuator."""

    arm: float
    """From the pivot to the head, in mm."""
    pivot: float
    """From the pivot to the spindle, in mm."""
    bend: float
    """The slider's angle to the arm, in radians."""

    def is_possible(self) -> bool:
        lengths_fit = all(MIN_LENGTH_MM <= length <= MAX_LENGTH_MM for length in (self.arm, self.pivot))
        return lengths_fit and abs(self.bend) <= math.radians(MAX_BEND_DEG)

    @property
    def least_reach(self) -> float:
        return abs(self.pivot - self.arm)

    @property
    def greatest_reach(self) -> float:
        return self.pivot + self.arm

    def out_of_reach(self, radii: Sequence[float]) -> OutOfReach | None:
        """The first radius that the head cannot reach, if there is one."""
        slack = _ROUNDING * self.greatest_reach
        for position, radius in enumerate(radii):
            if not self.least_reach - slack <= radius <= self.greatest_reach + slack:
                reason = (
                    f"The head cannot reach {radius:g} mm. An arm of {self.arm:g} mm, with its pivot "
                    f"{self.pivot:g} mm from the spindle, reaches radii from {self.least_reach:g} to "
                    f"{self.greatest_reach:g} mm."
                )
                return OutOfReach(position, reason)
        return None


def through_ends(radii: Floats, rotary_skews: Floats, bend: float) -> Triangle | None:
    """The actuator with these rotary skews at the first and the last radius (Eqs. 16 and 17), if any.

    Args:
        radii: Rising track radii in mm, shape (n,).
        rotary_skews: In radians, shape (n,).
        bend: In radians.
    """
    inner = float(radii[0])
    outer = float(radii[-1])
    fall = inner * math.sin(rotary_skews[0]) - outer * math.sin(rotary_skews[-1])
    if fall <= 0 or np.abs(rotary_skews).max() > math.pi / 2:
        return None
    arm = (outer**2 - inner**2) / (2 * fall)
    pivot = math.hypot(arm + inner * math.sin(rotary_skews[0]), inner * math.cos(rotary_skews[0]))
    triangle = Triangle(arm, pivot, bend)
    return triangle if triangle.is_possible() else None


def through_points(radii: Floats, skews: Floats, bend: float | None) -> Triangle | None:
    """The actuator through two radii with a known bend, or through three with an unknown one (Eq. 15).

    Args:
        radii: The radius of each measurement in mm, shape (n,). Repeats are averaged.
        skews: In radians, shape (n,).
        bend: In radians, or None if it is unknown.
    """
    distinct, which = np.unique(radii, return_inverse=True)
    means = np.bincount(which, skews) / np.bincount(which)
    if bend is None:
        # r sin(skew − bend) is linear in r², so these weights make its three values sum to zero.
        weights = distinct * np.cross(np.ones(3), distinct**2)
        bend = math.remainder(math.atan2(weights @ np.sin(means), weights @ np.cos(means)), math.pi)
    return through_ends(distinct, means - bend, bend)
