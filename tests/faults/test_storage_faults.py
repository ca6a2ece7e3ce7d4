"""The storage is full or down, or a process dies between writing an object and naming it."""

import resource
import shutil
import signal
import subprocess
import sys

import httpx
import pytest

from benchmarks import work
from benchmarks.harness import free_port, hddmech, send, until
from tests.workers.s3 import KEYS, S3Server

# Runs a module of the service, whose process is killed once: just after it has written a job's object.
DIES_AFTER_WRITING = """
import importlib, os, pathlib, signal, sys
from workers.store.objects import Objects
_, flag, module, *arguments = sys.argv
write = Objects.write
def write_and_die(*given, **options):
    draft = write(*given, **options)
    if not os.path.exists(flag):
        pathlib.Path(flag).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return draft
Objects.write = write_and_die
sys.argv = [module, *arguments]
importlib.import_module(module).main()
"""

LARGE = {"data": {"columns": {"x": [n / 7 for n in range(20_000)]}}, "column": "x", "limits": {"upper": 9}}


@pytest.fixture
def s3(site, monkeypatch):
    for name, value in KEYS.items():
        monkeypatch.setenv(name, value)
    server = S3Server(site)
    site.settings["storage_url"] = server.new_url()
    return server


def start_doomed(site, module, *arguments):
    return site.start([sys.executable, "-c", DIES_AFTER_WRITING, site.folder / "died", module, *arguments])


def assert_unavailable(response):
    assert (response.status_code, response.json()["code"]) == (503, "store_unavailable")


def storage_is_ready(api):
    return "storage" not in api.get("/readyz").json().get("detail", "")


def assert_one_unnamed_file(site):
    assert (
        "Also removed 1 file " in hddmech("free-space", "--older-than-days", 9, settings=site.settings).stdout
    )
    assert "Nothing is missing" in hddmech("check-storage", settings=site.settings).stdout


def test_the_api_dies_between_the_two_writes(site):
    site.store()
    doomed = start_doomed(site, "api.cli", "api", "--port", 0)
    api = site.client(doomed.await_event("listening")["url"])
    with pytest.raises(httpx.TransportError):
        api.submit(*work.quick(), Idempotency_Key="k")

    _, api = site.api()
    assert api.get("/v1/jobs").json()["items"] == []
    job = api.submit(*work.quick(), Idempotency_Key="k")
    assert_one_unnamed_file(site)
    assert api.job(job) == job


def test_a_worker_dies_between_the_two_writes(site):
    site.store()
    _, api = site.api()
    start_doomed(site, "workers.worker", "quick", "--lazy")

    job = api.ended(api.submit(*work.quick()))
    assert (job["status"], job["attempts"]) == ("succeeded", 2)
    assert_one_unnamed_file(site)
    assert api.get(job["links"]["tables"]["layout"]).status_code == 200


def test_a_write_that_fails_halfway_loses_nothing(site):
    """A limit on the size of files stands in for a full disk. It needs no special rights."""

    def limit_files(processes, size):
        for process in processes:
            process.rlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    site.store()
    api_process, api = site.api()
    worker = site.worker("quick", lazy=True, lease_s=3600)
    api.solve(*work.quick())
    limit_files(worker.family(), 100_000)
    job = api.submit("tolerance/capability", LARGE)
    worker.await_event("storage_write_failed")
    limit_files(api_process.family(), 100_000)

    assert_unavailable(api.post("/v1/tolerance/capability", json=LARGE))
    until(lambda: not storage_is_ready(api))
    assert api.job(job)["status"] == "running"

    limit_files([*worker.family(), *api_process.family()], resource.RLIM_INFINITY)
    job = api.ended(job)
    assert (job["status"], job["attempts"]) == ("succeeded", 1)
    until(lambda: storage_is_ready(api))
    assert "Also removed" not in hddmech("free-space", "--older-than-days", 9, settings=site.settings).stdout


@pytest.fixture
def small_disk(site):
    disk = site.folder / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("this user may not mount a tmpfs")
    site.callback(subprocess.run, ["umount", "--lazy", disk], check=True)
    site.settings["storage_url"] = disk / "storage"
    return disk


def test_a_disk_that_fills_up(site, small_disk):
    site.store()
    _, api = site.api()
    first = api.submit(*work.quick(), Idempotency_Key="k")
    until(lambda: api.post("/v1/tolerance/capability", json=LARGE).status_code == 503)
    assert shutil.disk_usage(small_disk).free > 500_000

    filler = small_disk / "another program's file"
    with pytest.raises(OSError, match="No space"):
        filler.write_bytes(bytes(8 * 2**20))
    assert "storage" in api.get("/readyz").json()["detail"]
    assert_unavailable(api.post("/v1/datasets", content=b"x\n1.5\n"))
    assert api.submit(*work.quick(), Idempotency_Key="k")["id"] == first["id"]
    for job in api.get("/v1/jobs?analysis=tolerance/capability").json()["items"]:
        api.cancel(job)
    worker = site.worker("quick", lazy=True)
    assert "No space" in worker.await_event("storage_write_failed")["reason"]

    hddmech("free-space", "--older-than-days", 0, "--only", "jobs", settings=site.settings).check_returncode()
    until(lambda: storage_is_ready(api))
    assert api.solve(*work.quick())


def test_s3_stops_answering_while_a_job_runs(site, s3, gate):
    site.store()
    _, api = site.api()
    gate.worker()
    dataset = api.post("/v1/datasets", content=b"x\n1.5\n").headers["Location"]
    job = gate.holding(api, gate.submit(api))
    send(signal.SIGSTOP, s3.process.family())
    gate.open(job)

    assert_unavailable(api.post("/v1/actuator/profile", json=work.quick()[1]))
    assert api.get("/readyz").json()["code"] == "store_unavailable"
    assert api.job(job)["status"] == "running"

    send(signal.SIGCONT, s3.process.family())
    job = api.ended(job)
    assert (job["status"], job["attempts"]) == ("succeeded", 1)
    assert api.get(job["links"]["report"]).status_code == 200
    assert api.get(dataset).json()["columns"][0]["mean"] == 1.5
    assert len(api.get("/v1/jobs").json()["items"]) == 1


def test_the_api_starts_while_s3_is_down_and_says_so(site, monkeypatch):
    for name, value in KEYS.items():
        monkeypatch.setenv(name, value)
    site.settings["storage_url"] = f"s3://history?endpoint=http://127.0.0.1:{free_port()}"
    site.store()
    process, api = site.api()

    assert_unavailable(api.post("/v1/actuator/profile", json=work.quick()[1]))
    assert not storage_is_ready(api)
    assert "s3://history" in process.await_event("store_unavailable")["reason"]
    assert KEYS["AWS_SECRET_ACCESS_KEY"] not in process.log_file.read_text()


def test_a_worker_that_is_stopped_during_an_outage_hands_its_job_back(site):
    site.store()
    _, api = site.api()
    worker = site.worker("quick", lazy=True)
    api.solve(*work.quick())
    send(signal.SIGSTOP, worker.family())
    job = api.submit(*work.quick())
    storage = site.settings["storage_url"]
    storage.rename(site.folder / "away")
    send(signal.SIGCONT, worker.family())
    worker.await_event("store_unavailable", job_id=job["id"])

    assert worker.stop() == 0
    assert worker.events("attempt_ended", job_id=job["id"], outcome="handed_back")
    (site.folder / "away").rename(storage)
    site.worker("quick", lazy=True)
    assert api.ended(job)["status"] == "succeeded"


def test_a_job_whose_request_is_lost_fails_and_says_why(site):
    site.store()
    _, api = site.api()
    job = api.submit(*work.quick())
    next(site.settings["storage_url"].glob("job/*/*")).unlink()
    site.worker("quick", lazy=True)

    assert until(lambda: api.get("/v1/jobs?status=failed").json()["items"])[0]["id"] == job["id"]
    assert api.job(job)["error"]["code"] == "request_lost"


@pytest.mark.parametrize("command", [["api", "--port", 0], ["worker", "--queue", "quick"]])
def test_a_process_that_disagrees_about_the_storage_does_not_start(site, command):
    site.store()
    site.api()

    for url in ("", site.folder / "another"):
        ran = hddmech(*command, settings=site.settings | {"storage_url": url})
        assert ran.returncode == 1
        assert str(site.settings["storage_url"]) in ran.stderr
        assert "HDDMECH_STORAGE_URL" in ran.stderr
