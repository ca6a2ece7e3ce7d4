"""tolerance/allocate: from the request to the result."""

import math
from typing import Literal

import numpy as np

from schemas.arrays import Floats
from schemas.base import Notice
from schemas.tolerance import (
    AllocatedTolerance,
    AllocationOutcome,
    GapRange,
    StackDimension,
    ToleranceAllocateRequest,
    ToleranceAllocateResult,
    ToleranceProcess,
    ToleranceStack,
)
from solvers.common.errors import SolverError
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import ProgressReporter
from solvers.tolerance.allocation.problem import Problem
from solvers.tolerance.allocation.reject_target import RATE_ROUNDING, cheapest_for_rate
from solvers.tolerance.allocation.worst_case_target import cheapest_for_worst_case
from solvers.tolerance.analyses.measured_warnings import correlation_notices, measured_tail_notices
from solvers.tolerance.analyses.tables import table_of
from solvers.tolerance.arithmetic import exact, finite, named
from solvers.tolerance.stack.dimension import drawn_dimension
from solvers.tolerance.stack.reading import read_stack
from solvers.tolerance.stack.worst_case import limits_by_side, worst_case
from solvers.tolerance.statistics.rejects import can_convolve, convolved_reject


def allocate(request: ToleranceAllocateRequest, progress: Progress = no_progress) -> ToleranceAllocateResult:
    """The cheapest tolerances, within the bounds of the processes, that meet the target."""
    problem, best, notices = _solved(request, ProgressReporter(progress).report)
    tolerances = problem.tolerances(best)
    performance = _outcome(problem, tolerances, is_known_defined=True)
    if (best == problem.costs.loosest).all():
        detail = "The target is met with every process at its loosest, so only their bounds limit the saving."
        notices.append(Notice(code="target_not_binding", detail=detail))
    notices += _crossing_notices(problem, tolerances)
    notices += measured_tail_notices(problem.loosest_stack, performance.reject)
    chosen = _allocated(request, problem, tolerances)
    result = ToleranceAllocateResult(
        unit=request.unit,
        cost=sum(tolerance.cost for tolerance in chosen),
        tolerances=chosen,
        stack=ToleranceStack(
            unit=request.unit,
            dimensions=problem.dimensions(tolerances),
            expression=request.expression,
            correlations=request.correlations,
            paired=request.paired,
        ),
        performance=performance,
        initial=_initial_outcome(problem),
        warnings=notices,
    )
    table = {
        **table_of(chosen, "name", "tolerance", "upper_deviation", "lower_deviation", "cost"),
        **table_of(chosen, "initial_tolerance", "initial_cost"),
        **table_of(request.processes, "min_tolerance", "max_tolerance"),
    }
    return result.with_tables(allocation=table)


def _solved(request: ToleranceAllocateRequest, progress: Progress) -> tuple[Problem, Floats, list[Notice]]:
    """The problem and its best x. If a band grows to a size of 0, it is solved again with that edge kept."""
    notices = correlation_notices(request)
    problem = Problem(request, progress, notices)
    if request.target.reject_ppm is None:
        best = cheapest_for_worst_case(problem, notices)
    else:
        best = cheapest_for_rate(problem, request.target.reject_ppm)
    if best is None:
        raise SolverError(code="infeasible", detail=_why_infeasible(problem))
    processes = [
        _stopped_at_zero(process, request.dimensions[index], tolerance)
        for process, index, tolerance in zip(
            request.processes, problem.free, problem.tolerances(best), strict=True
        )
    ]
    if processes == request.processes:
        return problem, best, notices
    return _solved(request.model_copy(update={"processes": processes}), progress)


def _stopped_at_zero(process: ToleranceProcess, given: StackDimension, tolerance: float) -> ToleranceProcess:
    """A band that ends at a size of 0 is a burr's or a run-out's, which can only grow away from 0."""
    if process.keep is not None or given.zone is not None:
        return process
    drawn = drawn_dimension(given)
    has_grown = 0 < drawn.tolerance * (1 - 1e-5) < tolerance
    if not has_grown or drawn.low * drawn.high != 0 or process.max_tolerance <= drawn.tolerance:
        return process
    edge = "lower" if drawn.low == 0 else "upper"
    return process.model_copy(
        update={"keep": edge, "min_tolerance": max(process.min_tolerance, drawn.tolerance)}
    )


def _outcome(problem: Problem, tolerances: list[float], *, is_known_defined: bool) -> AllocationOutcome:
    stack = problem.stack_with(tolerances)
    worst = worst_case(stack, problem.tick, is_known_defined=is_known_defined)
    reject = convolved_reject(stack, problem.limits, problem.tick) if can_convolve(stack) else None
    target_ppm = problem.request.target.reject_ppm
    if reject and target_ppm:
        meets_target = reject.ppm <= target_ppm * (1 + 2 * RATE_ROUNDING)
    else:
        meets_target = worst.is_within(problem.limits, stack)
    return AllocationOutcome(
        cost=finite(sum(map(_cost, problem.request.processes, tolerances))),
        worst_case=GapRange(min=float(worst.min), max=float(worst.max)),
        reject=reject,
        meets_target=meets_target,
    )


def _initial_outcome(problem: Problem) -> AllocationOutcome | None:
    try:
        return _outcome(problem, problem.drawn_tolerances(), is_known_defined=False)
    except SolverError:
        return None


def _allocated(
    request: ToleranceAllocateRequest, problem: Problem, tolerances: list[float]
) -> list[AllocatedTolerance]:
    dimensions = problem.dimensions(tolerances)
    drawn = problem.drawn_tolerances()
    return [
        AllocatedTolerance(
            name=process.dimension,
            tolerance=tolerances[at],
            upper_deviation=dimensions[problem.free[at]].deviations().upper,
            lower_deviation=dimensions[problem.free[at]].deviations().lower,
            cost=_cost(process, tolerances[at]),
            bound=_bound(process, tolerances[at]),
            kept=problem.anchors[at],
            initial_tolerance=drawn[at],
            initial_cost=finite(_cost(process, drawn[at])),
        )
        for at, process in enumerate(request.processes)
    ]


def _cost(process: ToleranceProcess, tolerance: float) -> float:
    if not tolerance:
        return math.inf
    return process.fixed_cost + process.cost_coefficient / tolerance**process.cost_exponent


def _bound(process: ToleranceProcess, tolerance: float) -> Literal["min", "max"] | None:
    if tolerance >= process.max_tolerance:
        return "max"
    return "min" if tolerance <= process.min_tolerance else None


def _crossing_notices(problem: Problem, tolerances: list[float]) -> list[Notice]:
    """Warn of a size that was on one side of 0, and now may be on both."""
    crossing = []
    for given, chosen in zip(problem.request.dimensions, problem.dimensions(tolerances), strict=True):
        if chosen is given:
            continue
        before = drawn_dimension(given)
        after = drawn_dimension(chosen)
        if before.low * before.high >= 0 and before.centre and after.low < 0 < after.high:
            crossing.append(given.name)
    if not crossing:
        return []
    detail = (
        f"The new band of {named(crossing)} reaches past a size of 0. If that size cannot change its sign, "
        "set 'keep' in its process to the edge that must stay."
    )
    return [Notice(code="band_crosses_zero", detail=detail)]


def _why_infeasible(problem: Problem) -> str:
    tightest = problem.min_tolerances.tolist()
    outcome = _outcome(problem, tightest, is_known_defined=True)
    stack = read_stack(problem.request.model_copy(update={"dimensions": problem.dimensions(tightest)}), [])
    target_ppm = problem.request.target.reject_ppm
    if target_ppm is not None and outcome.reject is not None:
        missed = f"{outcome.reject.ppm:.4g} ppm are rejected, against a target of {target_ppm:g}"
        middle = stack.mean
        widths = stack.sigmas
    else:
        missed = f"the gap runs from {outcome.worst_case.min:.8g} to {outcome.worst_case.max:.8g}"
        middle = stack.gap(stack.centres)
        widths = np.array([dimension.tolerance for dimension in stack.dimensions])
    limits = limits_by_side(problem.limits)
    widest = int(np.argmax(np.abs(stack.known_slopes) * widths))
    if any(side * (middle - exact(limit)) >= 0 for side, limit in limits.items()):
        advice = f"It is centred on {float(middle):.8g}, which no tolerance can change. Move a nominal."
    elif widest in problem.free:
        advice = f"Most of the spread is from '{stack.names[widest]}', which needs a finer process."
    else:
        advice = f"Most of the spread is from '{stack.names[widest]}', which has no process to tighten it."
    wanted = " and ".join(
        f"at {'most' if side > 0 else 'least'} {limit:.8g}" for side, limit in limits.items()
    )
    return f"The gap must be {wanted}, but with every process at its tightest {missed}. {advice}"
