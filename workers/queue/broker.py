"""Celery, as the carrier of job ids. A message that goes missing is the reconciler's to replace."""

import json
from urllib.parse import parse_qs, urlsplit

from celery import Celery
from kombu.exceptions import KombuError

from workers.store import keys
from workers.store.connection import TIMEOUT_S, reachable
from workers.store.errors import StoreUnavailable

TASK = "hddmech.run_job"


def resend_lane(queue: str) -> str:
    """Messages sent again wait here, so that an interrupted job does not go to the back of the queue."""
    return f"{queue}-resent"


def create_celery(redis_url: str) -> Celery:
    app = Celery("hddmech", set_as_current=False, fixups=[])
    app.conf.update(
        # These two outrank the CELERY_BROKER_URL that another program on the machine may have set.
        broker_read_url=_broker_url(redis_url),
        broker_write_url=_broker_url(redis_url),
        broker_use_ssl=_tls_options(redis_url),
        broker_transport_options={
            "global_keyprefix": keys.BROKER_PREFIX,
            # Leases replace the visibility timeout, whose bookkeeping would cost two more disk
            # writes a job and would stop delivery while Redis is full.
            "ack_emulation": False,
            "priority_steps": [0],
            "queue_order_strategy": "priority",
            "socket_connect_timeout": TIMEOUT_S,
            "socket_timeout": 5,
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
        # Without remote control, a busy worker loses a slot after an outage.
        worker_enable_remote_control=True,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_proc_alive_timeout=60,
        worker_redirect_stdouts=False,
    )
    return app


def send(app: Celery, job_id: str, lane: str) -> None:
    """Blocks, so the API calls it in a thread."""
    try:
        with reachable(), app.producer_or_acquire() as producer:
            producer.connection.ensure_connection(max_retries=0)
            app.send_task(TASK, args=[job_id], task_id=job_id, queue=lane, producer=producer)
    except KombuError as error:
        raise StoreUnavailable(str(error)) from error


def job_id_in(message: bytes) -> str | None:
    try:
        return json.loads(message)["headers"]["id"]
    except (ValueError, LookupError, TypeError):
        return None


def _broker_url(redis_url: str) -> str:
    """kombu spells a socket and a database differently from redis-py, and takes options separately."""
    parts = urlsplit(redis_url)
    database = parse_qs(parts.query).get("db", [""])[0]
    if parts.scheme == "unix":
        return f"redis+socket://{parts.netloc}{parts.path}?virtual_host={database or 0}"
    return f"redis://{parts.netloc}/{database or parts.path.strip('/') or 0}"


def _tls_options(redis_url: str) -> dict[str, str] | None:
    parts = urlsplit(redis_url)
    if parts.scheme != "rediss":
        return None
    given = {name: values[0] for name, values in parse_qs(parts.query).items() if name.startswith("ssl_")}
    return {"ssl_cert_reqs": "required", **given}
