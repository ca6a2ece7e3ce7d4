from schemas.catalog import CATALOG

_QUICK_SEARCH = {"bounds": {"groove_count": [6, 6], "angle_change_deg": [0, 0]}, "limits": {}, "starts": 1}


def _thrust_bearing(**changes):
    return CATALOG["thrust/analyze"].example()["bearing"] | changes


CHANGES = {
    "thrust/optimize": _QUICK_SEARCH,
    "thrust/tradeoff": {
        **_QUICK_SEARCH,
        "sweep": {"tolerances": {"groove_depth_um": [0.5, 1], "groove_width_ratio": [0, 0.05]}},
    },
    "thrust/analyze, a plain face": {
        "bearing": _thrust_bearing(groove_depth_um=0, groove_count=1),
        "operation": {"speed_rpm": 4200, "viscosity_pa_s": 0.013, "film_um": 5},
        "tolerances": {"groove_width_ratio": 0.05},
        "limits": None,
    },
    "thrust/optimize, from a bearing that cannot lift": {
        **_QUICK_SEARCH,
        "bearing": _thrust_bearing(groove_depth_um=0),
        "objective": "spring",
        "tolerances": None,
    },
    "thrust/tradeoff, with an infeasible step": {
        **_QUICK_SEARCH,
        "objective": "stiffness",
        "sweep": {"limits": {"min_film_um": [6, 60]}},
    },
}
