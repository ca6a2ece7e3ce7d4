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
