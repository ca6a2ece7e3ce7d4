"""A grid of optimizations that learn from their neighbours and can be resumed."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from solvers.common.progress import Checkpoints
from solvers.thrust._finish import adopt, finish
from solvers.thrust._problem import Optimum, Problem, Trial
from solvers.thrust._search import Search
from solvers.thrust._solve import FINE_THREADS, Obstacle, solve

Answer = Optimum | list[Obstacle]
_WORTH_FINISHING = 2e-3  # a gain, as a logarithm, that is more than the noise between two meshes
_CLIMBING_PASSES = 3


def _encode(answers: Sequence[Answer]) -> str:
    records = [asdict(one) if isinstance(one, Optimum) else [*map(asdict, one)] for one in answers]
    return json.dumps(records, default=np.ndarray.tolist)


def _decode(text: str) -> list[Answer]:
    return [
        Optimum(design=np.array(one.pop("design")), **one)
        if isinstance(one, dict)
        else [Obstacle(**fields) for fields in one]
        for one in json.loads(text)
    ]


@dataclass(frozen=True)
class Sweep:
    """`search` gives the starts, the seed and the progress; each step brings its own problem."""

    search: Search
    checkpoints: Checkpoints

    def answer(self, name: str, problem: Problem, known: Sequence[Trial], until: float) -> Answer:
        """The best design of a full search, or what is in the way."""

        def work() -> list[Answer]:
            self.search.pulse.prefix = f"{name}: "
            outcome = solve(replace(self.search, problem=problem), known, until, every_count=False)
            return [outcome.optima[0] if outcome.optima else outcome.obstacles]

        answer = self._remembered(name, work)[0]
        self.search.pulse.prefix = ""
        self.search.pulse.report(until, f"{name} is done")
        return answer

    def run(
        self, problems: Sequence[Problem], shape: Sequence[int], own: Trial, until: float
    ) -> list[Answer]:
        """Search at each step, then pass optima between neighbours until none beats another's."""
        pulse, answers = self.search.pulse, list[Answer]()
        marks = np.linspace(pulse.fraction, until - 0.1 * (until - pulse.fraction), len(problems) + 1)
        for step, problem in enumerate(problems):
            earlier = (answers[other] for other in _neighbours(step, shape) if other < step)
            known = [own, *(one.trial for one in earlier if isinstance(one, Optimum))]
            answers.append(
                self.answer(f"Step {step + 1} of {len(problems)}", problem, known, marks[step + 1])
            )
        changed, passes = set(range(len(problems))), 0
        while changed:
            passes += 1
            better = self._exchange(problems, shape, answers, changed, passes, (pulse.fraction + until) / 2)
            changed = {
                step
                for step, pair in enumerate(zip(answers, better, strict=True))
                if _value(pair[1]) > _value(pair[0])
            }
            answers = better
        return answers

    def _remembered(self, key: str, work: Callable[[], list[Answer]]) -> list[Answer]:
        text = self.checkpoints.get(key)
        if text is None:
            text = self.checkpoints[key] = _encode(work())
        return _decode(text)

    def _exchange(
        self,
        problems: Sequence[Problem],
        shape: Sequence[int],
        answers: list[Answer],
        changed: set[int],
        number: int,
        until: float,
    ) -> list[Answer]:
        def best_at(step: int) -> Answer:
            best = answers[step]
            for other in _neighbours(step, shape):
                if other in changed and isinstance(offer := answers[other], Optimum):
                    offers = self._offers(
                        problems[step], offer.trial, _value(best), number <= _CLIMBING_PASSES
                    )
                    best = max([best, *offers], key=_value)
            return best

        steps, message = range(len(problems)), "Trying the neighbours' optima"
        return self._remembered(
            f"Pass {number}", lambda: self.search.pulse.map(best_at, steps, until, message, FINE_THREADS)
        )

    def _offers(self, problem: Problem, trial: Trial, to_beat: float, climbing: bool) -> Iterator[Optimum]:
        """A neighbour's design as it is, if it meets the limits here, and the optimum that it leads to."""
        tick, inside = self.search.pulse.tick, np.clip(trial.design, problem.low, problem.high)
        if np.array_equal(inside, trial.design) and (as_it_is := adopt(problem, trial, tick)):
            yield as_it_is
        if climbing:
            found = replace(self.search, problem=problem).converge(trial)
            promising = found.gain > np.arcsinh(to_beat / problem.stiffness_unit) + _WORTH_FINISHING
            if found.feasible and promising and (finished := finish(problem, found, tick, closely=True)):
                yield finished


def _value(answer: Answer) -> float:
    return answer.objective if isinstance(answer, Optimum) else -np.inf


def _neighbours(step: int, shape: Sequence[int]) -> list[int]:
    """The steps at most one place away on every axis."""
    places = np.indices(shape).reshape(len(shape), -1)
    return np.flatnonzero(np.abs(places - places[:, [step]]).max(axis=0) == 1).tolist()
