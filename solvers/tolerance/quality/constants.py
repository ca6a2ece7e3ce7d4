"""The constants of control charts, computed for any subgroup size and not rounded as in tables."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special


class Moments(NamedTuple):
    """The mean and the standard deviation of a statistic of standard normal values."""

    mean: float
    deviation: float


@cache
def range_moments(size: int) -> Moments:
    """d₂ and d₃, by Tippett's integrals for the range of `size` values."""
    step = 0.1
    x = step * np.arange(-90, 91)
    below = special.ndtr(x)
    mean = step * float(np.sum(1 - below**size - below[::-1] ** size))
    places, weights = np.polynomial.legendre.leggauss(64)
    widths = 7 * (places + 1)
    above = special.ndtr(x + widths[:, None])
    straddled = 1 - above**size - below[::-1] ** size + (above - below) ** size
    return Moments(mean, math.sqrt(2 * step * float(7 * weights @ straddled.sum(axis=1)) - mean**2))


def deviation_moments(size: int) -> Moments:
    """c₄ and √(1 − c₄²), for the sample standard deviation of `size` values."""
    half_freedom = (size - 1) / 2
    c4 = float(special.poch(half_freedom, 0.5)) / math.sqrt(half_freedom)
    return Moments(c4, math.sqrt(1 - c4**2))
