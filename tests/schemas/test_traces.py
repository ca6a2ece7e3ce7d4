import json

import numpy as np
import pytest
from pydantic import ValidationError

from schemas.base import pointer
from schemas.nrro import NrroDiagnoseRequest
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
