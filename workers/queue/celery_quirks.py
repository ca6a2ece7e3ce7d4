"""Changes to a Celery worker that no setting can make."""

import os
import sys
import warnings

import billiard.util
from celery import signals
from kombu.transport.virtual import QoS


def adjust_celery() -> None:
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
