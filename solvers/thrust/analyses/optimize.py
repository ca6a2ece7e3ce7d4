"""thrust/optimize."""

from collections.abc import Sequence

import numpy as np

from schemas.base import Notice, Table
from schemas.thrust import ThrustAnalyzeResult, ThrustCandidate, ThrustOptimizeRequest, ThrustOptimizeResult
from schemas.thrust.optimize import FEWEST_COUNTS, SearchRequest
from solvers.common.errors import SolverError
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import ProgressReporter, Tick
from solvers.common.units import MICROMETRE, NEWTON_MILLIMETRE
from solvers.search.designs import Obstacle, Optimum
from solvers.search.multistart import GlobalSearch
from solvers.search.obstacles import explain
from solvers.search.optimize import find_optima
from solvers.thrust.analyses.analyze import refine_request
from solvers.thrust.analyses.performance import performance
from solvers.thrust.analyses.requests import bearing_of, problem_in_si
from solvers.thrust.analyses.tables import bearing_tables
from solvers.thrust.design.goal import FILM, TORQUE
from solvers.thrust.design.problem import GrooveProblem


def optimize(
    request: ThrustOptimizeRequest, progress: Progress = no_progress, *, threads: int = 1
) -> ThrustOptimizeResult:
    """The groove shape, depth, width and count that maximize the objective within the limits."""
    reporter = ProgressReporter(progress, threads)
    problem = problem_in_si(request, request.tolerances, request.limits)
    outcome = find_optima(search_for(request, problem, reporter), [problem.own_design()], until=0.97)
    if not outcome.optima:
        raise SolverError(code="infeasible", detail=why_infeasible(outcome.obstacles, problem))

    winner = outcome.optima[0]
    bearing = bearing_of(winner, request)
    after_and_before = [request.model_copy(update={"bearing": bearing}), request]
    best, initial = reporter.map(
        lambda one: _analyze(one, reporter.tick), after_and_before, 1.0, "Analyzing the result"
    )
    assert best is not None
    warnings = list(best.warnings)
    tables: dict[str, Table] = dict(best.tables)
    if initial is None:
        detail = "The request's own bearing cannot carry the load, so there is nothing to compare with."
        warnings.append(Notice(code="initial_cannot_carry_load", detail=detail))
    else:
        tables |= {f"initial_{name}": table for name, table in initial.tables.items()}
    by_count = {optimum.count: optimum for optimum in outcome.optima}
    return ThrustOptimizeResult(
        bearing=bearing,
        objective_n_per_m=winner.objective,
        performance=best,
        initial=initial,
        constraints=best.constraints,
        candidates=[_candidate(count, by_count.get(count), request) for count in problem.counts],
        warnings=warnings,
    ).with_tables(**tables)


def search_for(request: SearchRequest, problem: GrooveProblem, reporter: ProgressReporter) -> GlobalSearch:
    seed = np.random.SeedSequence(request.seed)
    return GlobalSearch(problem, request.starts, seed, reporter, least_starts=request.starts * FEWEST_COUNTS)


def why_infeasible(obstacles: Sequence[Obstacle], problem: GrooveProblem) -> str:
    none_lifts = (
        "no design that was tried carries the load on any film. Reduce the load, or widen the bounds."
    )
    return explain(obstacles, problem.limits, none_lifts)


def _analyze(request: ThrustOptimizeRequest, tick: Tick) -> ThrustAnalyzeResult | None:
    try:
        refinement = refine_request(request, tick)
    except SolverError:
        return None
    return performance(refinement, request, request.limits).with_tables(**bearing_tables(refinement.solution))


def _candidate(count: int, optimum: Optimum | None, request: SearchRequest) -> ThrustCandidate:
    return ThrustCandidate(
        groove_count=count,
        feasible=optimum is not None,
        objective_n_per_m=optimum.objective if optimum else None,
        film_um=optimum.figures[FILM] / MICROMETRE if optimum else None,
        torque_n_mm=optimum.figures[TORQUE] / NEWTON_MILLIMETRE if optimum else None,
        bearing=bearing_of(optimum, request) if optimum else None,
    )
