"""Gathering the rows of a long or a transposed table into its fields."""

from collections.abc import Iterator, Sequence

import numpy as np

from api.readers.cells.cell import Cell, is_empty, is_word, shape_of, text_of
from api.readers.cells.coded import Coder
from api.readers.cells.meanings import Meaning
from api.readers.layouts.fields import Field, NamedTable
from api.readers.layouts.named_header import VALUE_MEANINGS, find_named_header
from api.readers.layouts.table import Table, changed_header
from api.readers.limits import check_size
from schemas.arrays import Booleans
from schemas.datasets.heading import is_unit


def gather(table: Table, is_asked: bool) -> NamedTable | None:
    """None if the header shows that the table is neither long nor transposed."""
    header = find_named_header(table, is_asked)
    if header is None:
        return None
    width = len(header.titles)
    coders = [Coder() for _ in range(width)]
    lengths: list[int] = []
    overlong = []
    for block in table.blocks_after(header.skipped):
        count = len(block.lengths)
        check_size(len(lengths) + count, width)
        for index, coder in enumerate(coders):
            coder.add(block.columns[index] if index < len(block.columns) else [""] * count)
        for surplus in block.columns[width:]:
            if any(surplus):
                overlong += [row for row, cell in enumerate(surplus, len(lengths)) if not is_empty(cell)]
        lengths += block.lengths
    fields = [Field(title, coder.finish()) for title, coder in zip(header.titles, coders, strict=True)]
    fields = [_reconsidered(found, fields) for found in fields]
    rows = np.arange(len(lengths)) + header.skipped + 1
    row_lengths = np.array(lengths, dtype=np.int64)
    # Between spaces, an empty cell leaves no trace of its place.
    has_slipped = row_lengths < (width if table.read_as.separator == " " else 0)
    has_slipped[overlong] = True
    whole = NamedTable(table, header, fields, rows, row_lengths, has_slipped)
    whole = whole.picked(~_repeats_header(whole), "they repeat the header")
    return whole.picked(_is_filled(whole.fields, len(whole.rows)))


def _reconsidered(found: Field, fields: Sequence[Field]) -> Field:
    """The cells may show that a heading has its other meaning."""
    title = found.title
    if title.meaning == Meaning.VALUE and found.has_words:  # "Measurement" may say what was measured
        if any(other.title.meaning in VALUE_MEANINGS and other.has_numbers for other in fields):
            title = title._replace(meaning=Meaning.CHARACTERISTIC)
    elif title.meaning == Meaning.UNIT:  # "Unit" may be the unit under test
        ids = [cell for cell in found.sample if shape_of(cell).endswith("0") and not is_unit(text_of(cell))]
        if len(set(ids)) > 1 and 2 * len(ids) > len(found.sample):
            title = title._replace(meaning=Meaning.SERIAL)
    elif title.role and found.sample and not any("0" in shape_of(cell) for cell in found.sample):
        title = title._replace(role=None, meaning=Meaning.VERDICT)  # "Standard" may be ISO
    return found if title is found.title else Field(title, found.cells)


def _is_filled(fields: Sequence[Field], count: int) -> Booleans:
    filled = np.zeros(count, dtype=bool)
    for found in sorted(fields, key=lambda found: len(found.cells.cells)):
        filled |= ~found.cells.where(map(is_empty, found.cells.cells))
        if filled.all():
            break
    return filled


def _repeats_header(named: NamedTable) -> Booleans:
    """Where a row is the header again. Refuses a header that gives a column another meaning."""
    words = {index: text_of(cell) for index, cell in enumerate(named.header.cells) if is_word(cell)}
    spellings = {
        spelling for index, word in words.items() for spelling in _spellings(named.header.cells[index], word)
    }
    hits = np.zeros(len(named.rows), dtype=np.int64)
    for found in named.fields:
        if not spellings.isdisjoint(found.cells.cells):
            hits += found.cells.where(map(spellings.__contains__, found.cells.cells))
    is_header = hits >= (2 if len(words) > 1 else 1)
    for index, word in words.items() if is_header.any() else ():
        found = named.fields[index]
        cells = found.cells[is_header].listed()
        if found.title.meaning or found.title.role:
            for row, cell in zip(named.rows[is_header].tolist(), cells, strict=True):
                if text_of(cell) != word:
                    raise changed_header(row)
    return is_header


def _spellings(cell: Cell, word: str) -> Iterator[Cell]:
    """Files that were joined byte by byte have a byte-order mark before each header."""
    yield from (cell, word, f" {word}", f"\ufeff{word}")
