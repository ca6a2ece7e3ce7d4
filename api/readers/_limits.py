"""How large a file may be."""

from api.readers._errors import UnreadableFile

MEGABYTE = 2**20
MAX_FILE_BYTES = 100 * MEGABYTE
MAX_LINE_BYTES = MEGABYTE
MAX_UNPACKED_BYTES = 600 * MEGABYTE
MAX_ROWS = 2_100_000
MAX_COLUMNS = 2000
MAX_CELLS = 12_000_000
MAX_NAME_LENGTH = 150
MAX_UNIT_LENGTH = 32


def too_large(fault: str) -> UnreadableFile:
    detail = f"{fault} Split the file, or remove what is not needed."
    return UnreadableFile(code="file_too_large", detail=detail, too_large=True)


def fits(rows: int, columns: int) -> bool:
    return rows <= MAX_ROWS and columns <= MAX_COLUMNS and rows * columns <= MAX_CELLS


def check_size(rows: int, columns: int) -> None:
    if not fits(rows, columns):
        raise too_large(
            f"The cells span at least {rows:,} rows by {columns:,} columns. The limits are "
            f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells."
        )
