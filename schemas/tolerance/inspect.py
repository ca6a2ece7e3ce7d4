"""tolerance/inspect: every characteristic of a lot, against the indices that are required."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import Field

from schemas.base import Location, Notice, Output, Request, Result, about, refuse
from schemas.datasets.column import Column, ColumnInfo
from schemas.datasets.data import ColumnName, Data, ReadsData, UnitName
from schemas.datasets.names import find_name
from schemas.tolerance.columns import cells_in, check_labels, check_size
from schemas.tolerance.figures import Interval
from schemas.tolerance.limits import Quantity, ToleranceLimits
from schemas.tolerance.process import CapabilityOptions, ProcessDistribution

MAX_CHARACTERISTICS = 2000
MAX_VERDICTS = 10_000
"""Characteristics times groups."""
USUAL_MIN_INDEX = 1.33


class _Lot(ReadsData):
    data: Annotated[Data, about("The measurements.", {"columns": {"bore": [6.3504, 6.3497, 6.3511]}})]
    columns: Annotated[
        list[ColumnName] | None,
        about(
            "The columns to judge. The default is all that have limits, in the file or in `limits`.",
            ["bore"],
            min_length=1,
            max_length=MAX_CHARACTERISTICS,
        ),
    ] = None
    limits: Annotated[
        dict[ColumnName, ToleranceLimits],
        about(
            "Limits by column. They replace both of the limits that the file gives for that column.",
            {"bore": {"lower": 6.342, "upper": 6.358}},
            max_length=MAX_CHARACTERISTICS,
        ),
    ] = {}
    group_by: Annotated[
        ColumnName | None,
        about("A column such as the cavity or the machine. Each group is judged alone.", "cavity"),
    ] = None
    min_cpk: Annotated[
        float | None,
        about(
            "The least Cpk that passes. Where there is no Cpk, Ppk must reach it. With no `min_ppk` either, "
            f"both are {USUAL_MIN_INDEX}.",
            1.33,
            ge=0,
            le=1000,
        ),
    ] = None
    min_ppk: Annotated[float | None, about("The least Ppk that passes.", 1.33, ge=0, le=1000)] = None
    max_outside_count: Annotated[
        int | None,
        about("Also fail a characteristic that has more values than this outside its limits.", 0, ge=0),
    ] = None
    unit: Annotated[
        UnitName | None,
        about("Columns of this kind are converted to this unit, which their `limits` are then in.", "mm"),
    ] = None
    targets: Annotated[
        dict[ColumnName, Quantity],
        about("Targets by column, instead of `target`.", {"bore": 6.35}, max_length=MAX_CHARACTERISTICS),
    ] = {}
    distributions: Annotated[
        dict[ColumnName, ProcessDistribution],
        about(
            "Distributions by column, instead of `distribution`.",
            {"run-out": "rayleigh"},
            max_length=MAX_CHARACTERISTICS,
        ),
    ] = {}


class ToleranceInspectRequest(CapabilityOptions, _Lot, Request):
    """A lot, and what each of its characteristics must reach."""

    work_field = ("columns",)

    def columns_used(self) -> Mapping[Location, str]:
        used: dict[Location, str] = {("columns", at): name for at, name in enumerate(self.columns or [])}
        for field, by_column in self._by_column().items():
            used |= {(field, name): name for name in by_column}
        return used

    def label_columns_used(self) -> Mapping[Location, str]:
        groups: dict[Location, str] = {} if self.group_by is None else {("group_by",): self.group_by}
        return {**self.subgroup_labels(), **groups}

    def also_reads(self, described: ColumnInfo) -> bool:
        """Those without limits too, so that the result can say what it left out."""
        is_label = any(find_name(name, [described.name]) for name in self.label_columns_used().values())
        return self.columns is None and not is_label

    def characteristics(self) -> list[str]:
        """The columns to judge, each once, by the name that `data.column` takes."""
        names = self.columns
        if names is None:
            names = [
                name
                for name in self.data.column_names()
                if name in self.limits or _is_toleranced(self.data.column(name))
            ]
        return [*{self.data.column(name).name: name for name in names}.values()]

    def required_indices(self) -> tuple[float | None, float | None]:
        """The least Cpk and Ppk. The default has both, since Cpk alone passes a lot that drifts far."""
        if self.min_cpk is None and self.min_ppk is None:
            return USUAL_MIN_INDEX, USUAL_MIN_INDEX
        return self.min_cpk, self.min_ppk

    def check_columns(self) -> None:
        names = self.characteristics()
        if not names:
            refuse("limits", "No column of the data has limits, so nothing can be judged. Give them here.")
        if len(names) > MAX_CHARACTERISTICS:
            refuse("columns", f"{len(names):,} columns have limits. Name at most {MAX_CHARACTERISTICS:,}.")
        check_size([self.data.column(name) for name in names])
        for at, label in self.label_columns_used().items():
            check_labels(self.data, label, at, names)
        for field, by_column in self._by_column().items():
            self._check_each_column_once(field, [*by_column])
        verdicts = self._verdict_count()
        if verdicts > MAX_VERDICTS:
            refuse(
                "group_by",
                f"These groups make {verdicts:,} verdicts, and the limit is {MAX_VERDICTS:,}. "
                "Group by a column that has fewer different values, or judge fewer columns.",
            )

    def estimated_seconds(self) -> float:
        verdicts = self._verdict_count() if self.data.column_names() else 0
        return 0.02 + self.seconds_for(cells_in(self.data), verdicts) + 5e-3 * len(self.distributions)

    def _by_column(self) -> dict[str, Mapping[str, object]]:
        return {"limits": self.limits, "targets": self.targets, "distributions": self.distributions}

    def _check_each_column_once(self, field: str, keys: list[str]) -> None:
        first_key: dict[str, str] = {}
        for key in keys:
            earlier = first_key.setdefault(self.data.column(key).name, key)
            if earlier != key:
                refuse((field, key), f"This is the same column as '{earlier}'.")

    def _verdict_count(self) -> int:
        names = self.characteristics()
        if self.group_by is None:
            return len(names)
        labels = (self.data.labels(self.group_by, self.data.column(name)) for name in names)
        return sum(int(np.count_nonzero(np.bincount(groups.codes + 1))) for groups in labels)


def _is_toleranced(column: Column) -> bool:
    """Whether the file gives the column limits, even such as could not be read."""
    return (
        column.lower_limit is not None or column.upper_limit is not None or "limit_ignored" in column.doubts
    )


class InspectedCharacteristic(Output):
    """One characteristic, or one group of it. Its figures are those that tolerance/capability gives.

    They are null if it cannot be judged.
    """

    name: Annotated[str, about("The column.", "bore")]
    group: Annotated[str | None, about("Its value of `group_by`, or null.", "2")]
    passed: Annotated[bool, about("Whether it meets every requirement.", False)]
    reason: Annotated[
        str | None, about("Why it failed; null if it passed.", "Cpk is 1.27, and at least 1.33 is required.")
    ]
    margin: Annotated[
        float | None,
        about("The index less its required value, for the nearer requirement. Null with no index.", -0.06),
    ] = None
    unit: Annotated[str | None, about("The unit of the figures, if known.", "mm")]
    count: Annotated[int, about("How many values it has.", 125)]
    lower_limit: Annotated[float | None, about("The lower limit that was used.", 6.342)] = None
    upper_limit: Annotated[float | None, about("The upper limit that was used.", 6.358)] = None
    mean: Annotated[float | None, about("The mean of the values.", 6.3504)] = None
    min: Annotated[float | None, about("The least value.", 6.3461)] = None
    max: Annotated[float | None, about("The greatest value.", 6.3549)] = None
    sigma_within: Annotated[float | None, about("The short-term σ.", 0.002)] = None
    sigma_overall: Annotated[float | None, about("The sample standard deviation.", 0.0021)] = None
    subgroup_size: Annotated[int | None, about("The usual size of a subgroup; 1 for individuals.", 5)] = None
    distribution: Annotated[ProcessDistribution | None, about("The fitted distribution.", "normal")] = None
    cp: Annotated[float | None, about("The width of the limits over 6σ within.", 1.33)] = None
    cpk: Annotated[float | None, about("The distance to the nearer limit over 3σ within.", 1.27)] = None
    cpk_interval: Annotated[Interval | None, about("Its confidence interval.", [1.08, 1.46])] = None
    cpm: Annotated[float | None, about("As cp, with the distance to the target added to σ.", 1.3)] = None
    pp: Annotated[float | None, about("As cp, with σ overall or the fitted distribution.", 1.27)] = None
    ppk: Annotated[float | None, about("As cpk, with σ overall or the fitted distribution.", 1.21)] = None
    ppk_interval: Annotated[Interval | None, about("Its confidence interval.", [1.05, 1.37])] = None
    reject_ppm: Annotated[float | None, about("The rejects expected of the distribution.", 180.0)] = None
    outside_count: Annotated[int | None, about("How many values are outside the limits.", 0)] = None
    warnings: Annotated[list[Notice], about("What tolerance/capability warns of here.", [])] = []


class ToleranceInspectResult(Result):
    """The verdict on the lot."""

    passed: Annotated[bool, about("True only if every characteristic was judged, and passed.", False)]
    failed_count: Annotated[int, about("How many entries of `characteristics` failed.", 1)]
    min_cpk: Annotated[float | None, about("The Cpk that was required.", 1.33)]
    min_ppk: Annotated[float | None, about("The Ppk that was required.", 1.33)]
    characteristics: Annotated[
        list[InspectedCharacteristic], Field(description="One for each column and group, column by column.")
    ]
    columns_without_limits: Annotated[
        list[str], about("The number columns that were not judged, because they have no limits.", ["serial"])
    ]

    def worst_first(self) -> list[InspectedCharacteristic]:
        """Those that failed before those that passed, and among them, the least margin first."""
        return sorted(
            self.characteristics, key=lambda one: (one.passed, one.margin is not None, one.margin or 0)
        )
