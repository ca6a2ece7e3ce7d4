"""CSV, TSV and other text with separated cells."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice, repeat
from typing import cast

from api.readers.cells.cell import Row, is_number
from api.readers.errors import UnreadableFile, damaged
from api.readers.formats.encoding import Text
from api.readers.formats.source import TABLE, Format, Source
from api.readers.layouts.choose import read_table
from api.readers.layouts.table import HEAD_ROWS, Block, Table, in_batches
from api.readers.limits import MAX_COLUMNS, MAX_ROWS, check_size
from api.readers.result import ReadFile
from api.readers.wording import quoted
from schemas import Notice
from schemas.datasets import ReadAs, ReadOptions
from schemas.datasets.heading import split_unit

_NONE = "none"
_SEPARATOR_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "pipe": "|"}
_SEP_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*\s*', re.IGNORECASE)
# A quoted cell, or a word together with a bracketed unit after it.
_SPACED_CELL = re.compile(r'"([^"]*)"(?!\S)|([^\s(\[]\S*(?: [(\[][^\s()\[\]]+[)\]])?|\S+)')
_DECIMAL_COMMA = re.compile(r"\s*[+-]?\d+,\d+([eE][+-]?\d+)?\s*")
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_COLUMNS = 50
_LAST_LINES = 30
_BLOCK_CHARACTERS = 32_000
"""Small enough for the cells of a block to stay in the processor's cache."""


def read_delimited(source: Source) -> ReadFile:
    text = source.text
    options = source.options
    head = list(islice(text.lines(), (options.header_row or 0) + HEAD_ROWS))
    declared = _SEP_LINE.fullmatch(head[0])
    separator = options.separator or (declared and declared[1])
    warnings: list[Notice] = []
    if not separator:
        separator, warnings = _find_separator(_sample(head[max((options.header_row or 0) - 1, 0) :]), options)
    separator = _SEPARATOR_NAMES.get(separator, separator)
    has_quotes = b'"' in text.utf8

    def rows() -> Iterator[Row]:
        lines = chain(["\n"], islice(text.lines(), 1, None)) if declared else text.lines()
        return _checked(_split(lines, separator), separator, has_quotes)

    read_as = ReadAs(
        format="tsv" if separator == "\t" else "csv", encoding=text.encoding, separator=separator, rows=0
    )
    is_simple = not has_quotes and not declared and separator not in (" ", _NONE)
    blocks = partial(_simple_blocks, text, separator) if is_simple else None
    read = read_table(Table(rows, read_as, options, source.is_alone, blocks))
    return read.with_warnings([*warnings, *_cut_off(text)])


def _simple_blocks(text: Text, separator: str, skipped: int) -> Iterator[Block]:
    """With no quotes, lines of equal width are split all at once, which takes half the time of row by row."""
    lines = text.lines()
    deque(islice(lines, skipped), maxlen=0)
    while batch := lines.readlines(_BLOCK_CHARACTERS):
        counts = set(map(str.count, batch, repeat(separator)))
        if len(counts) > 1 or max(counts) >= MAX_COLUMNS:
            rows = _checked(_split(batch, separator), separator, has_quotes=False)
            yield from map(Block.of, in_batches(rows))
            continue
        width = counts.pop() + 1
        joined = "".join(batch)
        if "\r" in joined:
            joined = joined.replace("\r\n", "\n").replace("\r", "\n")
        cells = joined.removesuffix("\n").replace("\n", separator).split(separator)
        yield Block([cells[index::width] for index in range(width)], [width] * len(batch))


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        cells = (_SPACED_CELL.findall(line.removeprefix("# ")) for line in lines)  # NumPy marks its header so
        return ([inside or bare for inside, bare in row] for row in cells)
    # The text holds no NUL, so that separates nothing.
    return csv.reader(lines, delimiter="\0" if separator == _NONE else separator, skipinitialspace=True)


def _checked(rows: Iterator[list[str]], separator: str, has_quotes: bool) -> Iterator[Row]:
    number = 0
    try:
        for number, row in enumerate(rows, 1):
            if len(row) > MAX_COLUMNS or number > MAX_ROWS:
                while row and not row[-1]:  # a spreadsheet may pad its rows to its full width
                    row.pop()
                check_size(number, len(row))
            if has_quotes and _swallows_rows(row, separator):
                raise _stray_quote(number)
            yield cast(Row, row)
    except csv.Error:
        raise _stray_quote(number + 1) from None


def _swallows_rows(row: list[str], separator: str) -> bool:
    """Whether a quoted cell of several lines holds what looks like the rows after it."""
    joined = "".join(row)
    if "\n" not in joined and "\r" not in joined:
        return False
    inner = (line.split(separator) for cell in row for line in cell.splitlines()[1:])
    return any(len(cells) >= len(row) and any(map(is_number, cells)) for cells in inner)


def _stray_quote(row: int) -> UnreadableFile:
    return damaged(f"A quotation mark in row {row} is not closed, or a cell there is far too long.")


def _sample(lines: list[str]) -> list[str]:
    sample = []
    size = 0
    for line in lines:
        if size < _SAMPLE_CHARACTERS and not line.isspace():
            sample.append(line[: _SAMPLE_CHARACTERS // 10])
            size += len(sample[-1])
    return sample


def _find_separator(lines: list[str], options: ReadOptions) -> tuple[str, list[Notice]]:
    """The separator that frees numbers on most lines. A comma comes last, as it may be a decimal mark."""
    scores = {
        separator: sum(
            _numbers_freed(line, separator) > 0 for line in lines if separator in line or separator == _NONE
        )
        for separator in ("\t", ";", "|", _NONE, " ", ",")
    }
    if sum(scores.values()) > scores[" "]:  # then "Lot 42" is a title, not two cells
        scores[" "] = sum(_numbers_freed(line, " ") > 1 for line in lines)
    least = max(0.6 * max(scores.values()), 1)
    likely = [separator for separator, score in scores.items() if score >= least]
    if not likely:
        return max(("\t", ";", ","), key="".join(lines).count), []
    if likely[0] == _NONE:
        return _one_column_or_two(lines, options)
    return likely[0], []


def _numbers_freed(line: str, separator: str) -> int:
    """How many cells of the line are numbers, counted only as far as `_find_separator` needs."""
    cells = next(_split([line], separator))
    if separator == _NONE:
        return is_number(cells[0]) and not re.search(r"\d \d", cells[0])
    if separator == " " and any(
        cell.endswith(",") or ("," in cell and not is_number(cell)) for cell in cells
    ):
        return 0
    numbers = filter(is_number, cells[:_SAMPLE_COLUMNS])
    return len([*islice(numbers, 2 if separator == " " else 1)]) if len(cells) > 1 else 0


def _one_column_or_two(lines: list[str], options: ReadOptions) -> tuple[str, list[Notice]]:
    """Each line is a number, but "4,765" is also two. The header tells, if there is one."""
    first = next(index for index, line in enumerate(lines) if _numbers_freed(line, _NONE))
    header = lines[first - 1].strip() if first else ""
    names = next(_split([header], ","))
    commas = [line for line in lines[first:] if _numbers_freed(line, ",")]
    if not commas or len(names) == 1 or options.decimal_mark == ",":
        return _NONE, []
    if options.decimal_mark == "." or not all(map(_DECIMAL_COMMA.fullmatch, commas)):
        return ",", []
    # "Bore, left" and "Bore,mm" are one name each, where no line of numbers has a space after its comma.
    if names and ", " not in header and not (split_unit(header).unit and split_unit(header).name == names[0]):
        return ",", []
    detail = f"{quoted(commas[0])} was read as one number. If it is two, set separator to comma."
    return _NONE, [Notice(code="separator_guessed", detail=detail)]


def _cut_off(text: Text) -> Iterator[Notice]:
    """A last line with no line end, whose last number has fewer decimals than all before it."""
    if text.utf8.endswith((b"\n", b"\r")):
        return
    *before, last = text.utf8[-_SAMPLE_CHARACTERS:].splitlines()[-_LAST_LINES:]
    decimals = [len(match[1]) for line in before if (match := re.search(rb"[.,](\d+)$", line[-40:]))]
    ending = re.search(rb"\d(?:[.,](\d*))?$", last[-40:])
    if ending and len(decimals) >= 3 and len(ending[1] or b"") < min(decimals) == max(decimals):
        detail = (
            f"The file may be cut off: its last line, {quoted(last.decode(errors='replace'))}, ends early."
        )
        yield Notice(code="possibly_truncated", detail=detail)


DELIMITED = Format(TABLE, lambda source: True, read_delimited)
