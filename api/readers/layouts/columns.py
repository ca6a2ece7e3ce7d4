"""One part a row and one characteristic a column: the table as it stands."""

from collections import Counter
from collections.abc import Iterator, Sequence

from api.readers.cells.cell import Row, cell_at, is_empty, is_number
from api.readers.cells.collector import Collector
from api.readers.cells.decimal_mark import find_decimal_mark
from api.readers.cells.labels import Role, role_of
from api.readers.cells.meanings import CONTEXT, meaning_of
from api.readers.characteristics.clock import with_listed_clock
from api.readers.errors import UnreadableFile
from api.readers.layouts.blanks import with_missing_values
from api.readers.layouts.body import Body
from api.readers.layouts.header import headings, is_unit_row
from api.readers.layouts.part_rows import PartRows
from api.readers.layouts.row_doubts import (
    left_out_doubts,
    odd_row_doubts,
    sideways_doubts,
    unlabelled_limits,
    unlabelled_summary,
)
from api.readers.layouts.set_aside import Held
from api.readers.layouts.table import Table
from api.readers.layouts.wide_limits import (
    rows_above_header,
    with_limit_columns,
    with_limit_rows,
    with_limits_above,
)
from api.readers.limits import check_size
from api.readers.result import Labels, ReadColumn, ReadFile, unique_names
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.datasets.column import Column
from schemas.datasets.dataset import DecimalMark
from schemas.datasets.heading import Heading, is_unit

_ROWS_SEARCHED_FOR_UNITS = 6


def read_columns(table: Table) -> ReadFile:
    header_row, skipped = table.start
    header = table.head[header_row - 1] if header_row else []
    above = table.head[: skipped - bool(header_row)]
    warnings = [*_header_warnings(table), *table.warn_of_rows_above(len(above))]
    units = _unit_row(table.head[skipped:]) if header_row else None
    separator = table.read_as.separator
    width = _width(header, table.head[skipped:], delimited=separator is not None)
    check_size(1, width)
    found = headings(header, above[-1] if above and header_row else [], units or [], width)
    collectors = _collectors(found)
    part_rows = PartRows([heading.name for heading in found], table.head[skipped:])
    body = Body(header, units, width, separator, part_rows)
    mark = table.options.decimal_mark
    for numbers, by_column in body.batches(table.rows_after(skipped), skipped + 1):
        if mark is None:
            mark, guesses = find_decimal_mark(by_column, separator)
            warnings += guesses
        for collector, cells in zip(collectors, by_column, strict=True):
            collector.add(cells, numbers, mark or ".")
    limits_above = rows_above_header(above) if table.options.header_row is None or header_row else []
    limit_runs = body.set_aside.limit_runs
    if mark is None:  # the values are whole numbers, or a workbook's own
        mark, guesses = find_decimal_mark(
            [held.row for run in (*limit_runs, limits_above) for held in run], separator
        )
        warnings += guesses
    mark = mark or "."
    columns, column_warnings = _finish(collectors, body, _numbers_above(table, len(above), collectors), mark)
    columns = with_limits_above(with_limit_rows(columns, limit_runs, mark), limits_above, mark)
    columns = [
        column for column, heading in zip(columns, found, strict=True) if heading.name or _is_filled(column)
    ]
    _check_numbers(columns, column_warnings, body.count)
    if len(columns) == 1 and isinstance(columns[0], Column):
        columns = [with_missing_values(columns[0], body.blanks)]
    columns = with_limit_columns(columns)
    rows = max(len(column.values) for column in columns if isinstance(column, Column))
    facts = {"decimal_mark": mark, "header_row": header_row, "layout": "columns", "rows": rows}
    return ReadFile(
        table.read_as.model_copy(update=facts),
        with_listed_clock(columns) if table.is_alone else columns,
        [*warnings, *body.warnings(), *column_warnings],
    ).doubted([] if table.options.layout else [*sideways_doubts(columns)])


def _header_warnings(table: Table) -> Iterator[Notice]:
    row = table.start.header_row
    if table.options.header_row is not None:
        return
    if not row:
        detail = "No header was found, so the columns are named by position. If there is one, set header_row."
        yield Notice(code="no_header", detail=detail)
    elif any(map(is_number, table.head[row - 1])):
        detail = f"Row {row} was read as the header, though it has numbers. If that is wrong, set header_row."
        yield Notice(code="header_guessed", detail=detail)


def _unit_row(rows: Sequence[Row]) -> Row | None:
    """The row of units: directly under the header, or among the limit rows there."""
    for row in rows[:_ROWS_SEARCHED_FOR_UNITS]:
        if is_unit_row(row):
            return row
        if role_of(row) in (None, Role.BLANK):
            break
    return None


def _width(header: Row, rows: list[Row], delimited: bool) -> int:
    """In a text file the header sets the width. Every row of a sheet has the same."""
    if header:
        named = max((place for place, cell in enumerate(header, 1) if not is_empty(cell)), default=1)
        trailing_separator = delimited and all(is_empty(cell) for row in rows for cell in row[named:])
        return named if trailing_separator else len(header)
    lengths = Counter(len(row) for row in rows if role_of(row) != Role.BLANK)
    return max(lengths, key=lengths.__getitem__, default=1)


def _collectors(found: Sequence[Heading]) -> list[Collector]:
    positions = [f"column {position}" for position in range(1, len(found) + 1)]
    names = [heading.name or position for heading, position in zip(found, positions, strict=True)]
    return [
        Collector(name, heading.unit, position)
        for position, (name, heading) in enumerate(zip(unique_names(names, positions), found, strict=True), 1)
    ]


def _numbers_above(table: Table, count: int, collectors: Sequence[Collector]) -> list[Held]:
    """The rows above the header that have as many numbers as a row of the table: perhaps an earlier table."""
    if table.options.header_row is not None:
        return []
    first_rows = table.head[table.start.skipped :][:_ROWS_SEARCHED_FOR_UNITS]
    numeric = [
        index for index in range(len(collectors)) if any(is_number(cell_at(row, index)) for row in first_rows)
    ]
    rows = [
        Held(number, row, "", None)
        for number, row in enumerate(table.head[:count], 1)
        if role_of(row) is None and all(is_number(cell_at(row, index)) for index in numeric)
    ]
    return rows if len(rows) > 2 or (rows and len(numeric) > 1) else []


def _finish(
    collectors: Sequence[Collector], body: Body, above: Sequence[Held], mark: DecimalMark
) -> tuple[list[ReadColumn], list[Notice]]:
    """The columns with their doubts, and the warnings about those that are not numbers."""
    columns: list[ReadColumn] = []
    warnings: list[Notice] = []
    for index, collector in enumerate(collectors):
        column, notices = collector.finish()
        if isinstance(column, Column):
            notices += unlabelled_summary(column)
            if meaning_of(column.name) not in CONTEXT:
                notices += left_out_doubts(column, index, [*above, *body.set_aside.other_rows], mark)
                notices += odd_row_doubts(column, index, body.set_aside.odd_rows)
                notices += unlabelled_limits(column)
            column = column.doubted(notices)
        else:
            warnings += notices
            if len(collector.first_word) > 1 and is_unit(collector.first_word):
                detail = (
                    f"The units in column {quoted(column.name)} are not used for other "
                    "columns. Give data.units."
                )
                warnings.append(Notice(code="unit_column", detail=detail))
        columns.append(column)
    return columns, warnings


def _is_filled(column: ReadColumn) -> bool:
    return not isinstance(column, Labels) or column.count > 0


def _check_numbers(columns: Sequence[ReadColumn], warnings: Sequence[Notice], rows: int) -> None:
    if not rows:
        raise UnreadableFile(code="no_numbers", detail="There are no rows of data under the header.")
    if not any(isinstance(column, Column) for column in columns):
        names = first_few(quoted(column.name) for column in columns)
        cause = warnings[0].detail if warnings else "Check that the file is a table of measurements."
        raise UnreadableFile(
            code="no_numbers", detail=f"No column holds numbers. The columns are {names}. {cause}"
        )
