"""A file, uploaded and inspected as an MES does it."""

import numpy as np


def inspected(api, content, **request):
    dataset = api.post("/v1/datasets", content=content.encode()).json()["id"]
    result = api.solve("tolerance/inspect", {"data": {"dataset": dataset}, **request})["result"]
    return result, {one["name"]: one for one in result["characteristics"]}


def test_no_characteristic_of_a_sheet_is_lost(api):
    rows = [
        f"P{row},{value:.4f},,{value:.4f}" for row, value in enumerate(6.35 + 0.001 * np.sin(np.arange(40)))
    ]
    rows[5] = "P5,6.3500,,ERR"
    sheet = "\n".join(
        ["serial,good,not measured,unreadable", "LSL,6.34,6.34,6.34", "USL,6.36,6.36,6.36", *rows]
    )
    result, by_name = inspected(api, sheet)
    assert {name: one["passed"] for name, one in by_name.items()} == {
        "good": True,
        "not measured": False,
        "unreadable": False,
    }
    assert not result["passed"]


def test_a_natural_boundary_is_no_limit_and_a_dfq_keeps_its_subgroups(api):
    header = ["K0100 1", "K2002/1 roundness", "K2110/1 0", "K2120/1 2", "K2111/1 9", "K8500/1 4"]
    values = [f"{2 + np.sin(row):.2f}" for row in range(40)]
    result, by_name = inspected(api, "\r\n".join([*header, *values, ""]))
    assert (result["passed"], by_name["roundness"]["lower_limit"]) == (True, None)
    assert by_name["roundness"]["subgroup_size"] == 4


def test_repeated_readings_are_doubted_in_a_capability_and_not_in_a_gauge_study(api):
    rows = [f"S{n // 2},{6.35 + 0.002 * np.sin(n // 2) + 0.0002 * np.cos(n):.5f}\n" for n in range(40)]
    dataset = api.post("/v1/datasets", content="Serial,Bore\n" + "".join(rows)).json()
    assert dataset["warnings"] == []

    def is_doubted(analysis, **request):
        job = api.solve(analysis, {"data": {"dataset": dataset["id"]}, "column": "Bore", **request})
        return "repeated_readings" in [warning["code"] for warning in job["result"]["warnings"]]

    assert is_doubted("tolerance/capability", limits={"upper": 6.36})
    assert not is_doubted("tolerance/gauge", part_column="Serial")
