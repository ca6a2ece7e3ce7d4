"""The service beside release 0.1.0, beside a bare FastAPI and Celery app, and under a full long queue."""

import sys
import tempfile
from functools import partial
from itertools import islice
from pathlib import Path

from benchmarks import released, work
from benchmarks.harness import Site, environment, free_port, until
from benchmarks.http_load import median_of, median_seconds, message, replies_per_second
from schemas.catalog import CATALOG

ROUNDS = 5
FIRST_POLLS = 100
QUICK_ANALYSIS, QUICK_REQUEST = work.quick()
SUBMIT_AND_WAIT = message(f"/v1/{QUICK_ANALYSIS}", QUICK_REQUEST, wait_s=30)


def start_bare(site):
    """On the same Redis, so both pay for the same disk writes."""
    port = free_port()
    env = environment() | {
        "BARE_REDIS_URL": site.settings["redis_url"].replace("unix:", "redis+socket:") + "?virtual_host=1"
    }
    module = "benchmarks.bare_service"
    site.start([sys.executable, "-m", "uvicorn", f"{module}:app", "--port", port, "--no-access-log"], env)
    site.start(
        [sys.executable, "-m", "celery", "-A", f"{module}:celery", "worker", "-c", 2, "--without-mingle"], env
    )
    bare = site.client(f"http://127.0.0.1:{port}")
    until(lambda: bare.answers("/constant"))
    return port, bare.post("/jobs").json()["id"]


def best(*measures):
    """The least of each measure; they take turns."""
    rounds = [[measure() for measure in measures] for _ in range(ROUNDS)]
    return [min(column) for column in zip(*rounds, strict=True)]


def compare(name, baseline, baseline_s, ours_s):
    ratio = ours_s / baseline_s
    print(
        f"{name}: {ours_s * 1e3:.3g} ms, {ratio:.2f} times the {baseline_s * 1e3:.3g} ms of {baseline}",
        flush=True,
    )


def beside_bare(site, api):
    port, (bare_port, bare_id) = api.base_url.port, start_bare(site)
    job = api.solve(QUICK_ANALYSIS, QUICK_REQUEST)
    bare_s, constant_s, ours_s = best(
        lambda: 1 / replies_per_second(bare_port, message(f"/jobs/{bare_id}")),
        lambda: 1 / replies_per_second(bare_port, message("/constant")),
        lambda: 1 / replies_per_second(port, message(job["links"]["self"])),
    )
    compare("Polling, per reply", "the bare app", bare_s, ours_s)
    print(f"  {1 / ours_s:.0f} polls a second; {constant_s / ours_s:.2f}x a route that returns a constant")
    bare_s, ours_s = best(
        lambda: median_seconds(bare_port, message("/jobs", {}), 100),
        lambda: median_seconds(port, SUBMIT_AND_WAIT, 100),
    )
    compare("Submit and wait", "the bare app", bare_s, ours_s)


def under_optimizations(site, api):
    idle_s = median_seconds(api.base_url.port, SUBMIT_AND_WAIT, 300)
    worker = site.worker("long")
    jobs = [api.submit("thrust/optimize", CATALOG["thrust/optimize"].example()) for _ in range(50)]
    api.running(jobs[0])
    busy_s = median_seconds(api.base_url.port, SUBMIT_AND_WAIT, 300)
    waiting = sum(api.job(job)["status"] == "queued" for job in jobs)
    print(f"Quick job: {idle_s * 1e3:.1f} ms idle, {busy_s * 1e3:.1f} ms with {waiting} optimizations queued")
    for job in jobs:
        api.cancel(job)
    worker.stop()


def finished_jobs(api, count):
    """Polls for jobs whose results the API has not read yet."""
    jobs = [api.submit(QUICK_ANALYSIS, QUICK_REQUEST) for _ in range(count)]
    until(
        lambda: (
            not any(api.get(f"/v1/jobs?status={status}").json()["items"] for status in ("queued", "running"))
        )
    )
    return (message(job["links"]["self"]) for job in jobs)


def beside_release(api, old_api):
    ports = [each.base_url.port for each in (old_api, api)]
    polls = [message(each.solve(QUICK_ANALYSIS, QUICK_REQUEST)["links"]["self"]) for each in (old_api, api)]
    unread = [finished_jobs(each, ROUNDS * FIRST_POLLS) for each in (old_api, api)]
    measures = {
        "Polling one job, per reply": lambda side: 1 / replies_per_second(ports[side], polls[side]),
        "The first poll of a finished job": lambda side: median_of(
            ports[side], islice(unread[side], FIRST_POLLS)
        ),
        "Submit and wait": lambda side: median_seconds(ports[side], SUBMIT_AND_WAIT, 100),
    }
    for name, measure in measures.items():
        compare(name, "release 0.1.0", *best(partial(measure, 0), partial(measure, 1)))


def start(site):
    site.folder.mkdir()
    site.store()
    _, api = site.api()
    site.worker("quick", slots=2, lazy=True)
    return api


def main():
    with tempfile.TemporaryDirectory() as temporary, Site(Path(temporary) / "new") as site:
        folder = Path(temporary)
        api = start(site)
        with released.ReleasedSite(folder / "old", released.check_out(folder / "source")) as old:
            beside_release(api, start(old))
        beside_bare(site, api)
        under_optimizations(site, api)


if __name__ == "__main__":
    main()
