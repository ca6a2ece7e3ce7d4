"""The nominal and the limits of a characteristic, from limits that may be absolute or deviations."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from api.readers.cells.labels import Role
from api.readers.characteristics.statement import Statement
from api.readers.result import ReadColumn, SameColumn
from api.readers.wording import quoted
from schemas import Notice
from schemas.datasets.column import Column

_FAR_OUTSIDE = 10
"""A bad lot misses by a few tolerance widths. Values that miss by this many suggest misread limits."""
_FAR_FROM_ONE_LIMIT = 100
_WIDEST_ABSOLUTE_BAND = 0.2
"""Of the nominal. 6.342 and 6.358 beside 6.35 are limits, but 0.15 and 0.3 beside 0.2 are tolerances."""
_LOWER_DEVIATIONS = (Role.MINUS_TOLERANCE, Role.LOWER_DEVIATION)


class Specification(NamedTuple):
    nominal: float | None = None
    lower: float | None = None
    upper: float | None = None

    @classmethod
    def of(cls, column: ReadColumn) -> Self:
        return cls(column.nominal, column.lower_limit, column.upper_limit)

    def given_to(self, column: SameColumn) -> SameColumn:
        return replace(column, nominal=self.nominal, lower_limit=self.lower, upper_limit=self.upper)

    def scaled(self, factor: float) -> Self:
        return type(self)(*(None if size is None else rounded(size * factor) for size in self))

    def holds(self, value: float) -> bool:
        return (self.lower is None or self.lower <= value) and (self.upper is None or value <= self.upper)

    def __str__(self) -> str:
        if self.lower is not None and self.upper is not None:
            return f"{self.lower:.12g} to {self.upper:.12g}"
        if self.lower is not None:
            return f"at least {self.lower:.12g}"
        return "no limits" if self.upper is None else f"at most {self.upper:.12g}"


@dataclass(frozen=True)
class Convention:
    """How a file writes its limits. The characteristics that show it decide for those that do not."""

    limits_are_deviations: bool = False
    is_signed: bool | None = None
    """Whether a positive lower deviation lies above the nominal. None if the file does not show it."""

    @classmethod
    def of(cls, statements: Iterable[Statement]) -> Self:
        deviations = 0
        signs = set()
        for statement in statements:
            numbers = statement.numbers
            lower = next((numbers[role] for role in _LOWER_DEVIATIONS if role in numbers), None)
            upper = numbers.get(Role.UPPER_DEVIATION)
            limits = [numbers[role] for role in (Role.LOWER_LIMIT, Role.UPPER_LIMIT) if role in numbers]
            if len(limits) == 2 and (nominal := numbers.get(Role.NOMINAL)):
                near_zero = _are_near(limits, 0, not_near=nominal)
                deviations += near_zero - _are_near(limits, nominal, not_near=0)
                if near_zero and lower is None:
                    lower, upper = limits
            if lower and (lower < 0 or (upper is not None and lower >= upper)):
                signs.add(lower < 0)
        return cls(deviations > 0, signs.pop() if len(signs) == 1 else None)


def rounded(size: float) -> float:
    """Without the error of binary arithmetic, so that a value exactly on a limit is within it."""
    return float(f"{size:.13g}")


def typical_value(column: ReadColumn) -> float:
    """The median of a sample of the values, or NaN."""
    if not isinstance(column, Column):
        return math.nan
    sample = column.values[:: len(column.values) // 1000 + 1]
    sample = np.sort(sample[~np.isnan(sample)])
    return float(sample[len(sample) // 2]) if sample.size else math.nan


def specified(column: ReadColumn, statement: Statement, convention: Convention) -> ReadColumn:
    """The column with the limits that the statement gives, and with any doubts about them."""
    if not statement.numbers and not (statement.faults and isinstance(column, Column)):
        return column
    reading = _Reading(statement, convention, typical_value(column))
    found = reading.specification()
    doubts = [limit_ignored(column.name, why) for why in reading.ignored]
    doubts += [
        Notice(code="limit_doubtful", detail=f"{quoted(column.name)}: {why}") for why in reading.doubts
    ]
    column = found.given_to(column)
    return column.doubted(doubts) if doubts else column


def limit_ignored(name: str, why: str) -> Notice:
    return Notice(code="limit_ignored", detail=f"{quoted(name)}: {why}")


def without_natural_boundary(column: Column, side: str) -> Column:
    """A roundness cannot be below 0. That is no limit of a specification, and would spoil Cpk."""
    column = replace(column, lower_limit=None) if side == "lower" else replace(column, upper_limit=None)
    return column.doubted(
        [limit_ignored(column.name, f"the {side} limit is a natural boundary, so it is not used.")]
    )


def is_far_outside(specification: Specification, typical: float) -> bool:
    lower = specification.lower
    upper = specification.upper
    if math.isnan(typical) or specification.holds(typical):
        return False
    if lower is not None and upper is not None:
        return max(lower - typical, typical - upper) > _FAR_OUTSIDE * (upper - lower)
    sizes = (abs(lower or upper or typical), abs(typical))
    return max(sizes) > _FAR_FROM_ONE_LIMIT * min(sizes)


def _are_near(sizes: Sequence[float], near: float, not_near: float) -> bool:
    return all(abs(size - near) < abs(size - not_near) for size in sizes)


class _Reading:
    """Works out one statement. `typical` is a typical measured value, or NaN."""

    def __init__(self, statement: Statement, convention: Convention, typical: float) -> None:
        self._numbers = statement.numbers
        self._with_plus_sign = statement.with_plus_sign
        self._convention = convention
        self._typical = typical
        self._nominal = statement.numbers.get(Role.NOMINAL)
        bare = statement.numbers.get(Role.TOLERANCE)
        has_deviations = not statement.numbers.keys().isdisjoint((Role.PLUS_MINUS, Role.UPPER_DEVIATION))
        if self._nominal is None and bare and has_deviations and _are_near([typical], bare, not_near=0):
            self._nominal = bare  # "Spec 6.35" above "Tolerance ±0.01"
        self.ignored = list(statement.faults)
        self.doubts: list[str] = []

    def specification(self) -> Specification:
        found = self._from_limits()
        if found.lower is None or found.upper is None:
            other = self._from_tolerances()
            found = Specification(
                self._nominal,
                other.lower if found.lower is None else found.lower,
                other.upper if found.upper is None else found.upper,
            )
        if found.lower is not None and found.upper is not None and found.lower >= found.upper:
            self.ignored.append(f"the lower limit, {found.lower:g}, is not below the upper, {found.upper:g}.")
            return Specification(self._nominal)
        if is_far_outside(found, self._typical):
            self.doubts.append(
                f"the limits were read as {found}, but the values are near {self._typical:g}. "
                "Check the limits and the unit."
            )
        return found.scaled(1)

    def _from_limits(self) -> Specification:
        lower = self._numbers.get(Role.LOWER_LIMIT)
        upper = self._numbers.get(Role.UPPER_LIMIT)
        if self._limits_are_deviations(lower, upper):
            return self._from_deviations(lower, upper, Role.LOWER_LIMIT)
        return Specification(self._nominal, lower, upper)

    def _limits_are_deviations(self, lower: float | None, upper: float | None) -> bool:
        limits = [limit for limit in (lower, upper) if limit is not None]
        if not limits or not self._nominal:
            return bool(limits) and self._nominal == 0 and self._convention.limits_are_deviations
        absolute = Specification(None, lower, upper)
        are_about_zero = lower is not None and upper is not None and lower <= 0 <= upper
        if not _are_near(limits, 0, not_near=self._nominal) and (
            absolute.holds(self._nominal) or not are_about_zero
        ):
            return self._small_limits_are_deviations(limits)
        if len(limits) == 1 and absolute.holds(self._nominal):  # a force of nominally 50 and at least 10
            is_below_zero = lower is not None and lower < 0 < self._nominal
            return is_below_zero or self._convention.limits_are_deviations
        if _are_near([self._typical], 0, not_near=self._nominal):  # the values are deviations too
            self._nominal = None
            return False
        return True

    def _small_limits_are_deviations(self, limits: Sequence[float]) -> bool:
        """With a small nominal, such as 0.02 +0.03/-0.01, only the rest of the file can tell."""
        nominal = self._nominal or 0.0
        if _are_near(limits, nominal, not_near=0):
            return False
        is_centred = math.isclose(sum(limits), 2 * nominal)
        if not self._convention.limits_are_deviations and min(limits) < 0 < nominal and not is_centred:
            self.doubts.append(
                "the limits were read as absolute. If they are deviations, label them +Tol and -Tol."
            )
        return self._convention.limits_are_deviations

    def _from_tolerances(self) -> Specification:
        lower_role = next((role for role in _LOWER_DEVIATIONS if role in self._numbers), Role.MINUS_TOLERANCE)
        lower = self._numbers.get(lower_role)
        upper = self._numbers.get(Role.UPPER_DEVIATION)
        if lower is None and upper is None:
            if (both := self._numbers.get(Role.PLUS_MINUS)) is None:
                return self._from_bare_tolerance()
            lower = -abs(both)
            upper = abs(both)
        sizes = [size for size in (lower, upper) if size is not None]
        if not any(sizes):  # a dimension for reference has tolerances of 0
            return Specification(self._nominal)
        as_written = Specification(self._nominal, lower, upper)
        if self._nominal is None:
            return self._without_nominal(as_written, lower_role)
        is_absolute = len(sizes) == 2 and sizes[0] < self._nominal < sizes[1]
        if is_absolute and sizes[1] - sizes[0] < _WIDEST_ABSOLUTE_BAND * abs(self._nominal):
            return as_written
        if lower is not None and abs(lower) >= max(self._nominal, 1) and self._nominal > 0:
            self.doubts.append(f"the tolerance {abs(lower):g} is larger than the nominal. Check its unit.")
        return self._from_deviations(lower, upper, lower_role)

    def _without_nominal(self, as_written: Specification, lower_role: Role) -> Specification:
        """The tolerances are of use only if they are absolute, or if the values are deviations too."""
        if as_written.upper is not None:
            if as_written.holds(self._typical):
                return as_written
            about_zero = self._from_deviations(as_written.lower, as_written.upper, lower_role)
            if about_zero.holds(self._typical):
                return about_zero
        self.ignored.append("there is a tolerance but no nominal, so the limits are not known.")
        return Specification()

    def _from_bare_tolerance(self) -> Specification:
        size = self._numbers.get(Role.TOLERANCE)
        has_limits = Role.LOWER_LIMIT in self._numbers or Role.UPPER_LIMIT in self._numbers
        if size and not has_limits:
            self.ignored.append(
                f"the tolerance {size:g} has no sign, so it may be ±{size:g} or the whole width. "
                f"Write it as ±{size:g}, or give both limits."
            )
        return Specification(self._nominal)

    def _from_deviations(self, lower: float | None, upper: float | None, lower_role: Role) -> Specification:
        nominal = self._nominal or 0.0
        is_signed = lower_role in self._with_plus_sign
        if is_signed and lower is not None and upper is not None and lower > upper:  # as in "-0.01/+0.02"
            return Specification(self._nominal, nominal + upper, nominal + lower)
        if lower is not None and lower > 0 and self._is_subtracted(lower, upper, lower_role):
            lower = -lower
        return Specification(
            self._nominal,
            None if lower is None else nominal + lower,
            None if upper is None else nominal + upper,
        )

    def _is_subtracted(self, lower: float, upper: float | None, role: Role) -> bool:
        """Whether a positive lower deviation lies below the nominal. In +0.010/+0.002 it does not."""
        if role in self._with_plus_sign:
            return False
        if upper is not None and lower >= upper:
            return True
        is_signed = self._convention.is_signed
        if role == Role.MINUS_TOLERANCE and not is_signed:
            return True
        if role != Role.MINUS_TOLERANCE and is_signed is not None:
            return not is_signed
        is_subtracted = role == Role.MINUS_TOLERANCE and self._typical < (self._nominal or 0) + lower
        self.doubts.append(
            f"the lower deviation {lower:g} has no sign. It was read as "
            f"{-lower if is_subtracted else lower:+g}. "
            "If that is wrong, write its sign in the file."
        )
        return is_subtracted
