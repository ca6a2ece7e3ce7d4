"""A stack: its dimensions, how they vary together, and how they combine into the gap."""

from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from schemas.base import Input, Location, about, refuse
from schemas.datasets.data import Data, ReadsData
from schemas.datasets.units import conversion_factor
from schemas.tolerance.angles import Conversion, find_conversions
from schemas.tolerance.columns import cells_in, check_column, check_pairing, check_size, complete_rows
from schemas.tolerance.correlation import MAX_CORRELATIONS, StackCorrelation, check_correlations
from schemas.tolerance.dimension import StackDimension
from schemas.tolerance.expression import FUNCTIONS, MAX_LENGTH, ExpressionError, Program, parse

MAX_DIMENSIONS = 200
_MAY_BE_UNDEFINED = (np.divide, np.sqrt, np.log, np.log10, np.tan, np.arcsin, np.arccos)


class ToleranceStack(Input):
    """The dimensions that make a gap, as the drawing gives them."""

    unit: Annotated[
        str, about("The unit of the gap and of the dimensions.", "mm", min_length=1, max_length=32)
    ] = "mm"
    dimensions: Annotated[
        list[StackDimension],
        about(
            "The dimensions of the loop. They vary independently, unless they are correlated or paired.",
            [{"name": "B", "nominal": 4.7625, "upper_deviation": 0.01, "lower_deviation": -0.005}],
            min_length=1,
            max_length=MAX_DIMENSIONS,
        ),
    ]
    expression: Annotated[
        str | None,
        about(
            "The gap as a formula, instead of the sum of sensitivity × dimension. It may have numbers, names "
            "(between backticks if they have spaces or operators), + - * / ** ^, pi, e and the functions "
            f"{', '.join(FUNCTIONS)}. Angles are in radians. A dimension with another unit of angle is "
            "converted where it reaches sin, cos or tan.",
            "sqrt(x**2 + y**2)",
            min_length=1,
            max_length=MAX_LENGTH,
        ),
    ] = None
    correlations: Annotated[
        list[StackCorrelation],
        about(
            "Pairs of dimensions that vary together.",
            [{"dimensions": ["B", "C"], "coefficient": 0.8}],
            max_length=MAX_CORRELATIONS,
        ),
    ] = []
    paired: Annotated[
        bool, about("Each row of the data is one assembly, so measured dimensions are drawn by row.", False)
    ] = False

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        names = self.names()
        for index, name in enumerate(names):
            if name in names[:index]:
                refuse(("dimensions", index, "name"), f"Two dimensions are named '{name}'.")
        check_correlations(self.correlations, names)
        return self

    @model_validator(mode="after")
    def _one_unit_of_a_kind(self) -> Self:
        for index, dimension in enumerate(self.dimensions):
            if dimension.unit and conversion_factor(dimension.unit, self.unit) not in (None, 1):
                refuse(
                    ("dimensions", index, "unit"), f"Give this dimension in the stack's unit, {self.unit}."
                )
        return self

    @model_validator(mode="after")
    def _expression_is_clear(self) -> Self:
        try:
            if (program := self.program()) is not None:
                self.angle_conversions(program)
        except ExpressionError as error:
            refuse("expression", str(error))
        return self

    @model_validator(mode="after")
    def _paired_dimensions_are_measured(self) -> Self:
        if not self.paired:
            return self
        measured = {dimension.name for dimension in self.measured().values()}
        if not measured:
            refuse("paired", "Only measured dimensions can be paired, and this stack has none.")
        for index, correlation in enumerate(self.correlations):
            for name in correlation.dimensions:
                if name in measured:
                    refuse(
                        ("correlations", index, "dimensions"),
                        f"'{name}' is paired, so it is drawn by row. It cannot also have a correlation.",
                    )
        return self

    def names(self) -> list[str]:
        return [dimension.name for dimension in self.dimensions]

    def measured(self) -> dict[Location, StackDimension]:
        """The measured dimensions, each by the field that names its column."""
        return {
            ("dimensions", index, "column"): dimension
            for index, dimension in enumerate(self.dimensions)
            if dimension.distribution == "measured"
        }

    def program(self) -> Program | None:
        """The expression as it is written, with no angle converted."""
        return None if self.expression is None else parse(self.expression, self.names())

    def units(self) -> list[str]:
        return [dimension.unit or self.unit for dimension in self.dimensions]

    def angle_conversions(self, program: Program) -> list[Conversion]:
        return find_conversions(program, self.names(), self.units(), self.unit)

    def is_linear(self) -> bool:
        """Whether the gap is a weighted sum of the dimensions that vary."""
        program = self.program()
        return program is None or program.is_linear([dimension.varies() for dimension in self.dimensions])

    def search_seconds(self) -> float:
        """A guess at the time that finding the worst case takes."""
        program = self.program()
        if program is None or self.is_linear():
            return 0.0
        searches = 2 + sum(step.function in _MAY_BE_UNDEFINED for step in program.steps) / 4
        return 0.05 + len(program.steps) * (2e-3 * searches + 3e-4 * len(self.dimensions))


class MeasuredStack(ReadsData, ToleranceStack):
    """A stack in which dimensions may take their distribution from measurements."""

    data: Annotated[
        Data | None,
        about("The values of the measured dimensions.", {"columns": {"B": [4.7651, 4.7649, 4.7663]}}),
    ] = None

    @model_validator(mode="after")
    def _data_is_used(self) -> Self:
        for index, dimension in enumerate(self.dimensions):
            if dimension.column is not None and dimension.distribution != "measured":
                refuse(("dimensions", index, "distribution"), "To draw from a column, make this 'measured'.")
        if self.data is None and self.columns_used():
            refuse("data", "A measured dimension needs data.")
        if self.data is not None and not self.columns_used():
            refuse("data", "No dimension reads the data. Give one the distribution 'measured'.")
        return self

    def columns_used(self) -> Mapping[Location, str]:
        return {at: dimension.column_name() for at, dimension in self.measured().items()}

    def check_columns(self) -> None:
        assert self.data is not None
        names = [*self.columns_used().values()]
        columns = [self.data.column(name) for name in names]
        check_size(columns)
        for column, (at, dimension) in zip(columns, self.measured().items(), strict=True):
            check_column(column, at, dimension.unit or self.unit)
        if self.paired and names:
            check_pairing(self.data, names)
            if np.count_nonzero(complete_rows(self.data.paired(names))) < 2:
                refuse(
                    "paired", "Pairing needs at least 2 rows that have a value for every measured dimension."
                )

    def convolution_seconds(self) -> float:
        """A guess at the time that one reject rate takes."""
        shaped = sum(dimension.distribution != "normal" for dimension in self.dimensions)
        return 0.01 * shaped + 0.1 * len(self.measured()) + 1e-7 * cells_in(self.data)
