"""Makes the queues agree with the records. It runs in every API process and every worker."""

import logging
from contextlib import suppress

from celery import Celery

from schemas.analysis import QUEUES, Queue
from workers.background import BackgroundWork
from workers.logs import log
from workers.queue import broker
from workers.settings import Settings
from workers.store.errors import StoreUnavailable
from workers.store.record import process_name
from workers.store.upkeep import UpkeepStore

_ROUNDS_PER_LEASE = 8
_LONGEST_ROUND_S = 2.0
_ROUNDS_ANNOUNCED = 3
_MOST_RESENT = 1000
_EXPIRY_BATCHES = 20  # in one round, so that a backlog does not hold up the other duties


class Reconciler(BackgroundWork):
    """While Redis is down it does nothing, and tries again in the next round."""

    def __init__(self, store: UpkeepStore, celery: Celery, settings: Settings) -> None:
        super().__init__("reconciler")
        self._store = store
        self._celery = celery
        self._has_storage = settings.storage_url is not None
        self._round_s = min(settings.lease_s / _ROUNDS_PER_LEASE, _LONGEST_ROUND_S)
        self._lapsed: set[str] = set()
        self._missing_messages = dict.fromkeys(QUEUES, 0)
        self._was_reachable: bool | None = None

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                self.reconcile()
            except StoreUnavailable as error:
                if self._was_reachable is not False:
                    log("store_unavailable", logging.WARNING, reason=str(error))
                self._was_reachable = False
            except Exception:
                log("reconciler_error", logging.ERROR, exc_info=True)
            self._stopping.wait(self._round_s)
        with suppress(StoreUnavailable):
            self._announce_lack_of_storage(for_s=0)

    def reconcile(self) -> None:
        """One round."""
        self._revoke_lapsed_leases()
        self._announce_lack_of_storage(for_s=_ROUNDS_ANNOUNCED * self._round_s)
        for _ in range(_EXPIRY_BATCHES):
            if not self._store.remove_expired():
                break
        for queue in QUEUES:
            self._resend_missing_messages(queue)
        if not self._was_reachable and (risks := self._store.ways_to_lose_jobs()):
            log("store_not_durable", logging.WARNING, reasons=risks)
        self._was_reachable = True

    def _announce_lack_of_storage(self, for_s: float) -> None:
        if not self._has_storage:
            self._store.announce_without_storage(process_name(), for_s)

    def _revoke_lapsed_leases(self) -> None:
        # After an outage every lease has lapsed. Waiting one round lets living workers renew theirs.
        lapsed_before = self._lapsed
        self._lapsed = set()
        lapsed = self._store.lapsed_leases()
        for job_id in lapsed & lapsed_before:
            if status := self._store.revoke(job_id):
                log("attempt_lost", logging.WARNING, job_id=job_id, status=status)
        self._lapsed = lapsed

    def _resend_missing_messages(self, queue: Queue) -> None:
        """Each waiting job needs one message. A wrong guess costs a spare one, which does nothing."""
        # A message may be on its way to the queue or to a claim, so it must be missing in two rounds.
        missing_before = self._missing_messages[queue]
        self._missing_messages[queue] = self._store.missing_messages(queue, _MOST_RESENT)
        count = min(missing_before, self._missing_messages[queue])
        if count and self._store.take_duty(f"resend:{queue}", 0.9 * self._round_s):
            for _ in range(count):
                broker.send(self._celery, queue)
            self._missing_messages[queue] -= count
            log("message_resent", queue=queue, count=count)
