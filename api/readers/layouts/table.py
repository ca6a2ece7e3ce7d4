"""The rows that a format gives to the layouts."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice, zip_longest
from typing import NamedTuple

from api.readers.cells.cell import Cell, Row, text_of
from api.readers.cells.labels import Role, role_of
from api.readers.errors import UnreadableFile
from api.readers.layouts.header import Start, find_start
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.datasets import ReadAs, ReadOptions
from schemas.wording import counted

HEAD_ROWS = 400
"""The header is looked for in so many rows."""
_BLOCK_ROWS = 500


class Block(NamedTuple):
    """Some rows, column by column. A short row is filled up with empty cells."""

    columns: Sequence[Sequence[Cell]]
    lengths: Sequence[int]
    """How many cells each row had."""

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Block":
        return cls(list(zip_longest(*rows, fillvalue="")), list(map(len, rows)))


class Table:
    """A text file or a sheet, as rows of cells.

    Args:
        rows: Gives the rows from the top of the file. It is called again if a layout turns out not to fit.
        read_as: What the format knows of how the file was read.
        options: The upload's options.
        is_alone: Whether the upload has no other file.
        blocks: Gives all but the first so many rows, if the format has a faster way than by `rows`.
    """

    def __init__(
        self,
        rows: Callable[[], Iterator[Row]],
        read_as: ReadAs,
        options: ReadOptions,
        is_alone: bool,
        blocks: Callable[[int], Iterator[Block]] | None = None,
    ) -> None:
        self.read_as = read_as
        self.options = options
        self.is_alone = is_alone
        self._rows = rows
        self._blocks = blocks
        unread = rows()
        self.head = _take_head(unread, options.header_row or 0)
        self._unread: Iterator[Row] | None = unread

    @cached_property
    def start(self) -> Start:
        """Where the table begins, judging by its numbers alone."""
        given = self.options.header_row
        return find_start(self.head) if given is None else Start(given, given)

    def rows_after(self, skipped: int) -> Iterator[Row]:
        unread = self._unread
        self._unread = None
        return islice(self._rows(), skipped, None) if unread is None else chain(self.head[skipped:], unread)

    def blocks_after(self, skipped: int) -> Iterator[Block]:
        if self._blocks is not None:
            return self._blocks(skipped)
        return map(Block.of, in_batches(self.rows_after(skipped)))

    def warn_of_rows_above(self, count: int) -> Iterator[Notice]:
        """About the first `count` rows, which are above the table."""
        above = enumerate(self.head[:count], 1)
        texts = [(number, " ".join(map(text_of, row))) for number, row in above if role_of(row) != Role.BLANK]
        if texts and self.options.header_row is None:
            rows = first_few(f"{number} ({quoted(text)})" for number, text in texts)
            detail = (
                f"These rows are above the table and were left out: {rows}. If that is wrong, set header_row."
            )
            yield Notice(code="rows_above_header", detail=detail)


def in_batches(rows: Iterator[Row]) -> Iterator[list[Row]]:
    while batch := list(islice(rows, _BLOCK_ROWS)):
        yield batch


def _take_head(rows: Iterator[Row], header_row: int) -> list[Row]:
    head = list(islice(rows, header_row + HEAD_ROWS))
    if header_row and (header_row > len(head) or role_of(head[header_row - 1]) == Role.BLANK):
        raise UnreadableFile(code="no_numbers", detail=f"header_row: row {header_row} is empty.")
    if all(role_of(row) == Role.BLANK for row in head):
        raise UnreadableFile(code="no_numbers", detail=f"The first {HEAD_ROWS} rows are empty.")
    return head


def unclear_layout(detail: str) -> UnreadableFile:
    return UnreadableFile(code="unclear_layout", detail=detail)


def changed_header(row: int) -> UnreadableFile:
    return unclear_layout(
        f"Row {row} is a second header with other columns, or with the columns in another order. "
        "Upload the tables as separate files: their columns are then matched by name."
    )


def ragged_rows(width: int, rows: Sequence[int]) -> UnreadableFile:
    detail = (
        f"Most rows do not have the header's {counted(width, 'cell')}: rows {first_few(rows)}. "
        "Set separator or header_row, or give every column a name."
    )
    return UnreadableFile(code="ragged_rows", detail=detail)


def short_rows(rows: Sequence[int]) -> Notice:
    detail = f"These rows have too few cells, so their last cells were read as empty: {first_few(rows)}."
    return Notice(code="short_rows", detail=detail)
