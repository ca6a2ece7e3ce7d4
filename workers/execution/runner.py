"""One attempt at one job: claim, solve, and store the outcome."""

import logging
import os
import socket
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from solvers import SolverError
from workers import logs
from workers.execution.dispatch import solve
from workers.execution.heartbeat import Heartbeat, Interrupted, Reason
from workers.logs import log
from workers.store.attempts import Attempt, AttemptStore
from workers.store.errors import StoreUnavailable
from workers.store.packing import pack_table
from workers.store.record import Job, new_id

Answer = TypeVar("Answer")
Write = Callable[[], bool]

_RETRY_S = 0.25


def process_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}"


class Runner:
    """Writes are retried for as long as Redis is down, unless the worker has to leave."""

    def __init__(self, store: AttemptStore, threads: int, must_leave: Callable[[], bool]) -> None:
        self._store = store
        self._threads = threads
        self._must_leave = must_leave

    def run(self, job_id: str) -> None:
        logs.job_id.set(job_id)
        attempt = self._persist(partial(self._store.claim, job_id, new_id(), process_name()))
        if attempt is None:
            return
        job = attempt.job
        logs.request_id.set(job.request_id)
        log("attempt_started", analysis=job.analysis, attempt=job.attempts)
        with Heartbeat(self._store, attempt, self._must_leave, partial(self._abandon, job)) as heartbeat:
            outcome, write = self._solve(attempt, heartbeat)
            heartbeat.solver_returned()
            if outcome == "handed_back":
                heartbeat.beat()  # saves the last checkpoints
            self._settle(job, outcome, write)

    def _solve(self, attempt: Attempt, heartbeat: Heartbeat) -> tuple[str, Write]:
        job = attempt.job
        try:
            result = solve(
                attempt, heartbeat.progress, threads=self._threads, checkpoints=heartbeat.checkpoints
            )
            tables = {name: pack_table(table) for name, table in result.tables.items()}
            return "succeeded", partial(self._store.succeed, job, result.model_dump_json(), tables)
        except SolverError as error:
            return "failed", partial(self._store.fail, job, code=error.code, detail=error.detail)
        except Interrupted as interruption:
            return self._stopped(job, interruption.reason)
        except SystemExit:
            # SIGTERM sent to this very process, as when a whole process group is stopped.
            self._settle(job, *self._stopped(job, Reason.SHUTDOWN))
            raise
        except Exception:
            log("solver_crashed", logging.ERROR, exc_info=True)
            detail = (
                "The solver hit a fault of its own. The worker's log has the details under this job's id."
            )
            return "failed", partial(self._store.fail, job, code="internal_error", detail=detail)

    def _stopped(self, job: Job, reason: Reason) -> tuple[str, Write]:
        if reason is Reason.SHUTDOWN:
            return "handed_back", partial(self._store.hand_back, job)
        if reason is Reason.TIME_LIMIT:
            detail = (
                f"The job ran over its limit of {job.time_limit_s:g} s. Ask for less, or raise the limit."
            )
            return "failed", partial(self._store.fail, job, code="time_limit_exceeded", detail=detail)
        return "taken_away", lambda: True

    def _settle(self, job: Job, outcome: str, write: Write) -> None:
        stored = self._persist(write)
        log("attempt_ended", attempt=job.attempts, outcome=outcome if stored else "discarded")

    def _abandon(self, job: Job, reason: Reason) -> None:
        """Compiled code cannot be interrupted, so end the process; Celery starts another."""
        log("solver_unresponsive", logging.WARNING, reason=reason.value)
        self._settle(job, *self._stopped(job, reason))
        os._exit(1)

    def _persist(self, call: Callable[[], Answer]) -> Answer | None:
        while True:
            try:
                return call()
            except StoreUnavailable:
                if self._must_leave():
                    return None  # the lease lapses, and the job runs again elsewhere
                time.sleep(_RETRY_S)
