"""The verdict on a lot. Whatever cannot be judged must fail."""

import numpy as np
import pytest
from pydantic import ValidationError

from schemas.datasets.column import Column, TextColumn
from schemas.tolerance import InspectedCharacteristic, ToleranceCapabilityRequest, ToleranceInspectRequest
from solvers.tolerance import capability, inspect
from tests.solvers.tolerance.stacks import codes, example

GOOD = np.random.default_rng(0).normal(size=60)


def column(name, values=GOOD, limit=6.0, **about):
    return Column(
        name, np.array(values, dtype=float), **{"lower_limit": -limit, "upper_limit": limit, **about}
    )


def inspected(*columns, data=None, **others):
    request = ToleranceInspectRequest(data={"dataset": "file", **(data or {})}, **others)
    request.attach(columns)
    return inspect(request)


def test_the_example_fails_for_the_cavity_that_was_moved():
    result = inspect(ToleranceInspectRequest(**example("inspect")))
    assert [(one.name, one.group) for one in result.characteristics if not one.passed] == [
        ("hub bore (mm)", "2")
    ]
    assert (result.passed, result.failed_count, len(result.characteristics)) == (False, 1, 8)
    assert result.worst_first()[0].reason == "Cpk is 1.01, and at least 1.33 is required."
    assert result.tables["characteristics"]["verdict"].count("failed") == 1


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"subgroup_size": 3, "target": 5},
        {"subgroup_by": "tray", "sigma_method": "pooled"},
        {"distribution": "weibull"},
    ],
)
def test_a_group_has_the_figures_that_capability_gives_for_its_rows(options):
    columns = [
        column("x", GOOD + 5, 12, lower_limit=0.1, subgroup_size=6),
        TextColumn.of("cavity", "ab" * 30),
        TextColumn.of("tray", [str(row // 7) for row in range(60)]),
    ]
    entry = inspected(*columns, group_by="cavity", **options).characteristics[1]
    request = ToleranceCapabilityRequest(
        data={"dataset": "file", "where": {"cavity": "b"}}, column="x", **options
    )
    request.attach(columns)
    alone = capability(request)
    shared = InspectedCharacteristic.model_fields.keys() & type(alone).model_fields
    assert entry.model_dump(include=shared) == alone.model_dump(include=shared)
    assert (entry.group, entry.reject_ppm, len(shared) > 15) == ("b", alone.reject.ppm, True)


def test_each_requirement_decides_and_an_index_on_it_passes():
    drifting = column("x", GOOD + np.linspace(-3, 3, 60))
    one = inspected(drifting).characteristics[0]
    assert one.cpk > 1.33 > one.ppk
    assert not inspected(drifting).passed
    assert inspected(drifting, min_cpk=1.33).passed
    assert inspected(drifting, min_cpk=one.cpk, min_ppk=one.ppk).passed
    assert not inspected(drifting, min_ppk=1.33).passed
    assert "Cpk is 1.33" not in inspected(drifting, min_cpk=one.cpk + 1e-6).characteristics[0].reason


def test_with_no_cpk_the_ppk_must_reach_min_cpk():
    run_out = column("x", np.hypot(GOOD, GOOD[::-1]), lower_limit=0.0)
    ppk = inspected(run_out, distribution="rayleigh").characteristics[0].ppk
    assert inspected(run_out, distribution="rayleigh", min_cpk=ppk - 0.01).passed
    assert not inspected(run_out, distribution="rayleigh", min_cpk=ppk + 0.01, min_ppk=0).passed


def test_a_part_outside_its_limits_is_reported_or_fails_the_lot():
    lot = column("x", np.append(GOOD, 6.5))
    assert (inspected(lot).passed, "parts_outside_limits" in codes(inspected(lot))) == (True, True)
    assert not inspected(lot, max_outside_count=0).passed
    assert inspected(column("x", np.append(GOOD, 6)), max_outside_count=0).passed


@pytest.mark.parametrize(
    ("faulty", "options", "why"),
    [
        (column("x", []), {}, "at least 2 values"),
        (column("x", [1, np.nan]), {}, "at least 2 values"),
        (column("x", [1, 1, 1]), {}, "do not vary"),
        (column("x", [1, 1e200]), {}, "of size"),
        (column("x", limit=-1), {}, "no room"),
        (column("x", unreadable_count=1, first_unreadable="row 4"), {}, "row 4"),
        (column("x", lower_limit=None, doubts={"limit_ignored": "No lower limit follows."}), {}, "No lower"),
        (Column("x", GOOD, doubts={"limit_ignored": "No limit follows."}), {}, "No limit follows"),
        (Column("x", GOOD), {"columns": ["good", "x"]}, "no limits"),
        (column("x"), {"distributions": {"x": "lognormal"}}, "under 0"),
        (column("x", [1, np.nan, 2, np.nan]), {"subgroup_size": 2}, "No subgroup"),
    ],
)
def test_what_cannot_be_judged_fails_the_lot_and_says_why(faulty, options, why):
    result = inspected(column("good"), faulty, **options)
    verdicts = {one.name: one for one in result.characteristics}
    assert (result.passed, verdicts["good"].passed, verdicts["x"].passed) == (False, True, False)
    assert verdicts["x"].reason.startswith("It cannot be judged.")
    assert why in verdicts["x"].reason


def test_rows_without_a_group_fail_and_are_not_dropped():
    result = inspected(column("x"), TextColumn.of("cavity", ["2", "1"] * 29 + [None] * 2), group_by="cavity")
    verdicts = [(one.group, one.count, one.passed) for one in result.characteristics]
    assert verdicts == [("2", 29, True), ("1", 29, True), (None, 2, False)]


def test_columns_are_chosen_by_their_limits_and_the_rest_are_named():
    columns = column("a", limit=1), Column("b (µm)", 1000 * GOOD), Column("serial", np.arange(60.0))
    result = inspected(*columns, limits={"A": {"upper": 6}, "b": {"lower": -6}}, unit="mm")
    limits = [(one.name, one.lower_limit, one.upper_limit, one.passed) for one in result.characteristics]
    assert limits == [("a", None, 6, True), ("b (µm)", -6, None, True)]
    assert result.characteristics[1].mean == pytest.approx(GOOD.mean())
    assert result.columns_without_limits == ["serial"]
    only_a = inspected(*columns, columns=["a", "A"], limits={"b": {"lower": -6}})
    assert [one.name for one in only_a.characteristics] == ["a"]


@pytest.mark.parametrize(
    ("columns", "options", "at"),
    [
        ([Column("x", GOOD)], {}, ("limits",)),
        ([column("x")], {"limits": {"y": {"upper": 1}}}, ("limits", "y")),
        ([column("x")], {"limits": {"x": {"upper": 1}, "X": {"upper": 2}}}, ("limits", "X")),
        (
            [column("x", np.zeros(10_001)), Column("id", np.arange(10_001.0))],
            {"group_by": "id"},
            ("group_by",),
        ),
    ],
)
def test_a_request_that_would_judge_the_wrong_thing_is_refused(columns, options, at):
    with pytest.raises(ValidationError) as caught:
        inspected(*columns, **options)
    assert caught.value.errors()[0]["loc"] == at
