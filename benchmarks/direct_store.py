"""The store's own classes on a site's Redis and storage, with no HTTP and no Celery in between."""

import asyncio
import json
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

from workers.settings import Settings
from workers.store.async_objects import AsyncObjects
from workers.store.attempts import AttemptStore, Outcome
from workers.store.connection import connect_async
from workers.store.datasets import DatasetStore
from workers.store.jobs import JobStore, Selection, Submission
from workers.store.objects import Objects
from workers.store.record import new_id
from workers.store.upkeep import UpkeepStore


def submission(client="mes", **fields):
    defaults = {
        "analysis": "actuator/profile",
        "queue": "quick",
        "request_json": "{}",
        "labels": {},
        "time_limit_s": 60,
        "retention_s": 86_400,
    }
    return Submission(client=client, **defaults | fields)


class DirectStore(ExitStack):
    def __init__(self, site, lease_s=600, **other_settings):
        super().__init__()
        given = site.settings | other_settings
        self.settings = Settings(redis_url=given["redis_url"], storage_url=str(given["storage_url"]) or None)
        self.wait = self.enter_context(asyncio.Runner()).run
        self.objects = Objects.from_settings(self.settings)
        self.redis = self.enter_context(self.objects.scripts.redis)
        self.attempts = AttemptStore(self.objects, lease_s)
        self.upkeep = UpkeepStore(self.redis)
        async_objects = AsyncObjects(self.objects)
        async_redis = connect_async(self.settings.store_url)
        self.jobs = JobStore(async_redis, async_objects)
        self.datasets = DatasetStore(async_redis, async_objects)
        self.callback(async_objects.close)
        self.callback(lambda: self.wait(async_redis.aclose()))

    def submit(self, client="mes", most_waiting=10**6, **fields):
        return self.wait(self.jobs.create(submission(client, **fields), most_waiting))[0]

    def get(self, job):
        return self.wait(self.jobs.get(job.client, job.id))

    def select(self, client="mes", count=10**6, **filters):
        return self.wait(self.jobs.select(client, Selection(**filters), count))

    def claim(self, queue="quick"):
        attempt = self.attempts.claim(queue, new_id(), "direct")
        return attempt and attempt.job

    def success(self, job, result_json="{}", **tables):
        return Outcome.success(self.attempts.inputs(job), result_json, tables)

    def succeed(self, job, result_json="{}", **tables):
        return self.attempts.finish(job, self.success(job, result_json, **tables))

    def finished(self, client="mes", result_json="{}", tables=None, **fields):
        """A new job that has succeeded. No other may be waiting."""
        job = self.submit(client, **fields)
        assert self.succeed(self.claim(fields.get("queue", "quick")), result_json, **tables or {})
        return self.get(job)

    def upload(self, client="mes", columns=None, created_at=None, retention_s=86_400):
        """Store a dataset with these packed columns, and give its id."""
        columns = columns or {"x": b"packed"}
        created_at = created_at or datetime.now(UTC)
        document = {
            "id": new_id(),
            "created_at": created_at.isoformat(),
            "expires_at": (created_at + timedelta(seconds=retention_s)).isoformat(),
            "read_as": {"format": "csv", "rows": 1},
            "columns": [{"name": name} for name in columns],
        }
        self.wait(self.datasets.put(client, document["id"], json.dumps(document), columns))
        return document["id"]
