"""Characteristics from a list of single measurements, each with its name, and perhaps its part and limits."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from api.readers.cells.cell import is_empty, stands_for_number, text_of
from api.readers.cells.coded import Coded, combined, first_rows, occurrences, renumbered, rows_by_code
from api.readers.cells.collector import BATCH_ROWS, Collector, Place, plain_numbers
from api.readers.cells.labels import Role
from api.readers.characteristics.merging import Piece, merged
from api.readers.characteristics.records import as_records
from api.readers.characteristics.specification import Convention, specified, without_natural_boundary
from api.readers.characteristics.statement import LimitCell, Statement, read_statement
from api.readers.errors import UnreadableFile
from api.readers.limits import MAX_COLUMNS, MAX_NAME_LENGTH, MAX_UNIT_LENGTH, too_large
from api.readers.result import Labels, ReadColumn, ReadFile
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.arrays import Booleans, Floats, Integers
from schemas.datasets import ReadAs
from schemas.datasets.column import EMPTY, Column, TextColumn
from schemas.datasets.dataset import DecimalMark
from schemas.datasets.heading import Heading, split_unit
from schemas.datasets.units import conversion_factor
from schemas.wording import counted

_MOST_SPECIFICATIONS = 50
"""For one name. With more, its limits are worked out for each part, and are not those of a drawing."""

_BROKEN_CYCLE = Notice(
    code="parts_guessed",
    detail="The names do not always come in the same order, and no column names the parts. "
    "Values of different parts may be paired. Set part_column.",
)


@dataclass(frozen=True)
class LimitColumn:
    role: Role
    cells: Coded
    unit: str | None = None


@dataclass(frozen=True)
class Measurements:
    """Every column here has one entry for each measurement."""

    names: TextColumn
    """None of them is empty."""
    values: Coded
    place: Callable[[int], Place]
    """Where the value of a measurement is in the file."""
    mark: DecimalMark
    units: Coded | None = None
    unit: str | None = None
    """Of the measurements that state none."""
    limits: Sequence[LimitColumn] = ()
    is_signed: bool | None = None
    """Whether a positive lower deviation lies above the nominal, if the format says so."""
    natural_boundaries: dict[str, Booleans] = field(default_factory=dict)
    """For "lower" and "upper", where that limit is a natural boundary."""
    part_ids: TextColumn | None = None
    scopes: Sequence[Integers] = ()
    """Codes, such as of the lot, within which the ids of the parts may start again."""
    subgroup_size: int | None = None
    context: Sequence[ReadColumn] = ()


def read_measurements(table: Measurements, read_as: ReadAs, warnings: Sequence[Notice]) -> ReadFile:
    """One column for each characteristic, and then the context."""
    if len(table.names.texts) > MAX_COLUMNS:
        raise too_large(f"The file has more than {MAX_COLUMNS:,} characteristics.")
    headings = [split_unit(text_of(text)[:MAX_NAME_LENGTH]) for text in table.names.texts]
    characteristics = [piece for pieces in _pieces(table, headings).values() for piece in merged(pieces)]
    if not any(isinstance(piece.column, Column) for piece in characteristics):
        detail = f"No characteristic has numbers. They are {first_few(map(quoted, table.names.texts))}."
        raise UnreadableFile(code="no_numbers", detail=detail)
    owners = np.empty(len(table.names.codes), dtype=np.int64)
    for index, piece in enumerate(characteristics):
        owners[piece.records] = index
    parts, repeats = _parts(table, owners)
    doubts = _pairing_doubts(table, characteristics, repeats)
    _add_similar_names(doubts, characteristics)
    is_interleaved = 2 * np.count_nonzero(np.diff(owners)) > len(owners)
    if table.part_ids is None and is_interleaved and (np.diff(parts) < 0).any():
        counts = {len(piece.records) for piece in characteristics}
        for index in range(len(characteristics)) if len(counts) == 1 else ():
            doubts[index].append(_BROKEN_CYCLE)
    characteristics = [
        piece._replace(column=piece.column.doubted(doubts[index])) if index in doubts else piece
        for index, piece in enumerate(characteristics)
    ]
    records = as_records(characteristics, table.context, parts)
    part_ids = None
    if table.part_ids is not None:
        part_ids = replace(table.part_ids, codes=table.part_ids.codes[first_rows(parts)]).cells()
    return ReadFile(read_as, records.columns, warnings, records.parts, part_ids)


def _pieces(table: Measurements, headings: Sequence[Heading]) -> dict[str, list[Piece]]:
    """By name, the measurements that have the same unit and the same limit cells."""
    groups, unsteady = _groups(table)
    numbers, is_plain = _plain_values(table.values, table.mark)
    columns: list[ReadColumn] = []
    statements = []
    for rows in groups:
        name_code = table.names.codes[rows[0]]
        name = headings[name_code].name
        unit = _unit(table, headings[name_code], rows[0])
        codes = table.values.codes[rows]
        column = (
            Column(name, numbers[codes], unit)
            if is_plain[codes].all()
            else _collected(table, rows, name, unit)
        )
        if name_code in unsteady:
            statement = Statement(faults=["the limits change from part to part, so they are not used."])
        else:
            cells = (LimitCell(limit.role, limit.cells.cell(rows[0]), limit.unit) for limit in table.limits)
            statement = read_statement(cells, column.unit, table.mark)
        columns.append(column)
        statements.append(statement)
    convention = Convention.of(statements)
    if table.is_signed is not None:
        convention = replace(convention, is_signed=table.is_signed)
    pieces = defaultdict(list)
    for rows, column, statement in zip(groups, columns, statements, strict=True):
        column = specified(column, statement, convention)
        if isinstance(column, Column):
            column = _described(column, table, rows)
        pieces[column.name].append(Piece(column, rows))
    return pieces


def _groups(table: Measurements) -> tuple[list[Integers], set[int]]:
    """The rows of each piece, and the codes of the names that have too many different limits."""
    kinds = combined(table.names.codes, *([] if table.units is None else [table.units.codes]))
    flags = [where.astype(np.int64) for where in table.natural_boundaries.values()]
    groups = renumbered(combined(kinds, *(limit.cells.codes for limit in table.limits), *flags))
    is_unsteady = np.bincount(table.names.codes[first_rows(groups)]) > _MOST_SPECIFICATIONS
    if is_unsteady.any():
        groups = renumbered(combined(kinds, np.where(is_unsteady[table.names.codes], EMPTY, groups)))
    if groups.max() >= _MOST_SPECIFICATIONS * MAX_COLUMNS:
        raise too_large("The file has too many different units.")
    return rows_by_code(groups), set(np.flatnonzero(is_unsteady).tolist())


def _plain_values(values: Coded, mark: DecimalMark) -> tuple[Floats, Booleans]:
    """The number in each different cell, and whether that cell is a plain number or empty."""
    numbers = np.full(len(values.cells), np.nan)
    is_plain = np.zeros(len(values.cells), dtype=bool)
    spans = [slice(start, start + BATCH_ROWS) for start in range(0, len(values.cells), BATCH_ROWS)]
    while spans:
        span = spans.pop()
        cells = values.cells[span]
        if (found := plain_numbers(cells, mark)) is not None:
            numbers[span] = found
            is_plain[span] = True
        elif len(cells) > 1:
            spans += [slice(start, start + 1) for start in range(span.start, span.start + len(cells))]
    return numbers, is_plain


def _collected(table: Measurements, rows: Integers, name: str, unit: str | None) -> ReadColumn:
    collector = Collector(name, unit, table.place)
    cells = table.values[rows].listed()
    collector.add_all(cells, rows.tolist(), table.mark)
    column, doubts = collector.finish()
    if isinstance(column, Labels) and all(is_empty(cell) or stands_for_number(cell) for cell in cells):
        failed = np.full(len(rows), np.nan)  # every measurement failed, which makes it no column of text
        return Column(name, failed, unit, unreadable_count=column.count, first_unreadable=column.first_cell)
    return column.doubted(doubts)


def _unit(table: Measurements, heading: Heading, row: int) -> str | None:
    beside = "" if table.units is None else text_of(table.units.cell(row)).strip("()[]- ")[:MAX_UNIT_LENGTH]
    if beside and heading.unit and conversion_factor(beside, heading.unit) != 1:
        return f"{heading.unit} or {beside}"  # converts to nothing, so it is refused in use
    return beside or heading.unit or table.unit


def _described(column: Column, table: Measurements, rows: Integers) -> Column:
    for side, where in table.natural_boundaries.items():
        if where[rows[0]]:
            column = without_natural_boundary(column, side)
    return replace(column, subgroup_size=table.subgroup_size)


def _parts(table: Measurements, owners: Integers) -> tuple[Integers, Integers]:
    """The part of each measurement, and how often its id had this characteristic before.

    With no ids, the nth value of each characteristic is the nth part. A part measured twice is two parts.
    """
    ids = np.zeros(len(owners), dtype=np.int64) if table.part_ids is None else combined(table.part_ids.codes)
    repeats = occurrences(combined(ids, owners))
    for scope in table.scopes if table.part_ids is not None and repeats.any() else ():
        scoped_ids = renumbered(combined(ids, scope))
        scoped_repeats = occurrences(combined(scoped_ids, owners))
        if scoped_repeats.sum() < repeats.sum():
            ids = scoped_ids
            repeats = scoped_repeats
    return renumbered(combined(ids, repeats)), repeats


def _pairing_doubts(
    table: Measurements, characteristics: Sequence[Piece], repeats: Integers
) -> defaultdict[int, list[Notice]]:
    """By the index of the characteristic."""
    doubts = defaultdict(list)
    measured = {
        index: piece for index, piece in enumerate(characteristics) if isinstance(piece.column, Column)
    }
    if table.part_ids is None:
        usual = int(np.bincount([len(piece.records) for piece in measured.values()]).argmax())
        for index, piece in measured.items():
            if len(piece.records) != usual:
                doubts[index].append(_unequal_count(piece, usual))
        return doubts
    again = {index: piece.records[repeats[piece.records] > 0] for index, piece in measured.items()}
    is_a_study = all(2 * len(again[index]) >= len(piece.records) for index, piece in measured.items())
    for index, rows in again.items():
        if rows.size and not is_a_study:
            ids = replace(table.part_ids, codes=table.part_ids.codes[rows]).cells()
            detail = (
                f"{quoted(measured[index].column.name)} was measured more than once on part "
                f"{first_few(map(quoted, dict.fromkeys(ids)))}. Every value was kept, "
                "as if it were a new part."
            )
            doubts[index].append(Notice(code="repeated_parts", detail=detail))
    return doubts


def _unequal_count(piece: Piece, usual: int) -> Notice:
    detail = (
        f"{quoted(piece.column.name)} has {counted(len(piece.records), 'row')}, and "
        "other characteristics have "
        f"{usual:,}. No column names the parts, so values of different parts may be paired. Set part_column."
    )
    return Notice(code="parts_guessed", detail=detail)


def _add_similar_names(doubts: defaultdict[int, list[Notice]], characteristics: Sequence[Piece]) -> None:
    """Names such as "Bore top" and "bore_top" are likely one characteristic, but D and d are two."""
    alike = defaultdict(list)
    for index, piece in enumerate(characteristics):
        alike["".join(piece.column.name.casefold().replace("_", " ").split())].append(index)
    for key, indexes in alike.items():
        if len(indexes) > 1 and len(key) > 2:
            names = first_few(quoted(characteristics[index].column.name) for index in indexes)
            detail = f"{names} were read as different characteristics. If they are one, spell them alike."
            for index in indexes:
                doubts[index].append(Notice(code="similar_names", detail=detail))


def context_column(
    name: str, unit: str | None, cells: Coded, place: Callable[[int], Place], mark: DecimalMark
) -> ReadColumn:
    """A column beside the measurements. Each different cell is read once."""
    first = first_rows(cells.codes)
    used = np.flatnonzero(first != EMPTY)
    collector = Collector(name, unit, place)
    collector.add_all([cells.cells[code] for code in used.tolist()], first[used].tolist(), mark)
    column, _ = collector.finish()
    positions = (np.cumsum(first != EMPTY) - 1)[cells.codes]
    if isinstance(column, Column):
        return replace(column, values=column.values[positions])
    return replace(column, codes=column.codes[positions])
