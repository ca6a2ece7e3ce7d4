"""Waiting for jobs to end. All waiters of a process share one subscription, and none holds a thread."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from redis.asyncio import Redis

from workers.logs import log
from workers.store import keys
from workers.store.connection import TIMEOUT_S, promptly, reachable
from workers.store.errors import StoreUnavailable

MAX_WAITERS = 5000
_RESUBSCRIBE_S = 0.5
_SILENCE_S = 3.0  # before a ping, which finds a connection that died without a word


class CompletionListener:
    """A wake-up only means "look again": the record says whether the job has ended."""

    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._waiters: defaultdict[str, set[asyncio.Event]] = defaultdict(set)
        self._count = 0
        self.is_closing = False

    @property
    def has_room(self) -> bool:
        return self._count < MAX_WAITERS and not self.is_closing

    @contextmanager
    def watch(self, job_id: str) -> Iterator[asyncio.Event]:
        """An event that is set when the job may have ended."""
        event = asyncio.Event()
        self._waiters[job_id].add(event)
        self._count += 1
        try:
            yield event
        finally:
            self._count -= 1
            self._waiters[job_id].discard(event)
            if not self._waiters[job_id]:
                del self._waiters[job_id]

    def close(self) -> None:
        """Let every waiter answer now, so that a shutdown need not wait for them."""
        self.is_closing = True
        self._wake(*self._waiters)

    async def listen(self) -> None:
        """Run until cancelled. Messages are missed while Redis is down, so a gap wakes everyone."""
        while True:
            with suppress(StoreUnavailable), reachable():
                await self._relay()
            self._wake(*self._waiters)
            await asyncio.sleep(_RESUBSCRIBE_S)

    async def _relay(self) -> None:
        async with self._redis.pubsub() as subscription:
            async with promptly():
                await subscription.subscribe(keys.FINISHED_CHANNEL)
            is_answer_due = True  # to the subscription at first, and later to a ping
            while True:
                message = await subscription.get_message(timeout=TIMEOUT_S if is_answer_due else _SILENCE_S)
                if message is None and is_answer_due:
                    await self._give_up_connections()
                    return
                is_answer_due = message is None
                if message is None:
                    await subscription.ping()
                elif message["type"] == "message":
                    self._wake(message["data"].decode())
                elif message["type"] == "subscribe":
                    self._wake(*self._waiters)

    async def _give_up_connections(self) -> None:
        """A firewall that dropped this connection without a word has dropped the idle ones too."""
        log("subscription_lost", logging.WARNING, reason="Redis did not answer in time.")
        await self._redis.connection_pool.disconnect(inuse_connections=False)

    def _wake(self, *job_ids: str) -> None:
        for job_id in job_ids:
            for event in self._waiters.get(job_id, ()):
                event.set()
