"""Whatever happens to a worker or a message, a job ends exactly once."""

import signal
import time

import pytest

from benchmarks import work
from benchmarks.harness import send, until
from schemas.catalog import CATALOG
from workers.store import keys
from workers.supervision.processes import is_alive


@pytest.fixture
def api(site):
    site.store()
    return site.api()[1]


def child_running(worker, job, attempt=1):
    return worker.member(worker.await_event("attempt_started", job_id=job["id"], attempt=attempt)["pid"])


def outcomes(site, job):
    return sorted(event["outcome"] for event in site.events("attempt_ended", job_id=job["id"]))


def test_killed_pool_child_resumes_to_the_same_result(site, api):
    worker = site.worker("long")
    job = api.submit(*work.slow())
    until(lambda: site.redis.exists(f"{keys.job(job['id'])}:checkpoints"))
    child_running(worker, job).kill()
    undisturbed = api.submit(*work.slow())

    job = api.ended(job)
    assert (job["status"], job["attempts"]) == ("succeeded", 2)
    assert job["result"] == api.ended(undisturbed)["result"]


def test_killed_worker(site, api):
    worker = site.worker("long")
    job = api.running(api.submit(*work.endless()))
    worker.kill()

    api.job_when(job, lambda now: now["status"] == "queued")
    until(lambda: "long queue has no worker" in api.get("/readyz").json()["detail"])
    behind = api.submit(*work.endless())
    until(lambda: site.events("message_resent", queue="long"))
    site.worker("long")
    api.running(job, attempt=2)
    assert api.job(behind)["status"] == "queued"


@pytest.mark.parametrize("clock_set_back_s", [0, 3600])
def test_message_lost_between_pop_and_claim(site, api, clock_set_back_s):
    site.redis.set(f"{keys.PREFIX}clock", (site.redis.time()[0] + clock_set_back_s) * 10**6)
    lost, kept = api.submit(*work.quick()), api.submit(*work.quick())
    lane = f"{keys.BROKER_PREFIX}quick"
    until(lambda: site.redis.llen(lane) == 2)
    site.redis.rpop(lane)
    site.worker("quick")

    assert [api.ended(job)["attempts"] for job in (lost, kept)] == [1, 1]
    assert site.events("message_resent", queue="quick")


def test_second_delivery_does_nothing(site, api):
    job = api.submit(*work.quick())
    lane = f"{keys.BROKER_PREFIX}quick"
    message = until(lambda: site.redis.lindex(lane, 0))
    site.redis.lpush(lane, *[message] * 5)
    site.worker("quick", slots=2)

    api.solve(*work.quick())
    assert api.ended(job)["attempts"] == 1
    assert until(lambda: outcomes(site, job)) == ["succeeded"]


def test_frozen_worker_cannot_overwrite_its_successor(site, api):
    sleeper = site.worker("long")
    job = api.running(api.submit(*work.slow()))
    send(signal.SIGSTOP, sleeper.family())
    site.worker("long")
    finished = api.ended(job)

    send(signal.SIGCONT, sleeper.family())
    sleeper.await_event("attempt_ended", job_id=job["id"])
    assert (finished["status"], finished["attempts"]) == ("succeeded", 2)
    assert api.job(job) == finished
    assert outcomes(site, job).count("succeeded") == 1


def test_job_far_longer_than_its_lease_runs_once(site, api):
    site.worker("long", slots=2)
    job = api.running(api.submit(*work.endless()))
    time.sleep(4 * site.settings["lease_s"])

    job = api.job(job)
    assert (job["status"], job["attempts"]) == ("running", 1)
    assert len(site.events("attempt_started")) == 1


def test_job_that_kills_its_worker_fails_on_the_third_attempt(site, api):
    worker = site.worker("long")
    job = api.submit(*work.endless())
    for attempt in (1, 2, 3):
        child_running(worker, job, attempt).kill()

    job = api.ended(job)
    assert (job["status"], job["attempts"], job["error"]["code"]) == ("failed", 3, "worker_lost")
    api.solve("nrro/sweep", CATALOG["nrro/sweep"].example())


def test_sigterm_hands_back_and_is_no_loss(site, api):
    job = api.submit(*work.endless())
    ways = [(signal.SIGTERM, False), (signal.SIGTERM, True), (signal.SIGINT, True)]
    for attempt, (number, whole_group) in enumerate(ways, start=1):
        worker = site.worker("long")
        api.running(job, attempt)
        family = worker.family()
        send(number, family if whole_group else family[:1])

        assert worker.popen.wait(60) == 0
        assert not any(map(is_alive, family))
        assert api.job(job)["status"] == "queued"
    assert not site.events("attempt_lost")


def test_sigterm_lets_a_job_finish_within_the_grace(site, api):
    worker = site.worker("long", shutdown_grace_s=100)
    job = api.running(api.submit(*work.slow()))

    assert worker.stop() == 0
    assert (api.job(job)["status"], api.job(job)["attempts"]) == ("succeeded", 1)


def test_a_pickled_message_is_not_run(site, api):
    job = api.submit(*work.quick())
    lane = f"{keys.BROKER_PREFIX}quick"
    message = until(lambda: site.redis.lindex(lane, 0))
    site.redis.lset(lane, 0, message.replace(b"application/json", b"application/x-python-serialize"))
    worker = site.worker("quick")

    assert api.ended(job)["status"] == "succeeded"
    assert "Refusing to deserialize" in worker.log_file.read_text()
