"""Several named parts in one file, so that a job costs one write and a poll reads no tables.

The file is 8 bytes `hddmech2`, the length of the contents list in 8 digits, that list as JSON
({name: [offset after the list, size, CRC-32]}), and the parts one after another.
"""

import json
import zlib
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

ReadRange = Callable[[int, int], bytes | None]
"""Takes a start and a length. Gives None if the file is gone."""

_MAGIC = b"hddmech2"
_LIST_STARTS_AT = len(_MAGIC) + 8
_FIRST_READ_BYTES = 65_536  # enough for the list, the request and the result of most jobs


class DamagedBundle(Exception):
    """The file is gone, cut short or changed."""


class _Place(NamedTuple):
    offset: int
    size: int
    checksum: int


def pack(parts: Mapping[str, bytes]) -> bytes:
    places = {}
    offset = 0
    for name, content in parts.items():
        places[name] = _Place(offset, len(content), zlib.crc32(content))
        offset += len(content)
    contents_list = json.dumps(places).encode()
    return b"".join([_MAGIC, b"%08d" % len(contents_list), contents_list, *parts.values()])


def unpack(read: ReadRange, wanted: Sequence[str] | None = None) -> dict[str, bytes]:
    """Those of the wanted parts that the file has or, with None, all its parts."""
    head = read(0, _FIRST_READ_BYTES) or b""

    def between(start: int, end: int) -> bytes:
        return head[start:end] if end <= len(head) else read(start, end - start) or b""

    list_length = head[len(_MAGIC) : _LIST_STARTS_AT]
    if not head.startswith(_MAGIC) or not list_length.isdigit():
        raise DamagedBundle
    parts_start_at = _LIST_STARTS_AT + int(list_length)
    places = _places(between(_LIST_STARTS_AT, parts_start_at))
    if wanted is not None:
        places = {name: places[name] for name in wanted if name in places}
    first = min((place.offset for place in places.values()), default=0)
    last = max((place.offset + place.size for place in places.values()), default=0)
    span = between(parts_start_at + first, parts_start_at + last) if last > first else b""
    parts = {name: span[at.offset - first : at.offset - first + at.size] for name, at in places.items()}
    if any(zlib.crc32(parts[name]) != place.checksum for name, place in places.items()):
        raise DamagedBundle
    return parts


@lru_cache(maxsize=4)  # a dataset's columns are read one by one, and it may have thousands
def _places(contents_list: bytes) -> dict[str, _Place]:
    try:
        return {name: _Place(*place) for name, place in json.loads(contents_list).items()}
    except (ValueError, TypeError, AttributeError):
        raise DamagedBundle from None
