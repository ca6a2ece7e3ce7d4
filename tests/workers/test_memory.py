"""What jobs and datasets leave in Redis, as Redis itself counts it."""

import os

import pytest

from tests.workers.s3 import only_in_redis
from workers.store import audit
from workers.store.attempts import Outcome
from workers.store.errors import StoreFull, StoreUnavailable

MOST_BYTES = 3000
LONGEST_CLIENT = "c" * 64


def used(store):
    """Without the buffers of connections and of the journal, which come and go."""
    memory = store.redis.info("memory")
    return memory["used_memory"] - memory["mem_clients_normal"] - memory["mem_aof_buffer"]


def bytes_for_each(store, make, count=100):
    for number in range(5):  # loads the scripts, and makes the keys that all share
        make(-1 - number)
    before = used(store)
    for number in range(count):
        make(number)
    audit.delete_discarded(store.objects)
    return (used(store) - before) / count


@pytest.mark.parametrize(
    ("label_count", "label_length", "error_length"),
    [(3, 20, 0), (20, 1, 0), (20, 256, 0), (0, 0, 700), (8, 10, 300), (20, 1, 5000)],
)
def test_a_finished_job_leaves_at_most_3_kb(store, label_count, label_length, error_length):
    def make(number):
        store.submit(
            LONGEST_CLIENT,
            request_json="r" * 20_000,
            labels={str(name): f"{number:{label_length}}"[:256] for name in range(label_count)},
            idempotency_key=str(number),
            fingerprint="f" * 64,
            request_id="i" * 128,
        )
        job = store.claim()
        store.attempts.renew(job, 0.5, "m" * 200, {"step": "s" * 10_000})
        tables = {f"a_table_with_a_name_{name}": b"t" * 5000 for name in range(6)}
        failure = Outcome.failure(store.attempts.inputs(job), code="long", detail="e" * error_length)
        store.attempts.finish(job, failure if error_length else store.success(job, "r" * 20_000, **tables))

    assert bytes_for_each(store, make) <= MOST_BYTES


def test_a_cancelled_job_and_a_dataset_leave_as_little(store):
    columns = {f"column {number}": b"c" * 100 for number in range(300)}

    def cancelled(_):
        job = store.submit(request_json="r" * 20_000, columns={"": b"c" * 20_000})
        store.wait(store.jobs.cancel("mes", job.id))

    assert bytes_for_each(store, cancelled) <= MOST_BYTES
    assert bytes_for_each(store, lambda _: store.upload(columns=columns)) <= MOST_BYTES


def accept_until_full(store, limit):
    store.redis.config_set("maxmemory", limit)
    accepted = []
    with pytest.raises(StoreFull):
        accepted.extend(store.submit() for _ in range(10_000))
    return accepted


@only_in_redis
def test_without_a_storage_room_is_reserved_for_results(store):
    limit = used(store) + 30 * 2**20
    accepted = accept_until_full(store, limit)

    assert len(accepted) > 40
    assert all(store.succeed(store.claim(), table=os.urandom(300_000)) for _ in accepted)
    assert used(store) < limit


@only_in_redis
def test_results_far_larger_than_expected_wait_for_room(store):
    store.finished()
    limit = used(store) + 4 * 2**20
    store.redis.config_set("maxmemory", limit)
    accepted = [store.submit() for _ in range(100)]

    with pytest.raises(StoreUnavailable, match="wait until there is room"):
        [store.succeed(store.claim(), table=os.urandom(300_000)) for _ in accepted]
    assert used(store) < limit + 1.5 * 2**20

    for job in store.select(status="succeeded"):
        store.wait(store.jobs.delete("mes", job.id))
    assert store.succeed(store.claim())
