"""Bad input gets a problem document that names the cause, and stores nothing."""

import json
import socket

import pytest

from api.validation import MAX_REQUEST_BYTES
from benchmarks import work

PATH = "/v1/actuator/profile"
JSON = {"Content-Type": "application/json"}


def problem_of(response):
    assert response.headers["Content-Type"] == "application/problem+json"
    assert response.json()["status"] == response.status_code
    return response.json()


@pytest.fixture
def api(unmanned):
    before = unmanned.redis.dbsize()
    yield unmanned.mes
    assert unmanned.redis.dbsize() <= before + 2  # only the reconciler's turn-taking keys come and go


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        ({"arm_lenght_mm": 52}, "/arm_lenght_mm", "arm_length_mm"),
        ({"arm_length_mm": float("nan")}, "/arm_length_mm", "finite"),
        ({"radii_mm": [20, float("inf")]}, "/radii_mm/1", "finite"),
        ({"arm_length_mm": 10**400}, "/arm_length_mm", "number"),
        ({"arm_length_mm": True}, "/arm_length_mm", "number"),
        ({"arm_length_mm": "52"}, "/arm_length_mm", "number"),
        ({"radii_mm": [20.5] * 100_000}, "/radii_mm", "at most"),
        ({"labels": {"a/b:c": "d"}}, "/labels/a~1b:c", "pattern"),
        ({"labels": {str(n): "" for n in range(21)}}, "/labels", "at most 20"),
    ],
)
def test_invalid_field_is_named(api, change, pointer, words):
    problem = problem_of(api.post(PATH, content=json.dumps(work.quick(**change)[1]), headers=JSON))

    assert (problem["status"], problem["code"]) == (422, "invalid_request")
    assert problem["errors"][0]["pointer"] == pointer
    assert words in problem["errors"][0]["detail"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "Expecting value"),
        (b'{"bend_deg": 1,}', "line 1"),
        (b'{"bend_deg": 1, "bend_deg": 2}', "twice"),
        (b'{"labels": {"a": "\xff"}}', "UTF-8"),
        (b'{"labels": {"a": "\\ud800"}}', "UTF-8"),
        (b'{"\\ud800": 1}', "UTF-8"),
        (b"[" * 17 + b"]" * 17, "nested"),
        (b"[" * 100_000, "nested"),
        (b"9" * 5000, "digits"),
        (json.dumps(dict.fromkeys(range(1001), 0)).encode(), "members"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_broken_json(api, body, words):
    problem = problem_of(api.post(PATH, content=body, headers=JSON))

    assert (problem["status"], problem["code"]) == (400, "invalid_json")
    assert words in problem["detail"]


@pytest.mark.parametrize("declared", [True, False])
def test_body_over_the_limit(api, declared):
    body = b" " * (MAX_REQUEST_BYTES + 1)
    assert (
        problem_of(api.post(PATH, content=body if declared else iter([body]), headers=JSON))["status"] == 413
    )


def test_endless_headers(api):
    with socket.create_connection((api.base_url.host, api.base_url.port)) as connection:
        connection.sendall(b"GET /healthz HTTP/1.1\r\nX-Long: " + b"x" * 66_000)
        assert b'"code": "invalid_http"' in connection.recv(1000)


def test_too_much_work(api):
    band = {"nominal": 1, "upper_deviation": 0.1, "lower_deviation": -0.1}
    request = {"unit": "mm", "dimensions": [{"name": f"d{n}", **band} for n in range(200)], "samples": 1e9}
    problem = problem_of(api.post("/v1/tolerance/analyze", json=request))

    assert (problem["code"], problem["errors"][0]["pointer"]) == ("too_much_work", "/samples")


@pytest.mark.parametrize(
    ("method", "path", "options", "code"),
    [
        ("POST", PATH, {"data": {"a": 1}}, "unsupported_media_type"),
        ("POST", PATH, {"json": []}, "invalid_request"),
        ("POST", PATH, {"json": {}, "headers": {"Idempotency-Key": "k" * 256}}, "invalid_idempotency_key"),
        ("GET", PATH, {}, "method_not_allowed"),
        ("POST", "/v1/actuator/nothing", {}, "not_found"),
        ("GET", f"/v1/jobs/{'0' * 32}", {}, "not_found"),
        ("GET", "/v1/jobs/*", {}, "not_found"),
        ("GET", "/v1/jobs?staus=failed", {}, "invalid_request"),
        ("GET", "/v1/jobs?label=lot", {}, "invalid_request"),
        ("GET", "/v1/jobs?cursor=f1", {}, "invalid_request"),
        ("GET", "/v1/jobs?finished_after=2026-01-01T00:00:00", {}, "invalid_request"),
        ("POST", "/v1/datasets", {"files": {"a": b"x\n1", "b": b"x\n2"}}, "invalid_form"),
        ("POST", "/v1/datasets?sheat=1", {"content": b"x\n1"}, "invalid_request"),
    ],
)
def test_other_refusals(api, method, path, options, code):
    assert problem_of(api.request(method, path, **options))["code"] == code
