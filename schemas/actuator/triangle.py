"""The triangle of spindle, pivot and head, in closed form: enough to refuse the impossible at submit.

Equation numbers are those of C. Bond, "Rotary Actuator Equations". Angles are in radians. Only ratios
of lengths matter, so lengths stay in millimetres.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MIN_LENGTH_MM = 0.01
MAX_LENGTH_MM = 10_000.0
MAX_BEND_DEG = 90.0
_ROUNDING = 1e-12

NO_GEOMETRY = (
    "No rotary actuator has these skews. Check the radii, the bend and the sign: "
    "in a usual drive, skew falls from the inner radius to the outer."
)


class Triangle(NamedTuple):
    """An actuator: pivot to head, pivot to spindle, and the slider's angle to the arm."""

    arm: float
    pivot: float
    bend: float

    def is_possible(self) -> bool:
        lengths_fit = all(MIN_LENGTH_MM <= length <= MAX_LENGTH_MM for length in (self.arm, self.pivot))
        return lengths_fit and abs(self.bend) <= math.radians(MAX_BEND_DEG)

    def out_of_reach(self, radii: Sequence[float]) -> tuple[int, str] | None:
        """The place of the first radius that the head cannot reach, and why."""
        nearest, farthest = abs(self.pivot - self.arm), self.pivot + self.arm
        slack = _ROUNDING * farthest
        for index, radius in enumerate(radii):
            if not nearest - slack <= radius <= farthest + slack:
                return index, (
                    f"The head cannot reach {radius:g} mm: an arm of {self.arm:g} mm, pivoted "
                    f"{self.pivot:g} mm from the spindle, sweeps radii from {nearest:g} to {farthest:g} mm."
                )
        return None


def through_ends(radii: NDArray[np.float64], rotary: NDArray[np.float64], bend: float) -> Triangle | None:
    """The actuator with these rotary skews at the first and the last radius (Eqs. 16 and 17)."""
    inner, outer = float(radii[0]), float(radii[-1])
    fall = inner * math.sin(rotary[0]) - outer * math.sin(rotary[-1])
    if fall <= 0 or np.abs(rotary).max() > math.pi / 2:
        return None
    arm = (outer**2 - inner**2) / (2 * fall)
    pivot = math.hypot(arm + inner * math.sin(rotary[0]), inner * math.cos(rotary[0]))
    triangle = Triangle(arm, pivot, bend)
    return triangle if triangle.is_possible() else None


def algebraic_bend(radii: NDArray[np.float64], skews: NDArray[np.float64]) -> float:
    """The bend that makes `r sin(skew − bend)` most nearly linear in r²: Eq. 15, for three or more radii."""
    squares = radii**2
    basis, _ = np.linalg.qr(np.column_stack([np.ones_like(radii), squares - squares.mean()]))
    terms = np.column_stack([radii * np.sin(skews), -radii * np.cos(skews)])
    cosine, sine = np.linalg.svd(terms - basis @ (basis.T @ terms), full_matrices=False).Vh[-1]
    return math.remainder(math.atan2(sine, cosine), math.pi)


def mean_skews(
    radii: NDArray[np.float64], skews: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The distinct radii, rising, and the mean skew at each."""
    distinct, which = np.unique(radii, return_inverse=True)
    return distinct, np.bincount(which, skews) / np.bincount(which)


def exact_fit(radii: NDArray[np.float64], skews: NDArray[np.float64], bend: float | None) -> Triangle | None:
    """The actuator through two rising radii with a known bend, or through three with an unknown one."""
    if bend is None:
        bend = algebraic_bend(radii, skews)
    return through_ends(radii, skews - bend, bend)
