"""Recognize a file by its content and hand it to its reader."""

from api.readers._columns import ReadFile
from api.readers._delimited import read_delimited
from api.readers._dfq import is_dfq, read_dfq
from api.readers._encoding import decode
from api.readers._errors import UnreadableFile
from api.readers._limits import MAX_FILE_BYTES, MEGABYTE, too_large
from schemas import Notice
from schemas.datasets import ReadOptions

_ZIP = b"PK\x03\x04"
_COMPOUND_DOCUMENT = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_NOT_TABLES = {
    b"%PDF-": "a PDF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x1f\x8b": "a gzip archive",
    b"Rar!": "a RAR archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"<?xml": "XML",
    b"<html": "a web page",
    b"<HTML": "a web page",
    b"<!DOCTYPE": "a web page",
    b"<!doctype": "a web page",
    b"<table": "a web page",
    b"{": "JSON",
    b"[{": "JSON",
}


def read_file(content: bytes, options: ReadOptions) -> ReadFile:
    """The columns of a measurement file, and how it was read. Raises only `UnreadableFile`."""
    if len(content) > MAX_FILE_BYTES:
        raise too_large(f"The file is larger than {MAX_FILE_BYTES // MEGABYTE} MB.")
    if content.startswith(_ZIP):
        from api.readers._xlsx import read_xlsx  # the workbook libraries load only when needed

        read = read_xlsx(content, options)
    elif content.startswith(_COMPOUND_DOCUMENT):
        from api.readers._xls import read_xls

        read = read_xls(content, options)
    else:
        read = _read_text(content, options)
    read_as = read.content.read_as
    if idle := [name for name, value in options if value is not None and getattr(read_as, name) is None]:
        detail = f"Ignored, as it does not apply to {read_as.format} files: {', '.join(idle)}."
        return read.with_warnings([Notice(code="option_ignored", detail=detail)])
    return read


def _read_text(content: bytes, options: ReadOptions) -> ReadFile:
    start = content[:100].removeprefix(b"\xef\xbb\xbf").lstrip()
    for signature, what in _NOT_TABLES.items():
        if start.startswith(signature):
            detail = f"This is {what}. Upload CSV, TSV, xlsx, xls or Q-DAS DFQ."
            raise UnreadableFile(code="unsupported_format", detail=detail)
    text = decode(content, options.encoding)
    read = read_dfq(text) if is_dfq(text) else read_delimited(text, options)
    return read.with_warnings(text.warnings)
