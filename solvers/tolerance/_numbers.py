"""Small pieces of arithmetic and wording that the tolerance analyses share."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from scipy import special

from schemas.tolerance import RejectRate

EPSILON = float(np.finfo(float).eps)
PPM = 1e6
Z_95 = float(special.ndtri(0.975))
_MOST_NAMES_LISTED = 12


def exact(value: float) -> Fraction:
    """The decimal that was typed. Sums of these lose no digit of a tiny tolerance on a large nominal."""
    return Fraction(repr(float(value)))


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def ratio(numerator: float, denominator: float) -> float | None:
    """The quotient, or None where there is none."""
    return finite(float(numerator) / float(denominator)) if denominator else None


def listed(names: Iterable[str]) -> str:
    """Names for a message."""
    quoted = [f"'{name}'" for name in names]
    more = len(quoted) - _MOST_NAMES_LISTED
    return ", ".join(quoted[:_MOST_NAMES_LISTED]) + (f" and {more} more" if more > 0 else "")


def reject_rate(below: float, above: float, interval: Iterable[float], method: str) -> RejectRate:
    """From probabilities."""
    return RejectRate.model_validate(
        {
            "ppm": PPM * min(below + above, 1),
            "below_ppm": PPM * below,
            "above_ppm": PPM * above,
            "interval_ppm": [PPM * min(max(end, 0), 1) for end in interval],
            "method": method,
        }
    )
