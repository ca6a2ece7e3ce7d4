"""Work in pieces, so that no call holds Redis for long or takes much memory."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")


def batches(
    items: Iterable[Item], most_items: int, most_bytes: int = 1, size_of: Callable[[Item], int] = lambda _: 0
) -> Iterator[list[Item]]:
    """A batch ends with the item that reaches either limit."""
    batch: list[Item] = []
    size = 0
    for item in items:
        batch.append(item)
        size += size_of(item)
        if len(batch) == most_items or size >= most_bytes:
            yield batch
            batch = []
            size = 0
    if batch:
        yield batch
