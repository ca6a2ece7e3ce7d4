"""The thread that looks after the objects. It runs in every API process."""

import logging
import time
from contextlib import suppress
from typing import Any

from redis import ResponseError

from workers.background import BackgroundWork
from workers.logs import log
from workers.store import audit, keys
from workers.store.connection import reachable
from workers.store.errors import ObjectMissing, ObjectReplaced, StoreError, StoreUnavailable
from workers.store.migration import upgrade_datasets
from workers.store.objects import Objects, owner_of
from workers.store.pairing import write_identity
from workers.store.upkeep import UpkeepStore

_ROUND_S = 1.0
_CHECK_EVERY_S = 10.0
_SWEEP_EVERY_S = 6 * 3600.0
_MOVED_PER_ROUND = 50
_MISSING_CHECKED = 200


class Housekeeper(BackgroundWork):
    """While Redis or the storage is down it does nothing, and tries again in the next round."""

    def __init__(self, objects: Objects) -> None:
        super().__init__("housekeeper")
        self._objects = objects
        self._scripts = objects.scripts
        self._upkeep = UpkeepStore(objects.scripts.redis)
        self._has_sampled = False
        self._next_audit = 0.0
        self._next_check = 0.0
        self._noted_count = 0
        self._moved = 0
        self._last_fault = ""

    def faults(self) -> list[str]:
        """Why the service is not ready, as far as its stored data is the reason.

        Anyone may ask, so the sentences name no place. The log has the details.
        """
        try:
            self._objects.open()
            self._sample()
            if self._objects.has_failed_to_write:
                self._write_identity()
            is_full = self._objects.storage is not None and not self._objects.storage.has_room(0)
        except StoreUnavailable as error:
            self._log_fault(error)
            return ["The storage cannot be used. The log says why."]
        faults = audit.losses(self._objects)
        if faults:
            faults.append("Run 'hddmech check-storage'.")
        if is_full:
            faults.append("The storage is full.")
        if self._scripts.command("EXISTS", keys.STORAGE_FAULT):
            faults.append("A process cannot use the storage. Its log says why.")
        return faults

    def _run(self) -> None:
        has_more = True
        while not self._stopping.wait(0 if has_more else _ROUND_S):
            has_more = False
            try:
                has_more = self._keep_house()
                self._last_fault = ""
            except StoreError as error:
                self._log_fault(error)
            except Exception:
                log("housekeeper_error", logging.ERROR, exc_info=True)
        with suppress(StoreError):
            self._note_count()

    def _keep_house(self) -> bool:
        """One round; true if there is more to do at once."""
        self._objects.pairing()
        # First, because on a full disk every duty that writes fails, and this one makes room.
        if audit.delete_discarded(self._objects):
            return True
        if time.monotonic() >= self._next_check:
            self._next_check = time.monotonic() + _CHECK_EVERY_S
            while audit.forget_found(self._objects, _MISSING_CHECKED) and not self._stopping.is_set():
                pass
            self._note_count()
        if self._move_from_redis():
            return True
        if time.monotonic() >= self._next_audit:
            self._audit()
        elif not self._scripts.command("EXISTS", keys.duty("sweep")):
            self._sweep()
        return False

    def _sample(self) -> None:
        if not self._has_sampled:
            audit.find_missing_in_sample(self._objects)
            self._has_sampled = True

    def _audit(self) -> None:
        upgrade_datasets(self._scripts)
        records = audit.find_missing(self._objects)
        self._next_audit = time.monotonic() + _SWEEP_EVERY_S
        log("objects_checked", count=records.count, missing=self._scripts.command("SCARD", keys.MISSING))
        if losses := audit.losses(self._objects):
            log("store_incomplete", logging.ERROR, reasons=losses)

    def _sweep(self) -> None:
        # While records are lacking, an unnamed object may be all that is left of a job.
        if self._upkeep.take_duty("sweep", _SWEEP_EVERY_S) and not audit.losses(self._objects):
            swept = audit.sweep(self._objects, spared_generations=1)
            log("objects_swept", count=swept.count, size_bytes=swept.size)

    def _note_count(self) -> None:
        """Keep the count in the storage's identity file up to date; see pairing.py."""
        self._objects.open()
        if int(self._scripts.command("HGET", keys.STORE, "accepted") or 0) != self._noted_count:
            self._write_identity()

    def _write_identity(self) -> None:
        facts = self._scripts.fields(keys.STORE)
        if self._objects.storage is not None and "storage" in facts:
            count = int(facts.get("accepted", 0))
            with self._objects.writing():
                # What Redis has lost stays counted, in case it is put back to the same state again.
                write_identity(self._objects.storage, facts["storage"], count + int(facts.get("lost", 0)))
            self._noted_count = count

    def _move_from_redis(self) -> bool:
        """Move a batch of objects to the storage; true if there may be more."""
        if self._objects.storage is None:
            return False
        names = self._scripts.command("SRANDMEMBER", keys.OBJECTS_IN_REDIS, _MOVED_PER_ROUND)
        for name in names:
            self._move(name.decode())
        self._moved += len(names)
        if self._moved and not names:
            log("objects_moved", count=self._moved, storage=str(self._objects.storage))
            self._moved = 0
            self._shorten_journal()
        return bool(names)

    def _move(self, name: str) -> None:
        owner = owner_of(name)
        assert owner is not None
        record = self._objects.record(owner.kind, owner.id)
        if record is None or record.stored.name != name:
            self._objects.delete([name])
            return
        try:
            parts = self._objects.read(record.stored)
        except (ObjectReplaced, ObjectMissing):
            self._objects.delete([name])
            return
        # As new work, so that moving the history never takes the last of a disk.
        copy = self._objects.write(owner.kind, owner.id, parts, is_new_work=True)
        if self._scripts.run("move", *copy, owner.kind, owner.id, name) == b"stale":
            self._objects.close()

    def _shorten_journal(self) -> None:
        """Otherwise each restart would load the moved objects once more. An ACL may forbid this."""
        redis: Any = self._scripts.redis
        with suppress(StoreUnavailable), reachable(), suppress(ResponseError):
            if redis.info("persistence").get("aof_enabled"):
                redis.bgrewriteaof()

    def _log_fault(self, error: StoreError) -> None:
        if type(error).__name__ != self._last_fault:
            log("store_unavailable", logging.ERROR, reason=str(error))
        self._last_fault = type(error).__name__
