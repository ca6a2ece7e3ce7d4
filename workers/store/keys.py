"""Where things live in Redis. lua/common.lua builds the same names.

Clients' text enters a key only as a digest. Times are microseconds since 1970 on the server's clock.

    job:ID                       hash: the record
    job:ID:columns               hash: its copy of dataset columns, until it ends
    job:ID:checkpoints           hash: its finished steps, until it ends
    job:ID:tables                hash: its bulk results
    waiting:QUEUE                sorted set: queued jobs, by creation
    leases, expiry               sorted sets: running and finished jobs, by deadline
    workers:QUEUE                sorted set: workers, by when they count as gone
    resend-turn:QUEUE            set for a moment by the reconciler that checks the queue
    client:NAME:created:FACET    sorted sets for listing, by creation or by finish; a facet is
    client:NAME:finished:FACET   `all`, a status, an analysis or a label
    client:NAME:idempotency:KEY  the job that a key made
    client:NAME:dataset:ID       hash: a dataset
    clock, counters              the last time stamp; the metrics
    celery:...                   the messages
"""

import hashlib

PREFIX = "hddmech:"
BROKER_PREFIX = PREFIX + "celery:"
LEASES = PREFIX + "leases"
COUNTERS = PREFIX + "counters"
FINISHED_CHANNEL = PREFIX + "finished"


def job(job_id: str) -> str:
    return f"{PREFIX}job:{job_id}"


def tables(job_id: str) -> str:
    return f"{job(job_id)}:tables"


def waiting(queue: str) -> str:
    return f"{PREFIX}waiting:{queue}"


def workers(queue: str) -> str:
    return f"{PREFIX}workers:{queue}"


def resend_turn(queue: str) -> str:
    return f"{PREFIX}resend-turn:{queue}"


def idempotency(client: str, key: str) -> str:
    return f"{PREFIX}client:{client}:idempotency:{_digest(key)}"


def dataset(client: str, dataset_id: str) -> str:
    return f"{PREFIX}client:{client}:dataset:{dataset_id}"


def facets(analysis: str | None, labels: list[tuple[str, str]]) -> list[str]:
    """The indexes, besides `all` and that of its status, in which such a job is listed."""
    by_label = [f"label:{_digest(f'{name}:{value}')}" for name, value in labels]
    return [f"analysis:{analysis}", *by_label] if analysis else by_label


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
