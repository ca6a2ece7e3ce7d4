"""Every process must use the same storage, and Redis and the storage must belong together."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest
from pydantic import ValidationError

from benchmarks.direct_store import DirectStore
from benchmarks.harness import until
from tests.workers.s3 import KEYS, only_in_redis, outside_redis
from workers.settings import Settings
from workers.store import audit, keys, space
from workers.store.errors import StorageNotAgreed, StoreError, StoreMisconfigured
from workers.store.housekeeping import Housekeeper
from workers.store.objects import storage_at
from workers.store.opening import check_store
from workers.store.pairing import pair_by_force
from workers.store.storage.location import BucketLocation, parse_location


@pytest.mark.parametrize(
    ("url", "location"),
    [
        ("/srv/100% ข้อมูล?", Path("/srv/100% ข้อมูล?")),
        ("file:///srv/a%20b", Path("/srv/a b")),
        ("s3://history", BucketLocation("history", "", None, None, False)),
        (
            "s3://history/a/b/?endpoint=http://127.0.0.1:9000&region=eu-west-1&credentials=instance",
            BucketLocation("history", "a/b", "http://127.0.0.1:9000", "eu-west-1", True),
        ),
    ],
)
def test_storage_urls(url, location):
    assert parse_location(url) == location


@pytest.mark.parametrize(
    "url",
    [
        "relative/folder",
        "file://host/folder",
        "gs://history",
        "s3://",
        "s3://key:hunter2@history",
        "s3://history?secret_access_key=hunter2",
        "s3://history?endpoint=127.0.0.1",
        "s3://history?credentials=hunter2",
    ],
)
def test_a_bad_storage_url_is_refused_and_not_quoted(url):
    with pytest.raises(ValidationError) as refusal:
        Settings(storage_url=url)
    assert "hunter2" not in str(refusal.value)


def test_s3_without_keys_is_refused_before_any_client_exists(monkeypatch):
    for name in KEYS:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("workers.store.storage.bucket.S3Store", None)

    with pytest.raises(StoreMisconfigured, match="AWS_ACCESS_KEY_ID"):
        storage_at("s3://history?endpoint=http://127.0.0.1:1")


@outside_redis
def test_a_process_with_another_storage_or_none_is_refused(empty, store, tmp_path):
    store.finished()

    for url, message in [(tmp_path / "other", "does not hold them"), ("", "Set HDDMECH_STORAGE_URL")]:
        with DirectStore(empty, storage_url=url) as other, pytest.raises(StoreMisconfigured, match=message):
            check_store(other.settings)
    assert Housekeeper(store.objects).faults() == []


def test_two_installations_never_share_a_storage(empty, store):
    store.objects.open()
    with DirectStore(empty, redis_url=f"{empty.settings['redis_url']}?db=1") as second:
        job = second.finished()

        with pytest.raises(StoreMisconfigured, match="does not hold them"):
            audit.sweep(store.objects, spared_generations=0)
        assert second.objects.is_present(job.stored)


def test_the_files_may_move_to_another_place(empty, store, tmp_path):
    job = store.finished()
    shutil.move(store.settings.storage_url, tmp_path / "moved")

    with DirectStore(empty, storage_url=tmp_path / "moved") as moved:
        assert moved.get(job) == job


def test_of_processes_that_start_together_those_of_one_storage_win(empty, tmp_path):
    def opens(store):
        try:
            return store.objects.open().storage_id
        except StoreMisconfigured:
            return None

    with ExitStack() as stack, ThreadPoolExecutor(8) as threads:
        stores = [stack.enter_context(DirectStore(empty, storage_url=tmp_path / name)) for name in "ab" * 4]
        ids = list(threads.map(opens, stores))

    (winner,) = tmp_path.glob("*/identity/*")
    assert ids in ([winner.name, None] * 4, [None, winner.name] * 4)


@only_in_redis
def test_an_installation_without_a_storage_can_be_given_one(empty, store, tmp_path):
    job = store.finished(tables={"table": b"numbers"})
    waiting = store.submit(columns={"": b"columns"})
    dataset_id = store.upload()
    store.upkeep.announce_without_storage("old:1", for_s=600)

    with DirectStore(empty, storage_url=tmp_path / "new") as new:
        with pytest.raises(StorageNotAgreed, match="old:1"):
            new.objects.open()
        store.upkeep.announce_without_storage("old:1", for_s=0)
        running = new.claim()
        housekeeper = Housekeeper(new.objects)
        housekeeper.start()
        until(lambda: not new.redis.keys("*object*"))
        housekeeper.stop()

        assert new.wait(new.jobs.tables(job, ["table"])) == {"table": b"numbers"}
        assert new.wait(new.datasets.columns("mes", dataset_id, [0])) == [b"packed"]
        assert (running.id, new.attempts.inputs(running).columns) == (waiting.id, {"": b"columns"})
    for use in (store.submit, store.claim):
        with pytest.raises(StoreMisconfigured, match="Set HDDMECH_STORAGE_URL"):
            use()


@outside_redis
def test_a_redis_that_has_lost_everything_takes_no_job_and_sweeps_nothing(store):
    job = store.finished()
    store.redis.flushall()

    with pytest.raises(StoreMisconfigured, match="Redis has lost its data"):
        store.submit()
    with pytest.raises(StoreMisconfigured):
        check_store(store.settings)
    assert Housekeeper(store.objects).faults()
    assert store.objects.is_present(job.stored)


def test_a_redis_that_has_gone_back_in_time_is_not_ready_until_the_loss_is_accepted(store):
    store.finished()
    snapshot = {key: store.redis.dump(key) for key in store.redis.keys()}  # noqa: SIM118
    later = [store.finished() for _ in range(3)]
    housekeeper = Housekeeper(store.objects)
    housekeeper.start()
    housekeeper.stop()
    store.redis.flushall()
    for key, value in snapshot.items():
        store.redis.restore(key, 0, value)

    assert "lacks at least 3 " in housekeeper.faults()[0]
    for _ in range(5):
        store.finished()
    assert "lacks at least 3 " in housekeeper.faults()[0]
    space.delete_unnamed(store.objects)
    assert all(store.objects.is_present(job.stored) for job in later)

    pair_by_force(store.objects.scripts, store.objects.storage)
    assert housekeeper.faults() == audit.losses(store.objects) == []


def test_a_redis_of_a_later_release_is_left_alone(store):
    store.submit()
    store.redis.hset(keys.STORE, "format", 3)

    for use in (store.submit, store.claim, store.upkeep.remove_expired):
        with pytest.raises(StoreError, match=r"later release|format 3"):
            use()
    with pytest.raises(StoreMisconfigured, match="Upgrade"):
        check_store(store.settings)
