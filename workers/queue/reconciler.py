"""Makes the queues agree with the record. It runs in every API process and every worker."""

import logging
import threading
from collections.abc import Sequence

from celery import Celery

from schemas.analysis import QUEUES
from workers.logs import log
from workers.queue import broker
from workers.store.errors import StoreUnavailable
from workers.store.upkeep import UpkeepStore

_ROUNDS_PER_LEASE = 8
_JOBS_CHECKED = 500
_MESSAGES_READ = 1000


class Reconciler:
    """While Redis is down it does nothing, and tries again in the next round."""

    def __init__(
        self, store: UpkeepStore, celery: Celery, lease_s: float, worker: str = "", queues: Sequence[str] = ()
    ) -> None:
        """A worker gives its name and queues, and is then counted as present while this runs."""
        self._store = store
        self._celery = celery
        self._lease_s = lease_s
        self._round_s = min(lease_s / _ROUNDS_PER_LEASE, 2.0)
        self._worker = worker
        self._queues = queues
        self._lapsed: set[str] = set()
        self._was_reachable: bool | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="reconciler", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(timeout=2)

    def _run(self) -> None:
        while True:
            is_last = self._stopping.is_set()
            try:
                if is_last:
                    self._announce(for_s=0)
                else:
                    self._reconcile()
            except StoreUnavailable as error:
                if self._was_reachable is not False:
                    log("store_unavailable", logging.WARNING, reason=str(error))
                self._was_reachable = False
            except Exception:
                log("reconciler_error", logging.ERROR, exc_info=True)
            if is_last:
                return
            self._stopping.wait(self._round_s)

    def _reconcile(self) -> None:
        self._revoke_lapsed_leases()
        self._announce(for_s=self._lease_s)
        for _ in range(10):  # a backlog must not hold up the other duties
            if not self._store.remove_expired():
                break
        for queue in QUEUES:
            self._resend_missing_messages(queue)
        was_reachable, self._was_reachable = self._was_reachable, True
        if not was_reachable and (risks := self._store.ways_to_lose_jobs()):
            log("store_not_durable", logging.WARNING, reasons=risks)

    def _announce(self, for_s: float) -> None:
        for queue in self._queues:
            self._store.announce(queue, self._worker, for_s)

    def _revoke_lapsed_leases(self) -> None:
        # After an outage every lease has lapsed. Waiting one round lets living workers renew theirs.
        lapsed_before, self._lapsed = self._lapsed, set()
        lapsed = self._store.lapsed_leases()
        for job_id in lapsed & lapsed_before:
            if status := self._store.revoke(job_id):
                log("attempt_lost", logging.WARNING, job_id=job_id, status=status)
        self._lapsed = lapsed

    def _resend_missing_messages(self, queue: str) -> None:
        """Queues are first in, first out, so the oldest jobs' messages must be among the next out.

        A wrong guess costs one spare message, which the claim ignores.
        """
        waiting = self._store.longest_waiting(queue, self._round_s, _JOBS_CHECKED)
        if not waiting or not self._store.take_resend_turn(queue, 0.9 * self._round_s):
            return
        resent = broker.resend_lane(queue)
        sent_again = self._store.next_messages(resent, _MESSAGES_READ)
        if len(sent_again) == _MESSAGES_READ:
            return  # we could not see all that we have sent, and would send it for ever
        on_their_way = set(
            map(broker.job_id_in, sent_again + self._store.next_messages(queue, _MESSAGES_READ))
        )
        for job_id in waiting:
            if job_id not in on_their_way:
                broker.send(self._celery, job_id, resent)
                log("message_resent", job_id=job_id, queue=queue)
