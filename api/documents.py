"""The job as clients see it."""

from collections.abc import Mapping
from typing import Any

from fastapi import Response
from pydantic_core import to_json

from api.http.links import link
from api.http.problems import retry_after
from api.reports import plot_names
from workers.store.record import Job

_POLL_AFTER_S = 1


def path_of(job: Job) -> str:
    return link(f"/v1/jobs/{job.id}")


def summary_json(job: Job) -> bytes:
    return _with_stored(_summary(job), labels=job.labels_json, error=job.error_json)


def document_json(job: Job) -> bytes:
    return _with_stored(
        _summary(job),
        labels=job.labels_json,
        request=job.request_json,
        result=job.result_json,
        error=job.error_json,
    )


def job_response(job: Job, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    again = retry_after(_POLL_AFTER_S) if status == 202 or not job.has_ended else {}
    all_headers = {"Cache-Control": "no-store", **again, **(headers or {})}
    return Response(document_json(job), status, all_headers, "application/json")


def _summary(job: Job) -> dict[str, Any]:
    return {
        "id": job.id,
        "analysis": job.analysis,
        "status": job.status,
        "progress": {"fraction": job.fraction, "message": job.message},
        "created_at": job.created_at,
        "started_at": job.started_at,
        "finished_at": job.finished_at,
        "expires_at": job.expires_at,
        "attempts": job.attempts,
        "solver_version": job.solver_version,
        "links": _links(job),
    }


def _links(job: Job) -> dict[str, Any]:
    path = path_of(job)
    if job.status != "succeeded":
        return {"self": path, "report": None, "tables": {}, "plots": {}}
    return {
        "self": path,
        "report": f"{path}/report",
        "tables": {name: f"{path}/tables/{name}.csv" for name in job.table_names},
        "plots": {
            name: {"svg": f"{path}/plots/{name}.svg", "png": f"{path}/plots/{name}.png"}
            for name in plot_names(job.analysis, job.table_names)
        },
    }


def _with_stored(fields: dict[str, Any], **stored: bytes | None) -> bytes:
    """Splice stored JSON in as it is: a poll stays cheap, and an old result stays as it was."""
    members = [b',"%b":%b' % (name.encode(), text or b"null") for name, text in stored.items()]
    return b"".join([to_json(fields)[:-1], *members, b"}"])
