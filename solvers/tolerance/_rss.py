"""The statistical stack-up: mean, σ and each dimension's share, from the slopes wherever they will do."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import special

from schemas.base import Notice
from schemas.tolerance import StackContribution, StackRss
from solvers.common.progress import Progress
from solvers.tolerance._kernels import Floats
from solvers.tolerance._monte_carlo import MonteCarlo
from solvers.tolerance._numbers import listed
from solvers.tolerance._sampling import Sampler
from solvers.tolerance._stack import Stack

THREE_SIGMA_PERCENTS = (0.135, 99.865)
_FLAT = 1e-6  # a slope that accounts for less of its dimension's effect on the variance is zero
_MATTERS = 1e-3  # of the gap's variance


@dataclass(frozen=True)
class Statistical:
    mean: float
    rss: StackRss
    contributions: list[StackContribution]


def statistical(sampler: Sampler, run: MonteCarlo, progress: Progress, notices: list[Notice]) -> Statistical:
    stack = sampler.stack
    variances = (stack.known_slopes * stack.sigmas) ** 2
    if not stack.linear:
        effects = sampler.total_effects(lambda done: progress(done, "Finding the contributions"))
        if slopeless := _slopeless(stack, variances, effects.mean(axis=0)):
            detail = (
                f"At the band centres the slope by {listed(slopeless)} is zero or undefined, so the mean, "
                "RSS and contributions come from the samples."
            )
            notices.append(Notice(code="no_slope", detail=detail))
            rss = _rss(sampler.origin + Fraction(run.mean), run.sigma, "monte_carlo")
            return Statistical(run.whole(run.mean), rss, _sampled_contributions(stack, effects))
    rss = _rss(stack.mean, math.sqrt(variances.sum()), "linear" if stack.linear else "first_order")
    contributions = [
        StackContribution(name=name, percent=percent, interval_percent=None)
        for name, percent in zip(stack.names, 100 * (variances / (variances.sum() or 1)), strict=True)
    ]
    return Statistical(float(stack.mean), rss, contributions)


def disagreement_notices(found: Statistical, run: MonteCarlo, rounding: float) -> list[Notice]:
    """Warn when RSS lies clearly outside the confidence interval of the sampled figure."""
    rss, scale = found.rss, max(found.rss.sigma, run.sigma)
    checks = [(found.mean, run.mean_interval, 0.1), (rss.sigma, run.sigma_interval, 0.05)]
    ends = []
    for percent, limit in zip(THREE_SIGMA_PERCENTS, (rss.min, rss.max), strict=True):
        value, *interval = map(run.whole, run.quantiles[percent].estimate())
        ends.append(value)
        if run.quantiles[percent].is_resolved:
            checks.append((limit, interval, 0.3))
    # Half the interval's width again makes this a test at about 4σ, which chance does not trip.
    if all(
        abs(value - (low + high) / 2) <= high - low + sigmas * scale + rounding
        for value, (low, high), sigmas in checks
    ):
        return []
    detail = (
        f"RSS gives {rss.min:.6g} to {rss.max:.6g} with σ = {rss.sigma:.3g}, but 99.73% of the samples lie "
        f"from {ends[0]:.6g} to {ends[1]:.6g} with σ = {run.sigma:.3g}. The gap is not normal, or not linear "
        "over the bands: rely on the quantiles and the reject rate."
    )
    return [Notice(code="rss_disagrees", detail=detail)]


def _slopeless(stack: Stack, variances: Floats, effects: Floats) -> list[str]:
    flat = (variances < _FLAT * effects) & (effects > _MATTERS * effects.sum())
    return [stack.names[index] for index in stack.varying if flat[index] or np.isnan(stack.slopes[index])]


def _rss(mean: Fraction, sigma: float, method: str) -> StackRss:
    low, high = (float(mean + sign * 3 * Fraction(sigma)) for sign in (-1, 1))
    return StackRss.model_validate({"min": low, "max": high, "sigma": sigma, "method": method})


def _sampled_contributions(stack: Stack, effects: Floats) -> list[StackContribution]:
    """Shares of the total effects, with intervals from the scatter between batches."""
    batches = len(effects)
    effects = 100 * (effects / (effects.sum() / batches or 1))
    percents = effects.mean(axis=0)
    errors = (effects - np.outer(effects.sum(axis=1), percents / 100)).std(axis=0, ddof=1) / math.sqrt(
        batches
    )
    reaches = special.stdtrit(batches - 1, 0.975) * errors
    return [
        StackContribution(
            name=name, percent=percent, interval_percent=[max(percent - reach, 0), min(percent + reach, 100)]
        )
        for name, percent, reach in zip(stack.names, percents, reaches, strict=True)
    ]
