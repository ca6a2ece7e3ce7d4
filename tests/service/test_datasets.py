"""Uploading measurement files and using them in jobs."""

import pytest

FILE = "Lot 42\n\nBore (µm);Note\n4765,1;a\n4764,9;b\n4765,3;\n4764,7;c\n".encode("cp1252")


def upload(api, content=FILE):
    response = api.post("/v1/datasets", content=content)
    assert response.status_code == 201, response.text
    return response.json()


def capability(dataset, column="bore", **data):
    return {"data": {"dataset": dataset["id"], **data}, "column": column, "limits": {"upper": 4770}}


def test_raw_and_multipart_read_alike(api):
    raw, form = upload(api), api.post("/v1/datasets", files={"file": ("any.name", FILE)}).json()

    assert raw["columns"] == form["columns"]
    assert (raw["columns"][0]["name"], raw["columns"][0]["mean"]) == ("Bore", pytest.approx(4765.0))
    assert api.get(f"/v1/datasets/{raw['id']}").json() == raw


def test_a_dataset_gives_the_same_result_as_its_columns(api):
    inline = {"data": {"columns": {"Bore": [4765.1, 4764.9, 4765.3, 4764.7]}, "units": {"Bore": "µm"}}}
    request = capability(upload(api))

    assert (
        api.solve("tolerance/capability", request)["result"]
        == api.solve("tolerance/capability", request | inline)["result"]
    )


def test_a_job_and_its_retry_outlive_the_dataset(site):
    site.store()
    _, api = site.api()
    dataset = upload(api)
    job = api.submit("tolerance/capability", capability(dataset), Idempotency_Key="k")

    assert api.delete(f"/v1/datasets/{dataset['id']}").status_code == 204
    assert api.get(f"/v1/datasets/{dataset['id']}").status_code == 404
    assert api.submit("tolerance/capability", capability(dataset), Idempotency_Key="k")["id"] == job["id"]
    site.worker("quick")
    assert api.ended(job)["result"]["mean"] == pytest.approx(4765.0)


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        ({"column": "Boar"}, "/column", "'Bore'"),
        ({"column": "Note"}, "/column", "numeric"),
        ({"units": {"Bore": "mm"}}, "/data/units/Bore", "µm"),
        ({"units": {"bore": "um", "BORE": "um"}}, "/data/units/BORE", "already"),
        ({"units": {"Boar": "mm"}}, "/data/units/Boar", "'Bore'"),
    ],
)
def test_a_column_that_does_not_fit_is_refused_at_submit(api, change, pointer, words):
    fault = api.post("/v1/tolerance/capability", json=capability(upload(api), **change)).json()["errors"][0]

    assert fault["pointer"] == pointer
    assert words in fault["detail"]


def test_an_unreadable_cell_is_named_and_only_skipped_on_request(api):
    dataset = upload(api, b"bore\n4765.1\n4764.9\n47x5\n4765.3\n4764.7\n")

    assert "row 4" in api.post("/v1/tolerance/capability", json=capability(dataset)).json()["detail"]
    result = api.solve("tolerance/capability", capability(dataset, skip_unreadable=True))["result"]
    assert result["mean"] == pytest.approx(4765.0)
    assert result["warnings"]


@pytest.mark.parametrize(
    ("content", "data", "code"),
    [
        (b"bore\n4.765\n4.764\n4.768\n4.762\n19.059\n", {}, "possible_summary_row"),
        (b"bore,n\n4.765,1\n4.764,2\n4.768,3\n4.762,4\n4.766,10\n", {}, None),
        (b"bore;n\n4,765;1\n4,764;2\n4,768;3\n", {}, "decimal_mark_guessed"),
        (b"bore\n4.765\n4.764\n4.768\n4.762\n4.7", {}, "possibly_truncated"),
        (b"bore,unit\n4.765,mm\n4.764,mm\n4.768,mm\n", {}, "unit_column"),
        (b"bore,unit\n4.765,mm\n4.764,mm\n4.768,mm\n", {"units": {"bore": "mm"}}, None),
        (b"K0100 1\nK2002/1 bore\nK2110/1 x\n4.765\n4.764\n4.768\n", {}, "limit_ignored"),
    ],
)
def test_a_result_repeats_the_uploads_doubts_about_its_own_columns(api, content, data, code):
    dataset = upload(api, content)
    (at_upload,) = dataset["warnings"]
    job = api.solve("tolerance/capability", capability(dataset, **data))

    repeated = [warning for warning in job["result"]["warnings"] if at_upload["detail"] in warning["detail"]]
    assert [warning["code"] for warning in repeated] == ([code] if code else [])
    assert ("From the upload" in api.get(job["links"]["report"]).text) == bool(code)


@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"PK\x03\x04 cut short"])
def test_what_is_no_table_is_422(api, content):
    response = api.post("/v1/datasets", content=content)
    assert (response.status_code, response.headers["Content-Type"]) == (422, "application/problem+json")


def test_a_unit_never_reaches_a_column_of_a_similar_name(api):
    columns = {"D": [4.76, 4.77, 4.75], "d": [12.0, 13.0, 11.0]}
    for source in ({"dataset": upload(api, b"D,d\n4.76,12\n4.77,13\n4.75,11\n")["id"]}, {"columns": columns}):
        request = {
            "data": source | {"units": {"d": "um"}},
            "column": "D",
            "unit": "mm",
            "limits": {"upper": 5},
        }
        assert api.solve("tolerance/capability", request)["result"]["mean"] == pytest.approx(4.76)
