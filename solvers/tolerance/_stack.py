"""A request's stack as numbers: each dimension's band and spread, and the gap as a function of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from schemas.base import Notice
from schemas.tolerance import StackDimension, ToleranceStack
from schemas.tolerance.expression import Program
from schemas.tolerance.stack import MeasuredStack
from solvers.common.errors import SolverError
from solvers.tolerance._formula import evaluate, slopes_at
from solvers.tolerance._kernels import Floats
from solvers.tolerance._measurements import filled_values, in_unit, mean_of
from solvers.tolerance._numbers import EPSILON, exact, listed
from solvers.tolerance._spreads import Measured, Normal, ScreenedNormal, Spread, Triangular, Uniform

Point = Sequence[Fraction]
"""A value for each dimension."""


@dataclass(frozen=True)
class Dimension:
    name: str
    nominal: Fraction
    low: Fraction
    high: Fraction
    mean: Fraction
    spread: Spread

    @property
    def centre(self) -> Fraction:
        return (self.low + self.high) / 2

    @property
    def tolerance(self) -> float:
        return float((self.high - self.low) / 2)

    def count_outside(self, values: Floats) -> int:
        low, high = float(self.low), float(self.high)
        slack = 4 * EPSILON * max(abs(low), abs(high))
        return int(np.count_nonzero((values < low - slack) | (values > high + slack)))


@dataclass(frozen=True, eq=False)
class Stack:
    """gap = intercept + slopes · dimensions, unless a `program` computes it."""

    dimensions: list[Dimension]
    slopes: Floats
    """At the band centres; NaN where undefined."""
    intercept: float = 0.0
    program: Program | None = None
    linear: bool = True
    """Whether the slopes hold for every value of the dimensions that vary."""

    @property
    def names(self) -> list[str]:
        return [dimension.name for dimension in self.dimensions]

    @property
    def centres(self) -> Point:
        return [dimension.centre for dimension in self.dimensions]

    @cached_property
    def means(self) -> Floats:
        return np.array([float(dimension.mean) for dimension in self.dimensions])

    @cached_property
    def sigmas(self) -> Floats:
        return np.array([dimension.spread.sigma for dimension in self.dimensions])

    @cached_property
    def varying(self) -> list[int]:
        return [index for index, sigma in enumerate(self.sigmas) if sigma > 0]

    @cached_property
    def known_slopes(self) -> Floats:
        return np.nan_to_num(self.slopes)

    @cached_property
    def mean(self) -> Fraction:
        """Exact for a linear stack, and to first order about the band centres otherwise."""
        return self.gap(self.centres) + self.weighted([d.mean - d.centre for d in self.dimensions])

    @cached_property
    def rounding(self) -> float:
        """How far rounding can move a gap that is computed from whole sizes, not from deviations."""
        spreads = [dimension.spread for dimension in self.dimensions]
        sizes = np.abs(self.means) + [
            np.ptp(s.support) if isinstance(s, Measured) else s.sigma for s in spreads
        ]
        return 4 * EPSILON * (abs(float(self.mean)) + float(np.abs(self.known_slopes) @ sizes))

    def weighted(self, point: Point) -> Fraction:
        return sum((exact(s) * x for s, x in zip(self.known_slopes, point, strict=True) if x), Fraction(0))

    def gap_if_defined(self, point: Point) -> Fraction | None:
        if self.program is None:
            return exact(self.intercept) + self.weighted(point)
        value = float(evaluate(self.program, np.array(point, dtype=float)))
        return None if math.isnan(value) else exact(value)

    def gap(self, point: Point) -> Fraction:
        value = self.gap_if_defined(point)
        if value is None:
            raise self.undefined(np.array(point, dtype=float))
        return value

    def undefined(self, point: Floats, why: str = "That is within the bands.") -> SolverError:
        used = sorted(self.program.inputs_used()) if self.program else []
        place = ", ".join(f"'{self.names[index]}' = {point[index]:.10g}" for index in used) or "any size"
        detail = f"The expression is undefined or unbounded at {place}. {why}"
        return SolverError(code="expression_undefined", detail=detail)


def drawn_dimension(given: StackDimension) -> Dimension:
    """The dimension as the drawing describes it."""
    nominal = exact(given.nominal or 0)
    low, high = (nominal + exact(deviation) for deviation in given._deviations())
    half, mean = float((high - low) / 2), (low + high) / 2 + exact(given.mean_shift)
    spread: Spread = Normal(half / given.sigma_level)
    if half and given.distribution == "uniform":
        spread = Uniform(half)
    elif half and given.distribution == "triangular":
        spread = Triangular(half)
    elif half and given.distribution == "screened_normal":
        scale = half / given.sigma_level
        spread = ScreenedNormal(scale, float(low - mean) / scale, float(high - mean) / scale)
        mean += Fraction(spread.mean_from_peak)
    return Dimension(given.name, nominal, low, high, mean, spread)


def read_stack(request: ToleranceStack, notices: list[Notice]) -> Stack:
    dimensions = [
        _measured_dimension(request, given, notices)
        if given.distribution == "measured"
        else drawn_dimension(given)
        for given in request.dimensions
    ]
    program = request._program()
    if program is None:
        return Stack(dimensions, np.array([given.sensitivity for given in request.dimensions]))
    notices += _expression_notices(request, program)
    centres = np.array([float(dimension.centre) for dimension in dimensions])
    slopes = slopes_at(program, centres)
    sloped = not np.isnan(slopes[[given._varies() for given in request.dimensions]]).any()
    if program.is_linear([True] * len(dimensions)):
        intercept = float(evaluate(program, np.zeros(len(dimensions))))
        if not np.isnan([intercept, *slopes]).any():
            return Stack(dimensions, slopes, intercept)
    return Stack(dimensions, slopes, program=program, linear=sloped and request._is_linear())


def _measured_dimension(request: ToleranceStack, given: StackDimension, notices: list[Notice]) -> Dimension:
    assert isinstance(request, MeasuredStack)
    assert request.data is not None
    column = in_unit(request.data.column(given._column_name()), given.unit or request.unit, notices)
    values, drawn = filled_values(column, notices), drawn_dimension(given)
    if outside := drawn.count_outside(values):
        detail = (
            f"{outside} of the {len(values)} values of '{given.name}' lie outside its band. They are in the "
            "statistics, but the worst case covers only the band."
        )
        notices.append(Notice(code="measured_outside_band", detail=detail))
    mean = mean_of(values)
    spread = Measured(values - mean)
    return Dimension(
        given.name, drawn.nominal, drawn.low, drawn.high, exact(mean) + exact(given.mean_shift), spread
    )


def _expression_notices(request: ToleranceStack, program: Program) -> list[Notice]:
    notices, used = [], program.inputs_used()
    if unused := [given.name for index, given in enumerate(request.dimensions) if index not in used]:
        notices.append(Notice(code="unused_dimension", detail=f"The expression leaves out {listed(unused)}."))
    if weighted := [given.name for given in request.dimensions if given.sensitivity != 1]:
        detail = f"The expression alone gives the gap, so the sensitivity of {listed(weighted)} is not used."
        notices.append(Notice(code="sensitivity_ignored", detail=detail))
    return notices
