"""The tables of a process study, from which its plots are drawn."""

import math

import numpy as np

from schemas.base import Table
from solvers.common.histogram import Histogram
from solvers.tolerance.analyses.tables import histogram_table, thinned
from solvers.tolerance.quality.control_chart import RULES
from solvers.tolerance.quality.distributions import Distribution, Normal
from solvers.tolerance.quality.study import ProcessStudy

_MOST_BINS = 60
_MOST_PROBABILITY_POINTS = 500
_CURVE_POINTS = 161
_BROKEN_RULES = np.array(
    [
        " ".join(str(bit + 1) for bit in range(len(RULES)) if mask >> bit & 1)
        for mask in range(2 ** len(RULES))
    ],
    dtype=object,
)
"""For each mask, the numbers of its rules."""


def histogram(study: ProcessStudy) -> Table:
    """Bins hold whole steps of the gauge. Otherwise they would show a comb that is not in the process."""
    least = float(study.ordered[0])
    bins = min(math.ceil(math.sqrt(study.count)), _MOST_BINS)
    width = (float(study.ordered[-1]) - least) / bins if study.overall.sigma else 1e-6 * abs(least) or 1.0
    if study.step:
        width = study.step * max(round(width / study.step), 1)
    start = least - (study.step or width) / 2
    return histogram_table(Histogram.of_values(study.ordered, start, width), width, study.count)


def run(study: ProcessStudy) -> Table:
    """The points of the control chart, each with its lines."""
    chart = study.chart
    subgroups = chart.subgroups
    shown = thinned(subgroups.means)
    means = chart.mean_lines(subgroups.sizes[shown])
    spreads = chart.spread_lines(subgroups.sizes[shown])
    return {
        "row": study.series.rows[subgroups.first_places[shown]] + 1,
        "size": subgroups.sizes[shown],
        "value": study.mean + subgroups.means[shown],
        "range": subgroups.ranges[shown],
        "lower": means.lower,
        "centre": means.centre,
        "upper": means.upper,
        "spread": subgroups.spreads[shown],
        "spread_lower": spreads.lower,
        "spread_centre": spreads.centre,
        "spread_upper": spreads.upper,
        "rules": _BROKEN_RULES[chart.rule_masks[shown]].tolist(),
    }


def probability(study: ProcessStudy) -> Table:
    """Each value in rising order, with its median rank (Benard) and the value that the fit has there."""
    ranks = np.arange(study.count)
    if study.count > _MOST_PROBABILITY_POINTS:  # every value of the tails, and fewer toward the middle
        from_end = np.geomspace(1, study.count / 2, _MOST_PROBABILITY_POINTS // 2).astype(np.int64) - 1
        ranks = np.union1d(from_end, study.count - 1 - from_end)
    shares = (ranks + 0.7) / (study.count + 0.4)
    expected = distribution_of(study).quantile(shares)
    return {"value": study.ordered[ranks], "percent": 100 * shares, "expected": expected}


def density(fitted: Distribution) -> Table:
    """The curve of a fitted distribution."""
    low, high = fitted.quantile(np.array([1e-4, 1 - 1e-4])).tolist()
    values = np.linspace(low, high, _CURVE_POINTS)
    return {"value": values, "density": np.exp(fitted.log_density(values))}


def distribution_of(study: ProcessStudy) -> Distribution:
    return study.fitted or Normal(study.mean, study.overall.sigma)
