"""The cost of tolerances, and the searches that need only one number to be found.

Everything is in x = ln(tolerance), with one entry for each process. A process costs b·exp(-kx).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import optimize

from schemas.arrays import Floats

Excess = Callable[[Floats], float]
"""A function of x that is positive where the tolerances miss the target."""

_X_ACCURACY = 1e-11


@dataclass(frozen=True, eq=False)
class Costs:
    coefficients: Floats
    """b."""
    exponents: Floats
    """k."""
    tightest: Floats
    loosest: Floats
    """The bounds of x."""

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

        to_bounds = ((np.array([self.tightest, self.loosest]) - start) / rates)[:, np.isfinite(start)]
        first = to_bounds.min(initial=0) - 1
        last = to_bounds.max(initial=0) + 1
        distance = 0.0
        for excess in excesses:
            distance = last_met(partial(excess_at, excess), distance, first, last)
        return point(distance)

    def scaled_to_fit(self, start: Floats, excess: Excess) -> Floats:
        """All tolerances widened or narrowed by one factor, until they just meet the target."""
        return self.widest_along(start, np.ones_like(start), excess)

    def under_budget(self, weights: Floats, power: int, *excesses: Excess) -> Floats:
        """The optimum, if the excess rises with Σ w·tolerance^p. A weight w of 0 is free to loosen.

        Lagrange's condition makes each tolerance (k·b / (λ·w))^(1/(k + p)), held to its bounds. That leaves
        only λ to find.
        """
        rates = 1 / (self.exponents + power)
        with np.errstate(divide="ignore"):
            start = rates * (np.log(self.exponents * self.coefficients) - np.log(weights))
        return self.widest_along(start, rates, *excesses)

    def run_slsqp(
        self, start: Floats, excesses: Callable[[Floats], Any], gradients: Callable[[Floats], Floats]
    ) -> tuple[Floats, bool]:
        """A local optimum under smooth constraints, and whether the search converged.

        Args:
            start: The x to start from, best on the boundary of the constraints.
            excesses: From x to the constraints, shape (m,). Each is met where it is not positive.
            gradients: From x to their derivatives, shape (m, processes).
        """
        scale = float((self.exponents * self.each(start)).sum())
        found = optimize.minimize(
            lambda x: (self.total(x) / scale, -self.exponents * self.each(x) / scale),
            start,
            jac=True,
            method="SLSQP",
            bounds=np.column_stack([self.tightest, self.loosest]),
            constraints={"type": "ineq", "fun": lambda x: -excesses(x), "jac": lambda x: -gradients(x)},
            options={"ftol": 1e-12, "maxiter": 300},
        )
        return self.snapped(np.nan_to_num(found.x)), bool(found.success)

    def snapped(self, x: Floats) -> Floats:
        """x, but exactly on a bound where it is beyond that bound or within rounding of it."""
        x = np.where(x > self.loosest - 100 * _X_ACCURACY, self.loosest, x)
        return np.where(x < self.tightest + 100 * _X_ACCURACY, self.tightest, x)


def last_met(excess: Callable[[float], float], guess: float, first: float, last: float) -> float:
    """Where a rising function reaches 0, on the side where it is not positive; else `first` or `last`."""
    excess = cache(excess)
    guess_misses = excess(guess) > 0
    step = -0.01 if guess_misses else 0.01
    near = guess
    while (excess(far := min(max(near + step, first), last)) > 0) == guess_misses:
        if far == (first if guess_misses else last):
            return far
        near = far
        step *= 4
    root = optimize.brentq(excess, near, far, xtol=_X_ACCURACY, maxiter=300)
    retreat = _X_ACCURACY
    while excess(root) > 0:
        root = max(root - retreat, min(near, far))
        retreat *= 4
    return root
