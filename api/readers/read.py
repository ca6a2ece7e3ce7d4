"""From the files of an upload to one dataset."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from api.readers.characteristics.joining import joined
from api.readers.characteristics.mixing import with_mixing_doubts
from api.readers.characteristics.repeats import with_repeat_doubts
from api.readers.detect import detect
from api.readers.errors import UnreadableFile, mixed_files
from api.readers.formats.archives import Archive
from api.readers.formats.source import Format, Source, in_file
from api.readers.limits import (
    MAX_ARCHIVE_DEPTH,
    MAX_CELLS,
    MAX_FILE_BYTES,
    MAX_FILES,
    MAX_NAME_LENGTH,
    MAX_UNPACKED_BYTES,
    Allowance,
    too_large,
)
from api.readers.result import Labels, ReadFile, unique_names
from api.readers.upload import UploadedFile
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.datasets import ReadOptions
from schemas.datasets.column import Column
from schemas.wording import listed

_DIGITS = re.compile(r"\d{1,30}")


class _Found(NamedTuple):
    source: Source
    format: Format


def read_upload(files: Sequence[UploadedFile], options: ReadOptions) -> ReadFile:
    Allowance(MAX_FILE_BYTES, "The upload is").check(sum(len(file.content) for file in files))
    found = _Unpacking(options).found_in(files)
    sources = [own.source for own in found]
    together = next((own.format.read_together for own in found if own.format.read_together), None)
    read = together(sources) if together else _read_each(found)
    read = with_mixing_doubts(_with_numbered_subgroups(read))
    read = with_repeat_doubts(read)
    return read.with_warnings(
        [*_idle_options(read, options), *_encoding_warnings(read, sources), *_file_warnings(sources)]
    )


class _Unpacking:
    """Opens the archives of one upload, within the limits that they share."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._workbooks = Allowance(MAX_UNPACKED_BYTES, "The workbooks unpack to")
        self._archives = Allowance(MAX_FILE_BYTES, "The archives unpack to")
        self._found: list[_Found] = []
        self._count = 0

    def found_in(self, files: Sequence[UploadedFile]) -> list[_Found]:
        """Every file that is no archive, in order, and with a name of its own."""
        for number, file in enumerate(files, 1):
            self._open(file._replace(name=file.name or f"file {number}"), depth=0, is_alone=len(files) == 1)
        if not self._found:
            raise UnreadableFile(code="empty_file", detail="The upload holds no file.")
        numbers = [str(number) for number in range(1, len(self._found) + 1)]
        names = unique_names([own.source.name for own in self._found], numbers)
        for own, name in zip(self._found, names, strict=True):
            own.source.name = name
            own.source.is_alone = len(names) == 1
        return self._found

    def _open(self, file: UploadedFile, depth: int, is_alone: bool) -> None:
        self._count += 1
        if len(self._found) == MAX_FILES or self._count > 2 * MAX_FILES + 1:
            raise too_large(f"The upload has more than {MAX_FILES:,} files.")
        name = file.name[-MAX_NAME_LENGTH:].encode(errors="replace").decode()
        source = Source(name, file.content, self._options, self._workbooks, is_alone)
        with in_file(source):
            kind = detect(source)
            if isinstance(kind, Archive) and depth == MAX_ARCHIVE_DEPTH:
                raise too_large(f"Archives are nested more than {MAX_ARCHIVE_DEPTH} levels deep.")
        if isinstance(kind, Archive):
            for inner in kind.unpack(source, self._archives):
                self._open(inner, depth + 1, is_alone=is_alone and source.archive is None)
        else:
            self._found.append(_Found(source, kind))


def _read_each(found: Sequence[_Found]) -> ReadFile:
    first = found[0]
    files: list[ReadFile] = []
    cell_count = 0
    for source, kind in found:
        with in_file(source):
            if len(found) > 1 and not kind.joins:
                detail = f"It is {kind.kind}, and traces cannot be joined. Upload each trace on its own."
                raise UnreadableFile(code="mixed_files", detail=detail)
            read = kind.read(source)
            if kind.kind != first.format.kind:
                raise mixed_files(
                    f"It is {kind.kind}, and {quoted(first.source.name)} is {first.format.kind}."
                )
            files.append(read)
            _check_layouts(read, files[0], first.source.name)
        cell_count += sum(len(c.codes if isinstance(c, Labels) else c.values) for c in read.found)
        if len(found) > 1 and cell_count > MAX_CELLS:
            raise too_large(f"The files together have more than {MAX_CELLS:,} cells.")
    return joined(files, [own.source.name for own in found])


def _check_layouts(read: ReadFile, first: ReadFile, first_name: str) -> None:
    """A file of another layout is joined only if it has some of the same characteristics."""
    if (read.read_as.layout == "columns") == (first.read_as.layout == "columns"):
        return
    named = read if first.read_as.layout == "columns" else first
    characteristics = {c.name for c in named.found if isinstance(c, Column) and c.records is not None}
    if characteristics.isdisjoint(column.name for column in (first if named is read else read).found):
        raise mixed_files(
            f"Its layout is {read.read_as.layout}, and that of {quoted(first_name)} "
            f"is {first.read_as.layout}. "
            "They have no characteristic in common. Remove one of them, or set layout."
        )


def _with_numbered_subgroups(read: ReadFile) -> ReadFile:
    """Until the files are joined, a subgroup has any key that differs from the one before it."""
    found = [
        replace(column, subgroups=np.cumsum(np.diff(column.subgroups, prepend=column.subgroups[:1]) != 0))
        if isinstance(column, Column) and column.subgroups is not None
        else column
        for column in read.found
    ]
    return replace(read, found=found)


def _idle_options(read: ReadFile, options: ReadOptions) -> Iterator[Notice]:
    if idle := [name for name, value in options if value is not None and getattr(read.read_as, name) is None]:
        detail = (
            f"These options do not apply to this {read.read_as.format} file, and were "
            f"ignored: {listed(idle)}."
        )
        yield Notice(code="option_ignored", detail=detail)


def _encoding_warnings(read: ReadFile, sources: Sequence[Source]) -> Iterator[Notice]:
    """Of the first file whose encoding was guessed."""
    for source in sources:
        guessed = source.guessed_encoding()
        if (
            guessed is not None
            and read.read_as.encoding
            and (len(sources) > 1 or guessed.encoding == read.read_as.encoding)
        ):
            yield from guessed.warnings
            return


def _file_warnings(sources: Sequence[Source]) -> Iterator[Notice]:
    first_with: dict[bytes, Source] = {}
    copies = [source for source in sources if first_with.setdefault(source.content, source) is not source]
    if copies:
        names = first_few(quoted(source.name) for source in copies)
        detail = f"These files are exact copies of earlier files, so their values count twice: {names}."
        yield Notice(code="repeated_file", detail=detail)
    numbers = [[*map(int, _DIGITS.findall(source.name))] for source in sources]
    if len({_DIGITS.sub("0", source.name) for source in sources}) == 1 and numbers != sorted(numbers):
        detail = (
            "The files were joined in the order of the upload, which is not the "
            "order of the numbers in their "
            f"names: {first_few(quoted(source.name) for source in sources)}. Cp, Cpk and "
            "charts depend on the order."
        )
        yield Notice(code="file_order", detail=detail)
