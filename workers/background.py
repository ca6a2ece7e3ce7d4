"""Work that a process repeats on a thread of its own, until it stops."""

import threading
from abc import ABC, abstractmethod

_STOP_TIMEOUT_S = 2


class BackgroundWork(ABC):
    def __init__(self, name: str) -> None:
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """It does not wait long for a round that hangs on Redis or the storage."""
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(timeout=_STOP_TIMEOUT_S)

    @abstractmethod
    def _run(self) -> None:
        """Work in rounds until `_stopping` is set."""
