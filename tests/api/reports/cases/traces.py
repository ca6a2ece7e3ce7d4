import numpy as np

_NOISE = np.random.default_rng(1).normal(size=1000)

CHANGES = {
    "nrro/diagnose, noise alone": {
        "data": {"columns": {"x_nm": _NOISE.tolist()}},
        "displacement_column": "x_nm",
        "time_column": None,
        "sample_rate_hz": 2000,
    },
}
