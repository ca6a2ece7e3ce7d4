"""Redis dies, freezes or fills up: requests get 503, and the service resumes by itself."""

import signal
from itertools import takewhile

import pytest

from benchmarks import work
from benchmarks.harness import send, until


def assert_unavailable(response):
    assert (response.status_code, response.json()["code"]) == (503, "store_unavailable")
    assert "Retry-After" in response.headers


def submit_quick(api):
    return api.post("/v1/actuator/profile", json=work.quick()[1])


@pytest.mark.parametrize("fault", ["killed", "frozen"])
def test_outage(site, fault):
    store = site.store()
    _, api = site.api()
    site.worker("quick", lazy=True)
    earlier = api.solve(*work.quick())

    if fault == "killed":
        store.kill()
    else:
        send(signal.SIGSTOP, store.family())
    for response in (
        submit_quick(api),
        api.get(earlier["links"]["self"]),
        api.get("/v1/jobs"),
        api.get("/readyz"),
    ):
        assert_unavailable(response)
    assert api.get("/healthz").status_code == 200

    if fault == "killed":
        site.store()
    else:
        send(signal.SIGCONT, store.family())
    assert api.job(earlier) == earlier
    api.solve(*work.quick())


def test_job_that_ends_during_an_outage_is_stored_once_and_the_slot_lives_on(site, gate):
    store = site.store()
    _, api = site.api()
    worker = gate.worker()
    job = gate.holding(api, gate.submit(api))
    store.kill()

    gate.open(job)
    worker.await_event("store_unavailable", job_id=job["id"])
    site.store()

    job = api.ended(job)
    assert (job["status"], job["attempts"]) == ("succeeded", 1)
    until(lambda: len([*site.settings["storage_url"].glob("job/*/*")]) == 1)
    gate.holding(api, gate.submit(api))


@pytest.mark.parametrize("has_storage", [True, False])
def test_full_store_refuses_new_jobs_and_ends_accepted_ones(site, has_storage):
    if not has_storage:
        site.settings["storage_url"] = ""
    site.store()
    _, api = site.api()
    site.worker("long", lazy=True, lease_s=3600)
    blocker = api.running(api.submit(*work.endless()))
    accepted = api.submit(*work.lot(0.05), Idempotency_Key="k")
    until(lambda: site.redis.llen("hddmech:celery:long"))
    site.redis.config_set("maxmemory", 1)

    assert_unavailable(submit_quick(api))
    assert_unavailable(api.post("/v1/datasets", content=b"x\n1.5\n"))
    assert api.submit(*work.lot(0.05), Idempotency_Key="k")["id"] == accepted["id"]
    assert "full" in api.get("/readyz").json()["detail"]
    assert api.delete(blocker["links"]["self"]).status_code == 204
    assert api.ended(accepted)["status"] == "succeeded"

    site.redis.config_set("maxmemory", 0)
    api.solve(*work.lot(0.05))


def test_a_store_that_fills_up_keeps_room_for_its_messages(site):
    site.settings["storage_url"] = ""
    site.store()
    _, api = site.api()
    site.redis.config_set("maxmemory", 50 * 2**20)
    request = {
        "data": {"columns": {"x": [n / 7 for n in range(5000)]}},
        "column": "x",
        "limits": {"upper": 9},
    }
    replies = (api.post("/v1/tolerance/capability", json=request) for _ in range(1000))
    accepted = list(takewhile(lambda reply: reply.status_code == 202, replies))

    assert 50 < len(accepted) < 1000
    # There may be more: the reconciler can take a message that is on its way for a lost one.
    until(lambda: site.redis.llen("hddmech:celery:quick") >= len(accepted))
    site.worker("quick", lazy=True)
    assert {api.ended(reply.json())["status"] for reply in accepted} == {"succeeded"}


def test_api_starts_without_redis(site):
    site.store().kill()
    _, api = site.api()
    assert_unavailable(submit_quick(api))

    site.store()
    assert submit_quick(api).status_code == 202
