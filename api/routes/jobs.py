"""Polling, listing, cancelling and deleting jobs."""

import json
import operator
import re
from datetime import datetime
from functools import reduce
from typing import Annotated, Literal, TypeAlias

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import AwareDatetime, BeforeValidator, Field, RootModel, StringConstraints

from api.documents import job_response, summary_json
from api.http.problems import documented, invalid, not_found
from api.services import client_of, services_of
from api.waiting import PREFER_HEADER, applied, job_after_waiting, preferred_wait_s
from schemas.base import MAX_LABELS, Input
from schemas.catalog import CATALOG
from schemas.jobs import JOB_MODELS, JobPage, JobStatus
from workers import logs
from workers.logs import log
from workers.store.jobs import Selection
from workers.store.record import is_id, to_microseconds

router = APIRouter(tags=["jobs"])

JobId = Annotated[str, Path(alias="id", description="The job's id.")]
AnalysisName: TypeAlias = Literal[tuple(CATALOG)]  # type: ignore[valid-type]


class Job(RootModel):  # type: ignore[type-arg]
    """A job of any analysis; `analysis` tells the type of its request and result."""

    root: Annotated[reduce(operator.or_, JOB_MODELS.values()), Field(discriminator="analysis")]  # type: ignore[valid-type]


def _restore_plus(text: object) -> object:
    """The + of a time zone arrives as a space from a client that did not escape it."""
    return re.sub(r" (\d\d:?\d\d)$", r"+\1", text) if isinstance(text, str) and "T" in text else text


class JobQuery(Input):
    """Which jobs to list."""

    status: JobStatus | None = Field(None, description="Only jobs in this state.")
    analysis: AnalysisName | None = Field(None, description="Only jobs of this analysis.")
    label: list[Annotated[str, StringConstraints(pattern=r"^[^:]+:", max_length=400)]] = Field(
        [],
        description="Only jobs with this label, as `name:value`. Repeat it for several.",
        max_length=MAX_LABELS,
    )
    finished_after: Annotated[AwareDatetime, BeforeValidator(_restore_plus)] | None = Field(
        None, description="Only jobs that ended after this time, the earliest finish first."
    )
    limit: int = Field(50, description="The most jobs on a page.", ge=1, le=1000)
    cursor: str | None = Field(
        None, description="The last page's `next_cursor`.", pattern=r"^[cf][0-9]{1,18}$"
    )

    def _selection(self) -> Selection:
        beyond_us = None if self.finished_after is None else to_microseconds(self.finished_after)
        if self.cursor is not None:
            if self.cursor.startswith("f") != (self.finished_after is not None):
                raise invalid(
                    [(("cursor",), "Send a cursor with the same filters as the page that gave it.")]
                )
            beyond_us = int(self.cursor[1:])
        labels = [(name, value) for name, _, value in (label.partition(":") for label in self.label)]
        return Selection(self.status, self.analysis, labels, self.finished_after is not None, beyond_us)


@router.get(
    "/v1/jobs/{id}",
    response_model=Job,
    responses=documented(401, 404, 503),
    openapi_extra={"parameters": [PREFER_HEADER]},
)
async def get_job(request: Request, job_id: JobId) -> Response:
    """The job in any state, with its result once it has succeeded."""
    _name_in_logs(job_id)
    wait_s = preferred_wait_s(request)
    job = await job_after_waiting(services_of(request), client_of(request), job_id, wait_s)
    return job_response(job, headers=applied(wait_s))


@router.get("/v1/jobs", response_model=JobPage, responses=documented(401, 422, 503))
async def list_jobs(request: Request, query: Annotated[JobQuery, Query()]) -> Response:
    """Your jobs, newest first. With `finished_after` none is skipped, so a client can catch up."""
    jobs = await services_of(request).jobs.select(client_of(request), query._selection(), query.limit + 1)
    page = jobs[: query.limit]
    cursor = None
    if len(jobs) > query.limit:
        last = page[-1]
        cursor = _cursor("f", last.finished_at) if query.finished_after else _cursor("c", last.created_at)
    body = b'{"items":[%b],"next_cursor":%b}' % (
        b",".join(map(summary_json, page)),
        json.dumps(cursor).encode(),
    )
    return Response(body, headers={"Cache-Control": "no-store"}, media_type="application/json")


@router.post("/v1/jobs/{id}/cancel", response_model=Job, responses=documented(401, 404, 503))
async def cancel_job(request: Request, job_id: JobId) -> Response:
    """Stop the job. Repeating this is harmless, and a finished job stays as it is."""
    _name_in_logs(job_id)
    job = await services_of(request).jobs.cancel(client_of(request), job_id)
    if job is None:
        raise not_found("job")
    return job_response(job)


@router.delete("/v1/jobs/{id}", status_code=204, responses=documented(401, 404, 503))
async def delete_job(request: Request, job_id: JobId) -> Response:
    """Cancel the job and remove it, with its result and its idempotency key."""
    _name_in_logs(job_id)
    if not await services_of(request).jobs.delete(client_of(request), job_id):
        raise not_found("job")
    log("job_deleted")
    return Response(status_code=204)


def _cursor(order: str, moment: datetime | None) -> str:
    assert moment is not None
    return f"{order}{to_microseconds(moment)}"


def _name_in_logs(job_id: str) -> None:
    if is_id(job_id):
        logs.job_id.set(job_id)
