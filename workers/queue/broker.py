"""Celery, which tells a worker to take the next job of a queue. The store decides whose turn it is.

Each waiting job has one message. If a message goes missing, the reconciler replaces it.
"""

from celery import Celery
from kombu.exceptions import KombuError

from workers.store import keys
from workers.store.address import RedisAddress
from workers.store.connection import TIMEOUT_S, reachable
from workers.store.errors import StoreUnavailable

TASK = "hddmech.run_next"


def create_celery(redis_url: str) -> Celery:
    app = Celery("hddmech", set_as_current=False, fixups=[])
    app.conf.update(
        # These two outrank the CELERY_BROKER_URL that another program on the machine may have set.
        # They only name the connection in Celery's messages: the transport uses `address`.
        broker_read_url="hddmech-redis",
        broker_write_url="hddmech-redis",
        broker_transport="workers.queue.transport:Transport",
        broker_transport_options={
            "address": RedisAddress.parse(redis_url),
            "global_keyprefix": keys.BROKER_PREFIX,
            # Leases replace the visibility timeout, whose bookkeeping would cost two more disk
            # writes a job and would stop delivery while Redis is full.
            "ack_emulation": False,
            "priority_steps": [0],
            "socket_connect_timeout": TIMEOUT_S,
            "socket_timeout": 5,
            "health_check_interval": 5,  # also how soon a poll on a dead connection is given up
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        task_publish_retry=False,
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        # With these, a worker takes a message only when it has a free slot.
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_lost_wait=0.1,
        # It is not used, and it subscribes to a pattern, which an ACL of `&hddmech:*` does not allow.
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_proc_alive_timeout=60,
        worker_redirect_stdouts=False,
    )
    return app


def send(app: Celery, queue: str) -> None:
    """Blocks, so the API calls it in a thread."""
    try:
        with reachable(), app.producer_or_acquire() as producer:
            producer.connection.ensure_connection(max_retries=0)
            app.send_task(TASK, args=[queue], queue=queue, producer=producer)
    except KombuError as error:
        raise StoreUnavailable(str(error)) from error
