"""From a valid request to a stored job."""

import asyncio

from pydantic import ValidationError

from api.http.problems import Refusal, faults_in, invalid
from api.services import Services
from api.validation import Validated, check_work
from schemas.analysis import Analysis
from schemas.base import Location, pointer
from schemas.datasets.data import Data, ReadsData, dataset_readers
from workers import logs
from workers.logs import log
from workers.store.jobs import Submission
from workers.store.packing import pack_columns, unpack_columns
from workers.store.record import Job

MAX_COPIED_BYTES = 200 * 2**20


async def submit(
    services: Services, client: str, analysis: Analysis, validated: Validated, key: str | None
) -> Job:
    """The new job or, for a key in use, the job that it made."""
    request = validated.request
    readers = dataset_readers(request)
    # A repeat must succeed even if its dataset has gone since.
    job = await services.jobs.get_by_key(client, key) if key is not None and readers else None
    if job is None:
        columns = {pointer(at): await _copy_columns(services, client, at, reader) for at, reader in readers}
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


async def _copy_columns(services: Services, client: str, at: Location, reader: ReadsData) -> bytes:
    """Attach the dataset's columns that `reader` uses, and pack them for the job to keep."""
    data = reader._data()
    assert data is not None
    assert data.dataset is not None
    gone = invalid(
        [((*at, "data", "dataset"), "There is no such dataset. It may have expired or been deleted.")]
    )
    names = await services.datasets.column_names(client, data.dataset)
    if names is None:
        raise gone
    try:
        stored: list[bytes] = []
        for name in dict.fromkeys(reader._match_columns(names).values()):
            packed = await services.datasets.column(client, data.dataset, names.index(name))
            if packed is None:
                raise gone
            stored.append(packed)
            if sum(map(len, stored)) > MAX_COPIED_BYTES:
                raise invalid(
                    [((*at, "data"), f"The columns take more than {MAX_COPIED_BYTES // 2**20} MiB.")]
                )
        return await asyncio.to_thread(_attach, reader, data, stored, names)
    except ValidationError as error:
        raise invalid(faults_in(error.errors(), within=at)) from None


def _attach(reader: ReadsData, data: Data, stored: list[bytes], names: list[str]) -> bytes:
    columns = data._with_units([column for packed in stored for column in unpack_columns(packed)], names)
    reader._attach(columns)
    return pack_columns(columns)
