"""A file that is to be read, and what a format must offer to read it."""

import codecs
import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from api.readers.errors import UnreadableFile, damaged
from api.readers.formats.encoding import Text, decode
from api.readers.limits import Allowance, too_large
from api.readers.result import ReadFile
from api.readers.wording import quoted
from schemas.datasets import ReadOptions

_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_ZIP_ENTRY = b"PK\x01\x02"
_MOST_ZIP_ENTRIES = 10_000
_START_BYTES = 4096
_FIRST_LINES = 100


@dataclass(eq=False)
class Source:
    """One file. What several recognizers ask about it is worked out once."""

    name: str
    content: bytes
    options: ReadOptions
    unpacking: Allowance
    """For the parts of a workbook, or of another format that is a zip archive."""
    is_alone: bool = True
    """Whether the upload has no other file."""

    @cached_property
    def text(self) -> Text:
        """Refuses a file that is not text. The warning about a guessed encoding is added by the caller."""
        return decode(self.content, self.options.encoding)

    def guessed_encoding(self) -> Text | None:
        """The text, if the file was read as text and its encoding had to be guessed."""
        text: Text | None = vars(self).get("text")
        return text if text is not None and text.warnings else None

    @cached_property
    def start(self) -> str:
        """The first characters after any white space. It never refuses, and is right only for ASCII."""
        start = self.content[:_START_BYTES].removeprefix(codecs.BOM_UTF8)
        start = start.removeprefix(codecs.BOM_UTF16_LE).removeprefix(codecs.BOM_UTF16_BE)
        return start.replace(b"\x00", b"").decode("latin-1").lstrip()

    @cached_property
    def first_lines(self) -> list[str]:
        """The first 100 lines without their line ends, or none if the file is not text."""
        if self.content.startswith(_ZIP_SIGNATURES):
            return []
        try:
            return [line.rstrip("\r\n") for line in islice(self.text.lines(), _FIRST_LINES)]
        except UnreadableFile:
            return []

    @cached_property
    def archive(self) -> zipfile.ZipFile | None:
        """The file as a zip archive, or None if it is not one."""
        if not self.content.startswith(_ZIP_SIGNATURES):
            return None
        if self.content.count(_ZIP_ENTRY) > _MOST_ZIP_ENTRIES:
            raise too_large(f"The archive has more than {_MOST_ZIP_ENTRIES:,} entries.")
        try:
            return zipfile.ZipFile(io.BytesIO(self.content))
        except Exception as error:  # zipfile has no single exception for a damaged archive
            raise damaged("The workbook or zip archive is damaged or cut off. Copy it again.") from error

    @cached_property
    def archive_parts(self) -> dict[str, zipfile.ZipInfo]:
        """The entries of a zip archive, by their paths in lower case. Empty for any other file."""
        entries = self.archive.infolist() if self.archive else []
        return {entry.filename.replace("\\", "/").lower(): entry for entry in entries}


@contextmanager
def in_file(source: Source) -> Iterator[None]:
    """Where an upload has several files, a refusal names the one that it is about."""
    try:
        yield
    except UnreadableFile as error:
        if source.is_alone:
            raise
        detail = f"File {quoted(source.name)}: {error.detail}"
        raise UnreadableFile(code=error.code, detail=detail, too_large=error.too_large) from None


@dataclass(frozen=True)
class Format:
    """One entry in the table of formats."""

    kind: str
    """What the file is, as in "a Q-DAS file". Only files of one kind are joined."""
    recognizes: Callable[[Source], bool]
    """Is asked about any file that no earlier entry took, so it must be quick, and safe on binary files."""
    read: Callable[[Source], ReadFile]
    joins: bool = True
    """False for a trace: two recordings, one after the other, are not one recording."""
    read_together: Callable[[Sequence[Source]], ReadFile] | None = None
    """Reads all the files of an upload at once, for a format whose files depend on each other."""


TABLE = "a table"
"""The kind of every format that holds rows of cells."""
