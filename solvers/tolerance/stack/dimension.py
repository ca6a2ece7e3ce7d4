"""One dimension as numbers: its band, its mean, and its scatter about that mean."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from schemas.arrays import Floats
from schemas.tolerance import StackDimension
from solvers.tolerance.arithmetic import EPSILON, exact
from solvers.tolerance.measurements import mean_of
from solvers.tolerance.stack.spreads import Measured, Normal, ScreenedNormal, Spread, Triangular, Uniform


@dataclass(frozen=True)
class Dimension:
    """Sizes are fractions, so that a tiny tolerance on a large nominal keeps its digits."""

    name: str
    nominal: Fraction
    low: Fraction
    high: Fraction
    mean: Fraction
    spread: Spread

    @cached_property
    def centre(self) -> Fraction:
        return (self.low + self.high) / 2

    @cached_property
    def tolerance(self) -> float:
        """Half the band."""
        return float((self.high - self.low) / 2)

    def count_outside(self, values: Floats) -> int:
        """How many of the values lie outside the band, by more than rounding."""
        low = float(self.low)
        high = float(self.high)
        slack = 4 * EPSILON * max(abs(low), abs(high))
        return int(np.count_nonzero((values < low - slack) | (values > high + slack)))


def drawn_dimension(given: StackDimension) -> Dimension:
    """The dimension as the drawing describes it."""
    nominal = exact(given.nominal or 0)
    low, high = (nominal + exact(deviation) for deviation in given.deviations())
    tolerance = float((high - low) / 2)
    mean = (low + high) / 2 + exact(given.mean_shift)
    sigma = tolerance / given.sigma_level
    spread: Spread = Normal(sigma)
    if tolerance and given.distribution == "uniform":
        spread = Uniform(tolerance)
    elif tolerance and given.distribution == "triangular":
        spread = Triangular(tolerance)
    elif tolerance and given.distribution == "screened_normal":
        spread = ScreenedNormal(sigma, start=float(low - mean) / sigma, end=float(high - mean) / sigma)
        mean += Fraction(spread.mean_from_peak)
    return Dimension(given.name, nominal, low, high, mean, spread)


def measured_dimension(given: StackDimension, values: Floats) -> Dimension:
    """The drawing's band, with the mean and the scatter of the measured values."""
    mean = mean_of(values)
    return replace(
        drawn_dimension(given), mean=exact(mean) + exact(given.mean_shift), spread=Measured(values - mean)
    )
