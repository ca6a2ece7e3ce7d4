THAI = "ความหนาแหวนที่ ๑"
NAMES = [THAI, "$a_1$ <b>&", "_hidden", "=1+1"]
_TOLERANCE = {"upper_deviation": 0.01, "lower_deviation": -0.01}
_EXACT = {"nominal": 2, "upper_deviation": 0, "lower_deviation": 0}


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
}
