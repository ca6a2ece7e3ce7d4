"""Reading a request's body, within limits of size and time."""

import asyncio
from collections.abc import AsyncGenerator

from fastapi import Request

from api.http.charsets import as_unicode, declared_charset
from api.http.compression import Unzipper, is_gzipped
from api.http.problems import Refusal

BODY_TIMEOUT_S = 300


def media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


async def read_json_text(request: Request, most_bytes: int) -> bytes:
    """The body of a JSON request, unpacked and in Unicode, but not yet parsed."""
    kind = media_type(request)
    if kind not in ("", "application/json") and not kind.endswith("+json"):
        raise Refusal(415, code="unsupported_media_type", detail="Send 'Content-Type: application/json'.")
    body = await read_body(request, most_bytes)
    return as_unicode(body, declared_charset(request.headers.get("content-type", "")))


async def read_body(request: Request, most_bytes: int) -> bytes:
    return b"".join([chunk async for chunk in body_chunks(request, most_bytes)])


async def body_chunks(request: Request, most_bytes: int, spare_bytes: int = 0) -> AsyncGenerator[bytes, None]:
    """The body, unpacked. The limit holds before and after unpacking; `spare_bytes` allows for framing."""
    allowed = most_bytes + spare_bytes
    if int(request.headers.get("content-length", 0)) > allowed:
        raise too_large("The body", most_bytes)
    unzipper = Unzipper() if is_gzipped(request.headers) else None
    received = unpacked = 0
    async for chunk in _arriving(request):
        received += len(chunk)
        if received > allowed:
            raise too_large("The body", most_bytes)
        if unzipper is None:
            yield chunk
            continue
        for piece in unzipper.pieces(chunk):
            unpacked += len(piece)
            if unpacked > allowed:
                raise too_large("The unpacked body", most_bytes)
            yield piece
            await asyncio.sleep(0)  # one chunk can unpack to many megabytes, and other requests must not wait
    if unzipper is not None:
        unzipper.check_complete()


def too_large(what: str, most_bytes: int) -> Refusal:
    limit = f"{most_bytes // 2**20} MiB" if most_bytes >= 2**20 else f"{most_bytes:,} bytes"
    return Refusal(413, code="too_large", detail=f"{what} is over the limit of {limit}.")


async def _arriving(request: Request) -> AsyncGenerator[bytes, None]:
    deadline = asyncio.get_running_loop().time() + BODY_TIMEOUT_S
    stream = request.stream()
    while True:
        try:
            async with asyncio.timeout_at(deadline):
                chunk = await anext(stream, None)
        except TimeoutError:
            detail = f"The body did not arrive within {BODY_TIMEOUT_S} s."
            raise Refusal(408, code="body_timeout", detail=detail) from None
        if chunk is None:
            return
        yield chunk
