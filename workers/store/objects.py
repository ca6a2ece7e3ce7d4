"""The large part of each job and dataset, in the storage or, if there is none, in Redis.

An object is a few named parts, and is never changed. Its name is KIND/SHARD/ID.GENERATION.RANDOM, with
`redis/` in front if it is in Redis. Each write takes a new name, so a stale attempt overwrites nothing.
"""

import logging
import re
import secrets
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self

from workers.logs import log
from workers.settings import Settings
from workers.store import keys
from workers.store.batches import batches
from workers.store.connection import TIMEOUT_S, connect, reachable
from workers.store.errors import (
    ObjectMissing,
    ObjectReplaced,
    StoreFull,
    StoreMisconfigured,
    StoreUnavailable,
)
from workers.store.pairing import Pairing, open_store
from workers.store.record import RECORD_FIELDS, Kind, Record, StoredObject
from workers.store.scripts import Scripts, as_arguments
from workers.store.storage import bundle
from workers.store.storage.base import Storage
from workers.store.storage.folder import FolderStorage
from workers.store.storage.location import parse_location

_IN_REDIS = "redis/"
_NAME = re.compile(r"(?:redis/)?(job|dataset)/[0-9a-f]{2}/([0-9a-f]{32})\.([0-9]+)\.[0-9a-f]{8}")
_FAULT_SHOWN_MS = 10_000
_BYTES_PER_CALL = 1_000_000
_PARTS_PER_CALL = 100


class Owner(NamedTuple):
    """What an object's name tells."""

    kind: Kind
    id: str
    generation: int


class Draft(NamedTuple):
    """An object that is written and not yet named. Scripts that name one take these three first."""

    storage_id: str
    name: str
    size: int


def owner_of(name: str) -> Owner | None:
    """None for a file that is not ours."""
    match = _NAME.fullmatch(name)
    return Owner(Kind(match[1]), match[2], int(match[3])) if match else None


def storage_at(url: str) -> Storage:
    location = parse_location(url)
    if isinstance(location, Path):
        return FolderStorage(location)
    from workers.store.storage.bucket import BucketStorage  # only then is obstore worth loading

    return BucketStorage(location)


class Objects:
    """Every method blocks, and may be called from any thread. Nothing connects until it is used."""

    def __init__(self, scripts: Scripts, storage: Storage | None) -> None:
        self.scripts = scripts
        self.storage = storage
        self.has_failed_to_write = False
        self._pairing: Pairing | None = None
        self._opening = threading.Lock()

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        storage = storage_at(settings.storage_url) if settings.storage_url else None
        return cls(Scripts(connect(settings.store_url)), storage)

    @property
    def is_open(self) -> bool:
        return self._pairing is not None

    def pairing(self) -> Pairing:
        """Opens the store if that has not been done."""
        if pairing := self._pairing:
            return pairing
        if not self._opening.acquire(timeout=TIMEOUT_S):
            raise StoreUnavailable("The store is still being opened or upgraded.")
        try:
            return self._pairing or self.open()
        finally:
            self._opening.release()

    def open(self) -> Pairing:
        """Check again that this Redis and this storage belong together."""
        try:
            pairing = open_store(self.scripts, self.storage)
        except StoreMisconfigured:
            self.close()
            raise
        self._pairing = pairing
        return pairing

    def close(self) -> None:
        """The next write opens the store again, and so writes nothing while Redis is down."""
        self._pairing = None

    def record(self, kind: Kind, record_id: str) -> Record | None:
        with reachable():
            fields: Any = self.scripts.redis.hmget(keys.record(kind, record_id), RECORD_FIELDS)
        return Record.from_row([record_id.encode(), *fields])

    def write(self, kind: Kind, record_id: str, parts: Mapping[str, bytes], *, is_new_work: bool) -> Draft:
        """New work is refused when there is little room. The outcome of accepted work is not."""
        pairing = self.pairing()
        name = f"{kind}/{record_id[:2]}/{record_id}.{pairing.generation}.{secrets.token_hex(4)}"
        if self.storage is None:
            size = self._write_to_redis(_IN_REDIS + name, parts, is_new_work)
            return Draft(pairing.storage_id, _IN_REDIS + name, size)
        content = bundle.pack(parts)
        if is_new_work and not self.storage.has_room(len(content)):
            raise StoreFull(f"The disk of the storage {self.storage} is nearly full.")
        with self.writing():
            self.storage.put(name, content)
        return Draft(pairing.storage_id, name, len(content))

    def give_up(self, draft: Draft, kind: Kind, record_id: str) -> None:
        """Discard the draft unless its record names it. If Redis is down, a sweep removes it later."""
        with suppress(StoreUnavailable):
            self.scripts.run("discard", draft.name, kind, record_id)

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Lets the readiness check of every API process know when this process cannot write."""
        try:
            yield
        except StoreUnavailable as error:
            if not self.has_failed_to_write:
                log("storage_write_failed", logging.ERROR, reason=str(error))
            self.has_failed_to_write = True
            self.show_fault(error)
            raise
        if self.has_failed_to_write:
            self.has_failed_to_write = False
            with suppress(StoreUnavailable):
                self.scripts.command("DEL", keys.STORAGE_FAULT)

    def show_fault(self, error: StoreUnavailable) -> None:
        with suppress(StoreUnavailable):
            self.scripts.command("SET", keys.STORAGE_FAULT, str(error), "PX", _FAULT_SHOWN_MS)

    def read(self, stored: StoredObject, wanted: Sequence[str] | None = None) -> dict[str, bytes]:
        """Those of the wanted parts that the object has or, with None, all its parts."""
        parts = self._parts(stored.name, wanted)
        if parts is not None:
            return parts
        if self.scripts.run("unnamed", stored.name):
            raise ObjectReplaced
        self.open()  # a storage that is not mounted is another fault
        self.note_missing(stored.name)
        raise ObjectMissing(f"The object {stored.name} is missing or damaged.")

    def is_readable(self, name: str) -> bool:
        return self._parts(name, None) is not None

    def is_present(self, stored: StoredObject) -> bool:
        """A quick check, which reads no content."""
        if stored.name.startswith(_IN_REDIS):
            return bool(self.scripts.command("EXISTS", keys.object_in_redis(stored.name)))
        return self.storage is not None and self.storage.size(stored.name) == stored.size

    def note_missing(self, name: str) -> None:
        if self.scripts.command("SADD", keys.MISSING, name):
            log("object_missing", logging.ERROR, object=name)

    def delete(self, names: Sequence[str]) -> None:
        """For objects that no record names, or ever will."""
        for name in names:
            if name.startswith(_IN_REDIS):
                self.scripts.command("UNLINK", keys.object_in_redis(name))
                self.scripts.command("SREM", keys.OBJECTS_IN_REDIS, name)
        if self.storage is not None:
            self.storage.delete([name for name in names if not name.startswith(_IN_REDIS)])

    def _parts(self, name: str, wanted: Sequence[str] | None) -> dict[str, bytes] | None:
        if name.startswith(_IN_REDIS):
            return self._read_from_redis(keys.object_in_redis(name), wanted)
        if self.storage is not None:
            with suppress(bundle.DamagedBundle):
                return bundle.unpack(partial(self.storage.get, name), wanted)
        return None

    def _read_from_redis(self, key: str, wanted: Sequence[str] | None) -> dict[str, bytes] | None:
        redis: Any = self.scripts.redis
        with reachable():
            if wanted is None:
                # The small parts come first, as they do when an object is written.
                names = [name.decode() for name in redis.hkeys(key)]
                wanted = sorted(names, key=lambda name: (name.startswith("column:"), name[:1] != "@"))
            found = dict(zip(wanted, redis.hmget(key, wanted), strict=True)) if wanted else {}
            parts = {name: content for name, content in found.items() if content is not None}
            return parts if parts or redis.exists(key) else None

    def _write_to_redis(self, name: str, parts: Mapping[str, bytes], is_new_work: bool) -> int:
        """In several calls, so that a large dataset never holds Redis for long. Gives the size."""
        size = sum(map(len, parts.values()))
        unwritten = size
        for pairs in batches(parts.items(), _PARTS_PER_CALL, _BYTES_PER_CALL, lambda pair: len(pair[1])):
            batch = dict(pairs)
            if not self.scripts.run(
                "put_parts", name, unwritten if is_new_work else "", *as_arguments(batch)
            ):
                self.delete([name])
                raise StoreFull
            unwritten -= sum(map(len, batch.values()))
        return size
