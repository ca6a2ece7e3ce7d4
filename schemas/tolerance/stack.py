"""A stack: its dimensions, how they combine into the gap, and the gap's limits."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from schemas.base import Input, Location, about, refuse
from schemas.datasets.data import Data, ReadsData
from schemas.datasets.units import conversion_factor
from schemas.tolerance.columns import cells_in, check_column, check_size
from schemas.tolerance.expression import FUNCTIONS, MAX_LENGTH, ExpressionError, Program, parse

MAX_DIMENSIONS = 200
LARGEST = 1e12
SMALLEST = 1e-24
_DEFAULT_SIGMA_LEVEL = 3.0
_MAY_BE_UNDEFINED = (np.divide, np.sqrt, np.log, np.log10, np.tan, np.arcsin, np.arccos)


def _not_vanishing(value: float) -> float:
    if 0 < abs(value) < SMALLEST:
        refuse((), f"Give 0, or at least {SMALLEST} in size.")
    return value


Quantity = Annotated[float, Field(ge=-LARGEST, le=LARGEST), AfterValidator(_not_vanishing)]
Distribution = Literal["normal", "screened_normal", "uniform", "triangular", "measured"]


class ToleranceLimits(Input):
    """Absolute limits, one or both. A value on a limit is accepted."""

    lower: Annotated[Quantity | None, about("The least value accepted.", 0.1)] = None
    upper: Annotated[Quantity | None, about("The greatest value accepted.", 0.129)] = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.lower is None and self.upper is None:
            refuse((), "Give 'lower', 'upper' or both.")
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            refuse("upper", "The upper limit must be above the lower.")
        return self


class StackDimension(Input):
    """One dimension of the loop: a nominal with two deviations, or a geometric tolerance's zone."""

    name: Annotated[str, about("Any text, unique in the stack.", "B", min_length=1, max_length=200)]
    nominal: Annotated[
        Quantity | None, about("The size on the drawing. With a zone it may be omitted, for 0.", 4.7625)
    ] = None
    upper_deviation: Annotated[Quantity | None, about("Signed: the band ends at nominal + this.", 0.01)] = (
        None
    )
    lower_deviation: Annotated[
        Quantity | None, about("Signed: the band starts at nominal + this.", -0.005)
    ] = None
    zone: Annotated[
        Quantity | None,
        about("Instead of deviations: the whole zone of a geometric tolerance, which gives ± half.", 0.004),
    ] = None
    sensitivity: Annotated[
        Quantity, about("Its signed multiplier in the gap. An expression takes its place.", -1)
    ] = 1.0
    distribution: Annotated[
        Distribution,
        about(
            "normal is centred in the band and uncut; screened_normal is cut at the band; uniform and "
            "triangular fill the band; measured draws from a column of the data.",
            "normal",
        ),
    ] = "normal"
    sigma_level: Annotated[
        float, about("For the two normals: standard deviations in half the band.", 3, ge=0.1, le=100)
    ] = _DEFAULT_SIGMA_LEVEL
    mean_shift: Annotated[
        Quantity, about("Moves the distribution but not the band. Signed, in the dimension's unit.", 0.001)
    ] = 0.0
    column: Annotated[
        str | None,
        about("The column that measures it, if named otherwise.", "outer race", min_length=1, max_length=200),
    ] = None
    unit: Annotated[
        str | None,
        about(
            "Only for another kind of quantity than the gap, such as an angle. Its column is converted to "
            "this unit, and its sensitivity is per this unit.",
            "deg",
            min_length=1,
            max_length=32,
        ),
    ] = None

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        if self.zone is None:
            for field in ("nominal", "upper_deviation", "lower_deviation"):
                if getattr(self, field) is None:
                    refuse(field, "Give 'nominal', 'upper_deviation' and 'lower_deviation', or a 'zone'.")
        elif self.upper_deviation is not None or self.lower_deviation is not None:
            refuse("zone", "Give a zone or deviations, not both.")
        elif self.zone < 0:
            refuse("zone", "A zone is not negative.")
        lower, upper = self._deviations()
        if upper < lower:
            refuse("upper_deviation", f"It is below lower_deviation ({lower:g}). Deviations are signed.")
        return self

    @model_validator(mode="after")
    def _suits_its_distribution(self) -> Self:
        if "normal" not in self.distribution and self.sigma_level != _DEFAULT_SIGMA_LEVEL:
            refuse("sigma_level", f"A {self.distribution} distribution has no sigma level.")
        lower, upper = self._deviations()
        if self.distribution == "screened_normal" and abs(self.mean_shift) > (upper - lower) / 2 * (1 + 1e-8):
            refuse("mean_shift", "The mean of a screened process must stay within the band.")
        return self

    def _deviations(self) -> tuple[float, float]:
        if self.zone is not None:
            return -self.zone / 2, self.zone / 2
        assert self.lower_deviation is not None
        assert self.upper_deviation is not None
        return self.lower_deviation, self.upper_deviation

    def _varies(self) -> bool:
        lower, upper = self._deviations()
        return lower < upper or self.distribution == "measured"

    def _column_name(self) -> str:
        return self.column or self.name


class ToleranceStack(Input):
    """The dimensions that make a gap, as the drawing gives them."""

    unit: Annotated[
        str, about("The unit of the gap and of the dimensions.", "mm", min_length=1, max_length=32)
    ] = "mm"
    dimensions: Annotated[
        list[StackDimension],
        about(
            "The dimensions of the loop. They vary independently.",
            [{"name": "B", "nominal": 4.7625, "upper_deviation": 0.01, "lower_deviation": -0.005}],
            min_length=1,
            max_length=MAX_DIMENSIONS,
        ),
    ]
    expression: Annotated[
        str | None,
        about(
            "The gap as a formula, instead of the sum of sensitivity × dimension. It has numbers, names "
            "(between backticks if they hold spaces or operators), + - * / ** ^, pi, e and the functions "
            f"{', '.join(FUNCTIONS)}. Angles are in radians.",
            "sqrt(x**2 + y**2)",
            min_length=1,
            max_length=MAX_LENGTH,
        ),
    ] = None

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        names = [dimension.name for dimension in self.dimensions]
        for index, name in enumerate(names):
            if name in names[:index]:
                refuse(("dimensions", index, "name"), f"Two dimensions are named '{name}'.")
        try:
            self._program()
        except ExpressionError as error:
            refuse("expression", str(error))
        return self

    @model_validator(mode="after")
    def _one_unit_of_a_kind(self) -> Self:
        for index, dimension in enumerate(self.dimensions):
            if dimension.unit and conversion_factor(dimension.unit, self.unit) not in (None, 1):
                refuse(
                    ("dimensions", index, "unit"), f"Give this dimension in the stack's unit, {self.unit}."
                )
        return self

    def _program(self) -> Program | None:
        names = [dimension.name for dimension in self.dimensions]
        return None if self.expression is None else parse(self.expression, names)

    def _is_linear(self) -> bool:
        program = self._program()
        return program is None or program.is_linear([dimension._varies() for dimension in self.dimensions])

    def _search_seconds(self) -> float:
        """A guess at the time that finding the worst case takes."""
        program = self._program()
        if program is None or self._is_linear():
            return 0.0
        searches = 2 + sum(step.function in _MAY_BE_UNDEFINED for step in program.steps) / 4
        return 0.05 + len(program.steps) * (2e-3 * searches + 3e-4 * len(self.dimensions))


class MeasuredStack(ReadsData, ToleranceStack):
    """A stack in which dimensions may take their distribution from measurements."""

    data: Annotated[
        Data | None,
        about("Needed by measured dimensions.", {"columns": {"B": [4.7651, 4.7649, 4.7663]}}),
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

    def _measured(self) -> dict[Location, StackDimension]:
        return {
            ("dimensions", index, "column"): dimension
            for index, dimension in enumerate(self.dimensions)
            if dimension.distribution == "measured"
        }

    def columns_used(self) -> Mapping[Location, str]:
        return {at: dimension._column_name() for at, dimension in self._measured().items()}

    def check_columns(self) -> None:
        assert self.data is not None
        check_size([self.data.column(name) for name in self.columns_used().values()])
        for at, dimension in self._measured().items():
            check_column(self.data.column(dimension._column_name()), at, dimension.unit or self.unit)

    def _convolution_seconds(self) -> float:
        """A guess at the time that one reject rate takes."""
        shaped = sum(dimension.distribution != "normal" for dimension in self.dimensions)
        return 0.01 * shaped + 0.1 * len(self._measured()) + 1e-7 * cells_in(self.data)
