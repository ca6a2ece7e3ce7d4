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


# Four subgroups of three. Each has a range of 0.002, and their means are 6.350 and 6.354 in turn.
BORES = [round(6.35 + step + offset, 3) for step in (0, 0.004, 0, 0.004) for offset in (-0.001, 0, 0.001)]
INLINE = {"data": {"columns": {"Bore": BORES}}, "column": "Bore", "limits": {"lower": 6.342, "upper": 6.36}}
DESCRIPTION = "K0100 1\nK2002/1 Bore\nK2110/1 6.342\nK2111/1 6.36\n"


def lines(pattern, values=BORES):
    return "".join(
        pattern.format(n=number, x=value, cavity=number // 3 % 2 + 1) for number, value in enumerate(values)
    )


def solved(api, content, **request):
    request["data"] = {"dataset": upload(api, content.encode())["id"], **request.get("data", {})}
    return api.solve("tolerance/capability", {"column": "Bore", **request})["result"]


@pytest.mark.parametrize(
    ("content", "extra"),
    [
        ("Serial,Feature,Value,LSL,USL\n" + lines("S{n},Bore,{x},6.342,6.36\nS{n},Speed,5400,,\n"), {}),
        ("No,Time,Bore\nSoll,,6.35\nObergrenze,,0.01\nUntergrenze,,-0.008\n" + lines("{n},09:00,{x}\n"), {}),
        (DESCRIPTION + "K8500/1 3\n" + lines("{x}\n"), {"subgroup_size": 3}),
        (
            DESCRIPTION
            + lines("{x}\n", BORES[:6])
            + "K0100 2\nK2002/1 Gap\nK2002/2 Bore\n"
            + lines("2.4\x0f{x}\n", BORES[6:]),
            {},
        ),
    ],
    ids=["long table", "limit rows", "subgroup size", "joined files"],
)
def test_a_gauges_file_gives_the_figures_of_its_plain_values(api, content, extra):
    result = solved(api, content)
    expected = api.solve("tolerance/capability", INLINE | extra)["result"]

    assert (result["count"], result["mean"]) == (12, pytest.approx(6.352))
    assert (result["cpk"], result["ppk"]) == (expected["cpk"], expected["ppk"])


def test_a_result_says_that_streams_are_mixed_until_one_is_picked(api):
    content = DESCRIPTION + lines("{x}\x140\x14\x14\x14#L1\x14{cavity}\n")
    whole = solved(api, content)
    picked = solved(api, content, data={"where": {"cavity": 2}})

    assert "mixed_streams" in [warning["code"] for warning in whole["warnings"]]
    assert "mixed_streams" not in [warning["code"] for warning in picked["warnings"]]
    assert (picked["count"], picked["mean"]) == (6, pytest.approx(6.354))


def test_a_result_says_that_a_row_was_left_out(api):
    result = solved(api, "Name,Bore\n" + lines("S{n},{x}\n") + "Total,6.351\n", limits={"upper": 6.36})

    assert "rows_left_out" in [warning["code"] for warning in result["warnings"]]


def test_several_files_and_the_layout_options_reach_the_readers(api):
    files = [("file", (f"part{n}.csv", f"Cosa,Misura\nBore,{x}\nGap,1.5\n")) for n, x in enumerate(BORES[:3])]
    dataset = api.post("/v1/datasets?name_column=Cosa&value_column=Misura", files=files).json()

    assert (dataset["read_as"]["layout"], dataset["read_as"]["files"]) == ("long", 3)
    assert [(column["name"], column["count"]) for column in dataset["columns"]] == [
        ("Bore", 3),
        ("Gap", 3),
        ("file", 3),
    ]
