"""The statistical stack-up: the mean, σ and each dimension's share, from the slopes wherever they will do."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from schemas.arrays import Floats
from schemas.base import Notice
from schemas.tolerance import StackContribution, StackRss
from schemas.tolerance.analyze import StackMethod
from solvers.common.progress import Progress
from solvers.tolerance.arithmetic import named
from solvers.tolerance.stack.model import Stack
from solvers.tolerance.statistics.dependence import variance_shares
from solvers.tolerance.statistics.monte_carlo import MonteCarlo
from solvers.tolerance.statistics.total_effects import contributions_from, total_effects

THREE_SIGMA_PERCENTS = (0.135, 99.865)

_FLAT_SHARE = 1e-6  # a slope that gives less of its dimension's total effect counts as 0
_NOTABLE_SHARE = 1e-3  # of the gap's variance
# How far RSS may be from the samples without a warning, in σ.
_MEAN_ALLOWANCE = 0.1
_SIGMA_ALLOWANCE = 0.05
_LIMIT_ALLOWANCE = 0.3


@dataclass(frozen=True)
class StackUp:
    centre: float
    """The middle of the RSS limits."""
    rss: StackRss
    contributions: list[StackContribution]


def stack_up(run: MonteCarlo, progress: Progress, notices: list[Notice]) -> StackUp:
    """σ² = Σᵢ Σⱼ slopeᵢ · slopeⱼ · covarianceᵢⱼ. Where a slope says nothing, the samples give the figures."""
    stack = run.sampler.stack
    if not stack.is_linear:
        effects = total_effects(run.sampler, progress)
        if without_slope := _without_slope(stack, effects.mean(axis=0)):
            detail = (
                f"At the band centres, the slope by {named(without_slope)} is zero or undefined. So the "
                "mean, RSS and contributions come from the samples."
            )
            notices.append(Notice(code="no_slope", detail=detail))
            rss = _rss(run.exact_mean, run.sigma, "monte_carlo")
            return StackUp(run.mean, rss, contributions_from(effects, stack.names))
    shares = variance_shares(stack)
    rss = _rss(stack.mean, math.sqrt(shares.sum()), "linear" if stack.is_linear else "first_order")
    contributions = [
        StackContribution(name=name, percent=percent, interval_percent=None)
        for name, percent in zip(stack.names, 100 * (shares / (shares.sum() or 1)), strict=True)
    ]
    return StackUp(float(stack.mean), rss, contributions)


def best_mean(found: StackUp, run: MonteCarlo) -> tuple[float, StackMethod]:
    """The mean gap, and where it comes from. First order stands only if the samples bear it out."""
    rounding = run.sampler.stack.rounding
    is_possible = run.min - rounding <= found.centre <= run.max + rounding
    if found.rss.method != "first_order" or (
        is_possible and _agrees(found.centre, run.mean_interval, rounding)
    ):
        return found.centre, found.rss.method
    return run.mean, "monte_carlo"


def disagreement_notices(found: StackUp, run: MonteCarlo) -> list[Notice]:
    """Warn when RSS lies clearly outside the confidence interval of a sampled figure."""
    rss = found.rss
    sigma = max(rss.sigma, run.sigma)
    low, high = (run.quantile(percent) for percent in THREE_SIGMA_PERCENTS)
    checks = [
        (found.centre, run.mean_interval, _MEAN_ALLOWANCE),
        (rss.sigma, run.sigma_interval, _SIGMA_ALLOWANCE),
    ]
    for limit, quantile in ((rss.min, low), (rss.max, high)):
        if run.is_resolved(quantile.percent):
            checks.append((limit, quantile.interval, _LIMIT_ALLOWANCE))
    rounding = run.sampler.stack.rounding
    if all(_agrees(value, interval, sigmas * sigma + rounding) for value, interval, sigmas in checks):
        return []
    detail = (
        f"RSS gives {rss.min:.6g} to {rss.max:.6g} with σ = {rss.sigma:.3g}, but 99.73% of the samples lie "
        f"from {low.value:.6g} to {high.value:.6g} with σ = {run.sigma:.3g}. The gap is not normal, or it is "
        "not linear over the bands. Use the quantiles and the reject rate."
    )
    return [Notice(code="rss_disagrees", detail=detail)]


def _agrees(value: float, interval: list[float], allowance: float) -> bool:
    """Twice the 95% interval makes this a test at about 4 standard errors, which chance does not fail."""
    low, high = interval
    return abs(value - (low + high) / 2) <= high - low + allowance


def _without_slope(stack: Stack, effects: Floats) -> list[str]:
    """The dimensions whose slope is undefined, or is 0 although they matter."""
    by_slopes = (stack.known_slopes * stack.sigmas) ** 2
    is_flat = (by_slopes < _FLAT_SHARE * effects) & (effects > _NOTABLE_SHARE * effects.sum())
    return [stack.names[index] for index in stack.varying if is_flat[index] or np.isnan(stack.slopes[index])]


def _rss(mean: Fraction, sigma: float, method: StackMethod) -> StackRss:
    reach = 3 * Fraction(sigma)
    return StackRss(min=float(mean - reach), max=float(mean + reach), sigma=sigma, method=method)
