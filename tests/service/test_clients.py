"""What real HTTP clients and generated code send."""

import gzip
import json
import socket
import uuid

import pytest

from api.validation import MAX_REQUEST_BYTES
from benchmarks import work

PATH = "/v1/actuator/profile"
REQUEST = json.dumps(work.quick()[1]).encode()
GZIP = {"Content-Type": "application/json", "Content-Encoding": "gzip"}


@pytest.fixture
def api(unmanned):
    return unmanned.mes


def test_a_retry_may_spell_what_it_left_out_as_null(api):
    key = uuid.uuid4().hex
    job = api.submit(*work.quick(), Idempotency_Key=key)
    assert api.submit(*work.quick(labels=None, time_limit_s=None), Idempotency_Key=key) == job


@pytest.mark.parametrize("path", ["/healthz", "/v1/analyses", "/v1/jobs/0", "/docs"])
def test_head_is_get_without_the_body(api, path):
    plain = api.get(path, headers={"Accept-Encoding": "identity"})
    with socket.create_connection((api.base_url.host, api.base_url.port)) as connection:
        connection.sendall(f"HEAD {path} HTTP/1.0\r\nX-API-Key: mes-secret\r\n\r\n".encode())
        with connection.makefile("rb") as reply:
            head, _, body = reply.read().decode().partition("\r\n\r\n")

    assert head.split()[1] == str(plain.status_code)
    assert f"content-length: {len(plain.content)}" in head.split("\r\n")
    assert body == ""


@pytest.mark.parametrize(
    ("method", "path", "allowed"),
    [
        ("PUT", "/v1/jobs/0", "DELETE, GET, HEAD"),
        ("OPTIONS", "/v1/datasets/0", "DELETE, GET, HEAD"),
        ("HEAD", PATH, "POST"),
        ("POST", "/healthz", "GET, HEAD"),
        ("POST", "/static-offline-docs/swagger-ui.css", "GET, HEAD"),
    ],
)
def test_allow_lists_every_method(api, method, path, allowed):
    response = api.request(method, path)
    assert (response.status_code, response.headers["Allow"]) == (405, allowed)


@pytest.mark.parametrize(
    ("path", "accepted", "encoding"),
    [
        ("/static-offline-docs/swagger-ui.css", "deflate, gzip;q=0.5", "gzip"),
        ("/static-offline-docs/swagger-ui.css", "gzip;q=0, identity", None),
        ("/static-offline-docs/swagger-ui.css", "identity", None),
        ("/healthz", "gzip", None),
    ],
)
def test_large_replies_are_compressed_for_those_who_ask(api, path, accepted, encoding):
    response = api.get(path, headers={"Accept-Encoding": accepted})

    assert response.headers.get("Content-Encoding") == encoding
    assert response.content == api.get(path, headers={"Accept-Encoding": "identity"}).content


@pytest.mark.parametrize(
    "body",
    [
        gzip.compress(REQUEST),
        gzip.compress(REQUEST[:9]) + gzip.compress(REQUEST[9:]),
        gzip.compress(REQUEST + b" " * (2**19 - len(REQUEST))),
    ],
    ids=["plain", "two members", "several pieces"],
)
def test_a_gzip_body_is_the_same_request(api, body):
    key = uuid.uuid4().hex
    job = api.submit(*work.quick(), Idempotency_Key=key)
    assert api.post(PATH, content=body, headers=GZIP | {"Idempotency-Key": key}).json() == job


@pytest.mark.parametrize(
    ("body", "encoding", "status", "code"),
    [
        (gzip.compress(b" " * (MAX_REQUEST_BYTES + 1)), "gzip", 413, "too_large"),
        (gzip.compress(REQUEST)[:-4], "gzip", 400, "invalid_gzip"),
        (gzip.compress(REQUEST) + b"more", "gzip", 400, "invalid_gzip"),
        (gzip.compress(b"") * 10_001, "gzip", 400, "invalid_gzip"),
        (REQUEST, "gzip", 400, "invalid_gzip"),
        (gzip.compress(gzip.compress(REQUEST)), "gzip, gzip", 415, "unsupported_media_type"),
        (REQUEST, "br", 415, "unsupported_media_type"),
    ],
    ids=["too large", "cut short", "junk after", "many members", "not gzip", "twice", "brotli"],
)
def test_a_body_that_cannot_be_unpacked(api, body, encoding, status, code):
    response = api.post(PATH, content=body, headers=GZIP | {"Content-Encoding": encoding})
    assert (response.status_code, response.json()["code"]) == (status, code)


def test_a_charset_in_content_encoding_is_still_ignored(api):
    assert api.submit(*work.quick(), Content_Encoding="UTF-8")["status"] == "queued"


def post_label(api, label, codec, declared):
    body = json.dumps(work.quick(labels={"lot": label})[1], ensure_ascii=False).encode(codec)
    return api.post(PATH, content=body, headers={"Content-Type": f"application/json; charset={declared}"})


@pytest.mark.parametrize(
    ("label", "codec", "declared"),
    [
        ("Maß 5 µm", "latin-1", "ISO-8859-1"),
        ("ล็อต", "cp874", '"windows-874"'),
        ("ลบ", "tis-620", "TIS-620"),  # these bytes are also valid UTF-8
        ("表ロット", "cp932", "Shift_JIS"),
        ("ล็อต", "utf-16", "utf-16"),
        ("ล็อต", "utf-16-be", "UTF-16BE"),
        ("ล็อต", "utf-8", "ISO-8859-1"),  # a library's default, and untrue
        ("ล็อต", "utf-8", "binary"),
    ],
)
def test_a_declared_charset_is_read(api, label, codec, declared):
    assert post_label(api, label, codec, declared).json()["labels"] == {"lot": label}


@pytest.mark.parametrize(
    ("declared", "code"),
    [("klingon", "unsupported_media_type"), ("zlib", "unsupported_media_type"), ("euc-jp", "invalid_json")],
)
def test_a_charset_that_does_not_fit_is_named(api, declared, code):
    problem = post_label(api, "ß", "latin-1", declared).json()

    assert problem["code"] == code
    assert declared in problem["detail"]
