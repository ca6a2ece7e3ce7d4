"""Many jobs under random kills. None may be lost, finish twice or lack its data."""

import argparse
import json
import random
import subprocess
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import httpx
import psutil
import redis

from benchmarks import work
from benchmarks.harness import HDDMECH, Site, environment, hddmech, until
from workers.store import keys
from workers.store.connection import connect
from workers.store.record import Kind

PARTS = ("api", "store", "worker-quick", "worker-long", "everything")
JOBS_BETWEEN_CHILDREN = 30
LONG_JOB_EVERY = 500
CLIENTS = 6
QUICK_SLOTS = 8  # Celery may take 5 s to replace a killed child, and the others go on meanwhile
LONGEST_RUN_S = 1200


def retry(call):
    """As an MES would: until there is an answer that is no outage."""

    def attempt():
        with suppress(httpx.TransportError):
            response = call()
            return response.status_code not in (429, 503) and response.raise_for_status()
        return None

    return until(attempt, LONGEST_RUN_S)


def submit(api, number):
    analysis, request = work.lot(0.3) if number % LONG_JOB_EVERY == 0 else work.quick()
    request["labels"] = {"number": str(number)}
    post = partial(api.post, f"/v1/{analysis}", json=request, headers={"Idempotency-Key": str(number)})
    return retry(post).json()["id"]


class Killer:
    """Kills only descendants of the `hddmech serve` that the site started.

    It goes by the number of jobs that have ended, so a slow machine gets no more kills than a fast one.
    """

    def __init__(self, site, serve, port, jobs):
        self.kills = Counter()
        self.done = threading.Event()
        self._site = site
        self._serve = serve
        self._port = port
        self._data_dir = site.folder / "data"
        self._redis = site.enter_context(connect((self._data_dir / "redis-url").read_text()))
        self._chance = random.Random(1)
        parts = self._chance.sample(PARTS * 2, 2 * len(PARTS)) if jobs >= 10_000 else PARTS
        self._plan = [(jobs * (place + 1) / (len(parts) + 1), part) for place, part in enumerate(parts)]

    def run(self):
        next_child_at = JOBS_BETWEEN_CHILDREN
        while not self.done.wait(0.01):
            with suppress(redis.RedisError, StopIteration, psutil.NoSuchProcess):  # it is dead already
                ended = self._redis.zcard(keys.expiring(Kind.JOB))
                if self._plan and ended >= self._plan[0][0]:
                    self._kill_part(self._plan[0][1])
                    self._plan.pop(0)
                elif ended >= next_child_at and self._kill_working_child():
                    next_child_at = ended + self._chance.randint(1, 2 * JOBS_BETWEEN_CHILDREN)

    def _kill_part(self, name):
        if name == "everything":
            self._serve.kill()
            self._serve, _ = self._site.serve(self._port, ready=False)
        else:
            roster = json.loads((self._data_dir / "processes.json").read_text())
            self._serve.member(roster["children"][name]["pid"]).kill()
        self.kills[name] += 1

    def _kill_working_child(self):
        """The pool child that started a job last. A quick job may end before the signal arrives."""
        family = {process.pid: process for process in self._serve.family()}
        for job_id in self._redis.zrange(keys.LEASES, -1, -1):
            worker = json.loads(self._redis.hget(keys.job(job_id.decode()), "state")).get("worker", ":0")
            if child := family.get(int(worker.rpartition(":")[2])):
                child.kill()
                self.kills["pool child"] += 1
                return True
        return False


def finished_after(api, moment="2000-01-01T00:00:00Z"):
    jobs = []
    query = {"finished_after": moment, "limit": 1000}
    while True:
        page = retry(lambda: api.get("/v1/jobs", params=query)).json()
        jobs += page["items"]
        if page["next_cursor"] is None:
            return jobs
        query["cursor"] = page["next_cursor"]


def watch_endings(api, count):
    """Each ending as a client that catches up first sees it. A job that ended twice would come twice."""
    seen = []
    deadline = time.monotonic() + LONGEST_RUN_S
    while len({job["id"] for job in seen}) < count and time.monotonic() < deadline:
        seen += finished_after(api, seen[-1]["finished_at"]) if seen else finished_after(api)
        time.sleep(1)
    return seen


def outputs(api, job):
    result = retry(lambda: api.get(job["links"]["self"])).json()["result"]
    return result, retry(lambda: api.get(job["links"]["tables"]["layout"])).content


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=20_000)
    count = parser.parse_args().jobs
    subprocess.run([HDDMECH, "warm-up"], env=environment(log_level="warning"), check=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        Site(Path(folder), lease_s=3, quick_slots=QUICK_SLOTS, max_queued_jobs=2000) as site,
        ThreadPoolExecutor(CLIENTS + 2) as pool,
    ):
        serve, api = site.serve()
        started = time.monotonic()
        killer = Killer(site, serve, api.base_url.port, count)
        killing = pool.submit(killer.run)
        try:
            watching = pool.submit(watch_endings, api, count)
            accepted = set(pool.map(partial(submit, api), range(count)))
            first_seen = watching.result()
        finally:
            killer.done.set()
        killing.result()
        elapsed_s = time.monotonic() - started

        jobs = finished_after(api)
        metrics = retry(lambda: api.get("/metrics")).text.splitlines()
        endings = sum(float(line.split()[-1]) for line in metrics if line.startswith("hddmech_jobs_finished"))
        stored = Counter(event["job_id"] for event in site.events("attempt_ended", outcome="succeeded"))
        quick = [job for job in jobs if job["status"] == "succeeded" and job["analysis"] == work.quick()[0]]
        expected = outputs(api, next(job for job in quick if job["attempts"] == 1))
        wrong = [job for job in quick if job["attempts"] > 1 and outputs(api, job) != expected]
        check = hddmech("check-storage", "--data-dir", site.folder / "data")
        sweep = hddmech("free-space", "--older-than-days", 1, "--data-dir", site.folder / "data")

    lost = accepted - {job["id"] for job in jobs}
    twice = {job_id for job_id, times in stored.items() if times > 1}
    twice |= {job_id for job_id, times in Counter(job["id"] for job in first_seen).items() if times > 1}
    print(f"{killer.kills.total()} kills in {elapsed_s:.0f} s: {dict(killer.kills)}")
    print(f"{len(accepted)} accepted, {endings:.0f} endings: {dict(Counter(job['status'] for job in jobs))}")
    print(f"{sum(job['attempts'] > 1 for job in jobs)} were interrupted after their start, and ran again")
    print(f"{len(lost)} lost, {len(twice)} finished twice, {len(wrong)} with another result after a rerun")
    print(check.stdout + check.stderr + sweep.stdout, end="")
    is_whole = len(accepted) == len(jobs) == endings == count and jobs == first_seen and check.returncode == 0
    raise SystemExit(bool(lost or twice or wrong or not is_whole))


if __name__ == "__main__":
    main()
