"""From a valid request to a stored job."""

import asyncio
from contextlib import suppress

from api.attaching import copy_columns
from api.http.problems import Refusal
from api.services import Services
from api.validation import Validated, check_work, validate
from schemas.analysis import Analysis
from schemas.base import SeededRequest, pointer
from schemas.datasets.data import dataset_readers
from workers import logs
from workers.logs import log
from workers.store.errors import StoreFull
from workers.store.jobs import Submission
from workers.store.record import SOLVER_VERSION, Job


async def submit(
    services: Services, client: str, analysis: Analysis, validated: Validated, key: str | None
) -> Job:
    """The new job or, for a key in use, the job that it made."""
    # A retry must succeed even if its dataset has gone since, or the store has filled up.
    reads_datasets = bool(dataset_readers(validated.request))
    job = await services.jobs.get_by_key(client, key) if key is not None and reads_datasets else None
    try:
        job = job or await _create(services, client, analysis, validated, key)
    except StoreFull:
        job = None if key is None else await services.jobs.get_by_key(client, key)
        if job is None:
            raise
    if key is not None and not await _is_same_request(job, analysis, validated):
        detail = f"This Idempotency-Key made job {job.id}, from another request. Use a new key."
        raise Refusal(422, code="idempotency_key_reused", detail=detail)
    return job


async def _create(
    services: Services, client: str, analysis: Analysis, validated: Validated, key: str | None
) -> Job:
    request = validated.request
    settings = services.settings
    readers = dataset_readers(request)
    columns = {pointer(at): await copy_columns(services, client, at, reader) for at, reader in readers}
    check_work(request)
    submission = Submission(
        client=client,
        analysis=analysis.name,
        queue=analysis.queue_for(request),
        request_json=validated.stored_json,
        labels=request.labels,
        time_limit_s=min(request.time_limit_s or settings.job_time_limit_s, settings.job_time_limit_s),
        retention_s=settings.retention_s,
        request_id=logs.request_id.get(),
        idempotency_key=key,
        fingerprint=validated.fingerprint,
        columns=columns,
    )
    job, is_new = await services.jobs.create(submission, settings.max_queued_jobs)
    if is_new:
        services.enqueue(job.id, submission.queue)
        log("job_accepted", job_id=job.id, analysis=analysis.name, queue=submission.queue, client=client)
    return job


async def _is_same_request(job: Job, analysis: Analysis, retry: Validated) -> bool:
    if job.fingerprint == retry.fingerprint:
        return True
    # A fingerprint leaves out defaults, so it can change when a release changes a default or a type.
    is_from_another_release = job.accepted_by != SOLVER_VERSION and job.analysis == analysis.name
    return is_from_another_release and await asyncio.to_thread(_matches_stored, job, analysis, retry)


def _matches_stored(job: Job, analysis: Analysis, retry: Validated) -> bool:
    """Compare the retry with the job's stored request, as today's model reads both."""
    with suppress(Refusal):
        stored = validate(analysis, job.request_json or b"")
        # If the stored request gives the job's fingerprint as it stands, the client chose its seed.
        may_hold_our_seed = stored.fingerprint != job.fingerprint
        has_no_seed = isinstance(retry.request, SeededRequest) and retry.request.seed is None
        ignored = {"seed"} if has_no_seed and may_hold_our_seed else set()
        return stored.request.model_dump(exclude=ignored) == retry.request.model_dump(exclude=ignored)
    return False
