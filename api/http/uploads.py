"""The files of an upload: the body itself, or the parts of a multipart form."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from fastapi import Request
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from api.http.bodies import body_chunks, media_type, read_body, too_large
from api.http.charsets import codec_of_file, declared_charset
from api.http.problems import Refusal

_FRAMING_BYTES_PER_FILE = 1024
_LONGEST_NAME = 255


@dataclass(frozen=True)
class Upload:
    name: str
    """Without its folder. It is empty if the file is the body itself."""
    content: bytes
    charset: str
    """As declared for a text file, or empty."""


async def read_upload(request: Request, most_bytes: int, most_files: int) -> list[Upload]:
    """The files in the order in which they were sent. `most_bytes` is for all of them together."""
    if media_type(request) != "multipart/form-data":
        content = await read_body(request, most_bytes)
        return [Upload("", content, _text_charset(request.headers.get("content-type")))]
    form = await _read_form(request, most_bytes, most_files)
    try:
        files = _files_in(form)
        if sum(file.size or 0 for file in files) > most_bytes:
            raise too_large("The total size of the files", most_bytes)
        return [Upload(_name_of(file), await file.read(), _text_charset(file.content_type)) for file in files]
    finally:
        await form.close()


def declared_encoding(uploads: Sequence[Upload]) -> str | None:
    """The encoding that the client declared for all its files, if the readers need to be told."""
    codecs = {codec_of_file(upload.content, upload.charset) for upload in uploads}
    return codecs.pop() if len(codecs) == 1 else None


async def _read_form(request: Request, most_bytes: int, most_files: int) -> FormData:
    chunks = body_chunks(request, most_bytes, spare_bytes=most_files * _FRAMING_BYTES_PER_FILE)
    try:
        return await MultiPartParser(request.headers, chunks, max_files=most_files, max_fields=10).parse()
    except (MultiPartException, ValueError) as error:
        if str(error).startswith("Too many files"):
            detail = f"The upload is over the limit of {most_files:,} files."
            raise Refusal(413, code="too_large", detail=detail) from None
        raise _bad_form(f"The form cannot be read: {error}") from None


def _files_in(form: FormData) -> list[UploadFile]:
    parts = [part for _, part in form.multi_items()]
    files = [part for part in parts if isinstance(part, UploadFile)]
    if not files or len(files) < len(parts):
        raise _bad_form("The form must hold files and nothing else. Options go in the query.")
    if len(form.keys()) > 1:
        raise _bad_form("The files have different field names. Name every part 'file'.")
    return files


def _name_of(file: UploadFile) -> str:
    name = re.split(r"[/\\]", file.filename or "")[-1][-_LONGEST_NAME:]
    return "".join(character for character in name if character.isprintable() or character == "\u3000")


def _text_charset(content_type: str | None) -> str:
    is_text = content_type is not None and content_type.lower().startswith(("text/", "application/json"))
    return declared_charset(content_type or "") if is_text else ""


def _bad_form(detail: str) -> Refusal:
    return Refusal(400, code="invalid_form", detail=detail)
