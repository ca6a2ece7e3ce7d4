"""Short ways to write tolerance requests."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from schemas.datasets.column import Column
from schemas.tolerance import ToleranceAllocateRequest, ToleranceAnalyzeRequest
from solvers.tolerance import allocate, analyze


def example(verb):
    return json.loads((Path(__file__).parents[3] / f"examples/tolerance-{verb}.json").read_text("utf-8"))


def dimension(name, nominal=0.0, tolerance=1.0, **others):
    return {
        "name": name,
        "nominal": nominal,
        "upper_deviation": tolerance,
        "lower_deviation": -tolerance,
        **others,
    }


def analyzed(*dimensions, **others):
    return analyze(
        ToleranceAnalyzeRequest(**{"dimensions": dimensions, "samples": 20_000, "seed": 1, **others})
    )


def inline(**columns):
    return {
        "columns": {
            name: [None if np.isnan(x) else float(x) for x in cells] for name, cells in columns.items()
        }
    }


def with_file(request, values, **about):
    """The request with one column attached, as the service attaches a dataset's."""
    request.attach([replace(Column("x", np.array(values, dtype=float)), **about)])
    return request


def codes(result):
    return [warning.code for warning in result.warnings]


def process(name, coefficient=1.0, **others):
    return {
        "dimension": name,
        "cost_coefficient": coefficient,
        "min_tolerance": 1e-6,
        "max_tolerance": 100,
        **others,
    }


def allocated(dimensions, processes, ppm=None, **others):
    target = {"method": "reject_rate", "reject_ppm": ppm} if ppm else {"method": "worst_case"}
    others = {"limits": {"lower": -1, "upper": 1}, "target": target, **others}
    result = allocate(ToleranceAllocateRequest(dimensions=dimensions, processes=processes, **others))
    assert result.performance.meets_target
    return result


def tolerances(result):
    return [chosen.tolerance for chosen in result.tolerances]
