"""The reject rate of a linear stack, by convolution."""

import math
from typing import NamedTuple

import numpy as np

from schemas.tolerance import RejectRate, ToleranceLimits
from solvers.common.reporter import Tick
from solvers.tolerance.arithmetic import exact, reject_rate
from solvers.tolerance.stack.model import Stack
from solvers.tolerance.stack.spreads import Measured, Normal
from solvers.tolerance.stack.worst_case import LOWER, UPPER
from solvers.tolerance.statistics.convolution import Tail, tail_above
from solvers.tolerance.statistics.dependence import paired_rows
from solvers.tolerance.statistics.terms import Term


class Tails(NamedTuple):
    below: Tail
    above: Tail

    @property
    def probability(self) -> float:
        return self.below.probability + self.above.probability


def can_convolve(stack: Stack) -> bool:
    """Whether the gap is a sum of independent terms. Correlated normals add up to one such term."""
    spreads = (stack.dimensions[index].spread for index in stack.correlated)
    return stack.is_linear and all(isinstance(spread, Normal) for spread in spreads)


def tails(stack: Stack, limits: ToleranceLimits, tick: Tick, *, refine: bool = True) -> Tails:
    """The chances of passing each limit. Without `refine` the grid is fixed, which is quick and smooth."""
    terms = _independent_terms(stack)

    def tail(side: int, limit: float | None) -> Tail:
        if limit is None:
            return Tail(0.0)
        toward_limit = [Term(side * term.slope, term.spread) for term in terms]
        distance = side * float(exact(limit) - stack.mean)
        return tail_above(toward_limit, distance, stack.rounding, tick, refine=refine)

    return Tails(tail(LOWER, limits.lower), tail(UPPER, limits.upper))


def convolved_reject(stack: Stack, limits: ToleranceLimits, tick: Tick) -> RejectRate:
    found = tails(stack, limits, tick)
    error = found.below.error + found.above.error
    interval = (found.probability - error, found.probability + error)
    return reject_rate(found.below.probability, found.above.probability, interval, "convolution")


def _independent_terms(stack: Stack) -> list[Term]:
    together = {*stack.correlated, *stack.paired}
    terms = [
        Term(float(stack.slopes[index]), stack.dimensions[index].spread)
        for index in stack.varying
        if index not in together
    ]
    if stack.copula is not None and stack.correlated:
        effects = (stack.slopes * stack.sigmas)[stack.correlated]
        variance = effects @ stack.copula[np.ix_(stack.correlated, stack.correlated)] @ effects
        if variance > 1e-14 * (effects @ effects):  # less is rounding
            terms.append(Term(1.0, Normal(math.sqrt(variance))))
    if stack.paired:
        terms.append(Term(1.0, Measured(stack.known_slopes[[*stack.paired]] @ paired_rows(stack))))
    return terms
