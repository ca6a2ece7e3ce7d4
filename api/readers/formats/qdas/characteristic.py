"""One characteristic of a Q-DAS file: its description and its values."""

import math
from array import array
from collections.abc import Iterator

import numpy as np

from api.readers.cells.cell import LARGEST_NUMBER, text_of
from api.readers.limits import MAX_NAME_LENGTH, MAX_UNIT_LENGTH
from api.readers.wording import place_of, quoted
from schemas import Notice
from schemas.datasets import DatasetColumn
from schemas.datasets.column import Column

_NUMBER, _NAME, _TYPE, _NOMINAL, _UNIT = 2001, 2002, 2004, 2101, 2142
_LIMIT_FIELDS = {"lower": (2110, 2112, 2120), "upper": (2111, 2113, 2121)}
"""The limit, its allowance from the nominal, and its type."""
_NATURAL_BOUNDARY = "2"
_ATTRIBUTE_TYPES = {"1", "3", "4", "5", "6"}
"""Attributive, ordinal, nominal, and the two of an error log."""
_VALID, _EMPTY = {"", "0"}, {"255", "256"}
_UNREADABLE = math.inf  # until the end, to tell such a value from an empty one
_MOST_CAUSES_KEPT = 100


class Characteristic:
    """`own` holds the K-fields given for it alone, which win over the `shared` ones of index 0."""

    def __init__(self, index: int, part: int, shared: dict[int, str]) -> None:
        self.index, self.part, self.shared = index, part, shared
        self.own: dict[int, str] = {}
        self._values = array("d")
        self._causes: dict[int, tuple[int, str]] = {}
        """The line and the fault of the first unreadable values, by their place."""

    def _field(self, key: int) -> str:
        return self.own.get(key) or self.shared.get(key, "")

    @property
    def name(self) -> str:
        name = self._field(_NAME) or self._field(_NUMBER) or f"characteristic {self.index}"
        return text_of(name)[:MAX_NAME_LENGTH]

    @property
    def is_attribute(self) -> bool:
        return self._field(_TYPE) in _ATTRIBUTE_TYPES

    @property
    def count(self) -> int:
        return len(self._values)

    def add_value(self, text: str, line: int, place: int) -> None:
        """`place` counts from 1; 0 means the next."""
        value = _number(text)
        if place:
            self._values.extend([math.nan] * (place - self.count))
            self._set(place, value)
        else:
            self._values.append(value)
        if math.isnan(value) and text.strip():
            self._reject(place or self.count, line, quoted(text))

    def set_attribute(self, attribute: str, line: int, place: int) -> None:
        """Of the value at `place`, or of the latest. An empty value keeps its place, so rows stay aligned."""
        attribute, place = attribute.strip(), place or self.count
        if attribute in _VALID or not 0 < place <= self.count:
            return
        if attribute in _EMPTY:
            self._set(place, math.nan)
        else:
            self._reject(place, line, f"the value is flagged with attribute {quoted(attribute)}")

    def _set(self, place: int, value: float) -> None:
        self._values[place - 1] = value
        self._causes.pop(place, None)

    def _reject(self, place: int, line: int, fault: str) -> None:
        self._values[place - 1] = _UNREADABLE
        if len(self._causes) < _MOST_CAUSES_KEPT:
            self._causes[place] = line, fault

    def finish(self, name: str) -> tuple[Column | DatasetColumn, list[Notice]]:
        unit = self._field(_UNIT).strip("[]() ")[:MAX_UNIT_LENGTH] or None
        if self.is_attribute:
            return DatasetColumn(name=name, kind="attribute", unit=unit, count=self.count), []
        lower, upper = self._limit("lower"), self._limit("upper")
        reasons = self._limit_doubts(lower, upper)
        warnings = [Notice(code="limit_ignored", detail=f"{quoted(name)}: {why}") for why in reasons]
        if lower >= upper:
            lower = upper = math.nan
        values = np.array(self._values)
        unreadable = values == _UNREADABLE
        values[unreadable] = math.nan
        first = min(self._causes.values(), default=None)
        column = Column(
            name,
            values,
            unit,
            nominal=_or_none(_number(self._field(_NOMINAL))),
            lower_limit=_or_none(lower),
            upper_limit=_or_none(upper),
            unreadable_count=int(unreadable.sum()),
            first_unreadable=first and place_of(first[0], self.index, name, first[1]),
        )
        return column.doubted(warnings), warnings

    def _limit(self, side: str) -> float:
        limit, allowance, kind = map(self._field, _LIMIT_FIELDS[side])
        if kind == _NATURAL_BOUNDARY:
            return math.nan
        return _number(limit) if limit else _number(self._field(_NOMINAL)) + _number(allowance)

    def _limit_doubts(self, lower: float, upper: float) -> Iterator[str]:
        for side, (limit, allowance, kind) in _LIMIT_FIELDS.items():
            if self._field(kind) == _NATURAL_BOUNDARY:
                yield f"the {side} limit is a natural boundary, not a specification."
            elif (given := self._field(limit) or self._field(allowance)) and math.isnan(self._limit(side)):
                yield f"no {side} limit follows from {quoted(given)}."
        if lower >= upper:
            yield f"the lower limit, {lower:g}, is not below the upper, {upper:g}."


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value


def _number(text: str) -> float:
    """NaN unless it is a number. The format has either decimal mark, and no thousands separator."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if abs(value) < LARGEST_NUMBER and "_" not in text else math.nan
