"""What thrust/predict and journal/predict share: a lot of measured parts, and a verdict on each."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from schemas.base import Input, Location, Output, Request, Result, about, refuse
from schemas.datasets.column import Column
from schemas.datasets.data import ColumnName, Data, ReadsData
from schemas.datasets.units import conversion_factor, kind_of

MOST_PARTS = 1_000_000
MOST_PARTS_LISTED = 200
PROMISED_ERROR = 0.005
"""Each part's figures are this near to its own analysis, in proportion."""

Verdict = Literal["accepted", "rejected", "unknown"]
_UNIT_BY_ENDING = {"mm": "mm", "um": "µm", "deg": "°"}
_PERCENT = 0.01
_USUAL_ANALYSES = (0, 30, 50, 100, 200, 300, 450, 650)
"""By the number of measured fields: about how many parts of a large lot are analyzed in full."""
_SECONDS_PER_ESTIMATE = 2e-6


def measured_column(what: str) -> Any:
    return about(f"The column that holds {what}.", what.removeprefix("the ").capitalize())


def limit_on(description: str, example: float) -> Any:
    return about(description, example, ge=0, le=1e18)


class PartLimits(Input):
    """Each field is `min_` or `max_` and then the name of a figure."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        given = self.given
        for name, low in given.items():
            upper = "max_" + name.removeprefix("min_")
            if name.startswith("min_") and low > given.get(upper, low):
                refuse(upper, f"It is below {name}, so no part could be accepted.")
        return self

    @property
    def given(self) -> dict[str, float]:
        return {name: limit for name, limit in self if limit is not None}


class PredictRequest(Request, ReadsData):
    """A nominal bearing, and the measurements of its parts. Each family narrows the first four fields."""

    bearing: Input
    operation: Input
    measured: Input
    limits: PartLimits
    data: Annotated[
        Data, about("The measurements, one row for each part.", {"columns": {"Depth (µm)": [4.4, 4.6]}})
    ]
    id_column: Annotated[
        ColumnName | None,
        about(
            "The column that names each part, such as its serial number. By default, rows are numbered.",
            "Serial",
        ),
    ] = None

    work_field: ClassVar[Location] = ("data",)

    @model_validator(mode="after")
    def _check_measured(self) -> Self:
        if not self.measured_columns:
            refuse("measured", "Name the column of at least one dimension.")
        return self

    @property
    def measured_columns(self) -> dict[str, str]:
        """The column of each field of `bearing` that was measured."""
        return {field: column for field, column in self.measured if column is not None}

    def columns_used(self) -> dict[Location, str]:
        return {("measured", field): column for field, column in self.measured_columns.items()}

    def label_columns_used(self) -> dict[Location, str]:
        return {("id_column",): self.id_column} if self.id_column else {}

    def check_columns(self) -> None:
        for field, name in self.measured_columns.items():
            unit_factor(field, self.data.column(name))
        if self._rows() > MOST_PARTS:
            refuse(
                "data", f"There are {self._rows():,} parts, and the limit is {MOST_PARTS:,}. Split the lot."
            )

    def seconds_per_analysis(self) -> float:
        """About how long the full analysis of one part takes."""
        raise NotImplementedError

    def estimated_seconds(self) -> float:
        analyses = min(self._rows(), _USUAL_ANALYSES[len(self.measured_columns)])
        return 0.01 + analyses * self.seconds_per_analysis() + self._rows() * _SECONDS_PER_ESTIMATE

    def _rows(self) -> int:
        """Zero until the columns are attached."""
        return max((len(self.data.column(name).values) for name in self.data.column_names()), default=0)


def unit_factor(field: str, column: Column) -> float:
    """From the column's unit to that of a field of `bearing`. A column with no unit has the field's."""
    if not column.unit:
        return 1.0
    unit = _UNIT_BY_ENDING.get(field.rpartition("_")[2])
    if unit is None:
        if kind_of(column.unit):
            refuse(
                ("measured", field), f"Column '{column.name}' is in {column.unit}, but this field is a ratio."
            )
        return _PERCENT if column.unit.strip() == "%" else 1.0
    factor = conversion_factor(column.unit, unit)
    if factor is None:
        refuse(
            ("measured", field),
            f"Column '{column.name}' is in {column.unit}, which cannot be converted to {unit}.",
        )
    return factor


class LotFigure(Output):
    """One figure over all parts that have figures, whether they are accepted or not."""

    mean: Annotated[float, about("The mean.", 8.71)]
    std: Annotated[float | None, about("The sample standard deviation. Null for a single part.", 0.41)]
    min: Annotated[float, about("The least value.", 7.79)]
    max: Annotated[float, about("The greatest value.", 9.14)]
    min_part: Annotated[str, about("The part with the least value.", "S003")]
    max_part: Annotated[str, about("The part with the greatest value.", "S004")]


class LotLimit(Output):
    """A limit, and how many parts miss it."""

    name: Annotated[str, about("The field of `limits`.", "min_film_um")]
    limit: Annotated[float, about("The limit.", 8.0)]
    missed_count: Annotated[int, about("Parts whose figure is past it.", 1)]


class PartFinding(Output):
    """A part that is not accepted, and why."""

    part: Annotated[str, about("Its value in `id_column`, or its row.", "S003")]
    row: Annotated[int, about("Its row in the data, from 1. Headers are not counted.", 4)]
    verdict: Annotated[Verdict, about("`rejected`, or `unknown` if it could not be judged.", "rejected")]
    reason: Annotated[str, about("The limits that it misses, or a code such as `empty`.", "min_film_um")]
    detail: Annotated[str, about("The reason in words.", "film_um is 7.786, which is below the limit of 8.")]


class PredictResult(Result):
    """The verdict on a lot. The table `parts` has every part."""

    count: Annotated[int, about("All parts in the data: accepted, rejected and unknown.", 10)]
    accepted_count: Annotated[int, about("Parts that meet every limit.", 9)]
    rejected_count: Annotated[int, about("Parts that miss a limit, or cannot carry the load.", 1)]
    unknown_count: Annotated[
        int, about("Parts that could not be judged, such as those with an empty cell.", 0)
    ]
    near_limit_count: Annotated[
        int, about("Parts within 0.5% of a limit that decides their verdict. That verdict is less sure.", 0)
    ]
    limits: Annotated[list[LotLimit], about("Each limit, and how many parts miss it.", [])]
    findings: Annotated[
        list[PartFinding],
        about(
            f"Up to {MOST_PARTS_LISTED} parts that are not accepted. Those without figures come first.", []
        ),
    ]
    analyzed_count: Annotated[
        int, about("Parts that were analyzed in full. The others are interpolated.", 10)
    ]
    interpolation_error: Annotated[
        float,
        about("The largest relative difference found between the interpolation and a full analysis.", 0.0004),
    ]
