"""tolerance/gauge: a crossed study of a gauge's repeatability and reproducibility."""

from collections.abc import Mapping
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from schemas.arrays import Integers
from schemas.base import Location, Output, Request, Result, about, refuse
from schemas.datasets.column import EMPTY, Column
from schemas.datasets.data import ColumnName, Data, ReadsData, UnitName
from schemas.tolerance.columns import cells_in, check_column, check_labels, check_size
from schemas.tolerance.limits import ToleranceLimits
from schemas.wording import counted, listed

MAX_PARTS = 1000
MAX_OPERATORS = 50

GaugeVerdict = Literal["acceptable", "marginal", "unacceptable", "unknown"]
AnovaSource = Literal["part", "operator", "interaction", "repeatability", "total"]
ComponentSource = Literal[
    "gauge", "repeatability", "reproducibility", "operator", "interaction", "part", "total"
]


class Factor(NamedTuple):
    """The parts or the operators of a study."""

    names: list[str]
    """In the order in which they first appear."""
    levels: Integers
    """For each row, the index of its name, or `EMPTY`."""


class ToleranceGaugeRequest(ReadsData, Request):
    """One reading in each row. Every operator reads every part the same number of times."""

    data: Annotated[
        Data,
        about("The readings.", {"columns": {"part": [1, 1, 2, 2], "height": [5.001, 5.002, 4.99, 4.991]}}),
    ]
    column: Annotated[ColumnName, about("The column of readings.", "height")]
    part_column: Annotated[ColumnName, about("The column that says which part was read.", "part")]
    operator_column: Annotated[
        ColumnName | None,
        about("The column that says who read it. Leave it out for an automatic gauge.", "operator"),
    ] = None
    limits: Annotated[
        ToleranceLimits | None,
        about(
            "The part's limits, for `percent_tolerance`. The default is those that the file gives.",
            {"lower": 4.9, "upper": 5.1},
        ),
    ] = None
    unit: Annotated[
        UnitName | None, about("The unit of the limits and the result. The default is the column's.", "mm")
    ] = None

    def columns_used(self) -> Mapping[Location, str]:
        return {("column",): self.column}

    def label_columns_used(self) -> Mapping[Location, str]:
        labels: dict[Location, str] = {("part_column",): self.part_column}
        if self.operator_column is not None:
            labels["operator_column",] = self.operator_column
        return labels

    def parts(self) -> Factor:
        return self._factor(self.part_column)

    def operators(self) -> Factor:
        """A study with no operator column has one operator, with an empty name."""
        if self.operator_column is None:
            return Factor([""], np.zeros(len(self.data.column(self.column).values), dtype=np.int64))
        return self._factor(self.operator_column)

    def check_columns(self) -> None:
        column = self.data.column(self.column)
        check_size([column])
        check_column(column, ("column",), self.unit)
        for at, name in self.label_columns_used().items():
            check_labels(self.data, name, at, [self.column])
        parts = self.parts()
        operators = self.operators()
        _check_factor(column, parts, "part", MAX_PARTS)
        _check_factor(column, operators, "operator", MAX_OPERATORS)
        if len(parts.names) < 2:
            refuse("part_column", "A gauge study needs at least 2 parts. The usual number is 10.")
        _check_balance(column, parts, operators)

    def estimated_seconds(self) -> float:
        return 0.02 + 3e-7 * cells_in(self.data)

    def _factor(self, name: str) -> Factor:
        labels = self.data.labels(name, self.data.column(self.column))
        codes, first_rows = np.unique(labels.codes[labels.codes != EMPTY], return_index=True)
        codes = codes[np.argsort(first_rows)]
        level_of_code = np.full(len(labels.texts) + 1, EMPTY)  # EMPTY indexes the last entry
        level_of_code[codes] = np.arange(len(codes))
        return Factor([labels.texts[code] for code in codes.tolist()], level_of_code[labels.codes])


def _check_factor(column: Column, factor: Factor, noun: str, most: int) -> None:
    unlabelled = (factor.levels == EMPTY) & ~np.isnan(column.values)
    if unlabelled.any():
        row = column.record_numbers()[unlabelled.argmax()] + 1
        refuse(f"{noun}_column", f"Row {row} of the data has a reading, but no {noun}.")
    if len(factor.names) > most:
        refuse(f"{noun}_column", f"The study has {len(factor.names):,} {noun}s. The limit is {most:,}.")


def _check_balance(column: Column, parts: Factor, operators: Factor) -> None:
    """Refuse a study whose cells do not all have the same number of readings, and name those cells."""
    filled = ~np.isnan(column.values)
    counts = np.zeros((len(parts.names), len(operators.names)), dtype=np.int64)
    np.add.at(counts, (parts.levels[filled], operators.levels[filled]), 1)
    sizes, cells_of_size = np.unique(counts[counts > 0], return_counts=True)
    trials = int(sizes[cells_of_size == cells_of_size.max()].max())
    odd_cells = np.argwhere(counts != trials).tolist()
    if odd_cells:
        faults = [
            f"part '{parts.names[part]}' has {counted(int(counts[part, operator]), 'reading')}"
            + (f" by operator '{operators.names[operator]}'" if operators.names[operator] else "")
            for part, operator in odd_cells
        ]
        refuse(
            "column",
            f"Every part needs the same number of readings by every operator. Most have {trials}, but "
            f"{listed(faults, most=5)}. Measure again, or leave those parts out with data.where.",
        )
    if trials < 2:
        refuse("column", "Every operator must read every part at least twice, to show the repeatability.")


class GaugeVarianceSource(Output):
    """A row of the analysis of variance."""

    source: Annotated[AnovaSource, about("What varies.", "part")]
    degrees_of_freedom: Annotated[int, about("Its degrees of freedom.", 9)]
    sum_of_squares: Annotated[float, about("Its sum of squares.", 88.36)]
    mean_square: Annotated[float, about("The sum of squares over the degrees of freedom.", 9.818)]
    f_value: Annotated[float | None, about("Its F ratio; null if it has none.", 245.6)]
    p_value: Annotated[float | None, about("The chance of so large an F if it had no effect.", 0.0)]


class GaugeComponent(Output):
    """One component of the variation of the readings."""

    source: Annotated[
        ComponentSource,
        about("gauge is repeatability and reproducibility, which is operator and interaction.", "gauge"),
    ]
    sigma: Annotated[float, about("Its standard deviation.", 0.302)]
    percent_contribution: Annotated[float, about("Its share of the total variance.", 7.76)]
    percent_study: Annotated[float, about("Its σ as a share of the total σ.", 27.86)]
    percent_tolerance: Annotated[
        float | None, about("Its 6σ as a share of the width of the limits; null without both limits.", 22.68)
    ]


class ToleranceGaugeResult(Result):
    """How much of the variation comes from the gauge."""

    unit: Annotated[str | None, about("The unit of the figures, if known.", "mm")]
    verdict: Annotated[
        GaugeVerdict,
        about(
            "AIAG's verdict on the larger of percent_study and percent_tolerance: acceptable under 10%, "
            "marginal up to 30%, and unacceptable above that. It is unknown if the gauge is too coarse to "
            "show its own scatter.",
            "marginal",
        ),
    ]
    study_verdict: Annotated[GaugeVerdict, about("By percent_study: for controlling a process.", "marginal")]
    tolerance_verdict: Annotated[
        GaugeVerdict | None, about("By percent_tolerance: for accepting parts.", "marginal")
    ]
    percent_study: Annotated[float, about("The gauge's σ as a share of the total σ.", 27.86)]
    percent_tolerance: Annotated[
        float | None, about("The gauge's 6σ as a share of the width of the limits, if both are known.", 22.68)
    ]
    distinct_categories: Annotated[
        int | None, about("1.41 × part σ / gauge σ, rounded down, at least 1. Null if gauge σ is 0.", 4)
    ]
    repeatability_sigma: Annotated[float, about("The scatter of one operator on one part.", 0.2)]
    reproducibility_sigma: Annotated[float, about("The scatter that different operators add.", 0.227)]
    gauge_sigma: Annotated[float, about("Repeatability and reproducibility together.", 0.302)]
    part_sigma: Annotated[float, about("The scatter of the parts themselves.", 1.042)]
    total_sigma: Annotated[float, about("The gauge and the parts together.", 1.085)]
    interaction_p: Annotated[
        float | None,
        about(
            "The p-value of the interaction of operator and part. From 0.05, the interaction is pooled with "
            "repeatability. Null with one operator.",
            0.974,
        ),
    ]
    mean: Annotated[float, about("The mean of the readings.", 0.0014)]
    lower_limit: Annotated[float | None, about("The lower limit that was used.", -4)]
    upper_limit: Annotated[float | None, about("The upper limit that was used.", 4)]
    part_count: Annotated[int, about("How many parts were read.", 10)]
    operator_count: Annotated[int, about("How many operators read them.", 3)]
    trial_count: Annotated[int, about("How often each operator read each part.", 3)]
    components: Annotated[list[GaugeComponent], Field(description="The components of the variation.")]
    anova: Annotated[list[GaugeVarianceSource], Field(description="The whole analysis of variance.")]
    pooled_anova: Annotated[
        list[GaugeVarianceSource] | None,
        Field(description="The same without the interaction, if that was pooled. The components use it."),
    ]
