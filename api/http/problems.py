"""Refusals, as application/problem+json (RFC 9457)."""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from http import HTTPStatus
from typing import Any

from fastapi import Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from schemas.base import Location, pointer
from schemas.jobs import Problem
from workers.store.errors import NewerFormat, QueueFull, StoreUnavailable

MEDIA_TYPE = "application/problem+json"
_MOST_FAULTS_LISTED = 50

Fault = tuple[Location, str]


class Refusal(Exception):
    """Raise it anywhere in a request, and it becomes the reply."""

    def __init__(
        self,
        status: int,
        *,
        code: str,
        detail: str,
        faults: Sequence[Fault] = (),
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(detail)
        self.status = status
        self.code = code
        self.detail = detail
        self.faults = faults
        self.headers = headers

    def __reduce__(self) -> tuple[Any, ...]:
        """So that a helper process can raise it."""
        return partial(Refusal, **vars(self)), ()

    def response(self) -> Response:
        problem = {
            "type": "about:blank",
            "title": HTTPStatus(self.status).phrase,
            "status": self.status,
            "code": self.code,
            "detail": self.detail,
            "errors": [
                {"pointer": pointer(at), "detail": why} for at, why in self.faults[:_MOST_FAULTS_LISTED]
            ],
        }
        return Response(json.dumps(problem), self.status, self.headers, MEDIA_TYPE)


def retry_after(seconds: int) -> dict[str, str]:
    return {"Retry-After": str(seconds)}


def interrupted(work: str) -> Refusal:
    return Refusal(503, code="busy", detail=f"{work} was interrupted. Try again.", headers=retry_after(5))


def not_found(what: str) -> Refusal:
    return Refusal(
        404, code="not_found", detail=f"There is no such {what}. It may have expired or been deleted."
    )


def invalid(faults: Sequence[Fault]) -> Refusal:
    at, why = faults[0]
    more = f" (and {len(faults) - 1} more)" if len(faults) > 1 else ""
    return Refusal(
        422, code="invalid_request", detail=f"{pointer(at) or 'The request'}: {why}{more}", faults=faults
    )


def faults_in(errors: Iterable[Mapping[str, Any]], within: Location = ()) -> list[Fault]:
    """pydantic's errors, without the input that they would echo."""
    return [
        (
            (*within, *(step for step in error["loc"] if step != "[key]")),
            error["msg"].removeprefix("Value error, "),
        )
        for error in errors
    ]


def as_refusal(error: Exception) -> Refusal | None:
    """The reply that an exception stands for, or None if it is a fault of ours."""
    match error:
        case Refusal():
            return error
        case RequestValidationError():
            return invalid([(at[1:], why) for at, why in faults_in(error.errors())])
        case HTTPException(status_code=405):
            detail = "This route does not take that method."
            return Refusal(405, code="method_not_allowed", detail=detail, headers=error.headers)
        case HTTPException(status_code=404):
            return Refusal(404, code="not_found", detail="There is no such route. /docs lists them.")
        case StoreUnavailable():
            detail = "Redis or the storage is down or full. Try again later, with the same Idempotency-Key."
            return Refusal(503, code="store_unavailable", detail=detail, headers=retry_after(2))
        case QueueFull():
            detail = f"Too many of your jobs are waiting in the {error} queue. Try again later."
            return Refusal(429, code="queue_full", detail=detail, headers=retry_after(5))
        case NewerFormat():
            detail = f"{error} Upgrade this service."
            return Refusal(503, code="newer_format", detail=detail, headers=retry_after(30))
    return None


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """A route's refusals, for OpenAPI."""
    content = {MEDIA_TYPE: {"schema": {"$ref": f"#/components/schemas/{Problem.__name__}"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


_MEANINGS = {
    400: "The body or a header cannot be read.",
    401: "The API key is missing or wrong.",
    404: "It is unknown or expired, or it belongs to another client.",
    408: "The body arrived too slowly.",
    409: "The job has no result.",
    413: "The body is too large.",
    415: "The type, compression or charset of the body is not supported.",
    422: "The request is understood but not valid.",
    429: "The service is busy. Retry after `Retry-After` seconds.",
    503: "The service is not available. Retry after `Retry-After` seconds.",
}
