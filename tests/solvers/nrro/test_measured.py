import numpy as np
import pytest

from tests.solvers.nrro.bearings import amplitudes, codes, simulate, wave

ORDERS = [wave("outer", 2, 0.2, 10), wave("outer", 5, 0.08, 70), wave("outer", 13, 0.03, -120)]


def roundness(angles, unit="deg", orders=ORDERS, **fields):
    """A generated trace in nm, off centre and about a radius of 8 mm."""
    deviations = 8000 + 3 * np.cos(angles - 1)
    for order in orders:
        deviations += order["amplitude_um"] * np.cos(order["order"] * angles + np.radians(order["phase_deg"]))
    columns = {
        "a": (np.degrees(angles) if unit == "deg" else angles).tolist(),
        "r": (deviations * 1e3).tolist(),
    }
    data = {"columns": columns, "units": {"a": unit, "r": "nm"}}
    return {"surface": "outer", "angle_column": "a", "deviation_column": "r", "data": data, **fields}


@pytest.mark.parametrize(
    ("angles", "unit"),
    [
        (np.linspace(0, 2 * np.pi, 361), "deg"),
        (np.random.default_rng(0).uniform(-np.pi, np.pi, 300), "rad"),
        (2 * np.pi * np.linspace(0, 1, 200) ** 2, "deg"),
        (np.linspace(0, -6 * np.pi, 190), "rad"),
    ],
    ids=["even and closed", "random and unsorted", "crowded at one side", "three turns backwards"],
)
def test_a_trace_gives_the_run_out_of_its_orders(angles, unit):
    measured, stated = simulate(measured_waviness=[roundness(angles, unit)]), simulate(*ORDERS)
    (as_read,) = measured.measured_waviness
    assert as_read.eccentricity_um == pytest.approx(3)
    for found, given in zip(as_read.orders, ORDERS, strict=False):
        assert found.model_dump() == pytest.approx(
            {name: given[name] for name in found.model_dump()}, rel=1e-5
        )
    assert amplitudes(measured.radial) == pytest.approx(amplitudes(stated.radial), rel=1e-3)
    assert measured.axial.nrro_rms_nm == pytest.approx(stated.axial.nrro_rms_nm, rel=1e-3)
    assert list(measured.tables["waviness"]["order"]) == list(range(2, as_read.max_order + 1))
    assert codes(measured) == []


def test_orders_that_are_cut_off_and_empty_cells_are_reported():
    trace = roundness(
        np.linspace(0, 2 * np.pi, 720), orders=[wave("outer", 5), wave("outer", 41)], max_order=20
    )
    trace["data"]["columns"]["r"][7] = None
    result = simulate(measured_waviness=[trace])
    assert codes(result) == ["waviness_truncated", "incomplete_rows"]
    assert result.measured_waviness[0].residual_rms_um == pytest.approx(0.1 / np.sqrt(2), rel=0.01)


def test_a_table_is_used_as_it_is_and_adds_to_stated_waviness():
    columns = {"n": [1, 7], "a_mm": [2e-4, 5e-5], "p_deg": [0, 90]}
    names = {"order_column": "n", "amplitude_column": "a_mm", "phase_column": "p_deg"}
    table = {"surface": "inner", "data": {"columns": columns}, **names}
    result = simulate(wave("inner", 7, 0.02, -90), measured_waviness=[table])
    stated = simulate(wave("inner", 1, 0.2), wave("inner", 7, 0.03, 90))
    assert amplitudes(result.radial) == pytest.approx(amplitudes(stated.radial), rel=1e-3)


def test_a_roundness_plot_in_radians_and_millimetres_loses_its_large_mean():
    """Generated like a pltx file: it starts just past 0, jumps from π to −π, and leaves a gap at its end."""
    steps = np.random.default_rng(3).choice([0.0043, 0.0064, 0.0086], 900)
    turned = 0.026 + np.cumsum(steps) / steps.sum() * (2 * np.pi - 0.031)
    angles = np.angle(np.exp(1j * turned))
    deviations_mm = 1e-6 * np.array(roundness(angles)["data"]["columns"]["r"]) - 0.279
    data = {
        "columns": {"angle": angles.tolist(), "deviation": deviations_mm.tolist()},
        "units": {"angle": "rad", "deviation": "mm"},
    }
    entry = {"surface": "outer", "angle_column": "angle", "deviation_column": "deviation", "data": data}
    measured = simulate(measured_waviness=[entry])
    assert measured.measured_waviness[0].points == 900
    assert amplitudes(measured.radial) == pytest.approx(amplitudes(simulate(*ORDERS).radial), rel=1e-3)
    assert codes(measured) == []
