"""gzip, for large replies and for request bodies."""

import re
import zlib
from collections.abc import Iterator

from starlette.datastructures import Headers
from starlette.middleware.gzip import GZipMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

from api.http.problems import Refusal

SMALLEST_COMPRESSED_BYTES = 4096
MAX_GZIP_MEMBERS = 10_000

_LEVEL = 3  # higher levels take several times as long, and save a few percent
_TAKES_GZIP = re.compile(r"(?:^|,)\s*gzip\s*(?!;\s*q=0(?:\.0*)?\s*(?:,|$))(?:[,;]|$)")
_GZIP_FORMAT = 16 + zlib.MAX_WBITS
_PIECE_BYTES = 262_144
_OTHER_COMPRESSIONS = {"br", "bzip2", "compress", "deflate", "lz4", "snappy", "x-compress", "xz", "zstd"}


class CompressReplies:
    """Starlette's middleware, but it obeys `gzip;q=0` and costs other clients nothing."""

    def __init__(self, app: ASGIApp) -> None:
        self._plain = app
        self._compressing = GZipMiddleware(app, SMALLEST_COMPRESSED_BYTES, _LEVEL)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        accepted = Headers(scope=scope).get("accept-encoding", "") if scope["type"] == "http" else ""
        app = self._compressing if _TAKES_GZIP.search(accepted) else self._plain
        await app(scope, receive, send)


def is_gzipped(headers: Headers) -> bool:
    """A word that names no compression is ignored, because some clients put their charset here."""
    words = [word.strip() for word in ",".join(headers.getlist("content-encoding")).lower().split(",")]
    layers = words.count("gzip") + words.count("x-gzip")
    if layers > 1 or _OTHER_COMPRESSIONS.intersection(words):
        detail = "Send the body as it is, or compress it once with gzip."
        raise Refusal(415, code="unsupported_media_type", detail=detail, headers={"Accept-Encoding": "gzip"})
    return layers == 1


class Unzipper:
    """Unpacks a gzip stream in small pieces, so that the caller can stop at its limit."""

    def __init__(self) -> None:
        self._member = zlib.decompressobj(_GZIP_FORMAT)
        self._member_count = 1

    def pieces(self, chunk: bytes) -> Iterator[bytes]:
        # What zlib still holds when a chunk is used up comes out with the next, at last with the checksum.
        while chunk:
            if self._member.eof:
                self._start_next_member()
            try:
                piece = self._member.decompress(chunk, _PIECE_BYTES)
            except zlib.error:
                raise _bad_gzip("it is damaged, or it is not gzip") from None
            chunk = self._member.unused_data if self._member.eof else self._member.unconsumed_tail
            yield piece

    def check_complete(self) -> None:
        if not self._member.eof:
            raise _bad_gzip("it ends too early")

    def _start_next_member(self) -> None:
        self._member_count += 1
        if self._member_count > MAX_GZIP_MEMBERS:
            raise _bad_gzip(f"it has more than {MAX_GZIP_MEMBERS:,} members")
        self._member = zlib.decompressobj(_GZIP_FORMAT)


def _bad_gzip(why: str) -> Refusal:
    return Refusal(400, code="invalid_gzip", detail=f"The body is declared as gzip, but {why}.")
