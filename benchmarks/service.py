"""The service beside a bare FastAPI and Celery app, under a full long queue, and with many stored jobs."""

import asyncio
import sys
import tempfile
from pathlib import Path

from benchmarks import work
from benchmarks.harness import Site, environment, free_port, until
from benchmarks.http_load import median_seconds, message, replies_per_second
from benchmarks.timing import report
from schemas.catalog import CATALOG
from workers.store.attempts import AttemptStore
from workers.store.connection import connect_async
from workers.store.jobs import JobStore, Submission

ROUNDS = 5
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


def beside_bare(site, api):
    port, (bare_port, bare_id) = api.base_url.port, start_bare(site)
    job = api.solve(QUICK_ANALYSIS, QUICK_REQUEST)
    bare_s, constant_s, ours_s = best(
        lambda: 1 / replies_per_second(bare_port, message(f"/jobs/{bare_id}")),
        lambda: 1 / replies_per_second(bare_port, message("/constant")),
        lambda: 1 / replies_per_second(port, message(job["links"]["self"])),
    )
    report("Polling, per reply", bare_s, ours_s, target=0.5)
    print(f"  {1 / ours_s:.0f} polls a second; {constant_s / ours_s:.2f}x a route that returns a constant")
    bare_s, ours_s = best(
        lambda: median_seconds(bare_port, message("/jobs", {}), 100),
        lambda: median_seconds(port, SUBMIT_AND_WAIT, 100),
    )
    report("Submit and wait", bare_s, ours_s, target=0.5)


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


def store_finished_jobs(site, count, result_json):
    """Through the store's own scripts, without waiting for the disk."""

    async def create():
        async with connect_async(site.settings["redis_url"]) as redis:
            jobs = JobStore(redis)
            for number in range(count):
                labels = {"lot": f"L{number % 100}"}
                submission = Submission("anonymous", QUICK_ANALYSIS, "quick", "{}", labels, 60, 86_400)
                job, _ = await jobs.create(submission, 10**6)
                attempts.succeed(attempts.claim(job.id, "fill", "fill").job, result_json, {})

    attempts = AttemptStore(site.redis, lease_s=60)
    site.redis.config_set("appendfsync", "no")
    asyncio.run(create())
    site.redis.config_set("appendfsync", "always")
    site.redis.execute_command("BGREWRITEAOF") if not site.redis.info()["aof_rewrite_in_progress"] else None
    until(lambda: not site.redis.info()["aof_rewrite_in_progress"])


def with_many_jobs(folder):
    """Two services side by side, so that the machine's mood hits both alike."""
    with Site(folder / "few") as few, Site(folder / "many") as many:
        requests = []
        for site, count in ((few, 10_000), (many, 100_000)):
            site.folder.mkdir()
            site.store()
            store_finished_jobs(site, count, "{}")
            site.port = (api := site.api()[1]).base_url.port
            requests.append(
                {
                    "submit": message(f"/v1/{QUICK_ANALYSIS}", QUICK_REQUEST),
                    "poll": message(api.get("/v1/jobs").json()["items"][0]["links"]["self"]),
                    "list": message("/v1/jobs?status=succeeded&limit=50"),
                    "list by label": message("/v1/jobs?status=succeeded&label=lot:L42&limit=50"),
                }
            )
        for name in requests[0]:
            few_s, many_s = best(
                lambda name=name: median_seconds(few.port, requests[0][name], 100),
                lambda name=name: median_seconds(many.port, requests[1][name], 100),
            )
            report(f"{name}, with 10,000 stored jobs against 100,000", few_s, many_s, target=0.9)


def main():
    with tempfile.TemporaryDirectory() as folder:
        with Site(Path(folder)) as site:
            site.store()
            _, api = site.api()
            site.worker("quick", slots=2)
            beside_bare(site, api)
            under_optimizations(site, api)
        with_many_jobs(Path(folder))


if __name__ == "__main__":
    main()
