"""tolerance/regress: the stack's equation, fitted to measured parts and compared with the drawing's."""

from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from schemas.base import Location, Output, Request, Result, about, refuse
from schemas.datasets.data import ColumnName, Data, ReadsData
from schemas.datasets.names import find_name
from schemas.tolerance.columns import cells_in, check_column, check_pairing, check_size, complete_rows
from schemas.tolerance.figures import GapEquation, GapRegression
from schemas.tolerance.stack import ToleranceStack

MAX_PREDICTORS = 199

ComparisonPoint = Literal["nominal", "centre", "min", "max", "measured_mean"]


class ToleranceRegressRequest(ReadsData, Request):
    """Measured assemblies. Columns are paired by part."""

    data: Annotated[
        Data, about("The measurements.", {"columns": {"gap": [0.11, 0.13, 0.12], "B": [4.76, 4.78, 4.771]}})
    ]
    response: Annotated[ColumnName, about("The column to explain.", "gap")]
    predictors: Annotated[
        list[ColumnName],
        about("The columns that explain it.", ["B", "C", "E"], min_length=1, max_length=MAX_PREDICTORS),
    ]
    stack: Annotated[
        ToleranceStack | None,
        about(
            "The drawing, to compare with. A dimension is matched to the predictor of its name or `column`.",
            {"dimensions": [{"name": "B", "nominal": 4.765, "upper_deviation": 0.01, "lower_deviation": 0}]},
        ),
    ] = None

    work_field = ("predictors",)

    def columns_used(self) -> Mapping[Location, str]:
        return {("response",): self.response} | {
            ("predictors", index): name for index, name in enumerate(self.predictors)
        }

    def check_columns(self) -> None:
        self._check_stack()
        columns = {at: self.data.column(name) for at, name in self.columns_used().items()}
        check_size([*columns.values()])
        seen = set()
        for (at, column), unit in zip(columns.items(), self.units(), strict=True):
            if column.name in seen:
                refuse(at, f"Column '{column.name}' is used twice.")
            seen.add(column.name)
            check_column(column, at, unit)
        names = [*self.columns_used().values()]
        check_pairing(self.data, names)
        rows = np.count_nonzero(complete_rows(self.data.paired(names)))
        needed = len(self.predictors) + 2
        if rows < needed:
            refuse("data", f"The fit needs {needed} rows with no empty cell, and there are {rows}.")

    def _check_stack(self) -> None:
        if self.stack is None:
            return
        matched: dict[str, int] = {}
        for index, dimension in enumerate(self.stack.dimensions):
            at = ("stack", "dimensions", index)
            predictor = find_name(dimension.column_name(), self.predictors)
            if dimension.distribution == "measured":
                refuse(
                    (*at, "distribution"), "This stack is the drawing. Give the distribution that it intends."
                )
            if predictor is None and dimension.column is not None:
                refuse((*at, "column"), f"'{dimension.column}' is not one of the predictors.")
            if predictor is not None and matched.setdefault(predictor, index) != index:
                refuse((*at, "column"), f"Predictor '{predictor}' is matched by two dimensions.")
        if not matched:
            refuse(
                ("stack", "dimensions"),
                "No dimension has the name of a predictor. Use 'column' to match them.",
            )

    def dimension_indexes(self) -> dict[str, int]:
        """For each predictor that measures a dimension, that dimension's place in the stack."""
        dimensions = self.stack.dimensions if self.stack else []
        found = (find_name(dimension.column_name(), self.predictors) for dimension in dimensions)
        return {predictor: index for index, predictor in enumerate(found) if predictor is not None}

    def units(self) -> list[str | None]:
        """The units wanted of the response and then of each predictor; None takes a column as it is."""
        if self.stack is None:
            return [None] * (1 + len(self.predictors))
        units = {
            predictor: self.stack.dimensions[index].unit or self.stack.unit
            for predictor, index in self.dimension_indexes().items()
        }
        return [self.stack.unit, *(units.get(predictor) for predictor in self.predictors)]

    def estimated_seconds(self) -> float:
        return 0.01 + 1e-7 * cells_in(self.data) + (self.stack.search_seconds() if self.stack else 0)


class GapComparison(Output):
    """The gap by both equations, for the same dimensions."""

    at: Annotated[
        ComparisonPoint,
        about("The nominals, the band centres, the drawing's two worst cases, or the measured means.", "min"),
    ]
    drawing: Annotated[float, about("By the drawing's stack.", 0.0854)]
    fitted: Annotated[float, about("By the fitted equation.", 0.0857)]
    difference: Annotated[float, about("Fitted − drawing.", 0.0003)]
    percent_difference: Annotated[float | None, about("Of the drawing's gap; null if that is 0.", 0.35)]


class DimensionDrift(Output):
    """A measured dimension beside the drawing's."""

    name: Annotated[str, about("The dimension.", "C")]
    predictor: Annotated[str, about("The predictor that measures it.", "C")]
    drawing_mean: Annotated[float, about("The mean that the stack expects.", 3.174)]
    measured_mean: Annotated[float, about("The mean of the parts.", 3.177)]
    shift: Annotated[float, about("Measured − drawing.", 0.003)]
    shift_standard_error: Annotated[float, about("The uncertainty of the shift.", 0.0003)]
    gap_shift: Annotated[float, about("What the shift does to the gap.", -0.003)]
    drawing_sigma: Annotated[float, about("The standard deviation that the stack expects.", 0.002)]
    measured_sigma: Annotated[float, about("The standard deviation of the parts.", 0.0021)]
    outside_count: Annotated[int, about("Parts outside the band.", 2)]
    drifted: Annotated[bool, about("The shift is significant, and over a tenth of the tolerance.", True)]
    spread_grew: Annotated[bool, about("σ is significantly, and over 10%, above the drawing's.", False)]
    coefficient_differs: Annotated[
        bool, about("The fitted coefficient is significantly, and over 1%, off the drawing's.", False)
    ]


class DrawingComparison(Output):
    """The drawing's equation beside the fitted one."""

    drawing: Annotated[GapEquation, Field(description="Unmeasured dimensions are in its intercept.")]
    fitted: Annotated[GapEquation, Field(description="As in the regression.")]
    gaps: Annotated[list[GapComparison], Field(description="The gaps that the two equations give.")]
    dimensions: Annotated[list[DimensionDrift], Field(description="The measured ones, in stack order.")]
    drifted: Annotated[list[str], about("Those that have drifted, the largest gap shift first.", ["C"])]
    offset: Annotated[
        float | None,
        about("The mean of each measured gap less the drawing's gap for that assembly's own sizes.", 0.0001),
    ] = None
    offset_standard_error: Annotated[float | None, about("The uncertainty of the offset.", 0.0001)] = None


class RegressionOutlier(Output):
    """An assembly that is far from the equation of the others."""

    row: Annotated[int, about("Its row of the data, from 1.", 17)]
    measured: Annotated[float, about("Its response.", 0.1921)]
    predicted: Annotated[float, about("Its response by the equation of the other assemblies.", 0.1129)]


class ToleranceRegressResult(Result):
    """The fitted equation."""

    unit: Annotated[str | None, about("The unit of the response, if known.", "mm")]
    regression: Annotated[GapRegression, Field(description="The least-squares fit.")]
    comparison: Annotated[DrawingComparison | None, Field(description="Null with no stack.")]
    outliers: Annotated[
        list[RegressionOutlier], Field(description="At most 20, the worst first. They are still in the fit.")
    ] = []
