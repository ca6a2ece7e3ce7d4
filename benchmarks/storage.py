"""What history costs: Redis's memory, the disk, the time of a restart, and the speed of requests."""

import argparse
import hashlib
import json
import os
import shutil
import tempfile
import time
from pathlib import Path

from benchmarks import released, work
from benchmarks.direct_store import DirectStore
from benchmarks.harness import Site, until
from benchmarks.http_load import median_seconds, message
from schemas.catalog import CATALOG
from workers.store import keys
from workers.store.record import Kind, new_id
from workers.store.scripts import script

ANALYSIS = "nrro/simulate"
REAL_JOBS = 100
JOBS_PER_LOT = 500
JOBS_PER_PIPELINE = 1000
LINKS_PER_FILE = 50_000  # ext4 allows 65,000
MB = 1e6


def labels_of(number):
    return {"line": "A", "lot": f"L{number // JOBS_PER_LOT}", "serial": f"S{number:09}"}


def used_memory(site):
    """Without the buffers of connections and of the journal, which come and go."""
    memory = site.redis.info("memory")
    return memory["used_memory"] - memory["mem_clients_normal"] - memory["mem_aof_buffer"]


def run_real_jobs(site, name):
    """Gives the last of them."""

    def solve(number):
        request = CATALOG[ANALYSIS].example() | {"labels": labels_of(number)}
        return api.ended(api.submit(ANALYSIS, request, Idempotency_Key=f"real-{number}"))

    api_process, api = site.api()
    worker = site.worker("quick", lazy=True)
    solve(0)
    before = used_memory(site)
    jobs = [solve(number) for number in range(1, REAL_JOBS + 1)]
    assert {job["status"] for job in jobs} == {"succeeded"}
    print(f"{name}: {(used_memory(site) - before) / REAL_JOBS / 1e3:.1f} kB of Redis for each {ANALYSIS} job")
    worker.stop()
    api_process.stop()
    return jobs[-1]


def copy_job(site, model, numbers):
    """Store copies of a real job, each with its own id, times, labels and idempotency key.

    They enter through the script that a restore uses. Their files are hard links, to spare the disk.
    """
    with DirectStore(site) as store:
        pairing = store.objects.open()
        record = store.objects.record(Kind.JOB, model["id"])
    storage = site.settings["storage_url"]
    for shard in range(256):
        (storage / "job" / f"{shard:02x}").mkdir(exist_ok=True)
    restore = site.redis.script_load(script("restore"))
    state = record.state
    site.redis.config_set("appendonly", "no")
    with site.redis.pipeline(transaction=False) as pipeline:
        for position, number in enumerate(numbers):
            if position % LINKS_PER_FILE == 0:
                file = shutil.copy(storage / record.stored.name, site.folder / new_id())
            job_id = new_id()
            name = f"job/{job_id[:2]}/{job_id}.{pairing.generation}.00000000"
            os.link(file, f"{storage}/{name}")
            draft = (pairing.storage_id, name, record.stored.size)
            pipeline.evalsha(
                restore, 0, *draft, Kind.JOB, job_id, record.client, _state_of_copy(state, number)
            )
            if len(pipeline) == JOBS_PER_PIPELINE or number == numbers[-1]:
                assert set(pipeline.execute()) == {b"restored"}
    site.redis.config_set("appendonly", "yes")
    until(lambda: not any(site.redis.info()[f"aof_rewrite_{step}"] for step in ("in_progress", "scheduled")))


def _state_of_copy(state, number):
    labels = labels_of(number)
    facets = keys.label_facets([*labels.items()])
    times = {name: str(int(state[name]) + number) for name in ("created_at", "finished_at", "expires_at")}
    own = {
        "labels": json.dumps(labels, separators=(",", ":")),
        "digests": "".join(hashlib.sha1(facet.encode()).hexdigest()[:8] for facet in facets),
        "key": keys.digest(str(number)),
    }
    return json.dumps(state | times | own)


def restart(site, store):
    """Kill Redis, then start it and an API. Gives the new processes."""
    store.kill()
    started = time.perf_counter()
    store = site.store()
    redis_s = time.perf_counter() - started
    api_process, api = site.api()
    until(lambda: api.answers("/v1/jobs?limit=1") and "storage" not in api.get("/readyz").text)
    api_s = time.perf_counter() - started
    print(f"  Restart: Redis answers after {redis_s:.1f} s, and a new API after {api_s:.1f} s")
    checked = api_process.await_event("objects_checked")
    assert checked["missing"] == 0
    print(f"  The check of all files, in the background, ends after {time.perf_counter() - started:.1f} s")
    return store, api_process, api


def time_requests(api):
    analysis, request = work.quick()
    serial = f"/v1/jobs?label=serial:{labels_of(REAL_JOBS + 7)['serial']}"
    (found,) = api.get(serial).json()["items"]
    requests = {
        "poll": message(found["links"]["self"]),
        "list 50": message("/v1/jobs?status=succeeded"),
        "list 50 of a lot": message("/v1/jobs?status=succeeded&label=lot:L1"),
        "find a serial": message(serial),
        "submit": message(f"/v1/{analysis}", request),
    }
    for name, each in requests.items():
        best_s = min(median_seconds(api.base_url.port, each, 40) for _ in range(3))
        print(f"  {name}: {best_s * 1e3:.2f} ms")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, nargs="+", default=[50_000, 500_000], help="in rising order")
    counts = parser.parse_args().jobs
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name in ("old", "new"):
            (folder / name).mkdir()
        with released.ReleasedSite(folder / "old", released.check_out(folder / "source")) as old:
            old.store()
            run_real_jobs(old, "Release 0.1.0")
        with Site(folder / "new") as site:
            store = site.store()
            model = run_real_jobs(site, "This release")
            file = max(
                site.settings["storage_url"].glob(f"job/*/{model['id']}*"),
                key=lambda path: path.stat().st_size,
            )
            print(f"  and {file.stat().st_blocks * 512 / 1e3:.0f} kB of disk")
            stored = REAL_JOBS + 1
            for count in counts:
                copy_job(site, model, range(stored, count))
                stored = count
                journal = sum(path.stat().st_size for path in site.folder.glob("appendonlydir/*"))
                memory = used_memory(site)
                print(f"{count:,} jobs: {memory / MB:.0f} MB of Redis ({memory / count:.0f} bytes each)")
                print(f"  Its journal takes {journal / MB:.0f} MB", flush=True)
                store, api_process, api = restart(site, store)
                time_requests(api)
                api_process.stop()


if __name__ == "__main__":
    main()
