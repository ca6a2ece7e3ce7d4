"""From the bytes of a submit to a request model, refusing whatever could be read in two ways."""

import json
from typing import Any

from pydantic import ValidationError

from api.problems import Refusal, faults_in, invalid
from schemas import Request
from schemas._catalog import Analysis

MAX_REQUEST_BYTES = 8 * 2**20
MAX_DEPTH = 16
MAX_MEMBERS = 1000
MAX_ESTIMATED_SECONDS = 1800

_TOO_DEEP = f"it is nested more than {MAX_DEPTH} deep"


def parse_json(body: bytes) -> dict[str, Any]:
    try:
        document = json.loads(body, object_pairs_hook=_object, parse_float=_number)
        _check_shape(document, MAX_DEPTH)
    except RecursionError:
        raise _not_json(_TOO_DEEP) from None
    except UnicodeError:
        raise _not_json("its text is not valid UTF-8") from None
    except ValueError as error:
        raise _not_json(str(error)) from None
    if not isinstance(document, dict):
        raise invalid([((), "The body must be a JSON object.")])
    return document


def parse_request(analysis: Analysis, body: bytes) -> Request:
    """Types are strict, so `true` or "5" is no number; but 1e6 is an integer, as in JSON Schema."""
    try:
        return analysis.request.model_validate(parse_json(body), strict=True)
    except ValidationError as error:
        raise invalid(faults_in(error.errors(include_url=False, include_input=False))) from None


def check_work(request: Request) -> None:
    seconds = request._estimated_seconds()
    if seconds > MAX_ESTIMATED_SECONDS:
        detail = (
            f"This would take about {seconds:.3g} s; the limit is {MAX_ESTIMATED_SECONDS} s. Ask for less."
        )
        raise Refusal(422, code="too_much_work", detail=detail, faults=[(request._work_field, detail)])


def _number(text: str) -> float | int:
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _object(members: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members) > MAX_MEMBERS:
        raise ValueError(f"an object has more than {MAX_MEMBERS} members")
    found: dict[str, Any] = {}
    for name, value in members:
        name.encode()  # half a surrogate pair is no text
        if name in found:
            raise ValueError(f"the field {name[:100]!r} is given twice")
        found[name] = value
    return found


def _check_shape(value: object, depth_left: int) -> None:
    if isinstance(value, str):
        value.encode()
    elif isinstance(value, dict | list):
        if not depth_left:
            raise ValueError(_TOO_DEEP)
        for item in value.values() if isinstance(value, dict) else value:
            _check_shape(item, depth_left - 1)


def _not_json(why: str) -> Refusal:
    return Refusal(400, code="invalid_json", detail=f"The body cannot be read as JSON: {why}.")
