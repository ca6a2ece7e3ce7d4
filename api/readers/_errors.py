"""How a reader refuses a file, and how messages point into one."""

from collections.abc import Sequence
from functools import partial
from typing import Any

_LONGEST_QUOTE = 60
_MOST_LISTED = 5


class UnreadableFile(Exception):
    """The file is refused: `code` is a stable name and `detail` says what to change."""

    def __init__(self, *, code: str, detail: str, too_large: bool = False) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = detail
        self.too_large = too_large

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(UnreadableFile, code=self.code, detail=self.detail, too_large=self.too_large), ()


def quoted(cell: object) -> str:
    """Something from the file, short enough for a message."""
    text = " ".join(str(cell)[: 4 * _LONGEST_QUOTE].split())
    return f"'{text}'" if len(text) <= _LONGEST_QUOTE else f"'{text[:_LONGEST_QUOTE]}…'"


def place_of(row: int, column: int, name: str, held: object) -> str:
    return f"row {row}, column {column} ({quoted(name)}): {held}"


def listed(items: Sequence[object]) -> str:
    """The first few items, and how many more there are."""
    more = len(items) - _MOST_LISTED
    return ", ".join(map(str, items[:_MOST_LISTED])) + (f" and {more} more" if more > 0 else "")
