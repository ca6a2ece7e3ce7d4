"""Which workers take jobs now. Health checks read this, so a worker counts only while it consumes."""

import ctypes
import math
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.sharedctypes import RawValue
from typing import Any

from redis import Redis

from workers.background import BackgroundWork
from workers.store import keys
from workers.store.connection import reachable
from workers.store.errors import StoreUnavailable

_SHORTEST_TRUST_S = 3.0  # an idle worker hears from Redis only once a second
_RENEWALS_PER_TRUST = 6


class Presence(BackgroundWork):
    """A thread that tells Redis that this worker is there. While Redis is down it keeps trying."""

    def __init__(
        self, announce: Callable[[str, str, float], None], worker: str, queues: Sequence[str], lease_s: float
    ) -> None:
        """`announce` takes a queue, the worker's name, and the seconds for which to count on it."""
        super().__init__("presence")
        self._announce = announce
        self._worker = worker
        self._queues = queues
        self._trust_s = max(lease_s, _SHORTEST_TRUST_S)
        self._consumed_at = -math.inf
        # In shared memory, because the children that Celery forks set it.
        self._refused_at = RawValue(ctypes.c_double, -math.inf)
        self._changed = threading.Event()

    def stop(self) -> None:
        self._stopping.set()  # before the thread wakes, or it would go back to sleep
        self._changed.set()
        super().stop()

    def consumed_at(self, moment: float) -> None:
        """The worker could take jobs at this monotonic time. It counts for one lease from then."""
        was_absent = not self._seconds_left()
        self._consumed_at = max(self._consumed_at, moment)
        if was_absent and self._seconds_left():
            self._changed.set()

    def note_claim(self, is_refused: bool) -> None:
        """While the store refuses to give it a job, the worker does not count. A slot calls this."""
        self._refused_at.value = time.monotonic() if is_refused else -math.inf

    def _seconds_left(self) -> float:
        now = time.monotonic()
        if now < self._refused_at.value + _SHORTEST_TRUST_S:
            return 0.0
        return max(0.0, self._consumed_at + self._trust_s - now)

    def _run(self) -> None:
        while not self._stopping.is_set():
            self._announce_for(self._seconds_left())
            self._changed.wait(min(self._trust_s / _RENEWALS_PER_TRUST, 2.0))
            self._changed.clear()
        self._announce_for(0)

    def _announce_for(self, seconds: float) -> None:
        with suppress(StoreUnavailable):
            for queue in self._queues:
                self._announce(queue, self._worker, seconds)


def hosts_serving(redis: Redis, queue: str) -> set[str]:
    """The machines on which a worker takes jobs from the queue."""
    with reachable():
        seconds, microseconds = redis.time()
        names: Any = redis.zrangebyscore(keys.workers(queue), seconds * 10**6 + microseconds, "+inf")
    return {name.decode().rpartition(":")[0] for name in names}
