"""From the files of an upload to one dataset."""

from collections.abc import Sequence

from api.readers.detect import detect
from api.readers.errors import unsupported
from api.readers.formats.source import Source
from api.readers.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, Allowance
from api.readers.result import ReadFile
from api.readers.upload import UploadedFile
from schemas import Notice
from schemas.datasets import ReadOptions


def read_upload(files: Sequence[UploadedFile], options: ReadOptions) -> ReadFile:
    Allowance(MAX_FILE_BYTES, "The upload is").check(sum(len(file.content) for file in files))
    if len(files) != 1:
        raise unsupported("Upload one file.")
    source = Source(*files[0], options, Allowance(MAX_UNPACKED_BYTES, "The workbooks unpack to"))
    read = detect(source).read(source)
    read_as = read.content.read_as
    if read_as.encoding is not None:
        read = read.with_warnings(source.text.warnings)
    if idle := [name for name, value in options if value is not None and getattr(read_as, name) is None]:
        detail = f"Ignored, as it does not apply to {read_as.format} files: {', '.join(idle)}."
        return read.with_warnings([Notice(code="option_ignored", detail=detail)])
    return read
