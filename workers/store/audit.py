"""Comparing the records with the objects, in both directions. All of it is safe while the service runs."""

from collections.abc import Iterator
from dataclasses import dataclass

from schemas.analysis import QUEUES
from workers.store import keys
from workers.store.batches import batches
from workers.store.objects import Objects, owner_of
from workers.store.record import Kind, Record, StoredObject
from workers.store.storage.base import Listed

_BATCH = 500
_SAMPLE = 25


@dataclass
class Tally:
    count: int = 0
    size: int = 0

    def add(self, size: int) -> None:
        self.count += 1
        self.size += size


def all_records(objects: Objects, kind: Kind) -> Iterator[Record]:
    """Each record that exists from start to end comes once."""
    seen: set[str] = set()  # a scan may repeat itself
    cursor = None
    while cursor != b"0":
        cursor, rows = objects.scripts.run("scan", kind, cursor or 0)
        for record in filter(None, map(Record.from_row, rows)):
            if record.id not in seen:
                seen.add(record.id)
                yield record


def find_missing(objects: Objects) -> Tally:
    """Note each record whose object is absent or has another size. Gives the tally of all records."""
    # Hashes, because half a million names would take much memory.
    present = {hash((file.name, file.size)) for file in _files(objects)}
    tally = Tally()
    for kind in Kind:
        for record in all_records(objects, kind):
            tally.add(record.stored.size)
            if hash((record.stored.name, record.stored.size)) not in present:
                _check(objects, record.stored)
    return tally


def find_missing_in_sample(objects: Objects) -> None:
    """A quick look before the service says that it is ready: the newest records, and some at random."""
    lists = [(Kind.JOB, keys.waiting(queue)) for queue in QUEUES] + [
        (kind, keys.expiring(kind)) for kind in Kind
    ]
    for kind, key in lists:
        newest = objects.scripts.command("ZRANGE", key, -_SAMPLE, -1)
        for record_id in {*newest, *objects.scripts.command("ZRANDMEMBER", key, _SAMPLE)}:
            if record := objects.record(kind, record_id.decode()):
                _check(objects, record.stored)


def forget_found(objects: Objects, most: int) -> bool:
    """Look again at some objects that were missing; true if the operator has put any of them back."""
    names = map(bytes.decode, objects.scripts.command("SRANDMEMBER", keys.MISSING, most))
    found = [name for name in names if objects.scripts.run("unnamed", name) or objects.is_readable(name)]
    for batch in batches(found, _BATCH):
        objects.scripts.command("SREM", keys.MISSING, *batch)
    return bool(found)


def sweep(objects: Objects, spared_generations: int) -> Tally:
    """Delete the objects that crashes have left unnamed.

    No script names an object of an earlier generation. So one that is unnamed now stays unnamed.
    """
    generation = objects.scripts.command("HINCRBY", keys.STORE, "generation", 1)
    objects.open()
    old = (
        file
        for files in (_files(objects), _in_redis(objects))
        for file in files
        if (owner := owner_of(file.name)) and owner.generation < generation - spared_generations
    )
    swept = Tally()
    for batch in batches(old, _BATCH):
        sizes = dict(batch)
        unnamed = [name.decode() for name in objects.scripts.run("unnamed", *sizes)]
        objects.delete(unnamed)
        for name in unnamed:
            swept.add(sizes[name])
    return swept


def delete_discarded(objects: Objects) -> bool:
    """Delete a batch of the objects that records no longer name; true if there may be more."""
    names = [name.decode() for name in objects.scripts.command("SRANDMEMBER", keys.DISCARDED, _BATCH)]
    if names:
        objects.delete(names)
        objects.scripts.command("SREM", keys.DISCARDED, *names)
    return len(names) == _BATCH


def losses(objects: Objects) -> list[str]:
    """What the records or the objects are known to lack, in sentences."""
    facts = objects.scripts.fields(keys.STORE)
    found = []
    if "restoring" in facts:
        found.append("A restore has not finished.")
    if "lost" in facts:
        found.append(
            f"Redis is older than the storage: it lacks at least {facts['lost']} of the jobs and datasets "
            "that were accepted."
        )
    if missing := objects.scripts.command("SCARD", keys.MISSING):
        found.append(f"The storage lacks the data of {missing} of the jobs and datasets.")
    return found


def _check(objects: Objects, stored: StoredObject) -> None:
    # The record is read again afterwards, because its job may have ended or gone meanwhile.
    if not objects.is_present(stored) and not objects.scripts.run("unnamed", stored.name):
        objects.open()  # a storage that is not mounted is another fault
        objects.note_missing(stored.name)


def _files(objects: Objects) -> Iterator[Listed]:
    if objects.storage is not None:
        for kind in Kind:
            yield from objects.storage.files(kind)


def _in_redis(objects: Objects) -> Iterator[Listed]:
    cursor = None
    while cursor != b"0":
        cursor, names = objects.scripts.command("SSCAN", keys.OBJECTS_IN_REDIS, cursor or 0, "COUNT", _BATCH)
        yield from (Listed(name.decode(), 0) for name in names)
