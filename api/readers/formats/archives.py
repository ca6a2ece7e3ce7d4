"""Zip and gzip archives, which hold other files."""

import copy
import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from api.readers.errors import damaged, unsupported
from api.readers.formats.source import Source
from api.readers.limits import MAX_UNPACKED_BYTES, MEGABYTE, Allowance
from api.readers.upload import UploadedFile
from api.readers.wording import quoted

_ENCRYPTED = 0x1
_SYSTEM_FILES = {"thumbs.db", "desktop.ini"}
_DAMAGE = (OSError, EOFError, ValueError, NotImplementedError, zlib.error, zipfile.BadZipFile)


@dataclass(frozen=True)
class Archive:
    """An entry in the table of formats, for a file that holds other files."""

    recognizes: Callable[[Source], bool]
    unpack: Callable[[Source, Allowance], Iterator[UploadedFile]]


def entry_chunks(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    """The whole entry, whatever size it declares. The caller stops reading when it has had too much."""
    if entry.flag_bits & _ENCRYPTED:
        raise unsupported("The zip archive is protected by a password. Unpack it, and upload its files.")
    if entry.compress_type not in (
        zipfile.ZIP_STORED,
        zipfile.ZIP_DEFLATED,
    ):  # the others unpack with no bound
        raise unsupported("The zip archive has a rare kind of compression. Unpack it, and upload its files.")
    whole = copy.copy(entry)
    whole.file_size = 2 * MAX_UNPACKED_BYTES
    with archive.open(whole) as stream:
        yield from iter(partial(stream.read, MEGABYTE), b"")


def _unpack_zip(source: Source, allowance: Allowance) -> Iterator[UploadedFile]:
    assert source.archive is not None
    entries = [entry for entry in source.archive.infolist() if _is_a_document(entry.filename)]
    allowance.check(sum(entry.file_size for entry in entries))
    for entry in entries:
        what = f"{quoted(entry.filename)} in the zip archive"
        yield UploadedFile(entry.filename, _joined(entry_chunks(source.archive, entry), allowance, what))


def _is_a_document(path: str) -> bool:
    """Not a folder, and none of the hidden files that macOS, Windows and Excel leave in one."""
    name = path.replace("\\", "/").rpartition("/")[2]
    is_hidden = name.startswith((".", "~$")) or name.lower() in _SYSTEM_FILES or "__MACOSX/" in path
    return bool(name) and not is_hidden


def _unpack_gzip(source: Source, allowance: Allowance) -> Iterator[UploadedFile]:
    stream = gzip.GzipFile(fileobj=io.BytesIO(source.content))
    content = _joined(iter(partial(stream.read, MEGABYTE), b""), allowance, "The gzip archive")
    yield UploadedFile(source.name.removesuffix(".gz"), content)


def _joined(chunks: Iterable[bytes], allowance: Allowance, what: str) -> bytes:
    content = io.BytesIO()
    try:
        for chunk in chunks:
            allowance.spend(len(chunk))
            content.write(chunk)
    except _DAMAGE as error:
        raise damaged(f"{what} is damaged or cut off. Copy the archive again.") from error
    return content.getvalue()


ZIP = Archive(lambda source: source.archive is not None, _unpack_zip)
GZIP = Archive(lambda source: source.content.startswith(b"\x1f\x8b"), _unpack_gzip)
