"""Measurement files as factories have them, recognized by their content.

`read` unpacks an upload and asks `detect` for the format of each file. A module in `formats/` turns the
bytes into rows, one in `layouts/` turns the rows into characteristics, and `cells/` says what one cell holds.
`characteristics/` works out limits and parts for all of them, and makes one dataset of several files.
"""

from collections.abc import Sequence

from api.readers.errors import UnreadableFile
from api.readers.limits import MAX_FILE_BYTES, MAX_FILES
from api.readers.result import ReadFile
from api.readers.upload import UploadedFile
from schemas.datasets import ReadOptions

__all__ = [
    "MAX_FILES",
    "MAX_FILE_BYTES",
    "ReadFile",
    "UnreadableFile",
    "UploadedFile",
    "read_file",
    "read_files",
]


def read_files(files: Sequence[UploadedFile], options: ReadOptions) -> ReadFile:
    """The columns of an upload, and how it was read. Raises only `UnreadableFile`."""
    from api.readers.read import read_upload  # only the processes that read files load the readers

    return read_upload(files, options)


def read_file(content: bytes, options: ReadOptions) -> ReadFile:
    """The same for an upload of one file."""
    return read_files([UploadedFile("", content)], options)
