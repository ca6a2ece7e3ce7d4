import numpy as np
import pytest

from tests.solvers.thrust.paper import BENT, TOLERANCES, analyze


@pytest.fixture(scope="module")
def result():
    return analyze(BENT, tolerances=TOLERANCES)


def test_each_groove_is_a_closed_polygon_of_the_right_area(result):
    outline = result.tables["groove_outline"]
    assert set(outline["groove"]) == {1, 2, 3, 4, 5, 6}
    x, y = (outline[name][outline["groove"] == 2] for name in ("x_mm", "y_mm"))
    assert (x[0], y[0]) == pytest.approx((x[-1], y[-1]), abs=1e-6)
    area = (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
    assert area == pytest.approx(0.4 * np.pi * 2.55**2 * (1 - 0.636**2) / 6, rel=1e-3)


def test_the_outline_passes_through_the_last_knot(result):
    outline = result.tables["groove_outline"]
    at_rim = outline["angle_deg"][(outline["groove"] == 1) & (outline["radius_mm"] == 2.55)]
    assert at_rim[0] == pytest.approx(np.degrees(np.log(0.636) / np.tan(np.radians(15))) + 54, abs=1e-4)


def test_the_pressure_field_adds_up_to_the_load(result):
    field = result.tables["pressure_field"]
    lines = field["radial_index"].max() + 1
    pressure, angle, radius = (
        field[name].reshape(lines, -1) for name in ("pressure_kpa", "angle_deg", "radius_mm")
    )
    load = 6e-3 * np.trapezoid(np.trapezoid(pressure * radius, np.radians(angle)), radius[:, 0])
    assert load == pytest.approx(result.load_n, rel=0.01)
    assert pressure.max() == pytest.approx(result.max_pressure_kpa, rel=0.02)
    assert pressure[[0, -1]] == pytest.approx(0, abs=1e-9)


def test_the_histogram_has_the_moments_of_the_result(result):
    scatter = result.tables["stiffness_scatter"]
    middles, shares = (
        (scatter["from_stiffness_n_per_m"] + scatter["to_stiffness_n_per_m"]) / 2,
        scatter["percent"] / 100,
    )
    assert shares.sum() == pytest.approx(1)
    assert shares @ middles == pytest.approx(result.variation.mean_stiffness_n_per_m, rel=1e-3)
    assert np.sqrt(shares @ (middles - shares @ middles) ** 2) == pytest.approx(
        result.variation.std_stiffness_n_per_m, rel=0.01
    )


def test_tables_stay_bounded_with_many_grooves():
    tables = analyze({"groove_count": 1000}).tables
    assert max(len(table["x_mm"]) for table in tables.values()) < 40_000
