"""How files travel in an upload. What is read from them is tested with the readers."""

import gzip

import pytest

from api.readers import MAX_FILE_BYTES, MAX_FILES


@pytest.fixture
def api(unmanned):
    return unmanned.mes


def parts(*contents):
    return [("file", (f"part{number}.csv", content)) for number, content in enumerate(contents)]


def columns(response):
    assert response.status_code == 201, response.text
    return {column["name"]: column["count"] for column in response.json()["columns"]}


def test_several_files_make_one_dataset(api):
    response = api.post("/v1/datasets", files=parts(b"bore\n1.5\n1.6\n", b"bore\n1.7\n"))
    assert columns(response)["bore"] == 3


def test_the_limits_are_for_all_files_together(api):
    half = bytes(MAX_FILE_BYTES // 2 + 1)
    for files, words in [(parts(half, half), "total size"), (parts(*[b"1"] * (MAX_FILES + 1)), "files")]:
        response = api.post("/v1/datasets", files=files)
        assert (response.status_code, response.json()["code"]) == (413, "too_large")
        assert words in response.json()["detail"]


def test_a_field_beside_the_file_is_refused(api):
    problem = api.post("/v1/datasets", files=parts(b"x\n1\n"), data={"sheet": "2"}).json()

    assert problem["code"] == "invalid_form"
    assert "query" in problem["detail"]


def test_a_gzipped_form(api):
    form = api.build_request("POST", "/v1/datasets", files=parts(b"bore\n1.5\n1.6\n"))
    headers = {"Content-Type": form.headers["Content-Type"], "Content-Encoding": "gzip"}
    response = api.post("/v1/datasets", content=gzip.compress(form.read()), headers=headers)

    assert columns(response) == {"bore": 2}


def test_a_declared_charset_is_read_and_the_option_outranks_it(api):
    content = "Вал\n1.5\n1.6\n".encode("koi8-r")
    declared = "text/csv; charset=koi8-r"
    as_body = {"content": content, "headers": {"Content-Type": declared}}

    assert columns(api.post("/v1/datasets", **as_body)) == {"Вал": 2}
    assert columns(api.post("/v1/datasets", files={"file": ("a.csv", content, declared)})) == {"Вал": 2}
    assert columns(api.post("/v1/datasets?encoding=cp1251", **as_body)) == {"чБМ": 2}
