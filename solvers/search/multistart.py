"""The global search.

1. Screen: judge many random designs cheaply, and pick starts of different families.
2. Race: run a few SQP steps from each start.
3. Converge the leaders.
4. Carry the optima to other counts, and try variants of the best, for a few rounds.

Every step is a list of independent tasks, so the answer does not depend on the number of threads.
"""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import numpy as np

from solvers.common.reporter import ProgressReporter
from solvers.search.checkpoints import Record, Stages
from solvers.search.designs import Trial, best_by_count, ranked
from solvers.search.problem import Fidelity, Problem
from solvers.search.sqp import Effort, improve

Task = TypeVar("Task")

# These values were tuned on random bearing problems, against searches with ten times the starts.
_RACE = Effort(iterations=10, tolerance=1e-3)
_CONVERGE = Effort(iterations=30, tolerance=1e-5)
_CONVERGE_AGAIN = Effort(iterations=20, tolerance=1e-5)
_STARTS_PER_SCREENING = 3
_CROWDING = 0.2  # added to a start's cost for each start already taken from its family
_SAME_OPTIMUM = 0.2  # in the problem's traits
_MOST_COMPARISONS = 20  # a trial is new if it differs from this many of the best
_WORTH_CARRYING = 3e-3  # an improvement over the count's last leader
_HOPELESS = 0.1  # a cost above the best after a race
_ROUNDS = 4


@dataclass(frozen=True)
class GlobalSearch:
    """A search of one problem.

    Attributes:
        problem: What to search.
        starts: The starts for each count, and the random variants of the best design.
        seed: The same seed gives the same answer.
        reporter: Reports progress, and holds the threads.
        least_starts: Over all counts. Few counts have few optima to share, so they need more starts each.
        stages: With checkpoints in it, the search saves each finished stage, and resumes from them.
    """

    problem: Problem
    starts: int
    seed: np.random.SeedSequence
    reporter: ProgressReporter
    least_starts: int = 0
    stages: Stages = field(default_factory=Stages)

    def run(self, known: Sequence[Trial], until: float) -> list[Trial]:
        """Local optima, best first. `known` designs are starts too. The progress rises to `until`."""
        begin = self.reporter.fraction
        screened_at, raced_at, converged_at = begin + (until - begin) * np.array([0.1, 0.4, 0.65])
        starts = [*self._pick_starts(self._screen(screened_at)), *known]
        raced = self.stage(self._race, starts, raced_at, "Trying starts")
        optima = self.stage(self.converge, self._survivors(raced), converged_at, "Converging")
        rng = self._rng()
        leaders: dict[int, Trial] = {}
        for mark in np.linspace(converged_at, until, _ROUNDS + 1)[1:]:
            if starts := self._follow_ups(optima, leaders, rng):
                challenge = partial(self._challenge, rivals=best_by_count(optima))
                optima += self.stage(challenge, starts, mark, "Trying the best designs at other counts")
        return ranked(optima)

    def stage(
        self,
        work: Callable[[Task], Record],
        tasks: Sequence[Task],
        until: float,
        message: str,
        most_threads: int = 16,
    ) -> list[Record]:
        """Do independent tasks on the threads, unless their answers were saved."""
        answers = self.stages.next(lambda: self.reporter.map(work, tasks, until, message, most_threads))
        self.reporter.report(until, message)
        return answers

    def converge(self, trial: Trial) -> Trial:
        """The local optimum. A second run follows if the first one went far from where its model was made."""
        found = improve(self.problem, trial, Fidelity.SEARCH, _CONVERGE, self.reporter.tick)
        if found.feasible and self._same_optimum(found, trial):
            return found
        return improve(self.problem, found, Fidelity.SEARCH, _CONVERGE_AGAIN, self.reporter.tick)

    def distinct(self, trials: Iterable[Trial], most: int) -> list[Trial]:
        """The first trials that are not near the same optimum as an earlier one."""
        kept: list[Trial] = []
        for trial in trials:
            if len(kept) >= most:
                break
            if not any(self._same_optimum(trial, other) for other in kept[:_MOST_COMPARISONS]):
                kept.append(trial)
        return kept

    def _same_optimum(self, one: Trial, other: Trial) -> bool:
        traits = self.problem.traits(np.array([one.design, other.design]))
        return bool(np.abs(traits[0] - traits[1]).max() < _SAME_OPTIMUM)

    def _rng(self, *key: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed.entropy, spawn_key=key))

    @property
    def _starts_per_count(self) -> int:
        return max(self.starts, math.ceil(self.least_starts / len(self.problem.counts)))

    def _screen(self, until: float) -> list[Trial]:
        def screen(task: tuple[int, int]) -> list[Trial]:
            count, batch = task
            return self.problem.screen(count, self._rng(count, batch))

        batches = range(math.ceil(self._starts_per_count / _STARTS_PER_SCREENING))
        tasks = [(count, batch) for count in self.problem.counts for batch in batches]
        return [trial for batch in self.reporter.map(screen, tasks, until, "Screening") for trial in batch]

    def _pick_starts(self, screened: list[Trial]) -> list[Trial]:
        """The best of each count, spread over the families across all counts."""
        worst_first = sorted(screened, key=lambda trial: -trial.cost)
        families = self.problem.families(np.array([trial.design for trial in worst_first]))
        stacks: dict[int, dict[Hashable, list[Trial]]] = {count: {} for count in self.problem.counts}
        for trial, family in zip(worst_first, families, strict=True):
            stacks[trial.count].setdefault(family, []).append(trial)

        taken = Counter[Hashable]()
        starts = []
        for _ in range(self._starts_per_count):
            for by_family in stacks.values():
                costs = {
                    family: stack[-1].cost + _CROWDING * taken[family]
                    for family, stack in by_family.items()
                    if stack
                }
                if costs:
                    family = min(costs, key=costs.__getitem__)
                    taken[family] += 1
                    starts.append(by_family[family].pop())
        return starts

    def _race(self, trial: Trial) -> Trial:
        return improve(self.problem, trial, Fidelity.RACE, _RACE, self.reporter.tick)

    def _survivors(self, raced: list[Trial]) -> list[Trial]:
        """The best quarter of all, and the best of each count."""
        best_first = sorted(raced, key=lambda trial: trial.cost)
        best_of_count = {trial.count: trial for trial in reversed(best_first)}
        best = self.distinct(best_first, len(best_first) // 4)
        return best + [trial for trial in best_of_count.values() if not any(trial is other for other in best)]

    def _follow_ups(
        self, optima: list[Trial], leaders: dict[int, Trial], rng: np.random.Generator
    ) -> list[Trial]:
        """Starts from each count's best that is new since `leaders`, which this brings up to date."""
        counts = self.problem.counts
        best = best_by_count(optima)
        champion = ranked(optima)[0]
        runners_up = [] if leaders else self.distinct(ranked(optima), 3)[1:]
        starts = []
        for count, trial in best.items():
            if count in leaders and trial.cost > leaders[count].cost - _WORTH_CARRYING:
                continue
            leaders[count] = trial
            for other in counts if trial is champion else (count - 1, count + 1):
                if other in best and not self._same_optimum(trial, best[other]):
                    starts.append(replace(trial, count=other))
            if trial is champion:
                variants = self.problem.variants(trial.design, self.starts, rng)
                starts += [replace(trial, design=design) for design in variants]
        for trial in runners_up:
            others = {counts[0], counts[-1], champion.count} - {trial.count}
            starts += [replace(trial, count=count) for count in sorted(others)]
        return starts

    def _challenge(self, start: Trial, rivals: dict[int, Trial]) -> Trial:
        """Race, and converge only if the count's best design might still be beaten."""
        raced = self._race(start)
        rival = rivals[start.count]
        hopeless = raced.cost > rival.cost + _HOPELESS
        if hopeless or (raced.cost > rival.cost and self._same_optimum(raced, rival)):
            return rival
        return self.converge(raced)
