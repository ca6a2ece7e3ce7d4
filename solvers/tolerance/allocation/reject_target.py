"""The cheapest tolerances for which a linear stack keeps to a reject rate."""

import math
from functools import partial

import numpy as np
from scipy import optimize

from schemas.arrays import Floats
from solvers.tolerance.allocation.costs import Costs, Excess, last_met
from solvers.tolerance.allocation.problem import Problem
from solvers.tolerance.arithmetic import MILLION
from solvers.tolerance.statistics.rejects import tails

RATE_ROUNDING = 1e-9
"""A rate that is over its target by this share is on it."""

_MOST_ROUNDS = 60
_LEAST_SAVING = 1e-7  # the share of the cost under which a search stops
_DIFFERENCE_STEP = 1e-5


def cheapest_for_rate(problem: Problem, target_ppm: float) -> Floats | None:
    """The best x, or None if no tolerances meet the target."""

    def log_rate_over_target(x: Floats, *, refine: bool) -> float:
        rate = MILLION * tails(problem.stack_at(x), problem.limits, problem.tick, refine=refine).probability
        return math.log(max(rate / target_ppm, 1e-30))

    excess = partial(log_rate_over_target, refine=True)
    rough_excess = partial(log_rate_over_target, refine=False)
    costs = problem.costs
    stack = problem.loosest_stack
    if problem.centre_shifts.any() or {*problem.free} & {*stack.correlated}:
        return _by_slsqp(problem, excess, rough_excess)
    if (at_tightest := excess(costs.tightest)) > 0:
        return costs.tightest if at_tightest <= RATE_ROUNDING else None
    # The gap's variance is Σ weight × tolerance², which alone decides if every free dimension is normal.
    weights = (stack.slopes[problem.free] * stack.sigmas[problem.free] / problem.max_tolerances) ** 2
    if all(problem.request.dimensions[index].distribution == "normal" for index in problem.free):
        return costs.under_budget(weights, 2, excess)
    best = _by_reweighting(costs, costs.under_budget(weights, 2, rough_excess), rough_excess)
    # A process at a bound stays there, while the others take up the error of the rough grid.
    at_bound = (best == costs.tightest) | (best == costs.loosest)
    return costs.widest_along(best, np.where(at_bound, 1e-3, 1), excess)


def _by_reweighting(costs: Costs, x: Floats, excess: Excess) -> Floats:
    """The optimum for a smooth excess that rises with every tolerance, from a point x on its boundary.

    Each round solves the budget of squares that has the excess's gradient here. Every round is feasible and
    cheaper than the last, and a point that repeats meets Lagrange's condition for the excess itself.
    """
    for _ in range(_MOST_ROUNDS):
        rises = _rises(x, excess)
        if not rises.max() > 0:
            break
        weights = np.maximum(rises, 1e-12 * rises.max()) * np.exp(-2 * x)
        trial = costs.under_budget(weights, 2, partial(_tangent, x, rises), excess)
        for _ in range(4):  # halve a step that went too far
            if costs.total(trial) < costs.total(x):
                break
            trial = costs.scaled_to_fit((x + trial) / 2, excess)
        saving = _saving(costs, x, trial)
        if saving > 0:
            x = trial
        if saving < _LEAST_SAVING:
            break
    return x


def _by_slsqp(problem: Problem, excess: Excess, rough_excess: Excess) -> Floats | None:
    """The optimum when a wider tolerance can mean fewer rejects.

    That happens when a band keeps one edge and so moves the mean, and when correlated dimensions cancel.
    """
    costs = problem.costs
    if excess(costs.loosest) <= 0:
        return costs.loosest
    inside = _safe_point(problem, rough_excess)
    if excess(inside) > 0:
        return inside if excess(inside) <= RATE_ROUNDING else None

    def gradient(x: Floats) -> Floats:
        steps = _DIFFERENCE_STEP * np.eye(len(x))
        rises = [rough_excess(x + step) - rough_excess(x - step) for step in steps]
        return np.array([rises]) / (2 * _DIFFERENCE_STEP)

    best = costs.scaled_to_fit(inside, excess)
    for _ in range(_MOST_ROUNDS):
        # The aim is just inside the target, so that the answer seldom has to be moved off its bounds.
        offset = excess(best) - rough_excess(best) + 1e-8
        found, _ = costs.run_slsqp(best, partial(_with_offset, rough_excess, offset), gradient)
        trial = _pulled_inside(found, inside, excess)
        saving = _saving(costs, best, trial)
        if saving > 0:
            best = trial
        if saving < 100 * _LEAST_SAVING:
            break
    return best


def _safe_point(problem: Problem, excess: Excess) -> Floats:
    """Tolerances that meet the target well or, if none were found, those that come nearest."""
    costs = problem.costs
    drawn = np.log(np.clip(problem.drawn_tolerances(), problem.min_tolerances, problem.max_tolerances))
    on_diagonal = np.linspace(costs.tightest, costs.loosest, 9)
    start = min([*on_diagonal, drawn], key=excess)
    if excess(start) < -1:
        return start
    bounds = np.column_stack([costs.tightest, costs.loosest])
    found = optimize.minimize(excess, start, method="L-BFGS-B", bounds=bounds, options={"eps": 1e-6})
    return min(start, found.x, key=excess)


def _pulled_inside(x: Floats, inside: Floats, excess: Excess) -> Floats:
    """x if it meets the target; else the point nearest to it, on the line to `inside`, that does."""
    if excess(x) <= 0:
        return x

    def between(share: float) -> Floats:
        return np.log((1 - share) * np.exp(inside) + share * np.exp(x)) if share else inside

    return between(last_met(lambda share: excess(between(share)), 1, 0, 1))


def _with_offset(excess: Excess, offset: float, x: Floats) -> float:
    return excess(x) + offset


def _tangent(x: Floats, rises: Floats, trial: Floats) -> float:
    return float(rises @ (trial - x))


def _saving(costs: Costs, before: Floats, after: Floats) -> float:
    """As a share of the cost of what moved, so that a costly process at its bound hides no other."""
    moved = before != after
    if not moved.any():
        return 0.0
    return float(1 - costs.each(after)[moved].sum() / costs.each(before)[moved].sum())


def _rises(x: Floats, excess: Excess) -> Floats:
    """The gradient up to a factor, from steps small enough to stay linear even close to the worst case."""
    here = excess(x)
    step = 1e-4
    while step > 1e-11 and excess(x + step) - here > 1e-3:
        step /= 4
    return np.array([excess(x + change) - here for change in step * np.eye(len(x))])
