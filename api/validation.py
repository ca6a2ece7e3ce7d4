"""From the bytes of a submit to a request model."""

import hashlib
import json
import secrets
from dataclasses import dataclass
from typing import TypeVar

from pydantic import ValidationError

from api.http.problems import Refusal, faults_in, invalid
from api.http.strict_json import parse_json
from schemas import Request
from schemas.analysis import Analysis
from schemas.base import Input, SeededRequest

Model = TypeVar("Model", bound=Input)

MAX_REQUEST_BYTES = 8 * 2**20
MAX_ESTIMATED_SECONDS = 1800


@dataclass(frozen=True)
class Validated:
    request: Request
    fingerprint: str
    """Equal for requests that count as the same under one idempotency key."""
    stored_json: str
    """With every default and the seed filled in."""


def validate(analysis: Analysis, body: bytes) -> Validated:
    """All the work that grows with the body's size, in one call that a helper process can make."""
    request = parse_model(analysis.request, body)
    return Validated(request, _fingerprint(analysis, request), _seeded(request).model_dump_json())


def check_work(request: Request) -> None:
    seconds = request.estimated_seconds()
    if seconds > MAX_ESTIMATED_SECONDS:
        detail = (
            f"This would take about {seconds:.3g} s, and the limit is {MAX_ESTIMATED_SECONDS} s. "
            "Ask for less work."
        )
        raise Refusal(422, code="too_much_work", detail=detail, faults=[(request.work_field, detail)])


def parse_model(model: type[Model], body: bytes) -> Model:
    """Types are strict, so `true` or "5" is no number."""
    try:
        document = parse_json(body)
    except ValueError as error:
        raise Refusal(400, code="invalid_json", detail=str(error)) from None
    if not isinstance(document, dict):
        raise invalid([((), "The body must be a JSON object.")])
    try:
        return model.model_validate(document, strict=True)
    except ValidationError as error:
        raise invalid(faults_in(error.errors(include_url=False, include_input=False))) from None


def _fingerprint(analysis: Analysis, request: Request) -> str:
    # Defaults are left out, so that a retry still matches after an upgrade adds a field.
    body = json.dumps(request.model_dump(mode="json", exclude_defaults=True), sort_keys=True)
    return hashlib.sha256(f"{analysis.name} {body}".encode()).hexdigest()


def _seeded(request: Request) -> Request:
    if isinstance(request, SeededRequest) and request.seed is None:
        return request.model_copy(update={"seed": secrets.randbelow(2**31)})
    return request
