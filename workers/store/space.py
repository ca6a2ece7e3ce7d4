"""What an operator does to the stored data. All of it is safe while the service runs."""

from collections.abc import Sequence
from datetime import datetime

from workers.store import audit, keys
from workers.store.audit import Tally
from workers.store.objects import Objects, owner_of
from workers.store.record import Kind, to_microseconds


def all_clients(objects: Objects) -> list[str]:
    return sorted(name.decode() for name in objects.scripts.command("SMEMBERS", keys.CLIENTS))


def remove_older(
    objects: Objects, kind: Kind, clients: Sequence[str], moment: datetime, *, only_count: bool
) -> Tally:
    """Remove the jobs that ended, or the datasets that were uploaded, up to this moment."""
    removed = Tally()
    for client in clients:
        after = b"-inf"
        while True:
            count, size, after = objects.scripts.run(
                "free", kind, client, after, to_microseconds(moment), int(only_count)
            )
            if not count:
                break
            removed.count += count
            removed.size += size
            if not only_count:
                audit.delete_discarded(objects)
    return removed


def delete_unnamed(objects: Objects) -> Tally:
    """Do now what the housekeeper would do later. Gives what crashes had left behind."""
    while audit.delete_discarded(objects):
        pass
    return Tally() if audit.losses(objects) else audit.sweep(objects, spared_generations=0)


def missing_objects(objects: Objects) -> list[str]:
    """The names of those that are known to be missing, after one more look."""
    audit.forget_found(objects, objects.scripts.command("SCARD", keys.MISSING))
    return sorted(name.decode() for name in objects.scripts.command("SMEMBERS", keys.MISSING))


def remove_records_without_objects(objects: Objects) -> None:
    for owner in filter(None, map(owner_of, missing_objects(objects))):
        if record := objects.record(owner.kind, owner.id):
            objects.scripts.run("delete", owner.kind, record.client, record.id)
    objects.scripts.command("DEL", keys.MISSING)
    objects.scripts.command("HDEL", keys.STORE, "restoring")
