"""Backups of `hddmech serve`, whole and not, and the upgrade from release 0.1.0."""

import shutil
from contextlib import ExitStack

import pytest
import redis

from benchmarks import released, work
from benchmarks.harness import Site, hddmech, until
from tests.service.copying import copy_live
from workers.supervision.embedded import lock_data_dir

CSV = b"x\n1.5\n2.5\n2\n"


def capability(dataset):
    return "tolerance/capability", {"data": {"dataset": dataset}, "column": "x", "limits": {"upper": 9}}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A running service with a finished job, and a snapshot of its Redis."""
    with Site(tmp_path_factory.mktemp("source")) as site:
        _, api = site.serve(ready=False)  # its workers may still be compiling
        site.data = site.folder / "data"
        site.job = api.cancel(api.submit(*work.endless()))
        with redis.Redis.from_url((site.data / "redis-url").read_text(), protocol=2) as connection:
            connection.save()
        yield site


def test_one_command_backs_up_a_running_service(source, site):
    backup = site.folder / "backup.tar"
    assert hddmech("backup", backup, "--data-dir", source.data).returncode == 0
    assert hddmech("restore", backup, "--data-dir", site.folder / "data").returncode == 0
    assert "Nothing is missing" in hddmech("check-storage", "--data-dir", site.folder / "data").stdout

    _, api = site.serve(ready=False)
    assert api.job(source.job) == source.job


@pytest.mark.parametrize(
    ("copied", "reason"),
    [
        (["dump.rdb"], "does not hold them"),
        (["appendonlydir"], "does not hold them"),
        (["storage"], "Redis has lost its data"),
        (["valkey.log", "lock"], "appendonlydir"),
    ],
)
def test_a_start_on_a_part_of_the_data_is_refused(source, tmp_path, copied, reason):
    for name in copied:
        copy_live(source.data / name, tmp_path / name)
        assert (tmp_path / name).exists()

    for _ in range(2):  # the first start must leave nothing that makes the second look healthy
        ran = hddmech("serve", "--port", 0, "--data-dir", tmp_path)
        assert ran.returncode == 1
        assert reason in ran.stderr


def test_a_snapshot_with_its_storage_is_loaded(source, site):
    copy_live(source.data / "storage", site.folder / "data" / "storage")
    shutil.copy(source.data / "dump.rdb", site.folder / "data")

    _, api = site.serve(ready=False)
    assert api.job(source.job) == source.job


def test_a_command_does_not_take_a_wrong_path_for_an_empty_service(tmp_path):
    ran = hddmech("backup", tmp_path / "backup.tar", "--data-dir", tmp_path / "typo")

    assert ran.returncode == 1
    assert not [*tmp_path.iterdir()]


def test_a_command_leaves_the_data_directory_of_a_running_earlier_release_alone(tmp_path):
    (tmp_path / "appendonlydir").mkdir()
    with ExitStack() as cleanup:
        lock_data_dir(tmp_path, cleanup)
        ran = hddmech("backup", tmp_path / "backup.tar", "--data-dir", tmp_path)

    assert ran.returncode == 1
    assert "stored by hddmech 0.1" in ran.stderr


@pytest.mark.skipif(not released.is_in_history(), reason="this clone lacks the release's commit")
def test_release_0_1_running_beside_this_one_loses_no_job(site):
    site.store()
    (site.folder / "old").mkdir()
    old = site.enter_context(
        released.ReleasedSite(
            site.folder / "old", released.check_out(site.folder / "source"), **site.settings
        )
    )
    _, old_api = old.api()
    old_worker = old.worker("quick", lazy=True)
    finished = old_api.ended(old_api.submit(*work.quick(), Idempotency_Key="k"))
    table = old_api.get(finished["links"]["tables"]["layout"]).content
    old_worker.stop()
    dataset = old_api.post("/v1/datasets", content=CSV).json()
    waiting = old_api.submit(*capability(dataset["id"]))
    old.worker("long", lazy=True)
    running = old_api.running(old_api.submit(*work.endless()))

    _, api = site.api()
    assert finished["solver_version"] == "0.1.0"
    assert api.job(finished) == finished
    assert api.job(running)["status"] == "queued"
    old.worker("quick", lazy=True)
    new = api.submit(*work.quick())
    until(lambda: site.events("message_resent", queue="quick"))

    assert old_api.get(finished["links"]["self"]).json()["code"] == "newer_format"
    assert old_api.post("/v1/actuator/profile", json=work.quick()[1]).status_code == 503
    assert old_api.get("/readyz").status_code == 503
    late_dataset = old_api.post("/v1/datasets", content=CSV).json()
    old_api.delete(finished["links"]["self"])
    old.close()

    _, api = site.api()
    site.worker("quick", lazy=True)
    site.worker("long", lazy=True)
    assert [(api.ended(job)["status"], api.job(job)["attempts"]) for job in (waiting, new)] == [
        ("succeeded", 1)
    ] * 2
    api.running(running, attempt=2)
    assert api.submit(*work.quick(), Idempotency_Key="k") == finished
    assert api.get(finished["links"]["tables"]["layout"]).content == table
    until(lambda: len(api.get("/v1/datasets").json()["items"]) == 2)
    assert [api.get(f"/v1/datasets/{each['id']}").json() for each in (dataset, late_dataset)] == [
        dataset,
        late_dataset,
    ]
    assert not site.events("attempt_lost")


def test_a_snapshot_that_is_put_into_a_used_and_empty_directory_is_not_ignored(source, site):
    serve, _ = site.serve(ready=False)
    serve.kill()
    shutil.copy(source.data / "dump.rdb", site.folder / "data")

    ran = hddmech("serve", "--port", 0, "--data-dir", site.folder / "data")
    assert ran.returncode == 1
    assert "holds no jobs" in ran.stderr
