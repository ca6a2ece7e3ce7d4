"""From rows of cells, of a text file or of a sheet, to columns of numbers."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from api.readers.cells.cell import (
    LARGEST_NUMBER,
    Cell,
    Row,
    is_empty,
    is_number,
    parse_number,
    stands_for_number,
    text_of,
    tidy,
)
from api.readers.cells.collector import Collector
from api.readers.cells.decimal_mark import find_decimal_mark
from api.readers.cells.labels import role_of
from api.readers.errors import UnreadableFile
from api.readers.layouts.body import Body
from api.readers.layouts.header import find_start, headings, is_unit_row
from api.readers.limits import check_size
from api.readers.result import ReadFile, assemble, unique_names
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.datasets import DatasetColumn, ReadAs, ReadOptions
from schemas.datasets.column import Column
from schemas.datasets.dataset import DecimalMark
from schemas.datasets.heading import is_unit

HEAD_ROWS = 400
"""The header is looked for in so many rows."""


def read_table(rows: Iterator[Row], options: ReadOptions, **source: Any) -> ReadFile:
    """Read rows, the first of which is row 1. `source` holds the fields of `ReadAs` that are known."""
    head = _take_head(rows, options.header_row or 0)
    header_row, skipped = find_start(head) if options.header_row is None else (options.header_row,) * 2
    warnings = list(_start_warnings(head, header_row, skipped, options))
    header = head[header_row - 1] if header_row else []
    units: Row = []
    if header_row and skipped < len(head) and is_unit_row(head[skipped]):
        units, skipped = head[skipped], skipped + 1
    separator = source.get("separator")
    width = _width(header, head[skipped:], delimited=separator is not None)
    check_size(1, width)
    collectors, unnamed = _collectors(header, head[header_row - 2] if header_row > 1 else [], units, width)
    body = Body(header, width, separator)
    mark = options.decimal_mark
    for numbers, by_column in body.batches(chain(head[skipped:], rows), skipped + 1):
        if mark is None:
            mark, guesses = find_decimal_mark(by_column, separator)
            warnings += guesses
        for collector, column in zip(collectors, by_column, strict=True):
            collector.add(column, numbers, mark or ".")
    columns, doubts = _finish(collectors, unnamed, body, mark or ".")
    read_as = ReadAs(**source, decimal_mark=mark or ".", header_row=header_row, rows=body.count)
    return assemble(read_as, columns, [*warnings, *body.warnings(), *doubts])


def _take_head(rows: Iterator[Row], header_row: int) -> list[Row]:
    head = list(islice(rows, header_row + HEAD_ROWS))
    if header_row and (header_row > len(head) or role_of(head[header_row - 1]) == "blank"):
        raise UnreadableFile(code="no_numbers", detail=f"header_row: row {header_row} is empty.")
    if all(role_of(row) == "blank" for row in head):
        raise UnreadableFile(code="no_numbers", detail=f"The first {HEAD_ROWS} rows are empty.")
    return head


def _start_warnings(head: list[Row], header_row: int, skipped: int, options: ReadOptions) -> Iterator[Notice]:
    if options.header_row is not None:
        return
    if not header_row:
        detail = "No header was found, so the columns are named by position. If there is one, set header_row."
        yield Notice(code="no_header", detail=detail)
    elif any(map(is_number, head[header_row - 1])):
        detail = f"Row {header_row} was taken for the header, though it has numbers. If not, set header_row."
        yield Notice(code="header_guessed", detail=detail)
    above = enumerate(head[: skipped - bool(header_row)], 1)
    texts = [(number, " ".join(map(text_of, row))) for number, row in above if role_of(row) != "blank"]
    if texts:
        rows = first_few([f"{number} ({quoted(text)})" for number, text in texts])
        detail = f"Left out, as each is above the table: row {rows}. If that is wrong, set header_row."
        yield Notice(code="rows_above_header", detail=detail)


def _width(header: Row, rows: list[Row], delimited: bool) -> int:
    """In a text file the header sets the width. Every row of a sheet has the same."""
    if header:
        named = max((place for place, cell in enumerate(header, 1) if not is_empty(cell)), default=1)
        trailing_separator = delimited and all(is_empty(cell) for row in rows for cell in row[named:])
        return named if trailing_separator else len(header)
    lengths = Counter(len(row) for row in rows if role_of(row) != "blank")
    return max(lengths, key=lengths.__getitem__, default=1)


def _collectors(header: Row, above: Row, units: Row, width: int) -> tuple[list[Collector], set[int]]:
    """One collector a column, and the positions of the columns that have no name."""
    found = headings(header, above, units, width)
    positions = [f"column {position}" for position in range(1, width + 1)]
    names = [heading.name or position for heading, position in zip(found, positions, strict=True)]
    collectors = [
        Collector(name, heading.unit, position)
        for position, (name, heading) in enumerate(zip(unique_names(names, positions), found, strict=True), 1)
    ]
    return collectors, {position for position, heading in enumerate(found, 1) if not heading.name}


def _finish(
    collectors: Sequence[Collector], unnamed: set[int], body: Body, mark: DecimalMark
) -> tuple[list[Column | DatasetColumn], list[Notice]]:
    columns: list[Column | DatasetColumn] = []
    warnings: list[Notice] = []
    for index, collector in enumerate(collectors):
        cells = {role: row[index] for role, row in body.limit_rows.items() if index < len(row)}
        limits = _limits(cells, mark)
        column, doubts = collector.finish(limits or {})
        if isinstance(column, Column):
            if limits is None:
                given = first_few([quoted(cell) for cell in cells.values()])
                detail = f"{quoted(column.name)}: {given} cannot be a nominal and absolute limits."
                doubts.append(Notice(code="limit_ignored", detail=detail))
            doubts += _unlabelled_summary(column)
            column = column.doubted(doubts)
        if isinstance(column, Column) or column.count or collector.position not in unnamed:
            columns.append(column)
        warnings += doubts
        if isinstance(column, DatasetColumn) and _holds_units(collector):
            detail = f"The units in column {quoted(column.name)} apply to no other column. Give data.units."
            warnings.append(Notice(code="unit_column", detail=detail))
    if not any(isinstance(column, Column) for column in columns):
        raise UnreadableFile(code="no_numbers", detail=_why_no_numbers(columns, warnings, body.count))
    return columns, warnings


def _limits(cells: dict[str, Cell], mark: DecimalMark) -> dict[str, float] | None:
    """The nominal and the limits by role. None if one is unreadable, or they look like deviations."""
    limits = {}
    for role, cell in cells.items():
        number = parse_number(tidy(cell), mark) if isinstance(cell, str) else None
        value = number.value if number else cell
        if isinstance(value, float) and abs(value) < LARGEST_NUMBER:
            limits[role] = value
        elif not (is_empty(cell) or stands_for_number(cell)):
            return None
    lower, upper = limits.get("lower_limit", -math.inf), limits.get("upper_limit", math.inf)
    nominal = limits.get("nominal", 0)
    return None if lower >= upper or (nominal > 0 and upper < nominal / 2) else limits


def _holds_units(collector: Collector) -> bool:
    return len(collector.first_word) > 1 and is_unit(collector.first_word)


def _why_no_numbers(columns: Sequence[Column | DatasetColumn], warnings: list[Notice], rows: int) -> str:
    if not rows:
        return "There are no rows of data under the header."
    names = first_few([quoted(column.name) for column in columns])
    cause = warnings[0].detail if warnings else "Check separator, header_row and sheet."
    return f"No column holds numbers. The columns are {names}. {cause}"


def _unlabelled_summary(column: Column) -> Iterator[Notice]:
    """A sum or a mean that was typed under a column, with nothing to say so."""
    values = column.values[~np.isnan(column.values)]
    rest = values[:-1]
    if len(rest) < 4 or np.any(values[-1] == rest):
        return
    for what, figure in (("sum", rest.sum()), ("mean", rest.mean())):
        if math.isclose(values[-1], figure, rel_tol=1e-12):
            detail = f"The last value of {quoted(column.name)} is the {what} of the others. It was kept."
            yield Notice(code="possible_summary_row", detail=detail)
