"""The part of a Celery worker that takes messages."""

import logging
import time
from collections.abc import Callable
from typing import Any

from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown

from workers.logs import log
from workers.store.failures import log_if_permanent

_RETRY_S = 1
_CHECK_EVERY_S = 0.1


def consumer_class(on_consuming: Callable[[float], None]) -> type[Any]:
    """`on_consuming` is told, again and again, the last monotonic time at which the worker consumed."""

    class WatchedConsumer(Consumer):  # type: ignore[misc]
        def ensure_connected(self, conn: Any) -> Any:
            """Try Redis every second. Celery's pauses grow to 30 s, and no setting shortens them."""
            conn.ensure_connection(
                errback=_log_failure,
                interval_start=_RETRY_S,
                interval_step=0,
                interval_max=_RETRY_S,
                callback=maybe_shutdown,
            )
            self.first_connection_attempt = False
            return conn

        def on_connection_error_after_connected(self, exc: Exception) -> None:
            log_if_permanent(exc)
            super().on_connection_error_after_connected(exc)

        def register_with_event_loop(self, hub: Any) -> None:
            """Celery calls this for each new connection, and drops the timer with the connection."""
            super().register_with_event_loop(hub)
            hub.call_repeatedly(_CHECK_EVERY_S, self._report)

        def _report(self) -> None:
            channel = self.task_consumer.channel
            # With every slot taken, a healthy worker asks for no message.
            is_busy = not channel.qos.can_consume()
            on_consuming(time.monotonic() if is_busy else channel.answered_at)

    return WatchedConsumer


def _log_failure(error: Exception, _pause_s: float) -> None:
    log_if_permanent(error)
    log("broker_unavailable", logging.DEBUG, reason=str(error))
