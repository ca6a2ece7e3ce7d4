"""What the API does with jobs, on behalf of one client at a time."""

import asyncio
import json
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from redis.asyncio import Redis

from workers.store import keys
from workers.store.async_objects import AsyncObjects, PartsCache
from workers.store.connection import promptly
from workers.store.errors import ObjectReplaced, QueueFull, StoreUnavailable
from workers.store.record import (
    ERROR,
    LABELS,
    RECORD_FIELDS,
    REQUEST,
    RESULT,
    SOLVER_VERSION,
    Job,
    Kind,
    Record,
    from_microseconds,
    is_id,
    new_id,
)
from workers.store.scripts import script

MAX_SHARE_LINKS = 100
"""For one job. A further link ends the one that would expire first."""

_LAST_TIME_US = 2**53 - 1
_OBJECTS_READ_AT_ONCE = 8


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

    @property
    def labels_json(self) -> str:
        return json.dumps(self.labels, ensure_ascii=False, separators=(",", ":"))

    def script_arguments(self) -> list[str]:
        """The client, the job's first state and its facets, as lua/create.lua takes them."""
        state = {
            "analysis": self.analysis,
            "queue": self.queue,
            "status": "queued",
            "fraction": 0,
            "message": "Queued",
            "attempts": 0,
            "losses": 0,
            "labels": self.labels_json,
            "solver_version": SOLVER_VERSION,
            "time_limit_s": repr(self.time_limit_s),
            "retention_us": str(round(self.retention_s * 1e6)),
            "request_id": self.request_id,
        }
        if self.idempotency_key is not None:
            state["key"] = keys.digest(self.idempotency_key)
            state["fingerprint"] = self.fingerprint
            state["accepted_by"] = SOLVER_VERSION
        return [self.client, json.dumps(state), json.dumps(keys.label_facets([*self.labels.items()]))]


@dataclass(frozen=True)
class Selection:
    """Which jobs to list: the newest first or, `by_finish`, the earliest finish first."""

    status: str | None = None
    analysis: str | None = None
    labels: list[tuple[str, str]] = field(default_factory=list)
    by_finish: bool = False
    beyond_us: int | None = None
    """Only jobs past this time, in the order of the listing."""

    def facets(self) -> list[str]:
        facets = keys.label_facets(self.labels)
        if self.analysis:
            facets.append(f"analysis:{self.analysis}")
        if self.status:
            facets.append(f"status:{self.status}")
        return facets

    def first_time_us(self) -> int:
        if self.beyond_us is None:
            return 0 if self.by_finish else _LAST_TIME_US
        return min(max(self.beyond_us + (1 if self.by_finish else -1), 0), _LAST_TIME_US)

    def admits(self, job: Job) -> bool:
        """The index compares short digests, which two labels can share."""
        has_labels = not self.labels or set(self.labels) <= job.labels.items()
        return has_labels and self.status in (None, job.status) and self.analysis in (None, job.analysis)


class JobStore:
    """Another client's job is as unknown here as an expired one."""

    def __init__(self, redis: Redis, objects: AsyncObjects) -> None:
        self._redis = redis
        self._objects = objects
        self._documents = PartsCache()
        self._create = redis.register_script(script("create"))
        self._cancel = redis.register_script(script("cancel"))
        self._delete = redis.register_script(script("delete"))
        self._list = redis.register_script(script("list"))
        self._share = redis.register_script(script("share"))

    async def create(self, submission: Submission, most_waiting: int) -> tuple[Job, bool]:
        """The job, and whether it is new: an idempotency key that is in use gives its earlier job."""
        job_id = new_id()
        document = {REQUEST: submission.request_json.encode(), LABELS: submission.labels_json.encode()}
        arguments = submission.script_arguments()
        outcome, *rows = await self._objects.create(
            Kind.JOB, job_id, document | submission.columns, self._create, *arguments, most_waiting
        )
        if outcome == b"queue_full":
            raise QueueFull(submission.queue)
        job = _job_in(rows[0])
        assert job is not None
        if job.id == job_id and job.attempts == 0:
            self._documents.add(job.stored.name, document)
            return job.with_parts(document), True
        earlier = await self.get(job.client, job.id)
        if earlier is None:
            raise StoreUnavailable("The job of this idempotency key was removed just now.")
        return earlier, False

    async def get(self, client: str, job_id: str) -> Job | None:
        """With its request and result."""
        return await self._get(job_id, client) if is_id(job_id) else None

    async def get_by_key(self, client: str, idempotency_key: str) -> Job | None:
        async with promptly():
            job_id: Any = await self._redis.get(keys.idempotency(client, idempotency_key))
        return await self._get(job_id.decode(), client) if job_id else None

    async def tables(self, job: Job, names: list[str]) -> dict[str, bytes] | None:
        """The packed tables, or None if the job has just been removed."""
        current: Job | None = job
        while current is not None:
            with suppress(ObjectReplaced):
                return await self._objects.read(current.stored, names) if names else {}
            current = await self._load(job.id, job.client)
        return None

    async def cancel(self, client: str, job_id: str) -> Job | None:
        if not is_id(job_id):
            return None
        await self._objects.ensure_open()
        async with promptly():
            await self._cancel(args=[client, job_id])
        return await self._get(job_id, client)

    async def delete(self, client: str, job_id: str) -> bool:
        if not is_id(job_id):
            return False
        await self._objects.ensure_open()
        async with promptly():
            return bool(await self._delete(args=[Kind.JOB, client, job_id]))

    async def share(self, client: str, job_id: str, digest: str, lifetime_s: float) -> datetime | None:
        """Store the digest of a link's token. Gives the link's expiry, which is never after the job's."""
        if not is_id(job_id):
            return None
        await self._objects.ensure_open()
        async with promptly():
            expiry = await self._share(
                args=[client, job_id, digest, round(lifetime_s * 1e6), MAX_SHARE_LINKS]
            )
        return from_microseconds(expiry) if expiry else None

    async def get_shared(self, digest: str) -> Job | None:
        async with promptly():
            job_id: Any = await self._redis.get(keys.share(digest))
        return await self._get(job_id.decode(), client=None) if job_id else None

    async def select(self, client: str, selection: Selection, count: int) -> list[Job]:
        """Up to `count` jobs, without their requests and results."""
        await self._objects.ensure_open()
        order = "finished" if selection.by_finish else "created"
        facets = json.dumps(selection.facets())
        position: int | bytes | None = selection.first_time_us()
        jobs: list[Job] = []
        while position is not None and len(jobs) < count:
            async with promptly():
                rows, position = await self._list(args=[client, order, position, count - len(jobs), facets])
            found = [job for job in map(_job_in, rows) if job and not job.has_expired]
            jobs += filter(selection.admits, await self._with_whole_summaries(found))
        return jobs

    async def _get(self, job_id: str, client: str | None) -> Job | None:
        while job := await self._load(job_id, client):
            with suppress(ObjectReplaced):
                parts = self._documents.get(job.stored.name)
                if parts is None:
                    parts = await self._objects.read(job.stored, [REQUEST, RESULT, LABELS, ERROR])
                    self._documents.add(job.stored.name, parts)
                return job.with_parts(parts)
        return None

    async def _load(self, job_id: str, client: str | None) -> Job | None:
        """From the record alone. With no client, whoever owns it."""
        await self._objects.ensure_open()
        async with promptly():
            fields: Any = await self._redis.hmget(keys.job(job_id), RECORD_FIELDS)
        if client is not None and fields[RECORD_FIELDS.index("client")] != client.encode():
            return None
        job = _job_in([job_id.encode(), *fields])
        return None if job is None or job.has_expired else job

    async def _with_whole_summaries(self, jobs: list[Job]) -> list[Job]:
        by_id: dict[str, Job | None] = {job.id: job for job in jobs}
        lacking = [job for job in jobs if not job.has_whole_summary]
        for start in range(0, len(lacking), _OBJECTS_READ_AT_ONCE):
            batch = lacking[start : start + _OBJECTS_READ_AT_ONCE]
            whole = await asyncio.gather(*map(self._with_whole_summary, batch))
            by_id.update(zip([job.id for job in batch], whole, strict=True))
        return [job for job in by_id.values() if job is not None]

    async def _with_whole_summary(self, job: Job) -> Job | None:
        wanted = [LABELS, ERROR] if job.status == "failed" else [LABELS]
        current: Job | None = job
        while current is not None:
            with suppress(ObjectReplaced):
                return job.with_parts(await self._objects.read(current.stored, wanted))
            current = await self._load(job.id, job.client)
        return None


def _job_in(row: list[bytes | None]) -> Job | None:
    record = Record.from_row(row)
    return None if record is None else Job.from_record(record)
