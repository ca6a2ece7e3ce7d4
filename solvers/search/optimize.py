"""One optimization from end to end: search, finish each count's best design, or find what is in the way."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.search.designs import Obstacle, Optimum, Trial
from solvers.search.finish import FINISH_THREADS, finish
from solvers.search.multistart import GlobalSearch
from solvers.search.obstacles import find_obstacles, pursue_limits

_MAX_REPAIRABLE_VIOLATION = 0.02  # a violation that the cheap model's error alone may explain
_CLEARLY_BEATEN = 0.03  # a cost above the best that this error cannot explain
_TRIES_PER_COUNT = 3
_FINALISTS = 2


class Outcome(NamedTuple):
    """The optimum of each count that has one, best first. If there is none, the obstacles."""

    optima: list[Optimum]
    obstacles: list[Obstacle]


def find_optima(
    search: GlobalSearch, known: Sequence[Trial], until: float, every_count: bool = True
) -> Outcome:
    """Run the whole search.

    Args:
        search: The problem, and how to search it.
        known: Designs to start from, besides the random ones.
        until: The progress rises to this fraction.
        every_count: If false, counts that are clearly beaten are not finished.
    """
    begin = search.reporter.fraction
    searched_at, finished_at, explained_at = begin + (until - begin) * np.array([0.7, 0.88, 0.95])
    trials = search.run(known, searched_at)
    leading = [trial for trial in trials if every_count or trial.cost < trials[0].cost + _CLEARLY_BEATEN]
    optima = _finish_counts(search, leading, finished_at)
    if not optima and len(leading) < len(trials):
        optima = _finish_counts(search, trials, finished_at)
    if not optima:
        nearest = pursue_limits(search, trials, known, explained_at)
        within = [
            trial
            for trial in nearest.values()
            if trial.feasible and trial.log_objective > -_MAX_REPAIRABLE_VIOLATION
        ]
        if within:  # the feasible region is small, and was found only now
            optima = _finish_counts(search, search.run(within, explained_at) + within, explained_at)
        if not optima:
            return Outcome([], find_obstacles(search.problem, nearest, trials[0], search.reporter.tick))

    def finish_closely(optimum: Optimum) -> Optimum:
        closer = finish(search.problem, optimum.as_start(), search.reporter.tick, closely=True)
        return closer if closer and closer.objective >= optimum.objective else optimum

    message = "Checking the best design more closely"
    finalists = search.stage(finish_closely, optima[:_FINALISTS], until, message, FINISH_THREADS)
    return Outcome(_best_first(finalists + optima[_FINALISTS:]), [])


def _finish_counts(search: GlobalSearch, trials: Sequence[Trial], until: float) -> list[Optimum]:
    def finish_count(count: int) -> Optimum | None:
        hopeful = (
            trial for trial in trials if trial.count == count and trial.violation < _MAX_REPAIRABLE_VIOLATION
        )
        for trial in search.distinct(hopeful, _TRIES_PER_COUNT):
            if optimum := finish(search.problem, trial, search.reporter.tick):
                return optimum
        return None

    found = search.stage(finish_count, search.problem.counts, until, "Finishing each count", FINISH_THREADS)
    return _best_first(filter(None, found))


def _best_first(optima: Iterable[Optimum]) -> list[Optimum]:
    return sorted(optima, key=lambda optimum: -optimum.objective)
