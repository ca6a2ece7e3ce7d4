"""The cheapest tolerances under one constraint that tightens as any of them widens.

Everything is in x = ln(tolerance), and a process costs b·exp(-kx). Under a budget on Σ w·tolerance^p,
Lagrange's condition makes each tolerance (k·b / (λ·w))^(1/(k + p)), held to its bounds. That leaves one
number, λ, to find.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy import optimize

from solvers.tolerance._kernels import Floats

Excess = Callable[[Floats], float]
"""Positive where the tolerances miss the target."""
Cuts = Callable[[Floats], Floats]
"""Smooth conditions that the target implies, each met where it is not positive."""

_MOST_ROUNDS = 60
_SETTLED = 1e-7  # the relative saving at which a search stops


@dataclass(frozen=True, eq=False)
class Costs:
    coefficients: Floats
    exponents: Floats
    tightest: Floats
    loosest: Floats

    def each(self, x: Floats) -> Floats:
        return self.coefficients * np.exp(-self.exponents * x)

    def total(self, x: Floats) -> float:
        return float(self.each(x).sum())

    def widest_along(self, start: Floats, rates: Floats, *excesses: Excess) -> Floats:
        """The last point on start + s·rates, held to the bounds, that meets the target; else the tightest.

        The last of `excesses` decides. Any before it are cheap guesses at it, which shorten its search.
        """

        def point(distance: float) -> Floats:
            return np.clip(start + distance * rates, self.tightest, self.loosest)

        def excess_at(excess: Excess, distance: float) -> float:
            return excess(point(distance))

        reaches = ((np.array([self.tightest, self.loosest]) - start) / rates)[:, np.isfinite(start)]
        first, last, distance = reaches.min(initial=0) - 1, reaches.max(initial=0) + 1, 0.0
        for excess in excesses:
            distance = _last_met(partial(excess_at, excess), distance, first, last)
        return point(distance)

    def under_budget(self, weights: Floats, power: int, *excesses: Excess) -> Floats:
        """The optimum, if the excess rises with Σ weight·tolerance^power. A weight of 0 is free to loosen."""
        rates = 1 / (self.exponents + power)
        with np.errstate(divide="ignore"):
            start = rates * (np.log(self.exponents * self.coefficients) - np.log(weights))
        return self.widest_along(start, rates, *excesses)


def _last_met(excess: Callable[[float], float], guess: float, first: float, last: float) -> float:
    """Where a rising function reaches 0, on the side where it is not positive; else `first` or `last`."""
    excess = cache(excess)
    near, step = guess, -0.01 if excess(guess) > 0 else 0.01
    while (excess(far := min(max(near + step, first), last)) > 0) == (excess(guess) > 0):
        if far == (first if step < 0 else last):
            return far
        near, step = far, 4 * step
    root, back = optimize.brentq(excess, near, far, xtol=1e-11, maxiter=300), 1e-11
    while excess(root) > 0:
        root, back = max(root - back, min(near, far)), 4 * back
    return root


def by_reweighting(costs: Costs, x: Floats, excess: Excess) -> Floats:
    """The optimum for a smooth excess, from a point on its boundary.

    Each round solves the budget of squares that has the excess's gradient here. Every round is feasible and
    cheaper than the last, and a point that repeats meets Lagrange's condition for the excess itself.
    """
    for _ in range(_MOST_ROUNDS):
        rises = _rises(x, excess)
        if not rises.max() > 0:
            break
        weights = np.maximum(rises, 1e-12 * rises.max()) * np.exp(-2 * x)
        aim = costs.under_budget(weights, 2, partial(_tangent, x, rises), excess)
        for _ in range(4):
            if costs.total(aim) < costs.total(x):
                break
            aim = costs.widest_along((x + aim) / 2, np.ones_like(x), excess)
        saving = _saving(costs, x, aim)
        x = aim if saving > 0 else x
        if saving < _SETTLED:
            break
    return x


def by_exchange(costs: Costs, x: Floats, excess: Excess, cuts_at: Callable[[Floats], Cuts]) -> Floats:
    """The optimum for a worst case, from a point on its boundary.

    Each round adds the extreme assemblies of the last answer as constraints and solves again. That answer
    is too cheap until no new extreme is found; narrowed to meet the target, it is too dear.
    """
    cuts, relaxed, scale = [], x, float((costs.exponents * costs.each(x)).sum())
    for _ in range(_MOST_ROUNDS):
        cuts.append(cuts_at(relaxed))
        found = optimize.minimize(
            lambda x: (costs.total(x) / scale, -costs.exponents * costs.each(x) / scale),
            x,
            jac=True,
            method="SLSQP",
            bounds=np.column_stack([costs.tightest, costs.loosest]),
            constraints={"type": "ineq", "fun": lambda x: -np.concatenate([cut(x) for cut in cuts])},
            options={"ftol": 1e-12, "maxiter": 300},
        )
        relaxed = np.clip(np.nan_to_num(found.x), costs.tightest, costs.loosest)
        if excess(relaxed) <= 1e-7:
            break
    final = costs.widest_along(relaxed, np.ones_like(x), excess)
    return min(x, final, key=costs.total)


def _tangent(x: Floats, rises: Floats, trial: Floats) -> float:
    return float(rises @ (trial - x))


def _saving(costs: Costs, before: Floats, after: Floats) -> float:
    """As a share of the cost of what moved, so that a dear process at its bound hides no other."""
    moved = before != after
    dearer, cheaper = costs.each(before)[moved].sum(), costs.each(after)[moved].sum()
    return float(1 - cheaper / dearer) if moved.any() else 0.0


def _rises(x: Floats, excess: Excess) -> Floats:
    """The gradient up to a factor, from steps small enough to stay linear even close to the worst case."""
    here, step = excess(x), 1e-4
    while step > 1e-11 and excess(x + step) - here > 1e-3:
        step /= 4
    return np.array([excess(x + nudge) - here for nudge in step * np.eye(len(x))])
