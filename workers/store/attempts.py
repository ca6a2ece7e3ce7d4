"""What a worker does with a job. Every write carries the attempt's number, and a stale one is ignored."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from redis import Redis

from workers.store.connection import as_arguments, as_mapping, reachable, script
from workers.store.record import SOLVER_VERSION, Job


@dataclass(frozen=True)
class Attempt:
    """The right to run a job, and what it needs."""

    job: Job
    columns: dict[str, bytes]
    checkpoints: dict[str, str]


class AttemptStore:
    """Methods that return a bool tell whether the attempt still held its job."""

    def __init__(self, redis: Redis, lease_s: float) -> None:
        self.lease_s = lease_s
        self._lease_us = round(lease_s * 1e6)
        self._claim = redis.register_script(script("claim"))
        self._renew = redis.register_script(script("renew"))
        self._finish = redis.register_script(script("finish"))
        self._hand_back = redis.register_script(script("hand_back"))

    def claim(self, job_id: str, token: str, worker: str) -> Attempt | None:
        """Start an attempt if the job is queued. Repeating the call with the same token is harmless."""
        with reachable():
            reply = self._claim(args=[job_id, token, self._lease_us, SOLVER_VERSION, worker])
        if not reply:
            return None
        record, columns, checkpoints = map(as_mapping, reply)
        return Attempt(
            Job.from_hash(record),
            {place.decode(): packed for place, packed in columns.items()},
            {name.decode(): value.decode() for name, value in checkpoints.items()},
        )

    def renew(self, job: Job, fraction: float, message: str, checkpoints: Mapping[str, str | None]) -> bool:
        """Extend the lease, and save the progress and the changed checkpoints (None removes one)."""
        changes = json.dumps(checkpoints)
        with reachable():
            return bool(self._renew(args=[job.id, job.attempts, self._lease_us, fraction, message, changes]))

    def succeed(self, job: Job, result_json: str, tables: dict[str, bytes]) -> bool:
        outcome = ["succeeded", result_json, " ".join(tables), *as_arguments(tables)]
        with reachable():
            return bool(self._finish(args=[job.id, job.attempts, *outcome]))

    def fail(self, job: Job, *, code: str, detail: str) -> bool:
        error = json.dumps({"code": code, "detail": detail})
        with reachable():
            return bool(self._finish(args=[job.id, job.attempts, "failed", error]))

    def hand_back(self, job: Job) -> bool:
        with reachable():
            return bool(self._hand_back(args=[job.id, job.attempts]))
