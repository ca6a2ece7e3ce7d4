"""Whether values follow a distribution, by Anderson and Darling's test.

Readings in steps that are coarse for their number would fail on the steps alone. So each is first moved to a
random place within its step, as the distribution would have put it. The random numbers are always the same.
The p-values and critical values are from D'Agostino and Stephens, "Goodness-of-Fit Techniques".
"""

import math

import numpy as np
from scipy import special

from schemas.arrays import Floats
from schemas.tolerance import NormalityTest
from solvers.tolerance.quality.distributions import Distribution
from solvers.tolerance.quality.kernels import anderson_darling, tails_within_steps

_FEWEST_VALUES = 8
_FIRST_UNIFORMS = np.random.default_rng(0).random(2**15)  # drawn once, for the many columns of a lot
# A² at 5%. The square of a Rayleigh value is exponential. The folded normal has no table, and takes the
# larger value, so that it is doubted too seldom and not too often.
_CRITICAL = {"lognormal": 0.752, "weibull": 0.757, "rayleigh": 1.321, "folded_normal": 1.321}


def normality(deviations: Floats, ordered: Floats, sigma: float, step: float) -> NormalityTest | None:
    """The test against a normal curve, or None if the values are too few or do not vary.

    Args:
        deviations: The values less their mean.
        ordered: The same in rising order.
        sigma: Their sample standard deviation.
        step: The gauge's step, or 0.
    """
    count = len(deviations)
    if count < _FEWEST_VALUES or not sigma:
        return None
    scores = deviations / sigma
    squares = scores * scores
    variance = (count - 1) / count
    tested = _unrounded(scores, step / sigma) if _is_coarse(step, sigma, count) else ordered / sigma
    statistic = anderson_darling(tested)
    return NormalityTest(
        statistic=statistic,
        p_value=_p_value(statistic * (1 + 0.75 / count + 2.25 / count**2)),
        skewness=float(squares @ scores) / count / variance**1.5,
        excess_kurtosis=float(squares @ squares) / count / variance**2 - 3,
    )


def fits_poorly(fitted: Distribution, values: Floats, step: float) -> bool:
    """Whether the test fails at 5%, for a distribution that starts at 0 and was fitted to these values."""
    if len(values) < _FEWEST_VALUES:
        return False
    shares = fitted.below(values - step / 2)
    if step:
        shares += (fitted.below(values + step / 2) - shares) * _uniforms(len(values))
    scores = special.ndtri(np.clip(np.sort(shares), 1e-12, 1 - 1e-12))
    return anderson_darling(scores) > _CRITICAL[fitted.name]


def _uniforms(count: int) -> Floats:
    return (
        _FIRST_UNIFORMS[:count] if count <= len(_FIRST_UNIFORMS) else np.random.default_rng(0).random(count)
    )


def _is_coarse(step: float, sigma: float, count: int) -> bool:
    return step / sigma * math.sqrt(count) > 2 and step / sigma < 2


def _unrounded(scores: Floats, step: float) -> Floats:
    """Standard scores in rising order, each from a random place within the step of its reading."""
    sigma = math.sqrt(1 - step**2 / 12)  # Sheppard: the rounding added this variance
    tails = tails_within_steps(scores, step, sigma, _uniforms(len(scores)))
    moved = special.ndtri(tails)
    moved *= np.copysign(1, -scores)
    moved.sort()
    moved -= moved.sum() / len(moved)
    return moved / math.sqrt(moved @ moved / (len(moved) - 1))


def _p_value(adjusted_statistic: float) -> float:
    a = min(adjusted_statistic, 100)
    if a >= 0.6:
        return math.exp(1.2937 - 5.709 * a + 0.0186 * a**2)
    if a >= 0.34:
        return math.exp(0.9177 - 4.279 * a - 1.38 * a**2)
    if a >= 0.2:
        return 1 - math.exp(-8.318 + 42.796 * a - 59.938 * a**2)
    return 1 - math.exp(-13.436 + 101.14 * a - 223.73 * a**2)
