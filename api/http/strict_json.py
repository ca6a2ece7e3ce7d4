"""JSON within limits, refusing whatever could be read in two ways."""

import json
from typing import Any

MAX_DEPTH = 16
MAX_MEMBERS = 1000

_TOO_DEEP = f"it is nested more than {MAX_DEPTH} deep"


def parse_json(body: bytes) -> object:
    """Whole numbers become integers, so that 1e6 is one, as in JSON Schema. Raises ValueError."""
    try:
        document = json.loads(body, object_pairs_hook=_object, parse_float=_number)
        _check_shape(document, MAX_DEPTH)
    except RecursionError:
        why = _TOO_DEEP
    except UnicodeError:
        why = "its text is not valid UTF-8"
    except ValueError as error:
        why = str(error)
    else:
        return document
    raise ValueError(f"The request cannot be read as JSON: {why}.")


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
