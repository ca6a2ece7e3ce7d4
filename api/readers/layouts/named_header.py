"""The header of a table whose rows name the characteristics. It is found by its words, not by its numbers."""

from collections.abc import Sequence
from itertools import zip_longest
from statistics import median
from typing import NamedTuple

from api.readers.cells.cell import (
    Cell,
    Row,
    cell_at,
    is_empty,
    is_number,
    is_word,
    rough_value,
    shape_of,
    text_of,
)
from api.readers.cells.labels import AS_LIMIT, LIMIT_ROLES, Role, limit_roles, role_of, role_of_label
from api.readers.cells.meanings import CONTEXT, Meaning, meaning_of
from api.readers.layouts.header import headings, is_unit_row
from api.readers.layouts.table import Table
from api.readers.limits import MAX_NAME_LENGTH
from api.readers.result import unique_names
from schemas.datasets.names import find_name

VALUE_MEANINGS = (Meaning.MEASURED, Meaning.VALUE, Meaning.RESULT)
"""The surest first."""
_SAMPLE_ROWS = 30
_FAR_APART = 20
"""Characteristics differ by at least this many times the differences between parts. Subgroups do not."""


class Title(NamedTuple):
    """The heading of one column."""

    position: int
    """From 1."""
    name: str
    """Unique in the table, and without the unit."""
    text: str
    """As it was written, which may be empty."""
    unit: str | None
    meaning: Meaning | None
    role: Role | None


class NamedHeader(NamedTuple):
    row: int
    """From 1, or 0 if there is none."""
    skipped: int
    """How many rows come before the table's body."""
    cells: Row
    titles: list[Title]


def find_named_header(table: Table, is_asked: bool) -> NamedHeader | None:
    """None if the table cannot be a long or a transposed one."""
    options = table.options
    wanted = [name for name in (options.name_column, options.value_column) if name]
    given = options.header_row
    for index in range(len(table.head)) if given is None else range(max(given - 1, 0), given):
        texts = [text_of(cell) for cell in table.head[index]] if _has_words(table.head[index]) else []
        if wanted and all(find_name(name, texts) for name in wanted):
            return _header(table, index + 1)
        if texts and not wanted and _has_known_words(texts) and _fits_rows_below(table, index):
            return _header(table, index + 1)
    row = table.start.header_row
    if not row and given is None:  # as in ",1,2,3", which only has numbers
        row = next((index for index, cells in enumerate(table.head, 1) if _is_numbered(cells)), 0)
    header = _header(table, row)
    return header if is_asked or (row and looks_transposed(header, table.head[header.skipped :])) else None


def _has_words(row: Row) -> bool:
    return any(map(is_word, row[:20]))


def _has_known_words(texts: Sequence[str]) -> bool:
    words = [text for text in texts if text and not text.endswith(":") and not text[-1].isdigit()]
    meanings = {meaning_of(word) for word in words}
    has_value = not meanings.isdisjoint(VALUE_MEANINGS)
    has_limit = any(role_of_label(word) in LIMIT_ROLES for word in words)
    if Meaning.CHARACTERISTIC in meanings:
        return has_value or has_limit or len(numbered_headings(texts)) > 1
    value_count = sum(meaning_of(word) in VALUE_MEANINGS for word in words)
    has_name = (
        Meaning.NAME in meanings
        or Meaning.AXIS in meanings
        or (Meaning.VALUE in meanings and value_count > 1)
    )
    has_parts = len(numbered_headings(texts)) > 1 and not any(
        is_number(text) and "." in text for text in texts
    )
    return (has_name and has_value) or (
        has_limit and (has_name or has_value or (has_parts and _is_counting(texts)))
    )


def _is_counting(texts: Sequence[str]) -> bool:
    """Whether the numbered headings are words, or numbers that rise, as no row of limits is."""
    numbers = [rough_value(text) for text in texts if is_number(text)]
    return (
        all(number.is_integer() for number in numbers)
        and numbers == sorted(set(numbers))
        and (role_of_label(next(text for text in texts if text)) not in LIMIT_ROLES)
    )


def numbered_headings(texts: Sequence[str]) -> list[str]:
    """The headings like "1", "Part 2" or "SN0003"."""
    return [text for text in texts if "0" in shape_of(text)]


def _is_numbered(row: Row) -> bool:
    numbers = [rough_value(cell) for cell in row if is_number(cell)]
    return len(numbers) > 1 and is_empty(row[0]) and numbers == list(range(1, len(numbers) + 1))


def _fits_rows_below(table: Table, index: int) -> bool:
    """A short list of settings, such as "Parameter, Value", may stand above the real table."""
    if table.options.header_row is not None:
        return True
    head = table.head
    below = [row for row in head[index + 1 :] if role_of(row) != Role.BLANK]
    named = max(place for place, cell in enumerate(head[index], 1) if not is_empty(cell))
    too_long = sum(not all(map(is_empty, row[named:])) for row in below)
    if not below or (2 * too_long > len(below) and len(head[index]) < max(map(len, below))):
        return False
    if all(any(map(is_number, row)) for row in head[index + 1 : index + 1 + len(below) - 1]):
        return True
    other = table.start.header_row - 1
    if other <= index + 1 or head[other] == head[index] or any(map(is_number, head[other])):
        return True
    return role_of(head[other - 1]) != Role.BLANK and 2 * too_long <= len(below)


def _header(table: Table, row: int) -> NamedHeader:
    head = table.head
    empty: Row = [""]
    cells = head[row - 1] if row else empty * max(map(len, head))
    skipped = row if row else table.start.skipped
    below = head[skipped] if row and skipped < len(head) else []
    units: Row = []
    texts: Row = list(cells)
    if _is_second_header_row(cells, below):
        texts = _merged(cells, below)
        skipped += 1
    elif is_unit_row(below) and not any(map(is_word, below[:1])):
        units = below
        skipped += 1
    found = headings(texts, [], units, len(texts))
    positions = [f"column {position}" for position in range(1, len(found) + 1)]
    names = unique_names(
        [h.name or position for h, position in zip(found, positions, strict=True)], positions
    )
    limits = limit_roles([heading.name for heading in found])
    titles = [
        Title(
            position=index + 1,
            name=names[index],
            text=heading.name,
            unit=heading.unit,
            meaning=None if limits[index] else meaning_of(heading.name),
            role=limits[index] or _summary_role(heading.name, names),
        )
        for index, heading in enumerate(found)
    ]
    return NamedHeader(row, skipped, cells, titles)


def _summary_role(heading: str, names: Sequence[str]) -> Role | None:
    is_a_letter = heading == "N" and "M" in names  # of parts from A onwards, and not a count
    role = role_of_label(heading) if heading and not is_a_letter else None
    return role if role in (Role.SUMMARY, Role.MAYBE_SUMMARY) else None


def _is_second_header_row(top: Row, below: Row) -> bool:
    """As under merged cells: "Tolerance" over "+" and "-", and "Samples" over 1, 2 and 3."""
    filled = [cell for cell in below if not is_empty(cell)]
    first = next((index for index, cell in enumerate(top) if not is_empty(cell)), 0)
    fills_a_gap = any(
        is_empty(cell_at(top, index)) and not is_empty(cell) for index, cell in enumerate(below)
    )
    if len(filled) < 2 or not fills_a_gap or not is_empty(cell_at(below, first)):
        return False
    return all(rough_value(cell).is_integer() for cell in filled if is_number(cell))


def _merged(top: Row, below: Row) -> Row:
    texts: Row = []
    group = ""
    for upper, lower in zip_longest(map(text_of, top), map(text_of, below), fillvalue=""):
        group = upper or group
        both = f"{lower} {group}"[:MAX_NAME_LENGTH]
        is_limit = lower and role_of_label(both) in LIMIT_ROLES - {Role.TOLERANCE}
        texts.append(both if is_limit else lower or upper)
    return texts


def looks_transposed(header: NamedHeader, rows: Sequence[Row]) -> bool:
    """With no known word: rows with names, columns with numbers, and rows that differ far more."""
    parts = [
        title.position - 1 for title in header.titles if numbered_headings([title.text]) and not title.role
    ]
    if len(parts) < 2 or 2 * len(parts) < len(header.titles) - 1:
        return False
    rows = [row for row in rows[:_SAMPLE_ROWS] if any(is_number(cell_at(row, part)) for part in parts)]
    for title in header.titles[: parts[0]]:
        is_of_the_row = title.meaning in CONTEXT - {Meaning.PART, Meaning.SERIAL, Meaning.COUNTER}
        labels = [cell_at(row, title.position - 1) for row in rows]
        if not is_of_the_row and title.role not in AS_LIMIT and are_names(labels):
            values = [
                [cell_at(row, part) for part in parts] for row in rows if role_of(row) in (None, Role.DETAIL)
            ]
            return spread_ratio(values) > _FAR_APART
    return False


def are_names(labels: Sequence[Cell]) -> bool:
    """Whether these are words for different things, and not ids such as "A", "P7" or "Sample 3"."""
    stems = {
        shape_of(label) for label in labels if is_word(label) and role_of([label]) in (None, Role.DETAIL)
    }
    words = [stem for stem in stems if sum(map(str.isalpha, stem)) > (2 if stem.isascii() else 1)]
    return len(words) > 1 and 2 * len(words) > len(stems) and 2 * sum(map(is_word, labels)) > len(labels)


def spread_ratio(groups: Sequence[Sequence[Cell]]) -> float:
    """The range of the groups' medians over the median of their ranges. 0 with fewer than two groups."""
    numbers = [[rough_value(cell) for cell in group if is_number(cell)] for group in groups]
    numbers = [group for group in numbers if len(group) > 1]
    if len(numbers) < 2:
        return 0.0
    middles = [median(group) for group in numbers]
    within = median(max(group) - min(group) for group in numbers)
    return (max(middles) - min(middles)) / (within or 1e-300)
