"""tolerance/allocate: from the request to the result."""

import math
from dataclasses import replace

import numpy as np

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
from solvers.tolerance._cheapest import Costs, Cuts, by_exchange, by_reweighting
from solvers.tolerance._formula import evaluate
from solvers.tolerance._kernels import Floats
from solvers.tolerance._numbers import PPM, exact
from solvers.tolerance._rejects import convolved_reject, correlation_notices, measured_tail_notices, tails
from solvers.tolerance._stack import Stack, drawn_dimension, read_stack
from solvers.tolerance._tables import table_of
from solvers.tolerance._worst_case import WorstCase, worst_case


def allocate(request: ToleranceAllocateRequest, progress: Progress = no_progress) -> ToleranceAllocateResult:
    """The cheapest tolerances within the processes' bounds that meet the target. Band centres stay put."""
    notices = correlation_notices(request)
    problem = _Problem(request, progress, notices)
    best = problem.solve()
    drawn = [drawn_dimension(request.dimensions[index]).tolerance for index in problem.free]
    performance, dimensions = (
        problem.outcome(problem.tolerances(best)),
        problem.banded(problem.tolerances(best)),
    )
    if (best == problem.costs.loosest).all():
        detail = "The target is met with every process at its loosest, so only their bounds limit the saving."
        notices.append(Notice(code="target_not_binding", detail=detail))
    notices += measured_tail_notices(problem.loosest, performance.reject)
    chosen = [
        _allocated(process, dimensions[index], tolerance, initial)
        for process, index, tolerance, initial in zip(
            request.processes, problem.free, problem.tolerances(best), drawn, strict=True
        )
    ]
    result = ToleranceAllocateResult(
        unit=request.unit,
        cost=sum(tolerance.cost for tolerance in chosen),
        tolerances=chosen,
        stack=ToleranceStack(unit=request.unit, dimensions=dimensions, expression=request.expression),
        performance=performance,
        initial=problem.initial_outcome(drawn),
        warnings=notices,
    )
    table = {
        **table_of(chosen, "name", "tolerance", "upper_deviation", "lower_deviation", "cost"),
        **table_of(chosen, "initial_tolerance", "initial_cost"),
        **table_of(request.processes, "min_tolerance", "max_tolerance"),
    }
    return result.with_tables(allocation=table)


class _Problem:
    """The stack and its excess over the target, as functions of x = ln(tolerance)."""

    def __init__(self, request: ToleranceAllocateRequest, progress: Progress, notices: list[Notice]) -> None:
        self.request, self.progress, self.trials = request, progress, 0
        names = [dimension.name for dimension in request.dimensions]
        self.free = [names.index(process.dimension) for process in request.processes]
        columns = [
            [p.cost_coefficient, p.cost_exponent, p.min_tolerance, p.max_tolerance] for p in request.processes
        ]
        coefficients, exponents, self.least, self.most = np.array(columns).T
        self.costs = Costs(coefficients, exponents, np.log(self.least), np.log(self.most))
        self.loosest = read_stack(
            request.model_copy(update={"dimensions": self.banded(self.most.tolist())}), notices
        )

    def solve(self) -> Floats:
        self.refuse_if_infeasible()
        costs, stack = self.costs, self.loosest
        if self.request.target.reject_ppm is not None:
            weights = (stack.slopes[self.free] * stack.sigmas[self.free] / self.most) ** 2
            if all(self.request.dimensions[index].distribution == "normal" for index in self.free):
                return costs.under_budget(weights, 2, self.excess)
            best = by_reweighting(costs, costs.under_budget(weights, 2, self.rough_excess), self.rough_excess)
        elif stack.linear:
            return costs.under_budget(np.abs(stack.slopes[self.free]), 1, self.excess)
        else:
            start = costs.widest_along(costs.loosest, np.ones(len(self.free)), self.excess)
            return by_exchange(costs, start, self.excess, self.cuts_at)
        # A process at a bound stays there while the others take up the error of the rough grid.
        held = (best == costs.tightest) | (best == costs.loosest)
        return costs.widest_along(best, np.where(held, 1e-3, 1), self.excess)

    def tolerances(self, x: Floats) -> list[float]:
        """exp(x), but exactly the bounds where x is at them."""
        within = np.where(x == self.costs.tightest, self.least, np.exp(x))
        return np.where(x == self.costs.loosest, self.most, within).tolist()

    def banded(self, tolerances: list[float]) -> list[StackDimension]:
        dimensions = list(self.request.dimensions)
        for index, tolerance in zip(self.free, tolerances, strict=True):
            given = dimensions[index]
            offset, half = sum(map(exact, given._deviations())) / 2, exact(tolerance)
            band = {"upper_deviation": float(offset + half), "lower_deviation": float(offset - half)}
            dimensions[index] = given.model_copy(
                update=band if given.zone is None else {"zone": 2 * tolerance}
            )
        return dimensions

    def stack(self, tolerances: list[float]) -> Stack:
        """Built from the deviations that are reported, so that analyzing them gives the same verdict."""
        self.trials += 1
        dimensions, banded = list(self.loosest.dimensions), self.banded(tolerances)
        for index in self.free:
            dimensions[index] = drawn_dimension(banded[index])
        return replace(self.loosest, dimensions=dimensions)

    def tick(self, *_: object) -> None:
        self.progress(self.trials / (self.trials + 100), f"{self.trials} sets of tolerances tried")

    def worst(self, stack: Stack) -> WorstCase:
        self.tick()
        return worst_case(stack, self.tick, check_domain=False)

    def excess(self, x: Floats, *, refine: bool = True) -> float:
        stack, limits, target = (
            self.stack(self.tolerances(x)),
            self.request.limits,
            self.request.target.reject_ppm,
        )
        if target is None:
            worst = self.worst(stack)
            return float(worst.overrun(limits)) / (float(worst.max - worst.min) or 1)
        self.tick()
        rate = PPM * sum(tail.probability for tail in tails(stack, limits, self.tick, refine=refine))
        return math.log(max(rate / target, 1e-30))

    def rough_excess(self, x: Floats) -> float:
        """On one grid, which is quicker and keeps the excess smooth."""
        return self.excess(x, refine=False)

    def cuts_at(self, x: Floats) -> Cuts:
        """The two extreme assemblies, which keep their places in the bands as those change."""
        stack, limits = self.stack(self.tolerances(x)), self.request.limits
        worst, centres = self.worst(stack), np.array(stack.centres, dtype=float)[:, None]
        offsets = np.array([worst.min_at, worst.max_at], dtype=float).T - centres
        scale, program = float(worst.max - worst.min) or 1, stack.program
        assert program is not None

        def cuts(trial: Floats) -> Floats:
            self.tick()
            moved = offsets.copy()
            moved[self.free] *= np.exp(trial - x)[:, None]
            least, greatest = np.broadcast_to(evaluate(program, centres + moved), 2)
            overruns = [] if limits.lower is None else [limits.lower - least]
            overruns += [] if limits.upper is None else [greatest - limits.upper]
            return np.nan_to_num(overruns) / scale

        return cuts

    def refuse_if_infeasible(self) -> None:
        try:
            worst_case(self.loosest, self.tick)
        except SolverError as error:
            detail = f"With every process at its max_tolerance: {error.detail}"
            raise SolverError(code="expression_undefined", detail=detail) from None
        if self.excess(self.costs.tightest) > 0:
            raise SolverError(code="infeasible", detail=self.why_infeasible())

    def why_infeasible(self) -> str:
        stack, limits = self.stack(self.least.tolist()), self.request.limits
        best, target = self.outcome(self.least.tolist()), self.request.target.reject_ppm
        ends = (("at least", limits.lower), ("at most", limits.upper))
        wanted = " and ".join(f"{side} {limit:.8g}" for side, limit in ends if limit is not None)
        missed = f"the gap runs from {best.worst_case.min:.8g} to {best.worst_case.max:.8g}"
        middle, widths = stack.gap(stack.centres), np.array([d.tolerance for d in stack.dimensions])
        if target is not None and best.reject is not None:
            missed = f"{best.reject.ppm:.4g} ppm are rejected against a target of {target:g}"
            middle, widths = stack.mean, stack.sigmas
        index = int(np.argmax(np.abs(stack.known_slopes) * widths))
        advice = f"Most of the spread is from '{stack.names[index]}'" + (
            ", which needs a finer process."
            if index in self.free
            else ", which has no process to tighten it."
        )
        if WorstCase(middle, middle, [], []).overrun(limits) >= 0:
            advice = f"It is centred on {float(middle):.8g}, which no tolerance can mend: move a nominal."
        return f"The gap must be {wanted}, but with every process at its tightest {missed}. {advice}"

    def outcome(self, tolerances: list[float]) -> AllocationOutcome:
        stack, limits, target = self.stack(tolerances), self.request.limits, self.request.target.reject_ppm
        worst = self.worst(stack)
        reject = convolved_reject(stack, limits, self.tick) if stack.linear else None
        costs = [_cost(process, t) for process, t in zip(self.request.processes, tolerances, strict=True)]
        return AllocationOutcome(
            cost=sum(costs) if all(tolerances) else None,
            worst_case=GapRange(min=float(worst.min), max=float(worst.max)),
            reject=reject,
            meets_target=reject.ppm <= target if reject and target else worst.overrun(limits) <= 0,
        )

    def initial_outcome(self, tolerances: list[float]) -> AllocationOutcome | None:
        try:
            worst_case(self.stack(tolerances), self.tick)
            return self.outcome(tolerances)
        except SolverError:
            return None


def _cost(process: ToleranceProcess, tolerance: float) -> float:
    return (
        process.fixed_cost + process.cost_coefficient / tolerance**process.cost_exponent
        if tolerance
        else math.inf
    )


def _allocated(
    process: ToleranceProcess, banded: StackDimension, tolerance: float, initial: float
) -> AllocatedTolerance:
    lower, upper = banded._deviations()
    return AllocatedTolerance(
        name=process.dimension,
        tolerance=tolerance,
        upper_deviation=upper,
        lower_deviation=lower,
        cost=_cost(process, tolerance),
        bound="max"
        if tolerance >= process.max_tolerance
        else "min"
        if tolerance <= process.min_tolerance
        else None,
        initial_tolerance=initial,
        initial_cost=_cost(process, initial) if initial else None,
    )
