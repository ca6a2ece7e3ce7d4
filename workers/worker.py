"""A Celery worker for some queues: `python -m workers.worker QUEUE...`, started by the command line."""

import argparse
import contextvars
import ctypes
import math
import os
import signal
import time
from collections.abc import Sequence
from multiprocessing.sharedctypes import RawValue

from celery import signals

from workers import logs
from workers.execution import dispatch
from workers.execution.runner import Runner
from workers.logs import log
from workers.queue import broker, celery_quirks
from workers.queue.consumer import consumer_class
from workers.queue.presence import Presence
from workers.queue.reconciler import Reconciler
from workers.settings import Settings
from workers.store.attempts import Attempt, AttemptStore
from workers.store.connection import connect
from workers.store.errors import StoreError
from workers.store.objects import Objects
from workers.store.record import process_name
from workers.store.upkeep import UpkeepStore
from workers.supervision.processes import stop_signals


class _WatchedAttempts(AttemptStore):
    """A slot that waits for a claim looks busy to Celery, but it runs no job."""

    def __init__(self, settings: Settings, presence: Presence) -> None:
        super().__init__(Objects.from_settings(settings), settings.lease_s)
        self._presence = presence

    def claim(self, queue: str, token: str, worker: str) -> Attempt | None:
        try:
            attempt = super().claim(queue, token, worker)
        except StoreError:
            self._presence.note_claim(is_refused=True)
            raise
        self._presence.note_claim(is_refused=False)
        return attempt


def serve_queues(settings: Settings, queues: Sequence[str], slots: int) -> int:
    """Run until told to stop, and give the exit code."""
    app = broker.create_celery(settings.store_url)
    stopping = stop_signals()
    # In shared memory, so that the children which Celery forks see it change.
    leave_at = RawValue(ctypes.c_double, math.inf)
    announce = UpkeepStore(connect(settings.store_url)).announce
    presence = Presence(announce, process_name(), queues, settings.lease_s)
    attempts = _WatchedAttempts(settings, presence)
    runner = Runner(attempts, settings.threads, must_leave=lambda: time.monotonic() >= leave_at.value)
    # The reconciler's thread has connections of its own, which no forked child uses.
    reconciler = Reconciler(
        UpkeepStore(connect(settings.store_url)),
        broker.create_celery(settings.store_url),
        settings,
    )

    def run_next(queue: str) -> None:
        contextvars.Context().run(runner.run, queue)

    def on_ready(**_: object) -> None:
        # Celery would restart on SIGHUP, and count Ctrl-C as a failure.
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        for number in stopping:
            signal.signal(number, signal.getsignal(signal.SIGTERM))
        reconciler.start()
        presence.start()
        log("worker_ready", queues=queues, slots=slots)

    def on_stop_signal(**_: object) -> None:
        leave_at.value = min(leave_at.value, time.monotonic() + settings.shutdown_grace_s)
        log("worker_stopping")

    app.task(name=broker.TASK)(run_next)
    celery_quirks.adjust_celery()
    signals.worker_ready.connect(on_ready, weak=False)
    signals.worker_shutting_down.connect(on_stop_signal, weak=False)
    worker = app.Worker(
        hostname=f"{'+'.join(queues)}@{process_name()}",
        queues=list(queues),
        concurrency=slots,
        pool="prefork",
        consumer_cls=consumer_class(presence.consumed_at),
        quiet=True,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
    )
    try:
        worker.start()
    finally:
        presence.stop()
        reconciler.stop()
    return worker.exitcode or 0


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("queues", nargs="*", help="with none, only compile the kernels")
    parser.add_argument("--slots", type=int, default=1)
    parser.add_argument("--lazy", action="store_true", help="load solvers only when a job needs them")
    options = parser.parse_args()
    settings = Settings()
    logs.configure(settings.log_level)
    is_long = options.queues == ["long"]
    if not options.lazy:
        # Before the fork, so that a replaced child is ready at once. Two workers that start
        # together work from opposite ends, and each finds the other's half in the cache.
        log("kernels_loading", queues=options.queues)
        dispatch.warm_up(reversed(dispatch.FAMILIES) if is_long else dispatch.FAMILIES)
    if is_long:
        os.nice(5)  # quick jobs and the API come first
    return serve_queues(settings, options.queues, options.slots) if options.queues else 0


if __name__ == "__main__":
    raise SystemExit(main())
