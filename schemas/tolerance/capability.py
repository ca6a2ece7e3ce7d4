"""tolerance/capability: how well a process holds its limits."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from schemas.base import Location, Output, Request, Result, about, refuse
from schemas.datasets.column import Column
from schemas.datasets.data import ColumnName, Data, ReadsData, UnitName
from schemas.tolerance.columns import (
    cells_in,
    check_column,
    check_labels,
    check_pairing,
    check_unit,
    limits_fault,
    values_fault,
)
from schemas.tolerance.figures import Interval, RejectRate
from schemas.tolerance.limits import ToleranceLimits
from schemas.tolerance.process import CapabilityOptions, ProcessDistribution, WithinMethod

MAX_SAMPLE_COLUMNS = 200


class _Measurements(ReadsData):
    data: Annotated[Data, about("The measurements.", {"columns": {"E": [0.8891, 0.8874, 0.8902]}})]
    column: Annotated[ColumnName | None, about("The column to judge.", "E")] = None
    sample_columns: Annotated[
        list[ColumnName] | None,
        about(
            "Instead of `column`, for a sheet with one subgroup in each row: the columns of its samples.",
            ["X1", "X2", "X3"],
            min_length=2,
            max_length=MAX_SAMPLE_COLUMNS,
        ),
    ] = None
    limits: Annotated[
        ToleranceLimits | None,
        about("The default is the limits that the file gives.", {"lower": 0.8733, "upper": 0.9045}),
    ] = None
    unit: Annotated[
        UnitName | None, about("The unit of the limits and the result. The default is the column's.", "mm")
    ] = None


class ToleranceCapabilityRequest(CapabilityOptions, _Measurements, Request):
    """One measured characteristic, in the order of production."""

    @model_validator(mode="after")
    def _one_source_of_values(self) -> Self:
        if (self.column is None) == (self.sample_columns is None):
            refuse("column", "Give either 'column' or 'sample_columns'.")
        if self.sample_columns is not None:
            if self.subgroup_by is not None:
                refuse("subgroup_by", "With 'sample_columns', each row is a subgroup. Leave this out.")
            if self.subgroup_size not in (None, 1, len(self.sample_columns)):
                refuse("subgroup_size", "With 'sample_columns', each row is a subgroup. Leave this out.")
        return self

    def columns_used(self) -> Mapping[Location, str]:
        if self.column is not None:
            return {("column",): self.column}
        return {("sample_columns", index): name for index, name in enumerate(self.sample_columns or [])}

    def label_columns_used(self) -> Mapping[Location, str]:
        return self.subgroup_labels()

    def check_columns(self) -> None:
        if self.column is not None:
            self._check_one_column(self.column)
        elif self.sample_columns is not None:
            self._check_sample_columns(self.sample_columns)

    def _check_one_column(self, name: str) -> None:
        column = self.data.column(name)
        check_column(column, ("column",), self.unit)
        check_labels(self.data, self.subgroup_by, ("subgroup_by",), [name])
        if (self.subgroup_size or 1) > len(column.values):
            refuse("subgroup_size", f"Column '{column.name}' has only {len(column.values)} rows.")
        self._check_file_limits([column])

    def _check_sample_columns(self, names: list[str]) -> None:
        check_pairing(self.data, names)
        columns = [self.data.column(name) for name in names]
        for index, column in enumerate(columns):
            if column.name in [other.name for other in columns[:index]]:
                refuse(("sample_columns", index), f"Column '{column.name}' is used twice.")
            check_unit(column, ("sample_columns", index), self.result_unit())
        together = Column(" and ".join(names[:2]), np.concatenate([column.values for column in columns]))
        if fault := values_fault(together):
            refuse("sample_columns", fault)
        self._check_file_limits(columns)

    def _check_file_limits(self, columns: list[Column]) -> None:
        if self.limits is not None:
            return
        if len({(column.lower_limit, column.upper_limit) for column in columns}) > 1:
            refuse("limits", "The file gives different limits for the sample columns. Give the limits here.")
        if fault := limits_fault(columns[0]):
            refuse("limits", f"{fault} Give the limits here.")

    def result_unit(self) -> str | None:
        """The unit that the request asks for, or else the first that a column states."""
        stated = (self.data.column(name).unit for name in self.columns_used().values())
        return self.unit or next(filter(None, stated), None)

    def estimated_seconds(self) -> float:
        return 0.02 + 2 * self.seconds_for(cells_in(self.data), 1)


class NormalityTest(Output):
    """The Anderson-Darling test. It allows for the gauge's resolution."""

    statistic: Annotated[float, about("A². A larger value means less normal.", 0.19)]
    p_value: Annotated[float, about("Under 0.05, the data is taken as not normal.", 0.9)]
    skewness: Annotated[float, about("0 for a normal distribution.", -0.1)]
    excess_kurtosis: Annotated[float, about("0 for a normal distribution.", 0.4)]


class DistributionFit(Output):
    """The distribution that Pp, Ppk and the expected reject rate follow."""

    parameters: Annotated[
        dict[str, float],
        about(
            "normal and folded_normal: mean and sigma, before folding. lognormal: log_mean and log_sigma. "
            "weibull: shape and scale. rayleigh: sigma.",
            {"shape": 2.9, "scale": 3.8},
        ),
    ]
    lower_point: Annotated[float, about("The value under which 0.135% of the parts lie.", 0.39)]
    median: Annotated[float, about("The value under which half of the parts lie.", 3.35)]
    upper_point: Annotated[float, about("The value under which 99.865% of the parts lie.", 7.29)]
    aic: Annotated[
        dict[str, float],
        about(
            "Akaike's criterion of each distribution that best_fit tried. Less is better.",
            {"normal": 402.1, "weibull": 398.6},
        ),
    ]


class SpreadChart(Output):
    """The 3σ limits of the chart of the spread within subgroups."""

    statistic: Annotated[
        Literal["range", "standard_deviation", "moving_range"], about("What the chart shows.", "range")
    ]
    centre: Annotated[float, about("Its expected value, for a subgroup of the usual size.", 0.009)]
    lower: Annotated[float, about("The lower limit, for a subgroup of the usual size.", 0.0)]
    upper: Annotated[float, about("The upper limit, for a subgroup of the usual size.", 0.019)]
    outside_count: Annotated[int, about("How many points are beyond their limits.", 0)]


class RunRuleSignal(Output):
    """One of Nelson's eight rules, and the points of the control chart that break it."""

    rule: Annotated[int, about("Its number, as in Nelson's paper and in Minitab.", 2)]
    description: Annotated[str, about("The pattern.", "9 points in a row on one side of the centre line")]
    count: Annotated[int, about("How many points complete the pattern.", 3)]
    rows: Annotated[list[int], about("The rows of the data at which the first 20 of them begin.", [41, 46])]


class ControlLimits(Output):
    """The 3σ limits of the chart of subgroup means, or of individuals."""

    lower: Annotated[float, about("The lower limit, for a subgroup of the usual size.", 0.8836)]
    upper: Annotated[float, about("The upper limit, for a subgroup of the usual size.", 0.8942)]
    outside_count: Annotated[int, about("How many points are beyond their limits.", 0)]
    spread: Annotated[SpreadChart | None, Field(description="The chart of ranges or deviations.")] = None
    signals: Annotated[list[RunRuleSignal], Field(description="The run rules that are broken.")] = []


class ToleranceCapabilityResult(Result):
    """Capability (Cp, Cpk) uses σ within, and performance (Pp, Ppk) uses σ overall.

    An index is null if its σ is 0. With a distribution that is not normal, Cp, Cpk and Cpm are null.
    """

    unit: Annotated[str | None, about("The unit of the figures, if known.", "mm")]
    count: Annotated[int, about("How many values were used.", 125)]
    lower_limit: Annotated[float | None, about("The lower limit that was used.", 0.8733)]
    upper_limit: Annotated[float | None, about("The upper limit that was used.", 0.9045)]
    mean: Annotated[float, about("The mean of the values.", 0.8889)]
    mean_interval: Annotated[Interval, about("Its confidence interval.", [0.8882, 0.8896])]
    min: Annotated[float, about("The least value.", 0.879)]
    max: Annotated[float, about("The greatest value.", 0.899)]
    sigma_within: Annotated[float, about("The short-term σ, by `sigma_method`.", 0.0039)]
    sigma_overall: Annotated[float, about("The sample standard deviation.", 0.004)]
    sigma_method: Annotated[WithinMethod | None, about("How σ within was estimated.", "range")] = None
    subgroup_size: Annotated[int | None, about("The usual size of a subgroup; 1 for individuals.", 5)] = None
    subgroup_count: Annotated[int | None, about("How many subgroups there are.", 25)] = None
    cp: Annotated[float | None, about("The width of the limits over 6σ within; null with one limit.", 1.33)]
    cp_interval: Annotated[Interval | None, about("Its confidence interval.", [1.14, 1.52])]
    cpk: Annotated[
        float | None, about("The distance from the mean to the nearer limit, over 3σ within.", 1.31)
    ]
    cpk_interval: Annotated[Interval | None, about("Its confidence interval.", [1.11, 1.51])]
    cpm: Annotated[
        float | None, about("As cp, with the distance from the mean to `target` added to σ.", 1.29)
    ] = None
    pp: Annotated[float | None, about("As cp, with σ overall or the fitted distribution.", 1.3)]
    pp_interval: Annotated[Interval | None, about("Its confidence interval.", [1.14, 1.46])]
    ppk: Annotated[float | None, about("As cpk, with σ overall or the fitted distribution.", 1.28)]
    ppk_interval: Annotated[Interval | None, about("Its confidence interval.", [1.11, 1.45])]
    distribution: Annotated[ProcessDistribution, about("The distribution that was fitted.", "normal")] = (
        "normal"
    )
    fit: Annotated[DistributionFit | None, Field(description="Null if the values do not vary.")] = None
    reject: Annotated[RejectRate, Field(description="Expected of the fitted distribution.")]
    reject_within: Annotated[
        RejectRate, Field(description="Expected of a normal curve with σ within, whatever was fitted.")
    ]
    reject_observed: Annotated[RejectRate, Field(description="Counted in the values.")]
    normality: Annotated[NormalityTest | None, Field(description="Null with under 8 values, or no spread.")]
    control: Annotated[ControlLimits, Field(description="Whether the process was stable.")]
