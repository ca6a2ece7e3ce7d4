"""Idempotency, listing, retention and full queues."""

import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks import work
from benchmarks.harness import until
from schemas.catalog import CATALOG


@pytest.fixture
def mes(unmanned):
    return unmanned.mes


@pytest.fixture
def unique():
    return uuid.uuid4().hex


def listed(api, **filters):
    """The ids on every page."""
    ids, cursor = [], {}
    while True:
        page = api.get("/v1/jobs", params=filters | cursor).json()
        assert all("request" not in item and "result" not in item for item in page["items"])
        ids += [item["id"] for item in page["items"]]
        if page["next_cursor"] is None:
            return ids
        cursor = {"cursor": page["next_cursor"]}


def test_concurrent_retries_make_one_job_with_one_seed(mes, unique):
    request = CATALOG["tolerance/analyze"].example() | {"seed": None, "labels": {"run": unique}}
    keys = [unique, f'"{unique}"'] * 10
    with ThreadPoolExecutor(10) as pool:
        jobs = list(pool.map(lambda key: mes.submit("tolerance/analyze", request, Idempotency_Key=key), keys))

    assert len({(job["id"], job["request"]["seed"]) for job in jobs}) == 1
    assert listed(mes, label=f"run:{unique}") == [jobs[0]["id"]]


def test_same_means_the_validated_request(mes, unique):
    analysis, request = work.quick()
    job = mes.submit(analysis, request, Idempotency_Key=unique)
    respelt = dict(reversed(request.items())) | {"arm_length_mm": 52.0, "labels": {}}
    assert mes.submit(analysis, respelt, Idempotency_Key=unique)["id"] == job["id"]

    for change in ({"bend_deg": 1}, {"labels": {"lot": "2"}}):
        response = mes.post(f"/v1/{analysis}", json=request | change, headers={"Idempotency-Key": unique})
        assert (response.status_code, response.json()["code"]) == (422, "idempotency_key_reused")


def test_a_key_lives_as_long_as_its_job(mes, unique):
    job = mes.submit(*work.quick(), Idempotency_Key=unique)
    mes.delete(job["links"]["self"])
    assert mes.submit(*work.quick(bend_deg=1), Idempotency_Key=unique)["id"] != job["id"]


def test_listing_by_label_status_and_analysis(mes, unique):
    lot = f"{unique}: ล็อต *"
    ids = [mes.submit(*work.quick(labels={"lot": lot, "odd": str(n % 2)}))["id"] for n in range(7)]
    other = mes.submit(*work.endless(labels={"lot": lot}))["id"]
    for job_id in ids[:3]:
        mes.cancel({"id": job_id})

    assert listed(mes, label=f"lot:{lot}", limit=2) == [other, *reversed(ids)]
    assert listed(mes, label=f"lot:{lot}", status="cancelled", limit=3) == ids[2::-1]
    assert listed(mes, label=f"lot:{lot}", analysis="nrro/lot") == [other]
    assert listed(mes, label=[f"lot:{lot}", "odd:1"], status="queued", limit=1) == [ids[5], ids[3]]


def test_finished_after_catches_up_in_order_of_finish(mes, unique):
    jobs = [mes.submit(*work.quick(labels={"run": unique})) for _ in range(6)]
    ended = [mes.cancel(jobs[n]) for n in (3, 0, 5, 1, 4)]

    missed = listed(mes, finished_after=ended[0]["finished_at"], label=f"run:{unique}", limit=2)
    assert missed == [job["id"] for job in ended[1:]]
    unescaped = ended[3]["finished_at"].replace("Z", "+00:00")
    assert mes.get(f"/v1/jobs?finished_after={unescaped}").json()["items"][0]["id"] == ended[4]["id"]


def test_long_jobs_start_in_the_order_of_their_submits(site):
    site.store()
    _, api = site.api(lease_s=30)
    submitted = [api.submit(*job) for job in [work.lot(0.01)] * 20]
    site.worker("long", lazy=True)

    starts = [api.ended(job)["started_at"] for job in submitted]
    assert starts == sorted(starts)


def test_a_backlog_takes_neither_the_turn_nor_the_room_of_another_client(site):
    site.store()
    _, mes = site.api(key="m", api_keys="mes:m,lab:l", max_queued_jobs=10)
    lab = site.client(mes.url, "l")
    backlog = [mes.submit(*work.quick()) for _ in range(10)]
    assert mes.post("/v1/actuator/profile", json=work.quick()[1]).status_code == 429
    late = lab.submit(*work.quick())
    site.worker("quick", lazy=True)

    assert lab.ended(late)["started_at"] < mes.ended(backlog[1])["started_at"]


def test_datasets_are_listed_in_pages_for_their_own_client(unmanned):
    lab = unmanned.lab
    datasets = [lab.post("/v1/datasets", content=b"x;y\n1,5;2\n").json() for _ in range(3)]
    first = lab.get("/v1/datasets?limit=2").json()
    second = lab.get("/v1/datasets", params={"limit": 1, "cursor": first["next_cursor"]}).json()

    listed = first["items"] + second["items"]
    assert [(item["id"], item["expires_at"]) for item in listed] == [
        (dataset["id"], dataset["expires_at"]) for dataset in reversed(datasets)
    ]
    assert {(item["format"], item["rows"], item["column_count"]) for item in listed} == {("csv", 1, 2)}
    assert lab.get("/v1/datasets?limit=1000").json()["next_cursor"] is None
    assert datasets[0]["id"] not in unmanned.mes.get("/v1/datasets").text
    assert lab.get("/v1/datasets?cursor=c1").status_code == 422


def test_a_full_queue_is_429_but_not_for_retries_or_the_other_queue(site):
    site.store()
    _, api = site.api(max_queued_jobs=2)
    first, _ = api.submit(*work.quick(), Idempotency_Key="a"), api.submit(*work.quick())

    response = api.post("/v1/actuator/profile", json=work.quick()[1])
    assert (response.status_code, response.json()["code"]) == (429, "queue_full")
    assert "Retry-After" in response.headers
    assert 'hddmech_queue_depth{queue="quick"} 2.0' in api.get("/metrics").text
    assert api.submit(*work.quick(), Idempotency_Key="a")["id"] == first["id"]
    api.submit(*work.endless())
    api.cancel(first)
    api.submit(*work.quick())


def test_retention_leaves_nothing_behind(site):
    site.store()
    _, api = site.api(retention_days=3 / 86_400)
    api.post("/v1/datasets", content=b"x\n1.5\n").raise_for_status()
    job = api.submit(*work.quick(labels={"lot": "1"}), Idempotency_Key="k")

    def personal_keys():
        patterns = ("*:job:*", "*:dataset:*", "*:client:*", "*:expiring:*")
        return [key for pattern in patterns for key in site.redis.keys(pattern)]

    assert personal_keys()
    site.worker("quick", lazy=True)
    until(lambda: not personal_keys())
    until(lambda: not [*site.settings["storage_url"].glob("*/*/*")])
    assert api.get(job["links"]["self"]).status_code == 404
    assert listed(api) == []


def test_an_offer_of_http2_is_declined_and_the_body_kept(mes):
    # Java's HttpClient makes this offer by default.
    job = mes.submit(
        *work.quick(), Connection="Upgrade, HTTP2-Settings", Upgrade="h2c", HTTP2_Settings="AAMAAABk"
    )
    assert job["status"] == "queued"


def test_a_large_request_is_stored_whole_and_can_be_retried(mes, unique):
    request = {
        "data": {"columns": {"x": [n / 7 for n in range(50_000)]}},
        "column": "x",
        "limits": {"upper": 9},
    }
    first, again = (mes.submit("tolerance/capability", request, Idempotency_Key=unique) for _ in range(2))

    assert first == again
    assert first["request"]["data"]["columns"] == request["data"]["columns"]
