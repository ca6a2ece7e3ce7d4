"""Links that show one report without a key, for people with a browser."""

import hashlib
import secrets
from typing import Annotated

from fastapi import APIRouter, Path, Request, Response
from pydantic import AwareDatetime

from api.http.auth import SHARED_REPORTS
from api.http.bodies import read_json_text
from api.http.links import link
from api.http.problems import Refusal, documented, not_found
from api.routes.jobs import JobId
from api.routes.outputs import report_response, succeeded_job
from api.services import client_of, services_of
from api.validation import parse_model
from schemas.base import Input, Output, about
from workers.logs import log

router = APIRouter(tags=["outputs"])

_DAY_S = 86_400
_MAX_BODY_BYTES = 1024
_TOKEN_BYTES = 32
# The address is the secret, so no cache, search engine or other site may keep it.
_PRIVATE = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer", "X-Robots-Tag": "noindex"}


class ShareRequest(Input):
    """How long the link works."""

    lifetime_s: Annotated[
        float, about("The link also ends when its job is removed.", _DAY_S, ge=1, le=365 * _DAY_S)
    ] = 7 * _DAY_S


class ShareLink(Output):
    """A link to one report. Anyone who has it can read that report."""

    url: Annotated[str, about("A path on this service, like those in `links`.", f"{SHARED_REPORTS}/Zk3v9Qw1")]
    expires_at: Annotated[AwareDatetime, about("When the link stops working.", "2026-01-08T08:00:00Z")]


_BODY = {"required": False, "content": {"application/json": {"schema": ShareRequest.model_json_schema()}}}
_PAGE = {"description": "The report.", "content": {"text/html": {"schema": {"type": "string"}}}}


@router.post(
    "/v1/jobs/{id}/share",
    response_model=ShareLink,
    responses=documented(400, 401, 404, 408, 409, 413, 415, 422, 503),
    openapi_extra={"requestBody": _BODY},
)
async def share_report(request: Request, job_id: JobId) -> Response:
    """Make a link that shows this job's report without a key. Each call makes a new link."""
    options = await _options(request)
    job = await succeeded_job(request, job_id)
    token = secrets.token_urlsafe(_TOKEN_BYTES)
    jobs = services_of(request).jobs
    expires_at = await jobs.share(client_of(request), job.id, _digest(token), options.lifetime_s)
    if expires_at is None:
        raise not_found("job")
    log("report_shared", job_id=job.id, expires_at=expires_at.isoformat())
    shared = ShareLink(url=link(f"{SHARED_REPORTS}/{token}"), expires_at=expires_at)
    return Response(shared.model_dump_json(), headers=_PRIVATE, media_type="application/json")


@router.get(
    SHARED_REPORTS + "/{token}", response_class=Response, responses={200: _PAGE, **documented(404, 429, 503)}
)
async def get_shared_report(
    request: Request, token: Annotated[str, Path(description="The last part of a shared link.")]
) -> Response:
    """The report behind a shared link. It needs no key."""
    job = await services_of(request).jobs.get_shared(_digest(token))
    if job is None:
        detail = "This link is wrong or has expired, or its job was removed. Ask for a new link."
        raise Refusal(404, code="not_found", detail=detail)
    response = await report_response(request, job)
    response.headers.update(_PRIVATE)
    return response


async def _options(request: Request) -> ShareRequest:
    # Clients give an empty POST all kinds of media types.
    is_empty = (
        request.headers.get("content-length", "0") == "0" and "transfer-encoding" not in request.headers
    )
    body = b"" if is_empty else await read_json_text(request, _MAX_BODY_BYTES)
    return ShareRequest() if body.strip() in (b"", b"null") else parse_model(ShareRequest, body)


def _digest(token: str) -> str:
    """Only this is stored, so a copy of Redis holds no working link."""
    return hashlib.sha256(token.encode()).hexdigest()
