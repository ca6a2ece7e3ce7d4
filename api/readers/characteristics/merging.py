"""One characteristic from its pieces: the rows or files in which it has one unit and one set of limits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from api.readers.cells.cell import stands_for_number
from api.readers.cells.meanings import IDENTIFIERS, meaning_of
from api.readers.characteristics.specification import Specification, typical_value
from api.readers.limits import check_size
from api.readers.result import Labels, ReadColumn, thinned
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.arrays import Integers
from schemas.datasets.column import EMPTY, Column, TextColumn
from schemas.datasets.units import conversion_factor

_MOST_DOUBTS_OF_A_KIND = 3


class Piece(NamedTuple):
    column: ReadColumn
    records: Integers
    """The record of each of its values in the whole dataset."""


def merged(pieces: Sequence[Piece]) -> list[Piece]:
    """The pieces of one name as one column, in the order of their records.

    There are several, with qualified names, if units or limits show that the name means different things.
    """
    if len(pieces) == 1:
        return [*pieces]
    if not _holds_numbers(pieces):
        return [_merged_labels(pieces)]
    name = pieces[0].column.name
    groups = _alike([_as_numbers(piece) for piece in pieces])
    if len(groups) == 1:
        return [_merged_numbers(name, groups[0])]
    units = {group[0].unit for group in groups}
    names = [f"{name} ({_qualifier(group, with_unit=len(units) > 1)})" for group in groups]
    detail = (
        f"{quoted(name)} is used for values with different units or sizes. "
        f"They were kept apart as {first_few(map(quoted, names))}."
    )
    split = Notice(code="characteristic_split", detail=detail)
    return [_merged_numbers(own_name, group, split) for own_name, group in zip(names, groups, strict=True)]


def narrowest(column: ReadColumn, specifications: Sequence[Specification]) -> ReadColumn:
    """The column with limits that satisfy all the specifications, so that no bad part is passed."""
    nominals = [found.nominal for found in specifications if found.nominal is not None]
    lower = max((found.lower for found in specifications if found.lower is not None), default=None)
    upper = min((found.upper for found in specifications if found.upper is not None), default=None)
    chosen = Specification(nominals[0] if len(set(nominals)) == 1 else None, lower, upper)
    limits = dict.fromkeys(Specification(None, found.lower, found.upper) for found in specifications)
    limits.pop(Specification(), None)
    if len(limits) <= 1:
        return chosen.given_to(column)
    if lower is not None and upper is not None and lower >= upper:
        chosen = Specification()
    detail = (
        f"The limits of {quoted(column.name)} change within the data: {first_few(limits)}. "
        f"The dataset has the range that they share: {chosen}. To use other limits, give them in the request."
    )
    return chosen.given_to(column).doubted([Notice(code="limits_differ", detail=detail)])


def _holds_numbers(pieces: Sequence[Piece]) -> bool:
    numbers = sum(len(piece.records) for piece in pieces if isinstance(piece.column, Column))
    texts = [piece.column for piece in pieces if isinstance(piece.column, Labels)]
    if not texts:
        return True
    if any(column.kind == "attribute" for column in texts):
        return False
    if meaning_of(pieces[0].column.name) in IDENTIFIERS and any(column.count for column in texts):
        return False
    words = sum(column.count for column in texts if not all(map(stands_for_number, column.texts)))
    return numbers > 0 and numbers >= words


def _merged_labels(pieces: Sequence[Piece]) -> Piece:
    texts = [piece.column if isinstance(piece.column, Labels) else piece.column.as_text for piece in pieces]
    whole = TextColumn.of("", chain.from_iterable(text.texts for text in texts))
    codes = []
    start = 0
    for text in texts:
        new_codes = np.append(whole.codes[start : start + len(text.texts)], EMPTY)
        codes.append(new_codes[text.codes])
        start += len(text.texts)
    records = np.concatenate([piece.records for piece in pieces])
    order = np.argsort(records, kind="stable")
    labels = [text for text in texts if isinstance(text, Labels)]
    model = max(labels, key=lambda text: (text.kind == "attribute", text.count))
    column = replace(
        model, name=pieces[0].column.name, codes=np.concatenate(codes)[order], texts=whole.texts, doubts={}
    )
    return Piece(column.doubted(_doubts(labels)), records[order])


def _as_numbers(piece: Piece) -> Column:
    """Where the other pieces hold numbers, the cells of a piece of text are unreadable."""
    column = piece.column
    if isinstance(column, Column):
        return replace(column, records=piece.records)
    numbers = Column(
        column.name,
        np.full(len(piece.records), math.nan),
        column.unit,
        unreadable_count=column.count,
        first_unreadable=column.first_cell,
        records=piece.records,
    )
    return Specification.of(column).given_to(numbers)


def _alike(columns: Sequence[Column]) -> list[list[Column]]:
    """Groups that can each be one characteristic, in the unit of the group's first column that has one."""
    groups: list[list[Column]] = []
    models: list[Column] = []
    latest = 0
    for column in columns:
        # A piece that states neither a unit nor limits stays with the piece before it.
        candidates = chain([latest], range(len(groups))) if groups else ()
        latest = next((index for index in candidates if _agree(models[index], column)), len(groups))
        if latest == len(groups):
            check_size(1, len(groups) + 1)
            groups.append([])
            models.append(column)
        model = models[latest]
        column = _converted(column, model.unit)
        groups[latest].append(column)
        if not any(size is not None for size in Specification.of(model)) or (column.unit and not model.unit):
            models[latest] = replace(column, unit=model.unit or column.unit)
    return groups


def _agree(model: Column, column: Column) -> bool:
    factor = conversion_factor(column.unit, model.unit) if column.unit and model.unit else 1.0
    if factor is None:
        return False
    first = Specification.of(model)
    second = Specification.of(column)
    if first == second and factor == 1:
        return True
    spans = [_span(first), _span(second.scaled(factor))]
    return max(span[0] for span in spans) <= min(span[1] for span in spans)


def _span(specification: Specification) -> tuple[float, float]:
    """The sizes that the specification allows. A nominal with no limits allows those within 1%."""
    nominal = specification.nominal
    if nominal and specification.lower is None and specification.upper is None:
        return nominal - abs(nominal) / 100, nominal + abs(nominal) / 100
    lower = -math.inf if specification.lower is None else specification.lower
    return lower, math.inf if specification.upper is None else specification.upper


def _converted(column: Column, unit: str | None) -> Column:
    factor = conversion_factor(column.unit, unit) if column.unit and unit else None
    if factor is None or column.unit == unit:
        return column
    column = replace(column, values=column.values * factor, unit=unit)
    return Specification.of(column).scaled(factor).given_to(column)


def _qualifier(group: Sequence[Column], with_unit: bool) -> str:
    nominal = next((column.nominal for column in group if column.nominal is not None), None)
    limits = Specification.of(group[0])
    size = f"{nominal:.12g}" if nominal is not None else "" if limits == Specification() else str(limits)
    unit = next((column.unit for column in group if column.unit), "") if with_unit else ""
    return f"{size} {unit}".strip() or f"near {typical_value(group[0]):g}"


def _merged_numbers(name: str, columns: Sequence[Column], *doubts: Notice) -> Piece:
    records = np.concatenate([column.record_numbers() for column in columns])
    order = np.argsort(records, kind="stable")
    sizes = {column.subgroup_size for column in columns} - {None}
    subgroups = _subgroups(columns)
    whole = Column(
        name,
        np.concatenate([column.values for column in columns])[order],
        next((column.unit for column in columns if column.unit), None),
        unreadable_count=sum(column.unreadable_count for column in columns),
        first_unreadable=next(
            (column.first_unreadable for column in columns if column.first_unreadable), None
        ),
        subgroup_size=sizes.pop() if len(sizes) == 1 else None,
        subgroups=None if subgroups is None else subgroups[order],
    )
    whole = whole.doubted([*doubts, *_doubts(columns), *_unit_doubts(whole, columns)])
    return Piece(narrowest(whole, [Specification.of(column) for column in columns]), records[order])


def _subgroups(columns: Sequence[Column]) -> Integers | None:
    """Subgroups that do not run from one file into the next, unless each file is only a part of one."""
    own = [column.subgroups for column in columns if column.subgroups is not None]
    if all(len(column.values) < (column.subgroup_size or 2) for column in columns):
        return np.concatenate(own) if len(own) == len(columns) else None
    sizes = {column.subgroup_size for column in columns}
    are_whole = all(len(column.values) % (column.subgroup_size or 1) == 0 for column in columns[:-1])
    if not own and len(sizes) == 1 and are_whole:
        return None
    usual_size = max(size or 1 for size in sizes)
    starts = []
    for column in columns:
        counted = np.arange(len(column.values)) // (column.subgroup_size or usual_size)
        starts.append(np.diff(counted if column.subgroups is None else column.subgroups, prepend=EMPTY) != 0)
    return np.cumsum(np.concatenate(starts)) - 1


def _unit_doubts(whole: Column, columns: Sequence[Column]) -> Iterator[Notice]:
    if whole.unit and any(not column.unit and not np.isnan(column.values).all() for column in columns):
        detail = (
            f"Some values of {quoted(whole.name)} have no unit. They were read as "
            f"{whole.unit}, like the rest."
        )
        yield Notice(code="unit_guessed", detail=detail)


def _doubts(columns: Sequence[ReadColumn]) -> list[Notice]:
    doubts = dict.fromkeys(doubt for column in columns for doubt in column.doubts.items())
    return thinned((Notice(code=code, detail=detail) for code, detail in doubts), _MOST_DOUBTS_OF_A_KIND)
