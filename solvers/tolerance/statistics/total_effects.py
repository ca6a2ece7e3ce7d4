"""Each dimension's effect on the variance of a nonlinear gap, from samples (Jansen's total effects)."""

import math

import numpy as np
from scipy import special

from schemas.arrays import Floats
from schemas.tolerance import StackContribution
from solvers.common.progress import Progress
from solvers.tolerance.statistics.dependence import dependent_groups
from solvers.tolerance.statistics.sampling import Sampler

_BATCHES = 16
_BATCH_SIZE = 2048


def total_effects(sampler: Sampler, progress: Progress) -> Floats:
    """The variance that would go if a dimension stood still, shape (batches, dimensions).

    It is half the mean square of the gap's change when that dimension is drawn again. Dimensions that vary
    together are drawn again together, and share their effect in proportion to what each has alone.
    """
    stack = sampler.stack
    groups = [[index] for index in stack.varying] if stack.is_independent else dependent_groups(stack)
    effects = np.zeros((_BATCHES, len(stack.dimensions)))
    for batch in range(_BATCHES):
        rows = sampler.draw(batch, _BATCH_SIZE, stream=1)
        others = sampler.draw(batch, _BATCH_SIZE, stream=2)
        gaps = sampler.gaps(rows)
        for group in groups:
            for index in group:
                progress(batch / _BATCHES, "Finding the contributions")
                effects[batch, index] = _effect(sampler, [index], rows, others, gaps)
            if len(group) > 1 and (separately := effects[batch, group].sum()):
                effects[batch, group] *= _effect(sampler, group, rows, others, gaps) / separately
    return effects


def _effect(sampler: Sampler, dimensions: list[int], rows: Floats, others: Floats, gaps: Floats) -> float:
    replaced = [sampler.row_of[index] for index in dimensions]
    kept = rows[replaced]
    rows[replaced] = others[replaced]
    changes = sampler.gaps(rows) - gaps
    rows[replaced] = kept
    return float(np.mean(changes**2) / 2)


def contributions_from(effects: Floats, names: list[str]) -> list[StackContribution]:
    """Shares of the `total_effects`, with intervals from the scatter between the batches."""
    batches = len(effects)
    shares = 100 * (effects / (effects.sum() / batches or 1))
    percents = shares.mean(axis=0)
    # A share is a ratio, so the scatter of the batch's own total is taken out.
    residuals = shares - np.outer(shares.sum(axis=1), percents / 100)
    reaches = special.stdtrit(batches - 1, 0.975) * (residuals.std(axis=0, ddof=1) / math.sqrt(batches))
    return [
        StackContribution(
            name=name, percent=percent, interval_percent=[max(percent - reach, 0), min(percent + reach, 100)]
        )
        for name, percent, reach in zip(names, percents, reaches, strict=True)
    ]
