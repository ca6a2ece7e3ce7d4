"""The compiled loops over a column. An inspection runs them for hundreds of columns."""

import math

import numpy as np
from scipy import special

from schemas.arrays import Floats, Integers
from solvers.common.compiled import kernel

# log Φ and its slope, for cubic interpolation that is right to 1e-13 and eight times as fast as the function.
_TABLE_STEP = 1 / 256
_TABLE_REACH = 10.0
_TABLE_SCORES = np.arange(-_TABLE_REACH, _TABLE_REACH + 2 * _TABLE_STEP, _TABLE_STEP)
_LOG_SHARES = special.log_ndtr(_TABLE_SCORES)
_LOG_SHARE_RISES = _TABLE_STEP * np.exp(-(_TABLE_SCORES**2) / 2 - _LOG_SHARES) / math.sqrt(2 * math.pi)
_REMEMBERED_READINGS = 1024


@kernel
def gauge_step(gaps: Floats) -> float:
    """The step in which values were read, or 0 if they show none. `gaps` lie between the ordered values."""
    rounding = 1e-9 * gaps.sum()
    least = np.inf
    repeats = 0
    for gap in gaps:
        repeats += gap == 0
        if gap > rounding:
            least = min(least, gap)
    if repeats == 0 or least == np.inf:
        return 0.0
    for gap in gaps:
        if gap > rounding and abs(gap / least - np.rint(gap / least)) >= 0.01:
            return 0.0
    return least


@kernel
def subgroup_sums(values: Floats, subgroups: Integers, count: int) -> tuple[Integers, Floats, Floats, Floats]:
    """The size, mean, range and sum of squared deviations of each subgroup. NaN values are skipped."""
    sizes = np.zeros(count, np.int64)
    sums = np.zeros(count)
    lows = np.full(count, np.inf)
    highs = np.full(count, -np.inf)
    for index in range(len(values)):
        value = values[index]
        if not math.isnan(value):
            group = subgroups[index]
            sizes[group] += 1
            sums[group] += value
            lows[group] = min(lows[group], value)
            highs[group] = max(highs[group], value)
    means = np.where(lows == highs, lows, sums / sizes)
    squares = np.zeros(count)
    for index in range(len(values)):
        if not math.isnan(values[index]):
            squares[subgroups[index]] += (values[index] - means[subgroups[index]]) ** 2
    return sizes, means, highs - lows, squares


@kernel
def broken_rules(scores: Floats) -> tuple[Integers, Integers, int, int]:
    """Nelson's eight rules on a chart whose points are `scores` standard errors from the centre line.

    Returns:
        For each point, a mask in which bit k is set if the point completes the pattern of rule k + 1. For
        each rule, how many points do. The most points in a row on one side. The most that rise or fall.
    """
    masks = np.zeros(len(scores), np.int64)
    counts = np.zeros(8, np.int64)
    on_one_side = in_trend = alternating = near_centre = off_centre = 0
    longest_side = longest_trend = 0
    last = last_change = 0.0
    over_two = under_two = over_one = under_one = 0  # one bit for each of the latest points
    for index in range(len(scores)):
        score = scores[index]
        change = score - last if index else 0.0
        on_one_side = on_one_side * (score * last > 0) + (score != 0)
        in_trend = (in_trend - 1) * (change * last_change > 0) + (change != 0) + 1
        alternating = (alternating - 1) * (change * last_change < 0) + (change != 0) + 1
        near_centre = (near_centre + 1) * (abs(score) < 1)
        off_centre = (off_centre + 1) * (abs(score) > 1)
        mask = (
            (abs(score) > 3)
            | (on_one_side >= 9) << 1
            | (in_trend >= 6) << 2
            | (alternating >= 14) << 3
            | (((score > 2) & (over_two != 0)) | ((score < -2) & (under_two != 0))) << 4
            | (((score > 1) & _three_of_four(over_one)) | ((score < -1) & _three_of_four(under_one))) << 5
            | (near_centre >= 15) << 6
            | (off_centre >= 8) << 7
        )
        if mask:
            masks[index] = mask
            for rule in range(8):
                counts[rule] += mask >> rule & 1
        over_two = (over_two << 1 | (score > 2)) & 0b11
        under_two = (under_two << 1 | (score < -2)) & 0b11
        over_one = (over_one << 1 | (score > 1)) & 0b1111
        under_one = (under_one << 1 | (score < -1)) & 0b1111
        longest_side = max(longest_side, on_one_side)
        longest_trend = max(longest_trend, in_trend)
        last = score
        last_change = change
    return masks, counts, longest_side, longest_trend


@kernel
def _three_of_four(bits: int) -> bool:
    return (bits & 1) + (bits >> 1 & 1) + (bits >> 2 & 1) + (bits >> 3) >= 3


@kernel
def anderson_darling(scores: Floats) -> float:
    """A² of standard normal scores in rising order."""
    count = len(scores)
    total = 0.0
    for rank in range(count):
        below = (2 * rank + 1) * _log_normal_share(scores[rank])
        above = (2 * (count - rank) - 1) * _log_normal_share(-scores[rank])
        total += (below + above) / count + 1
    return -total


@kernel
def _log_normal_share(score: float) -> float:
    """log Φ(score)."""
    if score >= _TABLE_REACH:
        return 0.0
    if score <= -_TABLE_REACH:  # the asymptotic series of Mills's ratio
        inverse = 1 / (score * score)
        series = 1 - inverse * (1 - 3 * inverse * (1 - 5 * inverse * (1 - 7 * inverse)))
        return -score * score / 2 + math.log(series / (-score * math.sqrt(2 * math.pi)))
    place = (score + _TABLE_REACH) / _TABLE_STEP
    node = np.uint64(place)
    after = node + np.uint64(1)
    t = place - node
    rise = _LOG_SHARES[after] - _LOG_SHARES[node]
    bend = (1 - t) * (_LOG_SHARE_RISES[node] - rise) - t * (_LOG_SHARE_RISES[after] - rise)
    return _LOG_SHARES[node] + t * (rise + (1 - t) * bend)


@kernel
def tails_within_steps(scores: Floats, step: float, sigma: float, uniforms: Floats) -> Floats:
    """For each rounded score, the normal tail beyond a random place within its step.

    Args:
        scores: Readings, in standard deviations from their mean.
        step: The gauge's step, in the same unit.
        sigma: The standard deviation before rounding, in the same unit.
        uniforms: A random number from 0 to 1 for each reading.
    """
    # A gauge gives few different readings, so the tails at the two ends of each step are remembered.
    known = np.full((_REMEMBERED_READINGS, 3), -1.0)
    tails = np.empty(len(scores))
    for index in range(len(scores)):
        distance = abs(scores[index])
        slot = np.int64(np.floor(scores[index] / step * 2)) & (_REMEMBERED_READINGS - 1)
        if known[slot, 0] != distance:
            known[slot, 0] = distance
            known[slot, 1] = math.erfc((distance + step / 2) / sigma / math.sqrt(2)) / 2
            known[slot, 2] = math.erfc((distance - step / 2) / sigma / math.sqrt(2)) / 2
        tail = known[slot, 1] + (known[slot, 2] - known[slot, 1]) * uniforms[index]
        tails[index] = min(max(tail, 1e-300), 1 - 1e-16)
    return tails


@kernel
def shares_by_period(values: Floats, longest: int) -> Floats:
    """For each period up to `longest`, the share of the variance that the place in the cycle explains."""
    filled = np.where(np.isnan(values), 0.0, 1.0)
    centred = np.where(np.isnan(values), 0.0, values - np.nanmean(values))
    total = np.sum(centred * centred)
    shares = np.zeros(longest + 1)
    for period in range(2, longest + 1):
        for place in range(period):
            size = summed = 0.0
            for index in range(place, len(values), period):
                size += filled[index]
                summed += centred[index]
            if size > 0 and total > 0:
                shares[period] += summed * summed / size / total
    return shares


@kernel
def deepest_valley(ordered: Floats, start: float, width: float, bins: int) -> tuple[float, float]:
    """In a histogram of ordered values, the bin that is most clearly lower than a peak on each side.

    Returns:
        The bin's centre, and its depth in standard errors. Only a bin under half of both peaks has a depth.
    """
    counts = np.diff(np.searchsorted(ordered, start + width * np.arange(bins + 1)))
    centre = depth = 0.0
    for index in range(1, bins - 1):
        peak = min(counts[:index].max(), counts[index + 1 :].max())
        if 2 * counts[index] < peak and (peak - counts[index]) / math.sqrt(peak + counts[index]) > depth:
            centre = start + (index + 0.5) * width
            depth = (peak - counts[index]) / math.sqrt(peak + counts[index])
    return centre, depth


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    values = np.arange(4.0)
    subgroup_sums(values, np.zeros(4, np.int64), 1)
    gauge_step(values)
    broken_rules(values)
    anderson_darling(values)
    tails_within_steps(values, 1.0, 1.0, values)
    shares_by_period(values, 2)
    deepest_valley(values, 0.0, 1.0, 3)
