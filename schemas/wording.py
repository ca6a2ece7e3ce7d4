"""Small helpers for writing messages."""

from collections.abc import Iterable


def listed(
    items: Iterable[object], *, quoted: bool = False, most: int | None = None, last: str = "and"
) -> str:
    """The items as in a sentence: "a, b and c".

    Args:
        items: What to name.
        quoted: Put each item in single quotes, as for names that a user chose.
        most: Name only this many, and count the rest: "a, b and 7 more".
        last: The word before the last item.
    """
    words = [f"'{item}'" if quoted else str(item) for item in items]
    if most is not None and len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    if len(words) <= 1:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun: "1 row", "1,200 rows"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {plural or noun + 's'}"
