"""A Redis and its storage belong together, and every process must use the same pair.

The storage holds a file `identity/ID`, and Redis holds that ID. Paths may differ between machines, and the
files may be copied to another folder or bucket. The file's content is how many jobs and datasets Redis had
accepted when it was last written. That shows when Redis has gone back to an earlier state.
"""

from dataclasses import dataclass
from typing import Any

from workers.store import keys
from workers.store.connection import reachable
from workers.store.errors import StorageNotAgreed, StoreMisconfigured
from workers.store.migration import upgrade
from workers.store.record import Kind, check_format, new_id
from workers.store.scripts import Scripts
from workers.store.storage.base import IDENTITY_FOLDER, Storage

_LONGEST_COUNT = 20
_GIVE_UP = "If they are lost for good, run 'hddmech check-storage --accept-loss'."


@dataclass(frozen=True)
class Pairing:
    """What a process shows to a script that names an object."""

    storage_id: str
    """Empty without a storage."""
    generation: int
    """How many sweeps have begun."""


def open_store(scripts: Scripts, storage: Storage | None) -> Pairing:
    """Check the pair, or make it at the first start. Then upgrade what an earlier release stored."""
    with reachable():
        stored_format: Any = scripts.redis.hget(keys.STORE, "format")
    check_format(stored_format or 1)
    facts = scripts.fields(keys.STORE) if storage is None else _check_pair(scripts, storage)
    if storage is None and "storage" in facts:
        raise StoreMisconfigured(
            f"The jobs in this Redis are kept in the storage {facts['location']}. "
            "Set HDDMECH_STORAGE_URL to it, as for the other processes."
        )
    upgrade(scripts, facts)
    return Pairing(facts.get("storage", ""), int(facts.get("generation", 0)))


def write_identity(storage: Storage, storage_id: str, accepted: int) -> None:
    storage.put(_identity_file(storage_id), b"%d" % accepted)


def pair_by_force(scripts: Scripts, storage: Storage) -> None:
    """Take this Redis and this storage as they are, whatever either has lost."""
    facts = scripts.fields(keys.STORE)
    storage_id = facts.get("storage") or new_id()
    write_identity(storage, storage_id, int(facts.get("accepted", 0)))
    scripts.command("HSET", keys.STORE, "storage", storage_id, "location", str(storage))
    scripts.command("HDEL", keys.STORE, "lost")
    _remove_other_identities(storage, storage_id)


def _check_pair(scripts: Scripts, storage: Storage) -> dict[str, str]:
    """Gives the fields of the `store` key."""
    if not scripts.command("HEXISTS", keys.STORE, "storage"):
        _pair(scripts, storage)
    storage_id = scripts.fields(keys.STORE).get("storage", "none")
    count = storage.get(_identity_file(storage_id), 0, _LONGEST_COUNT)
    facts = scripts.fields(keys.STORE)  # after the file, so that its count cannot be the older of the two
    if count is None:
        raise StoreMisconfigured(
            f"The jobs in this Redis were stored in {facts.get('location')}, but {storage} does not hold "
            f"them. Give every process the same HDDMECH_STORAGE_URL, or restore the files. {_GIVE_UP}"
        )
    lost = (int(count) if count.isdigit() else 0) - int(facts.get("accepted", 0))
    if lost > 0:
        scripts.command("HSETNX", keys.STORE, "lost", lost)
    return facts


def _pair(scripts: Scripts, storage: Storage) -> None:
    seconds, microseconds = map(int, scripts.command("TIME"))
    now_us = seconds * 10**6 + microseconds
    if others := scripts.command("ZRANGE", keys.WITHOUT_STORAGE, now_us, "+inf", "BYSCORE"):
        raise StorageNotAgreed(
            f"The process {others[0].decode()} uses this Redis without a storage. "
            "Stop all processes, and start them all with the same HDDMECH_STORAGE_URL."
        )
    is_in_use = any(next(storage.files(kind), None) for kind in Kind)
    if scripts.command("HEXISTS", keys.STORE, "storage"):
        return  # another process has just made the pair
    if is_in_use:
        raise StoreMisconfigured(
            f"The storage {storage} holds jobs or datasets that this Redis does not know. Either Redis has "
            "lost its data, or the storage belongs to another installation. Restore a whole backup, or use "
            f"an empty storage. {_GIVE_UP}"
        )
    storage_id = new_id()
    write_identity(storage, storage_id, accepted=0)
    scripts.run("pair", storage_id, str(storage))
    if scripts.fields(keys.STORE).get("storage") == storage_id:
        _remove_other_identities(storage, storage_id)
    else:
        storage.delete([_identity_file(storage_id)])


def _remove_other_identities(storage: Storage, storage_id: str) -> None:
    """Two installations must never share a storage: each would sweep away the files of the other."""
    names = [file.name for file in storage.files(IDENTITY_FOLDER)]
    storage.delete([name for name in names if not name.startswith(_identity_file(storage_id))])


def _identity_file(storage_id: str) -> str:
    return f"{IDENTITY_FOLDER}/{storage_id}"
