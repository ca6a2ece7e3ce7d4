"""`Objects` for the API: each call runs in a thread and has a deadline."""

import asyncio
from collections import OrderedDict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

from redis.commands.core import AsyncScript

from workers.store.connection import TIMEOUT_S, promptly
from workers.store.errors import StoreFull, StoreUnavailable
from workers.store.objects import Objects
from workers.store.record import Kind, StoredObject

Answer = TypeVar("Answer")

_THREADS = 16
_STORAGE_TIMEOUT_S = 5.0
_SLOWEST_BYTES_PER_S = 5e6
_CACHE_BYTES = 32 * 2**20
_LARGEST_CACHED_BYTES = _CACHE_BYTES // 4
_BYTES_PER_CACHE_ENTRY = 500


class AsyncObjects:
    def __init__(self, objects: Objects) -> None:
        self._objects = objects
        self._threads = ThreadPoolExecutor(_THREADS, "objects")
        self._timeout_s = TIMEOUT_S if objects.storage is None else _STORAGE_TIMEOUT_S

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    async def ensure_open(self) -> None:
        """Call it before reading records: until an upgrade is done, some would seem not to exist."""
        if not self._objects.is_open:
            async with promptly():
                await asyncio.wrap_future(self._threads.submit(self._objects.pairing))

    async def read(self, stored: StoredObject, wanted: Sequence[str]) -> dict[str, bytes]:
        return await self.in_thread(partial(self._objects.read, stored, wanted), stored.size)

    async def create(
        self,
        kind: Kind,
        record_id: str,
        parts: Mapping[str, bytes],
        script: AsyncScript,
        *arguments: str | int,
    ) -> list[Any]:
        """Write the object of a new record, and let `script` make the record. Gives the script's reply."""
        write = partial(self._objects.write, kind, record_id, parts, is_new_work=True)
        for _ in range(3):  # a sweep that begins between the two steps costs one try
            await self.ensure_open()
            draft = await self.in_thread(write, sum(map(len, parts.values())))
            try:
                async with promptly():
                    reply = await script(args=[*draft, record_id, *arguments])
            except StoreUnavailable:
                self._objects.close()
                raise
            if reply[0] != b"created":
                await self.in_thread(partial(self._objects.give_up, draft, kind, record_id))
            if reply[0] == b"store_full":
                raise StoreFull
            if reply[0] != b"stale":
                return reply
            self._objects.close()
        raise StoreUnavailable("The store keeps changing its storage or its generation.")

    async def in_thread(self, call: Callable[[], Answer], payload_bytes: int = 0) -> Answer:
        try:
            async with asyncio.timeout(self._timeout_s + payload_bytes / _SLOWEST_BYTES_PER_S):
                return await asyncio.wrap_future(self._threads.submit(call))
        except TimeoutError:
            raise StoreUnavailable(f"{self._objects.storage or 'Redis'} did not answer in time.") from None


class PartsCache:
    """The parts that were read last, by their object's name. Objects never change, so none goes stale."""

    def __init__(self) -> None:
        self._parts: OrderedDict[str, dict[str, bytes]] = OrderedDict()
        self._bytes = 0

    def get(self, name: str) -> dict[str, bytes] | None:
        if name in self._parts:
            self._parts.move_to_end(name)
        return self._parts.get(name)

    def add(self, name: str, parts: dict[str, bytes]) -> None:
        if name in self._parts or _cost(parts) > _LARGEST_CACHED_BYTES:
            return
        self._parts[name] = parts
        self._bytes += _cost(parts)
        while self._bytes > _CACHE_BYTES:
            _, oldest = self._parts.popitem(last=False)
            self._bytes -= _cost(oldest)


def _cost(parts: Mapping[str, bytes]) -> int:
    return _BYTES_PER_CACHE_ENTRY + sum(map(len, parts.values()))
