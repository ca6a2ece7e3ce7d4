"""thrust/optimize, and what thrust/tradeoff shares with it."""

import numpy as np

from schemas.base import Notice, Table
from schemas.thrust import (
    ThrustAnalyzeResult,
    ThrustBearing,
    ThrustCandidate,
    ThrustLimits,
    ThrustOptimizeRequest,
    ThrustOptimizeResult,
)
from schemas.thrust.optimize import SearchRequest
from solvers.common.errors import SolverError
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import ProgressReporter
from solvers.thrust._analyze import assess_request, performance
from solvers.thrust._problem import Optimum, Problem, Trial, design_of
from solvers.thrust._search import Search
from solvers.thrust._solve import Obstacle, solve
from solvers.thrust._tables import bearing_tables
from solvers.thrust._units import DEGREE, LIMITS, MM, UM, problem_in_si


def optimize(
    request: ThrustOptimizeRequest, progress: Progress = no_progress, *, threads: int = 1
) -> ThrustOptimizeResult:
    """The groove shape, depth, width and count that maximize the objective within the limits."""
    pulse, problem = (
        ProgressReporter(progress, threads),
        problem_in_si(request, request.tolerances, request.limits),
    )
    search = Search(problem, request.starts, np.random.SeedSequence(request.seed), pulse)
    outcome = solve(search, [own_design(problem)], until=0.97)
    if not outcome.optima:
        raise SolverError(code="infeasible", detail=explain(outcome.obstacles, request.limits))
    bearing = bearing_of(outcome.optima[0], request)
    requests = [request.model_copy(update={"bearing": bearing}), request]
    best, initial = pulse.map(lambda one: _analyzed(one, pulse), requests, 1.0, "Analyzing the result")
    assert best is not None
    warnings, tables = list(best.warnings), dict[str, Table](best.tables)
    if initial is None:
        detail = "The request's own bearing cannot carry the load, so there is nothing to compare with."
        warnings.append(Notice(code="initial_cannot_carry_load", detail=detail))
    else:
        tables |= {f"initial_{name}": table for name, table in initial.tables.items()}
    by_count = {optimum.count: optimum for optimum in outcome.optima}
    return ThrustOptimizeResult(
        bearing=bearing,
        objective_n_per_m=outcome.optima[0].objective,
        performance=best,
        initial=initial,
        constraints=best.constraints,
        candidates=[_candidate(count, by_count.get(count), request) for count in problem.counts],
        warnings=warnings,
    ).with_tables(**tables)


def own_design(problem: Problem) -> Trial:
    """The request's bearing as one more start, so that a search can refine a design that is already good."""
    count = min(max(round(problem.bearing.count), problem.counts[0]), problem.counts[-1])
    return Trial(count, design_of(problem.bearing), problem.limits["film"], 0.0, 0.0)


def bearing_of(optimum: Optimum, request: SearchRequest) -> ThrustBearing:
    """In the request's units, where a variable at its bound is that bound exactly."""

    def within(value: float, bounds: list[float]) -> float:
        return min(max(float(f"{value:.12g}"), bounds[0]), bounds[1])

    (depth, width, *knots), bounds = optimum.design.tolist(), request.bounds
    return request.bearing.model_copy(
        update={
            "groove_count": optimum.count,
            "groove_depth_um": within(depth / UM, bounds.groove_depth_um),
            "groove_width_ratio": within(width, bounds.groove_width_ratio),
            "angle_changes_deg": [within(knot / DEGREE, bounds.angle_change_deg) for knot in knots],
        }
    )


def explain(obstacles: list[Obstacle], limits: ThrustLimits) -> str:
    names = {quantity: (name, unit) for name, (quantity, unit) in LIMITS.items()}
    opening, clauses = "No design within the bounds was found that meets the limits.", []
    for obstacle in obstacles:
        name, unit = names[obstacle.limit]
        asked = f"limits.{name} is {getattr(limits, name):g}"
        if obstacle.nearest is None:
            advice = "Lighten the load or widen the bounds."
            return f"{opening} {asked}, but no design that was tried carries the load on any film. {advice}"
        clauses.append(f"{asked} and the nearest is {obstacle.nearest / unit:.4g}")
    if obstacles[0].others_met:
        return (
            f"{opening} With the other limits met, {'; or '.join(clauses)}. Ease that, or widen the bounds."
        )
    return f"{opening} Easing one is not enough. In the closest design, {'; '.join(clauses)}."


def _analyzed(request: ThrustOptimizeRequest, pulse: ProgressReporter) -> ThrustAnalyzeResult | None:
    try:
        assessment = assess_request(request, pulse.tick)
    except SolverError:
        return None
    return performance(assessment, request, request.limits).with_tables(**bearing_tables(assessment.solution))


def _candidate(count: int, optimum: Optimum | None, request: SearchRequest) -> ThrustCandidate:
    return ThrustCandidate(
        groove_count=count,
        feasible=optimum is not None,
        objective_n_per_m=optimum.objective if optimum else None,
        film_um=optimum.film / UM if optimum else None,
        torque_n_mm=optimum.torque / MM if optimum else None,
        bearing=bearing_of(optimum, request) if optimum else None,
    )
