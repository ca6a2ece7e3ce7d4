"""The column of one Q-DAS characteristic: its values after their attributes, its limits and its subgroups."""

import math
import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from api.readers.cells.cell import text_of
from api.readers.cells.coded import filled_down
from api.readers.characteristics.specification import (
    Specification,
    limit_ignored,
    rounded,
    without_natural_boundary,
)
from api.readers.formats.qdas.characteristic import UNREADABLE, Characteristic, Key, number_in
from api.readers.limits import MAX_UNIT_LENGTH
from api.readers.result import Labels, ReadColumn
from api.readers.wording import first_few, place_of, quoted
from schemas import Notice
from schemas.arrays import Booleans, Floats, Integers
from schemas.datasets.column import EMPTY, Column, TextColumn
from schemas.wording import counted

_VALID = 0
_EMPTY_VALUE = 255
_DELETED = 256
_NATURAL_BOUNDARY = "2"
_FIXED_SUBGROUPS = ("", "0")
_LARGEST_SUBGROUP = 10**6


class _LimitKeys(NamedTuple):
    limit: Key
    allowance: Key
    kind: Key


_SIDES = {
    "lower": _LimitKeys(Key.LOWER_LIMIT, Key.LOWER_ALLOWANCE, Key.LOWER_LIMIT_TYPE),
    "upper": _LimitKeys(Key.UPPER_LIMIT, Key.UPPER_ALLOWANCE, Key.UPPER_LIMIT_TYPE),
}


def column_of(
    found: Characteristic, name: str, facts: Mapping[Key, TextColumn]
) -> tuple[ReadColumn, Integers]:
    """The column, and the place in the file of each of its values. A deleted value has none."""
    attributes = _attributes(found, facts)
    places = np.flatnonzero(attributes != _DELETED)
    unit = found.field(Key.UNIT).strip("[]() ")[:MAX_UNIT_LENGTH] or None
    values = np.array(found.values)
    if found.is_attribute:
        cells = (found.words.get(place) or _as_text(values[place]) for place in places.tolist())
        text = TextColumn.of(name, cells)
        return Labels(name, text.codes, text.texts, kind="attribute", unit=unit), places
    is_flagged = ~np.isin(attributes, (_VALID, _EMPTY_VALUE, _DELETED))
    is_unreadable = (values == UNREADABLE) & (attributes == _VALID)
    values[(attributes != _VALID) | is_unreadable] = math.nan
    causes = (cause for place, cause in found.causes.items() if is_unreadable[place])
    line, held = min(causes, default=(0, "a value that is no number"))
    column = Column(
        name,
        values[places],
        unit,
        unreadable_count=int(is_unreadable.sum()),
        first_unreadable=place_of(line, found.index, name, held) if is_unreadable.any() else None,
    )
    if is_flagged.any():
        column = column.doubted([_excluded(name, facts[Key.ATTRIBUTE], is_flagged)])
    return _with_subgroups(_with_limits(column, found), found, facts, places), places


def _as_text(value: float) -> str:
    return "" if math.isnan(value) else text_of(float(value))


def _attributes(found: Characteristic, facts: Mapping[Key, TextColumn]) -> Floats:
    """Of each value. NaN for one that is not a number."""
    if Key.ATTRIBUTE not in facts:
        return np.zeros(found.count)
    return np.array([*map(number_in, facts[Key.ATTRIBUTE].texts), _VALID])[facts[Key.ATTRIBUTE].codes]


def _excluded(name: str, attributes: TextColumn, is_flagged: Booleans) -> Notice:
    flags = first_few(
        quoted(attributes.texts[code]) for code in np.unique(attributes.codes[is_flagged]).tolist()
    )
    detail = (
        f"The file marks {counted(int(is_flagged.sum()), 'value')} of {quoted(name)} as not to be used "
        f"(attribute {flags}). Such values are left out, and keep their place."
    )
    return Notice(code="values_excluded", detail=detail)


def _with_limits(column: Column, found: Characteristic) -> Column:
    nominal = number_in(found.field(Key.NOMINAL))
    limits = {}
    natural = [side for side, keys in _SIDES.items() if found.field(keys.kind) == _NATURAL_BOUNDARY]
    for side, keys in _SIDES.items():
        given = found.field(keys.limit) or found.field(keys.allowance)
        size = number_in(given) if found.field(keys.limit) else rounded(nominal + number_in(given))
        if side in natural:
            column = without_natural_boundary(column, side)
        elif not math.isnan(size):
            limits[side] = size
        elif given:
            column = column.doubted(
                [limit_ignored(column.name, f"no {side} limit follows from {quoted(given)}.")]
            )
    if limits.get("lower", -math.inf) >= limits.get("upper", math.inf):
        why = f"the lower limit, {limits['lower']:g}, is not below the upper, {limits['upper']:g}."
        column = column.doubted([limit_ignored(column.name, why)])
        limits = {}
    if found.changed_in_line is not None:
        detail = (
            f"The limits of {quoted(column.name)} change in line "
            f"{found.changed_in_line}. The last ones are used."
        )
        column = column.doubted([Notice(code="limits_differ", detail=detail)])
    return Specification(
        None if math.isnan(nominal) else nominal, limits.get("lower"), limits.get("upper")
    ).given_to(column)


def _with_subgroups(
    column: Column, found: Characteristic, facts: Mapping[Key, TextColumn], places: Integers
) -> Column:
    size = number_in(found.field(Key.SUBGROUP_SIZE))
    has_size = size.is_integer() and 1 < size <= _LARGEST_SUBGROUP
    if has_size and found.field(Key.SUBGROUP_TYPE) not in _FIXED_SUBGROUPS:
        detail = (
            f"The subgroups of {quoted(column.name)} are not of the fixed type (K8501 is "
            f"{quoted(found.field(Key.SUBGROUP_TYPE))}), so their size, {size:g}, is not used."
        )
        column = column.doubted([Notice(code="subgroups_ignored", detail=detail)])
        has_size = False
    subgroups = _subgroups(facts, places, int(size) if has_size else None)
    return replace(column, subgroup_size=int(size) if has_size else None, subgroups=subgroups)


def _subgroups(facts: Mapping[Key, TextColumn], places: Integers, size: int | None) -> Integers | None:
    """A key for each value that changes where a subgroup begins. An id has the same key in every file."""
    ids = facts.get(Key.SUBGROUP)
    positions = facts.get(Key.PLACE_IN_SUBGROUP)
    if not len(places) or (ids is None and (positions is None or len(places) == 1)):
        return None
    keys = np.zeros(len(places), dtype=np.int64)
    if ids is not None:
        if ids.codes[places[0]] == EMPTY:
            return None
        hashes = np.array([zlib.crc32(text.encode()) for text in ids.texts], dtype=np.int64)
        keys = hashes[filled_down(ids.codes[places])] << 24  # an id may stand only at its first value
    if positions is not None:
        numbers = np.array([*map(number_in, positions.texts), math.nan])[positions.codes[places]]
        keys += np.cumsum(np.diff(numbers, prepend=math.nan) <= 0)
    return keys if size or len(places) == 1 or (np.diff(keys) == 0).any() else None
