"""Which workers take jobs now. Health checks read this, so a worker counts only while it consumes."""

from typing import Any

from redis import Redis

from workers.store import keys
from workers.store.connection import reachable


def hosts_serving(redis: Redis, queue: str) -> set[str]:
    """The machines on which a worker takes jobs from the queue."""
    with reachable():
        seconds, microseconds = redis.time()
        names: Any = redis.zrangebyscore(keys.workers(queue), seconds * 10**6 + microseconds, "+inf")
    return {name.decode().rpartition(":")[0] for name in names}
