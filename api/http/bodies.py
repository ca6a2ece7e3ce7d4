"""Reading a request's body, within limits of size and time."""

import asyncio
from collections.abc import AsyncGenerator

from fastapi import Request
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from api.http.problems import Refusal

BODY_TIMEOUT_S = 300
_MULTIPART_OVERHEAD_BYTES = 65_536


def media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


async def read_body(request: Request, most_bytes: int) -> bytes:
    return b"".join([chunk async for chunk in _chunks(request, most_bytes)])


async def read_upload(request: Request, most_bytes: int) -> bytes:
    """The file: the body itself, or the one file in a multipart form."""
    if media_type(request) != "multipart/form-data":
        return await read_body(request, most_bytes)
    chunks = _chunks(request, most_bytes + _MULTIPART_OVERHEAD_BYTES)
    try:
        form = await MultiPartParser(request.headers, chunks, max_files=1, max_fields=10).parse()
    except (MultiPartException, ValueError) as error:
        raise _bad_form(f"The form cannot be read: {error}") from None
    try:
        parts = [part for _, part in form.multi_items()]
        if len(parts) != 1 or not isinstance(parts[0], UploadFile):
            raise _bad_form("The form must hold one file and nothing else; options go in the query.")
        return await parts[0].read()
    finally:
        await form.close()


async def _chunks(request: Request, most_bytes: int) -> AsyncGenerator[bytes, None]:
    too_large = Refusal(
        413, code="too_large", detail=f"The body is over the limit of {most_bytes // 2**20} MiB."
    )
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise too_large
    deadline = asyncio.get_running_loop().time() + BODY_TIMEOUT_S
    stream, received = request.stream(), 0
    while True:
        try:
            async with asyncio.timeout_at(deadline):
                chunk = await anext(stream, None)
        except TimeoutError:
            detail = f"The body did not arrive within {BODY_TIMEOUT_S} s."
            raise Refusal(408, code="body_timeout", detail=detail) from None
        if chunk is None:
            return
        received += len(chunk)
        if received > most_bytes:
            raise too_large
        yield chunk


def _bad_form(detail: str) -> Refusal:
    return Refusal(400, code="invalid_form", detail=detail)
