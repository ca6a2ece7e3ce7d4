"""The `charset` of a Content-Type."""

import codecs
import encodings.aliases
import re

from python_multipart.multipart import parse_options_header

from api.http.problems import Refusal

# Python also has codecs that are no character sets, such as zlib and punycode.
_CHARSET_FAMILIES = ("big5", "cp", "euc", "gb", "iso2022", "iso8859", "koi8", "latin", "mac", "shift", "tis")
_ALIASES = encodings.aliases.aliases | {
    "windows_874": "cp874",
    "x_windows_874": "cp874",
    "windows_31j": "cp932",
}
_CODECS = {codec for codec in _ALIASES.values() if codec.startswith(_CHARSET_FAMILIES)}
# Windows writes its own, larger code page under each of these names. Browsers read them in the same way.
_WINDOWS_SUPERSETS = {
    "big5": "cp950",
    "euc_kr": "cp949",
    "gb2312": "gb18030",
    "shift_jis": "cp932",
    "tis_620": "cp874",
}
# A control code, or more accents and signs in a row than a Western word has.
_NOT_LATIN_1 = re.compile(rb"[\x80-\x9f]|[\xa1-\xff]{5}")
_LIBRARY_DEFAULTS = ("latin_1", "cp1252")
_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def declared_charset(content_type: str) -> str:
    _, parameters = parse_options_header(content_type.lower())
    return parameters.get(b"charset", b"").decode("latin-1")


def legacy_codec(content: bytes, charset: str) -> str | None:
    """The codec to read the content with, or None if it is Unicode or the charset is not known."""
    name = encodings.normalize_encoding(charset)
    codec = _ALIASES.get(name, name)
    if codec not in _CODECS or content.startswith(_BYTE_ORDER_MARKS):
        return None
    # Some HTTP libraries declare Latin-1 whatever they send. Real Latin-1 is hardly ever valid UTF-8.
    if codec in _LIBRARY_DEFAULTS and _is_utf8(content):
        return None
    return _WINDOWS_SUPERSETS.get(codec, codec)


def codec_of_file(content: bytes, charset: str) -> str | None:
    """As `legacy_codec`, but also None if a declared Latin-1 is plainly false. The readers then guess."""
    codec = legacy_codec(content, charset)
    return None if codec == "latin_1" and _NOT_LATIN_1.search(content) else codec


def as_unicode(body: bytes, charset: str) -> bytes:
    """The body in a form of Unicode. The JSON parser tells those forms apart by itself."""
    if codec := legacy_codec(body, charset):
        try:
            return body.decode(codec).encode()
        except UnicodeError:
            detail = f"The request cannot be read as JSON: its text is not valid {charset[:40]}."
            raise Refusal(400, code="invalid_json", detail=detail) from None
    is_unicode = charset.startswith("utf") or body.startswith(_BYTE_ORDER_MARKS)
    if charset and not is_unicode and not _is_utf8(body):
        detail = f"The body cannot be read with the charset {charset[:40]!r}. Send UTF-8."
        raise Refusal(415, code="unsupported_media_type", detail=detail)
    return body


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeError:
        return False
    return True
