"""Finished jobs to draw: the examples, and the awkward results that valid requests can have."""

import importlib
from functools import cache

import numpy as np

from api.reports import FinishedJob
from schemas.catalog import CATALOG
from workers.store.packing import pack_table, unpack_table

THAI = "ความหนาแหวนที่ ๑"
NAMES = [THAI, "$a_1$ <b>&", "_hidden", "=1+1"]
_QUICK_SEARCH = {"bounds": {"groove_count": [6, 6], "angle_change_deg": [0, 0]}, "limits": {}, "starts": 1}
_TOLERANCE = {"upper_deviation": 0.01, "lower_deviation": -0.01}
_EXACT = {"nominal": 2, "upper_deviation": 0, "lower_deviation": 0}
_PERFECT = {"waviness": [], "ball_size_errors_um": []}
_NOISE = np.random.default_rng(1).normal(size=1000)


def finish(analysis, **changes):
    """The example with some fields replaced, solved and stored as the service does it."""
    entry = CATALOG[analysis]
    request = entry.request.model_validate(entry.example() | changes)
    result = getattr(importlib.import_module(f"solvers.{entry.family}"), entry.verb)(request)
    document = {
        "id": "5f0c2b7e9a414d0c8e3b6a1d2c4f7e90",
        "analysis": analysis,
        "created_at": "2026-01-05T08:00:00Z",
        "finished_at": "2026-01-05T08:00:02Z",
        "labels": request.labels,
        "solver_version": "1.2.3",
        "request": request.model_dump(mode="json"),
        "result": result.model_dump(mode="json"),
    }
    return FinishedJob(
        document, {name: unpack_table(pack_table(table)) for name, table in result.tables.items()}
    )


def _stack(names):
    return [{"name": name, "nominal": 1 + place, **_TOLERANCE} for place, name in enumerate(names)]


def _thrust_bearing(**changes):
    return CATALOG["thrust/analyze"].example()["bearing"] | changes


_CHANGES = {analysis: {} for analysis in CATALOG} | {
    "thrust/optimize": _QUICK_SEARCH,
    "thrust/tradeoff": {
        **_QUICK_SEARCH,
        "sweep": {"tolerances": {"groove_depth_um": [0.5, 1], "groove_width_ratio": [0, 0.05]}},
    },
    "nrro/lot": {"bearings": 200},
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
    "nrro/diagnose, noise alone": {
        "data": {"columns": {"x_nm": _NOISE.tolist()}},
        "displacement_column": "x_nm",
        "time_column": None,
        "sample_rate_hz": 2000,
    },
    "tolerance/analyze, awkward names": {
        "dimensions": _stack(NAMES),
        "unit": "$µm$",
        "limits": {"upper": 10.01},
        "labels": {"<i>ล็อต</i>": "<script>alert(1)</script>"},
    },
    "tolerance/analyze, nothing varies": {"dimensions": [{"name": "A", **_EXACT}], "limits": None},
    "tolerance/analyze, 100 long names": {
        "dimensions": _stack(f"{'Width of the spacer ' * 9}{place}" for place in range(100)),
        "samples": 1000,
        "limits": None,
    },
    "tolerance/regress, exact and with no drawing": {
        "data": {"columns": {"gap": [1, 2, 3], THAI: [2, 4, 6]}},
        "predictors": [THAI],
        "stack": None,
    },
    "tolerance/capability, no scatter": {
        "data": {"columns": {"E": [74.001] * 3}},
        "limits": {"upper": 74.002},
        "subgroup_size": 1,
        "unit": None,
    },
    "actuator/fit, exact": {
        "measurements": [{"radius_mm": 20, "skew_deg": 6.82}, {"radius_mm": 46, "skew_deg": -13.04}],
        "bend_deg": 9,
        "skew_uncertainty_deg": None,
    },
    "actuator/profile, one radius": {"radii_mm": [30]},
}
CASES = [*_CHANGES]


@cache
def job_of(case):
    return finish(case.split(",")[0], **_CHANGES[case])
