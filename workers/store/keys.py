"""Where things live in Redis. The scripts in lua/ build the same names.

Clients' text enters a key only as a digest. Times are microseconds since 1970 on the server's clock.

    job:ID, dataset:ID           hash: the record (format, client, object, size, and the state as JSON)
    job:ID:checkpoints           hash: the job's finished steps, until it ends
    job:ID:shares, share:DIGEST  sorted set: the job's share links, by expiry; the job of one link
    queue:QUEUE                  sorted set: queued jobs, by creation
    turns:QUEUE                  sorted set: clients, by when a job of theirs last started
    running, holders             sorted set: running jobs, by the end of the lease; hash: by the claim's token
    expiring:job, :dataset       sorted sets: records, by the time of their removal
    workers:QUEUE                sorted set: workers, by when they count as gone
    without-storage              the same, for processes that have no storage
    duty:NAME                    set for a while by the process that does a shared duty
    clients                      set: every client that has stored something
    client:NAME:waiting:QUEUE    sorted set: the client's queued jobs, by creation
    client:NAME:running:QUEUE    set: the client's running jobs
    client:NAME:created:all      sorted sets: the client's jobs, by creation and by finish
    client:NAME:finished:all
    client:NAME:index:ORDER...   the same by status, analysis and label (see lua/shared/index.lua)
    client:NAME:idempotency:KEY  the job that a key made
    client:NAME:datasets         sorted set: the client's datasets, by creation
    store                        hash: the format, the storage's id and location, and totals
    object:NAME                  hash: an object that is kept in Redis
    objects-in-redis             set: the names of those
    discarded, missing           sets: objects to delete; objects that should be there and are not
    storage-fault                set for a while by a process that cannot use the storage
    result-bytes                 hash: the memory that a result of each analysis has needed lately
    clock, counters              the last time stamp; the metrics
    celery:...                   the messages
    leases, waiting:QUEUE        texts that stop release 0.1 (see lua/upgrade_jobs.lua)
"""

import hashlib

PREFIX = "hddmech:"
BROKER_PREFIX = PREFIX + "celery:"
LEASES = PREFIX + "running"
COUNTERS = PREFIX + "counters"
FINISHED_CHANNEL = PREFIX + "finished"
STORE = PREFIX + "store"
CLIENTS = PREFIX + "clients"
OBJECTS_IN_REDIS = PREFIX + "objects-in-redis"
DISCARDED = PREFIX + "discarded"
MISSING = PREFIX + "missing"
STORAGE_FAULT = PREFIX + "storage-fault"
WITHOUT_STORAGE = PREFIX + "without-storage"


def record(kind: str, record_id: str) -> str:
    return f"{PREFIX}{kind}:{record_id}"


def job(job_id: str) -> str:
    return record("job", job_id)


def object_in_redis(name: str) -> str:
    return f"{PREFIX}object:{name}"


def share(token_digest: str) -> str:
    return f"{PREFIX}share:{token_digest}"


def waiting(queue: str) -> str:
    return f"{PREFIX}queue:{queue}"


def expiring(kind: str) -> str:
    return f"{PREFIX}expiring:{kind}"


def workers(queue: str) -> str:
    return f"{PREFIX}workers:{queue}"


def duty(name: str) -> str:
    return f"{PREFIX}duty:{name}"


def finished_jobs(client: str) -> str:
    return f"{PREFIX}client:{client}:finished:all"


def datasets(client: str) -> str:
    return f"{PREFIX}client:{client}:datasets"


def idempotency(client: str, key: str) -> str:
    return f"{PREFIX}client:{client}:idempotency:{digest(key)}"


def label_facets(labels: list[tuple[str, str]]) -> list[str]:
    """The names under which the index lists a job with these labels."""
    return [f"label:{digest(f'{name}:{value}')}" for name, value in labels]


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
