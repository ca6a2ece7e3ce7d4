"""Small pieces of arithmetic and wording that the tolerance analyses share."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import special

from schemas.tolerance import RejectRate
from schemas.tolerance.figures import RejectMethod
from schemas.wording import listed

EPSILON = float(np.finfo(float).eps)
MILLION = 1e6
Z_95 = float(special.ndtri(0.975))
"""Half the width of a 95% interval, in standard errors."""

_MOST_NAMES_LISTED = 12


@lru_cache(maxsize=1024)  # parsing is slow, and an allocation asks for the same numbers again and again
def exact(value: float) -> Fraction:
    """The decimal that was typed. Sums of these lose no digit of a tiny tolerance on a large nominal."""
    return Fraction(repr(float(value)))


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def ratio(numerator: float, denominator: float) -> float | None:
    """The quotient, or None where there is none."""
    return finite(float(numerator) / float(denominator)) if denominator else None


def named(names: Iterable[str]) -> str:
    """The user's names, for a message."""
    return listed(names, quoted=True, most=_MOST_NAMES_LISTED)


def reject_rate(below: float, above: float, interval: Iterable[float], method: RejectMethod) -> RejectRate:
    """The rate in ppm, from the chance of each side and the interval of their sum."""
    return RejectRate(
        ppm=MILLION * min(below + above, 1),
        below_ppm=MILLION * below,
        above_ppm=MILLION * above,
        interval_ppm=[MILLION * min(max(end, 0), 1) for end in interval],
        method=method,
    )
