"""The store's rules for attempts, on real Redis."""

import threading

import pytest

from benchmarks.direct_store import DirectStore
from benchmarks.harness import until
from tests.workers.s3 import in_every_storage
from workers.execution.heartbeat import Heartbeat, Interrupted, Reason
from workers.store import attempts, audit
from workers.store.attempts import Inputs, Outcome


def test_only_one_claim_wins_and_it_may_be_repeated(store):
    job = store.submit()

    assert store.attempts.claim("quick", "first", "a").job.attempts == 1
    assert store.attempts.claim("quick", "second", "b") is None
    store.submit()
    repeated = store.attempts.claim("quick", "first", "a").job
    assert (repeated.id, repeated.attempts) == (job.id, 1)
    assert store.upkeep.revoke(job.id) is None


@in_every_storage
def test_a_stale_attempt_can_write_nothing(empty):
    with DirectStore(empty, lease_s=0) as store:
        job = store.submit()
        stale = store.claim()
        inputs = store.attempts.inputs(stale)
        assert until(lambda: store.upkeep.revoke(job.id)) == "queued"
        current = store.claim()

        assert not store.attempts.renew(stale, 0.5, "stale", {"step": "stale"})
        assert not store.succeed(stale, '"stale"', table=b"stale")
        assert not store.attempts.finish(stale, Outcome.failure(inputs, code="stale", detail=""))
        assert not store.attempts.hand_back(stale)
        assert store.succeed(current, '"current"', table=b"current")
        assert not store.attempts.finish(current, Outcome.failure(inputs, code="twice", detail=""))
        assert not store.attempts.finish(stale, Outcome.success(inputs, '"late"', {"table": b"late"}))

        audit.delete_discarded(store.objects)
        assert audit.sweep(store.objects, spared_generations=0).count == 0
        job = store.get(job)
        assert job.result_json == b'"current"'
        assert store.wait(store.jobs.tables(job, ["table"])) == {"table": b"current"}


def test_a_finish_whose_reply_was_lost_may_be_repeated(store):
    store.submit()
    job = store.claim()
    outcome = store.success(job, '"once"')

    assert [store.attempts.finish(job, outcome) for _ in range(2)] == [True, True]
    audit.delete_discarded(store.objects)
    assert store.get(job).result_json == b'"once"'


@in_every_storage
def test_an_attempt_gets_the_request_and_the_columns(store):
    columns = {"": b"\x00\xff", "/dimensions/0": b"more"}
    store.submit(request_json='{"a":1}', labels={"lot": "ล็อต"}, columns=columns)

    assert store.attempts.inputs(store.claim()) == Inputs(b'{"a":1}', '{"lot":"ล็อต"}'.encode(), columns)


@pytest.mark.parametrize(("same_release", "expected"), [(True, {"a": "1"}), (False, {})])
def test_checkpoints_reach_the_next_attempt_of_the_same_release(store, monkeypatch, same_release, expected):
    store.submit()
    first = store.claim()
    store.attempts.renew(first, 0.1, "", {"a": "1", "b": "2"})
    store.attempts.renew(first, 0.2, "", {"b": None})
    store.attempts.hand_back(first)
    if not same_release:
        monkeypatch.setattr(attempts, "SOLVER_VERSION", "99.0")

    assert store.attempts.claim("quick", "second", "b").checkpoints == expected


def test_a_solver_that_ignores_cancellation_is_reported(store):
    job = store.submit()
    attempt = store.attempts.claim("quick", "first", "a")
    ignored = threading.Event()
    with (
        Heartbeat(store.attempts, attempt, lambda: False) as heartbeat,
        heartbeat.solving(lambda _: ignored.set()),
    ):
        store.wait(store.jobs.cancel("mes", job.id))
        assert ignored.wait(60)
        with pytest.raises(Interrupted) as interruption:
            heartbeat.progress(0.5, "")

    assert interruption.value.reason is Reason.TAKEN_AWAY
