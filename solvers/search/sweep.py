"""A grid of optimizations that learn from their neighbours. It can be resumed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solvers.common.progress import Checkpoints
from solvers.search.checkpoints import remembered
from solvers.search.designs import Obstacle, Optimum, Trial
from solvers.search.finish import FINISH_THREADS, adopt, finish
from solvers.search.multistart import GlobalSearch
from solvers.search.optimize import find_optima
from solvers.search.problem import Problem

Answer = Optimum | list[Obstacle]
_MIN_IMPROVEMENT = 2e-3  # an improvement that is more than the noise between two models
_IMPROVING_PASSES = 3  # later passes only adopt designs as they are, so that the exchange ends


@dataclass(frozen=True)
class Sweep:
    """`search` gives the starts, the seed and the progress. Each step brings its own problem."""

    search: GlobalSearch
    checkpoints: Checkpoints

    def answer(self, name: str, problem: Problem, known: Sequence[Trial], until: float) -> Answer:
        """The best design of a full search, or what is in the way. It is saved under `name`."""
        reporter = self.search.reporter

        def work() -> list[Answer]:
            reporter.prefix = f"{name}: "
            outcome = find_optima(replace(self.search, problem=problem), known, until, every_count=False)
            return [outcome.optima[0] if outcome.optima else outcome.obstacles]

        (answer,) = remembered(self.checkpoints, name, work)
        reporter.prefix = ""
        reporter.report(until, f"{name} is done")
        return answer

    def run(
        self, problems: Sequence[Problem], shape: Sequence[int], start: Trial, until: float
    ) -> list[Answer]:
        """Search at each step. Then pass the optima between neighbours, until none beats another's.

        Args:
            problems: One for each step, in the order of a flattened grid.
            shape: The grid's steps on each axis.
            start: A design that every step starts from too.
            until: The progress rises to this fraction.
        """
        reporter = self.search.reporter
        searched_at = until - 0.1 * (until - reporter.fraction)
        marks = np.linspace(reporter.fraction, searched_at, len(problems) + 1)[1:]
        answers: list[Answer] = []
        for step, problem in enumerate(problems):
            earlier = (answers[other] for other in _neighbours(step, shape) if other < step)
            known = [start, *(one.as_start() for one in earlier if isinstance(one, Optimum))]
            answers.append(self.answer(f"Step {step + 1} of {len(problems)}", problem, known, marks[step]))

        changed = set(range(len(problems)))
        number = 0
        while changed:
            number += 1
            before = answers
            answers = self._exchange(
                problems, shape, before, changed, number, (reporter.fraction + until) / 2
            )
            changed = {step for step, answer in enumerate(answers) if _value(answer) > _value(before[step])}
        return answers

    def _exchange(
        self,
        problems: Sequence[Problem],
        shape: Sequence[int],
        answers: list[Answer],
        changed: set[int],
        number: int,
        until: float,
    ) -> list[Answer]:
        """Pass `number`: each step tries the optima of those neighbours that have changed."""

        def best_at(step: int) -> Answer:
            best = answers[step]
            for other in _neighbours(step, shape):
                offer = answers[other]
                if other in changed and isinstance(offer, Optimum):
                    offers = self._offers(problems[step], offer.as_start(), best, number <= _IMPROVING_PASSES)
                    best = max([best, *offers], key=_value)
            return best

        def work() -> list[Answer]:
            message = "Trying the designs of neighbouring steps"
            return self.search.reporter.map(best_at, range(len(problems)), until, message, FINISH_THREADS)

        return remembered(self.checkpoints, f"Pass {number}", work)

    def _offers(self, problem: Problem, trial: Trial, to_beat: Answer, improving: bool) -> Iterator[Optimum]:
        """A neighbour's design as it is, if it meets the limits here, and the optimum that it leads to."""
        tick = self.search.reporter.tick
        in_bounds = np.array_equal(problem.within_bounds(trial.design), trial.design)
        if in_bounds and (as_it_is := adopt(problem, trial, tick)):
            yield as_it_is
        if improving:
            found = replace(self.search, problem=problem).converge(trial)
            log_objective_to_beat = (
                problem.log_objective_of(to_beat.objective) if isinstance(to_beat, Optimum) else -np.inf
            )
            promising = found.feasible and found.log_objective > log_objective_to_beat + _MIN_IMPROVEMENT
            if promising and (finished := finish(problem, found, tick, closely=True)):
                yield finished


def _value(answer: Answer) -> float:
    return answer.objective if isinstance(answer, Optimum) else -np.inf


def _neighbours(step: int, shape: Sequence[int]) -> list[int]:
    """The steps that are at most one place away on every axis."""
    places = np.indices(shape).reshape(len(shape), -1)
    return np.flatnonzero(np.abs(places - places[:, [step]]).max(axis=0) == 1).tolist()
