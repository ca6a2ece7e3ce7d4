"""Shewhart's control charts of the subgroups' means and spreads, with Nelson's run rules."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from schemas.arrays import Floats, Integers
from solvers.tolerance.quality.distributions import Distribution
from solvers.tolerance.quality.indices import NATURAL_SHARES
from solvers.tolerance.quality.kernels import broken_rules
from solvers.tolerance.quality.subgroups import Subgroups, distinct_sizes

RULES = (
    "1 point beyond the control limits",
    "9 points in a row on one side of the centre line",
    "6 points in a row that all rise or all fall",
    "14 points in a row that go up and down in turn",
    "2 of 3 points beyond 2σ on one side",
    "4 of 5 points beyond 1σ on one side",
    "15 points in a row within 1σ of the centre line",
    "8 points in a row beyond 1σ, on either side",
)
"""Nelson, "The Shewhart Control Chart: Tests for Special Causes"."""

# A stable process breaks some rule at one point in fifty, so a single signal does not make it unstable.
_BEYOND_THREE_SIGMA = 0.0027
_BEYOND_SPREAD_LIMITS = 0.0092  # for ranges of two values; larger subgroups have less
_FALSE_ALARMS = 0.01  # of the test of points beyond the limits
_PATTERN_FALSE_ALARMS = 0.002  # of each of the other tests
_ZONE_RULES = [4, 5]  # rules 5 and 6, which a shift of the mean breaks
_ZONE_SIGNALS_BY_CHANCE = 0.0065  # for each point


class Lines(NamedTuple):
    """The lines of a chart, for each of some subgroups."""

    lower: Floats
    centre: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class ControlChart:
    """The subgroups' means are deviations from `mean`."""

    subgroups: Subgroups
    mean: float
    fitted: Distribution | None
    """Individuals that are not normal are charted against the points of their own distribution."""
    rule_masks: Integers
    """For each point, bit k is set if it breaks rule k + 1."""
    rule_counts: Integers
    longest_side: int
    longest_trend: int

    @property
    def outside_count(self) -> int:
        return int(self.rule_counts[0])

    def mean_lines(self, sizes: Integers) -> Lines:
        if self.fitted is not None:
            return Lines(*np.outer(self.fitted.quantile(NATURAL_SHARES), np.ones(len(sizes))))
        reach = 3 * self.subgroups.sigma / np.sqrt(sizes)
        return Lines(self.mean - reach, np.full(len(sizes), self.mean), self.mean + reach)

    def spread_lines(self, sizes: Integers) -> Lines:
        """NaN for a subgroup of one value, which has no spread."""
        subgroups = self.subgroups
        moments = np.full((2, sizes.max() + 1), np.nan)
        for size in [1] if subgroups.method == "moving_range" else distinct_sizes(sizes):
            moments[:, size] = subgroups.spread_moments(size)
        centre, deviation = subgroups.sigma * moments
        return Lines(
            np.maximum(centre - 3 * deviation, 0)[sizes], centre[sizes], (centre + 3 * deviation)[sizes]
        )

    def spreads_outside_count(self) -> int:
        subgroups = self.subgroups
        lines = self.spread_lines(
            subgroups.sizes[:1] if subgroups.method == "moving_range" else subgroups.sizes
        )
        return int(np.count_nonzero((subgroups.spreads < lines.lower) | (subgroups.spreads > lines.upper)))

    def why_unstable(self) -> str | None:
        """The first sign of a special cause that is stronger than chance explains, as part of a sentence."""
        if not self.subgroups.sigma:
            return None
        count = len(self.rule_masks)
        points = "values" if self.subgroups.method == "moving_range" else "subgroup means"
        if _chance_of(self.outside_count, count, _BEYOND_THREE_SIGMA) < _FALSE_ALARMS:
            return f"{self.outside_count} of {count} {points} are beyond the control limits"
        if count * 0.5**self.longest_side < _PATTERN_FALSE_ALARMS:
            return f"{self.longest_side} {points} in a row are on one side of the centre line"
        if math.log(2 * count / _PATTERN_FALSE_ALARMS) < math.lgamma(self.longest_trend + 1):
            return f"{self.longest_trend} {points} in a row all rise or all fall"
        signals = int(self.rule_counts[_ZONE_RULES].sum())
        by_chance = count * _ZONE_SIGNALS_BY_CHANCE
        if signals > 2 * by_chance + 4 * math.sqrt(by_chance) + 3:  # wide, since signals come in clusters
            return f"the {points} gather far from the centre line {signals} times (run rules 5 and 6)"
        if self.subgroups.method != "moving_range":  # moving ranges only repeat what the values show
            outside = self.spreads_outside_count()
            if _chance_of(outside, count, _BEYOND_SPREAD_LIMITS) < _PATTERN_FALSE_ALARMS:
                return f"the spread of {outside} of {count} subgroups is beyond its control limits"
        return None


def control_chart(
    subgroups: Subgroups, mean: float, fitted: Distribution | None, step: float
) -> ControlChart:
    """Chart the subgroups, and find the points that break a run rule.

    Args:
        subgroups: Their means are deviations from `mean`.
        mean: Of all values.
        fitted: The distribution of the values, if that is not normal. Means are near enough to normal.
        step: The gauge's step, or 0.
    """
    if subgroups.method != "moving_range":
        fitted = None
    if not subgroups.sigma:  # the limits are on the centre line, and only rule 1 has a meaning
        masks = (subgroups.means != 0).astype(np.int64)
        counts = np.append(masks.sum(), np.zeros(len(RULES) - 1, dtype=np.int64))
        return ControlChart(subgroups, mean, None, masks, counts, 0, 0)
    if fitted is not None:
        values = np.maximum(mean + subgroups.means, step / 4)  # a reading of 0 is any size up to half a step
        scores = special.ndtri(np.clip(fitted.below(values), 1e-15, 1 - 1e-15))
    elif subgroups.method == "moving_range":
        scores = subgroups.means / subgroups.sigma
    else:
        scores = subgroups.means * np.sqrt(subgroups.sizes) / subgroups.sigma
    return ControlChart(subgroups, mean, fitted, *broken_rules(scores))


def _chance_of(count: int, points: int, rate: float) -> float:
    """Of at least `count` among the points, if each has the chance `rate`."""
    return float(special.bdtrc(count - 1, points, rate)) if count else 1.0
