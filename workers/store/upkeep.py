"""What the reconciler reads and mends."""

import json
from typing import Any

from redis import Redis

from workers.store import keys
from workers.store.connection import reachable, script

FATAL_LOSSES = 3
_EXPIRED_PER_CALL = 200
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
        self._revoke = redis.register_script(script("revoke"))
        self._expire = redis.register_script(script("expire"))
        self._announce = redis.register_script(script("announce"))

    def lapsed_leases(self) -> set[str]:
        return {job_id for job_id, age_s in self._first(keys.LEASES, 1000) if age_s >= 0}

    def revoke(self, job_id: str) -> str | None:
        """Count a loss if the lease is still lapsed, and give the job's new status."""
        with reachable():
            status = self._revoke(args=[job_id, FATAL_LOSSES, _WORKER_LOST])
        return status.decode() if status else None

    def longest_waiting(self, queue: str, at_least_s: float, most: int) -> list[str]:
        # A job seems to come from the future after the clock is set back.
        return [
            job_id for job_id, age_s in self._first(keys.waiting(queue), most) if abs(age_s) >= at_least_s
        ]

    def next_messages(self, lane: str, most: int) -> list[bytes]:
        with reachable():
            messages: Any = self._redis.lrange(keys.BROKER_PREFIX + lane, -most, -1)
        return messages

    def take_resend_turn(self, queue: str, for_s: float) -> bool:
        with reachable():
            return bool(self._redis.set(keys.resend_turn(queue), 1, nx=True, px=round(for_s * 1e3)))

    def remove_expired(self) -> bool:
        """Remove a batch of expired jobs; true if there may be more."""
        with reachable():
            return self._expire(args=[_EXPIRED_PER_CALL]) == _EXPIRED_PER_CALL

    def announce(self, queue: str, worker: str, for_s: float) -> None:
        """Say that the worker serves the queue; for no time at all, that it has left."""
        with reachable():
            self._announce(keys=[keys.workers(queue)], args=[worker, round(for_s * 1e6)])

    def ways_to_lose_jobs(self) -> list[str]:
        """Settings of this Redis under which an accepted job can vanish."""
        with reachable():
            info: Any = self._redis.info()
        risks = [] if info.get("aof_enabled") else ["appendonly is off"]
        if info.get("maxmemory_policy", "noeviction") != "noeviction":
            risks.append("maxmemory-policy is not noeviction")
        return risks

    def _first(self, key: str, most: int) -> list[tuple[str, float]]:
        """The earliest jobs of a sorted set, each with the seconds since its time."""
        with reachable():
            entries: Any = self._redis.zrange(key, 0, most - 1, withscores=True)
            seconds, microseconds = self._redis.time()
        return [(job_id.decode(), seconds + (microseconds - time_us) / 1e6) for job_id, time_us in entries]
