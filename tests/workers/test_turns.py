"""One client's backlog holds up no other client."""

import pytest

from tests.workers.s3 import only_in_redis
from workers.store.errors import QueueFull, StoreFull


def run_one(store):
    job = store.claim()
    store.succeed(job)
    return job


def test_clients_alternate_and_each_keeps_its_own_order(store):
    backlog = [store.submit("mes").id for _ in range(5)]
    run_one(store)
    lab = [store.submit("lab").id for _ in range(2)]

    order = [run_one(store).id for _ in range(6)]
    assert order == [lab[0], backlog[1], lab[1], *backlog[2:]]
    assert store.claim() is None


def test_a_client_with_long_jobs_does_not_end_up_with_every_slot(store):
    for client in ["mes", "lab"] * 4:
        store.submit(client)
    first_two = {job.client: job for job in (store.claim(), store.claim())}
    store.succeed(first_two["lab"])

    assert [run_one(store).client for _ in range(4)] == ["lab", "lab", "lab", "mes"]


def test_an_interrupted_job_goes_before_its_clients_newer_ones(store):
    first = store.submit()
    store.submit()
    store.attempts.hand_back(store.claim())

    assert store.claim().id == first.id


def test_each_client_has_its_own_room_in_the_queue(store):
    for client in ["mes", "mes", "lab", "lab"]:
        store.submit(client, most_waiting=2)

    with pytest.raises(QueueFull):
        store.submit("mes", most_waiting=2)


@only_in_redis
def test_a_backlog_leaves_memory_for_the_others(store):
    store.redis.config_set("maxmemory", store.redis.info()["used_memory"] + 20 * 2**20)
    with pytest.raises(StoreFull):
        [store.submit("mes") for _ in range(1000)]

    assert store.submit("lab").status == "queued"
