"""The thread that keeps a running job's lease and decides when the job must stop."""

import contextvars
import enum
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

from workers.store.attempts import Attempt, AttemptStore
from workers.store.errors import StoreUnavailable

_BEAT_S = 0.3
_TIME_TO_NOTICE_S = 0.8
_LONGEST_MESSAGE = 200


class Reason(enum.Enum):
    TAKEN_AWAY = "cancelled, deleted or given to another worker"
    TIME_LIMIT = "over its time limit"
    SHUTDOWN = "its worker is stopping"


class Interrupted(BaseException):
    """Raised by `progress`. Not an Exception, so that no solver swallows it."""

    def __init__(self, reason: Reason) -> None:
        self.reason = reason


class Heartbeat:
    """While Redis is down the job goes on, and what it has to save waits for the next beat."""

    def __init__(self, store: AttemptStore, attempt: Attempt, must_leave: Callable[[], bool]) -> None:
        self.checkpoints = dict(attempt.checkpoints)
        self._saved_checkpoints = attempt.checkpoints
        self._store = store
        self._job = attempt.job
        self._must_leave = must_leave
        self._on_ignored: Callable[[Reason], None] | None = None
        self._deadline = math.inf
        self._fraction = 0.0
        self._message = attempt.job.message
        self._reason: Reason | None = None
        self._ended = threading.Event()

    def __enter__(self) -> Self:
        context = contextvars.copy_context()  # so that the thread's logs name the job
        threading.Thread(target=context.run, args=[self._run], name="heartbeat", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()

    @contextmanager
    def solving(self, on_ignored: Callable[[Reason], None]) -> Iterator[None]:
        """The time limit counts from here, so waiting for the storage does not use it up.

        `on_ignored` is called, from the thread, if the solver does not notice that it must stop.
        """
        self._deadline = time.monotonic() + self._job.time_limit_s
        self._on_ignored = on_ignored
        try:
            yield
        finally:
            self._on_ignored = None

    @property
    def is_taken_away(self) -> bool:
        return self._reason is Reason.TAKEN_AWAY

    def progress(self, fraction: float, message: str) -> None:
        """What the solver calls. It never waits for Redis."""
        if reason := self._reason_to_stop():
            raise Interrupted(reason)
        if math.isfinite(fraction):
            self._fraction = min(max(self._fraction, float(fraction)), 1.0)
            self._message = message[:_LONGEST_MESSAGE]

    def beat(self) -> None:
        """Renew the lease and save what is new."""
        current = self.checkpoints.copy()
        saved = self._saved_checkpoints
        changes = {
            name: current.get(name) for name in current | saved if current.get(name) != saved.get(name)
        }
        try:
            if not self._store.renew(self._job, self._fraction, self._message, changes):
                self._reason = Reason.TAKEN_AWAY
        except StoreUnavailable:
            return
        self._saved_checkpoints = current

    def _reason_to_stop(self) -> Reason | None:
        if self._reason is None and time.monotonic() > self._deadline:
            self._reason = Reason.TIME_LIMIT
        if self._reason is None and self._must_leave():
            self._reason = Reason.SHUTDOWN
        return self._reason

    def _run(self) -> None:
        while not self._ended.wait(_BEAT_S):
            self.beat()
            reason = self._reason_to_stop() if self._on_ignored else None
            if reason and not self._ended.wait(_TIME_TO_NOTICE_S) and (on_ignored := self._on_ignored):
                on_ignored(reason)
