import json

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pydantic import ValidationError

from schemas.base import pointer
from schemas.nrro import NrroLotRequest, NrroSimulateRequest, NrroSweepRequest
from schemas.nrro.sampling import highest_line_bound
from solvers.nrro.model.kinematics import Harmonic, Rates, first_order_lines, parse_label, rolling_rates
from tests.solvers.nrro.bearings import body, wave

NO_CONFORMITIES = {"inner_conformity": None, "outer_conformity": None}
ORDER = {"surface": "outer", "order": 2, "amplitude_um": 0.1}
CIRCLE = list(range(0, 360, 10))


def refused_at(model, fields):
    with pytest.raises(ValidationError) as refusal:
        model.model_validate_json(json.dumps(body(**fields)), strict=True)
    return pointer(refusal.value.errors()[0]["loc"])


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ({"bearing": {"ball_count": 14}}, "/bearing/ball_count"),
        ({"bearing": {"ball_count": 2}}, "/bearing/ball_count"),
        ({"bearing": {"ball_diameter_mm": 13}}, "/bearing/ball_diameter_mm"),
        ({"bearing": {"ball_diameter_mm": 0.05}}, "/bearing/ball_diameter_mm"),
        ({"bearing": {"radial_clearance_um": 5}}, "/bearing/contact_angle_deg"),
        ({"bearing": {"contact_angle_deg": None}}, "/bearing/contact_angle_deg"),
        ({"bearing": {"outer_conformity": None}}, "/bearing/outer_conformity"),
        ({"bearing": NO_CONFORMITIES}, "/bearing/inner_conformity"),
        ({"bearing": NO_CONFORMITIES | {"radial_clearance_um": 0}}, "/bearing/radial_clearance_um"),
        (
            {"bearing": {"contact_angle_deg": None, "radial_clearance_um": 400}},
            "/bearing/radial_clearance_um",
        ),
        ({"ball_size_errors_um": [0.1]}, "/ball_size_errors_um"),
        ({"waviness": [wave("ball", 2, ball=7)]}, "/waviness/0/ball"),
        ({"waviness": [wave("ball", 2, ball=None)]}, "/waviness/0/ball"),
        ({"waviness": [ORDER | {"ball": 1}]}, "/waviness/0/ball"),
        ({"waviness": [wave("inner", 0)]}, "/waviness/0/order"),
        ({"waviness": [wave("ball", 102)]}, "/waviness/0/order"),
        (
            {"waviness": [wave("ball", 4)], "sampling": {"samples_per_revolution": 13}},
            "/sampling/samples_per_revolution",
        ),
        ({"sampling": {"revolutions": 10_000, "samples_per_revolution": 1000}}, "/sampling/revolutions"),
        ({"waviness": [ORDER] * 101, "each_source_alone": True}, "/each_source_alone"),
    ],
)
def test_an_impossible_bearing_is_refused_by_its_field(fields, place):
    assert refused_at(NrroSimulateRequest, fields) == place


def trace(angles=CIRCLE, units=None, **fields):
    data = {
        "columns": {"a": angles, "d_um": [0.0] * len(angles)},
        "units": {"a": "deg"} if units is None else units,
    }
    return {"surface": "inner", "angle_column": "a", "deviation_column": "d_um", "data": data, **fields}


def table(orders, amplitudes):
    data = {"columns": {"n": orders, "a_um": amplitudes}}
    return {"surface": "inner", "order_column": "n", "amplitude_column": "a_um", "data": data}


@pytest.mark.parametrize(
    ("entry", "field"),
    [
        (trace(units={}), "angle_column"),
        (trace(units={"a": "rad"}), "angle_column"),
        (trace(np.radians(CIRCLE).tolist()), "angle_column"),
        (trace(units={"a": "V"}), "angle_column"),
        (trace(CIRCLE[:5]), "angle_column"),
        (trace(max_order=18), "max_order"),
        (trace(order_column="a"), "angle_column"),
        (table([2.5], [0.1]), "order_column"),
        (table([2, 2], [0.1, 0.1]), "order_column"),
        (table([2], [None]), "order_column"),
        (table([2], [-0.1]), "amplitude_column"),
    ],
)
def test_unusable_measurements_are_refused(entry, field):
    assert refused_at(NrroSimulateRequest, {"measured_waviness": [entry]}) == f"/measured_waviness/0/{field}"


@pytest.mark.parametrize(
    ("plan", "place"),
    [
        ({"radial_clearance_um": [1, 999]}, "/sweep/radial_clearance_um/1"),
        ({"radial_clearance_um": [0], "hold": "contact_angle"}, "/sweep/radial_clearance_um/0"),
        ({"follow_lines": ["fc", "4fx"]}, "/sweep/follow_lines/1"),
        ({"preload_n": [1] * 60, "radial_clearance_um": [1] * 60}, "/sweep"),
        ({"preload_n": [1] * 2000, "follow_lines": ["fc"] * 6}, "/sweep/follow_lines"),
    ],
)
def test_an_impossible_sweep_is_refused(plan, place):
    assert refused_at(NrroSweepRequest, {"sweep": plan}) == place


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ({"waviness": [ORDER | {"last_order": 1}]}, "/waviness/0/last_order"),
        ({"waviness": [ORDER | {"last_order": 9}, ORDER | {"order": 5}]}, "/waviness/1"),
        ({"waviness": [ORDER | {"sigma_um": 0.01}]}, "/waviness/0/sigma_um"),
        ({"waviness": [ORDER | {"distribution": "normal"}]}, "/waviness/0/sigma_um"),
        ({"waviness": [ORDER | {"distribution": "normal", "sigma_um": 0.05}]}, "/waviness/0/sigma_um"),
        ({"scatter": {"preload_n": {"sigma": 6, "distribution": "uniform"}}}, "/scatter/preload_n/sigma"),
        (
            {"scatter": {"radial_clearance_um": {"sigma": 15, "distribution": "lognormal"}}},
            "/scatter/radial_clearance_um/sigma",
        ),
        (
            {"scatter": {"ball_size_um": {"sigma": 1, "distribution": "lognormal"}}},
            "/scatter/ball_size_um/distribution",
        ),
    ],
)
def test_an_impossible_lot_is_refused(fields, place):
    assert refused_at(NrroLotRequest, fields) == place


def test_much_work_is_known_at_submit():
    few, many = (NrroLotRequest(**body(waviness=[ORDER], bearings=n)) for n in (100, 1_000_000))
    assert few.estimated_seconds() < 2 < many.estimated_seconds()


@given(st.builds(Harmonic, st.integers(-20, 20), st.integers(-20, 20), st.integers(-4, 4)))
def test_a_label_reads_back_as_its_line(line):
    assume(any(line))
    assert parse_label(line.label(Rates(1, 0.363, 1.652))) == line.canonical()


@pytest.mark.parametrize("label", ["", "4", "fc fb", "fc-fc", "2.5fr", "fb+", "__import__('os')"])
def test_other_text_is_no_label(label):
    assert parse_label(label) is None


@pytest.mark.parametrize("ring", ["inner", "outer"])
@pytest.mark.parametrize("surface", ["inner", "outer", "ball"])
def test_the_bound_at_submit_is_the_solvers_highest_line_at_the_slower_contact_angle(surface, ring):
    for order in range(0 if surface == "ball" else 1, 15):
        request = NrroSimulateRequest(**body(waviness=[wave(surface, order)]))
        ends = [rolling_rates(request.bearing, ring, angle) for angle in np.radians([10, 45])]
        lines = [line for _, line in first_order_lines(surface, order, 6, ring)]
        expected = max((min(abs(line.cycles(rates)) for rates in ends) for line in lines), default=0)
        assert highest_line_bound(request.bearing, ring, request.waviness) == pytest.approx(expected)
