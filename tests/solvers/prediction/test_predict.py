"""thrust/predict and journal/predict."""

import numpy as np
import pytest
from pydantic import ValidationError

from benchmarks.predict import SOLVERS, accuracy, generated_lot, own_analysis
from schemas.analysis import QUICK_SECONDS
from schemas.catalog import CATALOG
from schemas.prediction import PROMISED_ERROR

DEPTH = {"groove_depth_um": "Depth"}


def request_for(family, columns, measured=DEPTH, **changes):
    entry = CATALOG[f"{family}/predict"]
    body = {"data": {"columns": columns}, "measured": measured, "id_column": None, "limits": {}} | changes
    return entry.request.model_validate(entry.example() | body)


def predict(family, columns, measured=DEPTH, **changes):
    return SOLVERS[family].predict(request_for(family, columns, measured, **changes))


def warnings(result):
    return {warning.code: warning.detail for warning in result.warnings}


@pytest.mark.parametrize(("family", "fields"), [("thrust", 2), ("thrust", 6), ("journal", 2)])
def test_interpolated_parts_are_within_half_a_percent_of_their_own_analysis(family, fields):
    request = generated_lot(family, 3000, fields, outliers=4)
    result = SOLVERS[family].predict(request)
    assert result.analyzed_count < 300
    checked = accuracy(family, request, result, 20)
    assert checked.parts >= 10
    assert checked.worst <= PROMISED_ERROR


def test_sleeves_match_an_independent_solver():
    """The figures are from a separate finite element model of each sleeve."""
    columns = {
        "Gap (mm)": np.divide([307, 316, 307, 274, 318, 309, 289, 312, 307, 306, 301, 311], 1e5).tolist(),
        "Depth (um)": [4.21, 4.43, 4.31, 4.74, 4.52, 4.38, 4.19, 4.4, 4.5, 4.39, 5.02, 4.9],
    }
    result = predict(
        "journal", columns, DEPTH | {"radial_clearance_um": "Gap"}, limits={"min_spring_n_per_m": 5.347e6}
    )
    spring = result.spring_n_per_m
    assert (spring.mean, spring.min, spring.max) == pytest.approx((5658863, 4976288, 7439522), rel=5e-3)
    assert (spring.min_part, spring.max_part) == ("row 5", "row 4")
    assert result.torque_n_mm.mean == pytest.approx(0.3648402, rel=5e-3)
    assert (result.accepted_count, result.rejected_count, result.limits[0].missed_count) == (8, 4, 4)


def test_a_journal_under_load_has_the_figures_of_its_own_analysis():
    operation = {"speed_rpm": 7200, "viscosity_pa_s": 0.016, "load_n": 4}
    request = request_for("journal", {"Depth": [4.0]}, operation=operation)
    table = SOLVERS["journal"].predict(request).tables["parts"]
    exact = own_analysis("journal", request, table, 0)
    assert {name: table[name][0] for name in exact} == pytest.approx(exact)
    assert exact["film_um"] < 2.6


def test_bad_rows_are_named_and_do_not_fail_the_lot():
    columns = {
        "Serial": ["good", "blank", "negative", "flat", "thin", None, "good"],
        "Depth": [10, None, -3, 0, 7, 10, 10],
        "Seal": [0.636, 0.636, 0.636, 0.636, 0.636, 0.3, 0.636],
    }
    measured = DEPTH | {"seal_ratio": "Seal"}
    result = predict("thrust", columns, measured, id_column="Serial", limits={"min_film_um": 9})
    assert (result.count, result.accepted_count, result.rejected_count, result.unknown_count) == (7, 2, 2, 3)
    assert [(one.part, one.verdict, one.reason) for one in result.findings] == [
        ("blank", "unknown", "empty"),
        ("negative", "unknown", "impossible"),
        ("flat", "rejected", "cannot_carry_load"),
        ("row 6", "unknown", "impossible"),
        ("thin", "rejected", "min_film_um"),
    ]
    assert "inside the bore" in result.findings[3].detail
    said = warnings(result)
    assert "blank" in said["incomplete_rows"]
    assert "negative and row 6" in said["impossible_parts"]
    assert "flat" in said["some_parts_cannot_carry_load"]
    assert "'good'" in said["repeated_ids"]
    assert list(np.isnan(result.tables["parts"]["film_um"])) == [False, True, True, True, False, True, False]


def test_impossible_parts_are_found_among_many():
    depths = np.full(5000, 4.5)
    clearances = np.full(5000, 3.0)
    depths[[17, 4000]] = -1, 1e300
    clearances[2500] = 199  # each is possible alone, but together the film is too thick
    columns = {"Depth": depths.tolist(), "Gap": clearances.tolist()}
    result = predict("journal", columns, DEPTH | {"radial_clearance_um": "Gap"})
    assert [one.row for one in result.findings] == [18, 2501, 4001]
    assert result.spring_n_per_m.std == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("depths", [[], [None], [-1.0]])
def test_a_lot_without_figures_has_a_result_that_says_so(depths):
    result = predict("thrust", {"Depth": depths})
    assert (result.accepted_count, result.unknown_count, result.film_um) == (0, len(depths), None)


def test_units_are_converted():
    measured = DEPTH | {"groove_width_ratio": "Width"}
    plain = predict("thrust", {"Depth": [11], "Width": [0.45]}, measured)
    converted = predict("thrust", {"Depth (mm)": [0.011], "Width (%)": [45]}, measured)
    assert converted.film_um.mean == pytest.approx(plain.film_um.mean)
    assert converted.warnings == []


def test_a_column_in_the_wrong_unit_is_warned_of():
    assert "'Depth'" in warnings(predict("journal", {"Depth": [0.0045]}))["far_from_nominal"]


def test_where_keeps_the_rows_numbers():
    columns = {"Depth": [10, 9, 11], "Line": ["a", "b", "b"]}
    result = predict("thrust", columns, data={"columns": columns, "where": {"Line": "b"}})
    assert list(result.tables["parts"]["row"]) == [2, 3]


def test_a_verdict_that_a_small_error_could_change_is_marked():
    limits = {"min_film_um": 9.3, "max_torque_n_mm": 1}
    result = predict("thrust", {"Depth": [10, 7]}, limits=limits)
    assert list(result.tables["parts"]["near_limit"]) == [True, False]


def test_a_part_exactly_at_a_limit_is_accepted():
    gaps = np.arange(2800, 3200) / 1000
    limits = {"min_film_um": 2.9}
    result = predict("journal", {"Gap": gaps.tolist()}, {"radial_clearance_um": "Gap"}, limits=limits)
    assert list(result.tables["parts"]["film_um"]) == list(gaps)
    assert result.rejected_count == 100


def test_the_warnings_of_a_part_are_passed_on_with_its_name():
    result = predict("journal", {"Depth": [4.5, 0]})
    assert "1 part got this warning: row 2" in warnings(result)["unstable_film"]


def test_many_plain_journals_are_interpolated_too():
    bearing = CATALOG["journal/predict"].example()["bearing"] | {"groove_depth_um": 0}
    gaps = {"Gap": np.linspace(2.8, 3.2, 500).tolist()}
    result = predict("journal", gaps, {"radial_clearance_um": "Gap"}, bearing=bearing)
    assert result.spring_n_per_m.max == 0
    assert result.analyzed_count < 50


@pytest.mark.parametrize(
    ("columns", "changes", "place"),
    [
        ({"Depth": [10]}, {"measured": {}}, "measured"),
        ({"Depth": [10]}, {"measured": {"groove_count": "Depth"}}, "measured.groove_count"),
        ({"Tiefe": [10]}, {}, "measured.groove_depth_um"),
        ({"Depth (deg)": [10]}, {}, "measured.groove_depth_um"),
        ({"Depth (mm)": [10]}, {"measured": {"seal_ratio": "Depth"}}, "measured.seal_ratio"),
        ({"Depth": [10]}, {"id_column": "Serial"}, "id_column"),
        ({"Depth": [10]}, {"limits": {"min_film_um": 9, "max_film_um": 8}}, "limits.max_film_um"),
    ],
)
def test_a_fault_is_named_by_its_field(columns, changes, place):
    with pytest.raises(ValidationError) as raised:
        request_for("thrust", columns, **changes)
    assert [".".join(map(str, error["loc"])) for error in raised.value.errors()] == [place]


def test_only_heavy_lots_leave_the_quick_queue():
    loaded = {"speed_rpm": 7200, "viscosity_pa_s": 0.016, "load_n": 4}
    assert generated_lot("journal", 1000).estimated_seconds() < QUICK_SECONDS
    assert generated_lot("journal", 1000, operation=loaded).estimated_seconds() > QUICK_SECONDS
