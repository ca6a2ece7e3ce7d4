"""From a valid request to a stored job."""

from api.attaching import copy_columns
from api.http.problems import Refusal
from api.services import Services
from api.validation import Validated, check_work
from schemas.analysis import Analysis
from schemas.base import pointer
from schemas.datasets.data import dataset_readers
from workers import logs
from workers.logs import log
from workers.store.jobs import Submission
from workers.store.record import Job


async def submit(
    services: Services, client: str, analysis: Analysis, validated: Validated, key: str | None
) -> Job:
    """The new job or, for a key in use, the job that it made."""
    request = validated.request
    readers = dataset_readers(request)
    # A repeat must succeed even if its dataset has gone since.
    job = await services.jobs.get_by_key(client, key) if key is not None and readers else None
    if job is None:
        columns = {pointer(at): await copy_columns(services, client, at, reader) for at, reader in readers}
        check_work(request)
        settings = services.settings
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
    if key is not None and job.fingerprint != validated.fingerprint:
        detail = f"This Idempotency-Key made job {job.id}, from another request. Use a new key."
        raise Refusal(422, code="idempotency_key_reused", detail=detail)
    return job
