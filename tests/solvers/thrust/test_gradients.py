"""The search's gradients against central differences."""

from dataclasses import replace

import numpy as np
import pytest

from schemas.thrust import ThrustOptimizeRequest
from solvers.search.problem import Fidelity
from solvers.search.sqp import LocalModel, judge
from solvers.thrust.analyses.requests import problem_in_si
from tests.solvers.thrust.paper import ALL_TOLERANCES, BENT, LIMITS, ROBUST, body

EVERY_LIMIT = LIMITS | {"max_torque_n_mm": 0.05, "min_pressure_kpa": -30, "min_damping_n_s_per_m": 1000}
CASES = {
    "nominal": {},
    "robust": ROBUST,
    "every limit and tolerance": ROBUST | {"tolerances": ALL_TOLERANCES, "limits": EVERY_LIMIT},
    "inertia": ROBUST | {"limits": EVERY_LIMIT, "operation": {"density_kg_m3": 20_000}},
    "spring": ROBUST | {"objective": "expected_spring"},
    "on the contact": ROBUST | {"limits": LIMITS | {"min_film_um": 8}},
    "two knots": ROBUST | {"bearing": BENT | {"angle_changes_deg": [30, 20]}},
}


def values(point):
    return np.concatenate([[point.log_objective], *point.margins.values()])


@pytest.mark.parametrize(
    ("case", "pursued"), [*((case, None) for case in CASES), ("robust", "film"), ("robust", "width")]
)
def test_gradients_match_finite_differences(case, pursued):
    request = ThrustOptimizeRequest(**body(**{"bearing": BENT} | CASES[case]))
    problem = replace(problem_in_si(request, request.tolerances, request.limits), pursued=pursued)
    model = LocalModel(problem, judge(problem, problem.own_design(), Fidelity.RACE), Fidelity.RACE)
    design = model.origin
    differences = [
        values(model.evaluate(design + step)) - values(model.evaluate(design - step))
        for step in np.diag(1e-6 * design)
    ]
    exact = model.evaluate(design).jacobian() * design
    for row, expected in zip(exact, np.transpose(differences) / 2e-6, strict=True):
        assert row == pytest.approx(expected, abs=2e-3 * np.abs(expected).max())
