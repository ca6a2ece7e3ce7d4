_PERFECT = {"waviness": [], "ball_size_errors_um": []}

CHANGES = {
    "nrro/lot": {"bearings": 200},
    "nrro/simulate, a perfect bearing": _PERFECT,
    "nrro/simulate, many sources": {
        "waviness": [{"surface": "inner", "order": order, "amplitude_um": 0.05} for order in range(1, 20)],
        "measured_waviness": [
            {
                "surface": "outer",
                "data": {"columns": {"order": [5, 6, 11], "size_um": [0.05, 0.02, 0.01]}},
                "order_column": "order",
                "amplitude_column": "size_um",
            }
        ],
        "each_source_alone": True,
    },
    "nrro/sweep, one point and no best": {**_PERFECT, "sweep": {"max_contact_pressure_mpa": 1}},
    "nrro/lot, with no scatter and no limits": {"waviness": [], "scatter": {}, "limits": {}, "bearings": 2},
}
