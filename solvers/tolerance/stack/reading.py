"""From the stack of a request to its model."""

import math
from dataclasses import replace

import numpy as np

from schemas.arrays import Floats
from schemas.base import Notice
from schemas.tolerance import ToleranceStack
from schemas.tolerance.angles import taken_as_radians
from schemas.tolerance.columns import complete_rows
from schemas.tolerance.correlation import correlation_matrix
from schemas.tolerance.expression import Program
from schemas.tolerance.stack import MeasuredStack
from solvers.common.notices import incomplete_rows
from solvers.tolerance.arithmetic import named
from solvers.tolerance.measurements import filled_values, in_unit
from solvers.tolerance.stack.dimension import Dimension, drawn_dimension, measured_dimension
from solvers.tolerance.stack.formula import evaluate, slopes_at, with_conversions
from solvers.tolerance.stack.model import Stack

_MOST_TYPED_DIGITS = 12  # a sensitivity with more was computed, as 1/3 is, and so is rounded


def read_stack(request: ToleranceStack, notices: list[Notice]) -> Stack:
    """The model of the stack. What its user should know about it is added to `notices`."""
    dimensions = _dimensions(request, notices)
    sensitivities = [given.sensitivity for given in request.dimensions]
    measured = [index for index, given in enumerate(request.dimensions) if given.distribution == "measured"]
    stack = Stack(
        dimensions,
        slopes=np.array(sensitivities),
        is_exact=all(float(f"{slope:.{_MOST_TYPED_DIGITS}g}") == slope for slope in sensitivities),
        copula=correlation_matrix(request.correlations, request.names()) if request.correlations else None,
        paired=tuple(measured) if request.paired else (),
    )
    program = request.program()
    return stack if program is None else _with_expression(stack, request, program, notices)


def _dimensions(request: ToleranceStack, notices: list[Notice]) -> list[Dimension]:
    measured = _measured_values(request, notices) if isinstance(request, MeasuredStack) else {}
    dimensions = []
    for given in request.dimensions:
        values = measured.get(given.name)
        dimension = drawn_dimension(given) if values is None else measured_dimension(given, values)
        dimensions.append(dimension)
        if values is not None and (outside := dimension.count_outside(values)):
            detail = (
                f"{outside} of the {len(values)} values of '{given.name}' lie outside its band. They are in "
                "the statistics, but the worst case covers only the band."
            )
            notices.append(Notice(code="measured_outside_band", detail=detail))
    return dimensions


def _measured_values(request: MeasuredStack, notices: list[Notice]) -> dict[str, Floats]:
    """The values of each measured dimension, in its unit. Paired dimensions have the same rows."""
    if request.data is None:
        return {}
    measured = [*request.measured().values()]
    names = [given.column_name() for given in measured]
    read = request.data.paired(names) if request.paired else [request.data.column(name) for name in names]
    columns = {
        given.name: in_unit(column, given.unit or request.unit, notices)
        for given, column in zip(measured, read, strict=True)
    }
    if not request.paired:
        return {name: filled_values(column, notices) for name, column in columns.items()}
    complete = complete_rows(read)
    notices += incomplete_rows(int(np.count_nonzero(~complete)), "the paired columns")
    return {name: column.values[complete] for name, column in columns.items()}


def _with_expression(stack: Stack, request: ToleranceStack, written: Program, notices: list[Notice]) -> Stack:
    conversions = request.angle_conversions(written)
    reasons = dict.fromkeys(conversion.reason for conversion in conversions)
    notices += [Notice(code="unit_converted", detail=reason) for reason in reasons if reason]
    notices += _unknown_angle_notices(request, written)
    notices += _ignored_input_notices(request, written)
    program = with_conversions(written, conversions)
    slopes = slopes_at(program, np.array(stack.centres, dtype=float))
    stack = replace(stack, slopes=slopes, is_exact=False)
    if program.is_linear([True] * program.inputs):
        intercept = float(evaluate(program, np.zeros(program.inputs)))
        if not np.isnan([intercept, *slopes]).any():
            return replace(stack, intercept=intercept)
    varies = [given.varies() for given in request.dimensions]
    has_slopes = not np.isnan(slopes[varies]).any()
    return replace(stack, program=program, is_linear=has_slopes and program.is_linear(varies))


def _unknown_angle_notices(request: ToleranceStack, program: Program) -> list[Notice]:
    """A dimension with no unit of its own is doubted only if, in radians, it is over a whole turn."""
    suspects = [
        request.dimensions[index] for index in taken_as_radians(program, request.names(), request.units())
    ]
    doubted = [
        given.name
        for given in suspects
        if given.unit not in (None, request.unit) or abs(given.nominal or 0) > 2 * math.pi
    ]
    if not doubted:
        return []
    detail = (
        f"sin, cos or tan takes {named(doubted)} as radians, because no known unit of angle is given. "
        "If that is wrong, so is the result. Set the dimension's 'unit', for example to 'deg' or 'rad'."
    )
    return [Notice(code="unknown_angle_unit", detail=detail)]


def _ignored_input_notices(request: ToleranceStack, program: Program) -> list[Notice]:
    notices = []
    used = program.inputs_used()
    if unused := [given.name for index, given in enumerate(request.dimensions) if index not in used]:
        notices.append(
            Notice(code="unused_dimension", detail=f"The expression does not use {named(unused)}.")
        )
    if weighted := [given.name for given in request.dimensions if given.sensitivity != 1]:
        detail = f"The expression alone gives the gap, so the sensitivity of {named(weighted)} is not used."
        notices.append(Notice(code="sensitivity_ignored", detail=detail))
    return notices
