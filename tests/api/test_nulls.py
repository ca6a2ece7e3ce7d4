"""`null` in an optional field means that the field is left out."""

import json

import pytest
from pydantic import BaseModel

from api.http.problems import Refusal
from api.validation import validate
from schemas.catalog import CATALOG


def with_nulls(parsed, given):
    """The request as a generated client sends it: every field is there, at every depth."""
    if isinstance(parsed, BaseModel):
        return {name: with_nulls(value, given[name]) if name in given else None for name, value in parsed}
    if isinstance(parsed, list) and isinstance(given, list):
        return [with_nulls(*pair) for pair in zip(parsed, given, strict=True)]
    if isinstance(parsed, dict):
        return {name: with_nulls(parsed[name], value) for name, value in given.items()}
    return given


def validated(name, request):
    return validate(CATALOG[name], json.dumps(request).encode())


@pytest.mark.parametrize("name", CATALOG)
def test_nulls_change_neither_the_request_nor_its_fingerprint(name):
    example = CATALOG[name].example()
    plain = validated(name, example)
    padded = with_nulls(plain.request, example)

    assert padded != example
    assert validated(name, padded).request.model_dump() == plain.request.model_dump()
    assert validated(name, padded).fingerprint == plain.fingerprint


def test_a_null_cell_is_still_a_missing_value():
    request = {
        "data": {"columns": {"x": [1, None, 2, 3]}, "units": None},
        "column": "x",
        "limits": {"upper": 9},
    }
    stored = json.loads(validated("tolerance/capability", request).stored_json)
    assert stored["data"]["columns"] == {"x": [1, None, 2, 3]}


@pytest.mark.parametrize(
    ("change", "at"),
    [
        ({"arm_length_mm": None}, ("arm_length_mm",)),
        ({"bend": None}, ("bend",)),
        ({"labels": {"lot": None}}, ("labels", "lot")),
    ],
)
def test_null_is_no_excuse_for_a_required_field_an_unknown_one_or_a_label(change, at):
    with pytest.raises(Refusal) as refusal:
        validated("actuator/profile", CATALOG["actuator/profile"].example() | change)
    assert refusal.value.faults[0][0] == at
