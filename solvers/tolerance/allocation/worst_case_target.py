"""The cheapest tolerances for which every assembly is within the limits."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from schemas.arrays import Floats
from schemas.base import Notice
from schemas.tolerance.allocate import MAX_BRANCHES
from solvers.common.errors import SolverError
from solvers.tolerance.allocation.branches import (
    Choice,
    Kinks,
    find_kinks,
    is_piecewise_linear,
    list_choices,
)
from solvers.tolerance.allocation.exchange import (
    MET,
    UNDEFINED_EXCESS,
    Condition,
    DomainCondition,
    LimitCondition,
    exchange,
    optimum_of_cuts,
)
from solvers.tolerance.allocation.problem import Problem
from solvers.tolerance.arithmetic import exact
from solvers.tolerance.stack.box import Box, searched_dimensions
from solvers.tolerance.stack.domain import check_domain
from solvers.tolerance.stack.worst_case import UPPER, extreme_assembly, limits_by_side, worst_case

_MOST_RESTARTS = 6
_SAME_COST = 1e-3  # two answers whose costs differ by a smaller share are one optimum


def cheapest_for_worst_case(problem: Problem, notices: list[Notice]) -> Floats | None:
    """The best x, or None if no tolerances meet the limits."""
    target = _Target(problem)
    if not target.is_feasible:
        return None
    stack = problem.loosest_stack
    sides = [*limits_by_side(problem.limits)]
    if stack.is_linear and (len(sides) == 1 or not problem.centre_shifts.any()):
        # One budget decides. A band moves the worst case by its width and by the shift of its centre.
        slopes = stack.slopes[problem.free]
        side = sides[0] if len(sides) == 1 else UPPER
        best = problem.costs.under_budget(
            np.abs(slopes) + side * slopes * problem.centre_shifts, 1, target.excess
        )
    else:
        search = _Search(problem, target)
        best = search.cheapest()
        if search.doubt:
            detail = (
                f"These tolerances meet the limits, but cheaper ones may exist: {search.doubt}. To look for "
                "them, narrow the bounds of the processes in different ways and compare the costs."
            )
            notices.append(Notice(code="local_optimum", detail=detail))
    return np.minimum(best, problem.costs.snapped(best)) if target.allowance else best


class _Target:
    """How far the worst case goes past the limits. Every band holds the tighter ones, so it never falls."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.is_always_defined = _is_defined_at_loosest(problem)
        tightest = problem.stack_at(problem.costs.tightest)
        try:
            worst = worst_case(tightest, problem.tick, is_known_defined=self.is_always_defined)
        except SolverError as error:
            detail = f"Even with every process at its min_tolerance: {error.detail}"
            raise SolverError(code="expression_undefined", detail=detail) from None
        self.is_feasible = worst.is_within(problem.limits, tightest)
        slack = worst.slack(tightest)
        self.allowance = slack if worst.overrun(problem.limits) > -slack else 0.0
        """The rounding that is forgiven, if even the tightest tolerances are on a limit."""

    def excess(self, x: Floats) -> float:
        """The overrun, as a share of the gap's width or, with one limit, of its reach from the centre."""
        tick = self._problem.tick
        stack = self._problem.stack_at(x)
        try:
            if not self.is_always_defined and searched_dimensions(stack):
                check_domain(Box(stack, tick))
            limits = limits_by_side(self._problem.limits)
            extremes = {side: stack.gap(extreme_assembly(stack, side, tick)) for side in limits}
        except SolverError:
            return UNDEFINED_EXCESS
        overrun = max(side * (extremes[side] - exact(limit)) for side, limit in limits.items())
        ends = [*extremes.values()] if len(extremes) == 2 else [*extremes.values(), stack.gap(stack.centres)]
        reach = max(ends) - min(ends)
        return (float(overrun) - self.allowance) / (float(reach) or 1)


class _Search:
    """The exchange method on the whole expression, then on each of its branches, then from other starts."""

    def __init__(self, problem: Problem, target: _Target) -> None:
        self._problem = problem
        self._costs = problem.costs
        self._target = target
        self._start = self._costs.scaled_to_fit(self._costs.loosest, target.excess)
        self._scale = (
            worst_case(problem.stack_at(self._start), problem.tick, is_known_defined=True).width or 1.0
        )
        self._kinks = {side: _kinks(problem, side) for side in limits_by_side(problem.limits)}
        self._domain = [] if target.is_always_defined else [DomainCondition(problem)]
        self._whole: list[Condition] = [*self._domain, *(self._condition(side, {}) for side in self._kinks)]
        self.doubt: str | None = None
        """Why the answer may be only a local optimum."""

    def cheapest(self) -> Floats:
        if (self._start == self._costs.loosest).all():
            return self._start
        best = self._local_optimum(self._start)
        conditions: Sequence[Condition] = self._whole
        if any(kinks.either_enough for kinks in self._kinks.values()):
            best, conditions = self._over_branches(best)
        if any(kinks.unclear for kinks in self._kinks.values()):
            self.doubt = "a min() or max() raises the gap in some assemblies and lowers it in others"
        program = self._problem.loosest_stack.program
        if self.doubt or (program is not None and not is_piecewise_linear(program)):
            best = self._with_restarts(best, conditions)
        return min(self._start, self._costs.scaled_to_fit(best, self._target.excess), key=self._costs.total)

    def _local_optimum(self, start: Floats) -> Floats:
        found = exchange(self._problem, self._whole, start)
        if found.has_converged:
            return found.x
        self.doubt = "the search did not converge"
        return self._costs.scaled_to_fit(found.x, self._target.excess)

    def _over_branches(self, unbranched: Floats) -> tuple[Floats, Sequence[Condition]]:
        """The best answer of all, and the conditions of the branch that it came from."""
        best_x = None
        best_cost = math.inf
        best_branch = self._whole
        for branch in self._branches():
            # Cuts that are still missing can only raise a branch's cost.
            bound = optimum_of_cuts(self._problem, branch, self._start)
            if bound.has_converged and self._costs.total(bound.x) >= best_cost:
                continue
            found = exchange(self._problem, branch, self._start)
            if not found.has_converged:
                self.doubt = "the search did not converge"
            elif self._costs.total(found.x) < best_cost:
                best_x = found.x
                best_cost = self._costs.total(found.x)
                best_branch = branch
        candidates = [unbranched] if best_x is None else [unbranched, best_x, self._local_optimum(best_x)]
        best = min(candidates, key=self._costs.total)
        if self._costs.total(best) < (1 - _SAME_COST) * best_cost:
            self.doubt = self.doubt or "different operands of a min() or max() decide in different assemblies"
        return best, best_branch

    def _branches(self) -> list[list[Condition]]:
        """Each combination of a choice for each limit, without the choices that no tolerances can meet."""
        program = self._problem.loosest_stack.program
        assert program is not None
        choices = {side: list_choices(program, kinks) for side, kinks in self._kinks.items()}
        by_side = [[self._condition(side, choice) for choice in each] for side, each in choices.items()]
        possible = [[one for one in each if one.examine(self._costs.tightest) <= MET] for each in by_side]
        combinations = [*itertools.islice(itertools.product(*possible), MAX_BRANCHES + 1)]
        if max(len(combinations), *map(len, by_side)) > MAX_BRANCHES:
            self.doubt = f"min() and max() give more than {MAX_BRANCHES} branches, and not all were tried"
        return [[*self._domain, *combination] for combination in combinations[:MAX_BRANCHES]]

    def _with_restarts(self, best: Floats, conditions: Sequence[Condition]) -> Floats:
        """Start again with each of the costliest processes much looser. Another optimum raises a doubt."""
        costs = self._costs
        for process in np.argsort(-costs.each(best))[:_MOST_RESTARTS]:
            start = best.copy()
            start[process] += 3  # twenty times as wide, before all are narrowed to fit
            other = optimum_of_cuts(self._problem, conditions, start)
            if not other.has_converged or _cost_alike(costs.total(other.x), costs.total(best)):
                continue
            found = self._local_optimum(other.x)
            if not _cost_alike(costs.total(found), costs.total(best)):
                self.doubt = self.doubt or "the search found more than one local optimum"
                best = min(best, found, key=costs.total)
        return best

    def _condition(self, side: int, choice: Choice) -> LimitCondition:
        limit = limits_by_side(self._problem.limits)[side] + side * self._target.allowance
        return LimitCondition(self._problem, side, limit, self._scale, self._kinks[side], choice)


def _is_defined_at_loosest(problem: Problem) -> bool:
    try:
        worst_case(problem.loosest_stack, problem.tick)
    except SolverError:
        return False
    return True


def _kinks(problem: Problem, side: int) -> Kinks:
    if not searched_dimensions(problem.loosest_stack):
        return Kinks()
    box = Box(problem.loosest_stack, problem.tick)
    return find_kinks(box.program, side, box.sizes(box.screened))


def _cost_alike(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_SAME_COST)
