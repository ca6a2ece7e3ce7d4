"""The global search: screen, race, converge, then carry the optima to other groove counts and basins."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from schemas.thrust.optimize import FEWEST_COUNTS
from solvers.common.reporter import ProgressReporter
from solvers.thrust._problem import Problem, Trial
from solvers.thrust._screen import screen, shears, with_shears
from solvers.thrust._sqp import improve

RACE_DEGREE, SEARCH_DEGREE = 5, 6  # coarser meshes misjudge bent grooves by more than rival optima differ
_STARTS_PER_BATCH = 3
_CROWDING = 0.2  # added to a start's cost for each start already taken from its family
_SAME_BASIN = 0.2
_WORTH_CARRYING = 3e-3
_HOPELESS = 0.1  # behind the best after a race, as a logarithm
_ROUNDS = 4


def ranked(trials: Iterable[Trial]) -> list[Trial]:
    return sorted(trials, key=lambda trial: trial.rank)


@dataclass(frozen=True)
class Search:
    """Every step is a list of independent tasks, so the answer does not depend on the threads."""

    problem: Problem
    starts: int
    seed: np.random.SeedSequence
    pulse: ProgressReporter

    def run(self, known: Sequence[Trial], until: float) -> list[Trial]:
        """Local optima, best first. `known` designs are started from as well."""
        pulse, begin = self.pulse, self.pulse.fraction
        marks = begin + (until - begin) * np.array([0.1, 0.4, 0.65])
        starts = [*self._pick(self._screen(marks[0])), *known]
        raced = pulse.map(self._race, starts, marks[1], "Trying starts")
        optima = pulse.map(self.converge, self._survivors(raced), marks[2], "Converging")
        rng, leaders = self._rng(), dict[int, Trial]()
        for mark in np.linspace(marks[2], until, _ROUNDS + 1)[1:]:
            if starts := self._follow_ups(optima, leaders, rng):
                challenge = partial(self._challenge, rivals=self.best_by_count(optima))
                optima += pulse.map(challenge, starts, mark, "Carrying optima over")
        return ranked(optima)

    def converge(self, trial: Trial) -> Trial:
        """A second run follows where the first one left its mesh behind."""
        found = improve(self.problem, trial, SEARCH_DEGREE, 30, 1e-5, self.pulse.tick)
        if found.feasible and self._same_basin(found, trial):
            return found
        return improve(self.problem, found, SEARCH_DEGREE, 20, 1e-5, self.pulse.tick)

    @staticmethod
    def best_by_count(trials: Iterable[Trial]) -> dict[int, Trial]:
        return {trial.count: trial for trial in reversed(ranked(trials))}

    def _rng(self, *key: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed.entropy, spawn_key=key))

    @property
    def _starts_per_count(self) -> int:
        return max(self.starts, math.ceil(self.starts * FEWEST_COUNTS / len(self.problem.counts)))

    def _screen(self, until: float) -> list[Trial]:
        batches = range(math.ceil(self._starts_per_count / _STARTS_PER_BATCH))
        tasks = [(count, batch) for count in self.problem.counts for batch in batches]
        found = self.pulse.map(
            lambda task: screen(self.problem, task[0], self._rng(*task)), tasks, until, "Screening"
        )
        return [trial for batch in found for trial in batch]

    def _families(self, trials: Sequence[Trial]) -> list[Hashable]:
        """Optima differ mostly in which stretches of the groove pump inward, and in how wide it is."""
        designs = np.array([trial.design for trial in trials])
        traits = np.column_stack(
            [shears(self.problem, designs) > 0, designs[:, 1] > 0.4, designs[:, 1] > 0.65]
        )
        return (traits @ 2 ** np.arange(traits.shape[1])).tolist()

    def _pick(self, screened: list[Trial]) -> list[Trial]:
        """The best of each count, spread over the families across all counts."""
        queues: dict[int, dict[Hashable, list[Trial]]] = {count: {} for count in self.problem.counts}
        screened = sorted(screened, key=lambda trial: -trial.cost)
        for trial, family in zip(screened, self._families(screened), strict=True):
            queues[trial.count].setdefault(family, []).append(trial)
        taken, starts = Counter[Hashable](), []
        for _ in range(self._starts_per_count):
            for queue in queues.values():
                costs = {
                    family: best[-1].cost + _CROWDING * taken[family]
                    for family, best in queue.items()
                    if best
                }
                family = min(costs, key=costs.__getitem__)
                taken[family] += 1
                starts.append(queue[family].pop())
        return starts

    def _race(self, trial: Trial) -> Trial:
        return improve(self.problem, trial, RACE_DEGREE, 10, 1e-3, self.pulse.tick)

    def _same_basin(self, one: Trial, other: Trial) -> bool:
        designs = np.array([one.design, other.design])
        traits = np.column_stack([np.log(designs[:, :2]), np.arcsinh(shears(self.problem, designs)) / 2])
        return bool(np.abs(traits[0] - traits[1]).max() < _SAME_BASIN)

    def distinct(self, trials: Iterable[Trial], most: int) -> list[Trial]:
        kept: list[Trial] = []
        for trial in trials:
            if len(kept) < most and not any(self._same_basin(trial, other) for other in kept[:20]):
                kept.append(trial)
        return kept

    def _survivors(self, raced: list[Trial]) -> list[Trial]:
        """The best of each count, and the best quarter of all."""
        order = sorted(raced, key=lambda trial: trial.cost)
        firsts = {trial.count: trial for trial in reversed(order)}
        best = self.distinct(order, len(order) // 4)
        return best + [trial for trial in firsts.values() if not any(trial is other for other in best)]

    def _follow_ups(
        self, optima: list[Trial], leaders: dict[int, Trial], rng: np.random.Generator
    ) -> list[Trial]:
        """Starts from each count's best that is new since `leaders`, which this brings up to date."""
        best, champion = self.best_by_count(optima), ranked(optima)[0]
        rivals = [] if leaders else self.distinct(ranked(optima), 3)[1:]
        starts = []
        for count, trial in best.items():
            if count in leaders and trial.cost > leaders[count].cost - _WORTH_CARRYING:
                continue
            leaders[count] = trial
            others = self.problem.counts if trial is champion else (count - 1, count + 1)
            starts += [
                replace(trial, count=other)
                for other in others
                if other in best and not self._same_basin(trial, best[other])
            ]
            if trial is champion:
                starts += self._variants(trial, rng)
        ends = {self.problem.counts[0], self.problem.counts[-1], champion.count}
        return starts + [
            replace(trial, count=count) for trial in rivals for count in sorted(ends - {trial.count})
        ]

    def _variants(self, trial: Trial, rng: np.random.Generator) -> list[Trial]:
        """The design with each stretch of its groove reversed in turn, and shaken at random."""
        own = shears(self.problem, trial.design)
        reversals = own * (1 - 2 * np.eye(len(own)))
        shaken = np.sinh(np.arcsinh(own) + rng.normal(0, 0.8, (self.starts, len(own))))
        designs = np.tile(trial.design, (len(own) + self.starts, 1))
        designs[len(own) :, :2] *= np.exp(rng.normal(0, 0.3, (self.starts, 2)))
        designs = with_shears(self.problem, designs, np.vstack([reversals, shaken]))
        return [replace(trial, design=design) for design in designs]

    def _challenge(self, start: Trial, rivals: dict[int, Trial]) -> Trial:
        """Race, and converge only if the count's best might yet be beaten."""
        raced, rival = self._race(start), rivals[start.count]
        if raced.cost > rival.cost + _HOPELESS or (
            raced.cost > rival.cost and self._same_basin(raced, rival)
        ):
            return rival
        return self.converge(raced)
