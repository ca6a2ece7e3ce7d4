"""The store's side of share links."""

from benchmarks.harness import until
from workers.store.jobs import MAX_SHARE_LINKS


def share(store, job, digest, lifetime_s=600, client="mes"):
    return store.wait(store.jobs.share(client, job.id, digest, lifetime_s))


def shared(store, digest):
    return store.wait(store.jobs.get_shared(digest))


def test_a_link_shows_its_job_until_it_expires(store):
    job = store.finished()
    share(store, job, "lasting")
    share(store, job, "brief", lifetime_s=0.01)

    until(lambda: shared(store, "brief") is None)
    assert shared(store, "lasting") == job
    assert share(store, job, "foreign", client="lab") is None
    assert shared(store, "foreign") is None


def test_a_link_dies_with_its_job(store):
    job = store.finished(retention_s=3600)

    assert share(store, job, "link", lifetime_s=7200) == job.expires_at
    store.wait(store.jobs.delete("mes", job.id))
    assert shared(store, "link") is None
    assert store.redis.keys("*share*") == []


def test_a_job_has_a_bounded_number_of_links(store):
    job = store.finished()
    for number in range(MAX_SHARE_LINKS + 1):
        share(store, job, str(number), lifetime_s=600 + number)

    assert shared(store, "0") is None
    assert len(store.redis.keys("hddmech:share:*")) == MAX_SHARE_LINKS
