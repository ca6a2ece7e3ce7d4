"""A finished job's tables, plots and report. They are made from what is stored; nothing is solved."""

import json
from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Path, Request, Response

from api import reports
from api.documents import document_json
from api.http.problems import Refusal, documented, interrupted, not_found
from api.offload import HelperFailed
from api.routes.jobs import JobId
from api.services import client_of, services_of
from api.waiting import job_after_waiting
from workers.store.packing import unpack_table
from workers.store.record import Job

router = APIRouter(tags=["outputs"])

Name = Annotated[str, Path(description="One of the names in the job's `links`.")]

# Pages and figures hold users' text; even if an escape were missed, no script could run.
_NO_SCRIPTS = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"


def _serves(media_type: str) -> dict[str, Any]:
    schema = {"type": "string"} if media_type.startswith("text/") else {"type": "string", "format": "binary"}
    success = {"description": "The file.", "content": {media_type: {"schema": schema}}}
    return {"response_class": Response, "responses": {200: success, **documented(401, 404, 409, 429, 503)}}


@router.get("/v1/jobs/{id}/tables/{name}.csv", **_serves("text/csv"))
async def get_table(request: Request, job_id: JobId, name: Name) -> Response:
    """Bulk numbers, as CSV."""
    job = await succeeded_job(request, job_id)
    _require(name, job.table_names, "table")
    content = await _render(request, job, [name], reports.render_table, name)
    headers = {"Content-Disposition": f'attachment; filename="{job.id}-{name}.csv"'}
    return Response(content, headers=headers, media_type="text/csv")


@router.get("/v1/jobs/{id}/plots/{name}.svg", **_serves("image/svg+xml"))
async def get_plot_svg(request: Request, job_id: JobId, name: Name) -> Response:
    """A figure, as SVG."""
    return await _plot(request, job_id, name, "svg", "image/svg+xml")


@router.get("/v1/jobs/{id}/plots/{name}.png", **_serves("image/png"))
async def get_plot_png(request: Request, job_id: JobId, name: Name) -> Response:
    """A figure, as PNG."""
    return await _plot(request, job_id, name, "png", "image/png")


@router.get("/v1/jobs/{id}/report", **_serves("text/html"))
async def get_report(request: Request, job_id: JobId) -> Response:
    """The answer, warnings, figures and inputs on one HTML page that works offline."""
    return await report_response(request, await succeeded_job(request, job_id))


async def report_response(request: Request, job: Job) -> Response:
    content = await _render(request, job, job.table_names, reports.render_report)
    return Response(content, headers={"Content-Security-Policy": _NO_SCRIPTS}, media_type="text/html")


async def _plot(request: Request, job_id: str, name: str, image_format: str, media_type: str) -> Response:
    job = await succeeded_job(request, job_id)
    _require(name, reports.plot_names(job.analysis, job.table_names), "plot")
    content = await _render(request, job, job.table_names, reports.render_plot, name, image_format)
    return Response(content, headers={"Content-Security-Policy": _NO_SCRIPTS}, media_type=media_type)


async def succeeded_job(request: Request, job_id: str) -> Job:
    job = await job_after_waiting(services_of(request), client_of(request), job_id, 0)
    if job.status != "succeeded":
        raise Refusal(409, code="no_result", detail=f"The job is {job.status}, so it has no result.")
    return job


def _require(name: str, known: list[str], what: str) -> None:
    if name not in known:
        raise Refusal(
            404, code="not_found", detail=f"There is no such {what}. This job has: {', '.join(known)}."
        )


async def _render(
    request: Request, job: Job, tables: list[str], render: Callable[..., bytes], *how: str
) -> bytes:
    services = services_of(request)
    with services.render_pool.admit():
        packed = await services.jobs.tables(job, tables)
        if packed is None:
            raise not_found("job")
        try:
            return await services.render_pool.run(_in_helper, render, document_json(job), packed, how)
        except HelperFailed:
            raise interrupted("Drawing") from None


def _in_helper(
    render: Callable[..., bytes], document: bytes, packed: dict[str, bytes], how: tuple[str, ...]
) -> bytes:
    tables = {name: unpack_table(table) for name, table in packed.items()}
    return render(reports.FinishedJob(json.loads(document), tables), *how)
