"""What earlier releases stored still opens, whole.

Each format has a sample in stored/ (see samples.py). Never edit one that has been released.
"""

import json

import pytest

from benchmarks.harness import Site, hddmech, until
from schemas.catalog import CATALOG
from tests.workers.samples import STORED, backup_in, install, load_sample
from workers.store import keys
from workers.store.record import FORMAT

# For the jobs of format-1.json that have no key: each request as a client would send it, with no
# defaults and no seed, and the fingerprint that release 0.1.0 computed for it.
RETRIES = json.loads((STORED / "format-1-retries.json").read_text(encoding="utf-8"))
WAYS = [
    (1, "with a storage"),
    (1, "without a storage"),
    *((number, way) for number in range(2, FORMAT + 1) for way in ("with a storage", "from its backup")),
]


def give_keys(redis):
    """As if each job had been submitted with its own id as the Idempotency-Key."""
    for job_id, retry in RETRIES.items():
        key = keys.idempotency("anonymous", job_id)
        redis.set(key, job_id)
        redis.hset(keys.job(job_id), mapping={"idempotency_key": key, "fingerprint": retry["fingerprint"]})


@pytest.fixture(scope="module", params=WAYS, ids=lambda way: f"format {way[0]} {way[1]}")
def old(request, tmp_path_factory):
    with Site(tmp_path_factory.mktemp("old"), lease_s=2) as site:
        site.format, way = request.param
        site.sample = load_sample(site.format)
        if way == "without a storage":
            site.settings["storage_url"] = ""
        site.store()
        if way == "from its backup":
            (site.folder / "backup").write_bytes(backup_in(site.sample))
            hddmech("restore", site.folder / "backup", settings=site.settings).check_returncode()
        else:
            install(site.sample, site)
        if site.format == 1:
            give_keys(site.redis)
        _, site.http = site.api()
        yield site


def holds_all_of(reply, earlier):
    """A later release may add fields."""
    if isinstance(earlier, dict):
        return all(name in reply and holds_all_of(reply[name], value) for name, value in earlier.items())
    if isinstance(earlier, list):
        return len(reply) == len(earlier) and all(map(holds_all_of, reply, earlier))
    return reply == earlier


def stored_jobs(old):
    ids = [key.rpartition(":")[2] for key in old.sample["redis"]["hashes"] if key.split(":")[-2] == "job"]
    return [old.http.job({"id": job_id}) for job_id in ids]


def test_the_bulk_leaves_redis(old):
    if old.settings["storage_url"]:
        until(lambda: not old.redis.keys("*object*"))
    else:
        assert old.events("storage_not_set", level="warning")
    assert not old.redis.keys("*:tables") + old.redis.keys("*:columns") + old.redis.keys("*:label:*")
    assert hddmech("check-storage", settings=old.settings).returncode == 0


def test_replies_are_as_they_were(old):
    for path, earlier in old.sample["replies"].items():
        reply = old.http.get(path)
        assert holds_all_of(reply.text if isinstance(earlier, str) else reply.json(), earlier), path


def test_every_job_and_dataset_is_listed(old):
    jobs = stored_jobs(old)
    for status in ("queued", "succeeded", "failed", "cancelled"):
        listed = old.http.get("/v1/jobs", params={"status": status}).json()["items"]
        assert (
            {job["id"] for job in listed} == {job["id"] for job in jobs if job["status"] == status} != set()
        )
    (dataset,) = old.http.get("/v1/datasets").json()["items"]
    assert dataset["expires_at"] == old.sample["replies"][f"/v1/datasets/{dataset['id']}"]["expires_at"]


def test_reports_can_still_be_drawn(old):
    jobs = old.http.get("/v1/jobs?status=succeeded").json()["items"]
    assert {old.http.get(job["links"]["report"]).status_code for job in jobs} == {200}


def test_stored_requests_are_still_valid(old):
    jobs = stored_jobs(old)
    for job in jobs:
        today = CATALOG[job["analysis"]].request.model_validate(job["request"])
        assert holds_all_of(today.model_dump(mode="json"), job["request"])
    assert len({job["analysis"] for job in jobs}) >= 14


def test_a_retry_finds_its_job(old):
    retry = old.sample["retry"]
    assert (
        old.http.submit(retry["analysis"], retry["request"], Idempotency_Key=retry["key"])["id"]
        == retry["id"]
    )


def test_a_retry_finds_its_job_whatever_defaults_have_changed(old):
    for job in (job for job in stored_jobs(old) if job["id"] in RETRIES):
        with_defaults = {name: value for name, value in job["request"].items() if name != "seed"}
        for request in (RETRIES[job["id"]]["request"], with_defaults):
            assert old.http.submit(job["analysis"], request, Idempotency_Key=job["id"])["id"] == job["id"]

        other = with_defaults | {"labels": {"another": "request"}}
        refusal = old.http.post(f"/v1/{job['analysis']}", json=other, headers={"Idempotency-Key": job["id"]})
        assert refusal.json()["code"] == "idempotency_key_reused"


def test_text_columns_can_pick_rows_since_format_2(old):
    job = old.http.job({"id": old.sample["queued"]})
    data = {"dataset": job["request"]["data"]["dataset"], "where": {"Note": ["a", "b"]}}
    reply = old.http.post(f"/v1/{job['analysis']}", json=job["request"] | {"data": data})

    if old.format == 1:
        assert reply.status_code == 422
        assert "upload the file again" in reply.json()["detail"]
    else:
        assert reply.status_code == 202


def test_a_queued_job_and_a_dataset_can_still_be_used(old):
    queued = old.http.job({"id": old.sample["queued"]})
    old.worker("quick", lazy=True)

    result = old.http.ended(queued)["result"]
    assert result["mean"] == pytest.approx(4.765)
    assert old.http.solve(queued["analysis"], queued["request"])["result"] == result


def test_a_later_format_is_refused_and_not_misread(old):
    job = old.http.submit("actuator/profile", CATALOG["actuator/profile"].example())
    old.redis.hset(keys.job(job["id"]), "format", FORMAT + 1)

    assert old.http.get(job["links"]["self"]).json()["code"] == "newer_format"
    assert old.http.delete(job["links"]["self"]).status_code == 204
