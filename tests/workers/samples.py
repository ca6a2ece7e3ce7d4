"""Samples of what a release stores. `python -m tests.workers.samples` writes the one of today's format.

A sample holds the keys of Redis, the files of the storage, a backup, and the replies that were served.
"""

import base64
import gzip
import json
import tempfile
from pathlib import Path

from benchmarks import work
from benchmarks.harness import Site, hddmech, until
from schemas.catalog import CATALOG
from workers.store import keys
from workers.store.record import FORMAT

STORED = Path(__file__).parent / "stored"

_CSV = "Bore (mm);Note\n4,7647;a\n4,7653;b\n4,7649;\n4,7651;a\n"
_PASSING_KEYS = ("celery:", "workers:", "duty:")


def load_sample(number):
    return json.loads((STORED / f"format-{number}.json").read_text(encoding="utf-8"))


def install(sample, site):
    """Into the site's Redis and storage, before any of its processes starts."""
    records = sample["redis"]
    for key, members in records["sorted_sets"].items():
        pairs = members.items() if isinstance(members, dict) else members  # format 1 had no binary members
        site.redis.zadd(key, {_decoded(member): score for member, score in pairs})
    for key, fields in records["hashes"].items():
        site.redis.hset(key, mapping={name: _decoded(value) for name, value in fields.items()})
    for key, members in records.get("sets", {}).items():
        site.redis.sadd(key, *members)
    site.redis.mset(records["strings"])
    for name, content in sample.get("files", {}).items():
        path = site.settings["storage_url"] / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(_decoded(content))


def backup_in(sample):
    return _decoded(sample["backup"])


def _decoded(value):
    return value if isinstance(value, str) else base64.b64decode(value["base64"])


def _binary(content):
    return {"base64": base64.b64encode(content).decode()}


def _use(site):
    """Leaves a job in each lasting state, a request of each analysis, and a dataset."""
    _, api = site.api()
    worker = site.worker("quick", lazy=True)
    analysis, request = work.quick(labels={"lot": "ล็อต 42"})
    succeeded = api.ended(api.submit(analysis, request, Idempotency_Key="lot-42"))
    collinear = {"y": [1, 2, 3, 5, 4], "a": [1, 2, 3, 4, 5], "b": [2, 4, 6, 8, 10]}
    regression = {"data": {"columns": collinear}, "response": "y", "predictors": ["a", "b"]}
    failed = api.ended(api.submit("tolerance/regress", regression))
    worker.stop()
    for name, other in CATALOG.items():
        api.cancel(api.submit(name, other.example()))
    labelled = api.cancel(api.submit(*work.quick(labels={str(n): "x" * 100 for n in range(20)})))
    dataset = api.post("/v1/datasets", content=_CSV).json()["id"]
    capability = {"data": {"dataset": dataset}, "column": "Bore", "limits": {"upper": 4.77}}
    queued = api.submit("tolerance/capability", capability)
    paths = [job["links"]["self"] for job in (succeeded, failed, labelled)]
    paths += ["/v1/jobs?label=lot:ล็อต 42", "/v1/jobs?status=failed", f"/v1/datasets/{dataset}"]
    table = succeeded["links"]["tables"]["layout"]
    return {
        "retry": {"analysis": analysis, "request": request, "key": "lot-42", "id": succeeded["id"]},
        "queued": queued["id"],
        "replies": {path: api.get(path).json() for path in paths} | {table: api.get(table).text},
    }


def _redis_keys(redis):
    found = {"sorted_sets": {}, "hashes": {}, "sets": {}, "strings": {}}
    for key in sorted(map(bytes.decode, redis.keys())):
        if key.removeprefix(keys.PREFIX).startswith(_PASSING_KEYS):
            continue
        match redis.type(key):
            case b"zset":
                encode = _binary if ":index:" in key else bytes.decode
                found["sorted_sets"][key] = [
                    (encode(member), int(score))
                    for member, score in redis.zrange(key, 0, -1, withscores=True)
                ]
            case b"hash":
                found["hashes"][key] = {n.decode(): v.decode() for n, v in redis.hgetall(key).items()}
            case b"set":
                found["sets"][key] = sorted(map(bytes.decode, redis.smembers(key)))
            case _:
                found["strings"][key] = redis.get(key).decode()
    return found


def main():
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder), retention_days=36_500) as site:
        site.store()
        sample = _use(site)
        until(lambda: not site.redis.exists(keys.DISCARDED))
        storage = site.settings["storage_url"]
        backup = site.folder / "backup.tar"
        hddmech("backup", backup, settings=site.settings).check_returncode()
        site.redis.hset(keys.STORE, "location", "/srv/hddmech")
        files = sorted(path for path in storage.rglob("*") if path.is_file())
        sample["redis"] = _redis_keys(site.redis)
        sample["files"] = {str(path.relative_to(storage)): _binary(path.read_bytes()) for path in files}
        sample["backup"] = _binary(gzip.compress(backup.read_bytes()))
    text = json.dumps(sample, ensure_ascii=False, indent=1)
    (STORED / f"format-{FORMAT}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
