"""The pace of progress reports and checkpoints."""

import threading
import time

from solvers._progress import Progress

_REPORT_INTERVAL_S = 0.1
CHECKPOINT_INTERVAL_S = 1.0


class Reporter:
    """Calling it repeats the last report, so that a job is heard from, and can be stopped, in mid-solve."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._lock = progress, threading.Lock()
        self._last, self._due = (0.0, "Starting"), 0.0

    def report(self, fraction: float, message: str) -> None:
        with self._lock:
            self._last = fraction, message
            self._send()

    def __call__(self) -> None:
        if time.monotonic() >= self._due:
            with self._lock:
                self._send()

    def _send(self) -> None:
        self._progress(*self._last)
        self._due = time.monotonic() + _REPORT_INTERVAL_S


class Pacer:
    """Says when a checkpoint is due."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def due(self) -> bool:
        now = time.monotonic()
        if now - self._last < CHECKPOINT_INTERVAL_S:
            return False
        self._last = now
        return True
