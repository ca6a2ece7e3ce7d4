"""What the command line prints. Users' text is never read as markup or as terminal codes."""

import enum
import io
import re
import sys
import unicodedata

from rich.console import Console

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_IN_ASCII = {
    "µ": "u",
    "μ": "u",
    "°": "deg",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "−": "-",
    "–": "-",
    "—": "-",
    "²": "^2",
    "³": "^3",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "→": "->",
    "…": "...",
    "’": "'",
}
_GREEK_LETTER = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")

output = Console(markup=False, highlight=False, emoji=False)
remarks = Console(markup=False, highlight=False, emoji=False, stderr=True)


class Exit(enum.IntEnum):
    FAILED = 1
    REFUSED = 2
    UNREACHABLE = 3
    INTERRUPTED = 130


class CommandFailed(Exception):
    def __init__(self, message: str, exit_code: Exit = Exit.FAILED) -> None:
        super().__init__(message)
        self.exit_code = exit_code


def tolerate_any_locale() -> None:
    """Let standard output escape a character that it cannot show, as standard error does."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def tell(message: str) -> None:
    """A remark, on standard error, which leaves standard output to the result."""
    remarks.print(printable(message), soft_wrap=True)


def complain(message: str) -> None:
    remarks.print(printable(message), style="red", soft_wrap=True)


def printable(text: str) -> str:
    """The text without control codes, and in characters that the locale has."""
    text = _CONTROL.sub("\N{REPLACEMENT CHARACTER}", text)
    return text if can_show(text) else "".join(map(_spelled, text))


def can_show(text: str) -> bool:
    try:
        text.encode(output.encoding)
    except UnicodeError:
        return False
    return True


def _spelled(character: str) -> str:
    if can_show(character):
        return character
    if character in _IN_ASCII:
        return _IN_ASCII[character]
    if greek := _GREEK_LETTER.fullmatch(unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return character.encode("ascii", "backslashreplace").decode()
