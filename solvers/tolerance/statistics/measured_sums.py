"""The distribution of a sum of independent measured terms, near the top of that sum."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats
from solvers.common.reporter import Tick
from solvers.tolerance.stack.spreads import Measured
from solvers.tolerance.statistics.terms import Term, convolve, log_of, share_between_nodes, total_width

_FEWEST_CELLS = 2**13
_MOST_CELLS = 2**18
_PAIRS_PER_CELL = 8  # sorting this many sums takes about as long as the grid


class Shortfalls(NamedTuple):
    """The amounts by which a sum can fall short of its top, and the chance of each."""

    amounts: Floats
    chances: Floats
    error: float = 0.0
    """How far an amount may be from its true value."""


def summed_shortfalls(
    terms: Sequence[Term], room: float, tie: float, fine_enough: float, tick: Tick
) -> Shortfalls:
    """The shortfalls of the sum that are under `room`.

    They are listed exactly while that is affordable, as it is for readings in steps of a gauge. Beyond that
    they are put on a grid.

    Args:
        terms: Terms with measured spreads.
        room: The greatest shortfall that matters.
        tie: Sums that are this near to each other are equal.
        fine_enough: The step that the grid needs; 0 for the finest that can be had.
        tick: Called between the terms.
    """
    span = min(room, total_width(terms))
    needed = min(span / fine_enough, _MOST_CELLS) if fine_enough else _MOST_CELLS
    cells = 2 ** math.ceil(math.log2(max(needed, _FEWEST_CELLS)))
    remaining = (_shortfalls(term, room) for term in terms)  # one at a time, since columns are long
    total = Shortfalls(np.zeros(1), np.ones(1))
    for one in remaining:
        tick()
        if len(total.amounts) * len(one.amounts) > _PAIRS_PER_CELL * cells:
            step = span / (cells - len(terms) - 1)
            on_grid = (
                log_of(share_between_nodes(each.amounts / step, each.chances, cells))
                for each in chain([total, one], remaining)
            )
            masses, log_scale = convolve(on_grid, tick)
            nodes = step * np.arange(cells, dtype=np.float64)
            return Shortfalls(nodes, masses * math.exp(log_scale), error=2 * step * math.sqrt(len(terms)))
        total = _every_sum(total, one, room, tie / len(terms))
    return total


def _every_sum(first: Shortfalls, second: Shortfalls, room: float, tie: float) -> Shortfalls:
    amounts = np.add.outer(first.amounts, second.amounts).ravel()
    chances = np.multiply.outer(first.chances, second.chances).ravel()
    order = np.flatnonzero(amounts < room)
    order = order[np.argsort(amounts[order])]
    distinct = np.flatnonzero(np.diff(amounts[order], prepend=-np.inf) > tie)
    return Shortfalls(amounts[order][distinct], np.add.reduceat(chances[order], distinct))


def _shortfalls(term: Term, room: float) -> Shortfalls:
    assert isinstance(term.spread, Measured)
    shortfalls = term.top - term.slope * term.spread.deviations
    amounts, counts = np.unique(shortfalls[shortfalls < room], return_counts=True)
    return Shortfalls(amounts, counts / len(shortfalls))
