"""The state of the whole service, for health checks and metrics. It is the same from every process."""

from dataclasses import dataclass

from redis.asyncio import Redis

from schemas.analysis import QUEUES
from workers.store import keys
from workers.store.connection import promptly


@dataclass(frozen=True)
class QueueState:
    depth: int
    oldest_wait_s: float
    workers: list[str]

    @property
    def worker_count(self) -> int:
        return len(self.workers)


@dataclass(frozen=True)
class ServiceStats:
    queues: dict[str, QueueState]
    running: int
    counters: dict[tuple[str, ...], float]
    """By name and labels, as lua/shared/jobs.lua counts them."""
    memory_bytes: int
    memory_limit_bytes: int
    """Zero for no limit."""
    reserved_bytes: int
    """The memory that accepted jobs will still need."""
    object_bytes: int
    """The size of all objects that records name."""

    @property
    def is_full(self) -> bool:
        """As `has_room` in lua/shared/common.lua judges it."""
        return 0 < 0.9 * self.memory_limit_bytes <= self.memory_bytes + self.reserved_bytes


async def read_stats(redis: Redis) -> ServiceStats:
    async with promptly(), redis.pipeline(transaction=False) as reads:
        reads.time()
        reads.info("memory")
        reads.zcard(keys.LEASES)
        reads.hgetall(keys.COUNTERS)
        reads.hmget(keys.STORE, ["reserved", "bytes"])
        for queue in QUEUES:
            reads.zcard(keys.waiting(queue))
            reads.zrange(keys.waiting(queue), 0, 0, withscores=True)
            reads.zrange(keys.workers(queue), 0, -1, withscores=True)
        (seconds, microseconds), memory, running, counters, totals, *rest = await reads.execute()
    now_us = seconds * 1e6 + microseconds
    queues = {
        str(queue): QueueState(
            depth,
            max(0.0, (now_us - oldest[0][1]) / 1e6) if oldest else 0.0,
            [name.decode() for name, until_us in workers if until_us > now_us],
        )
        for queue, depth, oldest, workers in zip(QUEUES, rest[::3], rest[1::3], rest[2::3], strict=True)
    }
    counted = {tuple(name.decode().split("|")): float(value) for name, value in counters.items()}
    reserved_bytes, object_bytes = (int(total or 0) for total in totals)
    return ServiceStats(
        queues=queues,
        running=running,
        counters=counted,
        memory_bytes=memory["used_memory"],
        memory_limit_bytes=memory.get("maxmemory", 0),
        reserved_bytes=reserved_bytes,
        object_bytes=object_bytes,
    )
