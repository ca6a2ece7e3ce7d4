"""2,000 jobs while parts of the service are killed at random: none may be lost or finish twice."""

import random
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from benchmarks import work
from benchmarks.harness import Site, until

JOBS = 2000
TARGETS = ("api", "store", "worker-quick", "worker-long", "pool child", "pool child", "everything")
LONGEST_RUN_S = 900


def retry(call):
    """As an MES would: until there is an answer that is no outage."""

    def attempt():
        with suppress(httpx.TransportError):
            response = call()
            return response.status_code != 503 and response.raise_for_status()
        return None

    return until(attempt).json()


def submit(api, number):
    # Some last long enough to be caught in the act.
    analysis, request = work.lot(0.8) if number % 20 == 0 else work.quick()
    request["labels"] = {"number": str(number)}
    time.sleep(0.1)
    return retry(lambda: api.post(f"/v1/{analysis}", json=request, headers={"Idempotency-Key": str(number)}))[
        "id"
    ]


def kill_at_random(site, serve, port, done, kills):
    chance, deadline = random.Random(1), time.monotonic() + LONGEST_RUN_S
    while not done.wait(chance.uniform(1, 9)) and time.monotonic() < deadline:
        target = chance.choice(TARGETS)
        if target == "everything":
            serve.kill()
            serve, _ = site.serve(port, ready=False)
        else:
            started = (
                serve.events("attempt_started")
                if target == "pool child"
                else serve.events("part_started", part=target)
            )
            try:
                serve.member(started[-1].get("part_pid", started[-1]["pid"])).kill()
            except (IndexError, StopIteration, psutil.NoSuchProcess):
                continue  # it is dead already
        kills[target] += 1


def finished_jobs(api):
    jobs, query = [], {"finished_after": "2000-01-01T00:00:00Z", "limit": 1000}
    while True:
        page = retry(lambda: api.get("/v1/jobs", params=query))
        jobs += page["items"]
        if page["next_cursor"] is None:
            return jobs
        query["cursor"] = page["next_cursor"]


def main():
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder)) as site, ThreadPoolExecutor(5) as pool:
        serve, api = site.serve()
        done, kills, first_seen = threading.Event(), Counter(), {}
        site.callback(done.set)
        killer = pool.submit(kill_at_random, site, serve, api.base_url.port, done, kills)
        try:
            accepted = set(pool.map(lambda number: submit(api, number), range(JOBS)))
            deadline = time.monotonic() + LONGEST_RUN_S
            while len(first_seen) < JOBS and time.monotonic() < deadline:
                first_seen = {job["id"]: job for job in finished_jobs(api)} | first_seen
                time.sleep(2)
        finally:
            done.set()
        killer.result()
        jobs = finished_jobs(api)
        metrics = until(lambda: (reply := api.get("/metrics")).is_success and reply.text)
        endings = sum(
            float(line.split()[-1])
            for line in metrics.splitlines()
            if line.startswith("hddmech_jobs_finished")
        )
        stored = Counter(event["job_id"] for event in site.events("attempt_ended", outcome="succeeded"))

    lost = accepted - {job["id"] for job in jobs}
    twice = {job["id"] for job in jobs if stored[job["id"]] > 1 or job != first_seen[job["id"]]}
    print(f"{sum(kills.values())} kills: {dict(kills)}")
    print(f"{len(accepted)} accepted, {endings:.0f} endings: {dict(Counter(job['status'] for job in jobs))}")
    print(
        f"{sum(job['attempts'] > 1 for job in jobs)} ran again, {len(lost)} lost, {len(twice)} finished twice"
    )
    raise SystemExit(bool(lost or twice or not len(accepted) == len(jobs) == endings == JOBS))


if __name__ == "__main__":
    main()
