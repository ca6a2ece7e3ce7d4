"""The catalog, and one submit route for each analysis in it."""

import re
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Request, Response

from api import submission
from api.documents import job_response, path_of
from api.http.bodies import read_json_text
from api.http.links import link
from api.http.problems import Refusal, documented, interrupted
from api.offload import HelperFailed
from api.services import Services, client_of, services_of
from api.validation import MAX_REQUEST_BYTES, Validated, validate
from api.waiting import PREFER_HEADER, applied, job_after_waiting, preferred_wait_s
from schemas.analysis import Analysis, Queue
from schemas.base import Output, about
from schemas.catalog import CATALOG
from schemas.jobs import JOB_MODELS
from workers import logs
from workers.store.errors import StoreUnavailable

router = APIRouter()

MAX_KEY_LENGTH = 255
_QUOTED = re.compile(r'"((?:[^"\\]|\\["\\])*)"')
_SMALL_BODY_BYTES = 131_072
_KEY_HEADER = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Your own name for this submit. Sent again with the same request, it gives the same job.",
    "schema": {"type": "string", "minLength": 1, "maxLength": MAX_KEY_LENGTH},
}
_ACCEPTED_HEADERS = {
    "Location": {"description": "The job's path.", "schema": {"type": "string"}},
    "Retry-After": {"description": "Seconds until it is worth polling.", "schema": {"type": "integer"}},
}


class AnalysisInfo(Output):
    """One analysis that the service offers."""

    name: Annotated[str, about("As a job's `analysis` gives it.", "thrust/analyze")]
    summary: Annotated[str, about("What it answers.", "Film, stiffness and torque of a thrust bearing")]
    path: Annotated[str, about("Where to post it.", "/v1/thrust/analyze")]
    queue: Annotated[Queue, about("Its usual queue; a costly request goes to the long one.", "quick")]


class AnalysisList(Output):
    """The catalog."""

    items: Annotated[list[AnalysisInfo], about("Every analysis.", [])]


@router.get("/v1/analyses", tags=["service"], responses=documented(401))
async def list_analyses() -> AnalysisList:
    """The analyses that can be submitted."""
    return AnalysisList(
        items=[
            AnalysisInfo(name=a.name, summary=a.summary, path=link(f"/v1/{a.name}"), queue=a.queue)
            for a in CATALOG.values()
        ]
    )


def _submit_route(analysis: Analysis) -> Callable[[Request], Awaitable[Response]]:
    # The body is read by hand: FastAPI's own reading has no limits and coerces types.
    async def submit(request: Request) -> Response:
        services = services_of(request)
        client = client_of(request)
        key = _idempotency_key(request)
        validated = await _validate(services, analysis, await read_json_text(request, MAX_REQUEST_BYTES))
        job = await submission.submit(services, client, analysis, validated, key)
        logs.job_id.set(job.id)
        if wait_s := preferred_wait_s(request):
            with suppress(StoreUnavailable, Refusal):  # the job is accepted, whatever happens to the wait
                job = await job_after_waiting(services, client, job.id, wait_s)
        return job_response(job, 202, {"Location": path_of(job), **applied(wait_s)})

    return submit


async def _validate(services: Services, analysis: Analysis, body: bytes) -> Validated:
    if len(body) <= _SMALL_BODY_BYTES:
        return validate(analysis, body)
    with services.validation_pool.admit():
        try:
            return await services.validation_pool.run(validate, analysis, body)
        except HelperFailed:
            raise interrupted("Checking the request") from None


def _idempotency_key(request: Request) -> str | None:
    given = request.headers.getlist("idempotency-key")
    if not given:
        return None
    quoted = _QUOTED.fullmatch(given[0].strip())
    key = re.sub(r"\\(.)", r"\1", quoted[1]) if quoted else given[0].strip()
    if len(set(given)) > 1 or not 0 < len(key) <= MAX_KEY_LENGTH:
        detail = f"Send one Idempotency-Key of 1 to {MAX_KEY_LENGTH} characters."
        raise Refusal(400, code="invalid_idempotency_key", detail=detail)
    return key


def _add_submit_route(analysis: Analysis) -> None:
    content = {
        "schema": {"$ref": f"#/components/schemas/{analysis.request.__name__}"},
        "example": analysis.example(),
    }
    router.add_api_route(
        f"/v1/{analysis.name}",
        _submit_route(analysis),
        methods=["POST"],
        name=f"submit_{analysis.family}_{analysis.verb}",
        summary=analysis.summary,
        tags=[analysis.family],
        status_code=202,
        response_model=JOB_MODELS[analysis.name],
        response_description="The job is stored, and will end exactly once.",
        responses={202: {"headers": _ACCEPTED_HEADERS}, **documented(400, 401, 408, 413, 415, 422, 429, 503)},
        openapi_extra={
            "parameters": [_KEY_HEADER, PREFER_HEADER],
            "requestBody": {"required": True, "content": {"application/json": content}},
        },
    )


for _analysis in CATALOG.values():
    _add_submit_route(_analysis)
