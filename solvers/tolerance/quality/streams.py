"""Signs that one column holds several streams, such as cavities, or several characteristics.

The thresholds are strict. In the tests, under 1% of the samples from one stream pass any of them.
"""

import math

import numpy as np
from scipy import special

from schemas.arrays import Floats
from solvers.tolerance.quality.kernels import deepest_valley, shares_by_period

_LONGEST_PERIOD = 32
_VALUES_SEARCHED_FOR_A_PERIOD = 512
_FEWEST_CYCLES = 3
_PERIOD_FALSE_ALARMS = 0.001
_NOTABLE_SHARE = 0.25  # of the variance

_BIN_COUNTS = (6, 12, 32)
_CLEAR_DEPTH = 3.7  # standard errors
_FEWEST_IN_A_CLUSTER = 4
_CLEAR_GAP = 6  # standard deviations within the clusters


def repeating_period(values: Floats) -> int | None:
    """The number of rows after which the values clearly repeat a pattern, by an analysis of variance."""
    first = values[:_VALUES_SEARCHED_FOR_A_PERIOD]
    count = int(np.count_nonzero(~np.isnan(first)))
    longest = min(_LONGEST_PERIOD, count // _FEWEST_CYCLES)
    if longest < 2:
        return None
    shares = np.minimum(shares_by_period(first, longest)[2:], 1)
    if shares.max() < _NOTABLE_SHARE:
        return None
    periods = np.arange(2, longest + 1)
    p_values = special.betainc((count - periods) / 2, (periods - 1) / 2, 1 - shares)
    adjusted = 1 - (1 - shares) * (count - 1) / (count - periods)
    is_clear = (p_values < _PERIOD_FALSE_ALARMS / len(periods)) & (adjusted >= _NOTABLE_SHARE)
    if not is_clear.any():
        return None
    # A multiple of the period explains as much, but with more terms, and so is less significant.
    return int(periods[is_clear][p_values[is_clear].argmin()])


def split_between_modes(ordered: Floats, gaps: Floats, step: float) -> float | None:
    """A value that has a separate cluster of values on each side, or None if there is clearly none.

    Args:
        ordered: The values in rising order.
        gaps: The differences between them.
        step: The gauge's step, or 0 if the values show none.
    """
    if len(ordered) < 2 * _FEWEST_IN_A_CLUSTER + 2 or ordered[0] == ordered[-1]:
        return None
    # Readings that repeat come in steps, even if a change of unit has made those uneven.
    finest = step or (0.0 if gaps.all() else 2 * float(np.median(gaps[gaps > 0])))
    split = _across_a_gap(ordered, gaps, finest)
    return _across_a_valley(ordered, step, finest) if split is None else split


def _across_a_gap(ordered: Floats, gaps: Floats, finest: float) -> float | None:
    """Clusters that are far apart show even in a few values."""
    inner = gaps[_FEWEST_IN_A_CLUSTER - 1 : 1 - _FEWEST_IN_A_CLUSTER]
    widest = int(inner.argmax()) + _FEWEST_IN_A_CLUSTER - 1
    if gaps[widest] <= 3 * finest:
        return None
    cuts = np.flatnonzero(gaps >= gaps[widest] / 2)
    if _FEWEST_IN_A_CLUSTER * (len(cuts) + 1) > len(ordered):
        return None
    starts = np.append(0, cuts + 1)
    sizes = np.diff(starts, append=len(ordered))
    within = ordered - np.repeat(np.add.reduceat(ordered, starts) / sizes, sizes)
    if gaps[widest] <= _CLEAR_GAP * math.sqrt(within @ within / (len(ordered) - len(starts))):
        return None
    return float(ordered[widest] + gaps[widest] / 2)


def _across_a_valley(ordered: Floats, step: float, finest: float) -> float | None:
    """Modes that overlap show as a valley in the histogram. Its bins hold whole steps of the gauge."""
    trimmed = len(ordered) // 200  # so that an outlier does not widen the bins
    low = float(ordered[trimmed])
    span = float(ordered[-1 - trimmed]) - low
    for bins in _BIN_COUNTS if span else ():
        width = step * math.ceil(span / bins / step) if step else max(1.001 * span / bins, finest)
        start = low - step / 2
        centre, depth = deepest_valley(ordered, start, width, int((low + span - start) / width) + 1)
        if depth > _CLEAR_DEPTH:
            return centre
    return None
