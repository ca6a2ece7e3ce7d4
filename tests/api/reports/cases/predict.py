import numpy as np

_MANY = np.random.default_rng(1).normal(1, 0.04, (3, 5000)) * [[10], [0.5], [15]]

CHANGES = {
    "thrust/predict, many parts and three dimensions": {
        "id_column": None,
        "measured": {"groove_depth_um": "a", "groove_width_ratio": "b", "spiral_angle_deg": "c"},
        "limits": {"min_film_um": 9.1, "max_torque_n_mm": 0.032, "min_damping_n_s_per_m": 230},
        "data": {"columns": dict(zip("abc", _MANY.tolist(), strict=True))},
    },
    "journal/predict, no part with figures": {
        "measured": {"groove_depth_um": "Depth"},
        "data": {"columns": {"Serial": ["<b>$1$</b>", "=2"], "Depth": [None, -1]}},
    },
    "journal/predict, one part and no limits": {
        "measured": {"groove_depth_um": "Depth"},
        "limits": {},
        "data": {"columns": {"Serial": ["S1"], "Depth": [4.5]}},
    },
}
