"""The store's rules for attempts, on real Redis."""

import asyncio
import threading

import pytest

from benchmarks.harness import Site, until
from workers.execution.heartbeat import Heartbeat, Interrupted, Reason
from workers.store import keys
from workers.store.attempts import AttemptStore
from workers.store.connection import connect_async
from workers.store.jobs import JobStore, Selection, Submission
from workers.store.upkeep import UpkeepStore


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("store")) as site:
        site.store()
        yield site


def with_jobs(site, use):
    async def run():
        async with connect_async(site.settings["redis_url"]) as redis:
            return await use(JobStore(redis))

    return asyncio.run(run())


def submission(client="mes", **labels):
    return Submission(client, "actuator/profile", "quick", "{}", labels, time_limit_s=60, retention_s=60)


@pytest.fixture
def job(site):
    return with_jobs(site, lambda jobs: jobs.create(submission(), 10**6))[0]


def test_only_one_claim_wins_and_it_may_be_repeated(site, job):
    attempts = AttemptStore(site.redis, lease_s=60)

    assert attempts.claim(job.id, "first", "a").job.attempts == 1
    assert attempts.claim(job.id, "second", "b") is None
    assert attempts.claim(job.id, "first", "a").job.attempts == 1
    assert UpkeepStore(site.redis).revoke(job.id) is None


def test_a_stale_attempt_can_write_nothing(site, job):
    attempts = AttemptStore(site.redis, lease_s=0)
    stale = attempts.claim(job.id, "first", "a").job
    assert until(lambda: UpkeepStore(site.redis).revoke(job.id)) == "queued"
    current = attempts.claim(job.id, "second", "b").job

    assert not attempts.renew(stale, 0.5, "stale", {"step": "stale"})
    assert not attempts.succeed(stale, '"stale"', {})
    assert not attempts.fail(stale, code="stale", detail="")
    assert not attempts.hand_back(stale)
    assert attempts.succeed(current, '"current"', {})
    assert not attempts.fail(current, code="twice", detail="")
    assert with_jobs(site, lambda jobs: jobs.get("mes", job.id)).result_json == b'"current"'


@pytest.mark.parametrize(("same_release", "expected"), [(True, {"a": "1"}), (False, {})])
def test_checkpoints_reach_the_next_attempt_of_the_same_release(site, job, same_release, expected):
    attempts = AttemptStore(site.redis, lease_s=60)
    first = attempts.claim(job.id, "first", "a").job
    attempts.renew(first, 0.1, "", {"a": "1", "b": "2"})
    attempts.renew(first, 0.2, "", {"b": None})
    attempts.hand_back(first)
    if not same_release:
        site.redis.hset(keys.job(job.id), "solver_version", "0.0.1")

    assert attempts.claim(job.id, "second", "b").checkpoints == expected


def test_a_solver_that_ignores_cancellation_is_reported(site, job):
    attempts, ignored = AttemptStore(site.redis, lease_s=60), threading.Event()
    attempt = attempts.claim(job.id, "first", "a")
    with Heartbeat(attempts, attempt, lambda: False, lambda reason: ignored.set()) as heartbeat:
        with_jobs(site, lambda jobs: jobs.cancel("mes", job.id))
        assert ignored.wait(30)
        with pytest.raises(Interrupted) as interruption:
            heartbeat.progress(0.5, "")

    assert interruption.value.reason is Reason.TAKEN_AWAY


def test_listing_finds_rare_matches_between_large_indexes(site):
    async def fill_and_list(jobs):
        first, _ = await jobs.create(submission("many", a="1", b="1"), 10**6)
        for _ in range(22):
            await asyncio.gather(
                *(jobs.create(submission("many", **{name: "1"}), 10**6) for name in "ab" * 50)
            )
        return first, await jobs.select("many", Selection(labels=[("a", "1"), ("b", "1")]), 10)

    first, found = with_jobs(site, fill_and_list)
    assert [job.id for job in found] == [first.id]
