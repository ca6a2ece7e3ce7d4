"""When no design meets the limits: which limit is in the way, and how near a design comes to it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from solvers.common.errors import SolverError
from solvers.common.reporter import Tick
from solvers.search.designs import Obstacle, Trial, best_by_count, ranked
from solvers.search.multistart import GlobalSearch
from solvers.search.problem import Fidelity, Limit, Problem
from solvers.search.sqp import judge


def pursue_limits(
    search: GlobalSearch, trials: Sequence[Trial], known: Sequence[Trial], until: float
) -> dict[str, Trial]:
    """For each limit, the design nearest to it that meets the others. Its log objective is that margin."""
    problem = search.problem
    best = best_by_count(trials)
    starts = [*search.distinct(trials, 3), *known[:1], best[problem.counts[0]], best[problem.counts[-1]]]

    def pursue(task: tuple[str, Trial]) -> Trial:
        limit, start = task
        pursuit = replace(search, problem=replace(problem, pursued=limit))
        return pursuit.converge(judge(pursuit.problem, start, Fidelity.SEARCH))

    tasks = [(limit, start) for limit in problem.limits for start in starts]
    found = iter(search.stage(pursue, tasks, until, "Looking for the limit in the way"))
    return {limit: ranked(next(found) for _ in starts)[0] for limit in problem.limits}


def find_obstacles(
    problem: Problem, nearest: Mapping[str, Trial], closest: Trial, tick: Tick
) -> list[Obstacle]:
    """The limits of which each is enough to ease. If there are none, all that the closest design misses.

    Args:
        problem: The problem.
        nearest: What `pursue_limits` found.
        closest: The design with the least violation of all limits together.
        tick: Keeps the progress alive.
    """
    alone = []
    for key, trial in nearest.items():
        worst = _worst(problem, trial, tick) if trial.feasible else None
        if worst and problem.limits[key].margin(worst[key]) < 0:
            alone.append(Obstacle(key, worst[key], others_met=True))
    if alone or not problem.limits:
        return alone

    first = next(iter(problem.limits))
    worst = _worst(problem, closest, tick) or _worst(problem, nearest[first], tick)
    if worst is None:
        return [Obstacle(first, None, others_met=False)]
    margins = {key: limit.margin(worst[key]) for key, limit in problem.limits.items()}
    tightest = max(min(margins.values()), 0.0)
    return [
        Obstacle(key, worst[key], others_met=False) for key, margin in margins.items() if margin <= tightest
    ]


def explain(obstacles: Sequence[Obstacle], limits: Mapping[str, Limit], none_works: str) -> str:
    """The obstacles as a message.

    Args:
        obstacles: What `find_obstacles` gave.
        limits: The problem's limits.
        none_works: What to say if no design worked at all. It starts in lower case, and ends with a full
            stop.
    """
    opening = "The search found no design within the bounds that meets the limits."
    if not obstacles:
        return f"The search failed, because {none_works}"
    clauses = []
    for obstacle in obstacles:
        limit = limits[obstacle.limit]
        asked = f"{limit.field} is {limit.value / limit.unit:g}"
        if obstacle.nearest is None:
            return f"{opening} {asked}, but {none_works}"
        clauses.append(f"{asked}, and the nearest value is {obstacle.nearest / limit.unit:.4g}")
    if obstacles[0].others_met:
        advice = "Relax that limit, or widen the bounds."
        return f"{opening} With the other limits met, {'; or '.join(clauses)}. {advice}"
    return f"{opening} It is not enough to relax one limit. In the closest design, {'; '.join(clauses)}."


def _worst(problem: Problem, trial: Trial, tick: Tick) -> Mapping[str, float] | None:
    try:
        reported = next(problem.verify(trial, tick))
    except SolverError:
        return None
    return reported.worst if reported else None
