"""The limits in a table with one part a row. They stand in rows of their own, or in columns of their own."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from api.readers.cells.cell import Row, cell_at, is_number, text_of
from api.readers.cells.labels import AS_LIMIT, LIMIT_ROLES, Role, role_of, role_of_label
from api.readers.cells.meanings import CONTEXT, Meaning, meaning_of
from api.readers.characteristics.merging import narrowest
from api.readers.characteristics.specification import (
    Convention,
    Specification,
    is_far_outside,
    limit_ignored,
    specified,
    typical_value,
)
from api.readers.characteristics.statement import LimitCell, Statement, read_statement
from api.readers.layouts.set_aside import Held, Position, limit_rows
from api.readers.result import ReadColumn
from api.readers.wording import quoted
from schemas import Notice
from schemas.datasets.column import Column
from schemas.datasets.dataset import DecimalMark
from schemas.datasets.heading import split_unit
from schemas.datasets.names import find_name

_MOST_BLOCKS = 50
_SAMPLE = re.compile(r"(x|n|sample|#)? ?\d+", re.IGNORECASE)
"""The columns of one subgroup, such as X1 to X5."""
_WIDER_THAN_VALUES = 1.25
"""The extremes of the values, even if they are rounded, are not so far apart."""
_LONGEST_SUFFIX = 3
"""In words, as in "Bore upper spec limit"."""


def rows_above_header(rows: Sequence[Row]) -> list[Held]:
    """The limit rows among those above the header."""
    labelled = [
        Held(number, row, next(text for text in map(text_of, row) if text), role)
        for number, row in enumerate(rows, 1)
        if (role := role_of(row)) in LIMIT_ROLES
    ]
    return limit_rows(labelled, Position.TOP)


def with_limit_rows(
    columns: Sequence[ReadColumn], runs: Sequence[Sequence[Held]], mark: DecimalMark
) -> list[ReadColumn]:
    """`columns` are all the table's, in order. Where limit rows come again, the narrowest limits hold."""
    blocks = _blocks(runs)
    statements = [
        [_statement(block, index, column, mark) for block in blocks] for index, column in enumerate(columns)
    ]
    convention = Convention.of(statement for own in statements for statement in own)
    found = []
    for index, (column, own) in enumerate(zip(columns, statements, strict=True)):
        versions = [
            _specified(column, index, statement, block, convention, mark)
            for statement, block in zip(own, blocks, strict=True)
        ]
        found.append(narrowest(versions[-1], [*map(Specification.of, versions)]) if versions else column)
    return found


def with_limits_above(
    columns: Sequence[ReadColumn], rows: Sequence[Held], mark: DecimalMark
) -> list[ReadColumn]:
    """A line such as "USL, 6.358" above the header may be about any column, so it must fit the values."""
    found = with_limit_rows(columns, [rows], mark) if rows else columns
    return [new if _fits(old, new) else old for old, new in zip(columns, found, strict=True)]


def _fits(old: ReadColumn, new: ReadColumn) -> bool:
    found = Specification.of(new)
    if not isinstance(new, Column) or Specification.of(old) != Specification() or new.doubts != old.doubts:
        return False
    typical = typical_value(new)
    sizes = [size for size in found if size is not None]
    is_near = any(abs(size - typical) <= abs(size) / 2 for size in sizes)
    is_bounded = found.lower is not None and found.upper is not None
    return meaning_of(new.name) not in CONTEXT and (
        is_near or (is_bounded and not is_far_outside(found, typical))
    )


def _blocks(runs: Sequence[Sequence[Held]]) -> list[list[Held]]:
    """Each different set of limit rows. A later run replaces the rows that it repeats, and keeps the rest."""
    blocks: list[list[Held]] = []
    seen = set()
    for run in runs:
        roles = {held.role for held in run}
        kept = [held for held in blocks[-1] if held.role not in roles] if blocks else []
        cells = tuple(tuple(held.row) for held in (*kept, *run))
        if blocks and len(kept) == len(blocks[-1]):
            blocks[-1] = [*kept, *run]
        elif cells not in seen and len(blocks) < _MOST_BLOCKS:
            blocks.append([*kept, *run])
        seen.add(cells)
    return blocks


def _statement(block: Sequence[Held], index: int, column: ReadColumn, mark: DecimalMark) -> Statement:
    cells = (
        LimitCell(held.role, cell, split_unit(held.label).unit)
        for held in block
        if held.role and text_of(cell := cell_at(held.row, index)) != held.label
    )
    return read_statement(cells, column.unit, mark)


def _specified(
    column: ReadColumn,
    index: int,
    statement: Statement,
    block: Sequence[Held],
    convention: Convention,
    mark: DecimalMark,
) -> ReadColumn:
    """If the limits need a nominal and there is one row with an unknown label, that row is the nominal."""
    found = specified(column, statement, convention)
    if all(role_of_label(held.label) in AS_LIMIT for held in block):
        return _unless_extremes(column, found)
    if doubts := [*_narrow_limit_doubts(found)]:
        return found.doubted(doubts)
    unknown = [held for held in block if held.role is None and is_number(cell_at(held.row, index))]
    if found.doubts == column.doubts or Role.NOMINAL in statement.numbers or len(unknown) != 1:
        return found
    nominal = unknown[0]._replace(role=Role.NOMINAL)
    guess = specified(column, _statement([*block, nominal], index, column, mark), convention)
    if guess.doubts != column.doubts:
        return found
    detail = (
        f"{quoted(column.name)}: row {nominal} was read as the nominal, so the limits "
        f"are {Specification.of(guess)}."
    )
    return guess.doubted([Notice(code="limit_doubtful", detail=detail)])


def _narrow_limit_doubts(column: ReadColumn) -> Iterator[Notice]:
    """Limits that span under half of the values' range may be parts, beside labels of something else."""
    if not isinstance(column, Column) or column.lower_limit is None or column.upper_limit is None:
        return
    values = column.values[~np.isnan(column.values)]
    is_among_values = values.size and values.min() <= column.lower_limit <= values.max()
    if is_among_values and 2 * (column.upper_limit - column.lower_limit) < np.ptp(values):
        detail = (
            f"{quoted(column.name)}: the limits, {Specification.of(column)}, are much narrower than "
            "the values. Check that the rows of the limits are not parts."
        )
        yield Notice(code="limit_doubtful", detail=detail)


def _unless_extremes(column: ReadColumn, found: ReadColumn) -> ReadColumn:
    """Min and Max with no nominal beside them are limits only if they lie well beyond the values."""
    if not isinstance(column, Column) or found.lower_limit is None or found.upper_limit is None:
        return column
    values = column.values[~np.isnan(column.values)]
    if not values.size or found.upper_limit - found.lower_limit <= _WIDER_THAN_VALUES * np.ptp(values):
        return column
    detail = f"{quoted(column.name)}: Min and Max were read as the limits, {Specification.of(found)}."
    return found.doubted([Notice(code="limit_doubtful", detail=detail)])


def with_limit_columns(columns: Sequence[ReadColumn]) -> list[ReadColumn]:
    """Columns such as "USL" or "Bore USL" give the limits of another column. They stay in the dataset."""
    numbers = [column for column in columns if isinstance(column, Column)]
    given: dict[str, list[tuple[Role, Column]]] = {}
    for target, role, limit in _limit_columns(numbers):
        given.setdefault(target, []).append((role, limit))
    return [
        _from_columns(column, given[column.name])
        if column.name in given and Specification.of(column) == Specification()
        else column
        for column in columns
    ]


def _limit_columns(columns: Sequence[Column]) -> Iterator[tuple[str, Role, Column]]:
    """Each column of limits, with the name of the column that it is about."""
    plain = [column.name for column in columns if role_of_label(column.name) not in LIMIT_ROLES]
    values = [name for name in plain if meaning_of(name) in (Meaning.MEASURED, Meaning.VALUE, Meaning.RESULT)]
    measured = values or [name for name in plain if meaning_of(name) is None]
    owners = dict.fromkeys((column.name for column in columns), measured[0]) if len(measured) == 1 else {}
    owners = owners or _neighbours(columns, measured)
    samples = [] if owners else [name for name in measured if _SAMPLE.fullmatch(name)]
    for column in columns:
        role = role_of_label(column.name)
        if role in LIMIT_ROLES:
            yield from ((name, role, column) for name in samples)
        if role in LIMIT_ROLES and column.name in owners:
            yield owners[column.name], role, column
        words = column.name.replace("_", " ").split()
        for cut in range(max(len(words) - _LONGEST_SUFFIX, 1), len(words)):
            role = role_of_label(" ".join(words[cut:]))
            if role in LIMIT_ROLES and (target := find_name(" ".join(words[:cut]), plain)):
                yield target, role, column
                break


def _neighbours(columns: Sequence[Column], measured: Sequence[str]) -> dict[str, str]:
    """In "Bore, LSL, USL, Gap, LSL, USL", the measured column of each limit. Limits may also come first."""
    names = [column.name for column in columns]
    limits = [name for name in names if role_of_label(name) in LIMIT_ROLES]
    if not measured or len({*map(role_of_label, limits)}) == len(limits):
        return {}
    limits_come_first = names.index(limits[0]) < names.index(measured[0])
    owners = {}
    owner = None
    for name in reversed(names) if limits_come_first else names:
        owner = name if name in measured else owner
        if owner is not None:
            owners[name] = owner
    return owners


def _from_columns(column: ReadColumn, limits: Sequence[tuple[Role, Column]]) -> ReadColumn:
    table = np.column_stack([limit.values for _, limit in limits])
    table = table[~np.isnan(table).all(axis=1)]
    is_new = np.ones(len(table), dtype=bool)
    is_new[1:] = ~np.isclose(table[1:], table[:-1], rtol=0, atol=0, equal_nan=True).all(axis=1)
    rows = np.unique(np.nan_to_num(table[is_new], nan=np.inf), axis=0)
    if len(rows) > _MOST_BLOCKS:
        return column.doubted(
            [limit_ignored(column.name, "the limits change from part to part, so they are not used.")]
        )
    statements = [
        read_statement(
            (
                LimitCell(role, size, limit.unit)
                for (role, limit), size in zip(limits, row, strict=True)
                if size != np.inf
            ),
            column.unit,
            ".",
        )
        for row in rows.tolist()
    ]
    convention = Convention.of(statements)
    versions = [specified(column, statement, convention) for statement in statements]
    return narrowest(versions[-1], [*map(Specification.of, versions)]) if versions else column
