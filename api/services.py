"""What the routes work with, made once for each process."""

import asyncio
import logging
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager

from fastapi import Request

from api.offload import Helpers
from workers.logs import log
from workers.queue import broker
from workers.queue.reconciler import Reconciler
from workers.settings import Settings
from workers.store.async_objects import AsyncObjects
from workers.store.completions import CompletionListener
from workers.store.connection import connect, connect_async
from workers.store.datasets import DatasetStore
from workers.store.errors import StoreUnavailable
from workers.store.housekeeping import Housekeeper
from workers.store.jobs import JobStore
from workers.store.objects import Objects
from workers.store.upkeep import UpkeepStore

_PUBLISHER_THREADS = 4


class Services:
    """Nothing connects until it is used, so the API starts even while Redis is down."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.redis = connect_async(settings.store_url)
        objects = Objects.from_settings(settings)
        self._objects = AsyncObjects(objects)
        self._housekeeper = Housekeeper(objects)
        self.jobs = JobStore(self.redis, self._objects)
        self.datasets = DatasetStore(self.redis, self._objects)
        self.completions = CompletionListener(self.redis)
        self.validation_pool = Helpers("large requests", processes=2, most_admitted=32)
        self.reader_pool = Helpers("uploads", processes=2, most_admitted=16)
        self.render_pool = Helpers("tables, plots and reports", processes=2, most_admitted=64)
        self._celery = broker.create_celery(settings.store_url)
        self._publisher = ThreadPoolExecutor(_PUBLISHER_THREADS, "publisher")

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        reconciler = Reconciler(UpkeepStore(connect(self.settings.store_url)), self._celery, self.settings)
        reconciler.start()
        self._housekeeper.start()
        listener = asyncio.create_task(self.completions.listen())
        try:
            yield
        finally:
            listener.cancel()
            await asyncio.gather(listener, return_exceptions=True)
            await asyncio.to_thread(reconciler.stop)
            await asyncio.to_thread(self._housekeeper.stop)
            self._publisher.shutdown(wait=False, cancel_futures=True)
            self._objects.close()
            await self.redis.aclose()

    def enqueue(self, job_id: str, queue: str) -> None:
        """Send the message without waiting for it: the job is stored, and the reconciler would resend."""

        def send() -> None:
            try:
                broker.send(self._celery, queue)
            except StoreUnavailable as error:
                log("message_not_sent", logging.WARNING, job_id=job_id, reason=str(error))

        self._publisher.submit(send)

    async def storage_faults(self) -> list[str]:
        """Why the stored data keeps the service from being ready, in sentences."""
        return await self._objects.in_thread(self._housekeeper.faults)


def services_of(request: Request) -> Services:
    return request.app.state.services


def client_of(request: Request) -> str:
    return request.scope["state"]["client"]
