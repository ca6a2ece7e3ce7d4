"""An empty store for each test, on one real Redis."""

import pytest

from benchmarks.direct_store import DirectStore
from benchmarks.harness import Site
from tests.workers.s3 import KEYS, S3Server


@pytest.fixture(scope="module")
def redis_site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("redis")) as site:
        site.store("--appendfsync", "no", "--latency-tracking", "no")  # its tables would blur memory figures
        yield site


@pytest.fixture(scope="session")
def s3(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("s3")) as site:
        yield S3Server(site)


@pytest.fixture
def storage_url(request, tmp_path, monkeypatch):
    """A folder, unless the test is parametrized with `in_every_storage`."""
    kind = getattr(request, "param", "folder")
    if kind == "s3":
        for name, value in KEYS.items():
            monkeypatch.setenv(name, value)
        return request.getfixturevalue("s3").new_url()
    return str(tmp_path / "storage") if kind == "folder" else ""


@pytest.fixture
def empty(redis_site, storage_url, monkeypatch):
    """A site whose Redis has never been used. No power fails here, so nothing waits for the disk."""
    monkeypatch.setattr("os.fsync", lambda _: None)
    redis_site.redis.config_set("maxmemory", 0)
    redis_site.redis.flushall()
    redis_site.settings["storage_url"] = storage_url
    return redis_site


@pytest.fixture
def store(empty):
    with DirectStore(empty) as store:
        yield store
