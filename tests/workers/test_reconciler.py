"""The reconciler, one round at a time."""

import pytest

from benchmarks.direct_store import DirectStore
from workers.queue import broker
from workers.queue.reconciler import Reconciler
from workers.store import keys


@pytest.fixture
def store(empty):
    """Each lease has lapsed as soon as it is given."""
    with DirectStore(empty, lease_s=0) as store, broker.create_celery(store.settings.store_url) as celery:
        store.reconciler = Reconciler(store.upkeep, celery, store.settings)
        yield store


def rounds(store, count):
    for _ in range(count):
        store.redis.delete(keys.duty("resend:quick"))  # as if a round's time had passed
        store.reconciler.reconcile()


def messages(store):
    return store.redis.llen(f"{keys.BROKER_PREFIX}quick")


def test_a_worker_gets_one_round_to_renew_a_lapsed_lease(store):
    store.submit()
    job = store.claim()

    rounds(store, 1)
    assert store.get(job).status == "running"
    rounds(store, 1)
    assert store.get(job).status == "queued"


def test_a_late_result_counts_while_nobody_has_taken_the_job_away(store):
    store.submit()
    job = store.claim()
    rounds(store, 1)

    assert store.succeed(job)
    rounds(store, 2)
    assert (store.get(job).status, store.get(job).attempts) == ("succeeded", 1)


def test_each_waiting_job_gets_one_message_and_no_more(store):
    for client in ("mes", "mes", "lab"):
        store.submit(client)

    rounds(store, 1)
    assert messages(store) == 0
    rounds(store, 5)
    assert messages(store) == 3
    store.redis.rpop(f"{keys.BROKER_PREFIX}quick")
    rounds(store, 2)
    assert messages(store) == 3


def test_the_third_loss_fails_a_job_and_its_error_is_kept_beside_many_labels(store):
    labels = {str(number): "x" * 20 for number in range(20)}
    job = store.submit(labels=labels, idempotency_key="k", fingerprint="f" * 64)
    for _ in range(3):
        assert store.claim().id == job.id
        rounds(store, 2)

    (failed,) = store.select(status="failed")
    assert b"worker_lost" in failed.error_json
    assert failed.labels == labels
