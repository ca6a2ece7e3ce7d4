"""moto's S3 server on loopback. Clients always get its address and these keys, so they ask nobody else."""

import sys
import uuid

import pytest

from benchmarks.harness import free_port, until

KEYS = {"AWS_ACCESS_KEY_ID": "test-key", "AWS_SECRET_ACCESS_KEY": "test-secret"}

in_every_storage = pytest.mark.parametrize("storage_url", ["folder", "s3", "redis"], indirect=True)
outside_redis = pytest.mark.parametrize("storage_url", ["folder", "s3"], indirect=True)
only_in_redis = pytest.mark.parametrize("storage_url", ["redis"], indirect=True)


class S3Server:
    def __init__(self, site):
        port = free_port()
        self.endpoint = f"http://127.0.0.1:{port}"
        self.process = site.start([sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", port])
        http = site.client(self.endpoint)
        until(lambda: http.answers("/moto-api/"))
        http.put("/history").raise_for_status()

    def new_url(self):
        return f"s3://history/{uuid.uuid4().hex}?endpoint={self.endpoint}"
