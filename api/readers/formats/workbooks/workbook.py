"""What all workbooks share: choosing the sheet."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice

from api.readers.cells.cell import Row
from api.readers.errors import UnreadableFile, damaged
from api.readers.formats.source import Source
from api.readers.layouts.choose import read_table
from api.readers.layouts.table import HEAD_ROWS, Table
from api.readers.limits import MEGABYTE
from api.readers.result import ReadFile
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.datasets import ReadAs
from schemas.datasets.dataset import FileFormat
from schemas.datasets.names import find_name

_MOST_SHEETS_TRIED = 20
_MOST_SHEETS_COMPARED = 5
_QUICK_BYTES = 2 * MEGABYTE
"""In a larger workbook, the other sheets are doubted without being loaded."""


@contextmanager
def refusing_damage(file_format: FileFormat) -> Iterator[None]:
    """Around a workbook library, which meets a damaged file with any exception, or with a Rust panic."""
    try:
        yield
    except (UnreadableFile, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise damaged(f"The {file_format} workbook is damaged or cut off. Save or copy it again.") from error


def read_workbook(
    file_format: FileFormat,
    sheets: dict[str, bool],
    rows_of: Callable[[str], Iterator[Row]],
    source: Source,
) -> ReadFile:
    """The sheet that is asked for, or else the first visible one with a table. `sheets` tells which are."""
    names = list(sheets)
    options = source.options

    def read(name: str) -> ReadFile:
        read_as = ReadAs(format=file_format, sheet=name, sheets=names, rows=0)
        return read_table(Table(partial(rows_of, name), read_as, options, source.is_alone))

    if options.sheet is not None:
        return read(_sheet_called(options.sheet, names))
    found = _first_table([name for name in names if sheets[name]], read)
    others = [quoted(name) for name in names if name != found.read_as.sheet]
    if not others:
        return found
    detail = f"Only sheet {quoted(found.read_as.sheet)} was read. For {first_few(others)}, set sheet."
    warning = [Notice(code="other_sheets", detail=detail)]
    rest = [name for name in names if sheets[name] and name != found.read_as.sheet][:_MOST_SHEETS_COMPARED]
    is_quick = len(source.content) <= _QUICK_BYTES
    goes_on = bool(rest) and (not is_quick or _has_same_header(found.read_as, rest, rows_of))
    return (found.doubted(warning) if goes_on else found).with_warnings(warning)


def _has_same_header(read_as: ReadAs, others: list[str], rows_of: Callable[[str], Iterator[Row]]) -> bool:
    """Whether another sheet has the header of the one that was read, and so may hold more of its parts."""
    if not read_as.header_row or read_as.sheet is None:
        return False
    header = {*next(islice(rows_of(read_as.sheet), read_as.header_row - 1, None))} - {""}
    try:
        return any(header <= {*row} for name in others for row in islice(rows_of(name), HEAD_ROWS))
    except UnreadableFile:  # a fault in a sheet that is not read is no reason to refuse the file
        return False


def _sheet_called(wanted: str, names: list[str]) -> str:
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    name = find_name(wanted, names) or by_number.get(wanted)
    if name is None:
        detail = f"sheet: there is no {quoted(wanted)}. The sheets are {first_few([*map(quoted, names)])}."
        raise UnreadableFile(code="unknown_sheet", detail=detail)
    return name


def _first_table(names: list[str], read: Callable[[str], ReadFile]) -> ReadFile:
    """A cover sheet with a stray number is passed over for one with a header and several rows."""
    fallback = None
    faults = []
    for name in names[:_MOST_SHEETS_TRIED]:
        try:
            found = read(name)
        except UnreadableFile as error:
            if error.code != "no_numbers":
                raise
            faults.append(f"Sheet {quoted(name)}: {error.detail}")
            continue
        if found.read_as.header_row and found.read_as.rows > 1:
            return found
        fallback = fallback or found
    if fallback is None:
        raise UnreadableFile(
            code="no_numbers", detail=" ".join(faults[:3]) or "No sheet is visible. Set sheet."
        )
    return fallback
