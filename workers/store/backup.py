"""All jobs and datasets in one tar file, written while the service runs.

The file holds `backup.json`, then `KIND/ID.json` and `KIND/ID.object` for each record, and last `end.json`
with a checksum of all that came before. Each record is copied whole, as it was at some moment of the
backup. The indexes are not copied: a restore builds them again, in any Redis and any storage.
"""

import hashlib
import io
import json
import os
import tarfile
import time
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from workers.store import audit, keys
from workers.store.batches import batches
from workers.store.errors import BadBackup, ObjectReplaced, StoreFull, StoreMisconfigured
from workers.store.objects import Objects
from workers.store.record import FORMAT, SOLVER_VERSION, Kind, Record, check_format
from workers.store.storage import bundle
from workers.store.storage.folder import sync_folder

_START = "backup.json"
_END = "end.json"
_THREADS = 8  # they hide the waits for a bucket or a disk
_BATCH_RECORDS = 128
_BATCH_BYTES = 32 * 2**20


class Member(NamedTuple):
    name: str
    content: bytes


class Copy(NamedTuple):
    """A record with its object, which is packed as a bundle."""

    kind: Kind
    id: str
    client: str
    state_json: str
    packed: bytes


def write_backup(objects: Objects, path: Path) -> Counter[Kind]:
    """The file appears under its name only when it is whole and on the disk."""
    if found := audit.losses(objects):
        raise StoreMisconfigured(
            " ".join(["A backup would not be whole.", *found, "Run 'hddmech check-storage'."])
        )
    counts: Counter[Kind] = Counter()
    draft = path.with_name(f"{path.name}.{os.getpid()}.draft")
    try:
        with open(draft, "xb", opener=partial(os.open, mode=0o600)) as file:
            with tarfile.open(fileobj=file, mode="w") as archive:
                _write_members(archive, _members(objects, counts))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
        sync_folder(path.parent)
    finally:
        draft.unlink(missing_ok=True)
    return counts


def check_backup(path: Path) -> str:
    """Read the whole file, and give its checksum."""
    checksum = hashlib.sha256()
    members = _read_members(path)
    for position, member in enumerate(members):
        if position == 0 and member.name != _START:
            raise BadBackup(f"{path} was not made by 'hddmech backup'.")
        if member.name == _END and member.content == _ending(checksum.hexdigest()):
            check_format(json.loads(next(_read_members(path)).content)["format"])
            return checksum.hexdigest()
        checksum.update(member.name.encode() + member.content)
    raise BadBackup(f"{path} is incomplete or damaged.")


def restore_backup(objects: Objects, path: Path, checksum: str) -> Counter[Kind]:
    """Into an empty store. If this is cut off, no service starts until it has been run again."""
    scripts = objects.scripts
    is_resumed = scripts.fields(keys.STORE).get("restoring") == checksum
    if not is_resumed and any(next(audit.all_records(objects, kind), None) for kind in Kind):
        raise StoreMisconfigured(
            "This installation already holds jobs or datasets. Restore into a new data directory, "
            "or into an empty Redis with an empty storage."
        )
    scripts.command("HSET", keys.STORE, "restoring", checksum)
    counts: Counter[Kind] = Counter()
    with ThreadPoolExecutor(_THREADS) as threads:
        for batch in batches(_read_copies(path), _BATCH_RECORDS, _BATCH_BYTES, lambda copy: len(copy.packed)):
            counts.update(threads.map(partial(_restore, objects), batch))
    scripts.command("HDEL", keys.STORE, "restoring")
    return counts


def _members(objects: Objects, counts: Counter[Kind]) -> Iterator[Member]:
    yield Member(_START, json.dumps({"format": FORMAT, "release": SOLVER_VERSION}).encode())
    with ThreadPoolExecutor(_THREADS) as threads:
        for kind in Kind:
            records = audit.all_records(objects, kind)
            for batch in batches(records, _BATCH_RECORDS, _BATCH_BYTES, lambda record: record.stored.size):
                for copy in filter(None, threads.map(partial(_copy, objects, kind), batch)):
                    counts[kind] += 1
                    record = json.dumps({"client": copy.client, "state": copy.state_json})
                    yield Member(f"{kind}/{copy.id}.json", record.encode())
                    yield Member(f"{kind}/{copy.id}.object", copy.packed)


def _copy(objects: Objects, kind: Kind, record: Record) -> Copy | None:
    """None if it has been removed since."""
    current: Record | None = record
    while current is not None:
        with suppress(ObjectReplaced):
            packed = bundle.pack(objects.read(current.stored))
            return Copy(kind, current.id, current.client, current.state_json.decode(), packed)
        current = objects.record(kind, record.id)
    return None


def _restore(objects: Objects, copy: Copy) -> Kind:
    parts = bundle.unpack(lambda start, length: copy.packed[start : start + length])
    while objects.record(copy.kind, copy.id) is None:
        draft = objects.write(copy.kind, copy.id, parts, is_new_work=True)
        outcome = objects.scripts.run("restore", *draft, copy.kind, copy.id, copy.client, copy.state_json)
        if outcome != b"restored":
            objects.give_up(draft, copy.kind, copy.id)
        if outcome == b"store_full":
            raise StoreFull
        if outcome != b"stale":
            break
        objects.close()
    return copy.kind


def _write_members(archive: tarfile.TarFile, members: Iterable[Member]) -> None:
    def add(member: Member) -> None:
        header = tarfile.TarInfo(member.name)
        header.size = len(member.content)
        header.mtime = int(time.time())
        archive.addfile(header, io.BytesIO(member.content))
        _forget_headers(archive)

    checksum = hashlib.sha256()
    for member in members:
        add(member)
        checksum.update(member.name.encode() + member.content)
    add(Member(_END, _ending(checksum.hexdigest())))


def _read_members(path: Path) -> Iterator[Member]:
    """The file may have been compressed afterwards, with gzip, bzip2 or xz."""
    try:
        with tarfile.open(path) as archive:
            while header := archive.next():
                content = archive.extractfile(header) if header.isfile() else None
                yield Member(header.name, content.read() if content else b"")
                _forget_headers(archive)
    except (tarfile.TarError, EOFError, zlib.error):
        raise BadBackup(f"{path} is incomplete or damaged, or was not made by 'hddmech backup'.") from None


def _read_copies(path: Path) -> Iterator[Copy]:
    members = _read_members(path)
    next(members)
    for member in members:
        if member.name == _END:
            return
        kind, _, record_id = member.name.removesuffix(".json").partition("/")
        record = json.loads(member.content)
        yield Copy(Kind(kind), record_id, record["client"], record["state"], next(members).content)


def _ending(checksum: str) -> bytes:
    return json.dumps({"sha256": checksum}).encode()


def _forget_headers(archive: tarfile.TarFile) -> None:
    """tarfile keeps every header in memory, and there may be a million."""
    archive.members.clear()  # type: ignore[attr-defined]
