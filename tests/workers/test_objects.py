"""No record names a missing object, and no object stays without a record."""

import errno
import os
import stat
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.direct_store import DirectStore, submission
from benchmarks.harness import until
from tests.workers.s3 import in_every_storage, outside_redis
from workers.store import audit, keys, space
from workers.store.errors import ObjectMissing, QueueFull, StoreUnavailable
from workers.store.housekeeping import Housekeeper
from workers.store.record import Kind, new_id
from workers.store.storage import bundle


def stored_names(store):
    audit.delete_discarded(store.objects)
    if store.objects.storage is None:
        return {key.decode().removeprefix(keys.object_in_redis("")) for key in store.redis.keys("*:object:*")}
    return {file.name for kind in Kind for file in store.objects.storage.files(kind)}


def reader(content):
    return lambda start, length: content[start : start + length]


@given(st.dictionaries(st.text(), st.binary().map(lambda part: part * 9000), max_size=5), st.data())
def test_a_bundle_gives_back_the_wanted_parts(parts, data):
    wanted = data.draw(st.lists(st.sampled_from([*parts, "absent"])))
    read = reader(bundle.pack(parts))

    assert bundle.unpack(read) == parts
    assert bundle.unpack(read, wanted) == {name: parts[name] for name in wanted if name in parts}


def test_a_bundle_that_is_cut_short_or_has_a_changed_part_is_refused():
    packed = bundle.pack({"a": b"12345", "b": b"67890"})
    for damaged in [*(packed[:length] for length in range(len(packed))), packed.replace(b"67890", b"67891")]:
        with pytest.raises(bundle.DamagedBundle):
            bundle.unpack(reader(damaged))


def test_the_file_and_its_name_are_on_the_disk_before_the_record_exists(store, monkeypatch):
    store.objects.open()
    synced = []
    real_fsync = os.fsync

    def fsync(descriptor):
        assert not store.redis.keys("*:job:*")
        status = os.fstat(descriptor)
        synced.append((status.st_ino, status.st_size if stat.S_ISREG(status.st_mode) else None))
        real_fsync(descriptor)

    monkeypatch.setattr(os, "fsync", fsync)
    job = store.submit()

    file = Path(store.settings.storage_url) / job.stored.name
    assert synced[-2:] == [(file.stat().st_ino, job.stored.size), (file.parent.stat().st_ino, None)]
    assert {(folder.stat().st_ino, None) for folder in file.parents[1:3]} <= set(synced)


@in_every_storage
def test_every_way_to_end_leaves_only_named_objects(store):
    succeeded = store.finished(idempotency_key="k", tables={"large": os.urandom(200_000)})
    assert store.submit(idempotency_key="k").id == succeeded.id
    cancelled = store.wait(store.jobs.cancel("mes", store.submit().id))
    with pytest.raises(QueueFull):
        store.submit(most_waiting=0)
    store.wait(store.jobs.delete("mes", store.submit().id))
    store.wait(store.datasets.delete("mes", store.upload()))
    store.finished(retention_s=0)
    store.upload(retention_s=0)
    store.upkeep.remove_expired()

    assert stored_names(store) == {succeeded.stored.name, cancelled.stored.name}
    assert int(store.redis.hget(keys.STORE, "bytes")) == succeeded.stored.size + cancelled.stored.size
    assert int(store.redis.hget(keys.STORE, "reserved")) == 0


@in_every_storage
def test_a_sweep_takes_what_a_crash_left_and_spares_the_rest(store):
    job = store.finished()
    orphans = [
        store.objects.write(Kind.JOB, owner, {"part": b"x"}, is_new_work=True).name
        for owner in (job.id, new_id())
    ]

    assert audit.sweep(store.objects, spared_generations=1).count == 0
    assert stored_names(store) == {job.stored.name, *orphans}
    assert audit.sweep(store.objects, spared_generations=1).count == 2
    assert stored_names(store) == {job.stored.name}


def test_a_sweep_leaves_foreign_files_and_takes_unfinished_ones(store):
    folder = (Path(store.settings.storage_url) / store.finished().stored.name).parent
    (folder / "notes.txt").touch()
    (folder / f"{new_id()}.0.12345678").touch()

    assert space.delete_unnamed(store.objects).count == 1
    assert (folder / "notes.txt").exists()


@in_every_storage
def test_an_object_that_is_swept_between_the_two_writes_is_written_again(empty, store, monkeypatch):
    real_write = store.objects.write
    swept = []

    def write_and_stall(*arguments, **options):
        draft = real_write(*arguments, **options)
        swept.append(audit.sweep(sweeper.objects, spared_generations=0).count if len(swept) % 2 == 0 else 0)
        return draft

    with DirectStore(empty) as sweeper:
        monkeypatch.setattr(store.objects, "write", write_and_stall)
        job = store.finished(result_json='"whole"')
        dataset_id = store.upload()

        assert [count > 0 for count in swept] == [True, False] * 3
        assert sweeper.get(job).result_json == b'"whole"'
        assert sweeper.wait(sweeper.datasets.columns("mes", dataset_id, [0])) == [b"packed"]


@outside_redis
@pytest.mark.parametrize("damage", ["deleted", "cut short"])
def test_a_lost_object_is_told_and_the_service_heals_when_it_is_back(empty, store, damage):
    job = store.finished()
    storage = store.objects.storage
    content = storage.get(job.stored.name, 0, job.stored.size)
    if damage == "deleted":
        storage.delete([job.stored.name])
    else:
        storage.put(job.stored.name, content[:-1])

    with DirectStore(empty) as restarted:
        housekeeper = Housekeeper(restarted.objects)
        assert "lacks the data of 1 " in housekeeper.faults()[0]
        with pytest.raises(ObjectMissing):
            restarted.get(job)

        storage.put(job.stored.name, content)
        audit.forget_found(restarted.objects, 10)
        assert housekeeper.faults() == []
        assert restarted.get(job) == job


def test_a_full_audit_finds_what_a_sample_may_miss(store):
    jobs = [store.finished() for _ in range(120)]
    store.objects.storage.delete([jobs[3].stored.name])

    assert audit.find_missing(store.objects).count == 120
    assert space.missing_objects(store.objects) == [jobs[3].stored.name]


def test_nothing_is_written_to_the_empty_mount_point_of_a_lost_disk(store, tmp_path):
    store.submit()
    job = store.claim()
    outcome = store.success(job)
    root = Path(store.settings.storage_url)
    root.rename(tmp_path / "unmounted")
    root.mkdir()

    for use in (
        store.submit,
        lambda: store.attempts.finish(job, outcome),
        lambda: store.attempts.inputs(job),
    ):
        with pytest.raises(StoreUnavailable) as refusal:
            use()
        assert not isinstance(refusal.value, ObjectMissing)
    assert not any(root.iterdir())

    (tmp_path / "unmounted").replace(root)
    assert store.attempts.finish(job, outcome)
    assert Housekeeper(store.objects).faults() == []


@in_every_storage
def test_a_refused_create_whose_reply_was_lost_may_be_repeated(store):
    store.submit()
    job_id = new_id()
    draft = store.objects.write(Kind.JOB, job_id, {"@request": b"{}"}, is_new_work=True)
    arguments = ["create", *draft, job_id, *submission().script_arguments(), 1]

    assert store.objects.scripts.run(*arguments)[0] == b"queue_full"
    store.claim()
    assert store.objects.scripts.run(*arguments)[0] == b"created"
    assert draft.name in stored_names(store)


def test_deleting_a_job_frees_its_file_on_a_disk_that_takes_no_write(store, monkeypatch):
    def no_space(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    job = store.finished()
    monkeypatch.setattr("workers.store.storage.folder._create", no_space)
    store.wait(store.jobs.delete("mes", job.id))
    housekeeper = Housekeeper(store.objects)
    housekeeper.start()
    store.callback(housekeeper.stop)

    until(lambda: not store.objects.is_present(job.stored))


def test_a_file_system_that_cannot_flush_a_folder_is_usable(store, monkeypatch):
    def fsync(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "fsync", fsync)
    assert store.finished().status == "succeeded"
