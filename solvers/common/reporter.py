"""The pace of progress reports and checkpoints, in work of unknown length on any thread."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from solvers.common.progress import Progress
from solvers.common.threads import ordered_map

Tick = Callable[[], None]
"""Called between solves, so that long work keeps reporting and can be stopped."""

Item = TypeVar("Item")
Answer = TypeVar("Answer")
_REPORT_INTERVAL_S = 0.1
CHECKPOINT_INTERVAL_S = 1.0


def no_tick() -> None:
    """Report nothing."""


class ProgressReporter:
    """Repeats the latest progress whenever it is ticked after a pause. A stop reaches every thread."""

    def __init__(self, progress: Progress, threads: int = 1) -> None:
        self._progress, self._threads = progress, threads
        self._lock = threading.Lock()
        self.fraction, self._message, self._due = 0.0, "Starting", 0.0
        self.prefix = ""
        self._stop: BaseException | None = None

    def report(self, fraction: float, message: str) -> None:
        with self._lock:
            if self._stop:
                raise self._stop
            self.fraction, self._message = max(self.fraction, min(float(fraction), 1.0)), message
            self._due = time.monotonic() + _REPORT_INTERVAL_S
            try:
                self._progress(self.fraction, self.prefix + message)
            except BaseException as stop:
                self._stop = stop
                raise

    def tick(self) -> None:
        if self._stop or time.monotonic() >= self._due:
            self.report(self.fraction, self._message)

    def map(
        self,
        work: Callable[[Item], Answer],
        items: Sequence[Item],
        until: float,
        message: str,
        most_threads: int = 16,
    ) -> list[Answer]:
        """Do the work on the threads, while the fraction rises to `until`."""
        start, answers, threads = self.fraction, [], min(self._threads, most_threads, len(items))
        # Every answer is kept anyway, so one slow item need not hold up the other threads.
        for answer in ordered_map(work, items, threads, ahead=len(items)):
            answers.append(answer)
            fraction = start + (until - start) * len(answers) / len(items)
            self.report(fraction, f"{message}, {len(answers)} of {len(items)}")
        return answers


class CheckpointTimer:
    """Says when a checkpoint is due."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def due(self) -> bool:
        now = time.monotonic()
        if now - self._last < CHECKPOINT_INTERVAL_S:
            return False
        self._last = now
        return True
