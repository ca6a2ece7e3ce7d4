import numpy as np

THAI = "ความหนาแหวนที่ ๑"
NAMES = [THAI, "$a_1$ <b>&", "_hidden", "=1+1"]
_TOLERANCE = {"upper_deviation": 0.01, "lower_deviation": -0.01}
_EXACT = {"nominal": 2, "upper_deviation": 0, "lower_deviation": 0}
_RNG = np.random.default_rng(0)
_DRIFTING = (_RNG.normal(size=90) + np.linspace(-1.5, 1.5, 90)).round(2)


def _stack(names):
    return [{"name": name, "nominal": 1 + place, **_TOLERANCE} for place, name in enumerate(names)]


CHANGES = {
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
    "tolerance/capability, a skewed run-out": {
        "data": {"columns": {"E": _RNG.rayleigh(2, 1500).round(2).tolist()}},
        "limits": {"lower": 0, "upper": 9},
        "subgroup_size": None,
        "distribution": "best_fit",
        "unit": "µm",
    },
    "tolerance/capability, unequal subgroups that drift": {
        "data": {"columns": {"E": _DRIFTING.tolist(), "tray": np.sort(_RNG.integers(24, size=90)).tolist()}},
        "limits": {"lower": -5, "upper": 5},
        "subgroup_size": None,
        "subgroup_by": "tray",
        "sigma_method": "pooled",
        "target": 0.5,
    },
    "tolerance/capability, sample columns": {
        "data": {"columns": {name: _RNG.normal(0.889, 0.004, 2).tolist() for name in NAMES}},
        "column": None,
        "sample_columns": NAMES,
        "subgroup_size": None,
    },
    "tolerance/inspect, awkward names and some that cannot be judged": {
        "data": {
            "columns": {name: _RNG.normal(size=20).tolist() for name in [*NAMES, "Width of the spacer " * 9]}
            | {"flat": [1.0] * 20, "one value": [1.0] + [None] * 19}
        },
        "limits": {
            name: {"upper": 4} for name in [*NAMES[:2], "Width of the spacer " * 9, "flat", "one value"]
        },
        "group_by": None,
        "distributions": {},
        "min_ppk": 1,
    },
    "tolerance/gauge, automatic and too coarse": {
        "data": {"columns": {"part": [*NAMES, *NAMES], "flange height": [1, 2, 3, 5] * 2}},
        "operator_column": None,
        "limits": None,
    },
}
