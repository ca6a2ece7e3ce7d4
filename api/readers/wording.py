"""How messages point into a file."""

from collections.abc import Iterable

from schemas.wording import listed

_LONGEST_QUOTE = 60
_MOST_LISTED = 5


def quoted(cell: object) -> str:
    """Something from the file, short enough for a message."""
    text = " ".join(str(cell)[: 4 * _LONGEST_QUOTE].split())
    return f"'{text}'" if len(text) <= _LONGEST_QUOTE else f"'{text[:_LONGEST_QUOTE]}…'"


def place_of(row: int, column: int, name: str, held: object) -> str:
    return f"row {row}, column {column} ({quoted(name)}): {held}"


def first_few(items: Iterable[object]) -> str:
    """The first few items, and how many more there are."""
    return listed(items, most=_MOST_LISTED)
