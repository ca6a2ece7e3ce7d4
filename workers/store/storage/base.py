"""What a storage can do."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

IDENTITY_FOLDER = "identity"
"""Holds the file by which a Redis recognizes its storage."""


class Listed(NamedTuple):
    name: str
    size: int


class Storage(Protocol):
    """Names are paths with `/`. Every method blocks, and raises `StoreUnavailable` if it fails.

    `str()` of a storage says where it is, for messages.
    """

    def put(self, name: str, content: bytes) -> None:
        """When this returns, the file survives a power cut.

        A crash may leave a new file incomplete. A file that exists is replaced whole or not at all.
        """

    def get(self, name: str, start: int, length: int) -> bytes | None:
        """A range of bytes, which is shorter if the file ends first. None if there is no such file."""

    def size(self, name: str) -> int | None:
        """None if there is no such file."""

    def delete(self, names: Sequence[str]) -> None:
        """A file that is already gone is no error."""

    def files(self, folder: str) -> Iterator[Listed]:
        """Every file under the folder, at any depth."""

    def has_room(self, size: int) -> bool:
        """Whether this many bytes of new work would still leave room for the work already accepted."""
