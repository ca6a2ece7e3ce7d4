"""One attempt at one job: claim it, read its inputs, solve it, and store the outcome."""

import logging
import os
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

from solvers import SolverError
from workers import logs
from workers.execution.dispatch import solve
from workers.execution.heartbeat import Heartbeat, Interrupted, Reason
from workers.logs import log
from workers.store.attempts import AttemptStore, Inputs, Outcome
from workers.store.errors import ObjectMissing, StoreError
from workers.store.packing import pack_table
from workers.store.record import Job, new_id, process_name

Answer = TypeVar("Answer")

_RETRY_S = 0.25


class Ending(NamedTuple):
    """How an attempt ends."""

    name: str
    """For the log."""
    write: Callable[[], bool]
    """Stores it, and tells whether the attempt still held its job."""


class Runner:
    """Calls to the store are repeated for as long as it is down, unless the worker has to leave."""

    def __init__(self, store: AttemptStore, threads: int, must_leave: Callable[[], bool]) -> None:
        self._store = store
        self._threads = threads
        self._must_leave = must_leave

    def run(self, queue: str) -> None:
        """Run the job whose turn it is, if one is waiting."""
        attempt = self._retry(partial(self._store.claim, queue, new_id(), process_name()))
        if attempt is None:
            return
        job = attempt.job
        logs.job_id.set(job.id)
        logs.request_id.set(job.request_id)
        log("attempt_started", analysis=job.analysis, attempt=job.attempts)
        with Heartbeat(self._store, attempt, self._must_leave) as heartbeat:
            try:
                ending = self._attempt(job, heartbeat)
            except SystemExit:
                # SIGTERM sent to this very process, as when a whole process group is stopped.
                self._end(job, self._handed_back(job), heartbeat)
                raise
            self._end(job, ending, heartbeat)

    def _attempt(self, job: Job, heartbeat: Heartbeat) -> Ending:
        try:
            inputs = self._retry(partial(self._store.inputs, job), heartbeat)
        except ObjectMissing:
            detail = "The storage has lost this job's request. Submit it again, with a new Idempotency-Key."
            nothing = Inputs(b"null", job.labels_json or b"{}", columns={})
            return self._finished(job, Outcome.failure(nothing, code="request_lost", detail=detail))
        if inputs is None:
            return self._handed_back(job)
        try:
            with heartbeat.solving(partial(self._abandon, job, inputs, heartbeat)):
                result = solve(
                    job.analysis,
                    inputs,
                    heartbeat.progress,
                    threads=self._threads,
                    checkpoints=heartbeat.checkpoints,
                )
                tables = {name: pack_table(table) for name, table in result.tables.items()}
                outcome = Outcome.success(inputs, result.model_dump_json(), tables)
        except SolverError as error:
            outcome = Outcome.failure(inputs, code=error.code, detail=error.detail)
        except Interrupted as interruption:
            return self._stopped(job, inputs, interruption.reason)
        except Exception:
            log("solver_crashed", logging.ERROR, exc_info=True)
            detail = "The solver has a fault. The worker's log has the details under this job's id."
            outcome = Outcome.failure(inputs, code="internal_error", detail=detail)
        return self._finished(job, outcome)

    def _finished(self, job: Job, outcome: Outcome) -> Ending:
        return Ending(outcome.status, partial(self._store.finish, job, outcome))

    def _handed_back(self, job: Job) -> Ending:
        return Ending("handed_back", partial(self._store.hand_back, job))

    def _stopped(self, job: Job, inputs: Inputs, reason: Reason) -> Ending:
        if reason is Reason.SHUTDOWN:
            return self._handed_back(job)
        if reason is Reason.TIME_LIMIT:
            detail = (
                f"The job ran longer than its limit of {job.time_limit_s:g} s. "
                "Ask for less work, or raise the limit."
            )
            return self._finished(job, Outcome.failure(inputs, code="time_limit_exceeded", detail=detail))
        return Ending("taken_away", lambda: True)

    def _end(self, job: Job, ending: Ending, heartbeat: Heartbeat) -> None:
        if ending.name == "handed_back":
            heartbeat.beat()  # saves the last checkpoints
        is_stored = self._retry(ending.write, heartbeat)
        if is_stored is None and ending.name != "handed_back" and self._must_leave():
            # The storage may be down while Redis is not. Then the job need not count a loss.
            self._end(job, self._handed_back(job), heartbeat)
        else:
            log("attempt_ended", attempt=job.attempts, outcome=ending.name if is_stored else "discarded")

    def _abandon(self, job: Job, inputs: Inputs, heartbeat: Heartbeat, reason: Reason) -> None:
        """Compiled code cannot be interrupted, so end the process; Celery starts another."""
        log("solver_unresponsive", logging.WARNING, reason=reason.value)
        try:
            self._end(job, self._stopped(job, inputs, reason), heartbeat)
        finally:
            os._exit(1)

    def _retry(self, call: Callable[[], Answer], heartbeat: Heartbeat | None = None) -> Answer | None:
        """None if the worker must leave, or the job is taken away, before the call succeeds."""
        is_first_try = True
        while True:
            try:
                return call()
            except ObjectMissing:
                raise
            except StoreError as error:
                if is_first_try:
                    log("store_unavailable", logging.WARNING, reason=str(error))
                is_first_try = False
                if self._must_leave() or (heartbeat is not None and heartbeat.is_taken_away):
                    return None
                time.sleep(_RETRY_S)
