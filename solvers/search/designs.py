"""What a search finds on its way, and at its end."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from schemas.arrays import Floats

_PENALTY = 6.0
"""On a violation. An objective goes as about the third power of a limited figure, so cheating never pays."""
_NEARLY_MET = 3e-3  # a violation that the finish can remove


@dataclass(frozen=True)
class Trial:
    """A design as one of the cheap models sees it. A start that is not yet judged has zeros.

    Attributes:
        count: The whole-number variable.
        design: [variable] the continuous ones.
        log_objective: The objective, on a logarithmic scale.
        violation: The sum of the margins that are negative, as a positive number.
        figures: What the problem wants to know again when it makes a model near this design.
    """

    count: int
    design: Floats
    log_objective: float = 0.0
    violation: float = 0.0
    figures: Mapping[str, float] = field(default_factory=dict)

    @property
    def feasible(self) -> bool:
        return self.violation <= _NEARLY_MET

    @property
    def cost(self) -> float:
        return _PENALTY * self.violation - self.log_objective

    @property
    def rank(self) -> tuple[float, float]:
        """Feasible designs come first, by cost. The others follow, by violation."""
        return 0.0 if self.feasible else self.violation, self.cost


@dataclass(frozen=True)
class Optimum:
    """A design that meets its limits on the accurate check, with that check's objective and figures."""

    count: int
    design: Floats
    objective: float
    figures: Mapping[str, float]

    def as_start(self) -> Trial:
        return Trial(self.count, self.design, figures=self.figures)


@dataclass(frozen=True)
class Obstacle:
    """A limit that cannot be met.

    Attributes:
        limit: Its key in the problem's limits.
        nearest: The nearest that a design came. None if no design worked at all.
        others_met: Whether that design met all other limits.
    """

    limit: str
    nearest: float | None
    others_met: bool


def ranked(trials: Iterable[Trial]) -> list[Trial]:
    return sorted(trials, key=lambda trial: trial.rank)


def best_by_count(trials: Iterable[Trial]) -> dict[int, Trial]:
    return {trial.count: trial for trial in reversed(ranked(trials))}
