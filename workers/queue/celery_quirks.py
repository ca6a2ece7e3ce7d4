"""Where a Celery worker's habits do not suit this service."""

import os
import sys
import warnings
from typing import Any

import billiard.util
from celery import signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from kombu.transport.virtual import QoS


class PromptConsumer(Consumer):  # type: ignore[misc]
    """Tries Redis every second. Celery's pauses grow to 30 s, and no setting shortens them."""

    def ensure_connected(self, conn: Any) -> Any:
        conn.ensure_connection(interval_start=1, interval_step=0, interval_max=1, callback=maybe_shutdown)
        self.first_connection_attempt = False
        return conn


def tame() -> None:
    """Call once, in the worker's own process."""
    # The reconciler resends. kombu's own attempt leaves dump files behind when Redis is down.
    QoS.restore_at_shutdown = False

    # Keep the log to JSON lines.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    billiard.util.get_logger().propagate = True
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    # These are about pickle, which is not accepted, and about a setting that is chosen on purpose.
    os.environ["C_FORCE_ROOT"] = "1"
    warnings.filterwarnings("ignore", r"(?s).*(superuser privileges|cancel_long_running_tasks)")
