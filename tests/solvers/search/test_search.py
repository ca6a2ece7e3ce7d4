"""The search on a made-up problem with many local optima, whose answer is known."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

from solvers.common.progress import no_progress
from solvers.common.reporter import ProgressReporter
from solvers.search.checkpoints import Stages
from solvers.search.designs import Trial
from solvers.search.multistart import GlobalSearch
from solvers.search.obstacles import explain
from solvers.search.optimize import find_optima
from solvers.search.problem import Evaluation, Limit, Problem, Sense, Variable, Verification

MODEL_ERROR = 0.01


@dataclass(frozen=True, kw_only=True)
class Ripples(Problem):
    """The objective grows with the size. It peaks at every whole x, and most at x = 0 and count 3.

    The weight is the size, which the cheap model underrates.
    """

    def log_objective(self, count, design):
        size, x = design
        return math.log(size) + 0.2 * math.cos(2 * math.pi * x) - 0.02 * x**2 - 0.05 * (count - 3) ** 2

    def screen(self, count, rng):
        designs = rng.uniform(self.low, self.high, (32, 2))
        return [
            Trial(count, design, self.log_objective(count, design) - math.log(design[0]))
            for design in designs
        ]

    def model(self, trial, fidelity):
        def evaluate(design):
            size, x = design
            margins = {
                key: np.array([limit.margin(size * (1 - MODEL_ERROR))]) for key, limit in self.limits.items()
            }
            rows = [[1 / size, -0.4 * math.pi * math.sin(2 * math.pi * x) - 0.04 * x]]
            rows += [[limit.sense / size, 0] for limit in self.limits.values()]
            return Evaluation(self.log_objective(trial.count, design), margins, lambda: np.array(rows))

        return evaluate

    def verify(self, trial, tick):
        worst = dict.fromkeys(self.limits, trial.design[0])
        yield Verification(math.exp(self.log_objective(trial.count, trial.design)), worst, worst, 0.0, {})


def search(most_weight=2.0, threads=1, checkpoints=None, progress=no_progress):
    limits = (
        {"weight": Limit(most_weight, Sense.SIZE_AT_MOST, "limits.max_weight_g", 1e-3)} if most_weight else {}
    )
    variables = Variable(1, 10, 0.5, logarithmic=True), Variable(-4.4, 5.3, 0.5)
    problem = Ripples(variables=variables, counts=range(1, 6), limits=limits)
    reporter = ProgressReporter(progress, threads)
    seed = np.random.SeedSequence(1)
    return find_optima(GlobalSearch(problem, 3, seed, reporter, stages=Stages(checkpoints)), [], 1.0), limits


def summary(outcome):
    return [(optimum.count, optimum.objective, *optimum.design) for optimum in outcome.optima]


def test_the_global_optimum_is_found_and_meets_the_true_limit():
    outcome, _ = search()
    best = outcome.optima[0]
    assert best.count == 3
    assert best.design == pytest.approx([2, 0], abs=2e-3)
    assert all(optimum.design[0] <= 2 for optimum in outcome.optima)
    assert len(outcome.optima) == 5


def test_a_problem_needs_no_limits():
    outcome, _ = search(most_weight=None)
    assert outcome.optima[0].design == pytest.approx([10, 0], abs=2e-3)


def test_a_limit_that_cannot_be_met_is_named_with_the_nearest_value():
    outcome, limits = search(most_weight=0.5)
    assert outcome.optima == []
    assert "limits.max_weight_g is 500, and the nearest value is 1000" in explain(
        outcome.obstacles, limits, ""
    )


def test_threads_and_resuming_do_not_change_the_answer():
    checkpoints = {}
    expected = summary(search()[0])
    assert summary(search(threads=2, checkpoints=checkpoints)[0]) == expected
    messages = []
    kept = dict([*checkpoints.items()][:2])
    assert (
        summary(search(checkpoints=kept, progress=lambda _, message: messages.append(message))[0]) == expected
    )
    assert not any(message.startswith(("Trying starts,", "Converging,")) for message in messages)
