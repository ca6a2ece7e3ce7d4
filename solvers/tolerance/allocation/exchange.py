"""The exchange method: the cheapest tolerances under a condition that every assembly must meet.

Only a few extreme assemblies decide the answer. Each round finds the worst assembly of the last answer, adds
it as a constraint (a cut), and solves again. A cut keeps its place in the bands as they change. The answer is
too cheap until no assembly is found that breaks the condition.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np

from schemas.arrays import Floats
from solvers.common.errors import SolverError
from solvers.tolerance.allocation.branches import Choice, Kinks, active_choice, with_choice
from solvers.tolerance.allocation.problem import Problem
from solvers.tolerance.stack.box import Box
from solvers.tolerance.stack.domain import first_violation
from solvers.tolerance.stack.model import Stack
from solvers.tolerance.stack.worst_case import extreme_assembly

Cut = Callable[[Floats], Floats]
"""From many x, shape (processes, count), to an excess for each. The unit is the width of the gap."""

MET = 1e-7
"""An excess under this is no breach. The last step of an allocation removes it."""
UNDEFINED_EXCESS = 1.0

_MOST_ROUNDS = 60
_MOST_FAILURES = 3  # of SLSQP, which kinks cause; more cuts then seldom help
_DIFFERENCE_STEP = 1e-5
_DOMAIN_MARGIN = 1e-6  # of the margin at the band centres, so that a cut stops short of a pole


class Condition(Protocol):
    cuts: list[Cut]

    def examine(self, x: Floats) -> float:
        """Add a cut for the worst assembly with these tolerances, and return its excess."""


@dataclass
class LimitCondition:
    """The gap stays on the right side of one limit, with one choice of branches."""

    problem: Problem
    side: int
    limit: float
    scale: float
    kinks: Kinks
    choice: Choice
    cuts: list[Cut] = field(default_factory=list)

    def examine(self, x: Floats) -> float:
        stack = self.problem.stack_at(x)
        if stack.program is not None:
            stack = replace(stack, program=with_choice(stack.program, self.choice))
        assembly = np.array(extreme_assembly(stack, self.side, self.problem.tick), dtype=float)
        if stack.program is not None:
            # Where both operands must hold, the one that counts here makes a cut with no kink.
            active = active_choice(stack.program, self.kinks.both_needed, assembly)
            stack = replace(stack, program=with_choice(stack.program, active))
        sizes = _following_the_bands(self.problem, stack, assembly, x)

        def cut(trials: Floats) -> Floats:
            overruns = self.side * (stack.gaps(sizes(trials)) - self.limit)
            return np.nan_to_num(overruns / self.scale, nan=UNDEFINED_EXCESS)

        self.cuts.append(cut)
        return float(cut(x[:, None])[0])


@dataclass
class DomainCondition:
    """The expression is defined everywhere within the bands."""

    problem: Problem
    cuts: list[Cut] = field(default_factory=list)

    def examine(self, x: Floats) -> float:
        box = Box(self.problem.stack_at(x), self.problem.tick)
        violation = first_violation(box)
        if violation is None:
            return 0.0
        hazard = violation.hazard
        sizes = _following_the_bands(self.problem, box.stack, box.assembly(violation.point), x)
        central = abs(float(hazard.to_margin(hazard.operand_values(box.program, box.centres)))) or 1.0

        def cut(trials: Floats) -> Floats:
            margins = hazard.to_margin(hazard.operand_values(box.program, sizes(trials)))
            return np.nan_to_num(_DOMAIN_MARGIN - margins / central, nan=UNDEFINED_EXCESS)

        self.cuts.append(cut)
        return UNDEFINED_EXCESS


class Relaxed(NamedTuple):
    """An answer that meets every cut that was found."""

    x: Floats
    has_converged: bool


def exchange(problem: Problem, conditions: Sequence[Condition], start: Floats) -> Relaxed:
    """A local optimum. A `DomainCondition` must come first, since the others rely on it."""
    x = start
    failures = 0
    try:
        _largest_excess(conditions, x)
        for _ in range(_MOST_ROUNDS):
            x, is_solved = optimum_of_cuts(problem, conditions, start)
            failures += not is_solved
            if _largest_excess(conditions, x) <= MET:
                return Relaxed(x, has_converged=True)
            if failures == _MOST_FAILURES:
                break
    except SolverError:  # the expression overflows at x, and no cut describes that
        pass
    return Relaxed(x, has_converged=False)


def optimum_of_cuts(problem: Problem, conditions: Sequence[Condition], start: Floats) -> Relaxed:
    """A local optimum under the cuts that were found so far."""
    cuts = [cut for condition in conditions for cut in condition.cuts]
    steps = _DIFFERENCE_STEP * np.eye(len(start))

    def excesses(x: Floats) -> Floats:
        problem.tick()
        return np.concatenate([cut(x[:, None]) for cut in cuts])

    def gradients(x: Floats) -> Floats:
        rises = [cut(x[:, None] + steps) - cut(x[:, None] - steps) for cut in cuts]
        return np.array(rises) / (2 * _DIFFERENCE_STEP)

    on_boundary = problem.costs.scaled_to_fit(start, lambda x: float(excesses(x).max()))
    x, has_converged = problem.costs.run_slsqp(on_boundary, excesses, gradients)
    return Relaxed(x, has_converged and excesses(x).max() <= MET)


def _largest_excess(conditions: Sequence[Condition], x: Floats) -> float:
    largest = -np.inf
    for condition in conditions:
        largest = max(largest, condition.examine(x))
        if isinstance(condition, DomainCondition) and largest > 0:
            break
    return largest


def _following_the_bands(
    problem: Problem, stack: Stack, assembly: Floats, x: Floats
) -> Callable[[Floats], Floats]:
    """From other x to the sizes, shape (dimensions, count), that have the assembly's places in the bands."""
    tolerances = np.exp(x)
    centres = np.array(stack.centres, dtype=float)
    growth = (assembly - centres)[problem.free] / tolerances + problem.centre_shifts

    def sizes(trials: Floats) -> Floats:
        moved = np.repeat(assembly[:, None], trials.shape[1], axis=1)
        moved[problem.free] += growth[:, None] * (np.exp(trials) - tolerances[:, None])
        return moved

    return sizes
