"""What a search needs to know of a design problem.

Objectives and limits are compared as logarithms, so that every tolerance in this package is a proportion.
A margin is the logarithm of a figure over its limit, with the sign that makes it positive where the limit is
met.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import cached_property
from types import MappingProxyType
from typing import ClassVar, NamedTuple

import numpy as np

from schemas.arrays import Booleans, Floats
from solvers.common.reporter import Tick
from solvers.search.designs import Trial


class Variable(NamedTuple):
    """A continuous design variable. Equal bounds hold it fixed.

    Attributes:
        low: The lower bound.
        high: The upper bound.
        unit: A change that matters about as much as one unit of any other variable.
        logarithmic: Whether the search moves its logarithm. The unit is then of the logarithm.
    """

    low: float
    high: float
    unit: float
    logarithmic: bool = False


class Sense(IntEnum):
    """Whether a figure must be at least or at most its limit. A negative limit counts by its size."""

    SIZE_AT_LEAST = 1
    SIZE_AT_MOST = -1


class Limit(NamedTuple):
    """A limit on one figure.

    Attributes:
        value: The limit. It is not zero.
        sense: On which side the figure must stay.
        field: Its name in messages.
        unit: In messages, values are divided by this.
        min_error_allowance: The least error to allow for in the accurate check's figure, in proportion. None
            takes half of that check's error.
        safety_margin_factor: How many times further than usual the finish stays from this limit. It is for a
            figure whose error in the cheap model changes quickly with the design.
    """

    value: float
    sense: Sense
    field: str
    unit: float = 1.0
    min_error_allowance: float | None = None
    safety_margin_factor: float = 1.0

    def margin(self, figure: float) -> float:
        return self.sense * math.log(max(figure / self.value, 1e-12))


class Fidelity(Enum):
    """How accurate a cheap model must be, from least to most."""

    RACE = auto()
    """Enough to tell good starts from bad ones in a few steps."""
    SEARCH = auto()
    """Enough to rank rival optima."""
    FINISH = auto()
    """Its error must hardly change between nearby designs."""


class Evaluation(NamedTuple):
    """One design in a cheap model.

    Attributes:
        log_objective: The objective, as `Problem.log_objective_of` scales it.
        margins: One or more for each limit, by its key. A problem may add constraints of its own.
        jacobian: Gives [1 + margin, variable] the derivatives of the log objective and then of the margins,
            in their order.
        figures: See `Trial.figures`.
    """

    log_objective: float
    margins: Mapping[str, Floats]
    jacobian: Callable[[], Floats]
    figures: Mapping[str, float] = MappingProxyType({})


Model = Callable[[Floats], Evaluation]
"""A smooth function of the design [variable], for one count."""


class Verification(NamedTuple):
    """One design on one level of the accurate check.

    Attributes:
        objective: The objective.
        worst: The figure that each limit is set on, by the limit's key.
        coarser_worst: The same on the level before. None if the design did not work there.
        error: The estimated relative error of this level.
        figures: What an `Optimum` keeps. It includes what `Trial.figures` needs.
    """

    objective: float
    worst: Mapping[str, float]
    coarser_worst: Mapping[str, float] | None
    error: float
    figures: Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Problem(ABC):
    """Maximize an objective within limits.

    Attributes:
        variables: The continuous variables.
        counts: The values of the whole-number variable.
        limits: By keys of the problem's choice. If no design works at all, the first limit is blamed.
        pursued: Set by the search: the key of a limit that it tries to come near, in place of the objective.
    """

    variables: tuple[Variable, ...]
    counts: range
    limits: Mapping[str, Limit]
    pursued: str | None = None

    extra_margins_required: ClassVar[Mapping[str, float]] = {}
    """How much more margin to require each time that the accurate check finds a design not to work."""

    @abstractmethod
    def screen(self, count: int, rng: np.random.Generator) -> list[Trial]:
        """Random designs, at least a few dozen, judged as cheaply as possible."""

    @abstractmethod
    def model(self, trial: Trial, fidelity: Fidelity) -> Model:
        """A cheap model that is good near the trial. Its mesh must not jump between designs."""

    @abstractmethod
    def verify(self, trial: Trial, tick: Tick) -> Iterator[Verification | None]:
        """The accurate check: first the level that an analysis would report, then any finer ones.

        A level on which the design does not work is None, or raises `SolverError`.
        """

    def log_objective_of(self, objective: float) -> float:
        return math.log(max(objective, 1e-300))

    def traits(self, designs: Floats) -> Floats:
        """[design, trait]. Two designs are near the same optimum if no trait differs by as much as 0.2."""
        return self.scaled(designs)

    def families(self, designs: Floats) -> list[Hashable]:
        """A label for each design. Starts are spread over the labels: by default, the box's corners."""
        middle = (self.scaled(self.low) + self.scaled(self.high)) / 2
        return [tuple(upper) for upper in (self.scaled(designs) > middle).tolist()]

    def variants(self, design: Floats, random_start_count: int, rng: np.random.Generator) -> Floats:
        """[start, variable] starts that may lead from the best design to a better optimum nearby."""
        return self.unscaled(self.scaled(design) + rng.normal(0, 1, (random_start_count, len(design))))

    @cached_property
    def low(self) -> Floats:
        return np.array([variable.low for variable in self.variables], float)

    @cached_property
    def high(self) -> Floats:
        return np.array([variable.high for variable in self.variables], float)

    def within_bounds(self, designs: Floats) -> Floats:
        return np.minimum(np.maximum(designs, self.low), self.high)

    def scaled(self, designs: Floats) -> Floats:
        """Designs [..., variable] in units of equal weight."""
        return np.log(designs, out=designs.copy(), where=self._logarithmic) / self._units

    def unscaled(self, scaled: Floats) -> Floats:
        """The inverse of `scaled`, kept within the bounds."""
        designs = scaled * self._units
        np.exp(np.minimum(designs, 700), out=designs, where=self._logarithmic)  # more would overflow
        return self.within_bounds(designs)

    def scale_slopes(self, design: Floats) -> Floats:
        """The derivative of each variable by its scaled value."""
        return np.where(self._logarithmic, design, 1.0) * self._units

    @cached_property
    def _units(self) -> Floats:
        return np.array([variable.unit for variable in self.variables], float)

    @cached_property
    def _logarithmic(self) -> Booleans:
        return np.array([variable.logarithmic for variable in self.variables])


def soft_minimum(values: Floats, softness: float) -> tuple[float, Floats]:
    """A smooth lower bound on the least value, and its gradient. `softness` is in the unit of the values."""
    weights = np.exp(np.maximum(values.min() - values, -100 * softness) / softness)
    return float(values.min() - softness * np.log(weights.sum())), weights / weights.sum()
