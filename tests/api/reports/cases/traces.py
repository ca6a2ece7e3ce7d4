import numpy as np

_NOISE = np.random.default_rng(1).normal(size=1000)
_TURNS = np.arange(1000) / 25


def _probe(readings, **columns):
    data = {"columns": {"x_nm": readings.tolist(), **columns}}
    return {"data": data, "displacement_column": "x_nm", "sample_rate_hz": 2000}


_NO_INDEX = {"index_column": None, "sensitivity_um_per_volt": None}

CHANGES = {
    "nrro/diagnose, noise alone": _probe(_NOISE),
    "nrro/measure, with no speed to find": _probe(_NOISE) | _NO_INDEX,
    "nrro/measure, by angle with a probe that reads zero": _probe(0 * _NOISE, a_deg=(360 * _TURNS).tolist())
    | _NO_INDEX
    | {"sample_rate_hz": None, "angle_column": "a_deg", "direction": "axial", "limits": {}},
}
