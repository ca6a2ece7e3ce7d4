import json

import numpy as np
import pytest
from pydantic import ValidationError

from schemas.base import pointer
from schemas.nrro import NrroDiagnoseRequest, NrroMeasureRequest
from tests.solvers.nrro.bearings import body


def refused_at(model, fields):
    with pytest.raises(ValidationError) as refusal:
        model.model_validate_json(json.dumps(body(**fields)), strict=True)
    return pointer(refusal.value.errors()[0]["loc"])


def probe(times, **fields):
    data = {"columns": {"t_s": list(times), "x_um": [0.0] * len(times)}}
    return {"data": data, "time_column": "t_s", "displacement_column": "x_um", **fields}


STAMPS = np.arange(400) / 1000


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        (probe(STAMPS, sample_rate_hz=1000), "/time_column"),
        (probe(STAMPS, time_column=None), "/time_column"),
        (probe(STAMPS, time_column=None, sample_rate_hz=100), "/sample_rate_hz"),
        (probe(STAMPS, displacement_column="t_s"), "/displacement_column"),
        (probe(STAMPS[:100]), "/displacement_column"),
        (probe(STAMPS / 10), "/time_column"),
        (probe(STAMPS.round(2)), "/time_column"),
        (probe([*STAMPS, 60]), "/time_column"),
    ],
)
def test_an_unusable_trace_is_refused(fields, place):
    assert refused_at(NrroDiagnoseRequest, fields) == place


def measured(unit="um", **fields):
    columns = {"x": [0.0] * 400, "t_s": STAMPS.tolist(), "a_deg": [0.0] * 400, "bare": [0.0] * 400}
    data = {"columns": columns, "units": {"x": unit}}
    return {"data": data, "displacement_column": "x", "sample_rate_hz": 1000, **fields}


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        (measured("V"), "/sensitivity_um_per_volt"),
        (measured(sensitivity_um_per_volt=2), "/sensitivity_um_per_volt"),
        (measured("g"), "/displacement_column"),
        (measured(displacement_column="bare", sensitivity_um_per_volt=2), "/displacement_column"),
        (measured(index_column="bare", angle_column="a_deg"), "/angle_column"),
        (measured(angle_column="bare"), "/angle_column"),
        (measured(pulses_per_revolution=2), "/pulses_per_revolution"),
        (measured(sample_rate_hz=None, index_column="bare"), "/time_column"),
        (measured(speed_rpm=300), "/sample_rate_hz"),
        (measured(speed_rpm=30_000), "/sample_rate_hz"),
        (measured(limits={"nrro_nm": 3}), "/limits/nrro_nm"),
    ],
)
def test_a_measurement_that_cannot_be_read_is_refused(fields, place):
    with pytest.raises(ValidationError) as refusal:
        NrroMeasureRequest.model_validate(fields)
    assert pointer(refusal.value.errors()[0]["loc"]) == place


def test_a_quantity_needs_a_unit_of_its_kind():
    assert refused_at(NrroDiagnoseRequest, probe(STAMPS, quantity="acceleration")) == "/displacement_column"
