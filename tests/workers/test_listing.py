"""The compact index gives exactly what a search through all jobs gives."""

import json
import random
from datetime import UTC, datetime

from workers.store import keys
from workers.store.attempts import Outcome
from workers.store.record import to_microseconds


def test_listings_agree_with_a_plain_search_while_the_index_grows_and_shrinks(store):
    chance = random.Random(1)
    jobs = {}

    def check():
        current = [store.get(job) for job in jobs.values()]
        for _ in range(25):
            labels = [*chance.choice(current).labels.items()]
            filters = {
                "labels": chance.sample(labels, chance.randint(0, 2)),
                "status": chance.choice([None, None, "queued", "succeeded", "cancelled"]),
                "analysis": chance.choice([None, "a/x", "a/y"]),
            }
            expected = [
                job
                for job in current
                if set(filters["labels"]) <= job.labels.items()
                and filters["status"] in (None, job.status)
                and filters["analysis"] in (None, job.analysis)
            ]
            assert [job.id for job in store.select(**filters)] == [job.id for job in reversed(expected)]
            ended = sorted((job for job in expected if job.has_ended), key=lambda job: job.finished_at)
            if ended:
                after_first = to_microseconds(ended[0].finished_at)
                found = store.select(**filters, by_finish=True, beyond_us=after_first, count=7)
                assert [job.id for job in found] == [job.id for job in ended[1:8]]

    for number in range(400):
        labels = {"serial": str(number), "lot": str(number // 50), "odd": str(number % 2), "line": "1"}
        job = store.submit(analysis=chance.choice(["a/x", "a/y"]), labels=labels)
        jobs[job.id] = job
    for job in chance.sample([*jobs.values()], 100):
        store.wait(store.jobs.cancel("mes", job.id))
    for _ in range(200):
        store.succeed(store.claim())
    check()
    leaves_before = len(store.redis.keys("*:index:created:*"))

    for job_id in chance.sample([*jobs], 380):
        store.wait(store.jobs.delete("mes", jobs.pop(job_id).id))
    check()
    assert len(store.redis.keys("*:index:created:*")) < leaves_before / 3

    for job_id in jobs:
        store.wait(store.jobs.delete("mes", job_id))
    assert store.redis.keys("*:client:*") == []


def test_a_rare_match_between_large_indexes_is_found(store):
    first = store.submit(labels={"a": "1", "b": "1"})
    for name in "ab" * 550:  # more steps than one call of the script takes
        store.submit(labels={name: "1"})

    assert [job.id for job in store.select(labels=[("a", "1"), ("b", "1")])] == [first.id]


def test_labels_that_share_a_digest_are_told_apart(store, monkeypatch):
    monkeypatch.setattr(keys, "digest", lambda text: "the same")
    wanted = store.submit(labels={"lot": "1"})
    store.submit(labels={"lot": "2"})

    assert [job.id for job in store.select(labels=[("lot", "1")], count=1)] == [wanted.id]


def test_large_labels_and_errors_are_listed_whole(store):
    labels = {f"{number:64}": "ล" * 256 for number in range(20)}
    store.submit(labels=labels)
    job = store.claim()
    store.attempts.finish(job, Outcome.failure(store.attempts.inputs(job), code="long", detail="x" * 5000))

    (listed,) = store.select(labels=[*labels.items()], status="failed")
    assert listed.labels == labels
    assert json.loads(listed.error_json)["detail"] == "x" * 5000


def test_datasets_of_the_same_microsecond_are_all_listed(store):
    moment = datetime.now(UTC)
    ids = [store.upload(created_at=moment) for _ in range(4)]

    listed = []
    while page := store.wait(store.datasets.select("mes", listed[-1].place if listed else None, 1)):
        listed += page
    assert [entry.dataset.id for entry in listed] == ids[::-1]
