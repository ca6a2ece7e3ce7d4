"""One dataset from several files: their records one after the other, and their columns matched by name."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from api.readers.cells.coded import renumbered
from api.readers.characteristics.merging import Piece, merged
from api.readers.characteristics.records import named_apart
from api.readers.limits import check_size
from api.readers.result import Labels, ReadColumn, ReadFile
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.arrays import Integers
from schemas.datasets.column import EMPTY, Column, TextColumn
from schemas.wording import counted

_SHORTEST_FOLDED_NAME = 3
"""Letter case matters in shorter names: D and d are two diameters."""
_MOST_PARTS_OF_ONE_ID = 20


def joined(files: Sequence[ReadFile], names: Sequence[str]) -> ReadFile:
    """The files as one. `names` has the name of each, for messages and for the column `file`."""
    if len(files) == 1:
        return files[0]
    starts = np.cumsum([0, *(file.record_count for file in files)]).tolist()
    columns = []
    filled_columns = 0
    for found in _matched_columns(files, names, starts):
        lacking = [name for name in dict.fromkeys(names) if name not in found.files]
        for piece in merged(found.pieces):
            if lacking and isinstance(piece.column, Column):
                piece = piece._replace(column=piece.column.doubted([_missing(piece.column.name, lacking)]))
            fills_every_record = found.is_dense or isinstance(piece.column, Labels)
            filled_columns += fills_every_record
            check_size(starts[-1], filled_columns)
            columns.append(_spread(piece, starts[-1]) if fills_every_record else _with_records(piece))
    if files[0].read_as.layout != "columns":  # the characteristics of a later file go before the context
        columns.sort(key=lambda column: not _is_characteristic(column))
    file_names = TextColumn.of("file", names)
    if len(file_names.texts) > 1:
        columns.append(Labels("file", np.repeat(file_names.codes, np.diff(starts)), file_names.texts))
    check_size(1, len(columns) - 1)
    totals = {"rows": sum(file.read_as.rows for file in files), "files": len(file_names.texts)}
    warnings = [*_warnings(files, names)]
    return ReadFile(files[0].read_as.model_copy(update=totals), named_apart(columns), warnings, _parts(files))


@dataclass
class _Matched:
    """The columns of one name."""

    pieces: list[Piece] = field(default_factory=list)
    files: set[str] = field(default_factory=set)
    is_dense: bool = True
    """Whether it has one value for each record of its files."""


def _matched_columns(
    files: Sequence[ReadFile], names: Sequence[str], starts: Sequence[int]
) -> list[_Matched]:
    keys = _keys(files)
    check_size(1, len(set(keys.values())))
    matched: defaultdict[str, _Matched] = defaultdict(_Matched)
    for file, name, start in zip(files, names, starts, strict=False):
        for column in file.found:
            records = np.arange(len(column.codes)) if isinstance(column, Labels) else column.record_numbers()
            found = matched[keys[column.name]]
            found.pieces.append(Piece(_with_file_name(column, name), records + start))
            found.files.add(name)
            found.is_dense &= isinstance(column, Labels) or column.records is None
    return list(matched.values())


def _is_characteristic(column: ReadColumn) -> bool:
    return column.kind == "attribute" if isinstance(column, Labels) else column.records is not None


def _keys(files: Sequence[ReadFile]) -> dict[str, str]:
    """For each name, what it is matched by. Case and spacing do not count, unless a file tells names so."""
    folded = {column.name: _folded(column.name) for file in files for column in file.found}
    clashes = set()
    for file in files:
        counts = Counter(folded[column.name] for column in file.found)
        clashes |= {key for key, count in counts.items() if count > 1}
    return {name: f"={name}" if key in clashes else key for name, key in folded.items()}


def _folded(name: str) -> str:
    bare = name.replace("_", "").replace(" ", "")
    return bare.casefold() if len(bare) >= _SHORTEST_FOLDED_NAME else bare


def _with_file_name(column: ReadColumn, name: str) -> ReadColumn:
    if isinstance(column, Labels):
        return replace(column, first_cell=column.first_cell and f"file {quoted(name)}, {column.first_cell}")
    if column.first_unreadable is None:
        return column
    return replace(column, first_unreadable=f"file {quoted(name)}, {column.first_unreadable}")


def _spread(piece: Piece, record_count: int) -> ReadColumn:
    """With one entry for each record of the dataset: empty in the files that do not have the column."""
    column = piece.column
    if isinstance(column, Labels):
        codes = np.full(record_count, EMPTY)
        codes[piece.records] = column.codes
        return replace(column, codes=codes)
    values = np.full(record_count, np.nan)
    values[piece.records] = column.values
    return replace(column, values=values, records=None)


def _with_records(piece: Piece) -> ReadColumn:
    assert isinstance(piece.column, Column)
    return replace(piece.column, records=piece.records)


def _parts(files: Sequence[ReadFile]) -> Integers | None:
    """The part of each record, or None if each record is one part.

    A part of a later file is an earlier part if it has the same id, and brings only new characteristics.
    """
    parts = []
    known: defaultdict[str, list[tuple[int, frozenset[str]]]] = defaultdict(list)
    count = 0
    for file in files:
        own = np.arange(file.record_count) if file.parts is None else file.parts
        numbers = np.arange(count, count + own.max(initial=-1) + 1)
        count += len(numbers)
        measured = frozenset(c.name for c in file.found if isinstance(c, Column) and c.records is not None)
        for index, part_id in enumerate(file.part_ids or ()):
            if part_id:
                numbers[index] = _same_part(known[part_id], int(numbers[index]), measured)
        parts.append(numbers[own])
    whole = renumbered(np.concatenate(parts))
    return None if np.array_equal(whole, np.arange(len(whole))) else whole


def _same_part(earlier: list[tuple[int, frozenset[str]]], number: int, measured: frozenset[str]) -> int:
    """`earlier` holds the parts of one id, each with the characteristics of its files. It is updated."""
    for index, (earlier_number, has) in enumerate(earlier):
        if has.isdisjoint(measured):
            earlier[index] = (earlier_number, has | measured)
            return earlier_number
    if len(earlier) < _MOST_PARTS_OF_ONE_ID:
        earlier.append((number, measured))
    return number


def _warnings(files: Sequence[ReadFile], names: Sequence[str]) -> Iterator[Notice]:
    """Each warning once, with the files that it is about."""
    about = defaultdict(list)
    for file, name in zip(files, names, strict=True):
        for warning in file.warnings:
            about[warning.code, warning.detail].append(quoted(name))
    for (code, detail), own_names in about.items():
        yield Notice(code=code, detail=f"In {first_few(dict.fromkeys(own_names))}: {detail}")


def _missing(name: str, files: Sequence[str]) -> Notice:
    detail = (
        f"{quoted(name)} is missing from {counted(len(files), 'file')}, first from {quoted(files[0])}. "
        "Check that it has no other name there."
    )
    return Notice(code="columns_differ", detail=detail)
