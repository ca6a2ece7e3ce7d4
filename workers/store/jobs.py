"""What the API does with jobs, on behalf of one client at a time."""

import json
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from redis.asyncio import Redis

from workers.store import keys
from workers.store.connection import as_arguments, as_mapping, promptly, script
from workers.store.errors import QueueFull, StoreFull
from workers.store.record import FORMAT, SOLVER_VERSION, SUMMARY_FIELDS, Job, is_id, new_id


@dataclass(frozen=True)
class Submission:
    """A validated request, ready to be stored."""

    client: str
    analysis: str
    queue: str
    request_json: str
    labels: dict[str, str]
    time_limit_s: float
    retention_s: float
    request_id: str = ""
    idempotency_key: str | None = None
    fingerprint: str = ""
    columns: dict[str, bytes] = field(default_factory=dict)
    """The packed dataset columns that it reads, by the place in the request that reads them."""


@dataclass(frozen=True)
class Selection:
    """Which jobs to list: the newest first or, `by_finish`, the earliest finish first."""

    status: str | None = None
    analysis: str | None = None
    labels: list[tuple[str, str]] = field(default_factory=list)
    by_finish: bool = False
    beyond_us: int | None = None
    """Only jobs past this time, in the order of the listing."""


class JobStore:
    """Another client's job is as unknown here as an expired one."""

    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._create = redis.register_script(script("create"))
        self._cancel = redis.register_script(script("cancel"))
        self._delete = redis.register_script(script("delete"))
        self._list = redis.register_script(script("list"))

    async def create(self, submission: Submission, most_waiting: int) -> tuple[Job, bool]:
        """The job, and whether it is new: an idempotency key that is in use gives its earlier job."""
        record = _record(submission)
        arguments = [submission.request_json, *as_arguments(submission.columns)]
        async with promptly(sum(map(len, arguments))):
            outcome, fields = await self._create(args=[json.dumps(record), most_waiting, *arguments])
        if outcome == b"queue_full":
            raise QueueFull(submission.queue)
        if outcome == b"store_full":
            raise StoreFull
        job = Job.from_hash(as_mapping(fields))
        return job, job.id == record["id"]

    async def get(self, client: str, job_id: str) -> Job | None:
        if not is_id(job_id):
            return None
        async with promptly():
            fields: Any = await self._redis.hgetall(keys.job(job_id))
        if fields.get(b"client") != client.encode():
            return None
        job = Job.from_hash(fields)
        return None if job.expires_at and job.expires_at <= datetime.now(UTC) else job

    async def get_by_key(self, client: str, idempotency_key: str) -> Job | None:
        async with promptly():
            job_id: Any = await self._redis.get(keys.idempotency(client, idempotency_key))
        return await self.get(client, job_id.decode()) if job_id else None

    async def tables(self, job: Job, names: list[str]) -> dict[str, bytes] | None:
        """The packed tables, or None if the job has just been removed."""
        if not names:
            return {}
        async with promptly():
            packed: Any = await self._redis.hmget(keys.tables(job.id), names)
        return None if None in packed else dict(zip(names, packed, strict=True))

    async def cancel(self, client: str, job_id: str) -> Job | None:
        if not is_id(job_id):
            return None
        async with promptly():
            fields = await self._cancel(args=[client, job_id])
        return Job.from_hash(as_mapping(fields)) if fields else None

    async def delete(self, client: str, job_id: str) -> bool:
        if not is_id(job_id):
            return False
        async with promptly():
            return bool(await self._delete(args=[client, job_id]))

    async def select(self, client: str, selection: Selection, count: int) -> list[Job]:
        """Up to `count` jobs, without their requests and results."""
        facets = keys.facets(selection.analysis, selection.labels)
        if selection.status:
            facets.append(f"status:{selection.status}")
        order, start = ("finished", "-inf") if selection.by_finish else ("created", "+inf")
        position = start if selection.beyond_us is None else str(selection.beyond_us)
        wanted = [json.dumps(facets or ["all"]), json.dumps(SUMMARY_FIELDS)]
        jobs: list[Job] = []
        while position and len(jobs) < count:
            async with promptly():
                rows, position = await self._list(args=[client, order, position, count - len(jobs), *wanted])
            jobs += map(_summary, rows)
        return jobs


def _record(submission: Submission) -> dict[str, str]:
    record = {
        "format": str(FORMAT),
        "id": new_id(),
        "client": submission.client,
        "analysis": submission.analysis,
        "queue": submission.queue,
        "labels": json.dumps(submission.labels),
        "facets": json.dumps(["all", *keys.facets(submission.analysis, [*submission.labels.items()])]),
        "solver_version": SOLVER_VERSION,
        "time_limit_s": repr(submission.time_limit_s),
        "retention_us": str(round(submission.retention_s * 1e6)),
        "request_id": submission.request_id,
    }
    if submission.idempotency_key is not None:
        record["idempotency_key"] = keys.idempotency(submission.client, submission.idempotency_key)
        record["fingerprint"] = submission.fingerprint
    return record


def _summary(row: list[bytes | None]) -> Job:
    pairs = zip(SUMMARY_FIELDS, row, strict=True)
    return Job.from_hash({name.encode(): value for name, value in pairs if value is not None})
