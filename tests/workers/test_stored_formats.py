"""What earlier releases stored still opens, whole.

Each file in stored/ holds the Redis keys of one format, and the replies that were served from them.
Never edit one: add a file for a new format.
"""

import base64
import json
from pathlib import Path

import pytest

from benchmarks.harness import Site
from schemas.catalog import CATALOG
from workers.store import keys
from workers.store.record import FORMAT

STORED = Path(__file__).parent / "stored"


def restore(redis, records):
    for key, members in records["sorted_sets"].items():
        redis.zadd(key, members)
    for key, fields in records["hashes"].items():
        decoded = {n: v if isinstance(v, str) else base64.b64decode(v["base64"]) for n, v in fields.items()}
        redis.hset(key, mapping=decoded)
    redis.mset(records["strings"])


@pytest.fixture(scope="module", params=[1])
def old(request, tmp_path_factory):
    with Site(tmp_path_factory.mktemp("old"), lease_s=2) as site:
        site.sample = json.loads((STORED / f"format-{request.param}.json").read_text(encoding="utf-8"))
        site.store()
        restore(site.redis, site.sample["redis"])
        _, site.http = site.api()
        yield site


def holds_all_of(reply, earlier):
    """A later release may add fields."""
    if isinstance(earlier, dict):
        return all(name in reply and holds_all_of(reply[name], value) for name, value in earlier.items())
    if isinstance(earlier, list):
        return len(reply) == len(earlier) and all(map(holds_all_of, reply, earlier))
    return reply == earlier


def test_replies_are_as_they_were(old):
    for path, earlier in old.sample["replies"].items():
        reply = old.http.get(path)
        assert holds_all_of(reply.text if isinstance(earlier, str) else reply.json(), earlier), path


def test_reports_can_still_be_drawn(old):
    jobs = old.http.get("/v1/jobs?status=succeeded").json()["items"]
    assert {old.http.get(job["links"]["report"]).status_code for job in jobs} == {200}


def test_stored_requests_are_still_valid(old):
    jobs = [fields for fields in old.sample["redis"]["hashes"].values() if "request" in fields]
    for job in jobs:
        stored = json.loads(job["request"])
        assert holds_all_of(CATALOG[job["analysis"]].request.model_validate(stored).model_dump(), stored)
    assert len({job["analysis"] for job in jobs}) >= 14


def test_a_retry_finds_its_job(old):
    retry = old.sample["retry"]
    assert (
        old.http.submit(retry["analysis"], retry["request"], Idempotency_Key=retry["key"])["id"]
        == retry["id"]
    )


def test_a_queued_job_and_a_dataset_can_still_be_used(old):
    queued = old.http.job({"id": old.sample["queued"]})
    old.worker("quick")

    result = old.http.ended(queued)["result"]
    assert result["mean"] == pytest.approx(4.765)
    assert old.http.solve(queued["analysis"], queued["request"])["result"] == result


def test_a_later_format_is_refused_and_not_misread(old):
    job = old.http.submit("actuator/profile", CATALOG["actuator/profile"].example())
    old.redis.hset(keys.job(job["id"]), "format", FORMAT + 1)

    assert old.http.get(job["links"]["self"]).json()["code"] == "newer_format"
    assert old.http.delete(job["links"]["self"]).status_code == 204
