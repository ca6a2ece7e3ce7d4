"""One optimization from end to end: search, finish each groove count, or say which limit is in the way."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solvers.common.errors import SolverError
from solvers.common.reporter import ProgressReporter
from solvers.thrust._assess import assess
from solvers.thrust._finish import finish
from solvers.thrust._problem import Optimum, Problem, Trial
from solvers.thrust._search import SEARCH_DEGREE, Search, ranked
from solvers.thrust._sqp import judge

FINE_THREADS = 2
"""Each solve on the finest mesh takes over 100 MB, so only this many run at once."""
_WORTH_FINISHING = 0.02  # a violation that the search's mesh alone may explain
_TRIES_PER_COUNT = 3
_FINALISTS = 2
_CLEARLY_BEATEN = 0.03


@dataclass(frozen=True)
class Obstacle:
    """A limit that cannot be met, and the nearest that a design came; None if none carries the load."""

    limit: str
    nearest: float | None
    others_met: bool


@dataclass(frozen=True)
class Outcome:
    """The optimum of each groove count that has one, best first; without any, the obstacles."""

    optima: list[Optimum]
    obstacles: list[Obstacle] = field(default_factory=list)


def solve(search: Search, known: Sequence[Trial], until: float, every_count: bool = True) -> Outcome:
    """Without `every_count`, counts that are clearly beaten are not finished."""
    pulse, begin = search.pulse, search.pulse.fraction
    marks = begin + (until - begin) * np.array([0.7, 0.88, 0.95])
    trials = search.run(known, marks[0])
    leading = [trial for trial in trials if every_count or trial.cost < trials[0].cost + _CLEARLY_BEATEN]
    optima = _finish_counts(search, leading, marks[1])
    if not optima and len(leading) < len(trials):
        optima = _finish_counts(search, trials, marks[1])
    if not optima:
        nearest = _pursue_limits(search, trials, known, marks[2])
        within = [trial for trial in nearest.values() if trial.feasible and trial.gain > -_WORTH_FINISHING]
        if within:  # the feasible region is small, and only now found
            optima = _finish_counts(search, search.run(within, marks[2]) + within, marks[2])
        if not optima:
            return Outcome([], _obstacles(search.problem, nearest, trials[0], pulse))
    finalists = pulse.map(
        lambda optimum: finish(search.problem, optimum.trial, pulse.tick, closely=True) or optimum,
        optima[:_FINALISTS],
        until,
        "Checking the winner on a finer mesh",
        FINE_THREADS,
    )
    optima[:_FINALISTS] = [
        max(pair, key=lambda optimum: optimum.objective) for pair in zip(finalists, optima, strict=False)
    ]
    return Outcome(sorted(optima, key=lambda optimum: -optimum.objective))


def _finish_counts(search: Search, trials: Sequence[Trial], until: float) -> list[Optimum]:
    def finish_count(count: int) -> Optimum | None:
        hopeful = (trial for trial in trials if trial.count == count and trial.violation < _WORTH_FINISHING)
        tries = search.distinct(hopeful, _TRIES_PER_COUNT)
        return next(filter(None, (finish(search.problem, trial, search.pulse.tick) for trial in tries)), None)

    found = search.pulse.map(
        finish_count, search.problem.counts, until, "Finishing each groove count", FINE_THREADS
    )
    return sorted(filter(None, found), key=lambda optimum: -optimum.objective)


def _pursue_limits(
    search: Search, trials: list[Trial], known: Sequence[Trial], until: float
) -> dict[str, Trial]:
    """For each limit, the design that comes nearest to it while it meets the others."""
    problem, best = search.problem, search.best_by_count(trials)
    starts = [*search.distinct(trials, 3), *known[:1], best[problem.counts[0]], best[problem.counts[-1]]]
    tasks = [(limit, start) for limit in problem.limits for start in starts]

    def pursue(task: tuple[str, Trial]) -> Trial:
        pursuit = replace(search, problem=replace(problem, pursued=task[0]))
        return pursuit.converge(judge(pursuit.problem, task[1], SEARCH_DEGREE))

    found = search.pulse.map(pursue, tasks, until, "Looking for the limit in the way")
    return {
        limit: ranked(found[at * len(starts) :][: len(starts)])[0] for at, limit in enumerate(problem.limits)
    }


def _figures(problem: Problem, trial: Trial, pulse: ProgressReporter) -> dict[str, float] | None:
    bearing = problem.bearing_of(trial.count, trial.design)
    try:
        solution = assess(bearing, problem.tolerances, problem.target_error, pulse.tick).solution
    except SolverError:
        return None
    return solution.worst if solution.all_lift else None


def _obstacles(
    problem: Problem, nearest: dict[str, Trial], closest: Trial, pulse: ProgressReporter
) -> list[Obstacle]:
    """The limits that are each enough to ease; failing that, all that the closest design misses."""
    alone = [
        Obstacle(limit, figures[limit], True)
        for limit, trial in nearest.items()
        if trial.feasible
        and (figures := _figures(problem, trial, pulse))
        and problem.margin(limit, figures[limit]) < 0
    ]
    if alone:
        return alone
    figures = _figures(problem, closest, pulse) or _figures(problem, nearest["film"], pulse)
    if figures is None:
        return [Obstacle("film", None, False)]
    margins = {limit: problem.margin(limit, figures[limit]) for limit in problem.limits}
    tightest = max(min(margins.values()), 0.0)
    return [Obstacle(limit, figures[limit], False) for limit, margin in margins.items() if margin <= tightest]
