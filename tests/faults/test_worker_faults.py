"""Whatever happens to a worker or a message, a job ends exactly once."""

import signal
import time

import pytest

from benchmarks import work
from benchmarks.harness import send, until
from workers.store import keys
from workers.supervision.processes import is_alive

QUICK_LANE = f"{keys.BROKER_PREFIX}quick"


@pytest.fixture
def store(site):
    return site.store()


@pytest.fixture
def api(site, store):
    return site.api()[1]


def quick_worker(site, slots=1):
    return site.worker("quick", slots, lazy=True, lease_s=3600)


def kill_child(worker, job, attempt=1):
    child = worker.member(worker.await_event("attempt_started", job_id=job["id"], attempt=attempt)["pid"])
    child.kill()
    until(lambda: not is_alive(child))


def outcomes(site, job):
    return sorted(event["outcome"] for event in site.events("attempt_ended", job_id=job["id"]))


def result_and_tables(api, job):
    return job["result"], {name: api.get(path).content for name, path in job["links"]["tables"].items()}


def test_killed_pool_child_resumes_to_the_same_result(site, api, gate):
    worker = gate.worker()
    job = gate.holding(api, gate.submit(api))
    kill_child(worker, job)
    gate.lapse(job)
    undisturbed = gate.submit(api)
    gate.open(job)
    gate.open(undisturbed)

    job = api.ended(job)
    assert (job["status"], job["attempts"]) == ("succeeded", 2)
    assert [event["resumed"] for event in site.events("solver_called", job_id=job["id"])] == [False, True]
    assert job["links"]["tables"]
    assert result_and_tables(api, job) == result_and_tables(api, api.ended(undisturbed))


def test_killed_worker(site, api, gate):
    worker = gate.worker(lease_s=3)  # here the lease lapses by itself
    job = gate.submit(api)
    worker.await_event("attempt_started", job_id=job["id"])
    worker.kill()

    job = api.job_when(job, lambda now: now["status"] == "queued")
    until(lambda: "long queue has no worker" in api.get("/readyz").json()["detail"])
    behind = gate.submit(api)
    until(lambda: site.events("message_resent", queue="long"))
    gate.worker()
    api.running(job, attempt=2)
    assert api.job(behind)["status"] == "queued"


@pytest.mark.parametrize("clock_set_back_s", [0, 3600])
def test_message_lost_between_pop_and_claim(site, api, clock_set_back_s):
    site.redis.set(f"{keys.PREFIX}clock", (site.redis.time()[0] + clock_set_back_s) * 10**6)
    jobs = [api.submit(*work.quick()) for _ in range(2)]
    until(lambda: site.redis.llen(QUICK_LANE) >= 2)
    site.redis.ltrim(QUICK_LANE, 0, 0)
    quick_worker(site)

    assert [api.ended(job)["attempts"] for job in jobs] == [1, 1]
    assert until(lambda: site.events("message_resent", queue="quick"))


def test_second_delivery_does_nothing(site, api):
    job = api.submit(*work.quick())
    message = until(lambda: site.redis.lindex(QUICK_LANE, 0))
    site.redis.lpush(QUICK_LANE, *[message] * 5)
    quick_worker(site, slots=2)

    api.solve(*work.quick())
    assert api.ended(job)["attempts"] == 1
    assert until(lambda: outcomes(site, job)) == ["succeeded"]


def test_frozen_worker_cannot_overwrite_its_successor(site, api, gate):
    sleeper = gate.worker()
    job = gate.holding(api, gate.submit(api))
    sleeper.freeze()
    gate.lapse(job)
    gate.open(job)
    gate.worker()
    finished = api.ended(job)

    send(signal.SIGCONT, sleeper.family())
    sleeper.await_event("attempt_ended", job_id=job["id"])
    assert (finished["status"], finished["attempts"]) == ("succeeded", 2)
    assert api.job(job) == finished
    assert outcomes(site, job).count("succeeded") == 1


def test_job_far_longer_than_its_lease_runs_once(site, api, gate):
    # The only test that needs a heartbeat to come in time. Its job sleeps, so it competes with nothing.
    lease_s = 5
    gate.worker(slots=2, lease_s=lease_s)
    job = gate.holding(api, gate.submit(api))
    time.sleep(4 * lease_s)

    job = api.job(job)
    assert (job["status"], job["attempts"]) == ("running", 1)
    assert len(site.events("attempt_started")) == 1


def test_a_worker_with_every_slot_taken_still_counts(site, api, gate):
    gate.worker(lease_s=3)
    gate.holding(api, gate.submit(api))
    (name, counts_until_us), *_ = until(
        lambda: site.redis.zrange(keys.workers("long"), 0, 0, withscores=True)
    )

    assert until(lambda: (site.redis.zscore(keys.workers("long"), name) or 0) > counts_until_us + 3e6)


def test_job_that_kills_its_worker_fails_on_the_third_attempt(api, gate):
    worker = gate.worker()
    job = gate.submit(api)
    for attempt in (1, 2, 3):
        kill_child(worker, job, attempt)
        gate.lapse(job)

    job = api.ended(job)
    assert (job["status"], job["attempts"], job["error"]["code"]) == ("failed", 3, "worker_lost")
    gate.open(later := gate.submit(api))
    assert api.ended(later)["status"] == "succeeded"


@pytest.mark.parametrize("slots", [1, 2])
def test_a_busy_worker_keeps_all_its_slots_through_an_outage(site, store, api, gate, slots):
    gate.worker(slots)
    interrupted = [gate.holding(api, gate.submit(api)) for _ in range(slots)]
    store.kill()
    site.store()
    for job in interrupted:
        gate.open(job)
        assert api.ended(job)["attempts"] == 1

    for _ in range(2):
        for job in [gate.holding(api, gate.submit(api)) for _ in range(slots)]:
            gate.open(job)


def test_sigterm_hands_back_and_is_no_loss(site, api, gate):
    job = gate.submit(api)
    ways = [(signal.SIGTERM, False), (signal.SIGTERM, True), (signal.SIGINT, True)]
    for attempt, (number, whole_group) in enumerate(ways, start=1):
        worker = gate.worker()
        gate.holding(api, job, attempt)
        family = worker.family()
        send(number, family if whole_group else family[:1])

        assert worker.wait() == 0
        assert not any(map(is_alive, family))
        assert api.job(job)["status"] == "queued"
    assert not site.events("attempt_lost")


def test_sigterm_lets_a_job_finish_within_the_grace(api, gate):
    worker = gate.worker(shutdown_grace_s=3600)
    job = gate.holding(api, gate.submit(api))
    worker.popen.terminate()
    worker.await_event("worker_stopping")
    gate.open(job)

    assert worker.wait() == 0
    assert (api.job(job)["status"], api.job(job)["attempts"]) == ("succeeded", 1)


def test_a_pickled_message_is_not_run(site, api):
    job = api.submit(*work.quick())
    message = until(lambda: site.redis.lindex(QUICK_LANE, 0))
    site.redis.lset(QUICK_LANE, 0, message.replace(b"application/json", b"application/x-python-serialize"))
    worker = quick_worker(site)

    assert api.ended(job)["status"] == "succeeded"
    assert until(lambda: "Refusing to deserialize" in worker.log_file.read_text())


def test_a_worker_that_cannot_claim_jobs_does_not_count(site, api):
    job = api.submit(*work.quick())
    # A lazy worker skips the check at the start, as every worker does if Redis is down just then.
    (site.folder / "another").mkdir()
    worker = site.worker("quick", lazy=True, storage_url=site.folder / "another")
    worker.await_event("store_unavailable")

    until(lambda: "quick queue has no worker" in api.get("/readyz").json()["detail"])
    time.sleep(2)  # it must not come back; a slow machine can only hide that, not fail the test
    assert "quick queue has no worker" in api.get("/readyz").json()["detail"]
    assert api.job(job)["status"] == "queued"
