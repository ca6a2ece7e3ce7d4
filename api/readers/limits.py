"""How large an upload may be."""

from api.readers.errors import UnreadableFile

MEGABYTE = 2**20
MAX_FILE_BYTES = 100 * MEGABYTE
"""Of all the files of an upload together, and again once its zip and gzip archives are unpacked."""
MAX_FILES = 2000
MAX_ARCHIVE_DEPTH = 2
MAX_HTML_DEPTH = 20
MAX_JSON_DEPTH = 8
MAX_LINE_BYTES = MEGABYTE
MAX_UNPACKED_BYTES = 600 * MEGABYTE
"""Of the parts of all the workbooks in an upload."""
MAX_ROWS = 2_100_000
MAX_COLUMNS = 2000
MAX_CELLS = 12_000_000
MAX_NAME_LENGTH = 150
MAX_UNIT_LENGTH = 32
MAX_TEXT_LENGTH = 1000
"""A longer cell of a text column is cut to this length."""


def too_large(fault: str) -> UnreadableFile:
    detail = f"{fault} Split the data, or remove what is not needed."
    return UnreadableFile(code="file_too_large", detail=detail, too_large=True)


def fits(rows: int, columns: int) -> bool:
    return rows <= MAX_ROWS and columns <= MAX_COLUMNS and rows * columns <= MAX_CELLS


def check_size(rows: int, columns: int) -> None:
    if not fits(rows, columns):
        raise too_large(
            f"The data has at least {rows:,} rows and {columns:,} columns. The limits are "
            f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells."
        )


class Allowance:
    """A number of bytes that the files of one upload share."""

    def __init__(self, size: int, what: str) -> None:
        self.left = size
        self._fault = f"{what} more than {size // MEGABYTE} MB."

    def check(self, size: int) -> None:
        if size > self.left:
            raise too_large(self._fault)

    def spend(self, size: int) -> None:
        self.check(size)
        self.left -= size
