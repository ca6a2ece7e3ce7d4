"""The analysis of variance of a balanced, crossed gauge study, as in AIAG's "Measurement Systems Analysis".

reading = mean + part + operator + interaction + repeatability, where every effect is random.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from schemas.arrays import Floats
from solvers.tolerance.arithmetic import EPSILON, ratio

POOLING_P_VALUE = 0.05
"""An interaction with at least this p-value is pooled with repeatability."""


class Source(NamedTuple):
    """A row of the analysis of variance."""

    freedom: int
    squares: float

    @property
    def mean_square(self) -> float:
        return self.squares / self.freedom if self.freedom else 0.0

    def pooled_with(self, other: "Source") -> "Source":
        return Source(self.freedom + other.freedom, self.squares + other.squares)

    def f_value(self, error: "Source") -> float | None:
        return ratio(self.mean_square, error.mean_square)

    def p_value(self, error: "Source") -> float | None:
        """None if this source has no degree of freedom, or if neither it nor the error varies."""
        if not self.freedom or not (self.squares or error.squares):
            return None
        f_value = self.f_value(error)
        return 0.0 if f_value is None else float(special.fdtrc(self.freedom, error.freedom, f_value))


class Variances(NamedTuple):
    repeatability: float
    operator: float
    interaction: float
    part: float

    @property
    def reproducibility(self) -> float:
        return self.operator + self.interaction

    @property
    def gauge(self) -> float:
        return self.repeatability + self.reproducibility

    @property
    def total(self) -> float:
        return self.gauge + self.part


@dataclass(frozen=True)
class GaugeStudy:
    parts: int
    operators: int
    trials: int
    part: Source
    operator: Source
    interaction: Source
    repeatability: Source

    @property
    def total(self) -> Source:
        return self.part.pooled_with(self.operator).pooled_with(self.pooled_error)

    @property
    def pooled_error(self) -> Source:
        return self.repeatability.pooled_with(self.interaction)

    @property
    def interaction_p(self) -> float | None:
        return self.interaction.p_value(self.repeatability)

    @property
    def keeps_interaction(self) -> bool:
        return self.interaction_p is not None and self.interaction_p < POOLING_P_VALUE

    def variances(self) -> Variances:
        """From the expected mean squares. One that comes out negative is 0."""
        error = (self.repeatability if self.keeps_interaction else self.pooled_error).mean_square
        between_cells = self.interaction.mean_square if self.keeps_interaction else error
        return Variances(
            repeatability=error,
            operator=max(self.operator.mean_square - between_cells, 0) / (self.parts * self.trials),
            interaction=max(between_cells - error, 0) / self.trials,
            part=max(self.part.mean_square - between_cells, 0) / (self.operators * self.trials),
        )


def study_gauge(readings: Floats) -> GaugeStudy:
    """The sums of squares of `readings`, shape (parts, operators, trials)."""
    parts, operators, trials = readings.shape
    deviations = readings - readings[0, 0, 0]
    deviations -= deviations.mean()
    cells = deviations.mean(axis=2, keepdims=True)
    by_part = cells.mean(axis=1, keepdims=True)
    by_operator = cells.mean(axis=0, keepdims=True)
    rounding = readings.size * (4 * EPSILON * float(np.abs(readings).max())) ** 2

    def source(freedom: int, effects: Floats) -> Source:
        squares = readings.size * float(np.mean(effects**2))
        return Source(freedom, squares if freedom and squares > rounding else 0.0)

    return GaugeStudy(
        parts,
        operators,
        trials,
        part=source(parts - 1, by_part),
        operator=source(operators - 1, by_operator),
        interaction=source((parts - 1) * (operators - 1), cells - by_part - by_operator),
        repeatability=source(parts * operators * (trials - 1), deviations - cells),
    )
