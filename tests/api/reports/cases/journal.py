from schemas.catalog import CATALOG

_OIL = {"speed_rpm": 7200, "viscosity_pa_s": 0.016}
_NO_SCATTER = {"tolerances": None, "limits": None}


def _bearing(**changes):
    return CATALOG["journal/analyze"].example()["bearing"] | changes


CHANGES = {
    "journal/optimize": {"bounds": {"radial_clearance_um": [2.5, 4], "groove_count": [8, 9]}},
    "journal/analyze, a plain journal": {
        "bearing": _bearing(groove_depth_um=0),
        "operation": _OIL,
        "tolerances": {"radial_clearance_um": 0.2},
        "limits": {"max_three_sigma_ratio": 0.3},
        "load_curve_points": 2,
    },
    "journal/analyze, long rotating grooves far off centre": {
        **_NO_SCATTER,
        "bearing": _bearing(length_mm=9, groove_count=3, apex_ratio=0.3, grooved_member="rotating"),
        "operation": _OIL | {"eccentricity_ratio": 0.7},
        "load_curve_points": 0,
    },
    "journal/optimize, for the mass of a plain journal with counts that fail": {
        "bearing": _bearing(groove_depth_um=0),
        "objective": "critical_mass",
        "tolerances": None,
        "bounds": {"groove_count": [7, 9], "groove_width_ratio": [0.5, 0.5], "groove_angle_deg": [20, 30]},
        "limits": {"min_groove_width_mm": 0.37},
    },
}
