"""From a valid request to a stored job."""

import asyncio
import hashlib
import json
import secrets

from pydantic import ValidationError

from api.problems import Refusal, faults_in, invalid
from api.services import Services
from api.validation import check_work
from schemas import Request
from schemas._base import Location, SeededRequest, pointer
from schemas._catalog import Analysis
from schemas.datasets._data import ReadsData, dataset_readers
from workers import logs
from workers.logs import log
from workers.store.jobs import Submission
from workers.store.packing import pack_columns, unpack_columns
from workers.store.record import Job

MAX_COPIED_BYTES = 200 * 2**20


async def submit(
    services: Services, client: str, analysis: Analysis, request: Request, key: str | None
) -> Job:
    """The new job or, for a key in use, the job that it made."""
    fingerprint = "" if key is None else _fingerprint(analysis, request)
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
            request_json=_seeded(request).model_dump_json(),
            labels=request.labels,
            time_limit_s=min(request.time_limit_s or settings.job_time_limit_s, settings.job_time_limit_s),
            retention_s=settings.retention_s,
            request_id=logs.request_id.get(),
            idempotency_key=key,
            fingerprint=fingerprint,
            columns=columns,
        )
        job, is_new = await services.jobs.create(submission, settings.max_queued_jobs)
        if is_new:
            services.enqueue(job.id, submission.queue)
            log("job_accepted", job_id=job.id, analysis=analysis.name, queue=submission.queue, client=client)
    if job.fingerprint != fingerprint:
        detail = f"This Idempotency-Key made job {job.id}, from another request. Use a new key."
        raise Refusal(422, code="idempotency_key_reused", detail=detail)
    return job


def _fingerprint(analysis: Analysis, request: Request) -> str:
    # Defaults are left out, so that a retry still matches after an upgrade adds a field.
    body = json.dumps(request.model_dump(mode="json", exclude_defaults=True), sort_keys=True)
    return hashlib.sha256(f"{analysis.name} {body}".encode()).hexdigest()


def _seeded(request: Request) -> Request:
    if isinstance(request, SeededRequest) and request.seed is None:
        return request.model_copy(update={"seed": secrets.randbelow(2**31)})
    return request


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
        data._check_unit_names(names)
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
        return await asyncio.to_thread(_attach, reader, stored)
    except ValidationError as error:
        raise invalid(faults_in(error.errors(), within=at)) from None


def _attach(reader: ReadsData, stored: list[bytes]) -> bytes:
    columns = [column for packed in stored for column in unpack_columns(packed)]
    reader._attach(columns)
    return pack_columns(columns)
