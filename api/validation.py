"""From the bytes of a submit to a request model."""

from pydantic import ValidationError

from api.problems import Refusal, faults_in, invalid
from api.strict_json import parse_json
from schemas import Request
from schemas._catalog import Analysis

MAX_REQUEST_BYTES = 8 * 2**20
MAX_ESTIMATED_SECONDS = 1800


def parse_request(analysis: Analysis, body: bytes) -> Request:
    """Types are strict, so `true` or "5" is no number."""
    try:
        document = parse_json(body)
    except ValueError as error:
        raise Refusal(400, code="invalid_json", detail=str(error)) from None
    if not isinstance(document, dict):
        raise invalid([((), "The body must be a JSON object.")])
    try:
        return analysis.request.model_validate(document, strict=True)
    except ValidationError as error:
        raise invalid(faults_in(error.errors(include_url=False, include_input=False))) from None


def check_work(request: Request) -> None:
    seconds = request._estimated_seconds()
    if seconds > MAX_ESTIMATED_SECONDS:
        detail = (
            f"This would take about {seconds:.3g} s; the limit is {MAX_ESTIMATED_SECONDS} s. Ask for less."
        )
        raise Refusal(422, code="too_much_work", detail=detail, faults=[(request._work_field, detail)])
