"""tolerance/capability: how well a process holds its limits."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from schemas.base import Location, Output, Request, Result, about, refuse
from schemas.datasets.data import ColumnName, Data, ReadsData, UnitName
from schemas.tolerance.columns import cells_in, check_column
from schemas.tolerance.figures import Interval, RejectRate
from schemas.tolerance.stack import LARGEST, ToleranceLimits


class ToleranceCapabilityRequest(ReadsData, Request):
    """One measured dimension, in the order of production."""

    data: Annotated[Data, about("The measurements.", {"columns": {"E": [0.8891, 0.8874, 0.8902]}})]
    column: Annotated[ColumnName, about("The column to judge.", "E")]
    limits: Annotated[
        ToleranceLimits | None,
        about("Omitted, they are those that the file gives.", {"lower": 0.8733, "upper": 0.9045}),
    ] = None
    unit: Annotated[
        UnitName | None, about("The unit of the limits and the result. Omitted, the column's.", "mm")
    ] = None
    subgroup_size: Annotated[
        int, about("Consecutive rows that make a subgroup; 1 for individuals.", 5, ge=1, le=1000)
    ] = 1
    confidence_percent: Annotated[float, about("The level of the intervals.", 95, ge=50, le=99.99)] = 95.0

    def columns_used(self) -> Mapping[Location, str]:
        return {("column",): self.column}

    def check_columns(self) -> None:
        column = self.data.column(self.column)
        check_column(column, ("column",), self.unit)
        if self.subgroup_size > len(column.values):
            refuse("subgroup_size", f"Column '{column.name}' has only {len(column.values)} rows.")
        if self.limits is not None:
            return
        lower, upper = column.lower_limit, column.upper_limit
        if lower is None and upper is None:
            refuse("limits", f"The data gives no limits for '{column.name}', so give them here.")
        if max(abs(lower or 0), abs(upper or 0)) > LARGEST:
            refuse("limits", f"A limit in the file is beyond ±{LARGEST:g}. Give limits here.")
        if lower is not None and upper is not None and lower >= upper:
            refuse("limits", f"The file's limits, {lower:g} to {upper:g}, leave no room. Give limits here.")

    def estimated_seconds(self) -> float:
        return 0.02 + 4e-7 * cells_in(self.data)


class NormalityTest(Output):
    """The Anderson-Darling test, allowing for the gauge's resolution."""

    statistic: Annotated[float, about("A²: larger is less normal.", 0.19)]
    p_value: Annotated[float, about("Under 0.05, the data is taken as not normal.", 0.9)]
    skewness: Annotated[float, about("0 for a normal distribution.", -0.1)]
    excess_kurtosis: Annotated[float, about("0 for a normal distribution.", 0.4)]


class ControlLimits(Output):
    """The 3σ limits of the chart of subgroup means, or of individuals."""

    lower: Annotated[float, about("For a full subgroup.", 0.8836)]
    upper: Annotated[float, about("For a full subgroup.", 0.8942)]
    outside_count: Annotated[int, about("Points beyond their limits.", 0)]


class ToleranceCapabilityResult(Result):
    """Capability (Cp, Cpk) uses σ within; performance (Pp, Ppk) uses σ overall. With σ = 0 they are null."""

    unit: Annotated[str | None, about("The unit of the figures, if known.", "mm")]
    count: Annotated[int, about("The values used.", 125)]
    lower_limit: Annotated[float | None, about("The lower limit used.", 0.8733)]
    upper_limit: Annotated[float | None, about("The upper limit used.", 0.9045)]
    mean: Annotated[float, about("The mean of the values.", 0.8889)]
    mean_interval: Annotated[Interval, about("Its confidence interval.", [0.8882, 0.8896])]
    min: Annotated[float, about("The least value.", 0.879)]
    max: Annotated[float, about("The greatest value.", 0.899)]
    sigma_within: Annotated[float, about("Mean range over d₂; moving ranges for individuals.", 0.0039)]
    sigma_overall: Annotated[float, about("The sample standard deviation.", 0.004)]
    cp: Annotated[float | None, about("Width of the limits over 6σ within; null with one limit.", 1.33)]
    cp_interval: Annotated[Interval | None, about("Its confidence interval.", [1.14, 1.52])]
    cpk: Annotated[float | None, about("From the mean to the nearer limit, over 3σ within.", 1.31)]
    cpk_interval: Annotated[Interval | None, about("Its confidence interval.", [1.11, 1.51])]
    pp: Annotated[float | None, about("As cp, with σ overall.", 1.3)]
    pp_interval: Annotated[Interval | None, about("Its confidence interval.", [1.14, 1.46])]
    ppk: Annotated[float | None, about("As cpk, with σ overall.", 1.28)]
    ppk_interval: Annotated[Interval | None, about("Its confidence interval.", [1.11, 1.45])]
    reject: Annotated[RejectRate, Field(description="Expected of a normal curve with σ overall.")]
    reject_within: Annotated[RejectRate, Field(description="Expected of a normal curve with σ within.")]
    reject_observed: Annotated[RejectRate, Field(description="Counted in the values.")]
    normality: Annotated[NormalityTest | None, Field(description="Null with under 8 values, or no spread.")]
    control: Annotated[ControlLimits, Field(description="Whether the process stood still.")]
