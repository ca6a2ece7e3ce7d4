"""journal/optimize."""

import numpy as np

from schemas.base import Table
from schemas.journal import (
    JournalAnalyzeRequest,
    JournalAnalyzeResult,
    JournalBearing,
    JournalCandidate,
    JournalOperation,
    JournalOptimizeRequest,
    JournalOptimizeResult,
)
from solvers.common.errors import SolverError
from solvers.common.progress import Checkpoints, Progress, no_progress
from solvers.common.reporter import ProgressReporter
from solvers.common.units import GRAM, NEWTON_MILLIMETRE
from solvers.journal.analyses.analyze import analyze
from solvers.journal.analyses.design_problem import DesignProblem
from solvers.search.checkpoints import Stages
from solvers.search.designs import Optimum
from solvers.search.multistart import GlobalSearch
from solvers.search.obstacles import explain
from solvers.search.optimize import find_optima

_LEAST_STARTS = 8  # over all groove counts


def optimize(
    request: JournalOptimizeRequest,
    progress: Progress = no_progress,
    *,
    threads: int = 1,
    checkpoints: Checkpoints | None = None,
) -> JournalOptimizeResult:
    """The clearance and the grooves that maximize the objective within the limits."""
    reporter = ProgressReporter(progress, threads)
    problem = DesignProblem.of(request, reporter.tick)
    seed = np.random.SeedSequence(request.seed)
    search = GlobalSearch(problem, request.starts, seed, reporter, _LEAST_STARTS, Stages(checkpoints))
    optima, obstacles = find_optima(search, [problem.own_design()], until=0.95)
    if not optima:
        detail = explain(obstacles, problem.limits, "no design could be solved. Use narrower bounds.")
        raise SolverError(code="infeasible", detail=detail)

    reporter.report(0.95, "Analyzing the result")
    bearing = problem.bearing_of(optima[0].count, optima[0].design)
    best = _analyze(request, bearing, reporter)
    initial = _analyze(request, request.bearing, reporter)
    tables: dict[str, Table] = {f"initial_{name}": table for name, table in initial.tables.items()}
    by_count = {optimum.count: optimum for optimum in optima}
    is_mass = request.objective == "critical_mass"
    return JournalOptimizeResult(
        bearing=bearing,
        objective_n_per_m=None if is_mass else optima[0].objective,
        objective_g=best.critical_mass_g if is_mass else None,
        performance=best,
        initial=initial,
        constraints=best.constraints,
        candidates=[_candidate(problem, count, by_count.get(count)) for count in problem.counts],
        warnings=best.warnings,
    ).with_tables(**best.tables, **tables)


def _analyze(
    request: JournalOptimizeRequest, bearing: JournalBearing, reporter: ProgressReporter
) -> JournalAnalyzeResult:
    """What journal/analyze gives for a bearing, with the request's operation, tolerances and limits."""
    one = JournalAnalyzeRequest(
        bearing=bearing,
        operation=JournalOperation(**dict(request.operation)),
        tolerances=request.tolerances,
        limits=request.limits,
        max_discretization_error=request.max_discretization_error,
    )
    return analyze(one, lambda fraction, message: reporter.tick())


def _candidate(problem: DesignProblem, count: int, optimum: Optimum | None) -> JournalCandidate:
    is_mass = problem.request.objective == "critical_mass"
    return JournalCandidate(
        groove_count=count,
        feasible=optimum is not None,
        objective_n_per_m=optimum.objective if optimum and not is_mass else None,
        spring_n_per_m=optimum.figures["spring"] if optimum else None,
        critical_mass_g=optimum.figures["critical_mass"] / GRAM if optimum else None,
        torque_n_mm=optimum.figures["torque"] / NEWTON_MILLIMETRE if optimum else None,
        bearing=problem.bearing_of(count, optimum.design) if optimum else None,
    )
