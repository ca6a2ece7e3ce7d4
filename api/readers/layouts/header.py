"""Where a table begins, and what its columns are called."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from api.readers.cells.cell import (
    Cell,
    Row,
    cell_at,
    is_date,
    is_empty,
    is_number,
    rough_value,
    shape_of,
    stands_for_number,
    text_of,
)
from api.readers.cells.labels import LIMIT_ROLES, Role, role_of
from api.readers.cells.meanings import Meaning, meaning_of
from api.readers.limits import MAX_NAME_LENGTH, MAX_UNIT_LENGTH
from schemas.datasets.heading import Heading, is_unit, split_unit
from schemas.datasets.units import conversion_factor

_GAUGE = re.compile(r"gau?ge|instrument|method|messmittel|測定器|เครื่องมือวัด", re.IGNORECASE)
_MOST_DETAIL_ROWS = 5
_NO_UNIT = re.compile(r"-*|units?:?|einheit|単位|หน่วย", re.IGNORECASE)


@dataclass
class _Block:
    """Rows with numbers that no row of text interrupts. Rows count from 0 here."""

    rows: list[int] = field(default_factory=list)
    columns: set[int] = field(default_factory=set)
    numbers: int = 0


class Start(NamedTuple):
    header_row: int
    """From 1, or 0 if there is none."""
    skipped: int
    """How many rows come before the table's body."""


def find_start(head: Sequence[Row]) -> Start:
    """Where the table begins.

    The table is the block with the most numbers, joined with like blocks above it that only a damaged
    row or a repeated header parts from it. Its header is the text above that names most of its columns.
    """
    blocks = _blocks(head)
    if not blocks:
        first = next(
            (index for index, row in enumerate(head) if role_of(row) not in (Role.BLANK, Role.COMMENT)), 0
        )
        return Start(first + 1, first + 1)
    main = max(range(len(blocks)), key=lambda index: blocks[index].numbers)
    columns = blocks[main].columns
    while main and _continues(head, blocks[main - 1], blocks[main].rows[0], columns):
        main -= 1
    first = blocks[main].rows[0]
    above = _best_header(head, range(blocks[main - 1].rows[-1] + 1 if main else 0, first), columns)
    if above is None or 2 * _coverage(head[above], columns) <= len(columns):
        for index in range(max(first - 1, 0), min(first + 1, len(head) - 1)):
            if _has_numbered_names(head[index], head[index + 1]):
                return Start(index + 1, index + 1)
    if above is not None:
        return Start(above + 1, above + 1)
    while first and any(map(stands_for_number, head[first - 1])):
        first -= 1
    return Start(0, first)


def _blocks(head: Sequence[Row]) -> list[_Block]:
    blocks = [_Block()]
    for index, row in enumerate(head):
        role = role_of(row)
        numeric = {column for column, cell in enumerate(row) if is_number(cell)}
        if numeric and role is None:
            blocks[-1].rows.append(index)
            blocks[-1].columns |= numeric
            blocks[-1].numbers += len(numeric)
        elif not numeric and role != Role.BLANK and blocks[-1].rows:
            blocks.append(_Block())
    return [block for block in blocks if block.rows]


def _continues(head: Sequence[Row], block: _Block, next_start: int, columns: set[int]) -> bool:
    """Whether `block` is an earlier piece of the table that goes on at row `next_start`."""
    between = _best_header(head, range(block.rows[-1] + 1, next_start), columns)
    if between is None or head[between] in head[: block.rows[0]]:
        return True
    if _is_damaged_data(head[between], head[next_start], columns):
        return True
    if role_of(head[between - 1]) == Role.BLANK or 2 * len(block.columns & columns) <= len(
        block.columns | columns
    ):
        return False
    return (
        len(block.rows) > _MOST_DETAIL_ROWS or _best_header(head, range(block.rows[0]), columns) is not None
    )


def _best_header(head: Sequence[Row], among: range, columns: set[int]) -> int | None:
    """Of the rows that name the most columns, the lowest: above it are titles and group names."""
    best = None
    most = (len(columns) + 1) // 2
    for index in among:
        row = head[index]
        coverage = _coverage(row, columns)
        if coverage < most or (best == index - 1 and _is_about_gauges(row, head[index - 1])):
            continue
        is_tie = best is not None and coverage == most
        if not (
            is_tie
            and (
                is_unit_row(row)
                or _is_limit_row(row, columns)
                or _is_damaged_data(row, head[among.stop], columns)
            )
        ):
            best = index
            most = coverage
    return best


def _is_about_gauges(row: Row, above: Row) -> bool:
    """As "Gauge, Air, CMM" is under the header "Serial, Bore, Height"."""
    is_about = _GAUGE.fullmatch(text_of(cell_at(row, 0))) is not None
    return is_about and meaning_of(text_of(cell_at(above, 0))) in (Meaning.SERIAL, Meaning.COUNTER)


def _is_limit_row(row: Row, columns: set[int]) -> bool:
    """As "Tolerance, ±0.01" is, though it has no plain number."""
    return role_of(row) in LIMIT_ROLES and any("0" in shape_of(cell_at(row, column)) for column in columns)


def _coverage(row: Row, columns: set[int]) -> int:
    """How many different names the row has for these columns."""
    return len({row[column] for column in columns if column < len(row) and _is_name(row[column])})


def _is_name(cell: Cell) -> bool:
    if not isinstance(cell, str) or is_empty(cell) or is_number(cell):
        return False
    return not stands_for_number(cell) or cell.strip().casefold() in ("error", "err")


def _is_damaged_data(row: Row, data: Row, columns: set[int]) -> bool:
    """Whether a row with no numbers is still one of measurements, such as the row `data`."""
    measured = [cell for column, cell in enumerate(row) if column in columns and not is_empty(cell)]
    if all(stands_for_number(cell) or _looks_measured(cell) for cell in measured):
        return True
    pairs = zip(map(text_of, row), data, strict=False)
    return any(is_date(text) or (text and shape_of(text) == shape_of(like)) for text, like in pairs)


def _looks_measured(cell: Cell) -> bool:
    """As "about 4.7" does, while "Ø4.765" and "4.765 ±0.01" are names."""
    return re.search(r"\d[.,]\d", str(cell)) is not None and not re.search("[Øø⌀φΦ±]", str(cell))


def _has_numbered_names(row: Row, next_row: Row) -> bool:
    """Whether the row is a header like "Angle, 0, 90" or "Sample, 1, 2, 3"."""
    tops, belows = ([x for x in map(rough_value, cells) if not math.isnan(x)] for cells in (row, next_row))
    if not tops or len(tops) < len(belows) / 2:
        return False
    pairs = zip(row, next_row, strict=False)
    if any(is_number(below) and _is_name(top) and not _looks_measured(top) for top, below in pairs):
        return role_of(row) is None or len(tops) > 1
    counts_up = len(tops) > 1 and tops == list(range(1, len(tops) + 1))
    return counts_up and bool(belows) and not any(value.is_integer() for value in belows[1 - len(tops) :])


def _unit_in(text: str) -> str:
    return "" if _NO_UNIT.fullmatch(bare := text.strip("()[] ")) else bare[:MAX_UNIT_LENGTH]


def is_unit_row(row: Row) -> bool:
    """Whether the row has no numbers, and most of what it has are units."""
    texts = [text for text in map(text_of, row) if _unit_in(text)]
    units = [text for text in texts if is_unit(_unit_in(text)) or text[0] + text[-1] in ("()", "[]")]
    return bool(units) and 2 * len(units) >= len(texts) and not any(map(is_number, row))


def headings(header: Row, above: Row, units: Row, width: int) -> list[Heading]:
    """Each column's name, "" if it has none, and its unit. `above` fills gaps that merged cells leave."""
    if sum(not is_empty(cell) for cell in above) < 2 or any(map(is_number, above)):
        above = []
    found = []
    for name, group, unit, _ in zip_longest(
        header[:width], above[:width], units[:width], range(width), fillvalue=""
    ):
        text = (text_of(name) or text_of(group))[:MAX_NAME_LENGTH]
        found.append(_heading(text.removeprefix("# "), _unit_in(text_of(unit))))
    return found


def _heading(text: str, unit_below: str) -> Heading:
    name, unit = split_unit(text)
    if text == f"{name}_{unit}":  # an identifier, which its owner expects to find whole
        name = text
    if unit and unit_below and conversion_factor(unit, unit_below) != 1:
        return Heading(name, f"{unit} or {unit_below}")  # converts to nothing, so it is refused in use
    return Heading(name, unit or unit_below or None)
