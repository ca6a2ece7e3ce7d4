"""backup, restore, datasets, free-space and check-storage, on a real Redis."""

import gzip
import os
import shutil
import stat
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from typer.testing import CliRunner

from api.cli import build_app
from api.cli.terminal import CommandFailed
from benchmarks.direct_store import DirectStore
from tests.workers.s3 import in_every_storage
from tests.workers.samples import install, load_sample
from workers.store import audit, backup, keys
from workers.store.errors import StoreMisconfigured, StoreUnavailable
from workers.store.housekeeping import Housekeeper
from workers.store.opening import check_store

APP = build_app(only=["backup", "restore", "datasets", "free-space", "check-storage"])


@pytest.fixture
def run(empty):
    def run(*arguments):
        settings = {f"HDDMECH_{name.upper()}": str(value) for name, value in empty.settings.items()}
        ran = CliRunner().invoke(APP, [*map(str, arguments)], env=settings, catch_exceptions=False)
        assert ran.exit_code == 0, ran.output
        return ran.stdout

    return run


@pytest.fixture
def file(tmp_path):
    return tmp_path / "backup.tar"


def start_afresh(site, tmp_path):
    site.redis.flushall()
    site.settings["storage_url"] = tmp_path / "restored"


def as_served(job):
    return replace(job, stored=None)


@in_every_storage
def test_a_restore_gives_back_everything(empty, store, run, file, tmp_path):
    labels = {str(number): "ล" * 200 for number in range(20)}
    finished = store.finished(labels=labels, idempotency_key="k", tables={"table": b"numbers"})
    cancelled = store.wait(store.jobs.cancel("lab", store.submit("lab").id))
    store.submit(columns={"": b"columns"})
    running = store.claim()
    waiting = store.submit()
    dataset_id = store.upload("lab")

    assert "Saved 4 jobs and 1 dataset" in run("backup", file)
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    start_afresh(empty, tmp_path)
    assert "Restored 4 jobs and 1 dataset" in run("restore", file)

    with DirectStore(empty) as new:
        for job in (finished, cancelled, waiting):
            assert as_served(new.get(job)) == as_served(job)
        assert new.wait(new.jobs.tables(new.get(finished), ["table"])) == {"table": b"numbers"}
        assert new.wait(new.datasets.columns("lab", dataset_id, [0])) == [b"packed"]
        assert new.submit(idempotency_key="k").id == finished.id
        assert [job.id for job in new.select(labels=[("7", labels["7"])], by_finish=True)] == [finished.id]
        again = new.claim()
        assert (again.id, new.attempts.inputs(again).columns) == (running.id, {"": b"columns"})
        assert new.claim().id == waiting.id
        assert Housekeeper(new.objects).faults() == []


def test_jobs_that_end_or_go_during_a_backup(empty, store, run, file, tmp_path, monkeypatch):
    deleted = store.finished()
    ending = store.submit()
    all_records = audit.all_records

    def records_that_are_then_changed(objects, kind):
        records = [*all_records(objects, kind)]
        if job := store.claim():
            store.succeed(job, '"late"')
            store.wait(store.jobs.delete("mes", deleted.id))
            audit.delete_discarded(store.objects)
        return iter(records)

    with monkeypatch.context() as patch:
        patch.setattr(audit, "all_records", records_that_are_then_changed)
        assert "Saved 1 job " in run("backup", file)
    start_afresh(empty, tmp_path)
    run("restore", file)

    with DirectStore(empty) as new:
        assert new.get(ending).result_json == b'"late"'


def test_a_damaged_backup_restores_nothing(empty, store, run, file, tmp_path):
    store.finished(result_json='"released"', tables={"table": os.urandom(30_000)})
    run("backup", file)
    whole = file.read_bytes()
    start_afresh(empty, tmp_path)

    cuts = [whole[:length] for length in (0, 1024, 20_000, whole.index(b"end.json"))]
    for damaged in [
        *cuts,
        whole.replace(b"released", b"scrapped"),
        gzip.compress(whole)[:9000],
        b"REDIS0011",
    ]:
        file.write_bytes(damaged)
        with pytest.raises(CommandFailed, match="Nothing was restored"):
            run("restore", file)
    assert empty.redis.keys() == []


def test_a_restore_that_is_cut_off_starts_no_service_and_can_be_finished(
    empty, store, run, file, tmp_path, monkeypatch
):
    jobs = [store.finished() for _ in range(3)]
    run("backup", file)
    start_afresh(empty, tmp_path)
    restore_one = backup._restore

    def fail_at_the_second(objects, copy):
        if copy.id == jobs[1].id:
            raise StoreUnavailable("The disk is gone.")
        return restore_one(objects, copy)

    with monkeypatch.context() as patch:
        patch.setattr(backup, "_restore", fail_at_the_second)
        with pytest.raises(CommandFailed, match="disk is gone"):
            run("restore", file)
    with DirectStore(empty) as new:
        with pytest.raises(StoreMisconfigured, match="restore has not finished"):
            check_store(new.settings)
        run("restore", file)
        check_store(new.settings)
        assert [job.id for job in new.select(by_finish=True)] == [job.id for job in jobs]


def test_a_restore_does_not_mix_with_stored_jobs(store, run, file):
    store.finished()
    run("backup", file)

    with pytest.raises(CommandFailed, match="already holds"):
        run("restore", file)


def test_a_backup_that_would_lack_a_job_is_not_written(store, run, file, tmp_path):
    store.objects.storage.delete([store.finished().stored.name])

    with pytest.raises(CommandFailed, match="missing"):
        run("backup", file)
    assert not [*tmp_path.glob("backup*")]


def test_no_command_upgrades_the_data_of_a_running_earlier_release(empty, run, file):
    install(load_sample(1), empty)

    with pytest.raises(CommandFailed, match=r"hddmech 0\.1"):
        run("backup", file)
    assert not empty.redis.exists(keys.STORE)


def test_datasets_are_listed_for_all_clients_or_one(store, run):
    ids = [store.upload(client) for client in ("mes", "lab")]

    assert [line.split("\t")[:2] for line in run("datasets").splitlines()[1:]] == [
        [ids[0], "mes"],
        [ids[1], "lab"],
    ]
    assert ids[0] not in run("datasets", "--client", "lab")
    with pytest.raises(CommandFailed, match="lab, mes"):
        run("datasets", "--client", "lba")


@in_every_storage
def test_free_space_removes_only_what_it_is_asked_to(store, run):
    for client in ("mes", "mes", "lab"):
        store.finished(client)
    waiting = store.submit()
    store.upload(created_at=datetime.now(UTC) - timedelta(days=8), retention_s=1e7)
    store.upload()

    assert "would remove 3 jobs and 2 datasets" in run("free-space", "--older-than-days", 0, "--dry-run")
    assert "Removed 0 jobs and 1 dataset " in run("free-space", "--older-than-days", 7)
    assert "Removed 1 job and 0 datasets" in run("free-space", "--older-than-days", 0, "--client", "lab")
    store.redis.config_set("maxmemory", 1)
    assert "Removed 2 jobs and 0 datasets" in run("free-space", "--older-than-days", 0, "--only", "jobs")
    assert "Removed 0 jobs and 1 dataset " in run("free-space", "--older-than-days", 0)

    assert [job.id for job in store.select()] == [waiting.id]
    assert not store.redis.exists(keys.DISCARDED)
    assert audit.sweep(store.objects, spared_generations=0).count == 0


def test_check_storage_names_what_is_lost_and_can_give_it_up(store, run):
    lost = store.finished()
    kept = store.finished()
    assert "Nothing is missing" in run("check-storage")
    store.objects.storage.delete([lost.stored.name])

    with pytest.raises(CommandFailed, match="lacks the data of 1 "):
        run("check-storage")
    run("check-storage", "--accept-loss", "--yes")
    assert [job.id for job in store.select()] == [kept.id]

    shutil.rmtree(store.settings.storage_url)
    with pytest.raises(CommandFailed, match="does not hold them"):
        run("check-storage")
    run("check-storage", "--accept-loss", "--yes")
    assert [job.id for job in store.select()] == []
    assert store.finished().status == "succeeded"
