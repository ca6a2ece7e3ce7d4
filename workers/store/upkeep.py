"""What the reconciler reads and mends. None of it touches the storage."""

import json
from typing import Any

from redis import Redis

from workers.store import keys
from workers.store.connection import reachable
from workers.store.record import Kind
from workers.store.scripts import Scripts, script

FATAL_LOSSES = 3
_EXPIRED_PER_CALL = 100
_MOST_LEASES_CHECKED = 1000
_WORKER_LOST = json.dumps(
    {
        "code": "worker_lost",
        "detail": f"The job's worker died or froze in {FATAL_LOSSES} attempts. "
        "Check the workers' memory and logs, then submit it again.",
    }
)


class UpkeepStore:
    """Every method is safe to run from many processes at once."""

    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._scripts = Scripts(redis)
        self._announce = redis.register_script(script("announce"))

    def lapsed_leases(self) -> set[str]:
        with reachable():
            seconds, microseconds = self._redis.time()
            now_us = seconds * 10**6 + microseconds
            lapsed: Any = self._redis.zrangebyscore(keys.LEASES, "-inf", now_us, 0, _MOST_LEASES_CHECKED)
        return {job_id.decode() for job_id in lapsed}

    def revoke(self, job_id: str) -> str | None:
        """Count a loss if the lease is still lapsed, and give the job's new status."""
        status = self._scripts.run("revoke", job_id, FATAL_LOSSES, _WORKER_LOST)
        return status.decode() if status else None

    def missing_messages(self, queue: str, most: int) -> int:
        """How many of the first `most` waiting jobs have no message."""
        with reachable(), self._redis.pipeline(transaction=False) as reads:
            reads.zcard(keys.waiting(queue))
            reads.llen(keys.BROKER_PREFIX + queue)
            jobs, messages = reads.execute()
        return max(0, min(jobs, most) - messages)

    def take_duty(self, name: str, for_s: float) -> bool:
        """True for only one of the processes that ask within this time."""
        return bool(self._scripts.command("SET", keys.duty(name), 1, "NX", "PX", round(for_s * 1e3)))

    def remove_expired(self) -> bool:
        """Remove a batch of expired jobs and datasets; true if there may be more."""
        return _EXPIRED_PER_CALL in [self._scripts.run("expire", kind, _EXPIRED_PER_CALL) for kind in Kind]

    def announce(self, queue: str, worker: str, for_s: float) -> None:
        """Say that the worker serves the queue; for no time at all, that it has left."""
        with reachable():
            self._announce(keys=[keys.workers(queue)], args=[worker, round(for_s * 1e6)])

    def announce_without_storage(self, process: str, for_s: float) -> None:
        """While this holds, a process that has a storage refuses to start."""
        with reachable():
            self._announce(keys=[keys.WITHOUT_STORAGE], args=[process, round(for_s * 1e6)])

    def ways_to_lose_jobs(self) -> list[str]:
        """Settings of this Redis under which an accepted job can vanish."""
        with reachable():
            info: Any = self._redis.info()
        risks = [] if info.get("aof_enabled") else ["appendonly is off"]
        if info.get("maxmemory_policy", "noeviction") != "noeviction":
            risks.append("maxmemory-policy is not noeviction")
        return risks
