"""From bytes to lines of text."""

import codecs
import io
import re
from dataclasses import dataclass

from api.readers.errors import UnreadableFile, unsupported
from api.readers.limits import MAX_LINE_BYTES, MEGABYTE, check_size, too_large
from api.readers.wording import quoted
from schemas import Notice

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_NAMES = {"windows-874": "cp874", "ansi": "cp1252", "unicode": "utf-16"}
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}
_CODE_PAGES = ["cp874", "cp932", "gb18030", "cp949", "cp1251"]
_SAMPLE_BYTES = 20_000

_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_HIGH_PAIR = re.compile(rb"[\x80-\xff]{2}")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
# In cp1252, a few signs or accents among plain letters. Other scripts have long runs of high bytes.
_SIGN = rb"[\x80\x85\x91-\x97\x99\xa0\xa7\xa9\xae\xb0-\xb3\xb5\xb7\xba\xbd\xd7\xd8\xe0\xf8]"
_WESTERN_WORD = re.compile(
    rb"%b|\xa0+|(?=.*[A-Za-z])(?!.*[\x80-\xff]{3})(?:[A-Za-z\xc0-\xff]|%b)+" % (_SIGN, _SIGN)
)
# A Thai vowel sign or tone mark follows a consonant, and a leading vowel comes before one.
_THAI_WORD = re.compile(r"(?:[เ-ไ]{0,2}[ก-ฮ][ัิ-ู็]?[่-์]?[าำ]?ะ?|[ๆฯ๐-๙A-Za-z])+")
# In Shift JIS, kana and the common kanji begin with bytes that other code pages use only for rare signs.
_JAPANESE_SIGN = rb"[\x81-\x84\x87-\x98][\x40-\x7e\x80-\xfc]"
_JAPANESE = re.compile(rb"(?:[\x00-\x7f]|%b)*+" % _JAPANESE_SIGN)
_JAPANESE_WORD = re.compile(rb"(?:%b){2,40}" % _JAPANESE_SIGN)
_CONTROL = re.compile(r"[\x00-\x08\x0e\x10-\x13\x15-\x19]")


@dataclass(frozen=True)
class Text:
    """A text file. It is held as UTF-8, which takes less memory than a string of it."""

    utf8: bytes
    encoding: str
    warnings: list[Notice]

    def lines(self) -> io.TextIOWrapper:
        """With their line ends, of whichever kind. Refuses too many lines, or one that is too long."""
        _check_lines(self.utf8)
        return io.TextIOWrapper(io.BytesIO(self.utf8), encoding="utf-8", newline="")


def decode(content: bytes, given: str | None) -> Text:
    """The file in the encoding that is given, that it marks, or else that it most likely has."""
    encoding = _codec(given) if given else _evident_encoding(content)
    is_unmarked_utf16 = not given and encoding in ("utf-16-le", "utf-16-be")
    warnings = []
    errors = "strict"
    if encoding is None:
        encoding, word = _guess_encoding(content)
        detail = (
            f"The file is not valid UTF-8 and names no encoding. It was read as {encoding}, giving "
            f"{quoted(word)}. If names or units look wrong, set encoding."
        )
        # A stray byte becomes a visible mark, which makes a number unreadable.
        errors = "replace"
        warnings.append(Notice(code="encoding_guessed", detail=detail))
    try:
        text = content.decode(encoding, errors).lstrip("\ufeff").rstrip("\x00\x1a")
        utf8 = text.encode()
    except UnicodeError as error:
        if is_unmarked_utf16 and len(content) % 2 == 0:  # 16-bit numbers, then
            raise _not_text() from None
        detail = (
            f"The file is not {encoding} at byte {getattr(error, 'start', 0):,}. "
            "It may be cut off or damaged. If it is not, set encoding."
        )
        raise UnreadableFile(code="wrong_encoding", detail=detail) from None
    if not text or text.isspace():
        raise UnreadableFile(code="empty_file", detail="The file is empty.")
    if "\x00" in text or len(_CONTROL.findall(text, 0, 1000)) > 10:
        raise _not_text()
    # A program that writes CSV through a text file on Windows ends each line twice.
    return Text(utf8.replace(b"\r\r\n", b"\r\n"), encoding, warnings)


def _not_text() -> UnreadableFile:
    return unsupported(
        "This is a binary file of an unknown kind, or text that is damaged by NUL or control bytes. "
        "Export the measurements as CSV or xlsx, and upload that file."
    )


def _codec(name: str) -> str:
    try:
        codec = codecs.lookup(_OTHER_NAMES.get(name.lower(), name)).name
        if codec not in _NOT_FOR_FILES:
            "a".encode(codec)  # fails for base64 and the like
            return codec
    except (LookupError, ValueError):
        pass
    detail = f"encoding: {name[:40]!a} is not known. Usual ones are utf-8, utf-16, cp1252 and cp874."
    raise UnreadableFile(code="unknown_encoding", detail=detail)


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:_SAMPLE_BYTES].rstrip(b"\x00")
    even = start[::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    if even or odd:
        raise _not_text()
    return "utf-8" if _decodes(content, "utf-8") else None


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _guess_encoding(content: bytes) -> tuple[str, str]:
    """An encoding, and a word in it. A header is too short for chardet alone, so spelling rules go first."""
    first = _HIGH_BYTE.search(content)
    start = max(first.start() - 100, 0) if first else 0
    sample = content[start : start + _SAMPLE_BYTES]
    whole_lines = sample if len(sample) < _SAMPLE_BYTES else sample.rpartition(b"\n")[0]
    words = [word[:99] for word in dict.fromkeys(_WORD.findall(sample)) if not word.isascii()]
    foreign = [word for word in words if not _WESTERN_WORD.fullmatch(word)]
    thai = [word for word in foreign if _THAI_WORD.fullmatch(word.decode("cp874", "replace"))]
    stray = [word for word in words if not _decodes(word, "utf-8")]
    if 3 * len(_HIGH_BYTE.findall(b"".join(stray))) <= len(_HIGH_BYTE.findall(b"".join(words))):
        encoding = "utf-8"
    elif _JAPANESE.fullmatch(whole_lines) and _JAPANESE_WORD.search(whole_lines):
        encoding = "cp932"
        words = _JAPANESE_WORD.findall(sample)
    elif len(thai) > 0.8 * len(foreign) and 4 * len(thai) >= len(words):
        encoding = "cp874"
    elif 2 * len(foreign) < len(words) or not _HIGH_PAIR.search(sample):
        encoding = "cp1252"
    else:
        import chardet

        guess = chardet.detect(b" ".join(foreign), include_encodings=_CODE_PAGES, no_match_encoding="cp1251")
        encoding = codecs.lookup(guess["encoding"] or "cp1252").name
    return encoding, max(words, key=len).decode(encoding, "replace")


def _check_lines(utf8: bytes) -> None:
    check_size(max(utf8.count(b"\n"), utf8.count(b"\r") // 2), 1)
    for start in range(0, len(utf8) - MAX_LINE_BYTES + 1, MAX_LINE_BYTES // 2):
        if all(utf8.find(end, start, start + MAX_LINE_BYTES) < 0 for end in (b"\n", b"\r")):
            raise too_large(f"A line is longer than {MAX_LINE_BYTES // MEGABYTE} MB.")
